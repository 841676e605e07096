"""The graph in which the argument walks: the matcher's edges, and the faults' links."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...codes import Code
from ...decoders.matching.graph import Integers, MatchingGraph, modulo_two, regions_of

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix


@dataclass(frozen=True, eq=False)
class Links:
    """The faults, decomposed into pieces that each join two nodes of the matching graph.

    Attributes:
        ends: The two nodes of each link.
        flips: Links by observables: what each link flips.
        parts: Faults by links: the links that add up to each fault.
        routes: Links by edges: a set of the matcher's edges that joins each link's ends.
    """

    ends: Integers
    flips: csr_matrix
    parts: csr_matrix
    routes: csr_matrix


@dataclass(frozen=True, eq=False)
class Joins:
    """Edges between two regions, each of which is replaced by two stubs to the boundary.

    Attributes:
        edges: Their numbers in the matching graph.
        routes: Two rows for each, one for either end: a set of the matcher's edges that leads from
            that end to the boundary.
    """

    edges: Integers
    routes: csr_matrix


def matched_checks(code: Code, graph: MatchingGraph) -> csr_matrix:
    """The check matrix, with zeros for the postselected checks that no edge meets.

    An error that is not discarded leaves those unlit, so its syndrome is the same without them.
    """
    is_matched = np.ones(code.num_checks, np.int64)
    is_matched[np.setdiff1d(code.postselected, graph.ends).astype(np.int64)] = 0
    checks = code.checks
    return checks if is_matched.all() else modulo_two(checks.multiply(is_matched[:, None]))


def judged_observables(code: Code) -> list[int]:
    """The observables that a decoder can fail on. A wrong postselected one discards the shot."""
    return sorted(set(range(code.num_logicals)) - set(code.postselected_observables))


class Steps(NamedTuple):
    """Moves between states, each with the number of the edge or link that it follows."""

    tails: Integers
    heads: Integers
    labels: Integers


@dataclass(frozen=True, eq=False)
class DoubleCover:
    """The states of a walk that watches one observable.

    State 2 i + b means that the walk is at `nodes[i]`, and has flipped the observable b times,
    modulo 2.

    Attributes:
        nodes: The boundary and the regions that hold an edge or link of the cut, in rising order.
        cut: The ends, as places in `nodes`, of some edges and links. Every cycle that flips the
            observable has one of them.
        edges: The steps along edges.
        links: The steps along links.
    """

    nodes: Integers
    cut: Integers
    edges: Steps
    links: Steps


class WalkNetwork:
    """The edges and the links of one decoder on one code.

    Each of the `joins` gives way to two stubs, which are edges from its ends to the boundary.

    Attributes:
        ends: The ends of the edges, followed by those of the links.
        costs: The least weight that a correction saves by dropping each edge, plus its tolls.
        gains: The most that each link's route can weigh, less its tolls.
        slack: Two tolls, which is the most that a simple cycle pays. Dropping a stub may make a
            correction heavier, and Dijkstra's algorithm takes no negative cost. So every step pays
            a toll for each end that it has at the boundary, just high enough to prevent that.
        regions: The region of each node. No simple cycle has nodes in two, the boundary aside.
        link_regions: The region of each link.
    """

    def __init__(self, code: Code, graph: MatchingGraph, links: Links, joins: Joins | None = None):
        from scipy.sparse import vstack

        self.links, self.joins, self.boundary = links, joins, code.num_checks
        ends, flips = graph.ends, graph.flips
        savings = np.maximum(graph.weights - graph.margin, 0)
        if joins is not None:
            ends, savings, flips = _with_stubs(graph, savings, joins, self.boundary)
        self.ends = np.concatenate([ends, links.ends])
        toll = -int(savings.min(initial=0))
        tolls = toll * (self.ends == self.boundary).sum(axis=1)
        self.slack = 2 * toll
        self.costs: Integers = savings + tolls[: len(ends)]
        self.gains: Integers = links.routes @ (graph.weights + graph.margin) - tolls[len(ends) :]
        self.regions = regions_of(self.ends, self.boundary)
        self._regions = self.regions[self.ends.min(axis=1)]  # the boundary is numbered last
        self.link_regions = self._regions[len(self.costs) :]
        self._flips = vstack([flips, links.flips]).tocsc()

    def flips(self, observable: int) -> Integers:
        """1 for each row of `ends` that flips the observable, and 0 for the others."""
        return np.asarray(self._flips[:, observable].toarray().ravel() % 2, np.int64)

    def cover(self, observable: int, sides: NDArray[np.integer]) -> DoubleCover:
        """The states for one observable. `sides` puts each node on side 0 or 1, in any way.

        A cycle changes sides an even number of times. So one that flips the observable meets the
        cut: the edges and links that flip it without changing sides, or the other way round.
        """
        flips = self.flips(observable)
        is_cut = flips != sides[self.ends[:, 0]] ^ sides[self.ends[:, 1]]
        is_kept = np.isin(self.regions, self._regions[is_cut])
        is_kept[self.boundary] = True
        places = np.cumsum(is_kept) - 1

        def steps(rows: slice) -> Steps:
            kept = np.flatnonzero(is_kept[self.ends[rows]].all(axis=1))
            (u, v), flip = 2 * places[self.ends[rows][kept]].T, flips[rows][kept]
            back = u != v  # a loop is the same step both ways
            tails = np.concatenate([u, v[back]])
            heads = np.concatenate([v + flip, (u + flip)[back]])
            labels = np.concatenate([kept, kept[back]])
            return Steps(
                np.append(tails, tails ^ 1), np.append(heads, heads ^ 1), np.tile(labels, 2)
            )

        edges, links = slice(len(self.costs)), slice(len(self.costs), None)
        return DoubleCover(
            np.flatnonzero(is_kept), places[self.ends[is_cut]], steps(edges), steps(links)
        )


def _with_stubs(
    graph: MatchingGraph, savings: Integers, joins: Joins, boundary: int
) -> tuple[Integers, Integers, csr_matrix]:
    """The ends, the savings and the flips of the other edges, followed by those of the stubs.

    To drop the stub at one end, a correction drops the join and adds the route of the other end.
    Between them the two stubs flip what the join flips.
    """
    from scipy.sparse import vstack

    others = np.setdiff1d(np.arange(len(graph.ends)), joins.edges)
    stub_ends = np.column_stack(
        [graph.ends[joins.edges].T.ravel(), np.full(2 * len(joins.edges), boundary)]
    )
    first_routes, second_routes = joins.routes[0::2], joins.routes[1::2]
    other_routes = vstack([second_routes, first_routes])
    stub_savings = np.tile(savings[joins.edges], 2) - other_routes @ (graph.weights + graph.margin)
    second_flips = second_routes @ graph.flips
    return (
        np.concatenate([graph.ends[others], stub_ends]),
        np.concatenate([savings[others], stub_savings]),
        vstack([graph.flips[others], graph.flips[joins.edges] + second_flips, second_flips]),
    )
