"""The five conditions of docs/matching.md, in whole numbers. Nothing is searched for."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ...codes import Code
from ...decoders.matching.graph import Integers, MatchingGraph
from ..errors import Rejected
from .evidence import PathsEvidence
from .network import DoubleCover, Links, WalkNetwork

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix


def check_paths(code: Code, graph: MatchingGraph, evidence: PathsEvidence, weight: int) -> None:
    """Check that every exact matcher on the graph corrects every error up to a weight.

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
    _check_links(code, graph, evidence.links)
    network = WalkNetwork(code, graph, evidence.links)
    _check_charges(network, evidence)
    layers = evidence.unit * weight + 1
    for observable in range(code.num_logicals):
        cover = network.cover(observable, evidence.sides[observable])
        is_safe = np.zeros(len(cover.nodes), np.bool_)
        for stored in evidence.potentials[observable]:
            table = stored[:layers]
            if table.shape != (layers, 2 * len(cover.nodes)):
                raise Rejected(
                    f"a table of potentials stops short of weight {weight}, or is for other nodes."
                )
            _check_steps(network, evidence.charges, cover, table)
            # From either state of a node, every walk to its other state has a total above 0.
            least = table.min(axis=0)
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


def _check_links(code: Code, graph: MatchingGraph, links: Links) -> None:
    met = _checks_met(links.ends, code.num_checks)
    if _differ(links.parts @ met, code.checks.T):
        raise Rejected("the links of some fault do not add up to its checks.")
    if _differ(links.parts @ links.flips, code.logicals.T):
        raise Rejected("the links of some fault do not add up to its observables.")
    if _differ(links.routes @ _checks_met(graph.ends, code.num_checks), met):
        raise Rejected("the route of some link does not join its ends.")


def _check_charges(network: WalkNetwork, evidence: PathsEvidence) -> None:
    from scipy.sparse import csr_matrix

    count = len(evidence.charges)
    entries = evidence.charges, (np.arange(count), network.link_regions)
    by_region = evidence.links.parts @ csr_matrix(entries, (count, network.boundary + 1))
    if (by_region.data > evidence.unit).any():
        raise Rejected("the links that some fault has in one region are charged more than a fault.")


def _check_steps(
    network: WalkNetwork, charges: Integers, cover: DoubleCover, table: Integers
) -> None:
    edges, links = cover.edges, cover.links
    costs, gains = network.costs[edges.labels], network.gains[links.labels]
    charges = charges[links.labels]
    for layer, potentials in enumerate(table):
        if (potentials[edges.heads] > potentials[edges.tails] + costs).any():
            raise Rejected(f"in layer {layer}, the potential rises too steeply along an edge.")
        paid = charges <= layer
        before = table[layer - charges[paid], links.tails[paid]]
        if (potentials[links.heads[paid]] > before - gains[paid]).any():
            raise Rejected(f"in layer {layer}, the potential falls too little along a link.")
