"""Which lines and columns of a table are not part of its matrix: headings, labels and notes."""

import re
from collections.abc import Sequence

from ...runtime.errors import InputError
from .cells import Comment, Row, Sheet, is_missing
from .text import is_number

_INDEX_NAME = re.compile(r"|#|index|id|n[or]\.?|rows?|checks?|unnamed: 0", re.IGNORECASE)
_NOTES_NAME = re.compile(r"(note|remark|comment|description|label|name)s?", re.IGNORECASE)
_TOTAL = re.compile(r"(grand |sub)?(total|sum)\b", re.IGNORECASE)
_NUMBERED = re.compile(r"(\D*?)([0-9]{1,9})[\])]?")
_LABEL = re.compile(r"[^\W\d]+[0-9]+:?|[^\W\d]+:")
_PUNCTUATION = re.compile(r"[-+.,0-9]+")
_TYPO = re.compile(r"[^\W\d]?|[\W\d_]+|[01OolI]+")
"""A cell that may be a mistyped entry: one letter, no letter, or digits and their look-alikes."""


def is_counter(cells: Sequence[str]) -> bool:
    """Whether the cells are 0, 1, 2, ... or 1, 2, 3, ..."""
    if not cells or not all(map(is_number, cells)) or float(cells[0]) not in (0, 1):
        return False
    return all(float(cell) == float(cells[0]) + step for step, cell in enumerate(cells))


def in_field(cell: str, modulus: int) -> bool:
    """Whether a cell is a number that is small enough for an entry."""
    return is_number(cell) and abs(float(cell)) < modulus


def _prefix(heading: str) -> str | None:
    """What a series of headings shares: `q` for q0, q1, ..., and `a` for any single letter."""
    if match := _NUMBERED.fullmatch(heading):
        return match[1].lower()
    return "a" if len(heading) == 1 and heading.isalpha() else None


def _common_prefix(headings: Sequence[str]) -> str | None:
    found = set(map(_prefix, headings))
    return found.pop() if len(found) == 1 else None


def is_heading(cells: Sequence[str], sheet: Sheet, modulus: int) -> bool:
    """Whether a line is text. A row of numbers with typos in it must not pass for a heading."""
    cells = [cell.strip("[]()") for cell in cells]
    numeric = sum(bool(is_number(c) or _PUNCTUATION.fullmatch(c) or is_missing(c)) for c in cells)
    if len(cells) == 1:
        return not numeric and sum(map(str.isdigit, cells[0])) < sum(map(str.isalpha, cells[0]))
    entries = sum(in_field(cell, modulus) for cell in cells)
    row_like = sheet.separator and len(cells) >= min(3, len(sheet.rows[-1].cells))
    if entries > 1 or (entries and row_like):
        return False
    return 2 * numeric < sum(map(bool, cells))


def _ambiguous_numbering(name: str, part: str) -> InputError:
    return InputError(
        f"{name}: the first {part} counts upwards, so it could be numbering or entries. Remove it "
        "if it is numbering; otherwise save the matrix as .npy or MatrixMarket."
    )


def _numbers_the_columns(rows: Sequence[Row], modulus: int) -> bool:
    """Whether the first row is 0, 1, 2, ... as a heading. It may have words at either end."""
    first = rows[0].cells
    numbers = [cell for cell in first if is_number(cell)]
    if len(numbers) > 3 and is_counter(numbers[::-1]):
        return float(numbers[0]) >= modulus
    if not is_counter(numbers):
        return False
    below = [row.cells[0] for row in rows[1:]]
    is_corner = _INDEX_NAME.fullmatch(first[0]) or _NOTES_NAME.fullmatch(first[0])
    if is_corner and first[0] not in below:
        labelled = all(below) and not any(map(is_number, below))
        return labelled or is_counter(below) or float(numbers[-1]) >= modulus
    return float(numbers[-1]) >= modulus and (len(numbers) > 2 or len(numbers) == len(first))


def _heading_in(comment: Comment, width: int, modulus: int) -> list[str] | None:
    """The headings in a comment such as `# q0 q1 q2`, which is how NumPy writes them."""
    cells = comment.unmarked
    names = [cell for cell in cells if not _INDEX_NAME.fullmatch(cell)]
    if len(names) < 2 or _common_prefix(names) is None:
        return None
    if is_number(names[0]) and not (is_counter(names) and float(names[-1]) >= modulus):
        return None
    return {width: cells, width - 1: ["#", *cells]}.get(len(cells))


def _headings(row: Row, sheet: Sheet) -> list[str]:
    """A line's cells, with an empty one at its end if that stands above a column."""
    return [*row.cells, ""] if row.open_ended and not sheet.rows[-1].open_ended else row.cells


def split_header(sheet: Sheet, modulus: int, name: str) -> tuple[list[str], list[Row]]:
    """The cells of the line that names the columns, or none, and the rows below it."""
    rows, header, titles = sheet.rows, list[str](), list[str]()
    start = 0
    while start < len(rows) and is_heading(rows[start].cells, sheet, modulus):
        header = _headings(rows[start], sheet)
        titles += [*rows[start].above, *(header[:1] if not any(header[1:]) else [])]
        start += 1
    rows = rows[start:]
    if len(rows) > 1:
        first, width = rows[0].cells, len(rows[1].cells)
        if _numbers_the_columns(rows, modulus):
            header, titles, rows = _headings(rows[0], sheet), [*titles, *rows[0].above], rows[1:]
        elif not header and first[:3] == ["0", "1", "2"] and is_counter(first):
            raise _ambiguous_numbering(name, "row")
        elif first == [str(len(rows) - 1), str(width)] and width > 2:
            header, rows = [], rows[1:]  # a line that states the shape
    if not rows:
        return header, rows
    above = [comment for comment in sheet.comments if comment.line < rows[0].line]
    if above and not any(header[1:]):
        header = _heading_in(above[-1], len(rows[0].cells), modulus) or header
    return header, [rows[0]._replace(above=(*titles, *rows[0].above)), *rows[1:]]


def refuse_totals(header: Sequence[str], rows: Sequence[Row], name: str) -> None:
    """Refuse a spreadsheet's row or column of sums, which could pass for entries."""
    for row in rows:
        if _TOTAL.match(row.cells[0]) or _TOTAL.fullmatch(row.cells[-1]):
            raise InputError(f"{name}, line {row.line} is a row of totals. Remove it.")
    if len(header) > 1 and (_TOTAL.match(header[-1]) or _TOTAL.match(header[0])):
        raise InputError(f"{name} has a column of totals. Remove it.")


def _is_index(heading: str | None, others: Sequence[str], column: list[str], q: int) -> bool | None:
    """Whether the first column of numbers only counts the rows, or None if nobody can tell.

    `heading` is None if the column has none, and `others` are those of the columns after it.
    """
    if not is_counter(column):
        return False
    if float(column[-1]) >= q:
        return True
    if not others:
        return None if column[:3] == ["0", "1", "2"] else False
    if heading is None:
        return None
    return False if _common_prefix([heading, *others]) is not None else None


class Columns:
    """Sorts the columns of a table into those of its matrix and the rest.

    Attributes:
        width: The length of the longest row.
        text_columns: The columns of labels or notes.
        kept: The columns of the matrix.
        headings: Each column's heading, where there is one.
    """

    def __init__(self, header: list[str], rows: list[Row], sheet: Sheet, modulus: int, name: str):
        refuse_totals(header, rows, name)
        self._rows, self._name = rows, name
        self.width = max(len(row.cells) for row in rows)
        textual = [
            column
            for column in range(self.width)
            if not any(is_number(row.cell(column)) for row in rows)
        ]
        self.headings = self._aligned(header, textual)
        named = [column for column in self.headings if self._is_auxiliary(column, modulus)]
        numeric = sorted(set(range(self.width)) - {*textual, *named})
        self._prefix = _common_prefix([self.headings.get(column, "?") for column in numeric[1:]])
        inner = range(numeric[0], numeric[-1]) if numeric and not sheet.separator else range(0)
        self.text_columns = [
            c for c in textual if numeric and c not in inner and self._holds_text(c)
        ]
        self.kept = sorted(set(range(self.width)) - {*self.text_columns, *named})
        if len(self.kept) > 1 and self._starts_with_index(modulus):
            del self.kept[0]
        self._refuse_empty_columns(header, sheet)

    def _aligned(self, header: list[str], textual: list[int]) -> dict[int, str]:
        """Each column's heading. One may be missing, over the labels or the notes.

        A line that is shorter still is a title, and names no column.
        """
        if not any(header[1:]) or len(header) < self.width - 1:
            return {}
        lacks_corner = len(header) == self.width - 1 and self.width - 1 not in textual
        return dict(enumerate(header[: self.width], 1 if lacks_corner else 0))

    def _cells(self, column: int) -> list[str]:
        return [row.cell(column) for row in self._rows]

    def _is_auxiliary(self, column: int, modulus: int) -> bool:
        """Whether a column's heading says that it holds notes, or the rows' numbers."""
        heading = self.headings[column]
        if _NOTES_NAME.fullmatch(heading):
            return True
        if not _INDEX_NAME.fullmatch(heading):
            return False
        cells = self._cells(column)
        if is_counter(cells):
            return column == 0 or len(cells) > 1
        distinct = len(set(cells)) == len(cells)
        return bool(heading) and distinct and not all(in_field(cell, modulus) for cell in cells)

    def _holds_text(self, column: int) -> bool:
        """Whether a column with no number in it is labels or notes, and not damaged entries."""
        cells, heading = self._cells(column), self.headings.get(column)
        if heading and self._prefix is not None:
            return _prefix(heading) != self._prefix
        filled = [cell for cell in cells if cell]
        if not filled or any(map(is_missing, filled)):
            return False
        if len(cells) == 1 and not self.headings:  # with no other row to go by
            return bool(
                column == 0 and _LABEL.fullmatch(cells[0]) and not _TYPO.fullmatch(cells[0])
            )
        if column == 0:
            return not any(_PUNCTUATION.fullmatch(cell) for cell in filled)
        return not any(_TYPO.fullmatch(cell) for cell in filled) or all(
            re.fullmatch(r"#?[0-9]+:?", cell) for cell in filled
        )

    def _starts_with_index(self, modulus: int) -> bool:
        """Whether the first column of numbers only numbers the rows."""
        first, *rest = self.kept
        column, heading = self._cells(first), self.headings.get(first)
        if first and heading is None and is_counter(column) and len(column) > 1:
            word, *others = set(self._cells(first - 1))
            if not others and not _TYPO.fullmatch(word):
                return True  # labels of two words, such as `check 0`
        if first and (heading is None or _prefix(heading) == self._prefix):
            return is_counter(column) and float(column[-1]) >= modulus and len(column) > 2
        others = [self.headings[other] for other in rest if other in self.headings]
        verdict = _is_index(heading, others, column, modulus)
        if verdict is None:
            raise _ambiguous_numbering(self._name, "column")
        return verdict

    def _refuse_empty_columns(self, header: list[str], sheet: Sheet) -> None:
        """Refuse headings beyond the last entries, unless they are those of notes or a title."""
        if len({len(row.cells) for row in self._rows}) > 1 and not self.text_columns:
            return  # the ragged row is the better thing to report
        spare = header[self.width :]
        for heading in spare:
            if self._prefix is not None and _prefix(heading) != self._prefix:
                continue
            is_title = len(spare) > 1 and not sheet.separator and self._prefix is None
            if heading and not _NOTES_NAME.fullmatch(heading) and not is_title and header[2:]:
                raise InputError(
                    f"{self._name} has {len(header)} headings but {self.width} columns: there is "
                    f"nothing under {heading[:30]!r}. Fill in that column or remove its heading, "
                    "or start the line with # if it is a title."
                )

    def numbers(self) -> list[int] | None:
        """The number in each kept column's heading, if they are one series such as q0, q1, ..."""
        headings = [self.headings.get(column, "") for column in self.kept]
        matches = [match for heading in headings if (match := _NUMBERED.fullmatch(heading))]
        if len(matches) < len(headings) or _common_prefix(headings) is None:
            return None
        return [int(match[2]) for match in matches]
