"""Matrices as plain text or CSV, as people, spreadsheets and data frames write them."""

import csv
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...runtime.errors import InputError
from ...runtime.spelling import spelled
from .text import content_lines, is_number, whole_number

_WORDS = {"true": "1", "false": "0"}
_INDEX_NAMES = re.compile(r"|#|index|id|no\.?|rows?|checks?|unnamed: 0", re.IGNORECASE)
_TOTAL = re.compile(r"(grand |sub)?(total|sum)\b", re.IGNORECASE)


class Row(NamedTuple):
    line: int
    cells: list[str]


def _cell(text: str) -> str:
    text = text.strip().strip("'\"").strip()
    if "," in text and re.fullmatch(r"[+-]?[0-9]+,[0-9]+", text):
        return text.replace(",", ".")
    return _WORDS.get(text.lower(), text)


def _unwrap(text: str) -> str:
    """Put each row of a printed array or a nested list on a line of its own."""
    if not (match := re.fullmatch(r"\s*(?:[\w.]+\()?\s*(\[.*\])[^\]]*", text, re.DOTALL)):
        return text
    if "..." in text or re.search(r"[^\s,\[\]]", re.sub(r"\[[^\[\]]*\]", "", match[1])):
        return text
    rows = re.findall(r"\[([^\[\]]*)\]", match[1])
    if len(rows) == 1:  # as MATLAB writes it
        return str(rows[0]).replace(";", "\n")
    return "\n".join(" ".join(row.split()) for row in rows)


def _rows(text: str, name: str) -> list[Row]:
    """The cells of each line that has any. The last line with a digit shows the separator."""
    lines = [(number, line) for number, line in content_lines(_unwrap(text)) if line.strip()]
    sample = next((line for _, line in reversed(lines) if re.search("[0-9]", line)), None)
    sample = (sample or (lines[-1][1] if lines else "")).strip()
    separator = next((mark for mark in ";\t|," if mark in sample.rstrip(";")), None)
    rows = []
    for number, line in lines:
        line = line.rstrip().removesuffix(";") if separator != ";" else line
        try:
            parts = (
                next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
                if separator
                else line.split()
            )
        except csv.Error as error:
            raise InputError(f"{name}, line {number} is not valid CSV: {error}.") from None
        cells = [part if part in ("0", "1") else _cell(part) for part in parts]
        while cells and not cells[-1]:
            cells.pop()
        if cells and not all(re.fullmatch(r"(:?-{2,}:?)?", cell) for cell in cells):
            rows.append(Row(number, cells))
    return rows


def _counts(cells: Sequence[str]) -> bool:
    """Whether the cells are 0, 1, 2, ... or 1, 2, 3, ..."""
    if not cells or not all(map(is_number, cells)) or float(cells[0]) not in (0, 1):
        return False
    return all(float(cell) == float(cells[0]) + step for step, cell in enumerate(cells))


def _is_heading(cells: Sequence[str]) -> bool:
    """Whether a line is words. A row of numbers with a slip in it must not pass for a heading."""
    numeric = sum(is_number(cell) or bool(re.fullmatch("[-+.,0-9]+", cell)) for cell in cells)
    if len(cells) == 1:
        return not numeric and sum(map(str.isdigit, cells[0])) < sum(map(str.isalpha, cells[0]))
    return 2 * numeric < sum(map(bool, cells))


def _unclear(name: str, part: str) -> InputError:
    return InputError(
        f"{name}: the first {part} counts upwards, so it could be numbering or entries. Remove it "
        "if it is numbering; otherwise save the matrix as .npy or MatrixMarket."
    )


def _check_header(header: list[str], width: int, name: str) -> None:
    if len(header) == width + 1 > 2:
        raise InputError(
            f"{name} has {len(header)} headings but {width} columns. Fill in the last column, or "
            "start that line with # if it is a title."
        )
    numbers = [int(number) for cell in header for number in re.findall("[0-9]{1,9}$", cell)]
    stems = {cell.rstrip("0123456789") for cell in header}
    if len(stems) == 1 and numbers != sorted(numbers):
        raise InputError(
            f"{name} has its numbered headings out of order, but faults are numbered by position. "
            "Sort the columns, or remove the headings."
        )


def _split_header(rows: list[Row], modulus: int, name: str) -> tuple[list[str] | None, list[Row]]:
    """The line that names the columns, if there is one, and the rows below it."""
    start = next((i for i, row in enumerate(rows) if not _is_heading(row.cells)), len(rows))
    header, rows = rows[start - 1].cells if start else None, rows[start:]
    if len(rows) > 1:
        first = rows[0].cells
        cornered = not is_number(first[0])
        if _counts(first[cornered:]) and (
            float(first[-1]) >= modulus or (first[0] == "" and rows[1].cells[0] != "")
        ):
            return first, rows[1:]
        if header is None and first[:3] == ["0", "1", "2"] and _counts(first):
            raise _unclear(name, "row")
        if first == [str(len(rows) - 1), str(len(rows[1].cells))] and len(rows[1].cells) > 2:
            return None, rows[1:]  # a line that states the shape
    return header, rows


def _has_index(header: list[str] | None, rows: list[Row], modulus: int, name: str) -> bool:
    """Whether the first column names or numbers the rows."""
    column, width = [row.cells[0] for row in rows], len(rows[0].cells)
    if width < 2:
        return False
    if not any(re.fullmatch(r"[-+.,0-9]*|nan|inf|n/?a|#.*", cell.lower()) for cell in column):
        return not any(map(is_number, column)) and (header is not None or len(rows) > 1)
    if not _counts(column):
        return False
    if float(column[-1]) >= modulus:
        return True
    if header is None or len(header) not in (width - 1, width) or len(header) < 2:
        if column[:3] == ["0", "1", "2"]:
            raise _unclear(name, "column")
        return False
    if len(header) == width and _INDEX_NAMES.fullmatch(header[0]):
        return True
    stems = {re.sub("[0-9]+", "", cell) for cell in header}
    if len(header) == width and (len(stems) == 1 or all(len(cell) == 1 for cell in header)):
        return False
    raise _unclear(name, "column")


def read_table(text: str, name: str, modulus: int) -> NDArray[np.int64]:
    """A matrix with one row per line.

    A first row or column that counts upwards is dropped as a header or index only where it cannot
    be part of a matrix over Z_q, or where an empty or named corner marks it.
    """
    rows = _rows(text, name)
    while (wide := [row for row in rows if row.cells[1:]]) and not any(r.cells[0] for r in wide):
        rows = [Row(row.line, row.cells[1:] or row.cells) for row in rows]  # an empty margin
    header, rows = _split_header(rows, modulus, name)
    if not rows:
        raise InputError(f"{name} has no rows of numbers. Give a matrix with one row per line.")
    for row in rows:
        if _TOTAL.match(row.cells[0]) or (header and _TOTAL.match(header[-1]) and header[1:]):
            raise InputError(f"{name} has a row or column of totals. Remove it.")
    if header and len({len(row.cells) for row in rows}) == 1:
        _check_header(header, len(rows[0].cells), name)
    if _has_index(header, rows, modulus, name):
        rows = [Row(row.line, row.cells[1:]) for row in rows]
    if all(len(row.cells) == 1 for row in rows) and any(
        re.fullmatch("[0-9]{2,}", row.cells[0]) for row in rows
    ):
        if modulus > 10:
            raise InputError(f"{name} needs separators between its entries, as q is over 10.")
        rows = [Row(row.line, list(row.cells[0])) for row in rows]
    return _entries(rows, name, modulus)


def _entries(rows: list[Row], name: str, modulus: int) -> NDArray[np.int64]:
    width = len(rows[0].cells)
    for line, cells in rows:
        if len(cells) != width:
            raise InputError(
                f"{name}, line {line} has {len(cells)} entries ({' '.join(cells)[:30]!r}), but "
                f"line {rows[0].line} has {width}. Write every row in full, and start notes with #."
            )
    values: dict[str, int] = {}
    matrix = np.zeros((len(rows), width), np.int64)
    for target, (line, cells) in zip(matrix, rows, strict=True):
        for cell in dict.fromkeys(cells):
            if cell not in values:
                values[cell] = whole_number(cell, name, line)
            if abs(values[cell]) >= modulus:
                raise InputError(
                    f"{name}, line {line} has the entry {cell[:30]}, but q is {modulus}. Give "
                    f"the field with {spelled('modulus')}, or remove whatever is not part of the "
                    "matrix."
                )
        target[:] = [values[cell] for cell in cells]
    return matrix
