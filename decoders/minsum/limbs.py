"""Exact min-sum beyond 64 bits, on 8 syndromes per vector.

`precision` says how numbers are split into limbs. A limb is a signed 64-bit word with room to
spare, so that messages are scaled, negated and added limb by limb. Only comparisons need carries.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...codes.compressed import CompressedRows
from ...logic import simd
from ...logic.jit import compiled, inlined
from ..forms.kernels import Words
from .elimination import solve_lanes
from .flooding import unmet_lanes
from .precision import EXACT, ROUNDED, LimbTables, limb_tables
from .schedule import MinSumOptions, TannerGraph

LANES = 8
"""One vector of 64-bit words fills a cache line."""

_ALL_LANES = np.uint64(2**LANES - 1)
_SIZE, _LEAST, _SECOND = range(3)

_Indices = NDArray[np.uint32]
_Limbs = NDArray[np.int64]


class LimbFlooding:
    """The tables and the working memory for one graph."""

    def __init__(self, graph: TannerGraph, options: MinSumOptions):
        self._tables = limb_tables(graph, options)
        most = int(self._tables.counts[-1])
        self._starts, self._bits = graph.arrays()
        # Limbs come first, so that the memory of those never reached is never touched.
        self._messages = simd.aligned_zeros((most, len(self._bits), LANES), np.int64)
        self._totals = simd.aligned_zeros((2, most, graph.num_bits, LANES), np.int64)
        self._sizes = simd.aligned_zeros((most, 3, LANES), np.int64)

    def decode(
        self,
        syndromes: Words,
        present: Words | None,
        flips: Words,
        unmet: Words,
        columns: CompressedRows | None,
    ) -> None:
        """Fill `flips` and `unmet`, as `flooding.decode_words` does."""
        everywhere = np.full(flips.shape, ~np.uint64(0)) if present is None else present
        _decode_words(
            self._starts, self._bits, self._tables, self._messages, self._totals, self._sizes,
            syndromes, everywhere, flips, unmet, columns,
        )  # fmt: skip


@compiled
def _decode_words(
    starts: _Indices, bits: _Indices, tables: LimbTables, messages: _Limbs, totals: _Limbs,
    sizes: _Limbs, syndromes: Words, present: Words, flips: Words, unmet: Words,
    columns: CompressedRows | None,
) -> None:  # fmt: skip
    num_checks, num_bits = len(starts) - 1, totals.shape[2]
    lit, signs = np.empty(num_checks, np.uint64), np.empty(len(bits), np.uint64)
    here, estimate = np.empty(num_bits, np.uint64), np.empty(num_bits, np.uint64)
    result = np.zeros(num_bits, np.uint64)
    first_attempt = ROUNDED if columns is None else EXACT  # OSD sorts the totals, ties included
    for block in range(len(syndromes)):
        for word in range(8):
            unmet[block, word] = 0
            for bit in range(num_bits):
                flips[block, bit, word] = 0
            for first in range(0, 64, LANES):
                shift, anything = np.uint64(first), np.uint64(0)
                for check in range(num_checks):
                    lit[check] = syndromes[block, check, word] >> shift & _ALL_LANES
                    anything |= lit[check]
                if not anything:
                    continue
                for bit in range(num_bits):
                    here[bit] = present[block, bit, word] >> shift & _ALL_LANES
                for attempt in range(first_attempt, EXACT + 1):
                    open_lanes, sure = _iterate(
                        starts, bits, tables, attempt, messages, totals[0], totals[1], sizes, signs,
                        lit, here, estimate, result,
                    )  # fmt: skip
                    if sure:
                        break
                if columns is not None:  # noqa: SIM102
                    if open_lanes:
                        ranks = _ranks(totals[len(tables.counts) & 1], tables.width, open_lanes)
                        solve_lanes(columns, ranks, lit, here, open_lanes, result)
                unmet[block, word] |= open_lanes << shift
                for bit in range(num_bits):
                    flips[block, bit, word] |= result[bit] << shift


@inlined
def _iterate(
    starts: _Indices, bits: _Indices, tables: LimbTables, attempt: int, messages: _Limbs,
    old: _Limbs, new: _Limbs, sizes: _Limbs, signs: Words, lit: Words, here: Words,
    estimate: Words, result: Words,
) -> tuple[np.uint64, bool]:  # fmt: skip
    """Flood until every lane has met its syndrome. Return those that never did, and True.

    Give up with False if the dropped limbs could change a decision.
    """
    zero, num_bits, num_edges = simd.splat(simd.load8(sizes, 0), 0), len(result), len(bits)
    width, open_lanes, count = simd.splat(zero, tables.width), _ALL_LANES, 0
    for step in range(len(tables.counts)):
        low = tables.lows[attempt, step]
        while count < tables.counts[step]:
            for edge in range(num_edges):
                simd.store(messages, count * num_edges + edge, zero)
            for bit in range(num_bits):  # every total starts at 1
                simd.store(old, count * num_bits + bit, simd.splat(zero, 1 if count == 0 else 0))
            count += 1
        for limb in range(low, count):
            prior = simd.splat(zero, tables.priors[step, limb])
            for bit in range(num_bits):
                simd.store(new, limb * num_bits + bit, prior)
        for check in range(len(lit)):
            _check(
                bits, np.int64(starts[check]), np.int64(starts[check + 1]), lit[check], tables,
                step, low, here, messages, old, new, sizes, signs,
            )  # fmt: skip

        for bit in range(num_bits):
            lowest = highest = simd.splat(zero, -1)  # a number is at most 0 if one less is negative
            for limb in range(low, count):
                total = simd.load8(new, limb * num_bits + bit)
                margin = simd.splat(zero, tables.margins[attempt, step, limb])
                lowest = simd.shift_right(simd.add(simd.subtract(total, margin), lowest), width)
                highest = simd.shift_right(simd.add(simd.add(total, margin), highest), width)
            estimate[bit] = simd.less(highest, zero) & here[bit]
            if (simd.less(lowest, zero) & here[bit] ^ estimate[bit]) & open_lanes:
                return open_lanes, False
            result[bit] ^= (result[bit] ^ estimate[bit]) & open_lanes
        open_lanes = unmet_lanes(starts, bits, lit, estimate, open_lanes)
        if not open_lanes:
            break
        old, new = new, old
    return open_lanes, True


@inlined
def _incoming(limb: int, edge: int, bit: Any, messages: _Limbs, old: _Limbs) -> Any:
    """One limb of a bit's message to a check: its total, less what that check told it."""
    total = simd.load8(old, limb * old.shape[1] + bit)
    return simd.subtract(total, simd.load8(messages, limb * messages.shape[1] + edge))


@inlined
def _check(
    bits: _Indices, first: Any, last: Any, odd: np.uint64, tables: LimbTables, step: int,
    low: int, here: Words, messages: _Limbs, old: _Limbs, new: _Limbs, sizes: _Limbs, signs: Words,
) -> None:  # fmt: skip
    """Update one check. `sizes` holds the magnitude at hand and the two least, carries done."""
    zero, count = simd.splat(simd.load8(sizes, 0), 0), tables.counts[step]
    width, digits = simd.splat(zero, tables.width), simd.splat(zero, (1 << tables.width) - 1)
    for limb in range(low, count):
        infinity = simd.splat(zero, tables.infinities[step, limb])
        simd.store(sizes, 3 * limb + _LEAST, infinity)
        simd.store(sizes, 3 * limb + _SECOND, infinity)
    holder = simd.splat(zero, -1)  # the edge that sent the least
    for edge in range(first, last):
        bit, carry = bits[edge], zero
        for limb in range(low, count):
            part = _incoming(limb, edge, bit, messages, old)
            carry = simd.shift_right(simd.add(part, carry), width)
        negative = simd.less(carry, zero) & here[bit]
        signs[edge] = negative
        odd ^= negative

        # A subtraction ends with a borrow exactly when the first number is the smaller.
        carry = against_least = against_second = zero
        for limb in range(low, count):
            part = _incoming(limb, edge, bit, messages, old)
            part = simd.add(simd.select(negative, simd.subtract(zero, part), part), carry)
            size, carry = simd.bit_and(part, digits), simd.shift_right(part, width)
            simd.store(sizes, 3 * limb + _SIZE, size)
            gap = simd.subtract(size, simd.load8(sizes, 3 * limb + _LEAST))
            against_least = simd.shift_right(simd.add(gap, against_least), width)
            gap = simd.subtract(size, simd.load8(sizes, 3 * limb + _SECOND))
            against_second = simd.shift_right(simd.add(gap, against_second), width)
        is_least = simd.less(against_least, zero) & here[bit]
        is_second = simd.less(against_second, zero) & here[bit]
        holder = simd.select(is_least, simd.splat(zero, edge), holder)
        for limb in range(low, count):
            size, least = simd.load8(sizes, 3 * limb + _SIZE), simd.load8(sizes, 3 * limb + _LEAST)
            second = simd.select(is_second, size, simd.load8(sizes, 3 * limb + _SECOND))
            simd.store(sizes, 3 * limb + _SECOND, simd.select(is_least, least, second))
            simd.store(sizes, 3 * limb + _LEAST, simd.select(is_least, size, least))

    factor = simd.splat(zero, tables.factor)
    for limb in range(low, count):
        least = simd.multiply(simd.load8(sizes, 3 * limb + _LEAST), factor)
        second = simd.multiply(simd.load8(sizes, 3 * limb + _SECOND), factor)
        for edge in range(first, last):
            size = simd.select(simd.equal(holder, simd.splat(zero, edge)), second, least)
            message = simd.select(odd ^ signs[edge], simd.subtract(zero, size), size)
            simd.store(messages, limb * messages.shape[1] + edge, message)
            row = limb * new.shape[1] + bits[edge]
            simd.store(new, row, simd.add(simd.load8(new, row), message))


@compiled
def _ranks(totals: _Limbs, width: int, lanes: np.uint64) -> NDArray[np.int64]:
    """In each of `lanes`, each bit's place in the order of totals, and of index on ties."""
    count, num_bits = totals.shape[0], totals.shape[1]
    ranks, keys = np.empty((num_bits, LANES), np.int64), np.empty(num_bits, np.int64)
    for lane in range(LANES):
        if not lanes >> np.uint64(lane) & np.uint64(1):
            continue
        order, carries = np.arange(num_bits), np.zeros(num_bits, np.int64)
        for limb in range(count):  # stable sorts, from the lowest limb to the signed highest
            for place in range(num_bits):
                bit = order[place]
                part = totals[limb, bit, lane] + carries[bit]
                carries[bit] = part >> width
                keys[place] = part if limb + 1 == count else part & ((1 << width) - 1)
            order = order[np.argsort(keys, kind="mergesort")]
        for place in range(num_bits):
            ranks[order[place], lane] = place
    return ranks
