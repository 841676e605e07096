"""MatrixMarket files, with the `% Field: GF(7)` line of the QDistRnd package.

SciPy's reader drops comments, and with them the field, and adds up repeated entries unasked.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from ...runtime.errors import InputError
from ..code import MAX_MODULUS, is_prime
from ..sparse import check_shape
from .text import content_lines, whole_number

if TYPE_CHECKING:
    from scipy.sparse import coo_matrix

_BANNER = re.compile(r"^[ \t]*%+[ \t]*MatrixMarket\b(.*)", re.IGNORECASE | re.MULTILINE)
_FIELD = re.compile(
    r"^[ \t]*%+[ \t]*Field[ \t]*[:=][ \t]*((?:GF|[FZ][\W_0-9]|[0-9]).*)",
    re.IGNORECASE | re.MULTILINE,
)
_INTERLEAVED = re.compile(
    r"^[ \t]*%+[ \t]*(?:(?:ordering|layout)[ \t]*[:=][ \t]*inter(?:leav|calat)|pair *:?= *1\b)",
    re.IGNORECASE | re.MULTILINE,
)
"""A comment that declares X and Z columns side by side. Prose that has such a word does not."""
_GROUPED = re.compile(r"^[ \t]*%+[ \t]*pair *:?= *2\b", re.IGNORECASE | re.MULTILINE)
_MIRROR = {"general": 0, "symmetric": 1, "skew-symmetric": -1}
"""The factor from entry (i, j) to entry (j, i), which such a file leaves out."""

Lines = list[tuple[int, list[int]]]


def looks_like_market(text: str) -> bool:
    """Whether it has the banner of a MatrixMarket file."""
    return _BANNER.search(text[:4096]) is not None  # a few stray lines may precede it


def _field(text: str, name: str) -> int | None:
    orders = set()
    for stated in _FIELD.findall(text):
        match = re.match(r"\s*GF\s*\(\s*([0-9]{1,9})\s*\)", stated, re.IGNORECASE)
        if not match or int(match[1]) > MAX_MODULUS or not is_prime(int(match[1])):
            raise InputError(
                f"{name} is over the field {stated.strip()[:30]!r}, but only GF(p) for a prime p "
                f"up to {MAX_MODULUS} is read. Expand the matrix over its prime field."
            )
        orders.add(int(match[1]))
    if len(orders) > 1:
        raise InputError(f"{name} states more than one field. Keep one Field line.")
    return orders.pop() if orders else None


def _banner(text: str, name: str) -> tuple[bool, int, int]:
    """Whether the file is dense, how many numbers make a value, and its mirrored half's sign."""
    banner = _BANNER.search(text)
    words = banner[1].lower().split() if banner else []
    match words:
        case ["matrix", "coordinate" | "array" as form, "complex", "general"]:
            return form == "array", 2, 0
        case ["matrix", "coordinate" | "array" as form, kind, symmetry] if symmetry in _MIRROR and (
            kind in ("integer", "unsigned-integer", "real", "double")
            or (kind, form) == ("pattern", "coordinate")
        ):
            return form == "array", int(kind != "pattern"), _MIRROR[symmetry]
    raise InputError(
        f"{name} has no MatrixMarket banner that can be read. Start it with a line such as "
        "'%%MatrixMarket matrix coordinate integer general'."
    )


def _dense_cells(height: int, width: int, mirror: int) -> Iterator[tuple[int, int]]:
    for column in range(width):
        for row in range(column + (mirror < 0) if mirror else 0, height):
            yield row + 1, column + 1


def read_market(text: str, name: str) -> tuple[coo_matrix, int | None, str | None]:
    """The matrix, the order of its field, and the layout of X and Z, if it states them.

    A complex entry a + ib stands for X^a Z^b, and becomes two columns.
    """
    from scipy.sparse import coo_matrix

    dense, parts, mirror = _banner(text, name)
    modulus = _field(text, name)
    lines: Lines = [
        (number, [whole_number(word, name, number) for word in line.split()])
        for number, line in content_lines(text)
        if line.strip()
    ]
    if not lines or len(lines[0][1]) != 3 - dense:
        sizes = "rows and columns" if dense else "rows, columns and entries"
        raise InputError(f"{name} needs a line with its numbers of {sizes} after the banner.")
    (height, width, *stated), body = lines[0][1], lines[1:]
    check_shape(name, height, width, *stated)
    if mirror and height != width:
        raise InputError(f"{name} is called symmetric, but is not square. Call it general.")
    full = height * (height + mirror) // 2 if mirror else height * width
    if len(body) != (count := full if dense else stated[0]):
        raise InputError(
            f"{name} promises {count:,} entries, but has {len(body):,}. "
            "Check that it was written in full."
        )
    cells: dict[tuple[int, int], int] = {}
    places, length = _dense_cells(height, width, mirror), parts if dense else 2 + parts
    for number, numbers in body:
        where = f"{name}, line {number}"
        if len(numbers) != length:
            raise InputError(
                f"{where} has {len(numbers)} numbers, but its banner implies {length}."
            )
        row, column = next(places) if dense else numbers[:2]
        if not (1 <= row <= height and 1 <= column <= width):
            raise InputError(
                f"{where}: ({row}, {column}) is outside the {height} by {width} matrix. "
                "MatrixMarket counts from 1."
            )
        if (row, column * max(1, parts)) in cells:
            raise InputError(f"{where} gives the entry ({row}, {column}) again. Keep one of them.")
        if parts == 2:
            cells[row, 2 * column - 1], cells[row, 2 * column] = numbers[-2:]
        else:
            cells[row, column] = numbers[-1] if parts else 1
        if mirror and row != column:
            cells[column, row] = mirror * cells[row, column]
    rows, columns = np.array(list(cells), np.int64).reshape(-1, 2).T - 1
    values = np.array(list(cells.values()), np.int64)
    entries = values % modulus if modulus else values, (rows, columns)
    layout = "symplectic" if _GROUPED.search(text) else None
    if parts == 2 or _INTERLEAVED.search(text):
        layout = "interleaved"
    return coo_matrix(entries, (height, width * max(1, parts))), modulus, layout
