"""Checking the bound for decoders of the union-find family. docs/unionfind.md has the proof."""

from .checker import GrowthCandidatesChecker, GrowthChecker
from .inequalities import certified_weight

__all__ = ["GrowthCandidatesChecker", "GrowthChecker", "certified_weight"]
