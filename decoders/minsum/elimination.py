"""Compiled OSD of order 0, for the lanes in which min-sum did not converge."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...logic.jit import compiled
from ..forms.kernels import Words


@compiled
def solve_lanes(
    starts: NDArray[np.uint32],
    bits: NDArray[np.uint32],
    totals: NDArray[Any],
    lit: Words,
    here: Words,
    lanes: np.uint64,
    result: Words,
) -> None:
    """Overwrite `result` in each of `lanes`. All the word arrays hold one lane per bit.

    A row of `basis` is a set of checks, followed by the set of chosen columns that sum to it. The
    elimination stops as soon as the syndrome lies in the span, which changes no solution.
    """
    one, num_checks = np.uint64(1), len(lit)
    half = num_checks // 64 + 1
    columns = np.zeros((len(totals), half), np.uint64)
    for check in range(num_checks):
        for edge in range(starts[check], starts[check + 1]):
            columns[bits[edge], check >> 6] |= one << np.uint64(check & 63)
    basis = np.empty((num_checks + 1, 2 * half), np.uint64)
    pivots, chosen = np.empty(num_checks + 1, np.uint64), np.empty(num_checks + 1, np.int64)
    pivot_words, rest = np.empty(num_checks + 1, np.int64), np.empty(2 * half, np.uint64)
    for lane in range(64):
        flag = one << np.uint64(lane)
        if not lanes & flag:
            continue
        rest[:] = 0
        for check in range(num_checks):
            if lit[check] & flag:
                rest[check >> 6] |= one << np.uint64(check & 63)
        rank = 0
        for bit in np.argsort(totals[:, lane].astype(np.int64), kind="mergesort"):
            if not here[bit] & flag:
                continue
            for word in range(half):
                basis[rank, word], basis[rank, half + word] = columns[bit, word], 0
            basis[rank, half + (rank >> 6)] = one << np.uint64(rank & 63)
            for row in range(rank):
                if basis[rank, pivot_words[row]] & pivots[row]:
                    for word in range(2 * half):
                        basis[rank, word] ^= basis[row, word]
            first = 0
            while first < half and not basis[rank, first]:
                first += 1
            if first == half:
                continue
            pivot_words[rank], chosen[rank] = first, bit
            pivots[rank] = basis[rank, first] & (~basis[rank, first] + one)
            if rest[first] & pivots[rank]:
                for word in range(2 * half):
                    rest[word] ^= basis[rank, word]
            rank += 1
            unexplained = np.uint64(0)
            for word in range(half):
                unexplained |= rest[word]
            if not unexplained:
                break
        for bit in range(len(result)):
            result[bit] &= ~flag
        for row in range(rank):
            if rest[half + (row >> 6)] >> np.uint64(row & 63) & one:
                result[chosen[row]] |= flag
