"""The logical error rate: bounds that are proved, and an estimate that is not.

Errors are sorted by weight. Those that were all counted give the lower bound, and the upper bound
takes every other error to fail. The estimate samples the others, a few weights at a time.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from statistics import NormalDist
from typing import Any

from ..codes import Code, DetectorCode
from ..search.judging.classify import DISCARDED
from ..search.judging.tally import kinds_of

CONFIDENCE = 0.95
_DIGITS = 4
_UNDERFLOW = 1e-250
"""More than all that is lost, or gained, by writing a probability of 0 as a tiny number."""


def wilson_interval(failures: int, shots: int) -> tuple[float, float]:
    """Wilson's 95% interval for a share. With no shots it is from 0 to 1."""
    if not shots:
        return 0.0, 1.0
    z = NormalDist().inv_cdf((1 + CONFIDENCE) / 2)
    centre = (failures + z * z / 2) / (shots + z * z)
    spread = z * (failures * (shots - failures) / shots + z * z / 4) ** 0.5 / (shots + z * z)
    return centre - spread if failures else 0.0, centre + spread if failures < shots else 1.0


@dataclass(frozen=True, kw_only=True, repr=False)
class ShotCounts:
    """What became of some random errors.

    Attributes:
        shots: How many errors were judged.
        failures: How many of them failed.
        discarded: How many were discarded. They are not failures.
        by_kind: The failures by kind.
    """

    shots: int = 0
    failures: int = 0
    discarded: int = 0
    by_kind: dict[str, int] = field(default_factory=dict)


def shot_counts(shots: int, counts: Mapping[str, int]) -> ShotCounts:
    """From the number of errors in each category of a classifier."""
    kinds, discarded = kinds_of(counts), counts.get(DISCARDED, 0)
    return ShotCounts(shots=shots, failures=sum(kinds.values()), discarded=discarded, by_kind=kinds)


def replaces_priors(code: Code, p: float | None) -> bool:
    """Whether giving each fault the probability `p` makes other noise than the code's own."""
    if p is None or code.priors is None:
        return False
    return isinstance(code, DetectorCode) or len(set(code.priors.tolist())) > 1


def noise_words(p: float | None, replaced: bool) -> str:
    """The noise that a rate is for, as a headline names it."""
    if p is None:
        return "at the code's priors"
    if replaced:
        return f"with every fault's prior replaced by p = {p:g} (not the code's own noise)"
    return f"at p = {p:g}"


def _rounded(value: float, direction: str) -> str:
    return f"{float(Context(_DIGITS, direction).create_decimal(value)):.{_DIGITS}g}"


@dataclass(frozen=True)
class Counted:
    """What counting every error up to a weight found. The last three are probabilities."""

    weight: int = -1
    failing: float = 0.0
    discarded: float = 0.0
    heavier: float = 1.0


@dataclass(frozen=True)
class Stratum:
    """A sample of some weights that were not counted, and the probability of those weights."""

    probability: float
    counts: ShotCounts


@dataclass(frozen=True)
class RateBounds:
    """Proved bounds on the logical error rate. Under postselection it is that of the kept shots.

    Attributes:
        lower: The rate if every error that was not counted is corrected.
        upper: The rate if every such error fails.
        exact_to: Every error up to this weight was counted.
    """

    lower: float
    upper: float
    exact_to: int

    @classmethod
    def of(cls, counted: Counted, rounding: float, *, complete: bool) -> "RateBounds":
        """Bounds that allow for a relative error of `rounding` in each probability.

        Discarding an error that was not counted moves the rate less than either extreme does.
        """
        down, up = 1 / (1 + rounding), 1 + rounding
        lower = max(0.0, counted.failing * down - _UNDERFLOW) / (1 - counted.discarded * down)
        upper = (counted.failing + counted.heavier) * up
        if counted.failing or not complete:
            upper += _UNDERFLOW
        least_kept = 1 - counted.discarded * up
        return cls(lower, min(1.0, upper / least_kept) if least_kept > 0 else 1.0, counted.weight)

    @property
    def is_tight(self) -> bool:
        """Whether the bounds give the rate to a factor of 2. If not, an estimate says more."""
        return self.upper <= 2 * self.lower

    def to_json(self) -> dict[str, Any]:
        return dict(vars(self))

    def __str__(self) -> str:
        return f"{_rounded(self.lower, ROUND_FLOOR)} to {_rounded(self.upper, ROUND_CEILING)}"


@dataclass(frozen=True)
class RateEstimate:
    """An estimate of the logical error rate. It proves nothing.

    Attributes:
        rate: The counted weights' exact part, with the sampled part of all the others.
        interval: An approximate 95% interval.
        discard_rate: The estimated share of shots that are discarded.
        shots: How many random errors it rests on.
    """

    rate: float
    interval: tuple[float, float]
    discard_rate: float
    shots: int

    @classmethod
    def of(cls, counted: Counted, strata: Sequence[Stratum]) -> "RateEstimate | None":
        """None if every shot is discarded. The strata must cover all that was not counted."""
        failing = _total(counted.failing, strata, [each.counts.failures for each in strata])
        discards = [each.counts.discarded for each in strata]
        discarded = (0.0, 0.0, 0.0)
        if counted.discarded or any(discards):
            discarded = _total(counted.discarded, strata, discards)
        if discarded[1] >= 1 or math.isclose(discarded[1], 1):
            return None
        low, rate, high = (
            min(1.0, lost / (1 - dropped)) if dropped < 1 else 1.0
            for lost, dropped in zip(failing, discarded, strict=True)
        )
        return cls(rate, (low, high), discarded[1], sum(each.counts.shots for each in strata))

    def within(self, bounds: RateBounds) -> "RateEstimate":
        """The same, without the part of its interval that is proved impossible."""
        low, rate, high = (
            min(max(value, bounds.lower), bounds.upper)
            for value in (self.interval[0], self.rate, self.interval[1])
        )
        return RateEstimate(rate, (low, high), self.discard_rate, self.shots)

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"interval": list(self.interval)}

    def __str__(self) -> str:
        low, high = self.interval
        return f"{self.rate:.4g}, {CONFIDENCE:.0%} interval {low:.4g} to {high:.4g}"


def _total(exact: float, strata: Sequence[Stratum], hits: list[int]) -> tuple[float, float, float]:
    """A probability between the ends of its interval. The strata's margins add in quadrature."""
    total, below, above = exact, [], []
    for stratum, number in zip(strata, hits, strict=True):
        shots = stratum.counts.shots
        share, (low, high) = number / shots, wilson_interval(number, shots)
        total += stratum.probability * share
        below.append(stratum.probability * (share - low))
        above.append(stratum.probability * (high - share))
    return max(0.0, total - math.hypot(*below)), total, total + math.hypot(*above)
