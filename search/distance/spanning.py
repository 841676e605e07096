"""The distance of a binary code that has few undetected errors, by going through them all.

This suits short or dense codes of low rate, whose distance is too high to grow towards.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ...codes import Code, Vector
from ...codes.algebra import nullspace, row_reduce
from ..execution.context import Context
from .method import DistanceMethod

MAX_WORDS = 2**35
"""The most 64-bit words that all undetected errors may fill together: six minutes of work."""

QUICK_CELLS = 2**23
"""The size of matrix up to which an elimination takes a fraction of a second."""

_SECONDS_PER_WORD = 1e-8
"""Measured: NumPy's time to add one word of an error and count its bits."""

_BLOCK_BITS = 12
"""Errors are made 4,096 at a time, which hides NumPy's overhead and stays in the cache."""

Words = NDArray[np.uint64]


class ByNullSpace(DistanceMethod):
    """Lists the null space of the checks as all sums of the rows of a basis.

    Error number k is the sum of the rows that the bits of k choose. The basis begins with the h
    rows that span the harmless errors, so error k flips a logical exactly when k >= 2**h.
    """

    name = "null space"

    def __init__(self, code: Code, context: Context, basis: NDArray[np.uint8]):
        classes = code.logicals @ basis.T % 2
        reduced, pivots = row_reduce(np.hstack([classes.T, basis]))
        harmless = sum(pivot >= code.num_logicals for pivot in pivots)
        rows = np.pad(reduced[::-1, code.num_logicals :], ((0, 0), (0, -code.num_faults % 64)))
        self._rows: Words = np.packbits(rows, axis=1, bitorder="little").view(np.uint64)
        self._first_logical, self._context = 2**harmless, context

    @classmethod
    def within(cls, seconds: float, code: Code, context: Context) -> "ByNullSpace | None":
        """This method, if it would take no longer than about that."""
        words = int(min(MAX_WORDS, seconds / _SECONDS_PER_WORD))
        most = (words // -(-code.num_faults // 64)).bit_length() - 1
        too_wide = code.num_faults - code.num_checks > most
        if too_wide or code.num_faults * max(code.num_faults, code.num_checks) > QUICK_CELLS:
            return None
        basis = nullspace(code.checks).astype(np.uint8)
        return cls(code, context, basis) if len(basis) <= most else None

    def lightest(self) -> Vector | None:
        """A lightest logical operator, or None if there is none."""
        best = (errors[weights.argmin()].copy() for errors, weights in self._blocks())
        error = min(best, key=lambda words: int(np.bitwise_count(words).sum()), default=None)
        return None if error is None else _unpacked(error)

    def operators(self, distance: int) -> Iterator[Vector]:
        for errors, weights in self._blocks():
            yield from map(_unpacked, errors[weights == distance])

    def _blocks(self) -> Iterator[tuple[Words, NDArray[np.int64]]]:
        """All logical operators and their weights, some thousands at a time."""
        low, high = _span(self._rows[:_BLOCK_BITS]), _span(self._rows[_BLOCK_BITS:])
        for number, offset in enumerate(high):
            self._context.tick()
            errors = low[max(0, self._first_logical - number * len(low)) :] ^ offset
            if len(errors):
                yield errors, np.bitwise_count(errors).sum(axis=1, dtype=np.int64)


def _span(rows: Words) -> Words:
    sums = np.zeros((1, rows.shape[1]), np.uint64)
    for row in rows:
        sums = np.vstack([sums, sums ^ row])
    return sums


def _unpacked(words: Words) -> Vector:
    bits = np.unpackbits(words.view(np.uint8), bitorder="little")
    return dict.fromkeys(np.flatnonzero(bits).tolist(), 1)
