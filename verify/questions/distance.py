"""`distance`: the weight of the code's lightest logical operators, and how many there are."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from ...codes import Code, CodeLike, InputError, InternalError, Vector, format_error
from ...proofs.distance import ENGINES, DistanceClaim, distance_record, distance_words
from ...proofs.errors import Rejected
from ...proofs.registry import trusted
from ...runtime.files import require_vacant, require_writable
from ...runtime.options import Options
from ...runtime.spelling import spelled
from ...search.distance.problem import MAX_HELD_FAULTS, TooManyOperatorsError
from ...search.engines.base import Evidence
from ...search.execution.checkpoint import Checkpoint
from ...search.execution.context import Context
from ..certify import checked_certificate
from ..results import Result, Verdict, Witness
from ..run import Question, run
from ..settings import read_code, require_integer, settings_for

if TYPE_CHECKING:
    from ...search.distance.method import DistanceMethod
    from ...search.distance.narrowing import DistanceSearch


@dataclass(frozen=True, kw_only=True, repr=False)
class Distance(Result):
    """What `distance` returns.

    Attributes:
        verdict: Proved if the distance is known, and so is the count if that was asked for.
        distance: The weight of a lightest logical operator, or None if unknown or there is none.
        lower: The distance is at least this. If there is no logical operator, it is one more than
            the number of faults.
        upper: The distance is at most this, or None if no operator is known.
        witness: A logical operator of weight `upper`.
        count: The number of lightest logical operators, if it was asked for and is complete.
            Operators on the same faults count as one.
        counted: How many had been counted when the search stopped, if it stopped while counting.
        engine: The method that the lower bound rests on.
        operators: The file of operators that was written, if any.
        certificate: The folder that was written, if any.
    """

    verdict: Verdict = Verdict.UNKNOWN
    distance: int | None = None
    lower: int = 1
    upper: int | None = None
    witness: Witness | None = None
    count: int | None = None
    counted: int | None = None
    engine: str = "none"
    operators: str | None = None
    certificate: str | None = None

    def headline(self) -> str:
        empty = bool(self.verdict) and self.distance is None
        words = distance_words(self.lower, self.upper, self.count, empty)
        if self.counted is not None:
            return f"{words}; the number of lightest logical operators is unknown"
        return words if empty or self.distance is not None else f"{words}, unknown"

    def rows(self) -> list[tuple[str, object]]:
        return [
            ("a logical" if self.distance is None else "lightest logical", self.witness),
            ("counted", f"at least {self.counted:,}" if self.counted else None),
            ("engine", self.engine),
            ("operators", self.operators),
            ("certificate", self.certificate),
        ]


def distance(
    code: CodeLike,
    *,
    count: bool = False,
    operators: str | os.PathLike[str] | None = None,
    max_weight: int | None = None,
    certificate: str | os.PathLike[str] | None = None,
    **options: Unpack[Options],
) -> Distance:
    """The code's exact distance, with a lightest logical operator.

    Args:
        code: As for `radius`.
        count: Count the lightest logical operators too.
        operators: A file for all of them, one a line, in the form that `decode` reads. They are
            counted as well.
        max_weight: Search no weight above this.
        certificate: A new folder, for evidence that `check` verifies.
        **options: The shared options. `engine` is "auto", or "sat" for a second opinion.

    Returns:
        The distance, or after a timeout both bounds on it.

    Raises:
        InputError: The code cannot be read, or an option does not fit.

    Example:
        >>> distance("rotated:5").distance
        5
        >>> distance("toric:4", count=True).count
        8
    """
    if (engine := options.get("engine", ENGINES[0])) not in ENGINES:
        raise InputError(
            f"distance has no engine {engine!r}. Use {spelled('engine', 'auto')}, or "
            f"{spelled('engine', 'sat')} for a second opinion."
        )
    settings = settings_for("distance", options)
    limit = None if max_weight is None else require_integer("the maximum weight", max_weight)
    file, folder = (None if path is None else Path(path) for path in (operators, certificate))
    if file:
        require_writable(file)
    if folder:
        require_vacant(folder)
    return run(DistanceQuestion(read_code(code, settings), settings, limit, count, file, folder))


def search_again(claim: DistanceClaim, options: Options) -> str:
    """Raise `Rejected` if a new search contradicts the claim. Say why if it did not finish."""
    again = distance(
        claim.code,
        count=claim.count is not None,
        max_weight=claim.lower - 1 if claim.count is None else None,
        **options,
    )
    if again.witness and again.witness.weight < claim.lower:
        raise Rejected(f"running the search again finds a lighter operator, {again.witness.text}.")
    if again.lower < claim.lower or (claim.count is not None and again.count is None):
        return again.reason
    if again.count != claim.count:
        raise Rejected(f"counting again gives {again.count:,} lightest operators.")
    return ""


class DistanceQuestion(Question[Distance]):
    """`distance`."""

    name = "distance"

    def __init__(
        self,
        code: Code,
        settings: Options,
        limit: int | None,
        count: bool,
        file: Path | None,
        folder: Path | None,
    ):
        self.code, self.limit, self.file, self.folder = code, limit, file, folder
        self.counting = bool(count or file)
        self._evidence = Evidence(distance_record(settings["engine"], settings["symmetry"]))
        super().__init__(Distance(code=code.name, decoder="", notes=code.notes()), settings)

    def open_checkpoint(self, path: Path) -> Checkpoint:
        """Each job's key says what it is after, so one file serves a search and a later count."""
        symmetry = self.settings["symmetry"]
        content = {"question": self.name, "code": self.code.fingerprint, "symmetry": symmetry}
        return Checkpoint(path, content, f"{self.name} {self.code.name}")

    def finish(self, result: Distance) -> Distance:
        if self.file and result.operators is None:
            result = result.stopped(f"{result.reason}; {self.file} was not written")
        if self.folder and result.certificate is None:
            result = result.stopped(f"{result.reason}; no certificate was written")
        return super().finish(result)

    def steps(self, context: Context) -> Iterator[Distance]:
        from ...search.distance.narrowing import DistanceSearch

        search = DistanceSearch(
            self.code,
            context,
            by_solver=self.settings["engine"] == "sat",
            symmetry=self.settings["symmetry"],
            seed=self.settings["seed"],
        )
        result = self.start
        for _ in search.narrow(self.code.num_faults if self.limit is None else self.limit):
            result = self._so_far(result, search)
            yield result
        if not search.is_settled:
            yield self._with_outputs(result.stopped("the maximum weight was reached"), None)
        elif self.counting and result.distance:
            yield replace(result, counted=0)
            yield from self._count(result, search.lister(), context)
        else:
            result = replace(result, verdict=Verdict.PROVED, count=0 if self.counting else None)
            yield self._with_outputs(result, [])

    def _so_far(self, result: Distance, search: "DistanceSearch") -> Distance:
        operator = search.operator
        if operator and len(operator) != result.upper:
            witness = Witness.of(self.code, operator, "logical")
            result = replace(result, upper=len(operator), witness=witness)
        return replace(
            result,
            lower=search.lower,
            distance=result.upper if search.is_settled else None,
            engine=search.method_name,
            assumptions=trusted(self._evidence.record, self.code, None),
        )

    def _count(
        self, result: Distance, method: "DistanceMethod", context: Context
    ) -> Iterator[Distance]:
        number = 0
        try:
            for number in method.counts(result.lower):
                yield replace(result, counted=number)
        except TooManyOperatorsError:
            reason = "the count would hold too many operators in memory"
            yield self._with_outputs(replace(result, counted=number).stopped(reason), None)
            return
        result = replace(result, count=number)
        yield result
        lines = None
        if self.file:
            try:
                if number * result.lower > MAX_HELD_FAULTS:
                    raise TooManyOperatorsError
                lines = self._lines(method.operators(result.lower), number, context)
            except TooManyOperatorsError:
                reason = f"a list of operators may hold at most {MAX_HELD_FAULTS:,} faults"
                yield self._with_outputs(result.stopped(reason), None)
                return
        yield self._with_outputs(replace(result, verdict=Verdict.PROVED), lines)

    def _lines(self, operators: Iterable[Vector], number: int, context: Context) -> list[str]:
        lines = []
        for operator in operators:
            context.tick()
            lines.append(format_error(self.code, operator) + "\n")
        if len(lines) != number:
            raise InternalError(f"{number} operators were counted, but {len(lines)} are listed.")
        return lines

    def _with_outputs(self, result: Distance, lines: list[str] | None) -> Distance:
        """Prepare the certificate if one is wanted, and the operators if there are any to write."""
        if self.folder:
            claim = {"lower": result.lower, "upper": result.upper, "count": result.count}
            self.outputs.certificates[self.folder] = checked_certificate(
                self.code, None, claim, result.witness, self._evidence, result.assumptions
            )
            result = replace(result, certificate=str(self.folder))
        if self.file and lines is not None:
            self.outputs.texts[self.file] = "".join(lines)
            result = replace(result, operators=str(self.file))
        return result
