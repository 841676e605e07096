"""Compiled OSD of order 0, for the lanes in which min-sum did not converge."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...codes.compressed import CompressedRows
from ...logic import simd
from ...logic.jit import compiled, inlined
from ..forms.kernels import Words

_Numbers = NDArray[np.int64]
_ONE = np.uint64(1)
_NONE = -1

_VALUES_PER_BIT = 4
"""Totals are sorted by counting if their range is at most this many times their number, so
that the table of counts stays cheaper than a comparison sort."""


@compiled
def solve_lanes(
    columns: CompressedRows,
    totals: NDArray[Any],
    lit: Words,
    here: Words,
    lanes: np.uint64,
    result: Words,
) -> None:
    """Overwrite `result` in each of `lanes`. All the word arrays hold one lane per bit.

    A row of `basis` is a set of checks, followed by the set of chosen columns that sum to it.
    `row_of` gives the row whose first check is the given one. The elimination stops as soon as
    the syndrome lies in the span, which changes no solution.
    """
    num_checks = len(lit)
    half = num_checks // 64 + 1
    basis, rest = np.empty((num_checks + 1, 2 * half), np.uint64), np.empty(2 * half, np.uint64)
    row_of, chosen = np.empty(num_checks, np.int64), np.empty(num_checks + 1, np.int64)
    for bit in range(len(result)):
        result[bit] &= ~lanes
    for lane in range(64):
        flag = _ONE << np.uint64(lane)
        if not lanes & flag:
            continue
        rest[:], row_of[:], rank = 0, _NONE, 0
        for check in range(num_checks):
            if lit[check] & flag:
                _flip(rest, check)
        for bit in _rising_order(totals[:, lane].astype(np.int64)):
            if not here[bit] & flag:
                continue
            row = basis[rank]
            row[:] = 0
            for entry in range(columns.starts[bit], columns.starts[bit + 1]):
                _flip(row, np.int64(columns.indices[entry]))
            _flip(row, 64 * half + rank)
            first = _reduce(row, basis, row_of, rank)
            if first == _NONE:
                continue
            row_of[first], chosen[rank] = rank, bit
            rank += 1
            if _reduce(rest, basis, row_of, rank) == _NONE:
                break
        for place in range(rank):
            if rest[half + (place >> 6)] >> np.uint64(place & 63) & _ONE:
                result[chosen[place]] |= flag


@inlined
def _flip(row: Words, place: int | np.int64) -> None:
    row[place >> 6] ^= _ONE << np.uint64(place & 63)


@inlined
def _reduce(row: Words, basis: Words, row_of: _Numbers, rank: int) -> int:
    """Cancel the row's first check for as long as the basis can. Return the one that is left."""
    half = len(row) // 2
    for word in range(half):
        while row[word]:
            first = 64 * word + np.int64(simd.first_lane(row[word]))
            if row_of[first] == _NONE:
                return int(first)
            for later in range(word, half + (rank >> 6) + 1):
                row[later] ^= basis[row_of[first], later]
    return _NONE


@compiled
def _rising_order(values: _Numbers) -> _Numbers:
    """The places of the values from the least, with ties in order of place."""
    least, most = values.min(), values.max()
    if np.uint64(most) - np.uint64(least) > np.uint64(_VALUES_PER_BIT * len(values)):
        return np.argsort(values, kind="mergesort")
    next_place, order = np.zeros(most - least + 2, np.int64), np.empty(len(values), np.int64)
    for value in values:
        next_place[value - least + 1] += 1
    for offset in range(most - least):
        next_place[offset + 1] += next_place[offset]
    for place in range(len(values)):
        order[next_place[values[place] - least]] = place
        next_place[values[place] - least] += 1
    return order
