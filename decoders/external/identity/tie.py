from .provenance import Provenance as Tie, provenance_of as tie_of

__all__ = ["Tie", "tie_of"]
