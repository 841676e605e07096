"""Sampling weight by weight, and from there the logical error rate."""

from collections import Counter, deque
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any

from ..codes.weights import errors_of_weight
from ..decoders.outcome import is_postselected
from ..proofs.registry import trusted
from ..runtime.errors import NotReproducedError
from ..search.engines.base import Task
from ..search.engines.registry import AUTO
from ..search.execution.context import Context
from ..search.judging.classify import DISCARDED, FAILURE
from ..search.judging.judge import Judge
from ..search.planner import Planner, complete_count
from ..search.sampling.by_rate import Noise, run_sample
from ..search.sampling.by_weight import (
    PriorAtOtherWeights,
    PriorAtWeight,
    TooManyFaultsError,
    UniformAtWeight,
    Weights,
)
from .error_rate import (
    CONFIDENCE,
    Counted,
    RateBounds,
    RateEstimate,
    ShotCounts,
    Stratum,
    noise_words,
    shot_counts,
    wilson_interval,
)
from .results import Result, Witness
from .trust import probe_decoders

COUNTED_PER_SHOT = 4
"""By default, weights are counted while their errors number at most this many times the shots."""


@dataclass(frozen=True, kw_only=True)
class Share(ShotCounts):
    """The `ShotCounts` of one weight, whose errors are each as likely as any other.

    Attributes:
        weight: Their weight.
        rate: The failures' share of all the shots.
        interval: Wilson's 95% interval for it, or the rate twice if it was counted.
    """

    weight: int
    rate: float
    interval: tuple[float, float]

    @classmethod
    def of(cls, weight: int, counts: ShotCounts, *, exact: bool) -> "Share":
        """With `exact`, the shots are all the errors of the weight."""
        rate = counts.failures / counts.shots
        interval = (rate, rate) if exact else wilson_interval(counts.failures, counts.shots)
        return cls(weight=weight, rate=rate, interval=interval, **vars(counts))

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"interval": list(self.interval)}

    def __str__(self) -> str:
        low, high = self.interval
        text = f"{self.failures:,} of {self.shots:,} fail"
        if low < high:
            text += f": {self.rate:.4g}, {CONFIDENCE:.0%} interval {low:.4g} to {high:.4g}"
        return text + (f"; {self.discarded:,} discarded" if self.discarded else "")


@dataclass(frozen=True, kw_only=True, repr=False)
class WeightSample(ShotCounts, Result):
    """What `sample` returns with `weight` or `exact`. Only `counted` and `proved` are proved.

    Attributes:
        p: The error rate, or None for the code's priors.
        seed: The seed of the random errors.
        replaces_priors: Whether `p` stands in for priors that differ, as a circuit's do.
        weights: The sample of each weight that was asked for.
        weight: If just one was asked for, that weight. The next six are then its sample's.
        shots: How many errors were decoded for `weights`.
        failures: How many of them failed.
        discarded: How many the decoder rejected.
        by_kind: The failures by kind.
        rate: The failing share of the one weight, or None.
        interval: Wilson's 95% interval for that share, or None.
        counted: The exact figures for each weight that was counted.
        proved: Bounds on the logical error rate, with `lower`, `upper` and `exact_to`. It is None
            without priors or `p`, or if the decoder is random.
        estimate: The logical error rate from samples, with `rate`, `interval` and `discard_rate`.

    Example:
        >>> from qradius import sample
        >>> result = sample("ring:5", "lookup", 0.1, weight=range(2, 4), exact=3)
        >>> [share.rate for share in result.weights], str(result.proved)
        ([0.0, 1.0], '0.008099 to 0.008561')
    """

    p: float | None
    seed: int
    replaces_priors: bool = False
    weights: tuple[Share, ...] = ()
    weight: int | None = None
    rate: float | None = None
    interval: tuple[float, float] | None = None
    counted: tuple[Share, ...] = ()
    proved: RateBounds | None = None
    estimate: RateEstimate | None = None

    def with_share(self, share: Share) -> "WeightSample":
        """This result with a newer sample of one weight."""
        shares = (*(each for each in self.weights if each.weight != share.weight), share)
        alone = self.weight is not None
        return replace(
            self,
            weights=shares,
            shots=sum(each.shots for each in shares),
            failures=sum(each.failures for each in shares),
            discarded=sum(each.discarded for each in shares),
            by_kind=dict(sum((Counter(each.by_kind) for each in shares), Counter())),
            rate=share.rate if alone else None,
            interval=share.interval if alone else None,
        )

    @property
    def _subject_of_rates(self) -> str:
        discards = self.discarded or any(share.discarded for share in self.counted)
        postselected = discards or (self.estimate and self.estimate.discard_rate)
        noise = noise_words(self.p, self.replaces_priors)
        return f"logical error rate {'under postselection ' if postselected else ''}{noise}"

    def headline(self) -> str:
        if self.weight is not None:
            return f"{self.failures:,} of {self.shots:,} random errors of weight {self.weight} fail"
        if self.proved and (self.proved.is_tight or not self.estimate):
            return f"{self._subject_of_rates} from {self.proved}, proved"
        if self.estimate:
            return f"estimated {self._subject_of_rates} of {self.estimate}"
        return f"{self.failures:,} of {self.shots:,} random errors fail, over the weights below"

    def rows(self) -> list[tuple[str, object]]:
        rows: list[tuple[str, object]] = [
            *((f"sampled weight {share.weight}", share) for share in self.weights),
            *((f"counted weight {share.weight}", share) for share in self.counted),
        ]
        if self.proved:
            basis = f"from every error up to weight {self.proved.exact_to}"
            rows.append(("proved", f"{self._subject_of_rates} from {self.proved}, {basis}"))
        if self.estimate:
            rows.append(("estimated", f"{self._subject_of_rates} of {self.estimate}"))
            if self.estimate.discard_rate:
                rows.append(
                    ("discarded", f"an estimated {self.estimate.discard_rate:.4g} of shots")
                )
        return [*rows, ("seed", self.seed)]


class WeightSampler:
    """Samples the weights that were asked for and then the rest, and counts the lightest.

    Counting may take long, so an estimate comes first. A second one spends no shot on what was
    counted.
    """

    def __init__(self, judge: Judge, start: WeightSample, shots: int, context: Context):
        self._judge, self._shots, self._context = judge, shots, context
        self._result, self._counted = start, Counted()
        self._finished: dict[str, ShotCounts] = {}

    def _sampled(self, noise: Noise) -> Iterator[ShotCounts]:
        if noise.name not in self._finished:
            totals = run_sample(self._judge, noise, self._shots, self._result.seed, self._context)
            with closing(totals):
                for counts in totals:
                    yield shot_counts(counts["shots"], counts)
            self._finished[noise.name] = shot_counts(counts["shots"], counts)
        yield self._finished[noise.name]

    def shares(self, wanted: Sequence[int]) -> Iterator[WeightSample]:
        """The result as each weight's sample grows."""
        for weight in wanted:
            for counts in self._sampled(UniformAtWeight(self._judge.code, weight)):
                share = Share.of(weight, counts, exact=False)
                self._result = self._result.with_share(share)
                yield self._result

    def error_rate(self, p: float | None, exact: int | None) -> Iterator[WeightSample]:
        """The result as the estimate tightens, then the bounds, and then the estimate again."""
        try:
            weights = Weights(self._judge.code, p)
            yield from self._estimates(weights)
            yield from self._bounds(weights, self._cheap_to_count() if exact is None else exact)
            yield from self._estimates(weights)
        except TooManyFaultsError as limit:
            yield self._result.noting(f"The logical error rate is not estimated: {limit}")

    def _cheap_to_count(self) -> int:
        """The heaviest weight up to which counting costs about as much as sampling."""
        code, left = self._judge.code, COUNTED_PER_SHOT * self._shots
        for weight in range(1, code.num_faults + 1):
            if (left := left - errors_of_weight(code, weight)) < 0:
                return weight - 1
        return code.num_faults

    def _bounds(self, weights: Weights, exact: int) -> Iterator[WeightSample]:
        """The result as each weight up to `exact` is counted."""
        # An error stands for its orbit only if all of the orbit is as likely.
        task = Task(self._judge, counting=True, symmetry=weights.even)
        # The rate of the kept shots needs the probability of every discard.
        engine = "enumerate" if is_postselected(task.code) else AUTO
        planner, before = Planner(task, self._context, engine), self._result
        if refusal := planner.refusal_up_to(exact):
            self._result = self._result.stopped(refusal)
            yield self._result
            return
        try:
            probe_decoders(self._context, task)
            for weight in range(exact + 1):
                self._count(planner, weights, weight)
                yield self._result
        except NotReproducedError as doubt:
            self._result, self._counted = before.noting(f"There are no bounds: {doubt}."), Counted()
        yield self._result

    def _count(self, planner: Planner, weights: Weights, weight: int) -> None:
        code, decoder, engine = self._judge.code, self._judge.decoder, planner.plan(weight).engine
        (tally,) = deque(complete_count(engine, weight), maxlen=1)
        total = tally.covered
        if FAILURE in tally.firsts:
            Witness.replayed(code, decoder, tally.firsts[FAILURE])

        def chance(category: str) -> float:
            if not weights.even:
                return tally.probabilities.get(category, 0.0)
            return weights.exactly(weight) * (tally.counts.get(category, 0) / total)

        self._counted = Counted(
            weight,
            self._counted.failing + chance(FAILURE),
            self._counted.discarded + chance(DISCARDED),
            weights.above(weight),
        )
        complete = weight == code.num_faults
        assumed = (*decoder.assumptions(), *trusted(engine.record(), code, decoder))
        proved = RateBounds.of(self._counted, weights.rounding(weight), complete=complete)
        self._result = replace(
            self._result,
            estimate=self._result.estimate and self._result.estimate.within(proved),
            counted=(
                *self._result.counted,
                Share.of(weight, shot_counts(total, tally.counts), exact=True),
            ),
            proved=proved,
            assumptions=tuple(dict.fromkeys([*self._result.assumptions, *assumed])),
        )

    def _estimates(self, weights: Weights) -> Iterator[WeightSample]:
        """The result as the sample of the errors that were not counted grows."""
        strata, covered = [], set(range(self._counted.weight + 1))
        for share in self._result.weights:
            if share.weight not in covered:
                covered.add(share.weight)
                counts: ShotCounts = share
                if not weights.even:
                    *_, counts = self._sampled(PriorAtWeight(weights, share.weight))
                strata.append(Stratum(weights.exactly(share.weight), counts))
        if not (rest := weights.outside(covered)):
            yield self._estimated(strata)
            return
        for counts in self._sampled(PriorAtOtherWeights(weights, covered)):
            yield self._estimated([*strata, Stratum(rest, counts)])

    def _estimated(self, strata: Sequence[Stratum]) -> WeightSample:
        estimate, proved = RateEstimate.of(self._counted, strata), self._result.proved
        if estimate is not None and proved is not None:
            estimate = estimate.within(proved)
        self._result = replace(self._result, estimate=estimate)
        if estimate is None:
            return self._result.noting("The decoder discards every shot, so there is no rate.")
        return self._result
