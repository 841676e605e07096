"""Shortest routes between many pairs of nearby nodes."""

from heapq import heappop, heappush

import numpy as np

from ...decoders.matching.graph import Arcs, Integers
from ...logic.jit import compiled

_FAR = 2**62


@compiled
def shortest_routes(
    arcs: Arcs, weights: Integers, pairs: Integers
) -> tuple[Integers, Integers, Integers]:
    """Each pair's distance, and its route's edges as `edges[starts[i]:starts[i + 1]]`.

    The nodes of each pair must be connected. Returns the distances, `starts` and `edges`.
    """
    distance = np.full(len(arcs.starts) - 1, _FAR)
    came_from, came_by = np.zeros_like(distance), np.zeros_like(distance)
    lengths, starts = np.zeros(len(pairs), np.int64), np.zeros(len(pairs) + 1, np.int64)
    edges = [0 for _ in range(0)]
    for pair in range(len(pairs)):
        source, target = pairs[pair, 0], pairs[pair, 1]
        distance[source] = 0
        heap, touched = [(0, source)], [source]
        while heap and heap[0][0] < distance[target]:
            here, node = heappop(heap)
            if here > distance[node]:
                continue
            for arc in range(arcs.starts[node], arcs.starts[node + 1]):
                head, there = arcs.heads[arc], here + weights[arcs.labels[arc]]
                if there < distance[head] and there < distance[target]:
                    distance[head], came_from[head], came_by[head] = there, node, arcs.labels[arc]
                    heappush(heap, (there, head))
                    touched.append(head)
        lengths[pair], node = distance[target], target
        while node != source:
            edges.append(came_by[node])
            node = came_from[node]
        starts[pair + 1] = len(edges)
        for node in touched:
            distance[node] = _FAR
    return lengths, starts, np.array(edges)
