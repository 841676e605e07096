"""`find`: a light failure or regression, where proof is out of reach."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Unpack

from ...codes import Code, CodeLike
from ...decoders import DecoderLike, Outcome
from ...runtime.errors import InputError
from ...runtime.options import Options
from ...runtime.progress import Progress
from ...runtime.spelling import option_name
from ...search.engines.base import Task
from ...search.execution.context import Context
from ...search.judging.judge import Judge
from ...search.planner import Planner
from ..one_run import OneRun, require_one_run
from ..results import Result, Witness
from ..run import Question, run
from ..settings import require_integer, resolve, settings_for
from .compare import confirmed_difference

if TYPE_CHECKING:
    from ...search.descent.goal import Hit
    from ...search.descent.heuristic import Heuristic

_ENDINGS = {
    "lower bound": "at a known lower bound; `radius` gives the proof",
    "target": "at the target",
    "budget": "when the budget was spent",
    "no gain": "when it had stopped gaining",
}
_HUNG = "the decoder hung, and searching near that error would mean waiting for many more hangs"


@dataclass(frozen=True, kw_only=True, repr=False)
class Found(Result):
    """What `find` returns. It bounds the radius from above only.

    Attributes:
        witness: The lightest failure or regression that was met, if any. Without any one of its
            faults it would be none.
        upper: The radius is at most this. It is None in a search for regressions.
        decodes: How many errors were tried, not counting those that confirm a witness.
        seed: The seed that repeats this search.
        one_run: Whether this is one run of a random decoder, so that the witness was not replayed.
        against: In a search for regressions, the name of the old decoder.
        decodes_since_gain: How many errors were tried after the witness was found.
        populations: How many independent populations were started.
        populations_reached: How many of them got down to the witness's weight.
        ended: "lower bound", "target", "budget" or "no gain". It is "" if the search was cut
            short, and `reason` then says why.
    """

    witness: Witness | None = None
    upper: int | None = None
    decodes: int = 0
    seed: int = 0
    one_run: bool = False
    against: str | None = None
    decodes_since_gain: int = 0
    populations: int = 0
    populations_reached: int = 0
    ended: str = ""

    def headline(self) -> str:
        run = ", from one run" if self.one_run else ""
        if self.witness is None:
            sought = "failure" if self.against is None else f"regression against {self.against}"
            return f"no {sought} found, which proves nothing"
        if self.against is None:
            return f"radius at most {self.upper}{run}; a lighter failure may exist"
        return (
            f"a regression of weight {self.witness.weight} against {self.against}{run}; "
            "a lighter one may exist"
        )

    def rows(self) -> list[tuple[str, object]]:
        decodes, reached = f"{self.decodes:,} with seed {self.seed}", None
        if self.witness and self.decodes_since_gain:
            decodes += f"; the last {self.decodes_since_gain:,} gained nothing"
        if self.witness and self.populations:
            reached = f"{self.populations_reached:,} of {self.populations:,} reached this weight"
        return [
            ("failure" if self.against is None else "regression", self.witness),
            ("decodes", decodes),
            ("populations", reached),
            ("ended", _ENDINGS.get(self.ended)),
        ]


def find(
    code: CodeLike,
    decoder: DecoderLike,
    *,
    budget: int | None = None,
    target: int = 0,
    against: DecoderLike | None = None,
    **options: Unpack[Options],
) -> Found:
    """Look for a light failure, or a light regression, where proof is out of reach.

    Args:
        code: A code, a family's name, a path, a check matrix, or a stim or sinter object.
        decoder: A decoder, its name, a sinter decoder, or a function of yours.
        budget: The most decodes to spend. By default it goes on until it has stopped gaining.
        target: Stop at a failure this light.
        against: An old decoder. Look only for errors on which that one does not fail.
        **options: The shared options.

    Returns:
        The lightest failure found. A lighter one may exist.

    Raises:
        InputError: The code, the decoders and the options do not fit together.

    Example:
        >>> find("toric:7", "minsum", budget=500).witness.weight
        2
        >>> find("toric:7", "minsum", against="blowup", target=2).headline()
        'a regression of weight 2 against blowup; a lighter one may exist'
    """
    settings = settings_for("find", options)
    if budget is not None:
        budget = require_integer("the budget", budget, least=1)
    target = require_integer("the target weight", target)
    if settings["one_run"]:
        require_one_run(settings)
    judge = Judge(*resolve(code, decoder, settings))
    old = None if against is None else _old_judge(judge.code, against)
    return run(FindQuestion(judge, old, settings, budget, target))


def _old_judge(code: Code, old: DecoderLike) -> Judge:
    if str(old).endswith(".json"):
        raise InputError(
            f"{option_name('against')} takes a decoder, but {old} looks like a baseline. A "
            "baseline holds every failure up to its weight, so use `compare` with it."
        )
    return Judge(*resolve(code, old))


class FindQuestion(Question[Found]):
    """`find`. The budget and the target are no part of a checkpoint's question, so a longer search
    can take up the work of a shorter one."""

    name = "find"

    def __init__(
        self, judge: Judge, old: Judge | None, settings: Options, budget: int | None, target: int
    ):
        self._judge, self._old, self._budget, self._target = judge, old, budget, target
        start = Found(
            code=judge.code.name,
            decoder=judge.spec,
            seed=settings["seed"],
            one_run=settings["one_run"],
            against=None if old is None else old.spec,
        )
        super().__init__(start, settings, [judge] if old is None else [old, judge])

    def parameters(self) -> dict[str, Any]:
        return {"seed": self.start.seed}

    def steps(self, context: Context) -> Iterator[Found]:
        from ...search.descent.goal import Goal
        from ...search.descent.heuristic import Heuristic

        context.report(Progress("find"))
        judge, old, result, one_run = self._judge, self._old, self.start, None
        if result.one_run:
            one_run = OneRun(Task(judge), result.seed, context)
            judge, result = one_run.judge, result.noting(one_run.note)
            old = old and Judge(old.code, old.decoder.seeded(result.seed))
            context = replace(context, jobs=1)
        goal = Goal(context.close_at_end(judge), old and context.close_at_end(old))
        search, shown = Heuristic(goal, result.seed, context), None
        search.floor = self._target
        if one_run is None:
            _start_from_engines(search, judge, context)
        for _ in search.run(self._budget):
            while search.lightest is not None and search.lightest is not shown:
                shown = search.lightest
                hangs = shown.outcome is Outcome.HANG  # shedding is slow then, so show each step
                if hangs or not search.shed_a_fault():
                    witness = self._witness(shown, one_run)
                    upper = witness.weight - 1 if old is None else None
                    result = replace(result, witness=witness, upper=upper)
                if hangs:
                    yield result
                    search.shed_a_fault()
            yield (result := _with_statistics(result, search))
        yield self._ended(result, search)

    def _witness(self, hit: Hit, one_run: OneRun | None) -> Witness:
        if one_run is not None:
            return one_run.witness(hit.error, hit.outcome)
        if self._old is not None:
            return confirmed_difference(self._judge, self._old, hit.error)
        return Witness.replayed(self._judge.code, self._judge.decoder, hit.error)

    def _ended(self, result: Found, search: Heuristic) -> Found:
        from ...search.descent.heuristic import Ending

        if search.ending is Ending.HANG:
            return result.stopped(_HUNG)
        if search.ending is Ending.FLOOR:
            is_target = 0 < search.weight <= self._target
            return replace(result, ended="target" if is_target else "lower bound")
        return replace(result, ended=str(search.ending))


def _start_from_engines(search: Heuristic, judge: Judge, context: Context) -> None:
    """Take the lower bound and the failure of each engine that gives them at once."""
    for engine in Planner(Task(judge), context).bounding():
        advance = engine.bound(judge.code.num_faults)
        search.floor = max(search.floor, advance.cleared + 1)
        if advance.witness is not None:
            search.suggestions.append(advance.witness)


def _with_statistics(result: Found, search: Heuristic) -> Found:
    reached = search.weights_reached
    return replace(
        result,
        decodes=search.decodes,
        decodes_since_gain=search.decodes - search.gained_at,
        populations=reached.total(),
        populations_reached=reached[search.weight] if search.lightest else 0,
    )
