"""Minimum-weight matching, and the graph that any exact matcher offers."""

from .decoder import Matching
from .graph import Edge, MatchingGraph

__all__ = ["Edge", "Matching", "MatchingGraph"]
