"""Walks through supports in lexicographic order, keeping the first of each orbit.

A support is kept if no symmetry maps it to an earlier one. Dropping its last fault leaves a
support with the same property, so a prefix that fails rules out all that begin with it (Read's
orderly generation). Memory does not grow with the number of supports.
"""

from collections.abc import Iterator
from math import comb

import numpy as np
from numpy.typing import NDArray

from ...codes.compressed import CompressedRows
from ...logic.jit import compiled, inlined
from .canonical import first_difference, insert_sorted
from .group import Group
from .permutations import PermutationGroup

_Indices = NDArray[np.int32]


def rank_limit(num_faults: int, weight: int, group: Group) -> int:
    """How many supports, from the first, hold every orbit's representative."""
    total = comb(num_faults, weight)
    if weight and group.last_leader is not None:
        return total - comb(num_faults - 1 - group.last_leader, weight)
    return total


def unrank(num_faults: int, weight: int, rank: int) -> _Indices:
    """The support at a place in the order. Past the end it is one that follows them all."""
    later = comb(num_faults, weight) - rank
    if later <= 0:
        return np.full(weight, num_faults, np.int32)
    support = []
    for remaining in range(weight, 0, -1):
        # The least tail length from which `later` supports or more can still be drawn.
        low, high = remaining, num_faults
        while low < high:
            middle = (low + high) // 2
            low, high = (low, middle) if comb(middle, remaining) >= later else (middle + 1, high)
        support.append(num_faults - low)
        later -= comb(low - 1, remaining)
    return np.array(support, np.int32)


def supports(
    num_faults: int, weight: int, group: Group, start: int, stop: int, batch: int
) -> Iterator[tuple[_Indices, NDArray[np.int64]]]:
    """The representatives with ranks in [start, stop), and their orbits' sizes, in batches."""
    if start >= stop:
        return
    if weight == 0:
        yield np.zeros((1, 0), np.int32), np.ones(1, np.int64)
        return
    current, end = unrank(num_faults, weight, start), unrank(num_faults, weight, stop)
    maps = group.maps
    while True:
        found, sizes = np.empty((batch, weight), np.int32), np.ones(batch, np.int64)
        if maps is None:
            count = _fill_all(num_faults, current, end, found)
        elif isinstance(maps, PermutationGroup):
            count = _fill_by_table(
                maps.table, maps.leaders, maps.to_leader, current, end, found, sizes
            )
        else:
            count = _fill_on_lattice(
                maps.places, maps.torus.side, maps.torus.dimension, maps.translations, len(maps),
                current, end, found, sizes,
            )  # fmt: skip
        if count:
            yield found[:count], sizes[:count]
        if count < batch:
            return


@inlined
def _precedes(a: _Indices, b: _Indices) -> bool:
    for place in range(len(a)):
        if a[place] != b[place]:
            return bool(a[place] < b[place])
    return False


@inlined
def _advance(num_faults: int, current: _Indices, place: int) -> int:
    """Move past every support that shares `current[:place + 1]`. Return the first place changed."""
    weight = len(current)
    while place >= 0 and current[place] >= num_faults - weight + place:
        place -= 1
    if place < 0:
        for every in range(weight):
            current[every] = num_faults
        return 0
    current[place] += 1
    for later in range(place + 1, weight):
        current[later] = current[later - 1] + 1
    return place


@compiled
def _fill_all(num_faults: int, current: _Indices, end: _Indices, found: _Indices) -> int:
    """Fill `found` with the supports from `current` up to `end`, and return their number. Like the
    two versions with a group, it leaves in `current` the support to go on from."""
    last, count = len(current) - 1, 0
    while count < len(found) and _precedes(current, end):
        # A run of supports that differ in their last fault alone.
        stop = num_faults if _precedes(current[:last], end[:last]) else end[last]
        run = min(stop - current[last], len(found) - count)
        for place in range(last + 1):
            value, step = current[place], place == last
            for row in range(run):
                found[np.uint64(count + row), place] = value + step * row
        count += run
        current[last] += run - 1
        _advance(num_faults, current, last)
    return count


@inlined
def _stabiliser(
    places: NDArray[np.int32], side: int, dimension: int, translations: bool, support: _Indices,
    size: int, image: _Indices,
) -> int:  # fmt: skip
    """How many symmetries fix `support[:size]`, or 0 if one maps it to an earlier support."""
    if translations and support[0] >= dimension:
        return 0
    fixing = 0
    for point in range(len(places)):
        # An image can only come first if it has a fault at site 0, so try each fault there.
        for anchor in range(size if translations else 1):
            x = y = t = 0
            if translations:
                moved = np.uint32(support[anchor])
                if places[point, moved, 0] > support[0]:
                    continue
                x, y, t = places[point, moved, 1], places[point, moved, 2], places[point, moved, 3]
            for filled in range(size):
                fault = np.uint32(support[filled])
                dx, dy = places[point, fault, 1] - x, places[point, fault, 2] - y
                dt = places[point, fault, 3] - t
                dx, dy, dt = dx + side * (dx < 0), dy + side * (dy < 0), dt + side * (dt < 0)
                index = ((dt * side + dy) * side + dx) * dimension + places[point, fault, 0]
                insert_sorted(image, filled, index)
            difference = first_difference(image, support, size)
            if difference < 0:
                return 0
            fixing += difference == 0
    return fixing


@compiled
def _fill_on_lattice(
    places: NDArray[np.int32], side: int, dimension: int, translations: bool, order: int,
    current: _Indices, end: _Indices, found: _Indices, sizes: NDArray[np.int64],
) -> int:  # fmt: skip
    weight, count, accepted, fixing = len(current), 0, 0, 0
    image = np.empty(weight, np.int32)
    while count < len(found) and _precedes(current, end):
        while accepted < weight:
            fixing = _stabiliser(
                places, side, dimension, translations, current, accepted + 1, image
            )
            if not fixing:
                break
            accepted += 1
        if fixing:
            for place in range(weight):
                found[count, place] = current[place]
            sizes[count] = order // fixing
            count += 1
        accepted = _advance(places.shape[1], current, min(accepted, weight - 1))
    return count


@inlined
def _stabiliser_by_table(
    table: _Indices, leaders: _Indices, to_leader: CompressedRows, support: _Indices, size: int,
    image: _Indices,
) -> int:  # fmt: skip
    """As `_stabiliser`. An image can only come first if one of its faults lands on a leader."""
    starts, members = to_leader.starts, to_leader.indices
    fixing = 0
    for anchor in range(size - 1, -1, -1):
        moved = np.uint32(support[anchor])
        if leaders[moved] < support[0]:
            return 0
        if leaders[moved] > support[0]:
            continue
        for entry in range(starts[moved], starts[moved + 1]):
            member, second = members[entry], len(leaders)
            for place in range(size):
                index = table[member, np.uint32(support[place])]
                second = min(second, index if place != anchor else len(leaders))
            # Most images differ from the support by their second fault, and need no sorting.
            if size > 1 and second != support[1]:
                if second < support[1]:
                    return 0
                continue
            for filled in range(size):
                insert_sorted(image, filled, table[member, np.uint32(support[filled])])
            difference = first_difference(image, support, size)
            if difference < 0:
                return 0
            fixing += difference == 0
    return fixing


@compiled
def _fill_by_table(
    table: _Indices, leaders: _Indices, to_leader: CompressedRows, current: _Indices,
    end: _Indices, found: _Indices, sizes: NDArray[np.int64],
) -> int:  # fmt: skip
    weight, count, accepted, fixing = len(current), 0, 0, 0
    image = np.empty(weight, np.int32)
    while count < len(found) and _precedes(current, end):
        while accepted < weight:
            fixing = _stabiliser_by_table(table, leaders, to_leader, current, accepted + 1, image)
            if not fixing:
                break
            accepted += 1
        if fixing:
            for place in range(weight):
                found[count, place] = current[place]
            sizes[count] = len(table) // fixing
            count += 1
        accepted = _advance(table.shape[1], current, min(accepted, weight - 1))
    return count
