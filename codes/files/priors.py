"""Probabilities from a file: a row, a column, or a row of X, Y and Z for each qubit."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...runtime.errors import InputError
from .cells import Row, is_missing, split_cells
from .headings import is_counter, refuse_totals
from .text import content_lines, is_number

_PERCENT = re.compile(r"(?<=[0-9]) ?%(?=[\"']?[ ]*(?:[,;\t]|$))", re.MULTILINE)
_FLAT_LIST = re.compile(r"\s*\[([^\[\];]*,[^\[\];]*)\]\s*")
_DECIMAL_COMMA = re.compile(r"0,[0-9]+(?:e-?[0-9]+)?|[1-9],[0-9]+e-[0-9]+", re.IGNORECASE)


def _with_plain_numbers(text: str) -> str:
    """Rewrite 1% as 1e-2, a JSON list as one row, and one column's decimal commas as points."""
    text = _PERCENT.sub("e-2", text)
    match = _FLAT_LIST.fullmatch("\n".join(line for _, line in content_lines(text)))
    if match and not re.search(r"[0-9]\s+[0-9]", match[1]):  # as between MATLAB's rows
        return " ".join(match[1].split())
    lines = [line.strip() for _, line in content_lines(text) if re.match(r"\s*[0-9]", line)]
    if len(lines) > 1 and all(line == "0" or _DECIMAL_COMMA.fullmatch(line) for line in lines):
        return text.replace(",", ".")
    return text


def _is_heading(rows: Sequence[Row]) -> bool:
    """Whether the first row is words, and not a row like the next with a damaged number."""
    cells = rows[0].cells
    if cells[0] == "" and is_counter(cells[1:]):
        return True
    stems = [re.fullmatch(r"(\D+)[0-9]+", row.cells[0]) for row in rows[:2]]
    if len(stems) == 2 and stems[0] and stems[1] and stems[0][1] == stems[1][1]:
        return False
    return not any(is_number(c) or is_missing(c) or re.search(r"0\.[0-9]", c) for c in cells)


def _require_in_order(names: Sequence[str], name: str) -> None:
    """Priors go by position, so names that suggest another order are refused."""
    numbered = [match for each in names if (match := re.fullmatch(r"(\D*)([0-9]{1,9})", each))]
    numbers = [int(match[2]) for match in numbered]
    unsorted = len({match[1] for match in numbered}) == 1 and numbers != sorted(numbers)
    paulis = [each[-1].upper() for each in names if re.fullmatch("(?i)p?_?[xyz]", each)]
    if unsorted or paulis != sorted(paulis):
        raise InputError(
            f"{name} has its labels out of order ({', '.join(names[:4])[:60]}, ...), but priors "
            "go by position. Sort them."
        )


def _probability(row: Row, column: int, name: str) -> float:
    cell = row.cell(column)
    if not is_number(cell) or not 0 <= float(cell) <= 1:
        found = repr(cell[:30]) if cell else "an empty cell"
        raise InputError(
            f"{name}, line {row.line}: expected a probability from 0 to 1 in column "
            f"{column + 1}, but found {found}. Correct it."
        )
    return float(cell)


def read_priors(text: str, name: str) -> NDArray[np.float64]:
    """The numbers of a table, without its headings, its labels and its rows' numbers."""
    rows = split_cells(_with_plain_numbers(text), name).rows
    while rows and _is_heading(rows):
        if re.search(r"%|per ?cent", " ".join(rows[0].cells), re.IGNORECASE):
            raise InputError(f"{name} seems to be in per cent. Write 0.01 or 1% in each cell.")
        _require_in_order(rows[0].cells, name)
        rows = rows[1:]
    if not rows:
        raise InputError(f"{name} has no probabilities. Give one on each line.")
    refuse_totals([], rows, name)
    kept = []
    for column in range(max(len(row.cells) for row in rows)):
        cells = [row.cell(column) for row in rows]
        is_text = any(cells) and not any(is_number(cell) or is_missing(cell) for cell in cells)
        if is_text and (len(rows) > 1 or column == 0):
            _require_in_order(cells, name)
        elif not (is_counter(cells) and len(rows) > 1 and rows[0].cells[1:]):
            kept.append(column)
    if not kept:
        raise InputError(
            f"{name} has labels, such as {rows[0].cells[0][:30]!r} on line {rows[0].line}, but no "
            "probabilities. Give one beside each label."
        )
    values = np.array([[_probability(row, column, name) for column in kept] for row in rows])
    return values.ravel() if 1 in values.shape else values
