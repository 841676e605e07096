"""Judging a kernel that takes one syndrome per row."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...codes import Code, InternalError
from ...codes.compressed import CompressedRows
from ...decoders import Outcome
from ...decoders.forms.kernels import BatchKernel
from ...logic.jit import compiled, inlined
from .backend import Backend
from .batch import Errors, Judged
from .columns import columns

_BATCH_BYTES = 2**21
"""A batch of syndromes and answers should fit in a core's cache."""
_LOGICAL, _UNMATCHED = int(Outcome.LOGICAL), int(Outcome.UNMATCHED)


class RowBackend(Backend):
    """Turns errors into rows of syndromes, and judges the rows that the kernel answers."""

    def __init__(self, code: Code, kernel: BatchKernel):
        self._code, self._kernel = code, kernel
        self._checks, self._logicals = columns(code)
        self._answer_size = code.num_logicals if kernel.predicts else code.num_faults
        bits = (code.num_checks + self._answer_size) * (1 if kernel.packed else 16)
        self.batch = max(1, min(2**15, 8 * _BATCH_BYTES // max(1, bits)))

    def _width(self, entries: int) -> int:
        return -(-entries // 8) if self._kernel.packed else entries

    def _images(self, matrix: CompressedRows, height: int, errors: Errors) -> NDArray[Any]:
        """The matrix times each error, in the kernel's layout."""
        shape = len(errors), self._width(height)
        if self._kernel.packed:
            rows: NDArray[Any] = np.zeros(shape, np.uint8)
            _flip_columns(matrix, errors.indices, errors.values, rows)
        else:
            rows = np.zeros(shape, np.int16)
            _add_columns(matrix, self._code.modulus, errors.indices, errors.values, rows)
        return rows

    def judge(self, errors: Errors) -> Judged:
        code, kernel = self._code, self._kernel
        answers = kernel.decode(self._images(self._checks, code.num_checks, errors))
        if answers.rows.shape != (len(errors), self._width(self._answer_size)):
            raise InternalError(f"a kernel returned the shape {answers.rows.shape}.")
        if kernel.predicts:
            wrong = answers.rows != self._images(self._logicals, code.num_logicals, errors)
            outcomes = wrong.any(axis=1) * np.uint8(_LOGICAL)
        else:
            corrections = np.ascontiguousarray(
                answers.rows, np.uint8 if kernel.packed else np.int16
            )
            outcomes = _judge_corrections(
                self._checks, self._logicals, code.num_checks, code.num_logicals, code.modulus,
                errors.indices, errors.values, corrections, kernel.packed,
            )  # fmt: skip
        if answers.outcomes is not None:
            outcomes = np.maximum(outcomes, answers.outcomes)
        return Judged(outcomes, answers.events)

    def asymmetric(self, errors: Errors) -> NDArray[np.bool_]:
        return self._kernel.asymmetric(self._images(self._checks, self._code.num_checks, errors))

    def close(self) -> None:
        self._kernel.close()


@compiled
def _flip_columns(
    matrix: CompressedRows,
    indices: NDArray[np.int32],
    values: NDArray[np.int16],
    rows: NDArray[np.uint8],
) -> None:
    starts, places, _ = matrix
    for row in range(len(indices)):
        for place in range(indices.shape[1]):
            fault, value = indices[row, place], values[row, place]
            for entry in range(starts[fault], starts[fault + 1]):
                rows[row, places[entry] >> 3] ^= value << (places[entry] & 7)


@compiled
def _add_columns(
    matrix: CompressedRows, modulus: int, indices: NDArray[np.int32], values: NDArray[np.int16],
    rows: NDArray[np.int16],
) -> None:  # fmt: skip
    starts, places, entries = matrix
    for row in range(len(indices)):
        for place in range(indices.shape[1]):
            fault, value = indices[row, place], values[row, place]
            for entry in range(starts[fault], starts[fault + 1]):
                total = rows[row, places[entry]] + entries[entry] * value
                rows[row, places[entry]] = np.uint32(total) % np.uint32(modulus)


@inlined
def _is_nonzero(
    matrix: CompressedRows, modulus: int, faults: NDArray[np.int64], values: NDArray[np.int64],
    size: int, sums: NDArray[np.int64],
) -> bool:  # fmt: skip
    """Whether the matrix times a sparse vector is non-zero. `sums` is zero before and after."""
    starts, places, entries = matrix
    for term in range(size):
        for entry in range(starts[faults[term]], starts[faults[term] + 1]):
            sums[places[entry]] += entries[entry] * values[term]
    found = False
    for term in range(size):
        for entry in range(starts[faults[term]], starts[faults[term] + 1]):
            total = sums[places[entry]]
            if total:
                found |= total % modulus != 0
                sums[places[entry]] = 0
    return found


@compiled
def _judge_corrections(
    checks: CompressedRows, logicals: CompressedRows, num_checks: int, num_logicals: int,
    modulus: int, indices: NDArray[np.int32], values: NDArray[np.int16],
    corrections: NDArray[Any], packed: bool,
) -> NDArray[np.uint8]:  # fmt: skip
    """The outcome of each error, from its residue: the error minus the correction."""
    num_faults, weight = len(checks.starts) - 1, indices.shape[1]
    faults, amounts = np.empty((2, weight + num_faults), np.int64)
    sums = np.zeros(max(num_checks, num_logicals), np.int64)
    outcomes = np.zeros(len(indices), np.uint8)
    for row in range(len(indices)):
        for place in range(weight):
            faults[place], amounts[place] = indices[row, place], values[row, place]
        size = weight
        for column in range(corrections.shape[1]):
            value = corrections[row, column]
            if value and packed:
                for fault in range(8 * column, min(8 * column + 8, num_faults)):
                    faults[size], amounts[size] = fault, -1
                    size += (value >> (fault & 7)) & 1
            elif value:
                faults[size], amounts[size] = column, -value
                size += 1
        if _is_nonzero(checks, modulus, faults, amounts, size, sums):
            outcomes[row] = _UNMATCHED
        elif _is_nonzero(logicals, modulus, faults, amounts, size, sums):
            outcomes[row] = _LOGICAL
    return outcomes
