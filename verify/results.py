"""What all results share. Each prints itself, converts to JSON and shows in notebooks."""

import html
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any, Self

from ..codes import Code, Vector, format_error
from ..decoders import Decoder, Outcome
from ..search.judging.failure import Failure

INTERRUPTED = "interrupted"
"""The `reason` of a result that Ctrl-C cut short."""


class Verdict(StrEnum):
    """How a question came out. A limit that is reached gives `unknown`, never a proof.

    Example:
        >>> bool(Verdict.PROVED), bool(Verdict.UNKNOWN), Verdict.REFUTED == "refuted"
        (True, False, True)
    """

    PROVED = "proved"
    REFUTED = "refuted"
    UNKNOWN = "unknown"

    def __bool__(self) -> bool:
        """Only a proof is true, so that `assert result.verdict` cannot pass on a timeout."""
        return self is Verdict.PROVED


@dataclass(frozen=True)
class Witness:
    """An error, and how it fails.

    Attributes:
        kind: "logical", "unmatched", "crash" or "hang"; or "discarded", which is no failure.
        indices: Its faults, in rising order.
        values: Each fault's value, which is 1 on a binary code.
        labels: Each fault's name. On a circuit it says which gate causes it.
        text: The error in the form that `decode` reads.
        detail: What the decoder said, if it crashed or hung.

    Example:
        >>> from qradius import radius
        >>> witness = radius("ring:3", "lookup").witness
        >>> witness.weight, witness.kind, witness.error
        (2, 'logical', {0: 1, 1: 1})
    """

    kind: str
    indices: tuple[int, ...]
    values: tuple[int, ...]
    labels: tuple[str, ...]
    text: str
    detail: str = ""

    @classmethod
    def of(cls, code: Code, error: Vector, kind: str, detail: str = "") -> "Witness":
        """An error with its labels. Nothing is decoded."""
        indices = tuple(sorted(error))
        values, labels = tuple(error[i] for i in indices), tuple(code.describe_all(indices))
        return cls(kind, indices, values, labels, format_error(code, error), detail)

    @classmethod
    def replayed(cls, code: Code, decoder: Decoder, error: Vector) -> "Witness":
        """Confirm a failure that a search reported, through the decoder's reference."""
        return cls.of_failure(code, Failure.confirmed(code, decoder, error))

    @classmethod
    def of_failure(cls, code: Code, failure: Failure) -> "Witness":
        """A failure that has been replayed already."""
        return cls.of(code, failure.error, str(failure.outcome), failure.detail)

    @classmethod
    def of_discard(cls, code: Code, error: Vector | None) -> "Witness | None":
        """An error that the decoder discarded, if there is one."""
        return None if error is None else cls.of(code, error, str(Outcome.DISCARDED))

    @property
    def weight(self) -> int:
        """The number of faults."""
        return len(self.indices)

    @property
    def error(self) -> Vector:
        """The error as a mapping from fault to value."""
        return dict(zip(self.indices, self.values, strict=True))

    def to_json(self) -> dict[str, Any]:
        return {
            "weight": self.weight,
            "kind": self.kind,
            "indices": list(self.indices),
            "values": list(self.values),
            "labels": list(self.labels),
            "error": self.text,
            "detail": self.detail,
        }

    def __str__(self) -> str:
        lines = [f"{self.text or '(no error at all)'}   weight {self.weight}, {self.kind}"]
        if any(" " in label for label in self.labels):
            lines += self.labels
        return "\n".join([*lines, self.detail] if self.detail else lines)


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(ABC):
    """The base of every result. It prints as on the command line.

    Attributes:
        code: The code's name.
        decoder: The decoder's name.
        reason: Why the answer is incomplete, or "".
        assumptions: What the answer takes on trust.
        notes: What else a reader needs, so as not to be misled.

    Example:
        >>> from qradius import count
        >>> result = count("toric:4", "rg", 2)
        >>> result.headline(), result.to_json()["failures"]
        ('108 of 496 errors of weight 2 fail', 108)
    """

    code: str
    decoder: str
    reason: str = ""
    assumptions: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @abstractmethod
    def headline(self) -> str:
        """The answer in one line, with every condition that it depends on."""

    def rows(self) -> list[tuple[str, object]]:
        """Labelled details. Those that are None or empty are not shown."""
        return []

    def stopped(self, reason: str) -> Self:
        """This result, marked as incomplete."""
        return replace(self, reason=reason)

    def noting(self, *notes: str) -> Self:
        """This result with more notes. None is said twice."""
        return replace(self, notes=tuple(dict.fromkeys([*notes, *self.notes])))

    def to_json(self) -> dict[str, Any]:
        """The data that `--json` prints."""
        return {name: _plain(value) for name, value in vars(self).items()}

    @property
    def _reason_label(self) -> str:
        return "stopped"

    def _table(self) -> list[tuple[str, str]]:
        rows = [
            *self.rows(),
            (self._reason_label, self.reason),
            *(("note", note) for note in self.notes),
            *(("assumes", a) for a in self.assumptions),
        ]
        return [(name, str(value)) for name, value in rows if value is not None and value != ""]

    @property
    def subject(self) -> str:
        """The decoder and the code, as the headline names them."""
        return " on ".join(name for name in (self.decoder, self.code) if name)

    def _title(self) -> str:
        return f"{self.subject}: {self.headline()}" if self.subject else self.headline()

    def __repr__(self) -> str:
        table = self._table()
        width = max((len(name) for name, _ in table), default=0)
        indent = "\n" + " " * (width + 4)
        lines = [f"  {name:{width}}  {indent.join(text.splitlines())}" for name, text in table]
        return "\n".join([self._title(), *lines])

    def _repr_html_(self) -> str:
        cells = "".join(
            f'<tr><th>{html.escape(name)}</th><td style="text-align:left"><pre>'
            f"{html.escape(text)}</pre></td></tr>"
            for name, text in self._table()
        )
        return f"<p><b>{html.escape(self._title())}</b></p><table>{cells}</table>"


def _plain(value: Any) -> Any:
    if hasattr(value, "to_json"):
        return value.to_json()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return str(value) if isinstance(value, Verdict) else value
