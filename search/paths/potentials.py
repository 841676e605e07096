"""The least total of a walk to each state, for each charge that it may spend on links.

This is a resource-constrained shortest path problem, solved by one layer for each unit of charge.
States are numbered as in `DoubleCover`, so `state ^ 1` is the other state of the same node.
"""

from heapq import heappop, heappush
from typing import Any, NamedTuple

import numpy as np

from ...codes.compressed import CompressedRows
from ...decoders.matching.graph import Integers
from ...logic.jit import compiled
from ...proofs.paths.network import DoubleCover, WalkNetwork

FAR = 2**60
"""The potential of a state that no walk reaches. Gains are taken from it as from any other, so the
checker needs no special case."""

MAX_ENTRIES = 2**25
"""The most potentials in one table, which then takes 256 MB."""


class CoverArcs(NamedTuple):
    """A cover as compiled loops take it.

    Attributes:
        edges: The steps along edges from each state, with the number of the edge as their value.
        links: Likewise for links.
        costs: The cost of each edge.
        gains: The gain of each link.
        charges: The charge of each link.
        slack: A walk closes if its total is at most this.
    """

    edges: CompressedRows
    links: CompressedRows
    costs: Integers
    gains: Integers
    charges: Integers
    slack: int

    @classmethod
    def of(cls, network: WalkNetwork, cover: DoubleCover, charges: Integers) -> "CoverArcs":
        edges, links = (
            CompressedRows.from_entries(2 * len(cover.nodes), *s)
            for s in (cover.edges, cover.links)
        )
        return cls(edges, links, network.costs, network.gains, charges, network.slack)


class Potentials:
    """The table for walks from any of the `sources`, which grows as layers are asked for.

    A walk closes if it gets from a source to the other state of a source's node, with a total of at
    most the slack. With several sources that may be another node, so closing then proves less.
    """

    def __init__(self, arcs: CoverArcs, sources: Integers):
        self.arcs, self.sources = arcs, sources
        self.states = len(arcs.edges.starts) - 1
        self.last_layer = max(0, MAX_ENTRIES // self.states - 1)
        self._table, self._filled = np.zeros((0, self.states), np.int64), 0

    @property
    def entries(self) -> int:
        """How many potentials are held."""
        return self._filled * self.states

    def up_to(self, layer: int) -> Integers:
        """The table, with this as its last layer."""
        if layer >= len(self._table):
            rows = max(layer, min(2 * len(self._table), self.last_layer)) + 1
            table = np.empty((rows, self.states), np.int64)
            table[: self._filled] = self._table[: self._filled]
            self._table = table
        while self._filled <= layer:
            _fill_layer(self.arcs, self.sources, self._table, self._filled)
            self._filled += 1
        return self._table[: layer + 1]

    def totals(self, layer: int) -> Integers:
        """For each source, the least total of a walk to its other state, less the slack."""
        return np.asarray(self.up_to(layer)[layer, self.sources ^ 1] - self.arcs.slack)

    def first_closing(self, last: int) -> int | None:
        """The first layer, up to `last`, in which a walk closes."""
        return next((k for k in range(last + 1) if self.totals(k).min() <= 0), None)

    def nearest_source(self, layer: int) -> "Potentials":
        """The table of the one source that comes nearest to closing in this layer."""
        if len(self.sources) == 1:
            return self
        return Potentials(self.arcs, self.sources[[self.totals(layer).argmin()]])


def oriented(arcs: CoverArcs, roots: Integers) -> list[Potentials]:
    """Shared tables for these roots. Roots that cannot reach each other get separate ones.

    A root has two states, and its source is the one that is nearer to the first root's source. With
    the other, a short step between two neighbouring roots would count as a closing walk.
    """
    tables = []
    while len(roots) > 1:
        distances = Potentials(arcs, 2 * roots[:1]).up_to(0)[0].reshape(-1, 2)[roots]
        reached = distances.min(axis=1) < FAR
        tables.append(Potentials(arcs, (2 * roots + distances.argmin(axis=1))[reached]))
        roots = roots[~reached]
    return [*tables, Potentials(arcs, 2 * roots)] if len(roots) else tables


@compiled
def _fill_layer(arcs: CoverArcs, sources: Integers, table: Integers, layer: int) -> None:
    """One step along the links from earlier layers, then Dijkstra's algorithm along the edges."""
    edges, links, costs, gains, charges, _ = arcs
    potentials = table[layer]
    if layer == 0:
        potentials[:] = FAR
        for source in sources:
            potentials[source] = 0
        lowered = np.flatnonzero(potentials < FAR)
    else:
        for state in range(len(potentials)):
            potentials[state] = table[layer - 1, state]
        for tail in range(len(potentials)):
            for arc in range(links.starts[tail], links.starts[tail + 1]):
                head, link = np.int64(links.indices[arc]), links.values[arc]
                if charges[link] <= layer:
                    total = table[layer - charges[link], tail] - gains[link]
                    potentials[head] = min(potentials[head], total)
        lowered = np.flatnonzero(potentials < table[layer - 1])

    heap: list[tuple[Any, Any]] = [(0, 0) for _ in range(0)]  # empty, but numba sees its type
    for start in lowered:
        heappush(heap, (potentials[start], int(start)))
    while heap:
        here, tail = heappop(heap)
        if here > potentials[tail]:
            continue
        for arc in range(edges.starts[tail], edges.starts[tail + 1]):
            head, total = np.int64(edges.indices[arc]), here + costs[edges.values[arc]]
            if total < potentials[head]:
                potentials[head] = total
                heappush(heap, (total, head))
