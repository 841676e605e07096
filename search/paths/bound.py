"""The weight up to which no walk closes, so that every exact matcher corrects every error.

A walk closes if it is a logical cycle whose edges cost no more than its faults gain.
"""

from functools import cached_property

import numpy as np

from ...codes import Code
from ...codes.compressed import CompressedRows
from ...decoders.matching.graph import MatchingGraph
from ...proofs.paths.evidence import PathsEvidence
from ...proofs.paths.network import Joins, WalkNetwork, judged_observables
from ...proofs.paths.overflow import longest_chains, weight_in_range
from .incidence import FaultsByLink
from .joins import find_joins
from .links import charge_links, decompose_faults
from .potentials import MAX_ENTRIES, CoverArcs, Potentials, oriented
from .roots import choose_roots, choose_sides

MAX_WORK = 2**28
"""The most edges times observables, since each observable is searched on its own. That many
take about a minute."""


def is_too_wide(code: Code, graph: MatchingGraph) -> bool:
    """Whether going over the edges and the nodes once for each observable is too much."""
    return (len(graph.ends) + code.num_checks) * code.num_logicals > MAX_WORK


class PathBound:
    """The links of a code on a matching graph, and the tables of their walks.

    Making one raises `UnmatchableError` if the matcher cannot answer some single fault.

    Attributes:
        unit: The charge of one whole fault, so a walk for weight t may spend `unit * t`.
        heaviest: The greatest weight whose tables fit in memory.
        in_range: The greatest weight at which the matcher's integers cannot overflow.
        sides: For each observable, a side for each node. See `WalkNetwork.cover`.
        tables_by_observable: The tables that watch each observable.

    Example:
        >>> from qradius.codes import as_code
        >>> from qradius.decoders import Matching
        >>> code = as_code("toric:9")
        >>> PathBound(code, Matching().matching_graph(code)).clear(limit=100)
        4
    """

    def __init__(self, code: Code, graph: MatchingGraph, joins: Joins | None = None):
        self.code, self.graph = code, graph
        links = decompose_faults(code, graph, joins)
        self.network = network = WalkNetwork(code, graph, links, joins)
        self.in_range = weight_in_range(code, graph, links)
        arcs = CompressedRows.from_edges(code.num_checks + 1, network.ends)
        self.sides = np.zeros((code.num_logicals, code.num_checks + 1), np.int8)
        self._is_walked = np.zeros(len(network.gains), np.bool_)
        covers = {}
        for observable in judged_observables(code):
            self.sides[observable] = choose_sides(arcs, network.flips(observable))
            covers[observable] = network.cover(observable, self.sides[observable])
            self._is_walked[covers[observable].links.labels] = True
        self.unit, self._charges = charge_links(network, np.flatnonzero(self._is_walked))

        self.tables_by_observable: list[list[Potentials]] = [[] for _ in range(code.num_logicals)]
        for observable, cover in covers.items():
            cover_arcs = CoverArcs.of(network, cover, self._charges)
            for roots in choose_roots(cover):
                self.tables_by_observable[observable] += oriented(cover_arcs, np.array(roots))
        fitting = (table.last_layer // self.unit for table in self.tables)
        self.heaviest = min([code.num_faults, *fitting])

    @property
    def tables(self) -> list[Potentials]:
        """Every cycle that flips an observable passes a source of one of these."""
        return [table for tables in self.tables_by_observable for table in tables]

    @cached_property
    def faults_by_link(self) -> FaultsByLink:
        """The faults behind the links that walks may take."""
        return FaultsByLink(self.network.links.parts, self._is_walked)

    @cached_property
    def chains(self) -> list[list[int]]:
        """The faults along the longest shortest paths, which strain a matcher's integers most."""
        return longest_chains(self.code, self.network.links, self.graph)

    def closes(self, weight: int) -> bool:
        """Whether some table has a closing walk at this weight, which is at most `heaviest`."""
        return any(table.totals(self.unit * weight).min() <= 0 for table in self.tables)

    def clear(self, limit: int) -> int:
        """The greatest weight, up to `limit`, at which no walk closes. It is -1 if there is none.

        It is never above `heaviest` or `in_range`. Many roots share one table, in which a walk from
        one root to another also counts as closing. If such a table closes sooner than its best root
        does alone, it is split in two, and each half is examined in turn.
        """
        cleared = min(limit, self.heaviest, self.in_range)
        for tables in self.tables_by_observable:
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
        potentials = [
            [table.up_to(layer) for table in tables] for tables in self.tables_by_observable
        ]
        links, joins = self.network.links, self.network.joins
        return PathsEvidence(links, self.unit, self._charges, self.sides, potentials, joins)


def path_bounds(code: Code, graph: MatchingGraph) -> list[PathBound]:
    """The plain bound and, if a few edges join two graphs, the one with stubs. The best is first.

    The other is still of use. Stubs far from the boundary may clear less than halved charges do,
    and yet leave far fewer candidates, since only the walks through a stub close early.
    """
    plain = PathBound(code, graph)
    if plain.unit == 1 or not (joins := find_joins(graph, plain.network.links, code.num_checks)):
        return [plain]
    stubbed = PathBound(code, graph, joins)
    cleared = stubbed.clear(code.num_faults)
    # On a tie, whole charges leave fewer candidates.
    is_better = (cleared, -stubbed.unit) > (plain.clear(cleared + 1), -plain.unit)
    return [stubbed, plain] if is_better else [plain, stubbed]
