"""`decode`: one error, stage by stage."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from heapq import nsmallest
from operator import itemgetter
from typing import Any, Unpack

from ...codes import (
    CodeLike,
    ErrorLike,
    Vector,
    as_error,
    format_error,
    vector,
)
from ...decoders import DecoderLike, Decoding, Outcome, replay
from ...decoders.minsum.reference import SUSPECTS, most_suspect
from ...runtime.options import Options
from ...runtime.progress import Progress
from ...search.execution.context import Context
from ..results import Result, Witness
from ..runner import answer
from ..settings import paired, settings_for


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
        def brief(text: str) -> str:
            terms = text.split()
            more = f" and {len(terms) - 12} more" if len(terms) > 12 else ""
            return " ".join(terms[:12]) + more or "nothing"

        prediction = self.decoding.prediction
        return [
            ("error", self.error.text or "none"),
            ("syndrome", f"{len(self.syndrome)} checks lit"),
            *((name, f"{lit} lit after {brief(text)}") for name, text, lit in self.stages),
            ("message passing", self._passing),
            ("answered by", self.decoding.answered_by),
            (
                "lowest soft values",
                ", ".join(f"{name}: {v:.4g}" for name, v in self.lowest) or None,
            ),
            ("does not settle", brief(self.unsettled) if self.unsettled else None),
            ("correction", None if self.correction is None else brief(self.correction)),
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
        code: As for `radius`.
        decoder: As for `radius`.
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
    code, decoder = paired(code, decoder, settings)
    faults = as_error(code, error)
    syndrome = code.syndrome(faults)
    start = Trace(
        code=code.name,
        decoder=decoder.spec,
        error=Witness.of(code, faults, "unknown"),
        syndrome=syndrome,
    )

    def still_lit(correction: Vector) -> int:
        explained = [(check, -value) for check, value in code.syndrome(correction).items()]
        return len(vector([*syndrome.items(), *explained], code.modulus))

    def steps(context: Context) -> Iterator[Trace]:
        context.report(Progress("decoding"))
        outcome, decoding = replay(code, decoder, faults)
        correction = decoding.correction
        finite = [(f, v) for f, v in decoding.soft_values.items() if math.isfinite(v)]
        lowest = most_suspect(decoding.stages) or nsmallest(SUSPECTS, finite, key=itemgetter(1))
        yield replace(
            start,
            outcome=str(outcome),
            error=replace(start.error, kind=str(outcome)),
            correction=None if correction is None else format_error(code, correction),
            stages=tuple(
                (stage.name, format_error(code, stage.correction), still_lit(stage.correction))
                for stage in decoding.stages
            ),
            lowest=tuple((code.label(f), total) for f, total in lowest),
            notes=_not_finite(len(decoding.soft_values) - len(finite), len(decoding.soft_values)),
            unsettled=format_error(code, dict.fromkeys(decoding.unsettled, 1)),
            decoding=decoding,
        )

    return answer(None, settings, start, steps).noting(*code.notes(), *decoder.notes(code))
