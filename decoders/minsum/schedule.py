"""Exact min-sum arithmetic in integers.

With a normalisation factor a/b, every value of iteration i is a whole multiple of 1/b^i. Holding
it as that multiple makes the prior b^i and turns normalising into multiplying by a.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from ...codes import Code

OSD = "osd"


class MinSumOptions(NamedTuple):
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
        rows: list[list[int]] = [[] for _ in range(code.num_checks)]
        for fault in range(code.num_faults):
            for check in code.effect(fault)[0]:
                rows[check].append(fault)
        return cls(rows, code.num_faults)

    @cached_property
    def degree(self) -> int:
        counts = [0] * self.num_bits
        for row in self.rows:
            for bit in row:
                counts[bit] += 1
        return max([1, *counts])

    def rounds(self, scale: Fraction) -> Iterator[Round]:
        lone = any(len(row) == 1 for row in self.rows)
        prior = to_check = 1
        while True:
            certainty = scale.denominator * self.degree * to_check + 1 if lone else to_check
            prior *= scale.denominator
            to_bit = scale.numerator * certainty
            yield Round(prior, scale.numerator, certainty, prior + self.degree * to_bit)
            to_check = prior + (self.degree - 1) * to_bit
