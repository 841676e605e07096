"""What makes a pair of permutations a symmetry. Proofs rest on this file, not on the search."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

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
    ):
        self._checks, self._logicals = checks, logicals
        self._num_checks, self._num_faults = checks.shape
        self._colours = np.zeros(self._num_faults) if colours is None else np.asarray(colours)
        self._rows, self._columns = checks.nonzero()
        self._edges = self._sorted_edges(self._rows, self._columns)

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
        if len(self._span) == self._num_faults:  # as in a classical code, only 0 is harmless
            return True
        moved = _bit_rows(self._logicals, candidate.faults)
        return not any(_remainder(row, self._span) for row in moved)

    def _sorted_edges(self, rows: NDArray[Any], columns: NDArray[Any]) -> NDArray[np.int64]:
        return np.sort(rows.astype(np.int64) * self._num_faults + columns)

    @cached_property
    def _span(self) -> dict[int, int]:
        """An echelon basis of the checks and logicals, by each row's highest bit."""
        basis: dict[int, int] = {}
        for matrix in (self._checks, self._logicals):
            for row in _bit_rows(matrix, np.arange(self._num_faults)):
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
