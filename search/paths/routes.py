"""Shortest routes between many pairs of nearby nodes, by Dijkstra's algorithm, stopped early."""

from heapq import heappop, heappush
from typing import TYPE_CHECKING

import numpy as np

from ...codes.compressed import CompressedRows
from ...decoders.matching.graph import Integers
from ...logic.jit import compiled

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

_FAR = 2**62
"""The distance of a node that the search has not reached."""


def route_matrix(arcs: CompressedRows, weights: Integers, pairs: Integers) -> "csr_matrix":
    """A row for each pair of nodes, with a 1 for each edge of a shortest route between them."""
    from scipy.sparse import csr_matrix

    _, starts, edges = shortest_routes(arcs, weights, pairs, len(arcs.starts))
    return csr_matrix((np.ones_like(edges), edges, starts), (len(pairs), len(weights)))


@compiled
def shortest_routes(
    arcs: CompressedRows, weights: Integers, pairs: Integers, most_settled: int
) -> tuple[Integers, Integers, Integers]:
    """Each pair's distance, and its route's edges as `edges[starts[i]:starts[i + 1]]`.

    The nodes of each pair must be connected. Returns the distances, `starts` and `edges`. A search
    that has settled `most_settled` nodes gives up, with a lower bound and no edges.
    """
    distance = np.full(len(arcs.starts) - 1, _FAR)
    came_from, came_by = np.zeros_like(distance), np.zeros_like(distance)
    lengths, starts = np.zeros(len(pairs), np.int64), np.zeros(len(pairs) + 1, np.int64)
    edges = [0 for _ in range(0)]  # empty, but numba sees its type
    for pair in range(len(pairs)):
        source, target = pairs[pair, 0], pairs[pair, 1]
        distance[source] = 0
        heap, touched = [(0, source)], [source]
        settled = 0
        while heap and heap[0][0] < distance[target] and settled < most_settled:
            here, node = heappop(heap)
            if here > distance[node]:
                continue
            settled += 1
            for arc in range(arcs.starts[node], arcs.starts[node + 1]):
                head, there = np.int64(arcs.indices[arc]), here + weights[arcs.values[arc]]
                if there < distance[head] and there < distance[target]:
                    distance[head], came_from[head], came_by[head] = there, node, arcs.values[arc]
                    heappush(heap, (there, head))
                    touched.append(head)
        lengths[pair], node = distance[target], target
        if heap and heap[0][0] < distance[target]:
            lengths[pair], node = heap[0][0], source
        while node != source:
            edges.append(came_by[node])
            node = came_from[node]
        starts[pair + 1] = len(edges)
        for node in touched:
            distance[node] = _FAR
    return lengths, starts, np.array(edges)
