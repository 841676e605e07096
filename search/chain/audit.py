"""The errors that would be the first to show that a chain bound is wrong for the real decoder."""

import random
from itertools import product

from ...codes import Torus, Vector

_MOST_ERRORS, _TOTAL_SIDE = 64, 2**14
"""The reference takes time in proportion to the side. With the sides of all its decodes adding up
to no more than this, they cost a small share of the search."""


def hardest_errors(code: Torus, witness: Vector | None, cleared: int) -> list[Vector]:
    """Errors of the cleared weight: parts of the lightest known failure, and straight chains.

    Example:
        >>> from qradius.codes import ring
        >>> hardest_errors(ring(8), {1: 1, 2: 1, 3: 1}, 2)[:2]
        [{1: 1, 2: 1}, {0: 1, 7: 1}]
    """
    number, rng = min(_MOST_ERRORS, _TOTAL_SIDE // code.side), random.Random(0)
    if not number or cleared < 1:
        return []
    faults = sorted(witness or ())
    chosen: list[list[int]] = []
    # A chain that straddles 0 or side / 2 lies across a wall between blocks at every level.
    middles = [0, code.side // 2, *(rng.randrange(code.side) for _ in range(number))]
    for middle, axis in product(middles, range(code.dimension)):
        if len(faults) > cleared:
            chosen.append(rng.sample(faults, cleared) if chosen else faults[:cleared])
        chosen.append(_straight_chain(code, axis, middle, cleared))
    supports = list(dict.fromkeys(tuple(sorted(support)) for support in chosen))
    return [dict.fromkeys(support, 1) for support in supports[:number]]


def _straight_chain(code: Torus, axis: int, middle: int, length: int) -> list[int]:
    """Edges in a row along one axis, centred on the site whose coordinates are all `middle`."""
    tail, edges = [middle] * code.dimension, []
    for step in range(length):
        tail[axis] = middle - length // 2 + step
        edges.append(code.edge(axis, tail))
    return edges
