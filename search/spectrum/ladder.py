"""The weights that the populations visit, and the chance of each."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...codes import Code
from ...codes.weights import log_probabilities
from ..descent.tanner import FaultGraph
from ..execution.shards import Job
from ..judging.batch import Errors
from ..judging.judge import Judge
from ..sampling.by_rate import fault_chances
from ..sampling.by_weight import MAX_TABLE, PriorAtWeight, Weights
from .moves import FaultOdds, draw_in_turn

COMMON = 0.01
"""Below this failing share, a step down the weights costs fewer decodes than direct sampling."""
RARE = 0.001
"""If failures are common at no weight, as under postselection, this share will do."""
_ENOUGH_FAILURES = 12
"""The share at the start only sizes the first draw, so it need not be known well."""
_FIRST_DRAW = 64
_GROWTH = 1.15
"""From one weight of the scan to the next. The failing share then grows a few times over."""
_HEAVIEST_START = 20_000
"""A descent from above this weight would take days."""


class FaultNoise:
    """Independent faults, as the estimate needs them.

    Args:
        code: The code.
        p: The error rate, or None for the code's priors.

    Attributes:
        p: As given.
        table: For drawing faults.
        log_none: The logarithm of the chance of no fault.
        even: Whether all faults have the same chance.
        possible: The number of faults whose chance is above 0.
    """

    def __init__(self, code: Code, p: float | None):
        self._code, self.p = code, p
        chances = np.broadcast_to(fault_chances(code, p), code.num_faults)
        absent, present = log_probabilities(chances)
        self._log_odds, self.log_none = present - absent, float(absent.sum())
        self.table = FaultOdds.of(FaultGraph.of(code), np.exp(self._log_odds))
        self.even = bool(np.ptp(chances) == 0)
        self.possible = int(np.count_nonzero(chances))
        self._sums, self._log_chances = np.zeros(code.num_faults + 1), [self.log_none]

    def draw(
        self, weight: int, count: int, rng: np.random.Generator
    ) -> tuple[Errors, NDArray[np.float64]]:
        """Random errors of one weight, and the logarithms of their importance weights.

        The mean of those over the failures, with 0 for the rest, estimates the probability of a
        failure of that weight. They are all equal unless the code is too large for exact draws.
        """
        if (weight + 1) * self._code.num_faults > MAX_TABLE:
            errors, logs = draw_in_turn(self.table, weight, count, rng)
            return errors, logs + self.log_none
        errors = PriorAtWeight(self._weights, weight).draw(count, rng)
        return errors, np.full(count, self.log_chances(weight)[weight])

    @cached_property
    def _weights(self) -> Weights:
        return Weights(self._code, self.p)

    def log_chances(self, heaviest: int) -> NDArray[np.float64]:
        """The logarithm of the chance of each weight up to this one.

        It is the recurrence of `sampling.by_weight.Weights` with only its last row kept, since the
        whole table of a large circuit would take gigabytes.
        """
        while len(self._log_chances) <= heaviest:
            ending_here = self._sums[:-1] + self._log_odds
            self._sums = np.append(-np.inf, np.logaddexp.accumulate(ending_here))
            self._log_chances.append(float(self._sums[-1]) + self.log_none)
        return np.array(self._log_chances[: heaviest + 1])

    def scaled_log_chances(self, heaviest: int, factor: float) -> NDArray[np.float64]:
        """`log_chances`, if the odds of every fault were this many times as large."""
        log_none = -float(np.logaddexp(0, self._log_odds + math.log(factor)).sum())
        powers = np.arange(heaviest + 1) * math.log(factor)
        return self.log_chances(heaviest) + powers + (log_none - self.log_none)

    def heaviest_that_matters(self, lightest: int, negligible: float) -> int:
        """The first weight from `lightest` on above which the chance is at most `negligible`."""
        weight = lightest
        while self.tail(self.log_chances(weight + 1), weight) > negligible:
            weight += 1
        return weight

    def tail(self, log_chances: NDArray[np.float64], weight: int) -> float:
        """A bound on the chance of more faults than `weight`, which is close where that is small.

        The distribution is log-concave, so its tail falls faster than a geometric series.
        """
        if weight >= self.possible:
            return 0.0
        if weight < 0 or log_chances[weight + 1] >= log_chances[weight]:
            return 1.0
        here, next_up = log_chances[weight : weight + 2]
        return min(1.0, math.exp(next_up) / -math.expm1(next_up - here))


@dataclass(frozen=True)
class Ladder:
    """Where the populations start.

    Attributes:
        top: They descend from this weight. The heavier ones are sampled directly.
        share: About what share of the errors of that weight fail.
        heaviest: The last weight that is sampled.
    """

    top: int
    share: float
    heaviest: int


class Scan(Job):
    """Tries rising weights for the first at which failures are common, or else the best of all.

    Its one result is that `weight`, its failing `share`, which may be 0, and the `decodes` spent.
    """

    seconds = 0.0
    reruns_on_resume = False

    def __init__(self, judge: Judge, noise: FaultNoise, stream: tuple[int, ...]):
        self._judge, self._noise, self._stream = judge, noise, stream
        self.key = f"looking for failures of {judge.spec}; stream {stream}"

    def prepare(self) -> None:
        self._judge.warm_up()

    def run(self, shard: int, shards: int) -> dict[str, Any]:
        rng, decodes = np.random.default_rng([*self._stream, 0, 0, 2]), 0
        for wanted in (COMMON, RARE):
            shares, discards = {}, 0
            for weight in self._weights():
                failed, discarded, drawn = self._try(weight, wanted, rng)
                shares[weight], decodes = failed / drawn, decodes + drawn
                discards += discarded
                if failed >= _ENOUGH_FAILURES and shares[weight] >= wanted:
                    return {"weight": weight, "share": shares[weight], "decodes": decodes}
                if drawn - discarded < wanted * drawn:  # heavier errors are kept even less often
                    break
            if not discards and not any(shares.values()):
                break
        best = max(shares, key=shares.__getitem__)
        return {"weight": best, "share": shares[best], "decodes": decodes}

    def _weights(self) -> list[int]:
        weights = [1]
        while weights[-1] < (last := min(self._noise.possible, _HEAVIEST_START)):
            weights.append(min(last, math.ceil(weights[-1] * _GROWTH)))
        return weights

    def _try(self, weight: int, wanted: float, rng: np.random.Generator) -> tuple[int, int, int]:
        """The numbers of failures, discards and draws. It ends once they fall behind `wanted`."""
        failed = discarded = drawn = 0
        while failed < _ENOUGH_FAILURES and drawn * wanted < failed + 1:
            count = max(_FIRST_DRAW, drawn // 2)
            judged = self._judge(self._noise.draw(weight, count, rng)[0])
            failed += int(judged.failing.sum())
            discarded += int(judged.discarded.sum())
            drawn += count
        return failed, discarded, drawn
