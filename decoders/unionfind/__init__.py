"""Union-find, and the graph that any decoder of its family offers."""

from .decoder import UnionFind
from .graph import GrowthGraph

__all__ = ["GrowthGraph", "UnionFind"]
