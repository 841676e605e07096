"""The compiled loops of fixed-point belief propagation.

Each of 64 lanes decodes one syndrome, and takes the next from the stream as soon as it is done. So
a slow error holds up no other. A mask has one bit per lane. The syndromes and the corrections are
rows of words, padded to a multiple of 8: bit b of row w belongs to syndrome number 64 w + b.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...logic import simd
from ...logic.jit import compiled, inlined
from ..forms.kernels import Words
from ..minsum.elimination import solve_lanes
from ..minsum.flooding import magnitude, unmet_lanes

_Indices = NDArray[np.uint32]
_Lanes = NDArray[Any]
_NONE, _ONE = np.uint64(0), np.uint64(1)


class Arithmetic(NamedTuple):
    """A magnitude m loses `(m * multiplier >> shift) + offset`. `remembers`: a gamma is not 0."""

    limit: int
    multiplier: int
    shift: int
    offset: int
    layered: bool
    remembers: bool
    precision: int


class LegTable(NamedTuple):
    """`propagation.Legs` in arrays."""

    iterations: NDArray[np.int64]
    strengths: NDArray[np.int8]
    solutions: int


class LaneMemory(NamedTuple):
    """Rows of 64 lanes: a message for each edge, and the rest for each fault."""

    messages: _Lanes
    totals: _Lanes
    next_totals: _Lanes
    biases: _Lanes
    strengths: _Lanes


@compiled
def decode_stream(
    starts: _Indices, faults: _Indices, priors: NDArray[np.int64], arithmetic: Arithmetic,
    legs: LegTable, memory: LaneMemory, syndromes: Words, flips: Words, beyond: Words,
    osd: bool | None,
) -> None:  # fmt: skip
    """Fill `flips`, and flag in `beyond` the syndromes that the first leg did not finish.

    Both start as zeros. Passing None for `osd` makes numba compile a version without that part.
    """
    messages, old, new, biases, strengths = memory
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
            if not waiting:  # empty syndromes never wait, and keep their empty correction
                word += 1
                for check in range(num_checks):
                    waiting |= syndromes[word, check]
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

        restarted |= fresh
        if arithmetic.remembers:
            _start_with_memory(
                priors, arithmetic, legs, fresh, restarted, old, new, biases, strengths
            )
        else:
            _start(priors, arithmetic.layered, restarted, old, new)
        _update_checks(starts, faults, arithmetic, lit, restarted, messages, old, new)
        if not arithmetic.layered:
            old, new = new, old
        one = simd.splat(simd.load64(old, 0), 1)
        for fault in range(num_faults):
            estimate[fault] = simd.less(simd.load64(old, fault), one)
        clock += 1

        unmet = unmet_lanes(starts, faults, lit, estimate, busy)
        deadlines = simd.load64(deadline, 0)
        failed = unmet & simd.equal(deadlines, simd.splat(deadlines, clock))
        if osd is not None:  # noqa: SIM102
            if osd and failed:
                solve_lanes(starts, faults, old, lit, everywhere, failed, estimate)
        ended, restarted = failed | (busy & ~unmet), _NONE
        while ended:
            lane = simd.first_lane(ended)
            flag = _ONE << lane
            ended ^= flag
            keep = found[lane] == 0
            if not failed & flag:
                found[lane] += 1
                if legs.solutions > 1:
                    weight = _weight(priors, estimate, lane)
                    keep |= weight < best[lane]
                    best[lane] = weight if keep else best[lane]
            if keep:
                _copy_bit(estimate, 0, lane, flips, words[lane], bits[lane])
            if found[lane] < legs.solutions:
                beyond[words[lane]] |= _ONE << bits[lane]
            leg[lane] += 1
            if found[lane] == legs.solutions or leg[lane] == len(legs.iterations):
                busy ^= flag
                continue
            restarted |= flag
            deadline[lane] = clock + legs.iterations[leg[lane]]
            for fault in range(num_faults):
                strengths[fault, lane] = legs.strengths[leg[lane], fault]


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
def _weight(priors: NDArray[np.int64], estimate: Words, lane: np.uint64) -> int:
    weight = 0
    for fault in range(len(priors)):
        weight += priors[fault] * np.int64(estimate[fault] >> lane & _ONE)
    return weight


@inlined
def _start(
    priors: NDArray[np.int64], layered: bool, restarted: np.uint64, old: _Lanes, new: _Lanes
) -> None:
    """Make ready the totals that an iteration reads, and if flooded those that it adds to."""
    for fault in range(len(priors)):
        total = simd.load64(old, fault)
        prior = simd.splat(total, priors[fault])
        simd.store(old, fault, simd.select(restarted, prior, total))
        if not layered:
            simd.store(new, fault, prior)


@inlined
def _start_with_memory(
    priors: NDArray[np.int64], arithmetic: Arithmetic, legs: LegTable, fresh: np.uint64,
    restarted: np.uint64, old: _Lanes, new: _Lanes, biases: _Lanes, strengths: _Lanes,
) -> None:  # fmt: skip
    """As `_start`, with each prior replaced by its bias. A new leg remembers the last totals."""
    wide = simd.widen(simd.load64(old, 0))
    high, low = simd.splat(wide, arithmetic.limit), simd.splat(wide, -arithmetic.limit)
    half = simd.splat(wide, (1 << arithmetic.precision) >> 1)
    places = simd.splat(wide, arithmetic.precision)
    for fault in range(len(priors)):
        total = simd.load64(old, fault)
        prior, wide_prior = simd.splat(total, priors[fault]), simd.splat(wide, priors[fault])
        first = simd.splat(total, legs.strengths[0, fault])
        strength = simd.select(fresh, first, simd.load64(strengths, fault))
        simd.store(strengths, fault, strength)
        gap = simd.subtract(simd.widen(simd.select(fresh, prior, total)), wide_prior)
        pull = simd.shift_right(simd.add(simd.multiply(gap, simd.widen(strength)), half), places)
        bias = simd.narrow(simd.maximum(low, simd.minimum(high, simd.add(wide_prior, pull))))
        if arithmetic.layered:
            moved = simd.add(simd.subtract(total, simd.load64(biases, fault)), bias)
            simd.store(old, fault, simd.select(restarted, bias, moved))
            simd.store(biases, fault, bias)
        else:
            simd.store(old, fault, simd.select(restarted, prior, total))
            simd.store(new, fault, bias)


@inlined
def _scaled(size: Any, arithmetic: Arithmetic) -> Any:
    wide = simd.widen(size)
    product = simd.multiply(wide, simd.splat(wide, arithmetic.multiplier))
    loss = simd.narrow(simd.shift_right(product, simd.splat(wide, arithmetic.shift)))
    rest = simd.subtract(simd.subtract(size, loss), simd.splat(size, arithmetic.offset))
    return simd.maximum(rest, simd.splat(size, 0))


@inlined
def _update_checks(
    starts: _Indices, faults: _Indices, arithmetic: Arithmetic, lit: Words, restarted: np.uint64,
    messages: _Lanes, old: _Lanes, new: _Lanes,
) -> None:  # fmt: skip
    """One iteration. Starting the minima at Q saturates what the checks read."""
    zero = simd.splat(simd.load64(old, 0), 0)
    for check in range(len(lit)):
        first, last = np.uint64(starts[check]), np.uint64(starts[check + 1])
        signs = simd.select(lit[check], simd.splat(zero, -1), zero)
        least = second = simd.splat(zero, arithmetic.limit)
        for edge in range(first, last):
            sent = simd.select(restarted, zero, simd.load64(messages, edge))
            incoming = simd.subtract(simd.load64(old, faults[edge]), sent)
            simd.store(messages, edge, incoming)
            second = simd.minimum(second, simd.maximum(least, magnitude(incoming)))
            least = simd.minimum(least, magnitude(incoming))
            signs = simd.bit_xor(signs, incoming)
        to_others, to_least = _scaled(least, arithmetic), _scaled(second, arithmetic)
        for edge in range(first, last):
            fault, incoming = faults[edge], simd.load64(messages, edge)
            size = simd.select(simd.equal(magnitude(incoming), least), to_least, to_others)
            negative = simd.less(simd.bit_xor(signs, incoming), zero)
            message = simd.select(negative, simd.subtract(zero, size), size)
            simd.store(messages, edge, message)
            if arithmetic.layered:
                simd.store(old, fault, simd.add(incoming, message))
            else:
                simd.store(new, fault, simd.add(simd.load64(new, fault), message))
