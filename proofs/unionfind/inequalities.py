"""The conditions of docs/unionfind.md, in whole numbers. Nothing is searched for.

No sum overflows 64 bits. A certificate has room for 2^30 entries of routes, each of which adds less
than 2^25 to a gain, and a fault's reach is at most twice the gains of distinct links.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ...codes import Code
from ...decoders import GrowthGraph
from ...decoders.matching.graph import Integers, modulo_two
from ..errors import Rejected
from ..paths.inequalities import check_links
from ..paths.network import DoubleCover, Links, Steps, WalkNetwork, judged_observables
from .evidence import GrowthEvidence

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix


def certified_weight(code: Code, graph: GrowthGraph, evidence: GrowthEvidence) -> int:
    """The weight up to which the evidence shows that every error is corrected or discarded.

    Args:
        code: A binary code.
        graph: The decoder's graph on that code, with its promise.
        evidence: The links and the potentials.

    Returns:
        The weight, which is at most the number of faults. It is -1 if nothing is shown.

    Raises:
        Rejected: A condition does not hold.

    Example:
        >>> from qradius.codes import as_code
        >>> from qradius.decoders import UnionFind
        >>> from qradius.search.unionfind.bound import ClusterBound
        >>> code = as_code("planar:5")
        >>> graph = UnionFind().growth_graph(code)
        >>> certified_weight(code, graph, ClusterBound(code, graph).any_order.evidence)
        2
    """
    if evidence.simultaneous and not graph.simultaneous:
        raise Rejected("the decoder does not promise that its clusters grow simultaneously.")
    check_links(code, graph.edges, evidence.links)
    network = WalkNetwork(code, graph.edges, evidence.links)
    gains, weight = link_gains(graph, evidence.links), code.num_faults
    for observable in judged_observables(code):
        cover = network.cover(observable, evidence.sides[observable])
        is_sharp = sharp_links(network, cover) & evidence.simultaneous
        safe_up_to = np.full(len(cover.nodes), -1)
        for table in evidence.potentials[observable]:
            if table.shape != (2 * len(cover.nodes),):
                raise Rejected("a table of potentials is for other nodes.")
            if (_spans(table, cover.edges, len(graph.lengths)) > graph.lengths).any():
                raise Rejected("the potential changes by more than its length along an edge.")
            spans = _spans(table, cover.links, len(gains))
            if (spans > gains).any():
                raise Rejected("the potential changes by more than its gain along a link.")
            reaches = sums_by_region(network, cover, gains + np.where(is_sharp, spans, gains))
            price = int(reaches.data.max(initial=1))
            safe_up_to = np.maximum(safe_up_to, (abs(table[1::2] - table[0::2]) - 1) // price)
        weight = int(safe_up_to[cover.cut].max(axis=1).min(initial=weight))
    return weight


def link_gains(graph: GrowthGraph, links: Links) -> Integers:
    """The most that clusters can grow along the route of each link, before they merge."""
    return np.asarray(links.routes @ (graph.lengths + graph.overshoot), np.int64)


def sharp_links(network: WalkNetwork, cover: DoubleCover) -> NDArray[np.bool_]:
    """Whether the sharper bound for simultaneous growth applies in the region of each link.

    It does unless the region touches the boundary, and a flipping cycle in it may avoid that.
    """
    boundary, cut = network.boundary, cover.nodes[cover.cut]
    touching = network.regions[network.ends[(network.ends == boundary).any(axis=1)]]
    cut_inside = network.regions[cut[(cut != boundary).all(axis=1)]]
    return np.isin(network.link_regions, np.intersect1d(touching, cut_inside), invert=True)


def sums_by_region(network: WalkNetwork, cover: DoubleCover, values: Integers) -> csr_matrix:
    """Faults by regions: the sum of the values of the fault's links there, within the cover."""
    from scipy.sparse import csr_matrix

    links = np.flatnonzero(np.bincount(cover.links.labels))
    entries = values[links], (links, network.link_regions[links])
    by_region = csr_matrix(entries, (len(values), network.boundary + 1))
    return modulo_two(network.links.parts) @ by_region


def _spans(table: Integers, steps: Steps, count: int) -> Integers:
    """The most that the potential changes along each of `count` edges or links."""
    spans = np.zeros(count, np.int64)
    np.maximum.at(spans, steps.labels, abs(table[steps.heads] - table[steps.tails]))
    return spans
