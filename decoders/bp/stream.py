"""Decodes a stream of syndromes by fixed-point belief propagation.

Each of 64 lanes decodes one syndrome, and takes the next from the stream as soon as it is done. So
a slow error holds up no other. A mask has one bit per lane. The syndromes and the corrections are
rows of words, padded to a multiple of 8: bit b of row w belongs to syndrome number 64 w + b.
"""

import numpy as np
from numpy.typing import NDArray

from ...codes.compressed import CompressedRows
from ...logic import simd
from ...logic.jit import compiled, inlined
from ..forms.kernels import Words
from ..minsum.elimination import solve_lanes
from ..minsum.flooding import unmet_lanes
from .iteration import Arithmetic, LaneMemory, LegTable, iterate

_Indices = NDArray[np.uint32]
_NONE, _ONE = np.uint64(0), np.uint64(1)


@compiled
def to_rows(sliced: Words, rows: Words) -> None:
    """Copy from the layout of a `SlicedKernel` to rows of words."""
    for block in range(len(sliced)):
        for word in range(8):
            for entry in range(sliced.shape[1]):
                rows[8 * block + word, entry] = sliced[block, entry, word]


@compiled
def from_rows(rows: Words, wanted: Words, sliced: Words) -> None:
    """Copy back the vectors that `wanted` flags."""
    for block in range(len(sliced)):
        for word in range(8):
            mask = wanted[block, word]
            for entry in range(sliced.shape[1] if mask else 0):
                kept = sliced[block, entry, word] & ~mask
                sliced[block, entry, word] = kept | rows[8 * block + word, entry] & mask


@compiled
def decode_stream(
    starts: _Indices, faults: _Indices, priors: NDArray[np.int64], arithmetic: Arithmetic,
    legs: LegTable, memory: LaneMemory, syndromes: Words, wanted: Words, flips: Words,
    beyond: Words, columns: CompressedRows | None, osd: bool,
) -> None:  # fmt: skip
    """Fill `flips` for the `wanted` syndromes, and flag in `beyond` those that the first leg did
    not finish.

    OSD needs the graph's `columns`. Passing None makes numba compile a version without it.
    """
    side, weights = 0, np.zeros(64, np.int64)
    num_checks, num_faults = len(starts) - 1, len(priors)
    padded_lit, estimate = (
        np.zeros(syndromes.shape[1], np.uint64),
        np.zeros(flips.shape[1], np.uint64),
    )
    lit, everywhere = padded_lit[:num_checks], np.full(num_faults, ~_NONE)
    # For each lane: where its syndrome came from, and how far it has come.
    words, bits = np.zeros(64, np.int64), np.zeros(64, np.uint64)
    leg, deadline = np.zeros(64, np.int64), np.zeros(64, np.int64)
    found, best = np.zeros(64, np.int64), np.zeros(64, np.int64)
    word, waiting, busy, restarted, clock = -1, _NONE, _NONE, _NONE, 0
    while True:
        fresh = _NONE
        while ~busy and (waiting or word + 1 < len(syndromes)):
            if not waiting:
                word += 1
                waiting = wanted[word]
                continue
            lane, bit = simd.first_lane(~busy), simd.first_lane(waiting)
            _copy_bit(syndromes, word, bit, padded_lit, 0, lane)
            words[lane], bits[lane], leg[lane], found[lane] = word, bit, 0, 0
            deadline[lane] = clock + legs.iterations[0]
            waiting ^= _ONE << bit
            fresh |= _ONE << lane
            busy |= _ONE << lane
        if not busy:
            return

        side = iterate(
            starts, faults, priors, arithmetic, legs, lit, fresh, restarted | fresh, memory, side
        )
        _decide(memory, side, num_faults, estimate)
        clock += 1

        unmet = unmet_lanes(starts, faults, lit, estimate, busy)
        deadlines = simd.load64(deadline, 0)
        failed = unmet & simd.equal(deadlines, simd.splat(deadlines, clock))
        if columns is not None:  # noqa: SIM102
            if osd and failed:
                solve_lanes(columns, memory.totals[side], lit, everywhere, failed, estimate)
        ended, restarted = failed | (busy & ~unmet), _NONE
        if ended and legs.solutions > 1:
            _weigh(priors, estimate, weights)
        while ended:
            lane = simd.first_lane(ended)
            flag = _ONE << lane
            ended ^= flag
            keep = found[lane] == 0
            if not failed & flag:
                found[lane] += 1
                keep |= weights[lane] < best[lane]
            if keep:
                best[lane] = weights[lane]
                _copy_bit(estimate, 0, lane, flips, words[lane], bits[lane])
            if found[lane] < legs.solutions:
                beyond[words[lane]] |= _ONE << bits[lane]
            leg[lane] += 1
            if found[lane] == legs.solutions or leg[lane] == len(legs.iterations):
                busy ^= flag
                continue
            restarted |= flag
            deadline[lane] = clock + legs.iterations[leg[lane]]
        _load_strengths(legs, leg, restarted, memory)


@inlined
def _decide(memory: LaneMemory, side: int, num_faults: int, estimate: Words) -> None:
    for fault in range(num_faults):
        total = simd.load64(memory.totals, side * num_faults + fault)
        estimate[fault] = simd.less(total, simd.splat(total, 1))


@inlined
def _copy_bit(
    source: Words, source_row: int, source_bit: np.uint64, target: Words, target_row: int,
    target_bit: np.uint64,
) -> None:  # fmt: skip
    """Copy one bit of every word of a row to another bit of the words of another row."""
    size = source.shape[-1] >> 3
    zero = simd.splat(simd.load8(source, 0), 0)
    read, written = simd.splat(zero, _ONE << source_bit), simd.splat(zero, _ONE << target_bit)
    others = simd.splat(zero, ~(_ONE << target_bit))
    for place in range(size):
        clear = simd.equal(simd.bit_and(simd.load8(source, source_row * size + place), read), zero)
        rest = simd.bit_and(simd.load8(target, target_row * size + place), others)
        words = simd.select(clear, rest, simd.bit_or(rest, written))
        simd.store(target, target_row * size + place, words)


@inlined
def _weigh(priors: NDArray[np.int64], estimate: Words, weights: NDArray[np.int64]) -> None:
    """The sum of the priors of each lane's estimate."""
    total = simd.splat(simd.load64(weights, 0), 0)
    for fault in range(len(priors)):
        total = simd.select(
            estimate[fault], simd.add(total, simd.splat(total, priors[fault])), total
        )
    simd.store(weights, 0, total)


@inlined
def _load_strengths(
    legs: LegTable, leg: NDArray[np.int64], lanes: np.uint64, memory: LaneMemory
) -> None:
    """Give each of `lanes` the strengths of its leg. Those on one leg are served together."""
    numbers = simd.load64(leg, 0)
    while lanes:
        number = leg[simd.first_lane(lanes)]
        alike = lanes & simd.equal(numbers, simd.splat(numbers, number))
        lanes ^= alike
        for fault in range(legs.strengths.shape[1]):
            old = simd.load64(memory.strengths, fault)
            new = simd.splat(old, legs.strengths[number, fault])
            simd.store(memory.strengths, fault, simd.select(alike, new, old))
