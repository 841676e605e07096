"""The weight up to which no clusters span the code, so that union-find corrects every error.

A table of potentials is the distance from some sources, where an edge costs its length and a link
its toll. Tolls are set so that no fault's gains and tolls add up to more than a price. No error
fails while its weight times the price is below the length of the shortest flipping cycle.
"""

import copy
from bisect import bisect_left
from collections.abc import Iterator
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from ...codes import Code
from ...codes.compressed import CompressedRows
from ...decoders import GrowthGraph
from ...decoders.matching.graph import Integers
from ...proofs.paths.network import judged_observables
from ...proofs.unionfind.evidence import GrowthEvidence
from ...proofs.unionfind.inequalities import (
    certified_weight,
    link_gains,
    sharp_links,
    sums_by_region,
)
from ..paths.bound import PathBound
from ..paths.potentials import MAX_ENTRIES, CoverArcs, Potentials, oriented


class Certified(NamedTuple):
    """A weight up to which every error is corrected, with the evidence that has been checked."""

    weight: int
    evidence: GrowthEvidence


class ClusterBound:
    """The bounds for one code and one growth graph.

    Making one raises `UnmatchableError` if the decoder cannot answer some single fault.

    Attributes:
        paths: The links and the walks of a matcher with the same lengths. The errors that are
            hardest for it are hardest for union-find too.

    Example:
        >>> from qradius.codes import as_code
        >>> from qradius.decoders import UnionFind
        >>> code = as_code("memory:5")
        >>> bound = ClusterBound(code, UnionFind().growth_graph(code))
        >>> bound.any_order.weight, bound.simultaneous.weight
        (1, 2)
    """

    def __init__(self, code: Code, graph: GrowthGraph):
        self.code, self.graph, self.paths = code, graph, PathBound(code, graph.edges)
        self._gains = link_gains(graph, self.paths.network.links)
        self._covers = {
            observable: _PricedCover(self.paths, observable, self._gains)
            for observable in judged_observables(code)
        }

    @cached_property
    def any_order(self) -> Certified:
        """The bound that holds in whatever order the clusters grow."""
        return self._certified(GrowthGraph(self.graph.edges, False, self.graph.overshoot))

    @cached_property
    def simultaneous(self) -> Certified:
        """The sharper bound, which holds only if all the active clusters grow together."""
        return self._certified(GrowthGraph(self.graph.edges, True, self.graph.overshoot))

    def up_to(self, limit: int) -> Certified:
        """The best bound that the decoder's promise allows, with no more premises than it needs."""
        if self.any_order.weight >= limit or not self.graph.simultaneous:
            return self.any_order
        is_sharper = self.simultaneous.weight > self.any_order.weight
        return self.simultaneous if is_sharper else self.any_order

    @property
    def is_sharp(self) -> bool:
        """Whether the sharper bound applies in every region that can flip an observable."""
        return all(cover.is_sharp.all() for cover in self._covers.values())

    def _certified(self, graph: GrowthGraph) -> Certified:
        potentials: list[list[Integers]] = [[] for _ in range(self.code.num_logicals)]
        room = MAX_ENTRIES // max(1, len(self._covers))
        for observable, cover in self._covers.items():
            potentials[observable] += cover.tables(room, simultaneous=graph.simultaneous)
        links, sides = self.paths.network.links, self.paths.sides
        evidence = GrowthEvidence(links, sides, potentials, graph.simultaneous)
        return Certified(certified_weight(self.code, graph, evidence), evidence)

    def spanning_walks(self, weight: int) -> PathBound | None:
        """`paths`, with tables whose walks close wherever clusters could span at this weight.

        A link on the walk is worth its gain, as for a matcher. Here a link off the walk helps too,
        by its gain or twice that. So all the charge that a walk leaves unspent is credited to it,
        at the best rate of any link. It is None if that credit alone closes a walk, since then no
        error can be ruled out.
        """
        spanning = copy.copy(self.paths)
        spanning.tables_by_observable = [[] for _ in range(self.code.num_logicals)]
        for observable, cover in self._covers.items():
            worth = np.where(cover.is_sharp & self.graph.simultaneous, 1, 2) * self._gains
            for table in self.paths.tables_by_observable[observable]:
                walked, charges = table.arcs.links.values, table.arcs.charges
                rate = int((-(-worth[walked] // charges[walked])).max(initial=0))
                gains, slack = self._gains - rate * charges, rate * spanning.unit * weight
                arcs = table.arcs._replace(gains=gains, slack=slack)
                spanning.tables_by_observable[observable].append(Potentials(arcs, table.sources))
        return None if spanning.closes(0) else spanning


class _PricedTable(NamedTuple):
    """The distances from some sources at one price, and the least to their other states."""

    potentials: Integers
    distance: int
    price: int

    @property
    def cleared(self) -> int:
        return (self.distance - 1) // self.price


class _PricedCover:
    """The double cover of one observable, in which links are walked like edges, for a toll."""

    def __init__(self, paths: PathBound, observable: int, gains: Integers):
        network = paths.network
        cover = network.cover(observable, paths.sides[observable])
        self._groups = paths.tables_by_observable[observable]
        self._lengths, self._gains = network.costs, gains
        self.is_sharp = sharp_links(network, cover)

        # For each link, the greatest sum of gains in its region of a fault that has it.
        sums, parts = sums_by_region(network, cover, gains), network.links.parts.tocoo()
        self._sums = np.zeros(len(gains), np.int64)
        if parts.nnz:
            of_parts = np.asarray(sums[parts.row, network.link_regions[parts.col]]).ravel()
            np.maximum.at(self._sums, parts.col, of_parts)

        links = cover.links._replace(labels=cover.links.labels + len(self._lengths))
        steps = (np.concatenate(pair) for pair in zip(cover.edges, links, strict=True))
        self._steps = CompressedRows.from_entries(2 * len(cover.nodes), *steps)

    def tables(self, room: int, *, simultaneous: bool) -> Iterator[Integers]:
        """Tables that every flipping cycle passes a source of, with about `room` entries at most.

        Many sources share a table, which is split only where that makes the bound worse.
        """
        pending, best_possible = self._groups[::-1], None
        room -= sum(group.states for group in pending)
        while pending:
            group = pending.pop()
            table = self._best_table(group.sources, simultaneous)
            if len(group.sources) > 1 and room > 0:
                if best_possible is None or table.cleared < best_possible:
                    nearest = group.sources[[table.potentials[group.sources ^ 1].argmin()]]
                    alone = self._best_table(nearest, simultaneous).cleared
                    best_possible = alone if best_possible is None else min(best_possible, alone)
                if table.cleared < best_possible:
                    for half in np.array_split(group.sources // 2, 2):
                        pending += oriented(group.arcs, half)
                    room -= group.states
                    continue
            yield table.potentials

    def _best_table(self, sources: Integers, simultaneous: bool) -> _PricedTable:
        """The table at the price that clears most. This is a Lagrangian relaxation of the limit on
        the number of links, so distance / price is concave in 1 / price, and bisection finds it."""
        sums, is_sharp = self._sums, self.is_sharp & simultaneous
        lowest = int(np.where(is_sharp, sums, 2 * sums).max(initial=1))
        prices = range(lowest, max(lowest, 2 * int(sums.max(initial=0))) + 1)

        @cache
        def table_at(price: int) -> _PricedTable:
            # The links of a fault share what its gains leave of the price, in proportion to those.
            spare = np.minimum(price - sums, sums).astype(np.float64)
            tolls = np.floor(self._gains * spare / np.maximum(sums, 1)).astype(np.int64)
            potentials = self._distances(sources, np.minimum(tolls, self._gains))
            return _PricedTable(potentials, int(potentials[sources ^ 1].min()), price)

        def is_past_the_peak(price: int) -> bool:
            return table_at(price).distance * (price + 1) >= table_at(price + 1).distance * price

        return table_at(prices[bisect_left(prices[:-1], True, key=is_past_the_peak)])

    def _distances(self, sources: Integers, tolls: Integers) -> Integers:
        arcs: CoverArcs = self._groups[0].arcs
        arcs = arcs._replace(edges=self._steps, costs=np.concatenate([self._lengths, tolls]))
        # Layer 0 takes only the arcs in `edges`.
        return np.asarray(Potentials(arcs, sources).up_to(0)[0])
