"""One iteration of fixed-point belief propagation, compiled for 64 lanes.

A mask has one bit per lane. `fresh` lanes begin a decoding, and `restarted` ones begin a leg.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...logic import simd
from ...logic.jit import inlined
from ..forms.kernels import Words
from ..minsum.flooding import magnitude

_Indices = NDArray[np.uint32]
_Lanes = NDArray[Any]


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
    """Rows of 64 lanes: a message for each edge, and for each fault the rest, with two totals."""

    messages: _Lanes
    totals: _Lanes
    biases: _Lanes
    strengths: _Lanes


@inlined
def iterate(
    starts: _Indices, faults: _Indices, priors: NDArray[np.int64], arithmetic: Arithmetic,
    legs: LegTable, lit: Words, fresh: np.uint64, restarted: np.uint64, memory: LaneMemory,
    side: int,
) -> int:  # fmt: skip
    """Go on from the totals in `memory.totals[side]`. Return the side that has the new ones."""
    old, new = memory.totals[side], memory.totals[1 - side]
    if arithmetic.remembers:
        _start_with_memory(
            priors, arithmetic, legs, fresh, restarted, old, new, memory.biases, memory.strengths
        )
    else:
        _start(priors, arithmetic.layered, restarted, old, new)
    _update_checks(starts, faults, arithmetic, lit, restarted, memory.messages, old, new)
    return side if arithmetic.layered else 1 - side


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
    if arithmetic.multiplier == 1:  # as for the usual scales, 3/4, 7/8 and 1
        loss = simd.shift_right(size, simd.splat(size, arithmetic.shift))
    else:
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
