"""Exact min-sum arithmetic in integers.

With a normalisation factor a/b, every value of iteration i is a whole multiple of 1/b^i. Holding
it as that multiple makes the prior b^i and turns normalising into multiplying by a.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...codes import Code

OSD = "osd"


class MinSumOptions(NamedTuple):
    """What the reference and the kernel need of a decoder's options."""

    scale: Fraction
    iterations: int
    osd: bool
    """Whether ordered statistics finish a decoding that has not met the syndrome."""


class Round(NamedTuple):
    """The constants of one iteration."""

    prior: int
    factor: int
    certainty: int
    """The minimum of no messages, which a check on a single bit needs. It is at least every real
    message, and where such checks exist it outweighs all that can oppose it."""
    largest: int
    """A bound on the magnitude of every value that the iteration computes."""


@dataclass(frozen=True)
class TannerGraph:
    """A Tanner graph: the bits of each check. `degree` bounds the checks on one bit."""

    rows: Sequence[Sequence[int]]
    num_bits: int

    @classmethod
    def of(cls, code: Code) -> "TannerGraph":
        """The graph of a binary code, with each check's bits in order."""
        return cls(code.faults_by_check(), code.num_faults)

    @cached_property
    def degree(self) -> int:
        counts = [0] * self.num_bits
        for row in self.rows:
            for bit in row:
                counts[bit] += 1
        return max([1, *counts])

    def arrays(self) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
        """`starts` and `bits` for compiled loops: check c has `bits[starts[c]:starts[c + 1]]`."""
        starts = np.cumsum([0, *map(len, self.rows)]).astype(np.uint32)
        return starts, np.array([bit for row in self.rows for bit in row], np.uint32)

    def rounds(self, scale: Fraction) -> Iterator[Round]:
        """The constants of iterations 1, 2, ..., without end."""
        lone = any(len(row) == 1 for row in self.rows)
        prior = to_check = 1
        while True:
            certainty = scale.denominator * self.degree * to_check + 1 if lone else to_check
            prior *= scale.denominator
            to_bit = scale.numerator * certainty
            yield Round(prior, scale.numerator, certainty, prior + self.degree * to_bit)
            to_check = prior + (self.degree - 1) * to_bit
