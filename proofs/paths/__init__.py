"""Checking the shortest-path argument for an exact matcher. docs/matching.md has the proof."""

from .checker import CandidatesChecker, PathsChecker
from .inequalities import check_paths

__all__ = ["CandidatesChecker", "PathsChecker", "check_paths"]
