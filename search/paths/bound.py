"""The weight up to which no walk closes, so that every exact matcher corrects every error."""

import numpy as np

from ...codes import Code
from ...decoders.matching.graph import Arcs, MatchingGraph
from ...proofs.paths.evidence import PathsEvidence
from ...proofs.paths.network import WalkNetwork
from .links import charge_links, decompose_faults
from .potentials import MAX_ENTRIES, CoverArcs, Potentials, oriented
from .roots import choose_roots, choose_sides

MAX_WORK = 2**28
"""The most edges times observables, since each observable is searched on its own."""


def is_too_wide(code: Code, graph: MatchingGraph) -> bool:
    """Whether going over the edges and the nodes once for each observable is too much."""
    return (len(graph.ends) + code.num_checks) * code.num_logicals > MAX_WORK


class PathBound:
    """The links of a code on a matching graph, and the tables of their walks.

    Making one raises `UnmatchableError` if the matcher cannot answer some single fault.

    Attributes:
        unit: The charge of one whole fault, so a walk for weight t may spend `unit * t`.
        heaviest: The greatest weight whose tables fit in memory.

    Example:
        >>> from qradius.codes import as_code
        >>> from qradius.decoders import Matching
        >>> code = as_code("toric:9")
        >>> PathBound(code, Matching().matching_graph(code)).clear(limit=100)
        4
    """

    def __init__(self, code: Code, graph: MatchingGraph):
        self.code, self.graph = code, graph
        self.network = network = WalkNetwork(code, graph, decompose_faults(code, graph))
        arcs = Arcs.both_ways(code.num_checks + 1, network.ends)
        self._sides = np.zeros((code.num_logicals, code.num_checks + 1), np.int8)
        self.is_walked = np.zeros(len(network.gains), np.bool_)
        covers = []
        for observable, sides in enumerate(self._sides):
            sides[:] = choose_sides(arcs, network.flips(observable))
            covers.append(network.cover(observable, sides))
            self.is_walked[covers[-1].links.labels] = True
        self.unit, self._charges = charge_links(network, np.flatnonzero(self.is_walked))

        self._tables: list[list[Potentials]] = []
        for cover in covers:
            cover_arcs = CoverArcs.of(network, cover, self._charges)
            groups = map(np.array, choose_roots(cover))
            self._tables.append(
                [table for roots in groups for table in oriented(cover_arcs, roots)]
            )
        fitting = (table.last_layer // self.unit for table in self.tables)
        self.heaviest = min([code.num_faults, *fitting])

    @property
    def tables(self) -> list[Potentials]:
        """Every cycle that flips an observable passes a source of one of these."""
        return [table for tables in self._tables for table in tables]

    def clear(self, limit: int) -> int:
        """The greatest weight, up to `limit`, at which no walk closes. It is -1 if there is none.

        Many roots share one table, which is split only where that makes the bound worse.
        """
        cleared = min(limit, self.heaviest)
        for tables in self._tables:
            place = 0
            while place < len(tables):
                table = tables[place]
                layer = table.first_closing(self.unit * cleared)
                if layer is None:
                    place += 1
                    continue
                if sum(each.entries for each in self.tables) > 2 * MAX_ENTRIES:
                    alone: int | None = layer  # there is no room to do better
                else:
                    alone = table.nearest_source(layer).first_closing(self.unit * cleared)
                if alone is not None:
                    cleared = (alone - 1) // self.unit
                if layer <= self.unit * cleared:
                    halves = np.array_split(table.sources // 2, 2)
                    split = [part for half in halves for part in oriented(table.arcs, half)]
                    tables[place : place + 1] = split
        return cleared

    def evidence(self, weight: int) -> PathsEvidence:
        """What `check_paths` needs, for a weight that `clear` has returned or a lower one."""
        layer = self.unit * weight
        potentials = [[table.up_to(layer) for table in tables] for tables in self._tables]
        return PathsEvidence(self.network.links, self.unit, self._charges, self._sides, potentials)
