"""Matrices as plain text or CSV, as people, spreadsheets and data frames write them.

A table is read correctly or refused. Nothing that could be an entry is ever passed over.
"""

import re
import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...runtime.errors import InputError
from ...runtime.spelling import option_name
from .blocks import require_no_logicals, require_one_block, require_one_type, two_blocks
from .cells import Comment, Row, Sheet, split_cells
from .headings import Columns, in_field, is_heading, split_header
from .text import is_number, whole_number

_DIGITS = re.compile("[0-9]{2,}")
_LARGEST_UNSEPARATED_MODULUS = 10
"""A row such as 0110 can be read only if every entry is one digit."""


@dataclass(frozen=True)
class Table:
    """A matrix from a table.

    Attributes:
        matrix: Its entries.
        numbered: Whether its headings number the columns.
        reordered: Whether the columns had to be sorted by those numbers.
    """

    matrix: NDArray[np.int64]
    numbered: bool = False
    reordered: bool = False


def read_table(text: str, name: str, modulus: int, *, paulis: bool = False) -> Table:
    """A matrix with one row per line, without its headings, labels and notes.

    A first row or column that counts upwards is dropped as a header or index only where it cannot
    be part of a matrix over Z_q, or where an empty or named corner marks it. With `paulis` the rows
    are operators of any type.
    """
    sheet = split_cells(text, name)
    header, rows = split_header(sheet, modulus, name)
    if not rows:
        raise InputError(
            f"{name} has no rows of numbers. Give a matrix with one row per line."
            + (" Lines that start with #, % or // are comments." if sheet.comments else "")
        )
    _refuse_second_heading(rows, sheet, modulus, name)
    columns = Columns(header, rows, sheet, modulus, name)
    for comment in sheet.comments:
        if _could_be_a_row(comment, rows[0], columns.kept, modulus):
            raise InputError(
                f"{name}, line {comment.line} looks like a row of the matrix, but starts with "
                f"{comment.marked[0][:30]!r}. Correct that cell, or delete the line."
            )
    matrix = _entries(rows, columns.kept, name, modulus)
    if paulis:
        require_no_logicals(rows, name)
    else:
        for column in columns.text_columns:
            require_one_type(rows, column, name)
        require_one_block(rows, matrix, modulus, name)
    if rows[-1].open_ended and not header[columns.width :] and columns.width - 1 in columns.kept:
        warnings.warn(
            f"the rows of {name} end with an empty cell, which is not read as a column. The "
            f"matrix has {matrix.shape[1]} columns; fill that cell in if it should have more.",
            stacklevel=2,
        )
    return _in_order(matrix, None if paulis else columns.numbers(), name)


def _refuse_second_heading(rows: list[Row], sheet: Sheet, modulus: int, name: str) -> None:
    """A line of words between rows of numbers starts another matrix."""
    for place, row in enumerate(rows[1:-1], 1):
        if not is_number(row.cells[-1]) and is_heading(row.cells, sheet, modulus):
            following = rows[place + 1]._replace(above=(" ".join(row.cells),))
            raise two_blocks(name, rows[:place], [following, *rows[place + 2 :]])


def _could_be_a_row(comment: Comment, example: Row, kept: Sequence[int], modulus: int) -> bool:
    """Whether a comment is a row with a marker in front, or with a damaged first cell."""
    if len(kept) == 1 and _DIGITS.fullmatch(digits := example.cell(kept[0])):
        cell = Row(comment.line, comment.unmarked).cell(kept[0])
        return len(cell) == len(digits) and all(in_field(digit, modulus) for digit in cell)
    for cells, entries in (
        (comment.unmarked, kept),
        (comment.marked, [column for column in kept if column]),
    ):
        row = Row(comment.line, cells)
        fits = entries and all(in_field(row.cell(column), modulus) for column in entries)
        too_long = is_number(row.cell(kept[-1] + 1)) and not is_number(example.cell(kept[-1] + 1))
        if fits and not too_long and (cells[2:] or not example.cells[2:]):
            return True
    return False


def _entry_cells(rows: list[Row], kept: Sequence[int], name: str, modulus: int) -> list[Row]:
    """The rows with only their entries, all of one length."""
    rows = [row._replace(cells=[row.cells[c] for c in kept if c < len(row.cells)]) for row in rows]
    if len(kept) == 1 and any(_DIGITS.fullmatch(row.cell(0)) for row in rows):
        if modulus > _LARGEST_UNSEPARATED_MODULUS:
            raise InputError(f"{name} needs separators between its entries, as q is over 10.")
        rows = [row._replace(cells=list(row.cell(0))) for row in rows]
    ((width, _),) = Counter(len(row.cells) for row in rows).most_common(1)
    example = next(row for row in rows if len(row.cells) == width)
    for row in rows:
        if len(row.cells) != width:
            raise InputError(
                f"{name}, line {row.line} has {len(row.cells)} entries "
                f"({' '.join(row.cells)[:30]!r}), but line {example.line} has {width}. Write every "
                "row in full, and start notes with #."
            )
    return rows


def _entries(rows: list[Row], kept: Sequence[int], name: str, modulus: int) -> NDArray[np.int64]:
    rows = _entry_cells(rows, kept, name, modulus)
    values: dict[str, int] = {}
    matrix = np.zeros((len(rows), len(rows[0].cells)), np.int64)
    for target, (line, cells, *_) in zip(matrix, rows, strict=True):
        for cell in dict.fromkeys(cells):
            if cell in values:
                continue
            place = cells.index(cell)
            column = 1 + (kept[place] if len(kept) > 1 else place)
            values[cell] = whole_number(cell, name, line, column)
            if abs(values[cell]) >= modulus:
                raise InputError(
                    f"{name}, line {line} has the entry {cell[:30]} in column {column}, but q is "
                    f"{modulus}. Give the field with {option_name('modulus')}, or remove whatever "
                    "is not part of the matrix."
                )
        target[:] = [values[cell] for cell in cells]
    return matrix


def _in_order(matrix: NDArray[np.int64], numbers: list[int] | None, name: str) -> Table:
    """The columns in the order of their numbered headings, so that q3 is fault 3."""
    if numbers is None or len(numbers) != matrix.shape[1]:
        return Table(matrix)
    ((number, uses),) = Counter(numbers).most_common(1)
    if uses > 1:
        raise InputError(
            f"{name} has {uses} columns with the number {number}. Rename or remove one."
        )
    return Table(
        matrix[:, np.argsort(numbers)], numbered=True, reordered=numbers != sorted(numbers)
    )
