"""Where walks must start, so that no cycle that flips an observable is missed."""

import numpy as np

from ...codes.compressed import CompressedRows
from ...decoders.matching.graph import Integers
from ...logic.jit import compiled
from ...proofs.paths.network import DoubleCover

_UNSEEN = -1


@compiled
def choose_sides(arcs: CompressedRows, flips: Integers) -> Integers:
    """A side for each node, by breadth-first search, which leaves few edges in the cut.

    The search starts from the boundary's neighbours and never crosses the boundary, which is the
    last node. So on a planar code the whole cut lies at the boundary, and one root is enough.
    """
    boundary = len(arcs.starts) - 2
    sides = np.full(boundary + 1, _UNSEEN)
    sides[boundary] = 0
    boundary_arcs = range(arcs.starts[boundary], arcs.starts[boundary + 1])
    seeds = [(np.int64(arcs.indices[arc]), flips[arcs.values[arc]]) for arc in boundary_arcs]
    seeds.extend([(np.int64(node), 0) for node in range(boundary)])
    for seed, side in seeds:
        if sides[seed] != _UNSEEN:
            continue
        sides[seed] = side
        queue, done = [seed], 0
        while done < len(queue):
            node = queue[done]
            done += 1
            for arc in range(arcs.starts[node], arcs.starts[node + 1]):
                head = np.int64(arcs.indices[arc])
                if sides[head] == _UNSEEN:
                    sides[head] = sides[node] ^ flips[arcs.values[arc]]
                    queue.append(head)
    return sides


def choose_roots(cover: DoubleCover) -> list[list[int]]:
    """A vertex cover of the cut, as places in `cover.nodes`: the boundary, then all the rest."""
    boundary = len(cover.nodes) - 1
    is_at_boundary = (cover.cut == boundary).any(axis=1)
    inner = cover.cut[~is_at_boundary]
    degrees = np.bincount(inner.ravel())
    roots: set[int] = set()
    for u, v in inner.tolist():
        if u not in roots and v not in roots:
            roots.add(u if degrees[u] >= degrees[v] else v)
    groups = [[boundary]] if is_at_boundary.any() else []
    return [*groups, sorted(roots)] if roots else groups
