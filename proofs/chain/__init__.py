"""Checks the chain argument for a renormalisation decoder. docs/chain-proof.md has the proof.

`relations` reads from the rules which lit sites can annihilate, and checks the argument's premises.
`evidence` reads the tables, `inequalities` checks each level of them, and `bounds` draws the
conclusion, for one size or by induction for all. `checkers` does so for a certificate.
"""

from ...runtime.aliases import former_names
from .bounds import GrowthBound, check_chain, check_induction
from .relations import check_premises

__getattr__ = former_names(__name__)

__all__ = ["Growth", "GrowthBound", "check_chain", "check_induction", "check_premises"]
