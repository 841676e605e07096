"""Memory and Relay belief propagation (Müller et al., arXiv:2506.01779), in fixed point."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ...codes import Code, InputError
from ..base import Symmetry
from ..bp import BeliefPropagation
from ..bp.propagation import Legs, nearest
from ..minsum.decoder import MAX_ITERATIONS

MAX_LEGS = MAX_ITERATIONS
MAX_GAMMA_BITS = 6
"""A gamma of 1 must fit in a signed byte."""

MAX_STRENGTHS = 2**27
"""The most values of gamma, one byte each, that are drawn for a code."""

_FLOAT_BITS = 53
"""The top bits of a random word that make a uniform double."""


@dataclass(frozen=True)
class Relay(BeliefPropagation):
    """Relay: legs of `bp` in which each fault remembers its last total, with a strength gamma.

    In each iteration a fault's prior L is replaced by (1 - gamma) L + gamma T. Of the solutions
    found, that of least prior weight is returned. Options not listed are those of `bp`.

    Args:
        iterations: The limit of the first leg.
        gamma: The strength of every fault in the first leg.
        legs: The most legs, the first included. With 1 this is memory belief propagation.
        leg_iterations: The limit of each later leg.
        solutions: Decoding stops when this many legs have met the syndrome.
        gamma_low: Later legs draw a strength for each fault, from this to `gamma_high`.
        gamma_high: See `gamma_low`.
        gamma_bits: Strengths are rounded to this many binary places: eighths by default.
        seed: Fixes the draws, so that the decoder is a function of the syndrome.

    Raises:
        InputError: An option is out of range.

    Example:
        >>> from qradius.codes import toric
        >>> code = toric(5)
        >>> syndrome = code.syndrome({0: 1, 1: 1})
        >>> decoding = Relay().reference(code)(syndrome)
        >>> decoding.events, code.syndrome(decoding.correction) == syndrome
        (('relay',), True)
    """

    name = "relay"
    iterations: int = 80
    gamma: Fraction = Fraction(1, 8)
    legs: int = 10
    leg_iterations: int = 60
    solutions: int = 1
    gamma_low: Fraction = Fraction("-0.24")
    gamma_high: Fraction = Fraction("0.66")
    gamma_bits: int = 3
    seed: int = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require_range("legs", 1, MAX_LEGS)
        self._require_range("leg_iterations", 1, MAX_ITERATIONS)
        self._require_range("solutions", 1, self.legs)
        self._require_range("gamma_bits", 1, MAX_GAMMA_BITS)
        self._require_range("seed", 0, 2**64 - 1)
        for option in ("gamma", "gamma_low", "gamma_high"):
            value = Fraction(str(getattr(self, option)))
            if not -1 <= value <= 1:
                raise InputError(f"{self.name}: {option} must be from -1 to 1, but it is {value}.")
            object.__setattr__(self, option, value)
        if self.gamma_low > self.gamma_high:
            raise InputError(
                f"{self.name}: gamma_low, {self.gamma_low}, is above gamma_high, "
                f"{self.gamma_high}. Swap them."
            )

    @property
    def most_iterations(self) -> int:
        return self.iterations + (self.legs - 1) * self.leg_iterations

    @property
    def _first_strength(self) -> int:
        return int(nearest(np.array(float(self.gamma * 2**self.gamma_bits))))

    def validate(self, code: Code) -> None:
        super().validate(code)
        if self.legs * code.num_faults > MAX_STRENGTHS:
            raise InputError(
                f"{self.name} keeps a gamma for every leg and fault, and {code.name} has "
                f"{code.num_faults:,} faults. Use legs={MAX_STRENGTHS // code.num_faults} or fewer."
            )

    def leg_plan(self, code: Code) -> Legs:
        """The draws go leg by leg, so adding legs leaves the earlier ones as they were.

        They are made from PCG64's raw words, which NumPy keeps the same in every version.
        """
        unit, generator = 2**self.gamma_bits, np.random.PCG64(self.seed)
        low, width = float(self.gamma_low), float(self.gamma_high - self.gamma_low)
        strengths = np.empty((self.legs, code.num_faults), np.int8)
        strengths[0] = self._first_strength
        for leg in range(1, self.legs):
            words = np.asarray(generator.random_raw(code.num_faults)) >> (64 - _FLOAT_BITS)
            strengths[leg] = nearest((low + width * (words / 2**_FLOAT_BITS)) * unit)
        iterations = (self.iterations, *[self.leg_iterations] * (self.legs - 1))
        return Legs(iterations, strengths, self.gamma_bits, self.solutions)

    def seconds_per_error(self, code: Code) -> float:
        return 1.5 * self.solutions * super().seconds_per_error(code)

    def symmetry(self, code: Code) -> Symmetry:
        """The first leg is as symmetric as `bp`. Later ones draw by index, so the symmetry holds
        only where the first leg ends the decoding, which it never does if two solutions are due."""
        first = super().symmetry(code)
        if self.legs == 1:
            return first
        if first == Symmetry() or self.solutions > 1:
            return Symmetry()
        return replace(first, conditional=True)

    def notes(self, code: Code) -> tuple[str, ...]:
        notes, used = super().notes(code), Fraction(self._first_strength, 2**self.gamma_bits)
        if used == self.gamma:
            return notes
        return *notes, f"{self.name} rounds gamma to {used}. More gamma_bits would come closer."
