"""What makes a pair of permutations a symmetry. Proofs rest on this file, not on the search."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..algebra import overlaps

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

    from ..code import Code

MAX_SPAN_CELLS = 2**30
"""The largest matrix of checks and logicals that is row-reduced: 128 MB of bits."""


@dataclass(frozen=True, eq=False)
class Automorphism:
    """Fault f goes to `faults[f]` and check c to `checks[c]`."""

    faults: NDArray[np.int32]
    checks: NDArray[np.int32]


class AutomorphismTest:
    """Tells whether permutations keep a code's checks, colours and harmless residues.

    A residue is harmless if it trips no check and flips no logical. So the harmless ones are kept
    exactly when each moved logical is a sum of logicals and checks.

    Args:
        checks: A sparse binary matrix with one column for each fault.
        logicals: Likewise, or None to ask about the checks alone.
        colours: One number for each fault. A fault may only go to one of equal colour.
        postselected: Checks that may only go to each other.
        postselected_observables: Logicals whose span with the checks must be kept by itself too.

    Example:
        >>> from qradius.codes import ring
        >>> turn = np.array([1, 2, 3, 0], np.int32)
        >>> AutomorphismTest(ring(4).checks, ring(4).logicals).passes(Automorphism(turn, turn))
        True
        >>> AutomorphismTest(ring(4).checks, colours=[0, 0, 0, 1]).passes(Automorphism(turn, turn))
        False
    """

    def __init__(
        self,
        checks: csr_matrix,
        logicals: csr_matrix | None = None,
        colours: ArrayLike | None = None,
        *,
        postselected: Sequence[int] = (),
        postselected_observables: Sequence[int] = (),
    ):
        self._postselected = np.array(sorted(postselected), np.intp)
        self._postselected_observables = list(postselected_observables)
        self._checks, self._logicals = checks, logicals
        self._num_checks, self._num_faults = checks.shape
        self._colours = np.zeros(self._num_faults) if colours is None else np.asarray(colours)
        self._rows, self._columns = checks.nonzero()
        self._edges = self._sorted_edges(self._rows, self._columns)

    @classmethod
    def of(cls, code: Code, colours: ArrayLike | None = None) -> AutomorphismTest:
        """The test for a binary code, with its postselection."""
        return cls(
            code.checks,
            code.logicals,
            colours,
            postselected=code.postselected,
            postselected_observables=code.postselected_observables,
        )

    def passes(self, candidate: Automorphism) -> bool:
        """Whether `candidate` is shown to be a symmetry."""
        return self.keeps_checks(candidate) and self.keeps_harmless(candidate)

    def keeps_checks(self, candidate: Automorphism) -> bool:
        """Whether `candidate` is a pair of permutations that keeps the checks and the colours."""
        faults, checks = candidate.faults, candidate.checks
        return (
            np.array_equal(np.sort(faults), np.arange(self._num_faults))
            and np.array_equal(np.sort(checks), np.arange(self._num_checks))
            and np.array_equal(self._colours[faults], self._colours)
            and np.array_equal(np.sort(checks[self._postselected]), self._postselected)
            and np.array_equal(
                self._sorted_edges(checks[self._rows], faults[self._columns]), self._edges
            )
        )

    def keeps_harmless(self, candidate: Automorphism) -> bool:
        """Whether a map that keeps the checks also keeps the harmless residues.

        It is False too for a code that is too large to tell.
        """
        if self._logicals is None:
            return True
        if (self._num_checks + self._logicals.shape[0]) * self._num_faults > MAX_SPAN_CELLS:
            return False
        for logicals, span in self._spans:
            if len(span) == self._num_faults:  # as in a classical code, only 0 is harmless
                break
            if any(_remainder(row, span) for row in _bit_rows(logicals, candidate.faults)):
                return False
        return True

    def _sorted_edges(self, rows: NDArray[Any], columns: NDArray[Any]) -> NDArray[np.int64]:
        return np.sort(rows.astype(np.int64) * self._num_faults + columns)

    @cached_property
    def _spans(self) -> list[tuple[csr_matrix, dict[int, int]]]:
        """Any postselected logicals and then all, each with a basis of them and the checks."""
        assert self._logicals is not None
        parts = [self._logicals]
        if self._postselected_observables:
            parts.insert(0, self._logicals[self._postselected_observables])
        return [(logicals, _echelon_basis(self._checks, logicals)) for logicals in parts]


def is_signed_automorphism(code: Code, candidate: Automorphism, signs: NDArray[Any]) -> bool:
    """Whether a map over Z_q keeps the checks, and takes the stabilizers to harmless errors.

    It needs no elimination, and so suits a large code whose `stabilizers` are known.

    Args:
        code: A code of any modulus.
        candidate: Where each fault and each check goes.
        signs: For each fault, 1 or -1: what its value is multiplied by on the way.

    Returns:
        Whether it is a symmetry.

    Example:
        >>> from qradius.codes import ring
        >>> mirror = Automorphism(np.array([2, 1, 0]), np.array([0, 2, 1]))
        >>> [is_signed_automorphism(ring(3, q=5), mirror, np.full(3, sign)) for sign in (1, -1)]
        [False, True]
    """
    from scipy.sparse import csr_matrix

    size, q = code.num_faults, code.modulus
    for images, length in ((candidate.faults, size), (candidate.checks, code.num_checks)):
        if not np.array_equal(np.sort(images), np.arange(length)):
            return False
    move = csr_matrix((signs, candidate.faults, np.arange(size + 1)), (size, size))
    if ((code.checks @ move - code.checks[candidate.checks]).data % q).any():
        return False
    return code.stabilizers is None or not overlaps(code.stabilizers @ move, code.logicals, q).nnz


def _echelon_basis(*matrices: csr_matrix) -> dict[int, int]:
    """A basis of the rows, as integers that are filed under their highest bit."""
    basis: dict[int, int] = {}
    for matrix in matrices:
        for row in _bit_rows(matrix, np.arange(matrix.shape[1])):
            if rest := _remainder(row, basis):
                basis[rest.bit_length()] = rest
    return basis


def _bit_rows(matrix: csr_matrix, images: NDArray[Any]) -> Iterator[int]:
    """Each row as an integer, with the entry of column f at bit `images[f]`."""
    for start, stop in zip(matrix.indptr[:-1], matrix.indptr[1:], strict=True):
        bits = np.zeros(len(images), np.uint8)
        bits[images[matrix.indices[start:stop]]] = matrix.data[start:stop] % 2
        yield int.from_bytes(np.packbits(bits, bitorder="little").tobytes(), "little")


def _remainder(row: int, basis: dict[int, int]) -> int:
    """What is left of a row after elimination: 0 exactly when the basis spans it."""
    while row.bit_length() in basis:
        row ^= basis[row.bit_length()]
    return row
