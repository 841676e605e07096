"""Exact min-sum arithmetic in integers.

With a normalisation factor a/b, every value of iteration i is a whole multiple of 1/b^i. Holding
it as that multiple makes the prior b^i and turns normalising into multiplying by a.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...codes import Code
from ...codes.compressed import CompressedRows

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
    infinity: int
    """Stands in for the minimum of no messages. See `TannerGraph.rounds`."""
    largest: int
    """A bound on the magnitude of every value that the iteration computes."""


@dataclass(frozen=True)
class TannerGraph:
    """A Tanner graph: the bits of each check."""

    rows: Sequence[Sequence[int]]
    num_bits: int

    @classmethod
    def of(cls, code: Code) -> "TannerGraph":
        """The graph of a binary code, with each check's bits in order."""
        return cls(code.faults_by_check(), code.num_faults)

    @cached_property
    def degree(self) -> int:
        """The most checks on one bit, and at least 1."""
        return max(Counter(chain.from_iterable(self.rows)).values(), default=1)

    def arrays(self) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
        """`starts` and `bits` for compiled loops: check c has `bits[starts[c]:starts[c + 1]]`."""
        starts = np.cumsum([0, *map(len, self.rows)]).astype(np.uint32)
        return starts, np.fromiter(chain.from_iterable(self.rows), np.uint32)

    def columns(self) -> CompressedRows:
        """The checks of each bit, with the numbers of the edges as values."""
        starts, bits = self.arrays()
        return CompressedRows.of(starts, bits, np.arange(len(bits))).transposed(self.num_bits)

    def rounds(self, scale: Fraction, iterations: int = 10_000) -> Iterator[Round]:
        """The constants of each iteration.

        A check on one bit sends infinity, and a check whose other inputs are all infinite passes
        it on. These messages only state what the syndrome implies, so they never oppose each other
        if an error caused it. Each step multiplies one by a and adds finite messages to it.

        Let F(t) bound the finite messages that checks read in iteration t. F(t + 1) >= a F(t), so
        after j <= n steps a stand-in of (n + 1) F(t + n) / a^n is still at least F(t + j). It then
        loses every minimum and decides every sign, as infinity would. No message needs more steps
        than n = `peeling_steps`.
        """
        a, b, steps = scale.numerator, scale.denominator, self.peeling_steps(iterations)
        finite = [1]
        for t in range(1, iterations + 1 if steps else 0):
            finite.append(b**t + (self.degree - 1) * a * finite[-1])
        prior = to_check = 1
        for t in range(iterations):
            infinity = to_check  # the kernels start each minimum from it, so nothing may exceed it
            if n := min(steps, iterations - t):
                infinity = max(infinity, (n + 1) * -(-finite[t + n] // a**n))
            prior *= b
            yield Round(prior, a, infinity, prior + self.degree * a * infinity)
            to_check = prior + (self.degree - 1) * a * infinity

    def peeling_steps(self, iterations: int) -> int:
        """How many of the iterations make a further message infinite, whatever the syndrome."""
        if all(len(row) != 1 for row in self.rows):
            return 0
        starts, bits = self.arrays()
        checks = np.repeat(np.arange(len(self.rows)), np.diff(starts))
        to_bit = np.zeros(len(bits), np.bool_)  # by edge, whether its message is infinite
        for step in range(iterations):
            finite_to_check = np.bincount(bits, to_bit)[bits] == to_bit
            after = np.bincount(checks, finite_to_check)[checks] == finite_to_check
            if np.array_equal(after, to_bit):
                return step
            to_bit = after
        return iterations
