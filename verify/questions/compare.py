"""`compare`: what a variant breaks and mends."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar, Unpack

from ...codes import Code, CodeLike, InputError, InternalError, Vector
from ...decoders import DECODERS, DecoderLike
from ...decoders.outcome import is_postselected
from ...proofs.registry import trusted
from ...runtime.errors import NotReproducedError
from ...runtime.options import Options
from ...runtime.spelling import counted, option_name
from ...search.engines.base import Engine, Task
from ...search.execution.context import Context
from ...search.judging.classify import DISCARDED, FIX, OLD_DISCARDED, REGRESSION
from ...search.judging.judge import Judge, OutcomeSource
from ...search.judging.tally import Tally
from ...search.planner import Planner, complete_count
from ..baseline_file import Baseline
from ..results import Result, Verdict, Witness
from ..run import Question, run
from ..settings import require_integer, resolve, settings_for
from ..trust import probe_decoders

_Number = TypeVar("_Number", int, float)


@dataclass(frozen=True, kw_only=True, repr=False)
class Comparison(Result):
    """What `compare` returns: what `decoder` breaks and mends against `old`.

    Attributes:
        old: The name of the old decoder or baseline.
        max_weight: The heaviest weight that was asked for.
        verdict: The fate of the claim that nothing up to that weight is broken.
        regressions: The number of errors that only the old side corrects.
        fixes: The number that only the new decoder corrects.
        regression_probability: With priors, the chance that the error is exactly one of the
            regressions.
        fix_probability: Likewise for the fixes.
        witness: A lightest regression.
        fixed: A lightest fix.
        by_weight: A row of weight, regressions and fixes for each finished weight.
        complete_to: The counts are exact up to this weight.
        engine: The engine that ran last.
        discarded: The number of errors that the new decoder rejects: no regressions, and no fixes.
        old_discarded: The number that the old side rejects. To fail on one is a regression. Both
            are None if the code is postselected and an engine saw only the errors that may fail.
    """

    old: str
    max_weight: int
    verdict: Verdict = Verdict.UNKNOWN
    regressions: int = 0
    fixes: int = 0
    witness: Witness | None = None
    fixed: Witness | None = None
    by_weight: tuple[tuple[int, int, int], ...] = ()
    complete_to: int = -1
    engine: str = "none"
    discarded: int | None = 0
    old_discarded: int | None = 0
    regression_probability: float | None = None
    fix_probability: float | None = None

    def headline(self) -> str:
        if self.complete_to < 0 and self.witness is None:
            return f"nothing was compared with {self.old}"
        condition = ""
        if self.discarded is None:
            condition = ", under postselection"
        elif self.discarded or self.old_discarded:
            counts = f"{self.discarded:,} discarded, {self.old_discarded:,} before"
            condition = f", under postselection ({counts})"
        if self.regression_probability or self.fix_probability:
            condition += (
                f"; by probability it breaks {self.regression_probability:.3g} and mends "
                f"{self.fix_probability:.3g}"
            )
        return (
            f"{counted(self.regressions, 'regression')} and {counted(self.fixes, 'fix')} "
            f"against {self.old} up to weight {self.complete_to}{condition}"
        )

    def rows(self) -> list[tuple[str, object]]:
        return [
            ("no regression", f"{self.verdict}, up to weight {self.max_weight}"),
            *(
                (f"weight {w}", f"breaks {r:,}, mends {f:,}")
                for w, r, f in self.by_weight
                if r or f
            ),
            ("lightest broken", self.witness),
            ("lightest mended", self.fixed),
            ("engine", self.engine),
        ]


def compare(
    code: CodeLike,
    old: DecoderLike | os.PathLike[str],
    new: DecoderLike,
    max_weight: int | None = None,
    **options: Unpack[Options],
) -> Comparison:
    """Count the errors that only one of two decoders corrects.

    Args:
        code: A code, a family's name, a path, a check matrix, or a stim or sinter object.
        old: A decoder, or the path of a baseline that `save_baseline` wrote.
        new: The decoder under test.
        max_weight: The heaviest errors to try. A baseline supplies its own.
        **options: The shared options.

    Returns:
        The counts. The verdict is proved if `new` breaks nothing, and refuted if it does.

    Raises:
        InputError: There is no limit, or the baseline is damaged or is for another code.

    Example:
        >>> result = compare("toric:5", "minsum", "blowup", max_weight=2)
        >>> print(result.verdict, result.regressions, result.fixes)
        proved 0 150
    """
    settings = settings_for("compare", options)
    judge = Judge(*resolve(code, new, settings))
    before, limit = _old_side(judge.code, old, max_weight)
    return run(CompareQuestion(before, judge, settings, limit))


class CompareQuestion(Question[Comparison]):
    """`compare`."""

    name = "compare"

    def __init__(self, old: OutcomeSource, new: Judge, settings: Options, limit: int):
        self._task = Task(new, old, counting=True, symmetry=settings["symmetry"])
        assumptions = [each for judge in self._task.judges for each in judge.decoder.assumptions()]
        no_chance = None if new.code.priors is None else 0.0
        start = Comparison(
            code=new.code.name,
            decoder=new.spec,
            old=old.spec,
            max_weight=limit,
            assumptions=tuple(dict.fromkeys(assumptions)),
            regression_probability=no_chance,
            fix_probability=no_chance,
        )
        super().__init__(start, settings, [old, new])

    def steps(self, context: Context) -> Iterator[Comparison]:
        task, result, (old, new) = self._task, self.start, self.sides
        planner = Planner(task, context, self.settings["engine"])
        if refusal := planner.refusal_up_to(result.max_weight):
            yield result.stopped(refusal)
            return
        probe_decoders(context, task)
        result = result.noting(*task.code.count_notes())
        for weight in range(min(result.max_weight, task.code.num_faults) + 1):
            engine, tally = planner.plan(weight).engine, Tally()
            for tally in complete_count(engine, weight):
                if result.witness is None and REGRESSION in tally.firsts:
                    witness = confirmed_difference(new, old, tally.firsts[REGRESSION])
                    result = replace(result, witness=witness, verdict=Verdict.REFUTED)
                    yield result
                if result.fixed is None and FIX in tally.firsts:
                    fixed = confirmed_difference(old, new, tally.firsts[FIX])
                    result = replace(result, fixed=fixed)
            result = self._with_weight(result, weight, engine, tally).noting(*planner.notes())
            yield result
        if not result.regressions:
            yield replace(result, verdict=Verdict.PROVED)

    def _with_weight(
        self, result: Comparison, weight: int, engine: Engine, tally: Tally
    ) -> Comparison:
        """The comparison with one more weight counted."""
        task, counts, chances = self._task, tally.counts, tally.probabilities
        broken, mended = counts.get(REGRESSION, 0), counts.get(FIX, 0)
        assumed = trusted(engine.record(), task.code, task.decoder if task.group.reduces else None)
        if is_postselected(task.code) and not engine.counts_discards:
            result = replace(result, discarded=None, old_discarded=None)
        return replace(
            result,
            regressions=result.regressions + broken,
            fixes=result.fixes + mended,
            regression_probability=_plus(result.regression_probability, chances.get(REGRESSION, 0)),
            fix_probability=_plus(result.fix_probability, chances.get(FIX, 0)),
            by_weight=(*result.by_weight, (weight, broken, mended)),
            discarded=_plus(result.discarded, counts.get(DISCARDED, 0)),
            old_discarded=_plus(result.old_discarded, counts.get(OLD_DISCARDED, 0)),
            complete_to=weight,
            engine=engine.name,
            assumptions=tuple(dict.fromkeys([*result.assumptions, *assumed])),
        )


def _plus(total: _Number | None, more: _Number) -> _Number | None:
    """A total that is not known stays so."""
    return None if total is None else total + more


def _old_side(
    code: Code, old: DecoderLike | os.PathLike[str], max_weight: int | None
) -> tuple[OutcomeSource, int]:
    """What the new decoder is set against, and up to what weight."""
    limit = None if max_weight is None else require_integer("the maximum weight", max_weight)
    if isinstance(old, os.PathLike) or (isinstance(old, str) and _names_a_baseline(old)):
        baseline = Baseline(code, Path(old))
        if limit is not None and limit > baseline.max_weight:
            raise InputError(
                f"the baseline stops at weight {baseline.max_weight}. Lower "
                f"{option_name('max_weight')}, or save a new one."
            )
        return baseline, baseline.max_weight if limit is None else limit
    judge = Judge(*resolve(code, old))
    if limit is None:
        raise InputError(f"comparing two decoders needs a limit. Give {option_name('max_weight')}.")
    return judge, limit


def _names_a_baseline(old: str) -> bool:
    is_decoder = old.partition(":")[0] in DECODERS or old.endswith(".py") or ".py:" in old
    return not is_decoder and (old.endswith(".json") or Path(old).is_file())


def confirmed_difference(failing: OutcomeSource, passing: OutcomeSource, error: Vector) -> Witness:
    """Replay a difference through both references, or look it up for a baseline."""
    if isinstance(passing, Judge) and passing.confirm(error).fails:
        problem = (
            f"{passing.spec} corrected the error {error} during the search, but not afterwards"
        )
        raise NotReproducedError(problem) if passing.decoder.foreign else InternalError(problem)
    if isinstance(failing, Judge):
        return Witness.replayed(failing.code, failing.decoder, error)
    return Witness.of(failing.code, error, str(failing.confirm(error)))
