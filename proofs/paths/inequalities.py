"""The conditions of docs/matching.md, in whole numbers. Nothing is searched for."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ...codes import Code
from ...decoders.matching.graph import Integers, MatchingGraph
from ..errors import Rejected
from .evidence import PathsEvidence
from .network import DoubleCover, Joins, Links, WalkNetwork, judged_observables, matched_checks
from .overflow import weight_in_range

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix


def check_paths(code: Code, graph: MatchingGraph, evidence: PathsEvidence, weight: int) -> None:
    """Check that every exact matcher on the graph corrects every error up to a weight.

    Under postselection, an error may be discarded instead.

    Args:
        code: A binary code.
        graph: The decoder's graph on that code.
        evidence: The links and the potentials.
        weight: The weight that is claimed.

    Raises:
        Rejected: A condition does not hold.

    Example:
        >>> from qradius.codes import as_code
        >>> from qradius.decoders import Matching
        >>> from qradius.search.paths.bound import PathBound
        >>> code = as_code("planar:5")
        >>> graph = Matching().matching_graph(code)
        >>> bound = PathBound(code, graph)
        >>> cleared = bound.clear(code.num_faults)
        >>> check_paths(code, graph, bound.evidence(cleared), cleared)
        >>> check_paths(code, graph, bound.evidence(cleared), cleared + 1)
        Traceback (most recent call last):
        qradius.proofs.errors.Rejected: a table of potentials stops short of weight 3, ...
    """
    check_links(code, graph, evidence.links)
    if weight > (in_range := weight_in_range(code, graph, evidence.links)):
        raise Rejected(
            f"the decoder's integers may overflow on errors of more than {in_range} faults, so "
            f"shortest paths say nothing about weight {weight}."
        )
    network = WalkNetwork(code, graph, evidence.links, evidence.joins)
    if evidence.joins is not None:
        _check_joins(graph, network, evidence.joins)
    _check_charges(network, evidence)
    layers = evidence.unit * weight + 1
    for observable in judged_observables(code):
        cover = network.cover(observable, evidence.sides[observable])
        is_safe = np.zeros(len(cover.nodes), np.bool_)
        for stored in evidence.potentials[observable]:
            table = stored[:layers]
            if table.shape != (layers, 2 * len(cover.nodes)):
                raise Rejected(
                    f"a table of potentials stops short of weight {weight}, or is for other nodes."
                )
            check_steps(network.costs, network.gains, evidence.charges, cover, table)
            # From one state of a safe node, every walk to the other has a total above the slack.
            least = table.min(axis=0) - network.slack
            is_safe |= (least[1::2] > table[0, 0::2]) | (least[0::2] > table[0, 1::2])
        if not is_safe[cover.cut].any(axis=1).all():
            raise Rejected(
                f"the potentials do not rule out that {weight} faults flip observable {observable}."
            )


def _checks_met(ends: Integers, boundary: int) -> csr_matrix:
    """A row for each pair of nodes, with a 1 at each end that is a check."""
    from scipy.sparse import csr_matrix

    rows = np.arange(len(ends)).repeat(2)
    ones = np.ones(len(rows), np.int64)
    return csr_matrix((ones, (rows, ends.ravel())), (len(ends), boundary + 1))[:, :boundary]


def _differ(first: Any, second: Any) -> bool:
    """Whether two sparse matrices differ modulo 2."""
    return bool(((first + second).data % 2).any())


def check_links(code: Code, graph: MatchingGraph, links: Links) -> None:
    """Condition 1: each fault's links add up to it, and each route joins the ends of its link."""
    met = _checks_met(links.ends, code.num_checks)
    if _differ(links.parts @ met, matched_checks(code, graph).T):
        raise Rejected("the links of some fault do not add up to its checks.")
    if _differ(links.parts @ links.flips, code.logicals.T):
        raise Rejected("the links of some fault do not add up to its observables.")
    if _differ(links.routes @ _checks_met(graph.ends, code.num_checks), met):
        raise Rejected("the route of some link does not join its ends.")


def _check_joins(graph: MatchingGraph, network: WalkNetwork, joins: Joins) -> None:
    """The ends of each join lie in two regions, and each has a route to the boundary."""
    boundary, ends = network.boundary, graph.ends[joins.edges]
    if (network.regions[ends[:, 0]] == network.regions[ends[:, 1]]).any():
        raise Rejected("some edge is named as a join, though its ends lie in one region.")
    stubs = np.column_stack([ends.ravel(), np.full(ends.size, boundary)])
    if _differ(joins.routes @ _checks_met(graph.ends, boundary), _checks_met(stubs, boundary)):
        raise Rejected("some route does not lead from the end of a join to the boundary.")


def _check_charges(network: WalkNetwork, evidence: PathsEvidence) -> None:
    """Condition 2: in any one region, the links of a fault are charged at most one fault."""
    from scipy.sparse import csr_matrix

    count = len(evidence.charges)
    entries = evidence.charges, (np.arange(count), network.link_regions)
    by_region = evidence.links.parts @ csr_matrix(entries, (count, network.boundary + 1))
    if (by_region.data > evidence.unit).any():
        raise Rejected("the links that some fault has in one region are charged more than a fault.")


def check_steps(
    costs: Integers, gains: Integers, charges: Integers, cover: DoubleCover, table: Integers
) -> None:
    """Conditions 3 and 4, given the cost of each edge, and the gain and the charge of each link."""
    edges, links = cover.edges, cover.links
    costs, gains, charges = costs[edges.labels], gains[links.labels], charges[links.labels]
    for layer, potentials in enumerate(table):
        if (potentials[edges.heads] > potentials[edges.tails] + costs).any():
            raise Rejected(f"in layer {layer}, the potential rises too steeply along an edge.")
        paid = charges <= layer
        before = table[layer - charges[paid], links.tails[paid]]
        if (potentials[links.heads[paid]] > before - gains[paid]).any():
            raise Rejected(f"in layer {layer}, the potential falls too little along a link.")
