"""`compare`: what a variant breaks and mends."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Unpack

from ...codes import Code, CodeLike, InputError, InternalError, Vector
from ...codes.weights import errors_of_weight
from ...decoders import DECODERS, DecoderLike
from ...proofs.registry import trusted
from ...runtime.errors import NotReproducedError
from ...runtime.options import Options
from ...runtime.spelling import spelled
from ...search.engines.base import Task
from ...search.execution.context import Context
from ...search.judging.classify import DISCARDED, FIX, OLD_DISCARDED, REGRESSION
from ...search.judging.judge import Judge, OutcomeSource
from ...search.judging.tally import Tally
from ..baseline_file import Baseline
from ..planning import Planner, require_engine
from ..results import Result, Verdict, Witness
from ..runner import Question, answer, require_trust
from ..settings import paired, settings_for, whole


@dataclass(frozen=True, kw_only=True, repr=False)
class Comparison(Result):
    """What `compare` returns: what `decoder` breaks and mends against `old`.

    Attributes:
        old: The name of the old decoder or baseline.
        max_weight: The heaviest weight that was asked for.
        verdict: The fate of the claim that nothing up to that weight is broken.
        regressions: The number of errors that only the old side corrects.
        fixes: The number that only the new decoder corrects.
        witness: A lightest regression.
        fixed: A lightest fix.
        by_weight: A row of weight, regressions and fixes for each finished weight.
        complete_to: The counts are exact up to this weight.
        engine: The engine that ran last.
        discarded: The number of errors that the new decoder rejects: no regressions, and no fixes.
        old_discarded: The number that the old side rejects. To fail on one is a regression.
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
    discarded: int = 0
    old_discarded: int = 0

    def headline(self) -> str:
        if self.complete_to < 0 and self.witness is None:
            return f"nothing was compared with {self.old}"
        condition = ""
        if self.discarded or self.old_discarded:
            counts = f"{self.discarded:,} discarded, {self.old_discarded:,} before"
            condition = f", under postselection ({counts})"
        return (
            f"{self.regressions:,} regressions and {self.fixes:,} fixes against {self.old} "
            f"up to weight {self.complete_to}{condition}"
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
        code: As for `radius`.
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
    code, new = paired(code, new, settings)
    before, limit = _old_side(code, old, max_weight)
    after = Judge(code, new)
    task = Task(after, before, counting=True, symmetry=settings["symmetry"])
    require_engine(settings["engine"], task)
    assumptions = [each for judge in task.judges for each in judge.decoder.assumptions()]
    start = Comparison(
        code=code.name,
        decoder=new.spec,
        old=before.spec,
        max_weight=limit,
        assumptions=tuple(dict.fromkeys(assumptions)),
    )

    def steps(context: Context) -> Iterator[Comparison]:
        planner = Planner(task, settings, context)
        if refusal := planner.refusal_up_to(limit):
            yield start.stopped(refusal)
            return
        require_trust(context, task)
        result = start
        for weight in range(min(limit, code.num_faults) + 1):
            engine, tally = planner.plan(weight).engine, Tally()
            for tally in engine.count(weight):
                if result.witness is None and REGRESSION in tally.firsts:
                    witness = _confirmed(after, before, tally.firsts[REGRESSION])
                    result = replace(result, witness=witness, verdict=Verdict.REFUTED)
                    yield result
                if result.fixed is None and FIX in tally.firsts:
                    result = replace(result, fixed=_confirmed(before, after, tally.firsts[FIX]))
            if tally.covered != errors_of_weight(code, weight):
                raise InternalError(f"the {engine.name} engine missed errors of weight {weight}.")
            broken, mended = tally.counts.get(REGRESSION, 0), tally.counts.get(FIX, 0)
            assumptions.extend(trusted(engine.record(), code, new if task.group.reduces else None))
            result = replace(
                result,
                regressions=result.regressions + broken,
                fixes=result.fixes + mended,
                by_weight=(*result.by_weight, (weight, broken, mended)),
                discarded=result.discarded + tally.counts.get(DISCARDED, 0),
                old_discarded=result.old_discarded + tally.counts.get(OLD_DISCARDED, 0),
                complete_to=weight,
                engine=engine.name,
                assumptions=tuple(dict.fromkeys(assumptions)),
            )
            yield result
        if not result.regressions:
            yield replace(result, verdict=Verdict.PROVED)

    return answer(Question("compare", (before, after), {}), settings, start, steps)


def _old_side(
    code: Code, old: DecoderLike | os.PathLike[str], max_weight: int | None
) -> tuple[OutcomeSource, int]:
    """What the new decoder is set against, and up to what weight."""
    limit = None if max_weight is None else whole("the maximum weight", max_weight)
    if isinstance(old, os.PathLike) or (isinstance(old, str) and _names_a_baseline(old)):
        baseline = Baseline(code, Path(old))
        if limit is not None and limit > baseline.max_weight:
            raise InputError(
                f"the baseline stops at weight {baseline.max_weight}. Lower "
                f"{spelled('max_weight')}, or save a new one."
            )
        return baseline, baseline.max_weight if limit is None else limit
    judge = Judge(*paired(code, old))
    if limit is None:
        raise InputError(f"comparing two decoders needs a limit. Give {spelled('max_weight')}.")
    return judge, limit


def _names_a_baseline(old: str) -> bool:
    is_decoder = old.partition(":")[0] in DECODERS or old.endswith(".py") or ".py:" in old
    return not is_decoder and (old.endswith(".json") or Path(old).is_file())


def _confirmed(failing: OutcomeSource, passing: OutcomeSource, error: Vector) -> Witness:
    """Replay a difference through both references, or look it up for a baseline."""
    if isinstance(passing, Judge) and passing.confirm(error).fails:
        problem = (
            f"{passing.spec} corrected the error {error} during the search, but not afterwards"
        )
        raise NotReproducedError(problem) if passing.decoder.foreign else InternalError(problem)
    if isinstance(failing, Judge):
        return Witness.replayed(failing.code, failing.decoder, error)
    return Witness.of(failing.code, error, str(failing.confirm(error)))
