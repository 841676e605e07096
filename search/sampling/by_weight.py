"""The weight of a random error: its distribution, and errors drawn at chosen weights."""

from collections.abc import Collection, Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from ...codes import Code, InputError
from ...codes.weights import log_probabilities
from ..judging.batch import Errors
from .by_rate import IndependentNoise, Noise, errors_from, fault_chances

_Floats = NDArray[np.float64]

MAX_TABLE = 2**25
"""The most faults times weights for which the distribution is worked out."""
_NEGLIGIBLE = 1e-9
"""Drawing leaves out the heaviest errors, once they are this small a share of those wanted."""
_WORTH_REJECTING = 0.1
"""If this share of all errors is wanted, it is quicker to draw them all and keep those."""
_MOST_AT_ONCE = 64
"""Up to this weight, a whole batch of uniform errors is drawn one fault at a time."""


class TooManyFaultsError(InputError):
    """The distribution of weights would take too much memory."""


class Weights:
    """The Poisson binomial distribution of an error's weight, given each fault's own chance.

    Every sum is of positive terms, in logarithms, so the smallest chances keep their precision.

    Attributes:
        even: Whether all faults have the same chance.
        chances: That of each fault.
    """

    def __init__(self, code: Code, p: float | None):
        self.code, self.p = code, p
        self._require_room(0)
        self.chances = np.broadcast_to(fault_chances(code, p), code.num_faults)
        self.even = bool(np.ptp(self.chances) == 0)
        absent, self._present = log_probabilities(self.chances)
        self._odds, self._none = self._present - absent, np.append(0, np.cumsum(absent))
        self._sums = [np.zeros(code.num_faults + 1)]

    def _require_room(self, weight: int) -> None:
        if (weight + 1) * self.code.num_faults > MAX_TABLE:
            raise TooManyFaultsError(
                f"{self.code.name} has too many faults to work out the chance of weight {weight}. "
                "Use a smaller code or lower weights, or sample without a weight."
            )

    def _log_sums(self, weight: int) -> _Floats:
        """Entry i is the log of the elementary symmetric polynomial of degree `weight` in the odds
        p / (1 - p) of the first i faults."""
        self._require_room(weight)
        while len(self._sums) <= weight:
            ending_here = self._sums[-1][:-1] + self._odds
            self._sums.append(np.append(-np.inf, np.logaddexp.accumulate(ending_here)))
        return self._sums[weight]

    def log_exactly(self, weight: int) -> float:
        """The logarithm of the chance of this weight."""
        return float(self._log_sums(weight)[-1] + self._none[-1])

    def exactly(self, weight: int) -> float:
        """The chance of this weight."""
        return float(np.exp(self.log_exactly(weight)))

    def above(self, weight: int) -> float:
        """The chance of more faults: that some fault occurs after exactly `weight` others."""
        if weight < 0:
            return 1.0
        terms = self._log_sums(weight)[:-1] + self._none[:-1] + self._present
        return min(1.0, float(np.exp(terms).sum()))

    def outside(self, weights: Collection[int]) -> float:
        """The chance of any other weight than these."""
        top = max(weights, default=-1)
        return self.above(top) + sum(self.exactly(w) for w in range(top) if w not in weights)

    def rounding(self, weight: int) -> float:
        """A bound on the relative error of a chance up to this weight, or of a tally's sum.

        Each is at most `weight + 2` chains of additions, of one term per fault or per batch, and
        each addition is off by a few units in the last place of the largest logarithm.
        """
        largest = 1 - self._none[-1] + (weight + 1) * (np.abs(self._odds).max() + 20)
        steps = (weight + 2) * self.code.num_faults
        return float(np.expm1(min(1e2, 4 * np.finfo(float).eps * (steps * largest + 2**26))))

    def supports(self, weight: int, shots: int, rng: np.random.Generator) -> NDArray[np.int64]:
        """Sets of `weight` faults, each as likely as it is under the chances. A row for each."""
        if self.even:
            return uniform_supports(self.code.num_faults, weight, shots, rng)
        found, before = np.zeros((shots, weight), np.int64), np.full(shots, self.code.num_faults)
        for left in range(weight, 0, -1):
            # Entry i is in proportion to the chance that the set's last fault is among the first
            # i. So the last fault is drawn by inverting that distribution, and then the one before.
            sums = self._log_sums(left)
            wanted = sums[before] + np.log1p(-rng.random(shots))
            before = found[:, left - 1] = np.searchsorted(sums, wanted) - 1
        return found


def uniform_supports(
    size: int, weight: int, shots: int, rng: np.random.Generator
) -> NDArray[np.int64]:
    """Sets of `weight` faults among `size`, all equally likely, by Floyd's method."""
    if weight > _MOST_AT_ONCE:
        return np.sort([rng.choice(size, weight, replace=False) for _ in range(shots)])
    found = np.zeros((shots, weight), np.int64)
    for place, newest in enumerate(range(size - weight, size)):
        drawn = rng.integers(0, newest + 1, shots)
        taken = (found[:, :place] == drawn[:, None]).any(axis=1)
        found[:, place] = np.where(taken, newest, drawn)
    return np.sort(found)


class UniformAtWeight(Noise):
    """Every error of one weight with the same chance."""

    def __init__(self, code: Code, weight: int):
        self._code, self._weight = code, weight
        self.name, self.stream = f" at weight {weight}", (1, weight)

    def draw(self, shots: int, rng: np.random.Generator) -> Errors:
        faults = uniform_supports(self._code.num_faults, self._weight, shots, rng)
        return errors_from(self._code, np.full(shots, self._weight), faults.ravel(), rng)


class PriorAtWeight(Noise):
    """Errors of one weight, each as often as it occurs under the faults' chances."""

    def __init__(self, weights: Weights, weight: int):
        self._weights, self._weight = weights, weight
        self.name, self.stream = f" at weight {weight}, by the priors", (2, weight)

    def draw(self, shots: int, rng: np.random.Generator) -> Errors:
        faults = self._weights.supports(self._weight, shots, rng)
        return errors_from(self._weights.code, np.full(shots, self._weight), faults.ravel(), rng)


class PriorAtOtherWeights(Noise):
    """Errors under the faults' chances, given that their weight is none of `excluded`."""

    def __init__(self, weights: Weights, excluded: Collection[int]):
        self._weights, self._excluded = weights, sorted(excluded)
        self.name, self.stream = f" at other weights; not {self._excluded}", (3,)
        self._share = weights.outside(excluded)
        self._wanted = [] if self._share >= _WORTH_REJECTING else list(self._likely_weights())
        self._plain = IndependentNoise(weights.code, weights.p)

    def _likely_weights(self) -> Iterator[int]:
        for weight in range(self._weights.code.num_faults + 1):
            if weight not in self._excluded:
                yield weight
                if self._weights.above(weight) <= _NEGLIGIBLE * self._share:
                    return

    def draw(self, shots: int, rng: np.random.Generator) -> Errors:
        if not self._wanted:
            return Errors.of(list(islice(self._kept(shots, rng), shots)))
        logs = np.array([self._weights.log_exactly(weight) for weight in self._wanted])
        chances = np.exp(logs - logs.max())
        numbers = rng.multinomial(shots, chances / chances.sum())
        faults = [
            self._weights.supports(weight, number, rng).ravel()
            for weight, number in zip(self._wanted, numbers, strict=True)
            if number
        ]
        sizes = np.repeat(self._wanted, numbers)
        errors = errors_from(self._weights.code, sizes, np.concatenate(faults), rng)
        return errors.take(rng.permutation(shots))  # so that a part of the batch is a fair sample

    def _kept(self, shots: int, rng: np.random.Generator) -> Iterator[dict[int, int]]:
        while True:
            errors = self._plain.draw(shots, rng)
            sizes = np.count_nonzero(errors.values, axis=1)
            yield from map(errors.error, np.flatnonzero(~np.isin(sizes, self._excluded)).tolist())
