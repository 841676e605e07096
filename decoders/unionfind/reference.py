"""Union-find as it is defined: grow the active clusters step by step, then peel the forest."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from math import ceil

from .graph import GrowthGraph


class PlainGraph:
    """A `GrowthGraph` as lists, which are shared by all the syndromes."""

    def __init__(self, graph: GrowthGraph, boundary: int):
        self.boundary = boundary
        self.ends: list[list[int]] = graph.edges.ends.tolist()
        self.lengths: list[int] = graph.lengths.tolist()
        self.edges_at: list[list[int]] = [[] for _ in range(boundary + 1)]
        for edge, (u, v) in enumerate(self.ends):
            self.edges_at[u].append(edge)
            self.edges_at[v].append(edge)


class GrowingClusters:
    """The clusters of one syndrome.

    Attributes:
        grown: How far each edge has grown, from both ends together.
        forest: The edges that have merged two clusters.

    Example:
        >>> from qradius.codes import as_code
        >>> from qradius.decoders.unionfind.graph import prior_lengths
        >>> graph = PlainGraph(prior_lengths(as_code("repetition:5"), resolution=0), boundary=4)
        >>> growth = GrowingClusters(graph, lit=[1])
        >>> list(growth.run()), growth.correction()
        ([2, 4], [0, 1])
    """

    def __init__(self, graph: PlainGraph, lit: Iterable[int]):
        self._graph, self._lit = graph, frozenset(lit)
        self._clusters = {node: frozenset([node]) for node in self._lit}
        self.grown: Counter[int] = Counter()
        self.forest: list[int] = []

    def cluster_of(self, node: int) -> frozenset[int]:
        """Every node starts as its own cluster."""
        return self._clusters.get(node) or frozenset([node])

    def clusters(self) -> list[frozenset[int]]:
        """The clusters that hold a lit check."""
        return sorted({self.cluster_of(node) for node in self._lit}, key=min)

    def is_active(self, cluster: frozenset[int]) -> bool:
        """Whether it holds an odd number of lit checks, and not the boundary."""
        return len(cluster & self._lit) % 2 == 1 and self._graph.boundary not in cluster

    def active(self) -> list[frozenset[int]]:
        """The clusters that grow in the next step."""
        return [cluster for cluster in self.clusters() if self.is_active(cluster)]

    def run(self) -> Iterator[int]:
        """Grow until no cluster is active, and yield the number of each step that merges some.

        If no set of edges has the syndrome, it stops with active clusters that no edge leaves.
        """
        ends, lengths, step = self._graph.ends, self._graph.lengths, 0
        while True:
            nodes = [node for cluster in self.active() for node in cluster]
            # In a step, an edge grows by 1 for each of its ends that lies in an active cluster.
            rates = Counter(edge for node in nodes for edge in self._graph.edges_at[node])
            leaving = [edge for edge in rates if self._joins_two(edge)]
            if not leaving:
                return
            # Nothing changes until one of those edges is full, so the steps until then go as one.
            steps = min(ceil((lengths[e] - self.grown[e]) / rates[e]) for e in leaving)
            step += steps
            self.grown.update({edge: rate * steps for edge, rate in rates.items()})
            full = [edge for edge in leaving if self.grown[edge] >= lengths[edge]]
            for edge in sorted(full, key=lambda edge: (sorted(ends[edge]), edge)):
                if self._joins_two(edge):
                    self._merge(edge)
            yield step

    def _joins_two(self, edge: int) -> bool:
        u, v = self._graph.ends[edge]
        return v not in self.cluster_of(u)

    def _merge(self, edge: int) -> None:
        u, v = self._graph.ends[edge]
        merged = self.cluster_of(u) | self.cluster_of(v)
        self._clusters.update(dict.fromkeys(merged, merged))
        self.forest.append(edge)

    def correction(self) -> list[int]:
        """The one set of forest edges that has the syndrome of the clusters that are not active.

        A leaf's edge is chosen if the leaf is lit. That edge is then taken off the tree.
        """
        lit = set(self._lit).difference(*self.active())
        ends, boundary = self._graph.ends, self._graph.boundary
        edges_at: dict[int, set[int]] = defaultdict(set)
        for edge in self.forest:
            for node in ends[edge]:
                edges_at[node].add(edge)
        chosen, candidates = [], list(edges_at)
        while candidates:
            leaf = candidates.pop()
            if leaf == boundary or len(edges_at[leaf]) != 1:
                continue
            edge = edges_at[leaf].pop()
            (parent,) = set(ends[edge]) - {leaf}
            edges_at[parent].remove(edge)
            candidates.append(parent)
            if leaf in lit:
                chosen.append(edge)
                lit ^= {leaf, parent}
        return sorted(chosen)
