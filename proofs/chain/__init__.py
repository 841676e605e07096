"""Checking the chain argument for a renormalisation decoder. docs/chain-proof.md has the proof."""

from .bounds import GrowthBound, check_chain, check_induction
from .relations import check_premises

Growth = GrowthBound
"""The name that it was released under."""

__all__ = ["Growth", "GrowthBound", "check_chain", "check_induction", "check_premises"]
