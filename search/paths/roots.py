"""Where walks must start, so that no cycle that flips an observable is missed."""

import numpy as np

from ...decoders.matching.graph import Arcs, Integers
from ...logic.jit import compiled
from ...proofs.paths.network import DoubleCover

_UNSEEN = -1


@compiled
def choose_sides(arcs: Arcs, flips: Integers) -> Integers:
    """A side for each node, such that few edges are seams, and none that could be avoided by
    moving them all to the boundary. The boundary is the last node, and is never crossed."""
    boundary = len(arcs.starts) - 2
    sides = np.full(boundary + 1, _UNSEEN)
    sides[boundary] = 0
    shore = range(arcs.starts[boundary], arcs.starts[boundary + 1])
    seeds = [(arcs.heads[arc], flips[arcs.labels[arc]]) for arc in shore]
    seeds.extend([(node, 0) for node in range(boundary)])
    for seed, side in seeds:
        if sides[seed] != _UNSEEN:
            continue
        sides[seed] = side
        queue, done = [seed], 0
        while done < len(queue):
            node = queue[done]
            done += 1
            for arc in range(arcs.starts[node], arcs.starts[node + 1]):
                head = arcs.heads[arc]
                if sides[head] == _UNSEEN:
                    sides[head] = sides[node] ^ flips[arcs.labels[arc]]
                    queue.append(head)
    return sides


def choose_roots(cover: DoubleCover) -> list[list[int]]:
    """Places in `cover.nodes` that touch every seam: the boundary, then the others as a group."""
    boundary = len(cover.nodes) - 1
    is_ashore = (cover.cut == boundary).any(axis=1)
    inland = cover.cut[~is_ashore]
    degrees = np.bincount(inland.ravel())
    roots: set[int] = set()
    for u, v in inland.tolist():
        if u not in roots and v not in roots:
            roots.add(u if degrees[u] >= degrees[v] else v)
    groups = [[boundary]] if is_ashore.any() else []
    return [*groups, sorted(roots)] if roots else groups
