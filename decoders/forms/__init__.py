"""The forms that a decoder can offer beside its reference: a model, and a kernel."""
