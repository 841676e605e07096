"""Compiled clustering: a union-find forest that also tracks winding numbers.

The torus has two cuts, where x and where y wraps round to 0. Each site knows how often the tree's
path from its root crosses each cut, with sign. Annihilating a neutral cluster then changes the
logical class by the sum of charge times crossings.

`charges` has an entry per site, and `live[:count]` lists the charged sites in ascending order.
"""

import numpy as np
from numpy.typing import NDArray

from ...logic.jit import inlined

Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Charges = NDArray[np.int16]

# The columns of the forest, which has a row per site. TOTAL and WINDS are kept at roots only.
X, Y, PARENT, CROSS_X, CROSS_Y, TOTAL, WINDS = range(7)
COLUMNS = 8  # rounded up, so that a row takes half a cache line


@inlined
def laps(coordinate: int, side: int) -> int:
    """The signed crossings of a cut, for a coordinate less than one lap outside the torus."""
    return (coordinate >= side) - (coordinate < 0)


@inlined
def site_at(x: int, y: int, side: int) -> int:
    """The index of a point that is less than one lap outside the torus."""
    return (y - laps(y, side) * side) * side + x - laps(x, side) * side


@inlined
def _find(forest: Ints, site: int) -> tuple[int, int, int]:
    """The root of a site and the crossings from the root to it. Halves the path on the way."""
    cross_x = cross_y = 0
    parent = forest[site, PARENT]
    while parent != site:
        forest[site, CROSS_X] += forest[parent, CROSS_X]
        forest[site, CROSS_Y] += forest[parent, CROSS_Y]
        forest[site, PARENT] = forest[parent, PARENT]
        cross_x += forest[site, CROSS_X]
        cross_y += forest[site, CROSS_Y]
        site = forest[site, PARENT]
        parent = forest[site, PARENT]
    return site, cross_x, cross_y


@inlined
def _join(forest: Ints, tail: int, head: int, laps_x: int, laps_y: int, q: int) -> bool:
    """Add a link. Returns whether it made a neutral cluster."""
    root, tail_x, tail_y = _find(forest, tail)
    other, head_x, head_y = _find(forest, head)
    cross_x, cross_y = tail_x + laps_x - head_x, tail_y + laps_y - head_y
    if root == other:
        forest[root, WINDS] |= (cross_x | cross_y) != 0
        return False
    if other < root:
        root, other, cross_x, cross_y = other, root, -cross_x, -cross_y
    forest[other, PARENT], forest[other, CROSS_X], forest[other, CROSS_Y] = root, cross_x, cross_y
    forest[root, WINDS] |= forest[other, WINDS]
    total = forest[root, TOTAL] + forest[other, TOTAL]
    forest[root, TOTAL] = total - q * (total >= q)
    return bool(total == q)


@inlined
def make_singletons(forest: Ints, charges: Charges, live: Longs, count: int) -> None:
    """Make each charged site a cluster of its own."""
    for slot in range(count):
        site = live[slot]
        forest[site, PARENT], forest[site, TOTAL] = site, charges[site]
        forest[site, CROSS_X] = forest[site, CROSS_Y] = forest[site, WINDS] = 0


@inlined
def join_nearby(
    forest: Ints, charges: Charges, live: Longs, count: int, side: int, q: int, r: int, length: int
) -> bool:
    """Add the links of one length by looking round each site. Returns as `_join` does."""
    neutral = False
    for slot in range(count):
        tail = live[slot]
        x, y = forest[tail, X], forest[tail, Y]
        for dy in range(max(length - r, 0), min(length, r) + 1):
            across = length - dy
            dx = -across if dy else across
            while True:
                head = site_at(x + dx, y + dy, side)
                if charges[np.uint64(head)]:
                    neutral |= _join(forest, tail, head, laps(x + dx, side), laps(y + dy, side), q)
                if dx == across:
                    break
                dx = across
    return neutral


@inlined
def list_links(
    forest: Ints, live: Longs, count: int, side: int, r: int, keys: Longs
) -> tuple[int, int]:
    """Fill `keys` with the links of level (r, r) in order, by comparing all pairs of sites.

    A key holds the length, the tail, dy and whether dx is positive, in 16, 30, 15 and 1 bits.
    Returns their number, and the next r at which a pair comes within reach.
    """
    size, next_r = 0, side
    for slot in range(count):
        first = live[slot]
        x, y = forest[first, X], forest[first, Y]
        for later in range(slot + 1, count):
            second = live[later]
            dx, dy = forest[second, X] - x, forest[second, Y] - y
            reach = max(min(abs(dx), side - abs(dx)), min(dy, side - dy))
            if reach > r:
                next_r = min(next_r, reach)
                continue
            dx += side * (2 * dx <= -side) - side * (2 * dx > side)
            dy -= side * (2 * dy > side)
            for way_x in range(1 + (2 * dx == side)):
                for way_y in range(1 + (2 * dy == side)):
                    across, down, tail = dx - way_x * side, dy - way_y * side, first
                    if down < 0 or (down == 0 and across < 0):
                        across, down, tail = -across, -down, second
                    keys[size] = (abs(across) + down) << 46 | tail << 16 | down << 1 | (across > 0)
                    size += 1

    # Shell sort, which unlike the library's sort costs nothing to start on a short list.
    gap = 1
    while 3 * gap + 1 < size:
        gap = 3 * gap + 1
    while gap:
        for index in range(gap, size):
            key, place = keys[index], index
            while place >= gap and keys[place - gap] > key:
                keys[place] = keys[place - gap]
                place -= gap
            keys[place] = key
        gap //= 3
    return size, next_r


@inlined
def join_listed(
    forest: Ints, charges: Charges, keys: Longs, taken: int, size: int, side: int, q: int, most: int
) -> tuple[int, bool]:
    """Add the links from `keys[taken:size]` that are at most `most` long and still have both
    ends. Returns the new `taken`, and whether a link made a neutral cluster."""
    neutral = False
    while taken < size and keys[taken] >> 46 <= most:
        key = keys[taken]
        length, tail, dy = key >> 46, key >> 16 & (1 << 30) - 1, key >> 1 & (1 << 15) - 1
        x, y = forest[tail, X] + (length - dy if key & 1 else dy - length), forest[tail, Y] + dy
        head = site_at(x, y, side)
        if charges[tail] and charges[head]:
            neutral |= _join(forest, tail, head, laps(x, side), laps(y, side), q)
        taken += 1
    return taken, neutral


@inlined
def annihilate(
    forest: Ints, charges: Charges, live: Longs, count: int
) -> tuple[int, int, int, bool]:
    """Remove the neutral clusters. Returns the number of sites left, the change in each logical,
    and whether a removed cluster winds."""
    left = class_x = class_y = 0
    winds = False
    for slot in range(count):
        site = live[slot]
        root, cross_x, cross_y = _find(forest, site)
        if forest[root, TOTAL]:
            live[left] = site
            left += 1
        else:
            class_x += cross_x * charges[site]
            class_y += cross_y * charges[site]
            winds |= forest[root, WINDS] != 0
            charges[site] = 0
    return left, class_x, class_y, winds
