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
from ..one_run import OneRun
from ..results import Result, Witness
from ..runner import answer, judge_for
from ..settings import paired, settings_for, whole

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
    budget, target = whole("the budget", budget, least=1), whole("the target weight", target)
    code, decoder = paired(code, decoder, settings)
    seed = settings["seed"]
    start = Found(code=code.name, decoder=decoder.spec, seed=seed, one_run=settings["one_run"])

    def steps(context: Context) -> Iterator[Found]:
        from ...search.descent.heuristic import Heuristic

        context.report(Progress("find"))
        judge = judge_for(context, code, decoder)
        run = OneRun(Task(judge), seed, context) if start.one_run else None
        result = start.noting(run.note) if run else start
        heuristic = Heuristic(run.judge if run else judge, seed)
        for error in heuristic.rounds(budget, target, context):
            if error is not None:
                if run:
                    witness = run.witness(error, heuristic.outcome)
                else:
                    witness = Witness.replayed(code, decoder, error)
                result = replace(result, witness=witness, upper=len(error) - 1)
            yield replace(result, decodes=heuristic.decodes)

    return answer(None, settings, start, steps).noting(*code.notes(), *decoder.notes(code))
