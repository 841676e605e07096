"""Where a circuit's boundaries are. A model does not say, so they are read from its edges.

The detectors that have an edge to the boundary are sorted by the observables that a path flips on
its way out through them. In a memory that gives two classes, one on either side of the patch.
"""

from collections import defaultdict
from collections.abc import Collection

import numpy as np

from ...decoders.matching import MatchingGraph
from ...decoders.matching.graph import regions_of

Exit = tuple[int, tuple[int, ...]]
"""An edge to the boundary: its detector and its observables."""


def region_and_boundaries(
    graph: MatchingGraph, boundary: int, detectors: Collection[int]
) -> tuple[list[int], list[list[Exit]]]:
    """The detectors that edges connect to these, and the edges of each boundary among them.

    The boundaries are those of the first detector's connected part. If a closed path there flips
    an observable, as on a torus, they cannot be told apart and are given as one.
    """
    regions = regions_of(graph.ends, boundary)
    inside = np.flatnonzero(np.isin(regions, regions[list(detectors)])).tolist()
    root = next(iter(detectors))
    starts, observables = graph.flips.indptr.tolist(), graph.flips.indices.tolist()
    edges_at = defaultdict(list)
    for edge in np.flatnonzero(regions[graph.ends.min(axis=1)] == regions[root]).tolist():
        u, v = graph.ends[edge].tolist()
        flips = frozenset(observables[starts[edge] : starts[edge + 1]])
        edges_at[u].append((v, flips))
        edges_at[v].append((u, flips))

    flipped_from_root, queue, is_consistent = {root: frozenset[int]()}, [root], True
    classes = defaultdict(list)
    for node in queue:
        for other, flips in edges_at[node]:
            total = flipped_from_root[node] ^ flips
            if other == boundary:
                classes[total].append((node, tuple(sorted(flips))))
            elif other not in flipped_from_root:
                flipped_from_root[other] = total
                queue.append(other)
            elif flipped_from_root[other] != total:
                is_consistent = False
    if is_consistent:
        return inside, list(classes.values())
    return inside, [[each for exits in classes.values() for each in exits]]
