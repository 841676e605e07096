"""`distance`: the weight of the code's lightest logical operators, and how many there are."""

import math
import os
from collections.abc import Generator, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from ...codes import Code, CodeLike, InputError, InternalError, Vector, format_error
from ...proofs.distance import ENGINES, DistanceClaim, Undetected, distance_record, distance_words
from ...proofs.errors import Rejected
from ...proofs.registry import trusted
from ...runtime.files import require_vacant, require_writable
from ...runtime.options import Options
from ...runtime.spelling import counted, option_name
from ...search.distance.problem import MAX_HELD_FAULTS, TooManyOperatorsError
from ...search.engines.base import Evidence
from ...search.execution.checkpoint import Checkpoint
from ...search.execution.context import Context
from ...search.planner import HOPELESS, YEAR
from ..certify import checked_certificate
from ..results import Result, Verdict, Witness
from ..run import Question, run
from ..settings import read_code, require_integer, settings_for

if TYPE_CHECKING:
    from ...search.distance.bounds import DistanceSearch
    from ...search.distance.method import DistanceMethod

_SAME_PROBABILITY = 1e-9
"""Two sums of the same probabilities agree to this ratio, in whatever order they were added."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Distance(Result):
    """What `distance` returns.

    Attributes:
        verdict: Proved if the distance is known, and so is each count that was asked for.
        distance: The weight of a lightest logical operator, or None if unknown or there is none.
        lower: The distance is at least this. If there is no logical operator, it is one more than
            the number of faults.
        upper: The distance is at most this, or None if no operator is known.
        witness: A logical operator of weight `upper`.
        count: The number of lightest logical operators, if it was asked for and is complete.
            Operators on the same faults count as one.
        counted: How many had been counted when the search stopped, if it stopped while counting.
        up_to: The weight up to which undetected logical errors were to be counted, if any.
        by_weight: The `weight`, `count` and `probability` of those, for each weight from 1 on that
            is complete.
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
    up_to: int | None = None
    by_weight: tuple[Undetected, ...] = ()
    engine: str = "none"
    operators: str | None = None
    certificate: str | None = None

    def headline(self) -> str:
        empty = bool(self.verdict) and self.distance is None
        words = distance_words(self.lower, self.upper, self.count, empty)
        if self.counted is not None:
            return f"{words}; the number of lightest logical operators is unknown"
        if not empty and self.distance is None:
            return f"{words}, unknown"
        if (uncounted := len(self.by_weight) + 1) <= (self.up_to or 0):
            return f"{words}; the number of undetected errors of weight {uncounted} is unknown"
        return words

    def rows(self) -> list[tuple[str, object]]:
        return [
            ("a logical" if self.distance is None else "lightest logical", self.witness),
            ("counted", f"at least {self.counted:,}" if self.counted else None),
            *((f"weight {each.weight}", _row(each)) for each in self.by_weight[self.lower - 1 :]),
            ("engine", self.engine),
            ("operators", self.operators),
            ("certificate", self.certificate),
        ]


def _row(errors: Undetected) -> str:
    text = counted(errors.count, "undetected logical error")
    return f"{text}, probability {errors.probability:.5g}" if errors.probability else text


def distance(
    code: CodeLike,
    *,
    count: bool = False,
    operators: str | os.PathLike[str] | None = None,
    up_to: int | None = None,
    max_weight: int | None = None,
    certificate: str | os.PathLike[str] | None = None,
    **options: Unpack[Options],
) -> Distance:
    """The code's exact distance, with a lightest logical operator.

    Args:
        code: A code, a family's name, a path, a check matrix, or a stim or sinter object.
        count: Count the lightest logical operators too.
        operators: A file for all of them, one a line, in the form that `decode` reads. They are
            counted as well.
        up_to: Count the undetected logical errors of each weight up to this, with their
            probability. The code must be binary.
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
        >>> [each.count for each in distance("toric:3", up_to=5).by_weight]
        [0, 0, 6, 0, 36]
    """
    if (engine := options.get("engine", ENGINES[0])) not in ENGINES:
        raise InputError(
            f"distance has no engine {engine!r}. Use {option_name('engine', 'auto')}, or "
            f"{option_name('engine', 'sat')} for a second opinion."
        )
    settings = settings_for("distance", options)
    limit = None if max_weight is None else require_integer("the maximum weight", max_weight)
    file, folder = (None if path is None else Path(path) for path in (operators, certificate))
    if file:
        require_writable(file)
    if folder:
        require_vacant(folder)
    code = read_code(code, settings)
    if up_to is not None:
        up_to = min(require_integer(option_name("up_to"), up_to, least=1), code.num_faults)
        _require_countable(code, up_to, limit, engine)
    return run(DistanceQuestion(code, settings, limit, count, up_to, file, folder))


def _require_countable(code: Code, up_to: int, limit: int | None, engine: str) -> None:
    option = option_name("up_to")
    if code.modulus != 2:
        raise InputError(
            f"{option} needs a binary code, but {code.name} has q = {code.modulus}. "
            f"{option_name('count', True)} counts the lightest operators of any code."
        )
    if engine == "sat":
        raise InputError(f"SAT does not serve {option}. Leave out {option_name('engine', engine)}.")
    if limit is not None and limit < up_to:
        raise InputError(
            f"{option} asks for weights that {option_name('max_weight', limit)} rules out. "
            "Lower the one, or raise the other."
        )


def search_again(claim: DistanceClaim, options: Options) -> str:
    """Check a certificate's claim by a new search.

    Returns:
        "" if the search confirms the claim, or else why it did not finish.

    Raises:
        Rejected: The search contradicts the claim.
    """
    is_counted, up_to = claim.count is not None, len(claim.by_weight)
    again = distance(
        claim.code,
        count=is_counted,
        up_to=up_to or None,
        max_weight=None if is_counted else max(claim.lower - 1, up_to),
        **options,
    )
    if again.witness and again.witness.weight < claim.lower:
        raise Rejected(f"running the search again finds a lighter operator, {again.witness.text}.")
    if again.count is not None and again.count != claim.count:
        raise Rejected(f"counting again gives {again.count:,} lightest operators.")
    for claimed, found in zip(claim.by_weight, again.by_weight, strict=False):
        chances = claimed.probability or 0, found.probability or 0
        if claimed.count != found.count or not math.isclose(*chances, rel_tol=_SAME_PROBABILITY):
            raise Rejected(f"counting weight {found.weight} again gives {_row(found)}.")
    is_over = again.lower >= claim.lower and again.count == claim.count
    if is_over and len(again.by_weight) == up_to:
        return ""
    return again.reason or "the search did not reach what is claimed"


class DistanceQuestion(Question[Distance]):
    """`distance`: narrow the bounds until they meet, and then make each count that is wanted."""

    name = "distance"

    def __init__(
        self,
        code: Code,
        settings: Options,
        limit: int | None,
        count: bool,
        up_to: int | None,
        file: Path | None,
        folder: Path | None,
    ):
        self.code, self.limit, self.file, self.folder = code, limit, file, folder
        self.counting = bool(count or file)
        self._evidence = Evidence(distance_record(settings["engine"], settings["symmetry"]))
        start = Distance(code=code.name, decoder="", up_to=up_to, notes=code.notes())
        super().__init__(start, settings)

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
        from ...search.distance.bounds import DistanceSearch

        search = DistanceSearch(
            self.code,
            context,
            by_solver=self.settings["engine"] == "sat",
            symmetry=self.settings["symmetry"],
            seed=self.settings["seed"],
        )
        result = self.start
        if self.counting or result.up_to:
            result = result.noting(*self.code.count_notes())
        for _ in search.narrow(self.code.num_faults if self.limit is None else self.limit):
            result = self._so_far(result, search)
            yield result
        lines = None
        if not search.is_settled:
            result = result.stopped("the maximum weight was reached")
        elif self.counting and result.distance:
            result, lines = yield from self._count(result, search.counting_method(), context)
        elif self.counting:
            result, lines = replace(result, count=0), []
        if len(result.by_weight) < (result.up_to or 0):
            result = yield from self._count_by_weight(result, context)
        verdict = Verdict.UNKNOWN if result.reason else Verdict.PROVED
        yield self._with_outputs(replace(result, verdict=verdict), lines)

    def _so_far(self, result: Distance, search: "DistanceSearch") -> Distance:
        """The result with the search's bounds. Each weight below the lower one has the count 0."""
        operator = search.operator
        if operator and len(operator) != result.upper:
            witness = Witness.of(self.code, operator, "logical")
            result = replace(result, upper=len(operator), witness=witness)
        weights = range(1, min(search.lower - 1, result.up_to or 0) + 1)
        no_chance = 0.0 if weights and self.code.priors is not None else None
        return replace(
            result,
            lower=search.lower,
            distance=result.upper if search.is_settled else None,
            by_weight=tuple(Undetected(weight, 0, no_chance) for weight in weights),
            engine=search.method_name,
            assumptions=trusted(self._evidence.record, self.code, None),
        )

    def _count(
        self, result: Distance, method: "DistanceMethod", context: Context
    ) -> Generator[Distance, None, tuple[Distance, list[str] | None]]:
        """Count the lightest operators. Return the result, and the lines of the file if any."""
        number = 0
        yield replace(result, counted=0)
        try:
            for number in method.counts(result.lower):
                yield replace(result, counted=number)
        except TooManyOperatorsError:
            reason = "the count would hold too many operators in memory"
            return replace(result, counted=number).stopped(reason), None
        _confirm_lightest(result, number)
        result = replace(result, count=number)
        yield result
        if not self.file:
            return result, None
        if number * result.lower <= MAX_HELD_FAULTS:
            with suppress(TooManyOperatorsError):
                return result, self._lines(method.operators(result.lower), number, context)
        reason = f"a list of operators may hold at most {MAX_HELD_FAULTS:,} faults"
        return result.stopped(reason), None

    def _count_by_weight(
        self, result: Distance, context: Context
    ) -> Generator[Distance, None, Distance]:
        """Add each weight from the distance on to `by_weight`."""
        from ...search.distance.enumerator import WeightEnumerator

        enumerator = WeightEnumerator(self.code, context, self.settings["symmetry"])
        for weight in range(result.lower, (result.up_to or 0) + 1):
            if (seconds := enumerator.seconds(weight)) > HOPELESS:
                return result.stopped(
                    f"counting weight {weight} would take about {seconds / YEAR:.1g} years on "
                    f"one core. Lower {option_name('up_to')}"
                )
            *_, total = enumerator.totals(weight)
            if weight == result.distance:
                _confirm_lightest(result, total.count)
            probability = None if self.code.priors is None else total.probability
            row = Undetected(weight, total.count, probability)
            result = replace(result, by_weight=(*result.by_weight, row))
            yield result
        return result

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
            claim: dict[str, object] = {
                "lower": result.lower,
                "upper": result.upper,
                "count": result.count,
            }
            if result.by_weight:
                claim["by_weight"] = [each.to_json() for each in result.by_weight]
            self.outputs.certificates[self.folder] = checked_certificate(
                self.code, None, claim, result.witness, self._evidence, result.assumptions
            )
            result = replace(result, certificate=str(self.folder))
        if self.file and lines is not None:
            self.outputs.texts[self.file] = "".join(lines)
            result = replace(result, operators=str(self.file))
        return result


def _confirm_lightest(result: Distance, number: int) -> None:
    """A count of the lightest operators must include the witness, and match any earlier count."""
    if number == 0:
        raise InternalError(f"no operator of weight {result.distance} is counted, but one exists.")
    if result.count not in (None, number):
        raise InternalError(f"the lightest operators are counted as {result.count} and {number}.")
