"""`count`: how many errors of one weight fail."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Unpack

from ...codes import CodeLike, InputError
from ...codes.weights import errors_of_weight, log10_errors
from ...decoders import DecoderLike
from ...decoders.outcome import is_postselected
from ...proofs.registry import trusted
from ...runtime.options import Options
from ...runtime.spelling import option_name
from ...search.engines.base import Task
from ...search.execution.context import Context
from ...search.judging.classify import DISCARDED, FAILURE, FORCED, UNAVOIDABLE
from ...search.judging.judge import Judge
from ...search.judging.tally import Tally, events_of, kinds_of
from ...search.planner import MOST_DIGITS, Planner, complete_count
from ..blame import Blame, blame_rows, blame_tables
from ..estimate import CountEstimate
from ..one_run import OneRun, require_one_run
from ..results import Result, Verdict, Witness
from ..run import Question, run
from ..settings import require_integer, resolve, settings_for
from ..trust import probe_decoders

_WORTH_AN_ESTIMATE = 30.0
"""A count that looks longer than so many seconds begins with an estimate, if its engine can."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Count(Result):
    """What `count` returns.

    Attributes:
        weight: The weight that was counted.
        verdict: Proved once the count is over. Until then the figures are for `covered` errors.
        total: The number of errors of that weight.
        covered: How many of them are accounted for.
        failures: How many fail, or None if the count is not over.
        by_kind: The failures by kind.
        unavoidable: With `split`, how many of the failures have a rival that is no heavier.
        probability: With priors, the chance that the error is exactly one of the failures.
        unavoidable_probability: With priors and `split`, the part of that chance which would still
            be lost if the decoder answered each syndrome with its likeliest class.
        events: How often the decoder reported each event, such as a fallback.
        causes: On a circuit, each kind of noise's share in the failures. It is empty after a search
            by a solver, or one that used a symmetry.
        worst_gates: Likewise for the single gates with the largest shares.
        witness: The first failure.
        engine: The engine that counted.
        non_degenerate: Whether only failures on non-degenerate errors were counted.
        discarded: How many errors are discarded. They are not failures. It is None if the code is
            postselected and the engine looks at no errors but those that may fail.
        one_run: Whether this is one run of a random decoder, whose verdict stays unknown.
        estimate: While a long count by the paths engine is not over, its figures from a sample:
            `failures`, `interval`, `probability`, `probability_interval` and `causes`.
    """

    weight: int
    verdict: Verdict = Verdict.UNKNOWN
    total: int | None = None
    covered: int = 0
    failures: int | None = None
    by_kind: dict[str, int] = field(default_factory=dict)
    unavoidable: int | None = None
    probability: float | None = None
    unavoidable_probability: float | None = None
    events: dict[str, int] = field(default_factory=dict)
    causes: tuple[Blame, ...] = ()
    worst_gates: tuple[Blame, ...] = ()
    witness: Witness | None = None
    engine: str = "none"
    non_degenerate: bool = False
    discarded: int | None = 0
    one_run: bool = False
    estimate: CountEstimate | None = None

    def headline(self) -> str:
        fail = "are non-degenerate and fail" if self.non_degenerate else "fail"
        if self.discarded is None:
            fail += " under postselection"
        elif self.discarded:
            fail += f" under postselection, and {self.discarded:,} are discarded"
        run = "in one run, " if self.one_run else ""
        if self.estimate:
            number = f"{self.estimate.failures:.2g}"
            return f"unknown; an estimated {number} errors of weight {self.weight} {fail}"
        if self.failures is None:
            so_far = sum(self.by_kind.values())
            return f"unknown; {run}at least {so_far:,} of weight {self.weight} {fail}"
        return f"{run}{self.failures:,} of {self.total:,} errors of weight {self.weight} {fail}"

    def rows(self) -> list[tuple[str, object]]:
        rows: list[tuple[str, object]] = [(kind, f"{n:,}") for kind, n in self.by_kind.items()]
        if self.unavoidable is not None:
            own = sum(self.by_kind.values()) - self.unavoidable
            rows += [("unavoidable", f"{self.unavoidable:,}"), ("decoder's own", f"{own:,}")]
        if self.probability is not None:
            text = f"{self.probability:.6g}"
            if (forced := self.unavoidable_probability) is not None:
                own_part = max(0.0, self.probability - forced)
                text += (
                    f", of which {forced:.6g} is unavoidable and {own_part:.6g} the decoder's own"
                )
            rows.append(("probability", text))
        return [
            *rows,
            *((f"{name} ran", f"{n:,} times") for name, n in self.events.items()),
            ("covered", f"{self.covered:,} errors" if self.failures is None else None),
            *(self.estimate.rows() if self.estimate else ()),
            *blame_rows(self.causes, self.worst_gates),
            ("first failure", self.witness),
            ("engine", self.engine),
        ]


def _forced(tally: Tally) -> float | None:
    """None if the engine, or the release that stored some shards, does not split probability."""
    if tally.counts.get(FORCED) != tally.counts.get(UNAVOIDABLE):
        return None
    return tally.probabilities.get(FORCED, 0.0)


def count(
    code: CodeLike,
    decoder: DecoderLike,
    weight: int,
    *,
    split: bool = False,
    non_degenerate: bool = False,
    **options: Unpack[Options],
) -> Count:
    """The exact number of failing errors of one weight, by kind.

    Args:
        code: A code, a family's name, a path, a check matrix, or a stim or sinter object.
        decoder: A decoder, its name, a sinter decoder, or a function of yours.
        weight: The weight of the errors.
        split: Also count the unavoidable failures.
        non_degenerate: Ignore failures on degenerate errors, as `radius` does.
        **options: The shared options.

    Returns:
        The count. If it was cut short, `failures` is None and `reason` says why.

    Raises:
        InputError: The code has fewer faults than `weight`, or the arguments do not fit together.

    Example:
        >>> count("toric:7", "minsum", weight=2).by_kind
        {'unmatched': 294}
    """
    settings, weight = settings_for("count", options), require_integer("the weight", weight)
    judge = Judge(*resolve(code, decoder, settings))
    return run(CountQuestion(judge, settings, weight, split, non_degenerate))


class CountQuestion(Question[Count]):
    """`count`."""

    name = "count"

    def __init__(
        self, judge: Judge, settings: Options, weight: int, split: bool, non_degenerate: bool
    ):
        code, one_run = judge.code, settings["one_run"]
        if weight > code.num_faults:
            raise InputError(
                f"{code.name} has only {code.num_faults} faults. Choose a lower weight."
            )
        if split and code.postselected_observables:
            raise InputError(
                "with a postselected observable, a rival may be discarded and not failed, so no "
                f"failure is known to be unavoidable. Leave out {option_name('split', True)}."
            )
        if one_run:
            require_one_run(settings)
        self._task = Task(
            judge,
            counting=True,
            non_degenerate=non_degenerate,
            split=split,
            symmetry=settings["symmetry"] and not one_run,
        )
        start = Count(
            code=code.name,
            decoder=judge.spec,
            assumptions=() if one_run else judge.decoder.assumptions(),
            one_run=one_run,
            weight=weight,
            non_degenerate=non_degenerate,
            discarded=None if is_postselected(code) else 0,
        )
        super().__init__(start, settings, [judge])

    def parameters(self) -> dict[str, Any]:
        task = self._task
        return {
            "weight": self.start.weight,
            "split": task.split,
            "non_degenerate": task.non_degenerate,
        }

    def steps(self, context: Context) -> Iterator[Count]:
        task, start, seed = self._task, self.start, self.settings["seed"]
        code, decoder, weight = task.code, task.decoder, start.weight
        planner = Planner(task, context, "enumerate" if start.one_run else self.settings["engine"])
        plan = planner.plan(weight)
        is_printable = log10_errors(code, weight) < MOST_DIGITS
        result = replace(
            start,
            total=errors_of_weight(code, weight) if is_printable else None,
            discarded=0 if plan.engine.counts_discards else start.discarded,
            engine=plan.engine.name,
            reason=plan.refusal,
            notes=(*planner.notes(), *code.count_notes()),
            assumptions=(*start.assumptions, *trusted(plan.engine.record(), code, decoder)),
        )
        yield result
        is_slow = plan.seconds > _WORTH_AN_ESTIMATE and is_printable
        estimates = is_slow and plan.engine.has("estimate")
        if plan.refusal and not estimates:
            return
        if start.one_run:
            yield from self._one_run(result, OneRun(task, seed, context))
            return
        probe_decoders(context, task, weight)
        if estimates and (replicates := plan.engine.estimate(weight, seed)):
            result = replace(result, estimate=CountEstimate.of(code, replicates))
            yield result
        if plan.refusal:
            return
        tally = Tally()
        for tally in complete_count(plan.engine, weight):
            if FAILURE in tally.firsts and result.witness is None:
                witness = Witness.replayed(code, decoder, tally.firsts[FAILURE])
                result = replace(result, witness=witness)
            result = self._with_tally(result, tally)
            yield result
        failures = tally.counts.get(FAILURE, 0)
        result = replace(result, verdict=Verdict.PROVED, failures=failures, estimate=None)
        yield result
        # The shards that an earlier release stored may have no shares, and then none is shown.
        if math.isclose(sum(tally.by_fault.values()), weight * (result.probability or 0.0)):
            causes, worst_gates = blame_tables(code, tally.by_fault)
            yield replace(result, causes=causes, worst_gates=worst_gates)

    def _one_run(self, result: Count, one_run: OneRun) -> Iterator[Count]:
        result, tally = result.noting(one_run.note), Tally()
        for tally in one_run.tallies(result.weight):
            result = replace(result, witness=result.witness or one_run.first_failure(tally))
            result = self._with_tally(result, tally)
            yield result
        yield replace(result, failures=tally.counts.get(FAILURE, 0))

    def _with_tally(self, result: Count, tally: Tally) -> Count:
        has_priors, split = self._task.code.priors is not None, self._task.split
        return replace(
            result,
            covered=tally.covered,
            by_kind=kinds_of(tally.counts),
            discarded=None if result.discarded is None else tally.counts.get(DISCARDED, 0),
            unavoidable=tally.counts.get(UNAVOIDABLE, 0) if split else None,
            probability=tally.probabilities.get(FAILURE, 0.0) if has_priors else None,
            unavoidable_probability=_forced(tally) if has_priors and split else None,
            events=events_of(tally.counts),
        )
