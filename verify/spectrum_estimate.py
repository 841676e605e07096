"""From independent populations and exact counts to a rate, its interval, and reasons to doubt it.

Each population's estimate is unbiased but leans upwards: most are a little low, and a few are very
high. So an interval is Student's on the scale of ratios, and it is trusted only if no few
populations carry the mean.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .error_rate import CONFIDENCE

if TYPE_CHECKING:
    from ..search.spectrum.ladder import FaultNoise
    from ..search.spectrum.populations import Replicate

_Floats = NDArray[np.float64]

_NOMINAL = (1 + CONFIDENCE) / 2
"""Student's interval is made to miss half as often as is claimed. The rest is for the skew, and for
stopping once the spread looks small, both of which favour an interval that is too low."""
_FEWEST_EFFECTIVE, _LEAST_EFFECTIVE_SHARE = 12, 0.6
"""The populations must count as this many equal ones, and as this share of their number. Below
that share, log-normal estimates make Student's interval miss far more often than it says."""
_FEWEST_TO_CONFIRM = 8
"""So many populations of a later round must have been compared with the earlier ones."""
_DRIFT = 3.0
"""A later round drifts if it is this many standard errors from the earlier ones."""
_MOST_UNSEEN = 0.25
"""The allowance for failures that were not met may be this share of the rate."""
_MOST_STRANDED = 0.02
"""Stranded particles may carry this share of a step, which is small beside any interval."""
_TIGHT_BOUND = 0.02
"""If all that is not counted is this small a share of the rate, the interval is simply that."""
_RULE_OF_THREE = 3.0
"""What n independent draws never met has a share below 3 / n, with 95% confidence."""
_ROUNDING = 1e-9
"""Even a rate that is all counted gets this margin, for floating-point error."""


class Spread(NamedTuple):
    """An estimate, between the ends of its 95% interval."""

    low: float
    value: float
    high: float

    @property
    def margin(self) -> float:
        """The factor from the value to the further end, less 1."""
        if not self.low:
            return math.inf if self.high else 0.0
        return max(self.value / self.low, self.high / self.value) - 1

    def over(self, other: Spread) -> Spread:
        """The ratio to an independent estimate. Both must be above 0 at their lower ends."""
        value = self.value / other.value
        down = math.hypot(math.log(self.value / self.low), math.log(other.high / other.value))
        up = math.hypot(math.log(self.high / self.value), math.log(other.value / other.low))
        return Spread(value * math.exp(-down), value, value * math.exp(up))


@dataclass(frozen=True)
class WeightRate:
    """One weight of a spectrum.

    Attributes:
        weight: The number of faults.
        share: The chance of failure given that many, drawn as the priors make them likely.
        interval: A 95% interval for it. It is rough if few populations reached the weight.
        probability: The chance of that many faults.
        part: The share of the logical error rate that this weight carries.
        exact: Whether every error of this weight was counted.
        populations: How many populations had a failure of this weight.
    """

    weight: int
    share: float
    interval: tuple[float, float]
    probability: float
    part: float
    exact: bool
    populations: int

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"interval": list(self.interval)}


@dataclass(frozen=True)
class ScaledRate:
    """The rate if the odds of every fault were scaled, and the decoder stayed as it is.

    Attributes:
        factor: The scale. For small priors it is that of the priors themselves.
        rate: The share of all shots that fail. Discarded shots are not taken out.
        interval: A 95% interval for it.
        settled: Whether that interval passes the same checks as the main one.
    """

    factor: float
    rate: float
    interval: tuple[float, float]
    settled: bool

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"interval": list(self.interval)}


@dataclass
class SpectrumData:
    """All that is known of one decoder's failures.

    Attributes:
        noise: The faults' odds.
        replicates: The populations, in the order of their rounds.
        earlier: How many of them belong to rounds before the latest.
        counted: The exact failing share of each weight from 0, as far as it was counted.
    """

    noise: FaultNoise
    replicates: list[Replicate] = field(default_factory=list)
    earlier: int = 0
    counted: list[float] = field(default_factory=list)


class SpectrumEstimate:
    """The figures that follow from the evidence, which must have at least two populations.

    Args:
        evidence: The populations and the counts.
        factor: Scales the odds of every fault.

    Attributes:
        failing: The chance that a shot fails.
        rate: That chance among the shots that are kept.
        kept: The estimated share of shots that are kept.
        unseen: What the upper end of `failing` allows for failures that no population met.
        heavier: What it allows for errors heavier than any that were sampled.
        doubts: Why the intervals may be wrong. It is empty if they are settled.
    """

    def __init__(self, evidence: SpectrumData, factor: float = 1.0):
        noise, replicates = evidence.noise, evidence.replicates
        self._evidence, self._counted = evidence, np.array(evidence.counted)
        self._sizes = np.array([each.size for each in replicates], np.float64)
        sampled = min(len(each.log_rates) for each in replicates)
        heaviest = max(sampled, len(self._counted)) - 1
        logs = np.full((len(replicates), heaviest + 1), -np.inf)
        logs[:, :sampled] = np.array([each.log_rates[:sampled] for each in replicates], np.float64)
        logs[np.isnan(logs)] = -np.inf
        self._shares = np.exp(logs - noise.log_chances(heaviest))
        self._log_chances = noise.scaled_log_chances(heaviest + 1, factor)
        self._chances = np.exp(self._log_chances[:-1])
        holding = float(np.median([each.holding for each in replicates]))
        self._extra_faults = factor * float(noise.table.running[-1]) * holding

        first = len(self._counted)
        self._exact = float(self._counted @ self._chances[:first])
        self._sampled = self._shares[:, first:] @ self._chances[first:]
        self._uncounted = noise.tail(self._log_chances, first - 1)
        self.heavier = noise.tail(self._log_chances, heaviest)
        self.unseen = min(self._uncounted, self._never_met() + self._counted_but_missed())
        low, value, high = mean_of(self._exact + self._sampled, self._sizes)
        most = min(1.0, self._exact + self._uncounted)
        self._is_bounded = self._uncounted <= _TIGHT_BOUND * self._exact
        if self._is_bounded:
            low, high = self._exact, most
        self.failing = Spread(
            max(min(low, most), self._exact) * (1 - _ROUNDING),
            min(value, most),
            min(high + self.unseen + self.heavier, most) * (1 + _ROUNDING),
        )
        self.kept, self.rate = self._among_kept()
        self.doubts = tuple(self._doubts())

    def _among_kept(self) -> tuple[float, Spread]:
        kept = mean_of(np.array([each.kept for each in self._evidence.replicates]), self._sizes)
        if not kept.low:
            return kept.value, Spread(self.failing.low, self.failing.value, 1.0)
        if self.failing.low:
            rate = self.failing.over(kept)
        else:
            rate = Spread(0.0, self.failing.value / kept.value, self.failing.high / kept.low)
        return kept.value, Spread(*(min(1.0, end) for end in rate))

    @property
    def _lightest_reached(self) -> int | None:
        """The lightest weight at which at least half of the particles' populations were alive."""
        reached = np.flatnonzero(self._sizes @ (self._shares > 0) >= self._sizes.sum() / 2)
        return int(reached[0]) if len(reached) else None

    def _never_met(self) -> float:
        """The most that a family of failures could add, if it is lighter than the populations got.

        A failure of weight c goes on failing with k harmless faults beside it, where k is about
        Poisson. So its family has a known part of its probability at each weight c + k. There the
        populations are worth n independent draws, and would have met it had its share been 3 / n.
        """
        from scipy.special import gammaln

        if (lightest := self._lightest_reached) is None:
            return 1.0
        means, errors = _mean_and_error(self._shares, self._sizes)
        weights = np.flatnonzero(means)
        variances = np.maximum(errors[weights] ** 2, 1 / self._sizes.sum())
        missable = np.log(_RULE_OF_THREE * variances * means[weights]) + self._log_chances[weights]
        most, mean = 0.0, self._extra_faults
        for core in range(len(self._counted), lightest):
            extra = weights[weights >= core] - core
            log_parts = extra * math.log(mean) - mean - gammaln(extra + 1)
            most = max(most, math.exp(min(0.0, (missable[weights >= core] - log_parts).min())))
        return most

    def _counted_but_missed(self) -> float:
        """If the last count is above what the populations found, the rest has heavier kin too."""
        weight = len(self._counted) - 1
        if weight < 0:
            return 0.0
        missed = self._counted[weight] - mean_of(self._shares[:, weight], self._sizes).high
        if missed <= 0:
            return 0.0
        log_kin = self._extra_faults + math.log(-math.expm1(-self._extra_faults))
        return math.exp(min(0.0, math.log(missed) + self._log_chances[weight] + log_kin))

    def _doubts(self) -> list[str]:
        replicates, earlier = self._evidence.replicates, self._evidence.earlier
        if not self.kept:
            return ["every shot that was drawn was discarded"]
        if not self.failing.value and (self._shares.any() or self._counted.any()):
            return ["the rate is too small for a floating-point number"]
        if self._is_bounded:
            return []
        if not self._sampled.any():
            return ["the populations met no failure beyond those that were counted"]
        doubts = []
        effective = _effective_number(self._sizes * self._sampled)
        if effective < max(
            _FEWEST_EFFECTIVE, _LEAST_EFFECTIVE_SHARE * _effective_number(self._sizes)
        ):
            doubts.append(
                f"the populations disagree, so that {len(replicates):,} count as {effective:.0f}"
            )
        if self.unseen > _MOST_UNSEEN * self.failing.value:
            where = (
                "" if self._lightest_reached is None else f" below weight {self._lightest_reached}"
            )
            doubts.append(f"the populations die out{where}, and what they missed may matter")
        if np.average([each.stranded for each in replicates], weights=self._sizes) > _MOST_STRANDED:
            doubts.append("some failures stop failing with any further fault, so others are missed")
        if not earlier or len(replicates) - earlier < _FEWEST_TO_CONFIRM:
            doubts.append("no second round of populations has confirmed the first")
        elif self._drifts(earlier):
            doubts.append("the estimate still drifts as the populations grow")
        return doubts

    def _drifts(self, earlier: int) -> bool:
        (before, its_error), (after, error) = (
            _mean_and_error(self._sampled[part], self._sizes[part])
            for part in (slice(earlier), slice(earlier, None))
        )
        if not (before and after):
            return True
        return abs(math.log(after / before)) > _DRIFT * math.hypot(its_error, error) + _ROUNDING

    def weights(self) -> tuple[WeightRate, ...]:
        """A row for each weight that was counted, or at which a population had a failure."""
        rows, alive = [], (self._shares > 0).sum(axis=0)
        for weight, chance in enumerate(self._chances.tolist()):
            if exact := weight < len(self._counted):
                low = share = high = float(self._counted[weight])
            elif alive[weight]:
                low, share, high = (
                    min(1.0, x) for x in mean_of(self._shares[:, weight], self._sizes)
                )
            else:
                continue
            part = share * chance / self.failing.value if share * chance else 0.0
            rows.append(
                WeightRate(weight, share, (low, high), chance, part, exact, int(alive[weight]))
            )
        return tuple(rows)

    def overlap(self) -> Spread | None:
        """The share of the failures, by probability, on which the other decoder fails too.

        It is None unless the populations agree on it, and no shot is discarded.
        """
        shared = np.zeros_like(self._shares)
        for row, each in zip(shared, self._evidence.replicates, strict=True):
            row[: len(each.shared)] = each.shared[: len(row)]
        both, own = (self._shares * shared) @ self._chances, self._shares @ self._chances
        enough = _LEAST_EFFECTIVE_SHARE * _effective_number(self._sizes)
        if self.kept < 1 or not both.any() or _effective_number(self._sizes * both) < enough:
            return None
        value = float(self._sizes @ both / (self._sizes @ own))
        # The delta method: these values have the mean and the variance of the ratio of two sums.
        spread = mean_of(
            value + (both - value * own) / np.average(own, weights=self._sizes), self._sizes
        )
        slack = (
            1
            + (self.unseen + self.heavier) / self.failing.value
            + _RULE_OF_THREE / self._sizes.sum()
        )
        return Spread(spread.low / slack, value, spread.high * slack)

    def parts_up_to(self, weight: int) -> tuple[float, float]:
        """The share of the rate from the failures up to a weight, and a bound for their supersets.

        The chance that an error contains a set of faults is below the product of their odds.
        """
        light = [row for row in self.weights() if row.weight <= weight and row.share]
        logs = [math.log(row.share) + self._log_chances[row.weight] for row in light]
        log_odds = np.logaddexp.reduce(logs) - self._log_chances[0]
        at_most = math.exp(min(0.0, log_odds - math.log(self.failing.value)))
        return math.fsum(row.part for row in light), at_most

    def critical_faults(self, most: int) -> dict[int, float]:
        """In proportion to the probability of the failures that would be corrected without each.

        About `most` faults are taken, evenly spaced in each population's sample.
        """
        by_fault: dict[int, float] = {}
        masses = self._sizes * (self._shares @ self._chances)
        for replicate, mass in zip(self._evidence.replicates, masses.tolist(), strict=True):
            if mass and replicate.critical:
                count = math.ceil(most * mass / masses.sum())
                places = (np.arange(count) + 0.5) * len(replicate.critical) / count
                for fault in (replicate.critical[int(place)] for place in places):
                    by_fault[fault] = by_fault.get(fault, 0.0) + mass / count
        return by_fault


def ratio_of(new: SpectrumEstimate, old: SpectrumEstimate) -> Spread | None:
    """The ratio of two rates, or None if either may be 0.

    Both decoders fail with chance new * (its overlap), which is also old * (its overlap). So the
    ratio of the overlaps is a second estimate, and a far better one if the decoders are alike.
    """
    if not (new.rate.low and old.rate.low):
        return None
    estimates = [new.rate.over(old.rate)]
    if (ours := new.overlap()) and (theirs := old.overlap()):
        estimates.append(theirs.over(ours))
    return min(estimates, key=lambda each: each.margin)


def mean_of(values: _Floats, sizes: _Floats) -> Spread:
    """The mean of the populations' values, weighted by their sizes, with its interval."""
    from scipy.special import stdtrit

    mean, error = map(float, _mean_and_error(values, sizes))
    freedom = max(1.0, _effective_number(sizes) - 1)
    factor = math.exp(float(stdtrit(freedom, (1 + _NOMINAL) / 2)) * error)
    return Spread(mean / factor, mean, mean * factor)


def _mean_and_error(values: _Floats, sizes: _Floats) -> tuple[Any, Any]:
    """The weighted mean over the first axis, and its standard error as a share of it.

    The error is the sandwich estimate, which needs no model of how variance depends on size.
    """
    parts = sizes / sizes.sum()
    mean = parts @ values
    deviations = values / np.where(mean > 0, mean, 1.0) - (mean > 0)
    return mean, np.sqrt(parts**2 / (1 - parts) @ deviations**2)


def _effective_number(masses: _Floats) -> float:
    """Kish's number of equal terms that would make as steady a sum."""
    parts = masses / masses.sum()
    return float(1 / (parts @ parts))
