"""The compiled loops of min-sum. Row e of `messages` holds edge e's message in 64 lanes."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...codes.compressed import CompressedRows
from ...logic import simd
from ...logic.jit import compiled, inlined
from ..forms.kernels import Words
from .elimination import solve_lanes

_Indices = NDArray[np.uint32]
_Lanes = NDArray[Any]


@compiled
def decode_words(
    starts: _Indices,
    bits: _Indices,
    rounds: NDArray[np.int64],
    messages: _Lanes,
    totals: _Lanes,
    syndromes: Words,
    present: Words | None,
    flips: Words,
    unmet: Words,
    columns: CompressedRows | None,
) -> None:
    """Fill `flips` with the estimates, and flag in `unmet` those that miss their syndrome.

    With the graph's `columns`, OSD replaces those estimates. Passing None for that or for `present`
    makes numba compile a version without the part.
    """
    num_checks, num_bits = len(starts) - 1, totals.shape[1]
    lit = np.empty(num_checks, np.uint64)
    here = np.full(num_bits, ~np.uint64(0))
    estimate, result = np.empty(num_bits, np.uint64), np.empty(num_bits, np.uint64)
    live_starts, live_bits = starts.copy(), bits.copy()
    old, new = totals[0], totals[1]
    for block in range(len(syndromes)):
        for word in range(8):
            for check in range(num_checks):
                lit[check] = syndromes[block, check, word]
            if present is not None:
                for bit in range(num_bits):
                    here[bit] = present[block, bit, word]
                _keep_present(starts, bits, here, live_starts, live_bits)
                open_lanes = _iterate(
                    live_starts, live_bits, rounds, messages, old, new, lit, here, estimate, result
                )
            else:
                open_lanes = _iterate(
                    starts, bits, rounds, messages, old, new, lit, None, estimate, result
                )
            unmet[block, word] = open_lanes
            if columns is not None:  # noqa: SIM102
                if open_lanes:
                    final = new if len(rounds) & 1 else old
                    solve_lanes(columns, final, lit, here, open_lanes, result)
            for bit in range(num_bits):
                flips[block, bit, word] = result[bit]


@inlined
def _keep_present(
    starts: _Indices, bits: _Indices, here: Words, live_starts: _Indices, live_bits: _Indices
) -> None:
    """Leave out the bits that no lane has."""
    size = np.uint64(0)
    for check in range(len(starts) - 1):
        for edge in range(starts[check], starts[check + 1]):
            live_bits[size] = bits[edge]
            size += np.uint64(here[bits[edge]] != 0)
        live_starts[check + 1] = size


@inlined
def _iterate(
    starts: _Indices,
    bits: _Indices,
    rounds: NDArray[np.int64],
    messages: _Lanes,
    old: _Lanes,
    new: _Lanes,
    lit: Words,
    here: Words | None,
    estimate: Words,
    result: Words,
) -> np.uint64:
    """Flood until every lane has met its syndrome. Return the lanes that never did."""
    zero = simd.splat(simd.load64(messages, 0), 0)
    one, open_lanes = simd.splat(zero, 1), ~np.uint64(0)
    for step in range(len(rounds)):
        prior, factor, infinity = rounds[step, 0], rounds[step, 1], rounds[step, 2]
        for bit in range(len(result)):
            simd.store(new, bit, simd.splat(zero, prior))
        for check in range(len(lit)):
            first, last = np.uint64(starts[check]), np.uint64(starts[check + 1])
            signs = simd.select(lit[check], simd.splat(zero, -1), zero)
            if step == 0:  # every bit has sent 1
                size = simd.splat(zero, factor * (infinity if last - first == 1 else 1))
                for edge in range(first, last):
                    _send(bits, edge, size, signs, 1, messages, new)
            elif last - first == 4:
                _check_of_four(bits, first, signs, factor, infinity, here, messages, old, new)
            elif last > first:
                _check(bits, first, last, signs, factor, infinity, here, messages, old, new)

        for bit in range(len(result)):
            estimate[bit] = simd.less(simd.load64(new, bit), one)
            if here is not None:
                estimate[bit] &= here[bit]
        unmet = unmet_lanes(starts, bits, lit, estimate, open_lanes)
        settled = open_lanes if step + 1 == len(rounds) else open_lanes & ~unmet
        if settled:
            for bit in range(len(result)):
                result[bit] ^= (result[bit] ^ estimate[bit]) & settled
        open_lanes = unmet
        if not open_lanes:
            break
        old, new = new, old
    return open_lanes


@inlined
def unmet_lanes(
    starts: _Indices, bits: _Indices, lit: Words, estimate: Words, lanes: np.uint64
) -> np.uint64:
    """Those of `lanes` in which the estimate has another syndrome."""
    wrong = ~lanes
    for check in range(len(lit)):
        parity, first, last = lit[check], np.uint64(starts[check]), np.uint64(starts[check + 1])
        if last - first == 4:
            for place in range(4):
                parity ^= estimate[bits[first + np.uint64(place)]]
        else:
            for edge in range(first, last):
                parity ^= estimate[bits[edge]]
        wrong |= parity
        if not ~wrong:
            break
    return wrong & lanes


@inlined
def _incoming(
    bits: _Indices, edge: Any, infinity: int, here: Words | None, messages: _Lanes, old: _Lanes
) -> Any:
    """A bit's message to a check: its total, less what that check told it."""
    message = simd.subtract(simd.load64(old, bits[edge]), simd.load64(messages, edge))
    if here is not None:
        return simd.select(here[bits[edge]], message, simd.splat(message, infinity))
    return message


@inlined
def _send(
    bits: _Indices, edge: Any, size: Any, sign: Any, factor: int, messages: _Lanes, new: _Lanes
) -> None:
    zero = simd.splat(size, 0)
    if factor != 1:
        size = simd.multiply(size, simd.splat(size, factor))
    message = simd.select(simd.less(sign, zero), simd.subtract(zero, size), size)
    simd.store(messages, edge, message)
    simd.store(new, bits[edge], simd.add(simd.load64(new, bits[edge]), message))


@inlined
def magnitude(message: Any) -> Any:
    """The absolute value in each lane."""
    return simd.maximum(message, simd.subtract(simd.splat(message, 0), message))


@inlined
def _check(
    bits: _Indices,
    first: Any,
    last: Any,
    signs: Any,
    factor: int,
    infinity: int,
    here: Words | None,
    messages: _Lanes,
    old: _Lanes,
    new: _Lanes,
) -> None:
    least = second = simd.splat(signs, infinity)
    for edge in range(first, last):
        incoming = _incoming(bits, edge, infinity, here, messages, old)
        simd.store(messages, edge, incoming)
        second = simd.minimum(second, simd.maximum(least, magnitude(incoming)))
        least = simd.minimum(least, magnitude(incoming))
        signs = simd.bit_xor(signs, incoming)
    both = simd.bit_xor(least, second)
    for edge in range(first, last):
        incoming = simd.load64(messages, edge)
        # The minimum here is `least` for the least input and `second` for the rest.
        size = simd.bit_xor(both, simd.minimum(magnitude(incoming), second))
        _send(bits, edge, size, simd.bit_xor(signs, incoming), factor, messages, new)


@inlined
def _check_of_four(
    bits: _Indices,
    first: Any,
    signs: Any,
    factor: int,
    infinity: int,
    here: Words | None,
    messages: _Lanes,
    old: _Lanes,
    new: _Lanes,
) -> None:
    """The same for the checks of surface codes, with everything held in registers."""
    second, third, fourth = first + np.uint64(1), first + np.uint64(2), first + np.uint64(3)
    a = _incoming(bits, first, infinity, here, messages, old)
    b = _incoming(bits, second, infinity, here, messages, old)
    c = _incoming(bits, third, infinity, here, messages, old)
    d = _incoming(bits, fourth, infinity, here, messages, old)
    signs = simd.bit_xor(simd.bit_xor(simd.bit_xor(signs, a), b), simd.bit_xor(c, d))
    ab, cd = simd.minimum(magnitude(a), magnitude(b)), simd.minimum(magnitude(c), magnitude(d))
    _send(
        bits, first, simd.minimum(magnitude(b), cd), simd.bit_xor(signs, a), factor, messages, new
    )
    _send(
        bits, second, simd.minimum(magnitude(a), cd), simd.bit_xor(signs, b), factor, messages, new
    )
    _send(
        bits, third, simd.minimum(magnitude(d), ab), simd.bit_xor(signs, c), factor, messages, new
    )
    _send(
        bits, fourth, simd.minimum(magnitude(c), ab), simd.bit_xor(signs, d), factor, messages, new
    )
