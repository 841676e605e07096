"""The graph in which the argument walks: the matcher's edges, and the faults' links."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...codes import Code
from ...decoders.matching.graph import Integers, MatchingGraph, regions_of

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix


@dataclass(frozen=True, eq=False)
class Links:
    """The faults, cut into pieces that each join two nodes of the matching graph.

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
        nodes: The boundary and the regions that hold a seam, in rising order.
        cut: The ends, as places in `nodes`, of the edges and links of which every cycle that
            flips the observable has one.
        edges: The steps along edges.
        links: The steps along links.
    """

    nodes: Integers
    cut: Integers
    edges: Steps
    links: Steps


class WalkNetwork:
    """The edges and the links of one decoder on one code.

    Attributes:
        ends: The ends of the edges, followed by those of the links.
        costs: The least that each edge can weigh.
        gains: The most that each link's route can weigh.
        regions: The region of each node. No simple cycle has nodes in two, the boundary aside.
        link_regions: The region of each link.
    """

    def __init__(self, code: Code, graph: MatchingGraph, links: Links):
        from scipy.sparse import vstack

        self.links, self.boundary = links, code.num_checks
        self.ends = np.concatenate([graph.ends, links.ends])
        self.costs = np.maximum(graph.weights - graph.margin, 0)
        self.gains: Integers = links.routes @ (graph.weights + graph.margin)
        self.regions = regions_of(self.ends, self.boundary)
        self._regions = self.regions[self.ends.min(axis=1)]  # the boundary is numbered last
        self.link_regions = self._regions[len(self.costs) :]
        self._flips = vstack([graph.flips, links.flips]).tocsc()

    def flips(self, observable: int) -> Integers:
        """1 for each row of `ends` that flips the observable, and 0 for the others."""
        return np.asarray(self._flips[:, observable].toarray().ravel() % 2, np.int64)

    def cover(self, observable: int, sides: NDArray[np.integer]) -> DoubleCover:
        """The states for one observable. `sides` puts each node on side 0 or 1, in any way.

        A cycle changes sides an even number of times. So one that flips the observable has a seam:
        an edge or link that flips it without changing sides, or the other way round.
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
