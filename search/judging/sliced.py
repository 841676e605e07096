"""Judging a bit-sliced kernel, 512 errors per instruction."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...codes import Code, InternalError
from ...decoders import Outcome
from ...decoders.forms.kernels import SlicedKernel, Words
from ...logic import simd
from ...logic.jit import compiled, inlined
from ...logic.sliced import LANES, unslice_mask
from .backend import Backend
from .batch import Errors, Judged
from .columns import columns

_Indices = NDArray[np.uint32]
_CACHE_BYTES = 2**20
"""A batch of errors, syndromes and corrections should fit in a core's second-level cache."""
_LOGICAL, _UNMATCHED = int(Outcome.LOGICAL), int(Outcome.UNMATCHED)


class SlicedBackend(Backend):
    """Holds each fault and check as a vector with one bit for each error of a block.

    A kernel may have several efforts, such as a few iterations and then all. Only the errors that
    one effort leaves open go on to the next.
    """

    def __init__(self, code: Code, kernel: SlicedKernel):
        self._kernel = kernel
        self._flips, self._syndromes = simd.Scratch(code.num_faults), simd.Scratch(code.num_checks)
        checks, logicals = columns(code)
        self._checks = checks.transposed(code.num_checks)[:2]
        self._logicals = logicals.transposed(code.num_logicals)[:2]
        block_bytes = 64 * (2 * code.num_faults + code.num_checks)
        self.batch = LANES * min(
            64, max(8 if block_bytes < _CACHE_BYTES else 1, _CACHE_BYTES // block_bytes)
        )
        self.batch = max(self.batch, LANES * kernel.fewest_blocks)

    def _sliced(self, errors: Errors) -> tuple[Words, Words]:
        """The errors and their syndromes."""
        blocks = -(-len(errors) // LANES)
        flips, syndromes = self._flips(blocks), self._syndromes(blocks)
        _load(*self._checks, errors.indices, errors.values, flips, syndromes)
        return flips, syndromes

    def judge(self, errors: Errors, effort: int = 0) -> Judged:
        if not len(errors):
            return Judged(np.zeros(0, np.uint8))
        residues, syndromes = self._sliced(errors)
        corrections, still_open = self._kernel.decode(syndromes, effort)
        if corrections.shape != residues.shape:
            raise InternalError(f"a kernel returned the shape {corrections.shape}.")
        outcomes = _outcomes(*self._checks, *self._logicals, residues, corrections)[: len(errors)]
        if still_open is None:
            return Judged(outcomes)
        flags = unslice_mask(still_open, len(errors))
        if effort + 1 == self._kernel.efforts:
            return Judged(outcomes, {self._kernel.event: flags})
        rows = np.flatnonzero(flags)
        if not len(rows):
            return Judged(outcomes)
        later = self.judge(errors.take(rows), effort + 1)
        outcomes[rows] = later.outcomes
        for happened in later.events.values():
            flags[rows] = happened
        return Judged(outcomes, dict.fromkeys(later.events, flags))

    def asymmetric(self, errors: Errors) -> NDArray[np.bool_]:
        return unslice_mask(self._kernel.asymmetric(self._sliced(errors)[1]), len(errors))


@inlined
def _row_sum(starts: _Indices, places: _Indices, row: int, vectors: Words, block: int) -> Any:
    """One row of a sparse matrix times a block of vectors."""
    total = simd.splat(simd.load8(vectors, 0), 0)
    for entry in range(starts[row], starts[row + 1]):
        total = simd.bit_xor(total, simd.load8(vectors, block * vectors.shape[1] + places[entry]))
    return total


@compiled
def _load(
    starts: _Indices,
    places: _Indices,
    indices: NDArray[np.int32],
    values: NDArray[np.int16],
    flips: Words,
    syndromes: Words,
) -> None:
    """Write the errors into `flips`, bit-sliced, and their syndromes into `syndromes`."""
    height = syndromes.shape[1]
    for block in range(len(flips)):
        words = flips[block].ravel()
        words[:] = 0
        # Neighbouring errors share most faults, so a run of them is gathered before it is stored.
        for first in range(block * LANES, min(len(indices), (block + 1) * LANES), 64):
            word, lanes = np.uint64((first >> 6) & 7), min(64, len(indices) - first)
            for place in range(indices.shape[1]):
                fault, run = np.uint64(indices[first, place]), np.uint64(0)
                for lane in range(lanes):
                    row = np.uint64(first + lane)
                    if np.uint64(indices[row, place]) != fault:
                        words[np.uint64(8) * fault + word] ^= run
                        fault, run = np.uint64(indices[row, place]), np.uint64(0)
                    run |= np.uint64(values[row, place]) << np.uint64(lane)
                words[np.uint64(8) * fault + word] ^= run
        for check in range(height):
            simd.store(
                syndromes, block * height + check, _row_sum(starts, places, check, flips, block)
            )


@compiled
def _outcomes(
    check_starts: _Indices,
    check_places: _Indices,
    logical_starts: _Indices,
    logical_places: _Indices,
    residues: Words,
    corrections: Words,
) -> NDArray[np.uint8]:
    """The outcome of each error. `residues` holds the errors, and the corrections are added."""
    outcomes, masks = np.empty(len(residues) * LANES, np.uint8), np.empty((2, 8), np.uint64)
    width, corrected = residues.shape[1], simd.splat(simd.load64(outcomes, 0), 0)
    for block in range(len(residues)):
        for row in range(block * width, (block + 1) * width):
            simd.store(
                residues, row, simd.bit_xor(simd.load8(residues, row), simd.load8(corrections, row))
            )
        unmatched = flipped = simd.splat(simd.load8(residues, 0), 0)
        for row in range(len(check_starts) - 1):
            unmatched = simd.bit_or(
                unmatched, _row_sum(check_starts, check_places, row, residues, block)
            )
        for row in range(len(logical_starts) - 1):
            flipped = simd.bit_or(
                flipped, _row_sum(logical_starts, logical_places, row, residues, block)
            )
        simd.store(masks, 0, unmatched)
        simd.store(masks, 1, flipped)
        for word in range(8):
            kinds = simd.select(masks[1, word], simd.splat(corrected, _LOGICAL), corrected)
            kinds = simd.select(masks[0, word], simd.splat(corrected, _UNMATCHED), kinds)
            simd.store(outcomes, 8 * block + word, kinds)
    return outcomes
