"""Minimum-weight matching as the textbooks have it: shortest paths, then a blossom algorithm."""

from collections.abc import Iterable, Sequence
from itertools import pairwise


class PlainMatcher:
    """Finds a lightest set of edges that meets given checks an odd number of times.

    Args:
        ends: The two nodes of each edge.
        weights: Whole numbers, none negative.
        boundary: The node that any number of edges may meet.

    Example:
        >>> PlainMatcher([(0, 2), (0, 1), (1, 2)], [1, 3, 1], boundary=2).match([0, 1])
        [0, 2]
    """

    def __init__(self, ends: Sequence[Sequence[int]], weights: Sequence[int], boundary: int):
        import networkx as nx

        self._boundary = boundary
        self._graph = nx.Graph()
        self._graph.add_nodes_from(range(boundary + 1))
        for edge, ((u, v), weight) in enumerate(zip(ends, weights, strict=True)):
            if not self._graph.has_edge(u, v) or weight < self._graph[u][v]["weight"]:
                self._graph.add_edge(u, v, weight=weight, edge=edge)

    def match(self, lit: Iterable[int]) -> list[int] | None:
        """The edges in rising order, or None if no set of edges has this syndrome."""
        import networkx as nx

        # Paths may run through the boundary, so it needs a partner only when the checks are odd.
        nodes = sorted(lit)
        if len(nodes) % 2:
            nodes.append(self._boundary)
        pairs = nx.Graph()
        for place, u in enumerate(nodes[:-1]):
            distances, paths = nx.single_source_dijkstra(self._graph, u)
            for v in nodes[place + 1 :]:
                if v in distances:
                    pairs.add_edge(u, v, weight=distances[v], path=paths[v])
        matched = nx.min_weight_matching(pairs)
        if 2 * len(matched) < len(nodes):
            return None
        edges: set[int] = set()
        for u, v in matched:
            edges ^= {self._graph[a][b]["edge"] for a, b in pairwise(pairs[u][v]["path"])}
        return sorted(edges)
