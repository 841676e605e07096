"""How many limbs each iteration of min-sum needs, and how many it can do without.

A number is the sum of its limbs, limb k counting 2^(k * width). Exact values gain the digits of the
scale's denominator in every iteration, but the lowest hardly ever decide a sign. So a first attempt
drops them, and carries a bound on the error that this makes. If some total comes within that bound
of zero, the decoding is done again with every limb.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .schedule import MinSumOptions, Round, TannerGraph

NARROWEST_LIMB = 4
"""With fewer bits to a limb, the reference is about as fast."""

GUARD_BITS = 24
"""The first attempt keeps its error about this many binary places below the prior. A total then
falls within it about once in ten million, so the second attempt is rare."""

ROUNDED, EXACT = range(2)
"""The two attempts."""


class LimbTables(NamedTuple):
    """The constants of every iteration, with the large ones split into limbs.

    Attributes:
        width: The bits that a limb stands for.
        factor: The numerator of the scale.
        counts: By iteration, the number of limbs.
        lows: By attempt and iteration, how many of the lowest are dropped.
        priors: By iteration and limb.
        infinities: Likewise, the stand-ins for infinity.
        margins: By attempt, iteration and limb, a bound on the error of any total.
    """

    width: int
    factor: int
    counts: NDArray[np.int64]
    lows: NDArray[np.int64]
    priors: NDArray[np.int64]
    infinities: NDArray[np.int64]
    margins: NDArray[np.int64]


def limb_bits(graph: TannerGraph, scale: Fraction) -> int:
    """The widest limb for which a prior and all of a bit's scaled messages add up within a word.

    Raises:
        OverflowError: The scale's numerator leaves no room.
    """
    width = 62 - (2 + (graph.degree + 1) * scale.numerator).bit_length()
    if width < NARROWEST_LIMB:
        raise OverflowError(f"the numerator of {scale} does not fit in a limb")
    return width


def limb_tables(graph: TannerGraph, options: MinSumOptions) -> LimbTables:
    """Everything that the compiled loops need to know of the arithmetic."""
    width, factor = limb_bits(graph, options.scale), options.scale.numerator
    rounds = list(graph.rounds(options.scale, options.iterations))
    lows = _droppable(graph.degree, options.scale, rounds, width)
    margins = list(error_bounds(graph.degree, factor, lows, width))
    sizes = [step.largest + margin for step, margin in zip(rounds, margins, strict=True)]
    counts = np.maximum.accumulate([size.bit_length() // width + 1 for size in sizes])

    def split(numbers: list[int]) -> NDArray[np.int64]:
        rest, limbs = np.array(numbers, object), np.empty((len(numbers), counts[-1]), np.int64)
        for limb in range(counts[-1]):
            limbs[:, limb], rest = rest & (2**width - 1), rest >> width
        return limbs

    rounded = split(margins)
    return LimbTables(
        width,
        factor,
        counts,
        np.array([lows, [0] * len(lows)], np.int64),
        split([step.prior for step in rounds]),
        split([step.infinity for step in rounds]),
        np.stack([rounded, np.zeros_like(rounded)]),
    )


def error_bounds(degree: int, factor: int, lows: Sequence[int], width: int) -> Iterator[int]:
    """For each iteration, a bound on the error of a total, as a multiple of the lowest limb kept.

    A check's reply moves no further than the input that moves most, even when a sign changes, since
    the reply then passes through zero. So errors grow only by scaling and adding.
    """
    to_bit = 0
    for low in lows:
        unit = 1 << width * low if low else 0
        # A limb of an incoming message is below (1 + degree * factor) 2^width.
        dropped = 2 * (1 + degree * factor) * unit
        to_bit = factor * (unit + dropped + (degree - 1) * to_bit)
        yield -(-(unit + degree * to_bit) // unit) * unit if unit else 0


def _droppable(degree: int, scale: Fraction, rounds: Sequence[Round], width: int) -> list[int]:
    """How many limbs to drop, never fewer than before. This bears on speed alone."""
    growth = math.log2(max(1.0, (degree - 1) * float(scale)))
    slack = 2 * (2 * degree * scale.numerator).bit_length() + len(rounds).bit_length()
    spare = [
        step.prior.bit_length() - GUARD_BITS - slack - math.ceil(growth * (len(rounds) - number))
        for number, step in enumerate(rounds)
    ]
    return [int(low) for low in np.maximum.accumulate([max(0, bits // width) for bits in spare])]
