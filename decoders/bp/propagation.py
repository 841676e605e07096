"""A fixed-point decoder's options made concrete for one code. All three forms read this."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ...codes import Code
from ..base import DEFAULT_PRIOR
from ..minsum.schedule import TannerGraph

LATER_LEGS = "relay"
"""The event of a decoding that goes on past its first leg."""


@dataclass(frozen=True)
class Legs:
    """The runs of iterations that a decoding may take. Plain belief propagation has one.

    Attributes:
        iterations: The limit of each leg.
        strengths: For each leg and fault, the memory strength gamma in units of 2^-`precision`.
        precision: The binary places of gamma.
        solutions: Decoding stops when this many legs have met the syndrome.
    """

    iterations: tuple[int, ...]
    strengths: NDArray[np.int8]
    precision: int = 0
    solutions: int = 1


@dataclass(frozen=True)
class Propagation:
    """What decides a decoding. `limit` is Q, the largest magnitude of a message or a prior."""

    graph: TannerGraph
    priors: list[int]
    limit: int
    scale: Fraction
    offset: int
    layered: bool
    legs: Legs
    osd: bool

    def saturated(self, value: int) -> int:
        """The value clipped to [-Q, Q]."""
        return max(-self.limit, min(self.limit, value))

    def scaled(self, size: int) -> int:
        """What a check makes of a magnitude."""
        return max(0, size - math.floor((1 - self.scale) * size) - self.offset)

    def sent(self, reply: int) -> int:
        """A check's reply with its magnitude scaled."""
        return -self.scaled(-reply) if reply < 0 else self.scaled(reply)

    def remembered(self, prior: int, total: int, strength: int) -> int:
        """(1 - gamma) L + gamma T, rounded to the nearest integer with halves up, and saturated."""
        unit = 2**self.legs.precision
        return self.saturated(prior + (strength * (total - prior) + unit // 2) // unit)


def nearest(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Each value rounded to a whole number, with halves away from zero."""
    rounded: NDArray[np.float64] = np.sign(values) * np.floor(np.abs(values) + 0.5)
    return rounded


def rounded_ratios(code: Code, resolution: Fraction) -> NDArray[np.float64]:
    """Each fault's prior before saturation. It is infinite where the probability is 0 or 1.

    This formula defines the decoder, to the last bit of a half, so `codes.weights` is not used.
    """
    chances = np.full(code.num_faults, DEFAULT_PRIOR) if code.priors is None else code.priors
    with np.errstate(divide="ignore", over="ignore"):
        return nearest(float(resolution) * np.log((1 - chances) / chances))
