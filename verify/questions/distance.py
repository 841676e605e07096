"""`distance`: the weight of the code's lightest logical operator."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Unpack

from ...codes import (
    Code,
    CodeLike,
    InternalError,
    format_error,
)
from ...runtime.child import Child, notify
from ...runtime.options import Options
from ...runtime.progress import Progress
from ...search.execution.context import Context
from ..results import Result, Verdict, Witness
from ..runner import answer
from ..settings import read_code, settings_for


@dataclass(frozen=True, kw_only=True, repr=False)
class Distance(Result):
    """What `distance` returns.

    Attributes:
        verdict: Proved if the search ended.
        distance: The weight of a lightest logical operator, or None if unknown or there is none.
        lower: The distance is at least this.
        witness: A lightest logical operator.
    """

    verdict: Verdict = Verdict.UNKNOWN
    distance: int | None = None
    lower: int = 1
    witness: Witness | None = None

    def headline(self) -> str:
        if self.distance is not None:
            return f"distance {self.distance}"
        if self.verdict:
            return "no error flips a logical undetected, so there is no distance"
        return f"distance at least {self.lower}, unknown"

    def rows(self) -> list[tuple[str, object]]:
        return [("lightest logical", self.witness)]


class _DistanceSearch:
    def __init__(self, code: Code):
        self._code = code

    def run(self) -> None:
        """Notifies each lower bound, and then the operator or None."""
        from ...search.distance.logicals import lightest_logical

        notify(lightest_logical(self._code, report=notify))


def distance(code: CodeLike, **options: Unpack[Options]) -> Distance:
    """The code's exact distance, with a lightest logical operator.

    Args:
        code: As for `radius`.
        **options: The shared options.

    Returns:
        The distance, or after a timeout a lower bound.

    Raises:
        InputError: The code cannot be read.

    Example:
        >>> distance("rotated:5").distance
        5
    """
    settings = settings_for("distance", options)
    code = read_code(code, settings)
    start = Distance(code=code.name, decoder="")

    def steps(context: Context) -> Iterator[Distance]:
        context.report(Progress("distance"))
        with closing(Child(lambda: _DistanceSearch(code))) as child:
            child.send("run")
            for logical in context.notes(child):
                if isinstance(logical, int):
                    yield replace(start, lower=logical)
                    context.report(Progress(f"distance at least {logical}"))
        if logical is None:
            yield replace(start, verdict=Verdict.PROVED)
            return
        if code.syndrome(logical) or not code.logical_class(logical):
            raise InternalError(f"{format_error(code, logical)} is not a logical operator.")
        witness, weight = Witness.of(code, logical, "logical"), len(logical)
        yield replace(start, verdict=Verdict.PROVED, distance=weight, lower=weight, witness=witness)

    return answer(None, settings, start, steps)
