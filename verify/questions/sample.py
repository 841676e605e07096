"""`sample`: the failure rate under random noise, or by weight with bounds that are proved."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Unpack, overload

from ...codes import Code, CodeLike, InputError, Torus, load_code
from ...codes.families.pauli import PauliTorus
from ...decoders import Decoder, DecoderLike
from ...runtime.options import Options
from ...runtime.spelling import spelled
from ...search.execution.context import Context
from ...search.judging.classify import DISCARDED
from ...search.judging.judge import Judge
from ...search.judging.tally import events_of, kinds_of
from ...search.sampling.by_rate import IndependentNoise, fault_chances, run_sample
from ..by_weight import WeightSample, WeightSampler
from ..error_rate import CONFIDENCE, wilson_interval
from ..results import Result
from ..runner import Question, answer, judge_for
from ..settings import paired, settings_for, whole

__all__ = ["DEFAULT_SHOTS", "Sample", "running_sample", "sample", "wilson_interval", "with_prior"]

DEFAULT_SHOTS = 10_000
MAX_WEIGHTS = 1000


@dataclass(frozen=True, kw_only=True, repr=False)
class Sample(Result):
    """What `sample` returns. It is an estimate, and proves nothing.

    Attributes:
        p: The error rate, or None for the code's priors.
        seed: The seed of the noise.
        shots: How many errors were decoded.
        failures: How many of them failed.
        discarded: How many the decoder rejected. They are not failures.
        rate: The failures' share of the shots that were not discarded.
        interval: Wilson's 95% interval for the rate.
        by_kind: The failures by kind.
        events: How often the decoder reported each event, such as a fallback.

    Example:
        >>> sample("ring:3", "lookup", 1.0, shots=10).headline()
        '10 of 10 shots fail at p = 1'
    """

    p: float | None
    seed: int
    shots: int = 0
    failures: int = 0
    discarded: int = 0
    rate: float = 0.0
    interval: tuple[float, float] = (0.0, 1.0)
    by_kind: dict[str, int] = field(default_factory=dict)
    events: dict[str, int] = field(default_factory=dict)

    def headline(self) -> str:
        noise = "the code's priors" if self.p is None else f"p = {self.p:g}"
        if self.discarded:
            kept = self.shots - self.discarded
            return f"under postselection, {self.failures:,} of {kept:,} kept shots fail at {noise}"
        return f"{self.failures:,} of {self.shots:,} shots fail at {noise}"

    def rows(self) -> list[tuple[str, object]]:
        low, high = self.interval
        return [
            ("rate", f"{self.rate:.4g}, {CONFIDENCE:.0%} interval {low:.4g} to {high:.4g}"),
            *((kind, f"{n:,}") for kind, n in self.by_kind.items()),
            ("discarded", f"{self.discarded:,} of {self.shots:,}" if self.discarded else None),
            *((f"{name} ran", f"{n:,} times") for name, n in self.events.items()),
            ("seed", self.seed),
        ]


def with_prior(code: Code, p: float | None) -> Code:
    """A lattice that has no priors gets the sampled rate, for the decoders that use one."""
    if isinstance(code, Torus | PauliTorus) and code.priors is None and p and p < 1:
        return load_code(f"{code.name},p={p}")
    return code


def running_sample(judge: Judge, start: Sample, shots: int, context: Context) -> Iterator[Sample]:
    """The result so far, again and again."""
    noise = IndependentNoise(judge.code, start.p)
    with closing(run_sample(judge, noise, shots, start.seed, context)) as totals:
        for counts in totals:
            yield _with_counts(start, counts)


def _with_counts(start: Sample, counts: Mapping[str, int]) -> Sample:
    kinds, discarded = kinds_of(counts), counts.get(DISCARDED, 0)
    failures, kept = sum(kinds.values()), counts["shots"] - discarded
    return replace(
        start,
        shots=counts["shots"],
        failures=failures,
        discarded=discarded,
        rate=failures / kept if kept else 0.0,
        interval=wilson_interval(failures, kept),
        by_kind=kinds,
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
        code: As for `radius`.
        decoder: As for `radius`.
        p: The probability of each fault, whose value is uniform. None takes the code's priors.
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
    settings, shots = settings_for("sample", options), whole("the number of shots", shots, least=1)
    code, decoder = paired(code, decoder, settings)
    if weight is not None or exact is not None:
        return _by_weight(code, decoder, p, shots, _weights(code, weight), exact, settings)
    fault_chances(code, p)
    start = Sample(code=code.name, decoder=decoder.spec, p=p, seed=settings["seed"])

    def steps(context: Context) -> Iterator[Sample]:
        return running_sample(
            judge_for(context, with_prior(code, p), decoder), start, shots, context
        )

    parameters = {"p": p, "shots": shots, "seed": settings["seed"]}
    return answer(Question("sample", (Judge(code, decoder),), parameters), settings, start, steps)


def _weights(code: Code, given: int | Iterable[int] | None) -> list[int]:
    if given is None:
        return []
    listed = list(islice(given, MAX_WEIGHTS + 1)) if isinstance(given, Iterable) else [given]
    if not 0 < len(listed) <= MAX_WEIGHTS:
        raise InputError(f"{spelled('weight')} needs from 1 to {MAX_WEIGHTS:,} weights.")
    weights = sorted({whole("a weight", weight) for weight in listed})
    if weights[-1] > code.num_faults:
        raise InputError(f"{code.name} has only {code.num_faults} faults. Choose a lower weight.")
    return weights


def _by_weight(
    code: Code,
    decoder: Decoder,
    p: float | None,
    shots: int,
    wanted: list[int],
    exact: int | None,
    settings: Options,
) -> WeightSample:
    has_rate = p is not None or exact is not None or code.priors is not None
    if has_rate:
        fault_chances(code, p)
    limit = None if exact is None else min(whole(spelled("exact"), exact), code.num_faults)
    start = WeightSample(
        code=code.name,
        decoder=decoder.spec,
        p=p,
        seed=settings["seed"],
        weight=wanted[0] if len(wanted) == 1 else None,
    )

    def steps(context: Context) -> Iterator[WeightSample]:
        judge = judge_for(context, with_prior(code, p), decoder)
        sampler = WeightSampler(judge, start, shots, settings, context)
        yield from sampler.shares(wanted)
        if has_rate:
            yield from sampler.error_rate(p, limit)

    # The weights are left out: each has jobs of its own, so a checkpoint serves a wider range too.
    parameters = {"p": p, "shots": shots, "seed": settings["seed"], "by_weight": True}
    return answer(Question("sample", (Judge(code, decoder),), parameters), settings, start, steps)
