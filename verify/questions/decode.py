"""`decode`: one error, stage by stage."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from heapq import nsmallest
from operator import itemgetter
from typing import Any, Unpack

from ...codes import CodeLike, ErrorLike, Vector, as_error, format_error, vector
from ...decoders import DecoderLike, Decoding, Outcome, replay
from ...decoders.minsum.reference import SUSPECTS, most_suspect
from ...runtime.options import Options
from ...runtime.progress import Progress
from ...search.execution.context import Context
from ...search.judging.judge import Judge
from ..results import Result, Witness
from ..run import Question, run
from ..settings import resolve, settings_for

_FAULTS_SHOWN = 12
"""So many labels fit on a line of a terminal."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Trace(Result):
    """What `decode` returns.

    Attributes:
        outcome: "corrected", "discarded", the kind of failure, or "unknown" after a timeout.
        error: The error that was decoded.
        syndrome: The checks that it lights, with their values.
        correction: The decoder's estimate as text, or None if it predicts logicals only.
        stages: Each stage's name, its correction so far, and the number of checks still lit.
        lowest: For message passing, the faults with the lowest last totals, and those totals.
        unsettled: Where message passing gave up, the faults whose estimate was still changing.
        decoding: The decoder's whole answer.
    """

    outcome: str = "unknown"
    error: Witness
    syndrome: Vector
    correction: str | None = None
    stages: tuple[tuple[str, str, int], ...] = ()
    lowest: tuple[tuple[str, float], ...] = ()
    unsettled: str = ""
    decoding: Decoding = Decoding()  # noqa: RUF009

    def headline(self) -> str:
        return self.outcome if self.outcome != str(Outcome.LOGICAL) else "logical failure"

    @property
    def _passing(self) -> str | None:
        if self.decoding.converged is None:
            return None
        end = (
            "converged at iteration"
            if self.decoding.converged
            else "had not converged by iteration"
        )
        return f"{end} {self.decoding.iterations}"

    def rows(self) -> list[tuple[str, object]]:
        prediction = self.decoding.prediction
        return [
            ("error", self.error.text or "none"),
            ("syndrome", f"{len(self.syndrome)} checks lit"),
            *((name, f"{lit} lit after {_brief(text)}") for name, text, lit in self.stages),
            ("message passing", self._passing),
            ("answered by", self.decoding.answered_by),
            (
                "lowest soft values",
                ", ".join(f"{name}: {v:.4g}" for name, v in self.lowest) or None,
            ),
            ("does not settle", _brief(self.unsettled) if self.unsettled else None),
            ("correction", None if self.correction is None else _brief(self.correction)),
            ("predicted logicals", None if prediction is None else prediction or "none"),
            ("detail", self.decoding.detail),
        ]

    def to_json(self) -> dict[str, Any]:
        data = super().to_json()
        del data["decoding"], data["lowest"]
        values = self.decoding.stages[-1].values if self.stages else self.decoding.soft_values
        keys = ("name", "correction", "checks_lit")
        return data | {
            "syndrome": sorted(self.syndrome.items()),
            "stages": [dict(zip(keys, stage, strict=True)) for stage in self.stages],
            "prediction": None if (p := self.decoding.prediction) is None else sorted(p.items()),
            "values": [(f, v if math.isfinite(v) else None) for f, v in sorted(values.items())],
            "converged": self.decoding.converged,
            "iterations": self.decoding.iterations,
            "answered_by": self.decoding.answered_by or None,
            "detail": self.decoding.detail,
        }


def _brief(error: str) -> str:
    terms = error.split()
    more = f" and {len(terms) - _FAULTS_SHOWN} more" if len(terms) > _FAULTS_SHOWN else ""
    return " ".join(terms[:_FAULTS_SHOWN]) + more or "nothing"


def _not_finite(count: int, total: int) -> tuple[str, ...]:
    warning = (
        f"{count:,} of the {total:,} soft values are NaN or infinite, so the decoder's arithmetic "
        "overflowed and whatever relies on them is arbitrary. Try fewer iterations, or min-sum."
    )
    return (warning,) if count else ()


def decode(
    code: CodeLike, decoder: DecoderLike, error: ErrorLike, **options: Unpack[Options]
) -> Trace:
    """Decode one error with the decoder's reference, stage by stage.

    Args:
        code: A code, a family's name, a path, a check matrix, or a stim or sinter object.
        decoder: A decoder, its name, a sinter decoder, or a function of yours.
        error: Text such as "h(2,1) v(4,2)", a list of indices, or a mapping from index to value.
        **options: The shared options.

    Returns:
        The outcome, and what each stage did.

    Raises:
        InputError: The error names a fault that the code does not have.

    Example:
        >>> decode("toric:8", "rg", "h(2,1) v(4,2)").outcome
        'logical'
    """
    settings = settings_for("decode", options)
    judge = Judge(*resolve(code, decoder, settings))
    return run(DecodeQuestion(judge, settings, as_error(judge.code, error)))


class DecodeQuestion(Question[Trace]):
    """`decode`."""

    def __init__(self, judge: Judge, settings: Options, error: Vector):
        self._code, self._decoder = judge.code, judge.decoder
        start = Trace(
            code=judge.code.name,
            decoder=judge.spec,
            error=Witness.of(judge.code, error, "unknown"),
            syndrome=judge.code.syndrome(error),
        )
        super().__init__(start, settings, [judge])

    def steps(self, context: Context) -> Iterator[Trace]:
        code, start = self._code, self.start
        context.report(Progress("decoding"))
        outcome, decoding = replay(code, self._decoder, start.error.error)
        correction = decoding.correction
        finite = [(f, v) for f, v in decoding.soft_values.items() if math.isfinite(v)]
        lowest = most_suspect(decoding.stages) or nsmallest(SUSPECTS, finite, key=itemgetter(1))
        yield replace(
            start,
            outcome=str(outcome),
            error=replace(start.error, kind=str(outcome)),
            correction=None if correction is None else format_error(code, correction),
            stages=tuple(
                (stage.name, format_error(code, stage.correction), self._lit(stage.correction))
                for stage in decoding.stages
            ),
            lowest=tuple((code.label(f), total) for f, total in lowest),
            notes=_not_finite(len(decoding.soft_values) - len(finite), len(decoding.soft_values)),
            unsettled=format_error(code, dict.fromkeys(decoding.unsettled, 1)),
            decoding=decoding,
        )

    def _lit(self, correction: Vector) -> int:
        """The number of checks that are still lit after a correction."""
        explained = [(check, -value) for check, value in self._code.syndrome(correction).items()]
        return len(vector([*self.start.syndrome.items(), *explained], self._code.modulus))
