"""Text to rows of cells, whatever separates them. Comments are set aside, not thrown away."""

import csv
import re
from dataclasses import dataclass
from typing import NamedTuple

from ...runtime.errors import InputError
from .text import is_number

_SEPARATORS = (";", "\t", "|", ",", None)
"""In order of preference. None stands for spaces."""
_SAMPLED_LINES = 4
_SAMPLED_CHARACTERS = 400
"""The separator is chosen on the start of the last few lines, which titles and headings do not
reach. There are several, in case one is a footnote or is damaged."""

_BOOLEANS = {"true": "1", "false": "0"}
_COMMENT_MARKER = re.compile(r"(?:^|(?<=\s))(?:#+|%+|//|```)")
_HORIZONTAL_RULE = re.compile(r"(:?-{2,}:?|={2,})?")
_ERROR_VALUE = re.compile(r"#(?:[^\sa-z,;|#]+[!?]|N/?[A-Z]\b)")
"""What a spreadsheet writes for a broken formula, in any language: #DIV/0!, #N/A, #NV, #WERT!."""
_NO_VALUE = re.compile(r"[+-]?(?:nan|inf|infinity)|n/?a|<na>|null|none|err:\d+|#{2,}", re.I)
_PRINTED_ARRAY = re.compile(r"\s*(?:\w+\s*=\s*)?(?:[\w.]+\()?\s*(\[.*\])([^\]]*)", re.DOTALL)


class Row(NamedTuple):
    """A line of a table.

    Attributes:
        line: Its number in the file.
        cells: Its cells, without the empty ones at its end.
        above: Each line that was skipped just above it: a comment's text, or "" for a gap.
        open_ended: Whether it ended with an empty cell.
    """

    line: int
    cells: list[str]
    above: tuple[str, ...] = ()
    open_ended: bool = False

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Comment(NamedTuple):
    """A whole line that starts with a marker, as cells with the marker and as cells without."""

    line: int
    marked: list[str]
    unmarked: list[str]


@dataclass(frozen=True)
class Sheet:
    """A text as cells. A separator of None stands for spaces."""

    rows: list[Row]
    comments: list[Comment]
    separator: str | None


def is_missing(cell: str) -> bool:
    """Whether a cell is what programs write in place of a number that they do not have."""
    return bool(_ERROR_VALUE.match(cell) or _NO_VALUE.fullmatch(cell))


def _cleaned(text: str) -> str:
    text = text.strip().strip("'\"").strip()
    if "," in text and re.fullmatch(r"[+-]?[0-9]+,[0-9]+(?:[eE][+-]?[0-9]+)?", text):
        return text.replace(",", ".")
    return _BOOLEANS.get(text.lower(), text)


def _split(line: str, separator: str | None) -> list[str]:
    """A line's cells, without the empty ones at its end."""
    if separator != ";":
        line = line.rstrip().removesuffix(";")
    if separator:
        parts = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    else:
        parts = line.split()
    cells = [part if part in ("0", "1") else _cleaned(part) for part in parts]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _numbers_in(text: str) -> int:
    return sum(map(is_number, re.split(r"[\s,;|]+", text)))


def _comment_start(line: str, separator: str | None) -> re.Match[str] | None:
    """The marker that starts a comment. Some only look like one, and belong to a cell."""
    if not any(mark in line for mark in "#%/`"):
        return None
    for marker in _COMMENT_MARKER.finditer(line):
        before, after = line[: marker.start()], line[marker.end() :]
        if _ERROR_VALUE.match(line, marker.start()) and (before.strip() or _numbers_in(after)):
            continue
        alone = separator and after.lstrip(" ").startswith(separator)
        if alone and (before.strip() or after.count(separator or "") > 1):
            continue  # a cell of its own, such as the heading of the rows' numbers
        if before.strip() and not _numbers_in(before):
            if _numbers_in(after) > 1:
                continue  # part of a row's label, as in `check #1`
            if separator and before.rstrip(" ").endswith(separator):
                continue  # a heading
        return marker
    return None


def _find_separator(lines: list[str]) -> str | None:
    """The separator that yields the most numbers in one of the last lines."""
    sample: list[str] = []
    for line in reversed(lines):
        marker = _comment_start(line, None)
        content = line[: marker.start() if marker else None].strip()
        if re.search("[0-9]|true|false", content, re.IGNORECASE):
            sample.append(content[:_SAMPLED_CHARACTERS])
        if len(sample) == _SAMPLED_LINES:
            break
    best, most = None, 0
    for line in sample:
        for separator in _SEPARATORS:
            if separator is None or separator in line.rstrip(";"):
                numbers = sum(map(is_number, _split(line, separator)))
                if numbers > most:
                    best, most = separator, numbers
    return best


def _numbered_lines(text: str, name: str) -> list[tuple[int, str]]:
    """The lines, with each row of a printed array or of a nested list as a line of its own."""
    plain = list(enumerate(text.split("\n"), 1))
    match = _PRINTED_ARRAY.fullmatch(text)
    if not match or "..." in text or re.search(r"\n\s*[-0-9]", match[2]):
        return plain
    if re.search(r"[^\s,\[\]]", re.sub(r"\[[^\[\]]*\]", "", match[1])):
        return plain
    if len(ends := list(re.finditer(r"\][\s,]*\]", text))) > 1:
        line = text.count("\n", 0, ends[0].end()) + 1
        raise InputError(
            f"{name} holds more than one matrix: the first ends on line {line}. "
            "Give each a file of its own."
        )
    rows = list(re.finditer(r"\[([^\[\]]*)\]", text))
    lines, number, counted = [], 1, 0
    for row in rows:
        number, counted = number + text.count("\n", counted, row.start()), row.start()
        if len(rows) == 1:  # as MATLAB writes it
            parts = enumerate(row[1].split("\n"), number)
            return [(n, part) for n, line in parts for part in line.split(";") if part.strip()]
        lines.append((number, " ".join(row[1].split())))
    return lines


def _with_note_joined(cells: list[str]) -> list[str]:
    """Where spaces separate the cells, the words after a row's numbers are one cell."""
    if is_number(cells[-1]) and is_number(cells[max(0, len(cells) - 2)]):
        return cells
    numbers = 0
    for place, cell in enumerate(cells):
        if is_number(cell):
            numbers += 1
        elif numbers > 1:
            note = cells[place:]
            if 2 * sum(map(is_number, note)) < len(note):
                return [*cells[:place], " ".join(note)]
            break
    return cells


def split_cells(text: str, name: str) -> Sheet:
    """The rows and the comments of a table."""
    lines = _numbered_lines(text, name)
    separator = _find_separator([line for _, line in lines])
    rows, comments, above = [], [], list[str]()
    for number, line in lines:
        marker = _comment_start(line, separator)
        content = line[: marker.start()] if marker else line
        try:
            cells = _split(content, separator)
            if marker and not content.strip():
                remark = line[marker.end() :].strip()
                comments.append(Comment(number, _split(line, separator), _split(remark, separator)))
                above.append(remark)
                continue
        except csv.Error as error:
            raise InputError(f"{name}, line {number} is not valid CSV: {error}.") from None
        if all(_HORIZONTAL_RULE.fullmatch(cell) for cell in cells):
            above.append("")
            continue
        open_ended = separator != "|" and content.rstrip(" ")[-1:] == separator
        cells = cells if separator else _with_note_joined(cells)
        rows.append(Row(number, cells, tuple(above), open_ended))
        above = []
    while (wide := [row for row in rows if row.cells[1:]]) and not any(r.cells[0] for r in wide):
        rows = [row._replace(cells=row.cells[1:] or row.cells) for row in rows]  # an empty margin
    return Sheet(rows, comments, separator)
