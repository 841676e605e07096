"""Whether a decoder is still the one that stored work was made with."""
