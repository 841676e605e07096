"""Exact counts of errors by category, which add up across shards."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...codes import Vector
from ...decoders import Outcome
from .classify import EVENT


@dataclass
class Tally:
    """What a search has counted so far.

    Attributes:
        covered: How many errors are accounted for.
        counts: The number of errors in each category of a classifier.
        probabilities: Their total probability, where the code has priors.
        firsts: The first error of each category.
        by_fault: The probability of the failures that each fault takes part in, if it is kept.
    """

    covered: int = 0
    counts: dict[str, int] = field(default_factory=dict)
    probabilities: dict[str, float] = field(default_factory=dict)
    firsts: dict[str, Vector] = field(default_factory=dict)
    by_fault: dict[int, float] = field(default_factory=dict)
    _exact: dict[str, Fraction] = field(default_factory=dict, repr=False)
    """The probabilities before rounding, so that no division of the work changes a digit."""

    def note(
        self, category: str, count: int, probability: float | Fraction, example: Vector
    ) -> None:
        """Add errors to a category. `example` is kept if it is the first."""
        self.counts[category] = self.counts.get(category, 0) + count
        self._exact[category] = self._exact.get(category, 0) + Fraction(probability)
        self.probabilities[category] = float(self._exact[category])
        self.firsts.setdefault(category, example)

    def blame(self, fault: int, probability: float) -> None:
        """Add to the probability of the failures that a fault takes part in."""
        self.by_fault[fault] = self.by_fault.get(fault, 0.0) + probability

    def blame_all(self, supports: NDArray[Any], chances: NDArray[np.float64]) -> None:
        """Charge the probability of each failure, a row of `supports`, to each of its faults."""
        faults, places = np.unique(supports.ravel(), return_inverse=True)
        shares = np.bincount(places, chances.repeat(supports.shape[1]))
        for fault, share in zip(faults.tolist(), shares.tolist(), strict=True):
            self.blame(fault, share)

    def add(self, later: "Tally") -> None:
        """Add the tally of errors that come later in the order of the search."""
        self.covered += later.covered
        for category, count in later.counts.items():
            self.note(category, count, later._exact[category], later.firsts[category])
        for fault, share in later.by_fault.items():
            self.blame(fault, share)

    def to_json(self) -> dict[str, Any]:
        return {
            "covered": self.covered,
            "by_fault": list(self.by_fault.items()),
            "categories": {
                name: [count, str(self._exact[name]), sorted(self.firsts[name].items())]
                for name, count in self.counts.items()
            },
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Tally":
        tally = cls(data["covered"])
        for name, (count, probability, first) in data["categories"].items():
            tally.note(name, count, Fraction(probability), dict(first))
        for share in data.get("by_fault", ()):
            tally.blame(*share)
        return tally


@dataclass(frozen=True)
class Replicates:
    """Independent, unbiased estimates of a count.

    Attributes:
        failures: Each replicate's estimate of the number of failures.
        probabilities: Likewise for their total probability. It may be empty, as without priors.
        by_fault: In proportion to the probability of the failures that each fault takes part in.
    """

    failures: list[float]
    probabilities: list[float]
    by_fault: dict[int, float]


def exact_sum(values: NDArray[np.float64]) -> Fraction:
    """The sum of up to 2^26 floats, without rounding."""
    mantissas, exponents = np.frexp(values)
    lowest = int(exponents.min(initial=0))
    low, high = np.modf(mantissas * 2.0**27)  # halves that are short enough to add exactly
    highs, lows = (np.bincount(exponents - lowest, half) for half in (high, low * 2.0**26))
    used = np.flatnonzero(highs + lows).tolist()
    total = sum(((int(highs[place]) << 26) + int(lows[place])) << place for place in used)
    return Fraction(total, 2 ** (53 - lowest))


def kinds_of(counts: Mapping[str, int]) -> dict[str, int]:
    """The number of failures of each kind, from counts by category."""
    return {
        str(kind): counts[str(kind)] for kind in Outcome if kind.fails and counts.get(str(kind))
    }


def events_of(counts: Mapping[str, int]) -> dict[str, int]:
    """How often each of the decoder's events happened, from counts by category."""
    return {
        name.removeprefix(EVENT): n for name, n in sorted(counts.items()) if name.startswith(EVENT)
    }
