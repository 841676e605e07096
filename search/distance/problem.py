"""A binary code's two matrices, in the forms that the connected search reads."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from scipy.sparse import csc_matrix

Keys = NDArray[np.uint64]
Indices = NDArray[np.uint32]

Operators = NDArray[np.uint32]
"""Sets of faults of one size, a row each."""

MAX_HELD_FAULTS = 2**25
"""The most entries in one list of operators: 128 MiB."""


class IndexLists(NamedTuple):
    """List i is `items[starts[i] : starts[i + 1]]`. Unsigned, so numba tests no index's sign."""

    starts: Indices
    items: Indices

    @classmethod
    def of(cls, matrix: Any) -> IndexLists:
        """The columns of a CSC matrix, or the rows of a CSR matrix."""
        return cls(matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32))


class TooManyOperatorsError(Exception):
    """More operators would have to be held than `MAX_HELD_FAULTS` allows."""


def column_keys(matrix: csc_matrix) -> Keys:
    """A hash of each column, such that the hash of a sum of columns is the XOR of their hashes."""
    keys = np.arange(1, matrix.shape[0] + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):  # SplitMix64
        keys = (keys ^ (keys >> np.uint64(shift))) * np.uint64(factor)
    keys ^= keys >> np.uint64(31)
    running = np.bitwise_xor.accumulate(np.append(np.uint64(0), keys[matrix.indices]))
    result: Keys = running[matrix.indptr[1:]] ^ running[matrix.indptr[:-1]]
    return result


def no_operators(weight: int) -> Operators:
    """An empty list of sets of that size."""
    return np.zeros((0, weight), np.uint32)


class Problem:
    """Which checks and which logicals each fault flips.

    Attributes:
        name: What progress reports call it.
        effects: The checks above the logicals, with one column for each fault.
    """

    def __init__(self, name: str, effects: csc_matrix, num_checks: int):
        effects.sort_indices()
        self.name, self.effects, self.num_checks = name, effects, num_checks
        self.num_faults = int(effects.shape[1])
        self.checks, self.logicals = effects[:num_checks], effects[num_checks:]

    @classmethod
    def of(cls, checks: Any, logicals: Any) -> Problem:
        """The problem of a binary code's own matrices."""
        from scipy.sparse import vstack

        return cls("whole", vstack([checks, logicals], "csr").tocsc(), checks.shape[0])

    @cached_property
    def sizes(self) -> NDArray[np.int64]:
        """How many checks each fault trips."""
        return np.asarray(np.diff(self.checks.indptr), np.int64)

    @cached_property
    def syndrome_keys(self) -> Keys:
        """A hash of the checks of each fault."""
        return column_keys(self.checks)

    @cached_property
    def has_distinct_syndromes(self) -> bool:
        """Whether hashes show that neither one fault nor two can go undetected."""
        return len(np.unique(np.append(self.syndrome_keys, np.uint64(0)))) > self.num_faults

    @cached_property
    def only_even_weights(self) -> bool:
        """If every fault trips an odd number of checks, an odd number of them always trips one."""
        return bool((self.sizes % 2 == 1).all())
