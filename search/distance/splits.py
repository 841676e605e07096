"""Faults that are the sum of two others, as a hook error is of two data errors.

Where an operator holds both halves, one fault can replace them. So a search may skip such
operators, and get them afterwards from those that are one fault lighter. The two halves are called
*partners*.
"""

import numpy as np
from numpy.typing import NDArray

from ...codes.compressed import CompressedRows
from ...logic.jit import compiled, inlined
from .problem import Keys, Operators, Problem, column_keys

MAX_LOOKUPS, MAX_SPLITS = 2**26, 2**21
"""Finding the splits may take some seconds and 50 MB. Beyond that the search does without."""


class Splits:
    """Every way to write a fault as the sum of two, or none at all if there are too many to find.

    Attributes:
        partners: For each fault, those with which it adds up to a third.
    """

    def __init__(self, problem: Problem):
        from scipy.sparse import csr_matrix

        size, keys = problem.num_faults, column_keys(problem.effects)
        rows = CompressedRows.from_scipy(problem.effects.tocsr())
        columns, limits = CompressedRows.from_scipy(problem.effects), (MAX_LOOKUPS, MAX_SPLITS)
        whole, left, right = _triples(columns, rows, keys, np.argsort(keys), limits).T
        effects = problem.effects
        wrong = effects[:, whole] + effects[:, left] + effects[:, right]
        wrong.data %= 2
        wrong.eliminate_zeros()
        is_sum = wrong.getnnz(axis=0) == 0  # equal hashes alone might be a collision
        whole, left, right = whole[is_sum], left[is_sum], right[is_sum]
        self._starts = np.searchsorted(whole, np.arange(size + 1))
        self._halves = np.column_stack([left, right]).astype(np.uint32)
        pairs = np.concatenate([left, right]), np.concatenate([right, left])
        self.partners = CompressedRows.from_scipy(
            csr_matrix((np.ones(len(pairs[0]), bool), pairs), (size, size))
        )

    def number(self, operators: Operators) -> int:
        """How many rows `heavier` makes, at most."""
        return int(np.diff(self._starts)[operators].sum())

    def heavier(self, operators: Operators) -> Operators:
        """Each operator with each of its faults split in each way, where both halves are new."""
        faults = operators.ravel()
        ways = np.diff(self._starts)[faults]
        entries = np.repeat(np.arange(len(faults)), ways)
        way = np.arange(len(entries)) - (np.cumsum(ways) - ways)[entries]
        halves = self._halves[self._starts[faults[entries]] + way]
        rows, places = np.divmod(entries, max(1, operators.shape[1]))
        split = np.column_stack([operators[rows], halves[:, 1]])
        split[np.arange(len(split)), places] = halves[:, 0]
        split.sort(axis=1)
        distinct: Operators = split[(split[:, 1:] != split[:, :-1]).all(axis=1)]
        return distinct


@inlined
def _rarest_row(columns: CompressedRows, rows: CompressedRows, fault: int) -> int:
    best, fewest = -1, np.int64(len(columns.starts))
    for entry in range(columns.starts[fault], columns.starts[fault + 1]):
        row = columns.indices[entry]
        length = np.int64(rows.starts[row + 1] - rows.starts[row])
        if length < fewest:
            best, fewest = row, length
    return best


@inlined
def _first_at_least(keys: Keys, order: NDArray[np.intp], key: int) -> int:
    low, high = 0, len(order)
    while low < high:
        middle = (low + high) // 2
        if keys[order[middle]] < key:
            low = middle + 1
        else:
            high = middle
    return low


@compiled
def _triples(
    columns: CompressedRows,
    rows: CompressedRows,
    keys: Keys,
    order: NDArray[np.intp],
    limits: tuple[int, int],
) -> NDArray[np.int64]:
    """A row (c, a, b) wherever the hashes say that fault c is the sum of faults a and b.

    Exactly one of the two flips any given row of c. So a is sought in the row of c that has the
    fewest faults, and b is looked up by its hash.
    """
    most_lookups, most_splits = limits
    found = [np.int64(0) for _ in range(0)]  # an empty list whose type numba can tell
    lookups = 0
    for fault in range(len(keys)):
        row = _rarest_row(columns, rows, fault)
        if row < 0:
            continue
        for entry in range(rows.starts[row], rows.starts[row + 1]):
            lookups += 1
            left = np.int64(rows.indices[entry])
            rest = keys[fault] ^ keys[left]
            place = _first_at_least(keys, order, rest)
            while rest != 0 and place < len(order) and keys[order[place]] == rest:
                found.append(np.int64(fault))
                found.append(left)
                found.append(order[place])
                place += 1
        if lookups > most_lookups or len(found) > 3 * most_splits:
            found.clear()
            break
    return np.array(found).reshape(-1, 3)
