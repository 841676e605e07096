"""Finds the few edges that join two parts of a graph, such as the X and Z halves of a memory.

While the parts are one region, a Y fault has two links in it, and each is charged half a fault.
That halves the bound. So a minimum cut is sought between the two links of such a fault, and its
edges become the joins of `proofs.paths.network`. Any cut would be sound.
"""

import numpy as np

from ...codes.compressed import CompressedRows
from ...decoders.matching.graph import Integers, MatchingGraph, regions_of
from ...proofs.paths.network import Joins, Links
from .routes import route_matrix

_MOST_JOINS = 64
"""Each join adds two cheap ways to the boundary, so more would be no better than half charges."""
_TRIES = 6
"""A try fails if its fault lies beside a join, so six faults from all over the code are tried."""
_REACHES = (0, 2)
"""Each side of the cut must hold the nodes within so many steps of its link. With 0 the cut may be
just the edges around one link, and with 2 the sides may overlap on a small graph."""


def find_joins(graph: MatchingGraph, links: Links, boundary: int) -> Joins | None:
    """Edges whose removal parts most of the links that share a fault and a region, if any do."""
    is_inner = (graph.ends != boundary).all(axis=1)
    is_kept, regions = is_inner.copy(), regions_of(graph.ends, boundary)
    open_regions = regions[graph.ends[~is_inner]]
    pairs = _pairs_of_links(links, regions)
    pairs = pairs[np.isin(regions[pairs[:, 0, 0]], open_regions)]  # a stub needs a boundary
    for attempt in range(_TRIES * len(_REACHES)):
        regions = regions_of(graph.ends[is_kept], boundary)
        pairs = pairs[regions[pairs[:, 0, 0]] == regions[pairs[:, 1, 0]]]
        if not len(pairs):
            break
        place, reach = divmod(attempt, len(_REACHES))
        pair = pairs[(2 * place + 1) * len(pairs) // (2 * _TRIES)]
        side = _side_of_minimum_cut(graph.ends[is_kept], pair, _REACHES[reach], boundary)
        is_cut = is_kept & (side[graph.ends[:, 0]] != side[graph.ends[:, 1]])
        # A cut is worth making if it is small, and parts most of the pairs in its region.
        parted = np.count_nonzero(side[pairs[:, 0, 0]] != side[pairs[:, 1, 0]])
        in_region = np.count_nonzero(regions[pairs[:, 0, 0]] == regions[pair[0, 0]])
        if is_cut.sum() <= min(_MOST_JOINS, parted) and 2 * parted > in_region:
            is_kept &= ~is_cut
    edges = np.flatnonzero(is_inner & ~is_kept)
    return joins_at(graph, edges, boundary) if len(edges) else None


def joins_at(graph: MatchingGraph, edges: Integers, boundary: int) -> Joins:
    """These edges as joins, with a shortest route from each of their ends to the boundary."""
    stubs = np.column_stack([graph.ends[edges].ravel(), np.full(2 * len(edges), boundary)])
    arcs = CompressedRows.from_edges(boundary + 1, graph.ends)
    return Joins(edges, route_matrix(arcs, graph.weights, stubs))


def _pairs_of_links(links: Links, regions: Integers) -> Integers:
    """The ends of two links, the lower end first, for each fault with just two, in one region."""
    parts = links.parts.tocsr()
    starts = parts.indptr[:-1][np.diff(parts.indptr) == 2]
    pairs = np.sort(links.ends[parts.indices[starts[:, None] + np.arange(2)]], axis=2)
    return np.asarray(pairs[regions[pairs[:, 0, 0]] == regions[pairs[:, 1, 0]]])


def _side_of_minimum_cut(ends: Integers, pair: Integers, reach: int, boundary: int) -> Integers:
    """1 for the nodes on the first link's side of a minimum cut between two links, and else 0.

    It is all 0 if the nodes within `reach` steps of the two links overlap.
    """
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import breadth_first_order, maximum_flow

    size, arcs = boundary + 1, np.concatenate([ends, ends[:, ::-1]])
    is_near, side = np.zeros((2, size), np.bool_), np.zeros(size, np.int64)
    for near, link in zip(is_near, pair, strict=True):
        near[link[link != boundary]] = True
        for _ in range(reach):
            near[arcs[near[arcs[:, 0]], 1]] = True
    if is_near.all(axis=0).any():
        return side

    # The nodes near each link are contracted into the source and the sink.
    source, sink = size, size + 1
    contracted = np.select(list(is_near), [source, sink], np.arange(size))
    arcs = contracted[arcs]
    arcs = arcs[arcs[:, 0] != arcs[:, 1]].astype(np.int32)
    capacities = csr_matrix((np.ones(len(arcs), np.int32), tuple(arcs.T)), (size + 2, size + 2))
    residual = capacities - maximum_flow(capacities, source, sink).flow > 0
    reached = breadth_first_order(residual, source, return_predecessors=False)
    side[np.isin(contracted, reached)] = 1
    return side
