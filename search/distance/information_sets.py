"""Light logical operators by chance: Prange's information-set search, over a prime field.

Eliminate the faults in a random order. Each fault that is a sum of earlier ones closes an
undetected error, and the lightest of these that flips a logical is the result of one draw.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ...codes import Vector, vector
from ...codes.algebra import can_reduce, free_columns, row_reduce
from ...codes.compressed import CompressedRows
from ...logic.jit import inlined
from .problem import Indices, Keys, column_keys

if TYPE_CHECKING:
    from scipy.sparse import csc_matrix, spmatrix

MAX_BINARY_CHECKS = 2**14
"""Binary elimination holds a square of bits with this side: 32 MiB."""

_NOISE = (0.5, 4.0)
"""The range of a draw's noise, in checks. It goes from only breaking ties between faults to
outweighing the three or four checks that a typical fault trips."""

_Order = NDArray[np.intp]


def information_sets(
    checks: spmatrix, logicals: spmatrix, modulus: int, rng: np.random.Generator, patience: int = 0
) -> Iterator[Vector]:
    """An operator from each of endless draws. There are none if elimination is out of reach.

    A run starts with an order that prefers faults of few checks. Its later draws prefer faults
    among the checks of its best operator, since a lighter one is likeliest there. The run ends
    after `patience` draws with nothing lighter, so with 0 all draws are independent.
    """
    checks, logicals = checks.tocsc(), logicals.tocsc()
    num_checks, num_faults = checks.shape
    lightest: Callable[[_Order], Vector]
    if modulus == 2 and num_checks <= MAX_BINARY_CHECKS:
        lightest = partial(
            _lightest_binary, CompressedRows.from_scipy(checks), column_keys(logicals), num_checks
        )
    elif can_reduce(num_checks, num_faults, modulus):
        lightest = partial(_lightest_modular, checks, logicals.astype(np.int64), modulus)
    else:
        return
    trips = (checks.T != 0).astype(np.float64)
    while True:
        untouched, best, stale = np.ones(num_checks), math.inf, -1
        outside = trips @ untouched
        while stale < patience:
            order = np.argsort(outside + rng.uniform(*_NOISE) * rng.random(num_faults))
            if not (operator := lightest(order)):
                return
            yield operator
            stale = 0 if len(operator) < best else stale + 1
            if patience and len(operator) <= best:
                untouched[:] = 1
                for fault in operator:
                    untouched[checks.indices[checks.indptr[fault] : checks.indptr[fault + 1]]] = 0
                best, outside = len(operator), trips @ untouched


def _lightest_modular(checks: csc_matrix, logicals: csc_matrix, q: int, order: _Order) -> Vector:
    reduced, pivots = row_reduce(checks[:, order], q)
    free = free_columns(len(order), pivots)
    sums, basis = reduced[:, free], order[pivots]
    classes = logicals[:, order[free]].toarray() - logicals[:, basis] @ sums
    flipping = np.flatnonzero((classes % q).any(axis=0))
    if not len(flipping):
        return {}
    column = flipping[np.count_nonzero(sums[:, flipping], axis=0).argmin()]
    entries = zip(basis.tolist(), sums[:, column].tolist(), strict=True)
    return vector([(int(order[free[column]]), -1), *entries], q)


def _lightest_binary(checks_of: CompressedRows, classes: Keys, size: int, order: _Order) -> Vector:
    rows, row_classes = np.zeros((size + 2, size // 64 + 1), np.uint64), np.zeros(size, np.uint64)
    pivots, operator = np.empty(size, np.uint32), np.empty(size + 1, np.uint32)
    weight = _eliminate(checks_of, classes, order, rows, row_classes, pivots, operator)
    return dict.fromkeys(sorted(operator[:weight].tolist()), 1)


@inlined
def _ones(word: np.uint64) -> int:
    """The number of set bits. LLVM knows this loop, and makes one instruction of it."""
    count = 0
    while word:
        word &= word - np.uint64(1)
        count += 1
    return count


@inlined
def _eliminate(
    checks_of: CompressedRows,
    classes: Keys,
    order: _Order,
    rows: Keys,
    row_classes: Keys,
    pivots: Indices,
    operator: Indices,
) -> int:
    """Gaussian elimination over GF(2) that keeps only the inverse of the basis, as packed bits.

    The basis starts as one unit vector for each check, and each independent fault replaces one.
    `rows[c]` expresses check c in the basis, where bit p stands for the fault `pivots[p]` once
    that has come in. `row_classes[c]` is the hash of that sum's logical class. The last two rows
    are scratch: the fault at hand in the basis, and the bits that stand for faults.

    Returns:
        The weight of the lightest operator that some fault closes, or 0. It is left in `operator`.
    """
    size, words, one = len(pivots), rows.shape[1], np.uint64(1)
    total, chosen, best = rows[size], rows[size + 1], 0
    for check in range(size):
        rows[check, check // 64] = one << np.uint64(check % 64)
    for fault in order:
        total[:] = 0
        flips = classes[fault]
        for check in checks_of.indices[checks_of.starts[fault] : checks_of.starts[fault + 1]]:
            flips ^= row_classes[check]
            for word in range(words):
                total[word] ^= rows[check, word]
        place = 0
        while place < words and not total[place] & ~chosen[place]:
            place += 1
        if place < words:
            free = total[place] & ~chosen[place]
            bit = free & ~(free - one)
            pivots[64 * place + _ones(bit - one)] = fault
            chosen[place] |= bit
            total[place] ^= bit
            for check in range(size):
                if rows[check, place] & bit:
                    row_classes[check] ^= flips
                    for word in range(words):
                        rows[check, word] ^= total[word]
        elif flips:
            weight = 1
            for word in range(words):
                weight += _ones(total[word])
            if best == 0 or weight < best:
                operator[0], best = fault, 1
                for check in range(size):
                    if total[check // 64] >> np.uint64(check % 64) & one:
                        operator[best] = pivots[check]
                        best += 1
    return best
