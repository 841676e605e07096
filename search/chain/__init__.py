"""The search behind the chain engine: a renormalisation decoder's radius at any size."""

from .bound import ChainResult, chain_search
from .induction import find_induction

__all__ = ["ChainResult", "chain_search", "find_induction"]
