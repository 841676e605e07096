"""`find`: a light failure, where proof is out of reach."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Unpack

from ...codes import CodeLike
from ...decoders import DecoderLike
from ...runtime.options import Options
from ...runtime.progress import Progress
from ...search.engines.base import Task
from ...search.execution.context import Context
from ...search.judging.judge import Judge
from ..one_run import OneRun
from ..results import Result, Witness
from ..run import Question, run
from ..settings import require_integer, resolve, settings_for

FIND_BUDGET = 50_000


@dataclass(frozen=True, kw_only=True, repr=False)
class Found(Result):
    """What `find` returns. It bounds the radius from above only.

    Attributes:
        witness: The lightest failure that was met, if any.
        upper: The radius is at most this.
        decodes: How many errors were tried.
        seed: The seed that repeats this search.
        one_run: Whether this is one run of a random decoder, so that the witness was not replayed.
    """

    witness: Witness | None = None
    upper: int | None = None
    decodes: int = 0
    seed: int = 0
    one_run: bool = False

    def headline(self) -> str:
        if self.witness is None:
            return "no failure found, which proves nothing"
        run = ", from one run" if self.one_run else ""
        return f"radius at most {self.upper}{run}; a lighter failure may exist"

    def rows(self) -> list[tuple[str, object]]:
        return [("failure", self.witness), ("decodes", f"{self.decodes:,} with seed {self.seed}")]


def find(
    code: CodeLike,
    decoder: DecoderLike,
    *,
    budget: int = FIND_BUDGET,
    target: int = 0,
    **options: Unpack[Options],
) -> Found:
    """Look for a light failure, where proof is out of reach.

    Args:
        code: As for `radius`.
        decoder: As for `radius`.
        budget: The most decodes to spend.
        target: Stop at a failure this light.
        **options: The shared options.

    Returns:
        The lightest failure found. A lighter one may exist.

    Raises:
        InputError: The code, the decoder and the options do not fit together.

    Example:
        >>> find("toric:7", "minsum", budget=500).witness.weight
        2
    """
    settings = settings_for("find", options)
    budget, target = (
        require_integer("the budget", budget, least=1),
        require_integer("the target weight", target),
    )
    return run(FindQuestion(Judge(*resolve(code, decoder, settings)), settings, budget, target))


class FindQuestion(Question[Found]):
    """`find`."""

    def __init__(self, judge: Judge, settings: Options, budget: int, target: int):
        self._judge, self._budget, self._target = judge, budget, target
        seed, one_run = settings["seed"], settings["one_run"]
        start = Found(code=judge.code.name, decoder=judge.spec, seed=seed, one_run=one_run)
        super().__init__(start, settings, [judge])

    def steps(self, context: Context) -> Iterator[Found]:
        from ...search.descent.heuristic import Heuristic

        context.report(Progress("find"))
        judge, start = context.close_at_end(self._judge), self.start
        one_run = OneRun(Task(judge), start.seed, context) if start.one_run else None
        result = start.noting(one_run.note) if one_run else start
        heuristic = Heuristic(one_run.judge if one_run else judge, start.seed)
        for error in heuristic.rounds(self._budget, self._target, context):
            if error is not None:
                if one_run:
                    witness = one_run.witness(error, heuristic.outcome)
                else:
                    witness = Witness.replayed(judge.code, judge.decoder, error)
                result = replace(result, witness=witness, upper=len(error) - 1)
            yield replace(result, decodes=heuristic.decodes)
