"""The broom decoder, compiled. It finds the logical class of the correction, not its edges."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...codes import Torus
from ...logic.jit import compiled, inlined
from ..forms.kernels import Answers, BatchKernel

_Longs = NDArray[np.int64]


class BroomKernel(BatchKernel):
    """Predicts the two logicals, by counting the charge that each sweep carries round the torus."""

    predicts = True

    def __init__(self, code: Torus):
        self._side, self._modulus = code.side, code.modulus

    def decode(self, syndromes: NDArray[Any]) -> Answers:
        return Answers(_classes(syndromes, self._side, self._modulus))


@inlined
def _arc_start(coordinates: _Longs, members: _Longs, size: int, side: int, after: _Longs) -> int:
    """The coordinate that follows the widest gap. `after` is room to sort in."""
    for filled in range(size):
        value, slot = coordinates[members[filled]], filled
        while slot and after[slot - 1] > value:
            after[slot] = after[slot - 1]
            slot -= 1
        after[slot] = value
    start, widest = after[0], after[0] + side - after[size - 1]
    for slot in range(1, size):
        if after[slot] - after[slot - 1] > widest:
            start, widest = after[slot], after[slot] - after[slot - 1]
    return int(start)


@inlined
def _gather(
    first: int,
    count: int,
    reach: int,
    side: int,
    xs: _Longs,
    ys: _Longs,
    waiting: _Longs,
    members: _Longs,
) -> int:
    """List the cluster of charge number `first`, taking its sites off the grid `waiting`, which
    holds each charge's number plus one. Returns the cluster's size."""
    members[0], waiting[ys[first] * side + xs[first]] = first, 0
    size, done = 1, 0
    while done < size:
        x, y = xs[members[done]], ys[members[done]]
        done += 1
        if (2 * reach + 1) ** 2 < count:  # then the square is also narrower than the torus
            for row in range(y - reach, y + reach + 1):
                for column in range(x - reach, x + reach + 1):
                    site = (row + side * ((row < 0) - (row >= side))) * side
                    site += column + side * ((column < 0) - (column >= side))
                    if waiting[site]:
                        members[size], waiting[site] = waiting[site] - 1, 0
                        size += 1
            continue
        for other in range(first + 1, count):
            dx, dy, site = abs(xs[other] - x), abs(ys[other] - y), ys[other] * side + xs[other]
            if waiting[site] and min(dx, side - dx) <= reach and min(dy, side - dy) <= reach:
                members[size], waiting[site] = other, 0
                size += 1
    return size


@compiled
def _classes(syndromes: NDArray[np.int16], side: int, modulus: int) -> NDArray[np.int16]:
    classes = np.zeros((len(syndromes), 2), np.int16)
    work = np.zeros((8, side * side), np.int64)
    xs, ys, charges, waiting = work[0], work[1], work[2], work[3]
    members, room, piles, corners = work[4], work[5], work[6], work[7]
    for row in range(len(syndromes)):
        piled = class_x = class_y = 0
        for site in range(side * side):
            if syndromes[row, site]:
                corners[piled], piles[site] = site, syndromes[row, site]
                piled += 1
        reach = 1
        while piled:
            count = 0
            for site in corners[:piled]:
                charge, piles[site] = piles[site] % modulus, 0
                if charge:
                    xs[count], ys[count], charges[count] = site % side, site // side, charge
                    count += 1
                    waiting[site] = count
            piled = 0
            for first in range(count):
                if waiting[ys[first] * side + xs[first]]:
                    size = _gather(first, count, reach, side, xs, ys, waiting, members)
                    left = _arc_start(xs, members, size, side, room)
                    top = _arc_start(ys, members, size, side, room)
                    corners[piled] = top * side + left
                    for member in members[:size]:
                        piles[corners[piled]] += charges[member]
                        class_x += charges[member] * (xs[member] < left)
                        class_y += charges[member] * (ys[member] < top)
                    piled += 1
            if reach >= side // 2:  # every site was in one cluster
                piles[corners[0]] = piled = 0
            reach *= 2
        classes[row, 0], classes[row, 1] = class_x % modulus, class_y % modulus
    return classes
