"""Light logical operators over any prime field, by elimination in random order."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from ...codes import Code, Vector, vector
from ...codes.algebra import free_columns, row_reduce

QUICK_CELLS = 2**23
"""The size of check matrix up to which an elimination is cheap beside a graph search."""

_PER_SET = 4
_MOST_SETS, _MOST_CELLS = 100, 16 * QUICK_CELLS


def information_sets(code: Code, rng: np.random.Generator) -> Iterator[Vector]:
    """Row-reduce with the columns in random order. Each column without a pivot then closes one
    undetected error, and these span them all. Yield the lightest few that flip a logical."""
    q, checks = code.modulus, code.checks.tocsc()
    logicals = code.logicals.astype(np.int64).tocsc()
    while True:
        order = rng.permutation(code.num_faults)
        reduced, pivots = row_reduce(checks[:, order], q)
        free = free_columns(code.num_faults, pivots)
        sums, basis = reduced[:, free], order[pivots]
        ranked, chosen = np.argsort(np.count_nonzero(sums, axis=0), kind="stable"), list[int]()
        for start in range(0, len(ranked), 256):
            part = ranked[start : start + 256]
            classes = logicals[:, order[free[part]]].toarray() - logicals[:, basis] @ sums[:, part]
            chosen += part[(classes % q).any(axis=0)].tolist()
            if len(chosen) >= _PER_SET:
                break
        if not chosen:
            return
        for column in chosen[:_PER_SET]:
            rows = np.flatnonzero(sums[:, column])
            entries = zip(basis[rows].tolist(), sums[rows, column].tolist(), strict=True)
            yield vector([(int(order[free[column]]), -1), *entries], q)


def a_few_logicals(code: Code, rng: np.random.Generator) -> Iterator[Vector]:
    """What a second or so of `information_sets` gives. It is empty only if there are none."""
    cells = max(1, code.num_checks * code.num_faults)
    sets = 1 + min(code.num_faults, _MOST_SETS, _MOST_CELLS // cells)
    return islice(information_sets(code, rng), _PER_SET * sets)
