"""Telling one matrix with a gap in it from two matrices in one file."""

import re
import warnings
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ...runtime.errors import InputError
from ...runtime.spelling import option_name
from .cells import Row

_MATRIX_NAME = re.compile(
    r"\b(?:[hsg]_?)?([xz])_?\d*\b|\b(?:[xz]_?)?(l)(?:_?[xz]\d*\b|ogical|(?<=[xz_]l)\d*\b)",
    re.IGNORECASE,
)
"""Hx, Z checks, X1, lz or logicals. Its one letter says which of a code's matrices is meant."""


def _matrix_named(text: str) -> str:
    letters = {(pauli or logical).lower() for pauli, logical in _MATRIX_NAME.findall(text)}
    if "l" in letters:
        return "l"
    return letters.pop() if len(letters) == 1 else ""


def names_logicals(text: str) -> bool:
    """Whether a title or a label, such as `logical X`, `LX` or `Z_L`, speaks of logicals."""
    return _matrix_named(text) == "l"


def _title(row: Row) -> str:
    return next((text for text in reversed(row.above) if text), "")


def two_blocks(name: str, first: Sequence[Row], second: Sequence[Row]) -> InputError:
    """The error for a file that holds these two matrices."""

    def described(block: Sequence[Row]) -> str:
        title = f" ({_title(block[0])[:30]!r})" if _title(block[0]) else ""
        if len(block) == 1:
            return f"line {block[0].line}{title}"
        return f"lines {block[0].line} to {block[-1].line}{title}"

    return InputError(
        f"{name} holds two blocks of rows: {described(first)} and {described(second)}. Give each "
        f"matrix a file of its own, and name the second with {option_name('stabilizers')} or "
        f"{option_name('logicals')}. If they are one matrix, remove what stands between them."
    )


def require_one_type(rows: Sequence[Row], column: int, name: str) -> None:
    """Refuse rows whose labels, such as X1 and Z1, say that they belong to different matrices."""
    first_of: dict[str, Row] = {}
    for row in rows:
        if _MATRIX_NAME.fullmatch(label := row.cell(column).rstrip(":")):
            first_of.setdefault(_matrix_named(label), row)
    if len(first_of) > 1:
        labels = " and ".join(f"{r.cell(column)!r} on line {r.line}" for r in first_of.values())
        raise InputError(
            f"{name} holds rows of different types: {labels}. Give each type a file of its own, "
            f"and name the others with {option_name('stabilizers')} or {option_name('logicals')}."
        )


def require_no_logicals(rows: Sequence[Row], name: str) -> None:
    """In a symplectic matrix, X and Z rows belong together, but logicals do not."""
    for place, row in enumerate(rows):
        named = [names_logicals(f"{_title(each)} {each.cells[0]}") for each in (rows[0], row)]
        if named == [False, True]:
            raise two_blocks(name, rows[:place], rows[place:])


def require_one_block(
    rows: Sequence[Row], matrix: NDArray[np.int64], modulus: int, name: str
) -> None:
    """Refuse rows that a title or a gap divides into different matrices.

    A bare gap may be an accident, so it is refused only if the two parts commute, as hx and hz
    do. Otherwise the rows are one matrix, with a warning.
    """
    starts = [0, *(place for place, row in enumerate(rows) if place and row.above), len(rows)]
    blocks = [rows[start:stop] for start, stop in pairwise(starts)]
    named = _matrix_named(_title(rows[0]))
    for before, block in pairwise(blocks):
        both_titled = _title(before[0]) and _title(block[0]) and "" in block[0].above
        if _matrix_named(_title(block[0])) not in ("", named):
            raise two_blocks(name, before, block)
        if both_titled and min(len(before), len(block)) > 1:
            raise two_blocks(name, before, block)
    if len(blocks) == 2:
        top, bottom = matrix[: starts[1]], matrix[starts[1] :]
        alike = min(len(top), len(bottom)) > 1 or np.array_equal(top, bottom)
        if alike and not any((bottom @ row % modulus).any() for row in top):
            raise two_blocks(name, *blocks)
    gaps = [block[0].line for block in blocks[1:] if "" in block[0].above]
    if gaps and len(blocks) < len(rows):
        warnings.warn(
            f"{name} has a gap above line {gaps[0]}. The rows on both sides are read as one "
            "matrix; remove the gap if that is right.",
            stacklevel=2,
        )
