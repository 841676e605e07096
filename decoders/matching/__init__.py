"""Minimum-weight matching, and the graph that any exact matcher offers."""

from .decoder import Matching
from .graph import MatchingGraph

__all__ = ["Matching", "MatchingGraph"]
