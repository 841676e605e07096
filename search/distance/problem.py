"""The matrices whose undetected errors are sought, in the forms that the searches read."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ...codes import Code
from ...codes.algebra import can_reduce, rank
from ...codes.matrix import MatrixCode
from ..symmetry.permutations import distinct

if TYPE_CHECKING:
    from scipy.sparse import csc_matrix

Keys = NDArray[np.uint64]
Indices = NDArray[np.uint32]

Operators = NDArray[np.uint32]
"""Sets of faults of one size, a row each."""

MAX_HELD_FAULTS = 2**25
"""The most entries in one list of operators: 128 MiB."""


class TooManyOperatorsError(Exception):
    """More operators would have to be held than `MAX_HELD_FAULTS` allows."""


def with_observables_as_checks(code: Code) -> Code:
    """The code with each postselected observable made a check, since flipping one is noticed."""
    from scipy.sparse import vstack

    if not (watched := list(code.postselected_observables)):
        return code
    logicals, others = code.logicals, np.delete(np.arange(code.num_logicals), watched)
    checks = vstack([code.checks, logicals[watched]], "csr")
    return MatrixCode(code.name, checks, logicals[others], None, code.modulus, code.priors)


def has_no_operator(checks: Any, logicals: Any, modulus: int) -> bool:
    """Whether ranks show that every logical is a sum of checks. False if they are out of reach."""
    from scipy.sparse import vstack

    both = vstack([checks, logicals])
    if not can_reduce(both.shape[0], both.shape[1], modulus):
        return False
    return rank(both, modulus) == rank(checks, modulus)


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


def gathered(pieces: Iterable[Operators], weight: int) -> Operators:
    """All the rows in rising order, once each.

    Raises:
        TooManyOperatorsError: They do not fit in memory.
    """
    held, size = [no_operators(weight)], 0
    for piece in pieces:
        held.append(piece)
        size += piece.size
        if size > MAX_HELD_FAULTS:
            raise TooManyOperatorsError
    return distinct(np.concatenate(held))


class Problem:
    """Which checks and which logicals each fault of a binary code flips.

    Attributes:
        name: What progress reports call it.
        effects: The checks above the logicals, with one column for each fault.
    """

    def __init__(self, name: str, effects: csc_matrix, num_checks: int):
        effects.sum_duplicates()  # the search takes each stored entry for a 1
        effects.data %= 2
        effects.eliminate_zeros()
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

    def rules_out(self, weight: int) -> bool:
        """Whether parity or distinct syndromes show that no error of this weight is undetected."""
        return (weight < 3 and self.has_distinct_syndromes) or (
            weight % 2 == 1 and self.only_even_weights
        )
