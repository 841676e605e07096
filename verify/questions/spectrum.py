"""`spectrum`: the failing share of each weight, and a logical error rate too low to sample."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import accumulate
from numbers import Real
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from ...codes import CodeLike, DetectorCode, InputError
from ...decoders import DecoderLike
from ...decoders.outcome import is_postselected
from ...runtime.errors import NotReproducedError
from ...runtime.options import Options
from ...runtime.progress import Progress
from ...runtime.spelling import option_name
from ...search.execution.context import Context
from ...search.judging.judge import Judge
from ...search.sampling.by_rate import fault_chances
from ..blame import Blame, blame_rows, blame_tables
from ..error_rate import CONFIDENCE, noise_words, replaces_priors
from ..results import Result, Witness
from ..run import Question, run
from ..settings import require_integer, resolve, settings_for
from ..spectrum_estimate import ScaledRate, SpectrumEstimate, WeightRate, ratio_of
from .sample import replacement_notes, with_prior

if TYPE_CHECKING:
    from ..spectrum_sampler import SpectrumSampler

DEFAULT_PRECISION = 0.2

_PATIENCE = 2**16
"""With no timeout and no budget, it gives up if this many particles leave it unsettled."""
_FACTORS = tuple(10 ** (step / 4) for step in range(-8, 5))
_MOST_OF_THE_RATE = 0.9
_WEIGHTS_SHOWN = 12
_MOST_BLAMED = 2000
"""Stim takes a while to trace each fault, so a larger sample of critical faults is thinned."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Spectrum(Result):
    """What `spectrum` returns. It is an estimate, and proves nothing.

    Attributes:
        p: The error rate, or None for the code's priors.
        seed: The seed that repeats this run.
        replaces_priors: Whether `p` stands in for priors that differ, as a circuit's do.
        rate: The logical error rate of a shot, among those that are kept. None if none is known.
        interval: A 95% interval for it, from the spread of independent populations.
        settled: Whether that interval deserves trust. With `against`, both must.
        doubts: If it does not, the reasons.
        postselected: Whether the code discards some shots, whatever the decoder.
        discard_rate: The estimated share of shots that are discarded.
        weights: For each weight: its failing `share` with an `interval`, its `probability`, its
            `part` of the rate, whether it is `exact`, and how many `populations` reached it.
        carrying: The first and the last of the middle weights that carry 90% of the rate.
        distance: The weight of the lightest logical operator that a quick search found.
        light_part: The share of the rate from errors of less than half that weight.
        light_part_at_most: About the most that they carry together with every heavier error that
            contains one of them.
        scaled: The `rate`, `interval` and `settled` as all priors are scaled by a `factor`.
        causes: On a circuit, each kind of noise's share of the faults without which a failure
            would be corrected.
        witness: The lightest failure that was met. `find` often gets lighter.
        populations: How many independent populations ran.
        decodes: How many errors they tried.
        against: The old decoder's own spectrum, if there is one.
        ratio: This rate over the old decoder's.
        ratio_interval: A 95% interval for that.
    """

    p: float | None
    seed: int
    replaces_priors: bool = False
    rate: float | None = None
    interval: tuple[float, float] = (0.0, 1.0)
    settled: bool = False
    doubts: tuple[str, ...] = ("no populations have finished",)
    postselected: bool = False
    discard_rate: float = 0.0
    weights: tuple[WeightRate, ...] = ()
    carrying: tuple[int, int] | None = None
    distance: int | None = None
    light_part: float | None = None
    light_part_at_most: float | None = None
    scaled: tuple[ScaledRate, ...] = ()
    causes: tuple[Blame, ...] = ()
    witness: Witness | None = None
    populations: int = 0
    decodes: int = 0
    against: Spectrum | None = None
    ratio: float | None = None
    ratio_interval: tuple[float, float] | None = None

    def headline(self) -> str:
        kept = "under postselection " if self.postselected or self.discard_rate else ""
        subject = f"logical error rate {kept}{noise_words(self.p, self.replaces_priors)}"
        if not self.rate and not self.settled:
            return f"not settled: no estimate of the {subject}"
        text = f"estimated {subject} of {self._rate_words()}"
        if self.against is not None and self.ratio is not None:
            text += f", which is {self.ratio:.3g} times that of {self.against.decoder}"
        return text if self.settled else f"not settled, and may be far off: {text}"

    def _rate_words(self) -> str:
        return "no estimate" if self.rate is None else _with_interval(self.rate, self.interval)

    def rows(self) -> list[tuple[str, object]]:
        rows: list[tuple[str, object]] = [("not settled", "\n".join(self.doubts))]
        if self.against is not None:
            rows.append(("old rate", f"{self.against.decoder}: {self.against._rate_words()}"))
        if self.ratio is not None and self.ratio_interval is not None:
            rows.append(("ratio", _with_interval(self.ratio, self.ratio_interval)))
        if self.discard_rate:
            rows.append(("discarded", f"an estimated {self.discard_rate:.3g} of shots"))
        if self.carrying is not None:
            span = "weight {}" if len(set(self.carrying)) == 1 else "weights {} to {}"
            text = f"{span.format(*self.carrying)}, for at least {_MOST_OF_THE_RATE:.0%} of it"
            rows.append(("carried by", text))
        effort = f"{self.decodes:,} in {self.populations:,} populations, with seed {self.seed}"
        return [
            *rows,
            ("light errors", self._light_words()),
            ("spectrum", _table(self.weights)),
            *blame_rows(self.causes, ()),
            ("lightest met", self.witness),
            ("decodes", effort),
        ]

    def _light_words(self) -> str | None:
        if self.distance is None or self.light_part is None:
            return None
        light = f"below weight {(self.distance + 1) // 2}, half of the distance {self.distance}"
        if not self.light_part_at_most:
            counted = sum(row.exact for row in self.weights)
            return f"none {'fails' if 2 * counted >= self.distance else 'was met failing'} {light}"
        return (
            f"those {light}, carry {self.light_part:.2g} of the rate,\n"
            f"and at most about {self.light_part_at_most:.2g} with the errors that contain them"
        )


def _with_interval(value: float, interval: tuple[float, float]) -> str:
    return f"{value:.3g} ({CONFIDENCE:.0%} interval {interval[0]:.3g} to {interval[1]:.3g})"


def _table(weights: Sequence[WeightRate]) -> str:
    """The lightest failing weights, and others at growing steps. The JSON has every one."""
    failing = [row for row in weights if row.share]
    if not failing:
        return ""
    places = np.geomspace(1, len(failing), _WEIGHTS_SHOWN).round().astype(int) - 1
    if len(failing) <= 2 * _WEIGHTS_SHOWN:
        places = np.arange(len(failing))
    lines = ["weight  failing share  95% interval        part of the rate"]
    if clear := [row.weight for row in weights if row.weight < failing[0].weight]:
        lines.append(f"{f'to {clear[-1]}':>6}  {0:<13}  counted")
    for row in (failing[place] for place in np.unique(places)):
        interval = "counted" if row.exact else "{:.2g} to {:.2g}".format(*row.interval)
        lines.append(f"{row.weight:6}  {row.share:<13.3g}  {interval:18}  {row.part:.2g}")
    return "\n".join(lines)


def spectrum(
    code: CodeLike,
    decoder: DecoderLike,
    p: float | None = None,
    *,
    precision: float = DEFAULT_PRECISION,
    budget: int | None = None,
    against: DecoderLike | None = None,
    **options: Unpack[Options],
) -> Spectrum:
    """Estimate the failing share of each weight, and a logical error rate too low to sample.

    Args:
        code: A code, a family's name, a path, a check matrix, or a stim or sinter object.
        decoder: A decoder, its name, a sinter decoder, or a function of yours.
        p: The probability of each fault. None takes the code's priors. On a circuit it replaces
            every merged fault's prior, and is not the gates' error rate.
        precision: Go on until both ends of the interval are within this share of the rate.
        budget: About the most decodes to spend on each decoder. The first round always runs.
        against: An old decoder. Estimate its rate too, and the ratio of the two.
        **options: The shared options. The result depends on `seed`, and not on the workers.

    Returns:
        The estimate. Look at `settled` before you use it.

    Raises:
        InputError: The code has no priors and `p` is missing, or a fault is certain.

    Example:
        >>> result = spectrum("ring:21", "matching", 0.01)
        >>> result.settled, result.witness.weight, 2e-17 < result.rate < 5e-17
        (True, 11, True)
    """
    settings = settings_for("spectrum", options)
    if isinstance(precision, bool) or not (isinstance(precision, Real) and 0 < precision <= 1):
        raise InputError(
            f"{option_name('precision')} must be above 0 and at most 1, as 0.2 is for 20%, "
            f"but it is {precision!r}."
        )
    if budget is not None:
        budget = require_integer("the budget", budget, least=1)
    judges = [Judge(*resolve(code, decoder, settings))]
    if against is not None:
        judges.append(Judge(*resolve(judges[0].code, against)))
    return run(SpectrumQuestion(judges, settings, p, precision, budget))


class SpectrumQuestion(Question[Spectrum]):
    """`spectrum`. The judges are those of the decoder, and of the old one if there is one."""

    name = "spectrum"

    def __init__(
        self,
        judges: list[Judge],
        settings: Options,
        p: float | None,
        precision: float,
        budget: int | None,
    ):
        code = judges[0].code
        if not 0 < np.max(fault_chances(code, p)) < 1:
            raise InputError(
                "a spectrum needs faults that are possible and not certain. Give probabilities "
                "above 0 and below 1, or use `sample`."
            )
        self._judges, self._precision, self._budget = judges, precision, budget
        self._blanks = [
            Spectrum(
                code=code.name,
                decoder=judge.spec,
                p=p,
                replaces_priors=replaces_priors(code, p),
                postselected=is_postselected(code),
                seed=settings["seed"],
            )
            for judge in judges
        ]
        self._witnesses: dict[int, Witness | None] = {}
        self._distance: int | None = None
        self._has_timeout = math.isfinite(settings["timeout"] or math.inf)
        start = replace(self._blanks[0], against=self._blanks[1] if judges[1:] else None)
        super().__init__(start.noting(*replacement_notes(code, p)), settings, judges[::-1])

    def parameters(self) -> dict[str, Any]:
        # The precision is left out. A job's key has its sizes, so a finer run reuses what it can.
        return {"p": self.start.p, "seed": self.start.seed}

    def steps(self, context: Context) -> Iterator[Spectrum]:
        from ...search.distance.logicals import light_operators
        from ...search.spectrum.ladder import FaultNoise
        from ..spectrum_sampler import SpectrumSampler

        context.report(Progress("spectrum"))
        code, seed = with_prior(self._judges[0].code, self.start.p), self.start.seed
        judges = [context.close_at_end(Judge(code, judge.decoder)) for judge in self._judges]
        noise = FaultNoise(code, self.start.p)
        samplers = [
            SpectrumSampler(
                judge, judges[1 - side] if judges[1:] else None, noise, (seed, side), context
            )
            for side, judge in enumerate(judges)
        ]
        for operator in light_operators(code, np.random.default_rng(seed), most=1):
            self._distance = len(operator)
        result, going, reason = self.start, list(samplers), ""
        while going:
            sampler = going.pop(0)
            particles = self._next_round(sampler)
            for _ in sampler.run_round(particles, self._precision):
                result = replace(self._result(samplers), causes=result.causes)
                yield result
            if self._is_hopeless(sampler):
                reason = f"it does not settle. To go on trying, give {option_name('timeout')}"
            elif not sampler.is_within(self._precision):
                if self._next_round(sampler):
                    going.append(sampler)
                else:
                    reason = f"the budget of {self._budget:,} decodes was reached"
            # Tracing the causes takes seconds, so it is done early only if time may run out.
            is_due = sampler not in going or (self._has_timeout and sampler.rounds == 1)
            if sampler is samplers[0] and is_due:
                result = replace(result, causes=_causes(sampler))
                yield result
        yield result.stopped(reason)

    def _next_round(self, sampler: SpectrumSampler) -> int:
        left = math.inf if self._budget is None else self._budget - sampler.decodes
        return sampler.next_round(self._precision, left)

    def _is_hopeless(self, sampler: SpectrumSampler) -> bool:
        has_limit = self._budget is not None or self._has_timeout
        if has_limit or sampler.estimate is None or not sampler.estimate.doubts:
            return False
        return sampler.particles >= _PATIENCE or (sampler.rounds > 1 and sampler.lightest is None)

    def _result(self, samplers: Sequence[SpectrumSampler]) -> Spectrum:
        new = self._side(0, samplers[0]).noting(*self.start.notes)
        if len(samplers) == 1:
            return new
        old = self._side(1, samplers[1])
        doubts = (*new.doubts, *(f"for {old.decoder}, {doubt}" for doubt in old.doubts))
        result = replace(new, against=old, settled=not doubts, doubts=doubts)
        ours, theirs = (sampler.estimate for sampler in samplers)
        if ours and theirs and (ratio := ratio_of(ours, theirs)):
            return replace(result, ratio=ratio.value, ratio_interval=(ratio.low, ratio.high))
        return result

    def _side(self, side: int, sampler: SpectrumSampler) -> Spectrum:
        if (estimate := sampler.estimate) is None:
            return self._blanks[side]
        weights = estimate.weights()
        result = replace(
            self._blanks[side],
            rate=estimate.rate.value if estimate.kept else None,
            interval=(estimate.rate.low, estimate.rate.high),
            settled=not estimate.doubts,
            doubts=estimate.doubts,
            discard_rate=1 - estimate.kept,
            weights=weights,
            carrying=_carrying(weights),
            scaled=tuple(_scaled(sampler)),
            witness=self._witness(side, sampler),
            populations=len(sampler.evidence.replicates),
            decodes=sampler.decodes,
            notes=tuple(sampler.notes),
            distance=self._distance,
        )
        if self._distance is None or not estimate.failing.value:
            return result
        part, at_most = estimate.parts_up_to((self._distance - 1) // 2)
        return replace(result, light_part=part, light_part_at_most=at_most)

    def _witness(self, side: int, sampler: SpectrumSampler) -> Witness | None:
        """The lightest failure, replayed once. A random decoder may correct it the second time."""
        known, error, judge = self._witnesses.get(side), sampler.lightest, sampler.judge
        if error is not None and (known is None or len(error) < known.weight):
            with suppress(NotReproducedError):
                self._witnesses[side] = Witness.replayed(judge.code, judge.decoder, error)
        return self._witnesses.get(side)


def _carrying(weights: Sequence[WeightRate]) -> tuple[int, int] | None:
    running = list(accumulate(row.part for row in weights))
    if not running or not running[-1]:
        return None
    ends = np.array([1 - _MOST_OF_THE_RATE, 1 + _MOST_OF_THE_RATE]) / 2 * running[-1]
    first, last = np.searchsorted(running, ends)
    return weights[first].weight, weights[last].weight


def _scaled(sampler: SpectrumSampler) -> Iterator[ScaledRate]:
    """The rate at each factor, as far up as the weights that were sampled carry it."""
    for factor in _FACTORS:
        estimate = SpectrumEstimate(sampler.evidence, factor)
        low, rate, high = estimate.failing
        if rate and estimate.heavier < rate:
            yield ScaledRate(factor, rate, (low, high), not estimate.doubts)


def _causes(sampler: SpectrumSampler) -> tuple[Blame, ...]:
    code = sampler.judge.code
    if sampler.estimate is None or not (isinstance(code, DetectorCode) and code.is_circuit):
        return ()
    return blame_tables(code, sampler.estimate.critical_faults(_MOST_BLAMED))[0]
