"""Sampled shots as CSV, in the form that `sinter combine` and `sinter plot` read.

Sinter takes every row for independent shots of the noise, so no estimate may be written here.
"""

import csv
import hashlib
import io
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from ..search.judging.judge import Judge
from .error_rate import ShotCounts

_COLUMNS = "shots errors discards seconds decoder strong_id json_metadata custom_counts"


@dataclass(frozen=True)
class SampledTask:
    """What sinter needs to know of a code, a decoder and their noise.

    Attributes:
        decoder: The decoder's name.
        metadata: What `sinter plot` can group by and put on its axes.
        strong_id: Sinter adds up the rows that share this, so it covers all but the seed.
    """

    decoder: str
    metadata: dict[str, Any]
    strong_id: str

    @classmethod
    def of(cls, judge: Judge, **metadata: Any) -> "SampledTask":
        """The metadata must include the error rate, unless the noise is the code's own."""
        metadata = {"code": judge.code.name} | metadata
        content = [judge.code.fingerprint, judge.identity(), judge.spec, metadata]
        digest = hashlib.sha256(json.dumps(content, sort_keys=True, default=str).encode())
        return cls(judge.spec, metadata, digest.hexdigest())

    def row(self, counts: ShotCounts, seed: int) -> list[object]:
        """The time is left at 0, since a result depends on its seed alone.

        The seed is a custom count. One above 1, after combining, shows that shots were added twice.
        """
        custom = counts.by_kind | {f"seed={seed}": 1}
        names = inert(self.decoder), self.strong_id, json.dumps(self.metadata), json.dumps(custom)
        return [counts.shots, counts.failures, counts.discarded, 0, *names]


def sinter_csv(rows: Iterable[Sequence[object]]) -> str:
    """The text of a file with these rows of `SampledTask`s."""
    return csv_text([_COLUMNS.split(), *rows])


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """The rows, quoted where they must be."""
    buffer = io.StringIO()
    csv.writer(buffer).writerows(rows)
    return buffer.getvalue()


def inert(text: str) -> str:
    """A name that a spreadsheet will not read as a formula."""
    return "'" + text if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text
