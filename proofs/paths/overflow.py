"""The errors that take a matcher's integers to their limit, and the weight that stays within it.

A blossom algorithm grows a ball around each lit check, which PyMatching calls a graph fill region.
The radii are the variables of the dual linear program, so three bounds hold at every moment for
the radius around any one check:

1. It is at most the check's distance from the boundary, or from the farthest check if no path
   leads to the boundary.
2. It is at most the weight of any matching in that connected part of the graph, by weak duality.
3. If that part has no boundary, it is at most half of this weight, since two trees or more grow
   whenever any does.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...codes import Code
from ...decoders.matching.graph import STEPS, Integers, MatchingGraph, regions_of
from .network import Links

_CHAINS = 2
"""The farthest checks lie in the middle of a code, so there is a longest chain from either side."""


def weight_in_range(code: Code, graph: MatchingGraph, links: Links) -> int:
    """The greatest weight up to which no error grows a ball beyond `graph.max_radius`."""
    from scipy.sparse import csr_matrix

    if graph.max_radius is None:
        return code.num_faults
    boundary, weights = code.num_checks, np.minimum(graph.weights + graph.margin, STEPS)
    depths, _, origins = _shortest_paths(graph.ends, weights, boundary)
    is_open, regions = origins == boundary, regions_of(graph.ends, boundary)
    # Bound 1. Without a boundary, any two checks are joined by way of their origin.
    is_deep = np.isin(regions, regions[np.where(is_open, depths, 2 * depths) > graph.max_radius])
    if not is_deep.any():
        return code.num_faults

    # Bounds 2 and 3, for the matching that the routes of an error's links make. The worst error has
    # the heaviest faults. Floats are exact far beyond the radii that matter here.
    nodes = graph.ends.min(axis=1)
    radii = weights * is_deep[nodes] * np.where(is_open[nodes], 1.0, 0.5)
    entries = radii, (np.arange(len(nodes)), regions[nodes])
    by_region = links.parts @ (links.routes @ csr_matrix(entries, (len(nodes), boundary + 1)))
    by_fault = np.sort(by_region.max(axis=1).toarray().ravel())[::-1]
    return int(np.searchsorted(np.cumsum(by_fault), graph.max_radius, side="right"))


def longest_chains(code: Code, links: Links, graph: MatchingGraph) -> list[list[int]]:
    """Faults along the longest shortest paths, in order from the boundary if there is one.

    The first t faults of a chain light checks that lie about as far from any partner as t can.
    """
    boundary = code.num_checks
    lengths = links.routes @ (graph.weights + graph.margin)
    depths, predecessors, _ = _shortest_paths(links.ends, lengths, boundary)
    by_link, link_counts = links.parts.tocsc(), links.parts.getnnz(axis=1)
    keys = links.ends.min(axis=1) * (boundary + 1) + links.ends.max(axis=1)
    order = np.argsort(keys)
    sorted_keys, chains = keys[order], []
    for node in np.argsort(-depths, kind="stable")[:_CHAINS].tolist():
        faults = []
        while (previous := int(predecessors[node])) >= 0:
            key = min(node, previous) * (boundary + 1) + max(node, previous)
            link = order[np.searchsorted(sorted_keys, key)]
            options = by_link.indices[by_link.indptr[link] : by_link.indptr[link + 1]]
            if len(options):
                faults.append(int(options[link_counts[options].argmin()]))
            node = previous
        chains.append(list(dict.fromkeys(reversed(faults))))
    return chains


def _shortest_paths(
    ends: Integers, lengths: Integers, boundary: int
) -> tuple[NDArray[np.float64], NDArray[Any], NDArray[Any]]:
    """Each node's distance from its origin, its predecessor on the way, and that origin.

    The origin is the boundary, or else the first node of a connected part that has none. Parallel
    edges add up, which can only overstate a distance.
    """
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import connected_components, dijkstra

    # SciPy may take an edge of length 0 for no edge.
    entries = np.maximum(lengths, 1).astype(np.float64), tuple(ends.T)
    graph = csr_matrix(entries, (boundary + 1, boundary + 1))
    parts = connected_components(graph, directed=False)[1]
    origins = np.unique(parts, return_index=True)[1]
    origins[parts[boundary]] = boundary
    depths, predecessors, _ = dijkstra(
        graph, directed=False, indices=origins, min_only=True, return_predecessors=True
    )
    return depths, predecessors, origins[parts]
