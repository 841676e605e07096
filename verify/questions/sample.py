"""`sample`: the failure rate under random noise. It never proves anything."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field, replace
from statistics import NormalDist
from typing import Unpack

from ...codes import Code, CodeLike, Torus, load_code
from ...codes.families.pauli import PauliTorus
from ...decoders import DecoderLike
from ...runtime.options import Options
from ...search.engines.sampling import IndependentNoise, fault_chances, run_sample
from ...search.execution.context import Context
from ...search.judging.judge import Judge
from ...search.judging.tally import events_of, kinds_of
from ..results import Result
from ..runner import Question, answer, judge_for
from ..settings import paired, settings_for, whole

CONFIDENCE = 0.95
DEFAULT_SHOTS = 10_000


@dataclass(frozen=True, kw_only=True, repr=False)
class Sample(Result):
    """What `sample` returns. It is an estimate, and proves nothing.

    Attributes:
        p: The error rate, or None for the code's priors.
        seed: The seed of the noise.
        shots: How many errors were decoded.
        failures: How many of them failed.
        rate: Their share.
        interval: Wilson's 95% interval for the rate.
        by_kind: The failures by kind.
        events: How often the decoder reported each event, such as a fallback.
    """

    p: float | None
    seed: int
    shots: int = 0
    failures: int = 0
    rate: float = 0.0
    interval: tuple[float, float] = (0.0, 1.0)
    by_kind: dict[str, int] = field(default_factory=dict)
    events: dict[str, int] = field(default_factory=dict)

    def headline(self) -> str:
        noise = "the code's priors" if self.p is None else f"p = {self.p:g}"
        return f"{self.failures:,} of {self.shots:,} shots fail at {noise}"

    def rows(self) -> list[tuple[str, object]]:
        low, high = self.interval
        return [
            ("rate", f"{self.rate:.4g}, {CONFIDENCE:.0%} interval {low:.4g} to {high:.4g}"),
            *((kind, f"{n:,}") for kind, n in self.by_kind.items()),
            *((f"{name} ran", f"{n:,} times") for name, n in self.events.items()),
            ("seed", self.seed),
        ]


def wilson_interval(failures: int, shots: int) -> tuple[float, float]:
    z = NormalDist().inv_cdf((1 + CONFIDENCE) / 2)
    centre = (failures + z * z / 2) / (shots + z * z)
    spread = z * (failures * (shots - failures) / shots + z * z / 4) ** 0.5 / (shots + z * z)
    return centre - spread if failures else 0.0, centre + spread if failures < shots else 1.0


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
            kinds, done = kinds_of(counts), counts["shots"]
            failures = sum(kinds.values())
            yield replace(
                start,
                shots=done,
                failures=failures,
                rate=failures / done,
                interval=wilson_interval(failures, done),
                by_kind=kinds,
                events=events_of(counts),
            )


def sample(
    code: CodeLike,
    decoder: DecoderLike,
    p: float | None = None,
    shots: int = DEFAULT_SHOTS,
    **options: Unpack[Options],
) -> Sample:
    """The failure rate under random noise.

    Args:
        code: As for `radius`.
        decoder: As for `radius`.
        p: The probability of each fault, whose value is uniform. None takes the code's priors.
        shots: The number of random errors.
        **options: The shared options. The result depends on `seed`, and not on the workers.

    Returns:
        The rate with its interval. After a timeout it is for the shots so far.

    Raises:
        InputError: `p` is no probability, or it is None and the code has no priors.

    Example:
        >>> low, high = sample("ring:3", "lookup", 0.5, shots=2000).interval
        >>> low < 0.5 < high
        True
    """
    settings, shots = settings_for("sample", options), whole("the number of shots", shots, least=1)
    code, decoder = paired(code, decoder, settings)
    fault_chances(code, p)
    start = Sample(code=code.name, decoder=decoder.spec, p=p, seed=settings["seed"])

    def steps(context: Context) -> Iterator[Sample]:
        return running_sample(
            judge_for(context, with_prior(code, p), decoder), start, shots, context
        )

    parameters = {"p": p, "shots": shots, "seed": settings["seed"]}
    return answer(Question("sample", (Judge(code, decoder),), parameters), settings, start, steps)
