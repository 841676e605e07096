"""`sample`: the failure rate under random noise, or by weight with bounds that are proved."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any, Unpack, overload

from ...codes import Code, CodeLike, InputError, Torus, code_from_record
from ...codes.families.pauli import PauliTorus
from ...codes.registry import circuit_at_rate
from ...decoders import DecoderLike
from ...runtime.options import Options
from ...runtime.spelling import option_name
from ...search.execution.context import Context
from ...search.judging.judge import Judge
from ...search.judging.tally import events_of
from ...search.sampling.by_rate import IndependentNoise, fault_chances, run_sample
from ..by_weight import WeightSample, WeightSampler
from ..error_rate import (
    CONFIDENCE,
    ShotCounts,
    noise_words,
    replaces_priors,
    shot_counts,
    wilson_interval,
)
from ..results import Result
from ..run import Question, run
from ..settings import require_integer, resolve, settings_for
from ..shots_csv import SampledTask, sinter_csv

__all__ = ["DEFAULT_SHOTS", "Sample", "running_sample", "sample", "wilson_interval", "with_prior"]

DEFAULT_SHOTS = 10_000
_TRY_SPECTRUM = "No shot failed. `spectrum` estimates rates that are too low to sample."
MAX_WEIGHTS = 1000
"""Each weight is a row of the result, and a sample of its own."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Sample(ShotCounts, Result):
    """What `sample` returns. It is an estimate, and proves nothing.

    Attributes:
        p: The error rate, or None for the code's priors.
        seed: The seed of the noise.
        replaces_priors: Whether `p` stands in for priors that differ, as a circuit's do.
        shots: How many errors were decoded.
        failures: How many of them failed.
        discarded: How many the decoder rejected. They are not failures.
        rate: The failures' share of the shots that were not discarded.
        interval: Wilson's 95% interval for the rate.
        by_kind: The failures by kind.
        events: How often the decoder reported each event, such as a fallback.
        task: What `to_sinter_csv` calls the code, the decoder and the noise. It is not in the JSON.

    Example:
        >>> sample("ring:3", "lookup", 1.0, shots=10).headline()
        '10 of 10 shots fail at p = 1'
    """

    p: float | None
    seed: int
    replaces_priors: bool = False
    rate: float = 0.0
    interval: tuple[float, float] = (0.0, 1.0)
    events: dict[str, int] = field(default_factory=dict)
    task: SampledTask | None = field(default=None, compare=False)

    def headline(self) -> str:
        noise = noise_words(self.p, self.replaces_priors)
        if self.discarded:
            kept = self.shots - self.discarded
            return f"under postselection, {self.failures:,} of {kept:,} kept shots fail {noise}"
        return f"{self.failures:,} of {self.shots:,} shots fail {noise}"

    def rows(self) -> list[tuple[str, object]]:
        low, high = self.interval
        return [
            ("rate", f"{self.rate:.4g}, {CONFIDENCE:.0%} interval {low:.4g} to {high:.4g}"),
            *((kind, f"{n:,}") for kind, n in self.by_kind.items()),
            ("discarded", f"{self.discarded:,} of {self.shots:,}" if self.discarded else None),
            *((f"{name} ran", f"{n:,} times") for name, n in self.events.items()),
            ("seed", self.seed),
        ]

    def to_json(self) -> dict[str, Any]:
        return {key: value for key, value in super().to_json().items() if key != "task"}

    def to_sinter_csv(self) -> str:
        """The shots, for `sinter combine` and `sinter plot`."""
        return sinter_csv([self.task.row(self, self.seed)] if self.task else [])


def with_prior(code: Code, p: float | None) -> Code:
    """A lattice that has no priors gets the sampled rate, for the decoders that use one."""
    if isinstance(code, Torus | PauliTorus) and code.priors is None and p and p < 1:
        record = code.record()  # which, unlike the name, has any postselection
        return code_from_record(record | {"spec": f"{record['spec']},p={p}"})
    return code


def running_sample(
    judge: Judge, start: Sample, shots: int, context: Context, label: str = ""
) -> Iterator[Sample]:
    """The result as the shots come in. `label` is that of the `IndependentNoise`."""
    noise = IndependentNoise(judge.code, start.p, label)
    with closing(run_sample(judge, noise, shots, start.seed, context)) as totals:
        for counts in totals:
            yield _with_counts(start, counts)


def _with_counts(start: Sample, counts: Mapping[str, int]) -> Sample:
    seen = shot_counts(counts["shots"], counts)
    kept = seen.shots - seen.discarded
    return replace(
        start,
        **vars(seen),
        rate=seen.failures / kept if kept else 0.0,
        interval=wilson_interval(seen.failures, kept),
        events=events_of(counts),
    )


@overload
def sample(
    code: CodeLike,
    decoder: DecoderLike,
    p: float | None = None,
    shots: int = DEFAULT_SHOTS,
    *,
    weight: None = None,
    exact: None = None,
    **options: Unpack[Options],
) -> Sample: ...


@overload
def sample(
    code: CodeLike,
    decoder: DecoderLike,
    p: float | None = None,
    shots: int = DEFAULT_SHOTS,
    *,
    weight: int | Iterable[int] | None = None,
    exact: int | None = None,
    **options: Unpack[Options],
) -> WeightSample: ...


def sample(
    code: CodeLike,
    decoder: DecoderLike,
    p: float | None = None,
    shots: int = DEFAULT_SHOTS,
    *,
    weight: int | Iterable[int] | None = None,
    exact: int | None = None,
    **options: Unpack[Options],
) -> Sample | WeightSample:
    """The failure rate under random noise, or among random errors of given weights.

    With `weight` or `exact`, and with priors or `p`, it also proves bounds on the logical error
    rate from exact counts of the lightest errors, and estimates the rate between them.

    Args:
        code: A code, a family's name, a path, a check matrix, or a stim or sinter object.
        decoder: A decoder, its name, a sinter decoder, or a function of yours.
        p: The probability of each fault, whose value is uniform. None takes the code's priors.
            On a circuit it replaces every merged fault's prior, and is not the gates' error rate.
        shots: The number of random errors, for each weight if there are any.
        weight: A weight, or several. All errors of a weight are equally likely to be drawn.
        exact: Count every error up to this weight. By default, as far as costs about as much as
            the sampling.
        **options: The shared options. The result depends on `seed`, and not on the workers.

    Returns:
        A `Sample`, or with `weight` or `exact` a `WeightSample`. After a timeout it is for the
        shots so far.

    Raises:
        InputError: `p` is no probability, or it is needed and the code has no priors, or a weight
            is above the number of faults.

    Example:
        >>> low, high = sample("ring:3", "lookup", 0.5, shots=2000).interval
        >>> low < 0.5 < high
        True
        >>> sample("ring:5", "lookup", weight=3, shots=100).headline()
        '100 of 100 random errors of weight 3 fail'
    """
    settings = settings_for("sample", options)
    shots = require_integer("the number of shots", shots, least=1)
    judge = Judge(*resolve(code, decoder, settings))
    if weight is None and exact is None:
        return run(SampleQuestion(judge, settings, p, shots))
    weights = _weights(judge.code, weight)
    return run(WeightSampleQuestion(judge, settings, p, shots, weights, exact))


def _weights(code: Code, given: int | Iterable[int] | None) -> list[int]:
    if given is None:
        return []
    listed = list(islice(given, MAX_WEIGHTS + 1)) if isinstance(given, Iterable) else [given]
    if len(listed) > MAX_WEIGHTS:
        raise InputError(
            f"{option_name('weight')} takes at most {MAX_WEIGHTS:,} weights, and {code.name} has "
            f"{code.num_faults:,} faults. Give a shorter range."
        )
    if not listed:
        raise InputError(f"{option_name('weight')} is empty. Give at least one weight.")
    weights = sorted({require_integer("a weight", weight) for weight in listed})
    if weights[-1] > code.num_faults:
        raise InputError(f"{code.name} has only {code.num_faults} faults. Choose a lower weight.")
    return weights


def _judge_at(judge: Judge, p: float | None, context: Context) -> Judge:
    return context.close_at_end(Judge(with_prior(judge.code, p), judge.decoder))


def replacement_notes(code: Code, p: float | None) -> tuple[str, ...]:
    """If `p` makes other noise than the code's own, how to get what was probably meant."""
    if not replaces_priors(code, p):
        return ()
    note = f"For the code's own noise, leave out {option_name('p')}."
    if (other := circuit_at_rate(code.name, p or 0.0)) is not None:
        note += f" For gates of that error rate, name the code {other}."
    return (note,)


class SampleQuestion(Question[Sample]):
    """`sample`, of independent faults."""

    name = "sample"

    def __init__(self, judge: Judge, settings: Options, p: float | None, shots: int):
        fault_chances(judge.code, p)
        self._judge, self._shots = judge, shots
        start = Sample(
            code=judge.code.name,
            decoder=judge.spec,
            notes=replacement_notes(judge.code, p),
            p=p,
            replaces_priors=replaces_priors(judge.code, p),
            seed=settings["seed"],
        )
        super().__init__(start, settings, [judge])

    def parameters(self) -> dict[str, Any]:
        return {"p": self.start.p, "shots": self._shots, "seed": self.start.seed}

    def steps(self, context: Context) -> Iterator[Sample]:
        judge = _judge_at(self._judge, self.start.p, context)
        start = replace(self.start, task=SampledTask.of(judge, p=self.start.p))
        return running_sample(judge, start, self._shots, context)

    def finish(self, result: Sample) -> Sample:
        if result.shots > result.discarded and not result.failures and result.p != 0:
            result = replace(result, notes=(*result.notes, _TRY_SPECTRUM))
        return super().finish(result)


class WeightSampleQuestion(Question[WeightSample]):
    """`sample`, with `weight` or `exact`."""

    name = "sample"

    def __init__(
        self,
        judge: Judge,
        settings: Options,
        p: float | None,
        shots: int,
        weights: list[int],
        exact: int | None,
    ):
        code = judge.code
        self._has_rate = p is not None or exact is not None or code.priors is not None
        if self._has_rate:
            fault_chances(code, p)
        if exact is not None:
            exact = min(require_integer(option_name("exact"), exact), code.num_faults)
        self._judge, self._shots, self._weights, self._exact = judge, shots, weights, exact
        start = WeightSample(
            code=code.name,
            decoder=judge.spec,
            notes=replacement_notes(code, p),
            p=p,
            replaces_priors=replaces_priors(code, p),
            seed=settings["seed"],
            weight=weights[0] if len(weights) == 1 else None,
        )
        super().__init__(start, settings, [judge])

    def parameters(self) -> dict[str, Any]:
        # The weights are left out. Each has jobs of its own, so a checkpoint serves any range.
        return {"p": self.start.p, "shots": self._shots, "seed": self.start.seed, "by_weight": True}

    def steps(self, context: Context) -> Iterator[WeightSample]:
        judge = _judge_at(self._judge, self.start.p, context)
        start = self.start.noting(*judge.code.count_notes())
        sampler = WeightSampler(judge, start, self._shots, context)
        yield from sampler.shares(self._weights)
        if self._has_rate:
            yield from sampler.error_rate(self.start.p, self._exact)

    def finish(self, result: WeightSample) -> WeightSample:
        estimate, proved = result.estimate, result.proved
        # With no failure in its sample, an estimate is at the lower end of its interval.
        saw_none = estimate.rate <= estimate.interval[0] if estimate else result.shots > 0
        if saw_none and not result.failures and not (proved and proved.is_tight):
            result = replace(result, notes=(*result.notes, _TRY_SPECTRUM))
        return super().finish(result)
