"""Pauli operators from strings, stim objects and symplectic matrices.

All come out as one sparse matrix with a row per operator, and columns X0, Z0, X1, Z1 and so on.
Signs are dropped, since no syndrome bit or logical class depends on them.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...runtime.errors import InputError
from ...runtime.spelling import option_name
from ..sparse import as_matrix, check_shape
from .blocks import names_logicals
from .table import read_table
from .text import content_lines, is_number

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

_DENSE = re.compile(r"[+-]?([IXYZ_.]+|[ixyz_.]+)")
_FACTOR = re.compile(r"[+-]?([IXYZ])_?([0-9]{1,9})", re.IGNORECASE)
_SEPARATOR = re.compile(r"(?:stim\.)?PauliString|[\s,;*|⊗\[\]()'\"]")
_LABELLED = re.compile(r"([^:=]*)[:=](.*)")
_NUMBERED_LABEL = re.compile(r"""[\s"']*([^\d,;:=]*)([0-9]{1,9})""")
_SAMPLED_CHARACTERS = 2**16
"""The format is told from the start of a file, so that a large matrix is not parsed twice."""
_COLUMNS = {"X": (0,), "Y": (0, 1), "Z": (1,)}
_BRACKETS = " \t,;[]()"


class _PauliString(NamedTuple):
    """The columns that are 1. A form such as X0*Z1 is `open_ended`: more qubits may follow."""

    columns: list[int]
    qubits: int
    open_ended: bool


class Operators(NamedTuple):
    """Operators as a matrix. `open_ended` says that there may be further qubits."""

    matrix: csr_matrix
    open_ended: bool = False


def _operator(factors: Iterable[tuple[int, str]], qubits: int, open_ended: bool) -> _PauliString:
    columns = [2 * q + part for q, letter in factors for part in _COLUMNS.get(letter.upper(), ())]
    return _PauliString(columns, qubits, open_ended)


def _parsed(text: str) -> list[_PauliString] | None:
    """The operators of `XZZXI`, `X Z Z X I`, `X0*Z1*Z2*X3` or `XXXX, ZZZZ`, or None."""
    words = [word for word in _SEPARATOR.split(text) if word not in ("", "+", "-")]
    dense = [match[1] for word in words if (match := _DENSE.fullmatch(word))]
    if words and len(dense) == len(words):
        if all(len(word) == 1 for word in dense) or not re.search("[,;]", text):
            dense = ["".join(dense)]
        return [_operator(enumerate(word), len(word), False) for word in dense]
    operators = []
    for part in re.split("[,;]", text):
        matches = [_FACTOR.fullmatch(w) for w in _SEPARATOR.split(part) if w not in ("", "+", "-")]
        factors = {int(match[2]): match[1] for match in matches if match}
        if len(factors) < len(matches):
            return None
        if factors:
            operators.append(_operator(factors.items(), max(factors) + 1, True))
    return operators or None


def _label_and_operators(line: str) -> tuple[str, list[_PauliString] | None]:
    """A label ends with `:` or `=`, or is the other words beside one string written in full."""
    if (match := _LABELLED.fullmatch(line)) and (operators := _parsed(match[2])):
        return match[1], operators
    if operators := _parsed(line):
        return "", operators
    cells = [
        cell.strip("'\" ")
        for cell in re.split(r"[,;\t]" if re.search(r"[,;\t]", line) else " ", line)
    ]
    strings = [cell for cell in cells if _resembles_paulis(cell)]
    if len(strings) != 1 or sum(map(is_number, cells)) > 1 or not _DENSE.fullmatch(strings[0]):
        return line, None
    return " ".join(cell for cell in cells if cell != strings[0]), _parsed(strings[0])


def _resembles_paulis(text: str) -> bool:
    """Whether most letters are Paulis, so that the text may be an operator with a typing error."""
    letters = re.findall(r"[^\W\d]", text)
    return len(letters) > 2 and 2 * sum(letter in "IXYZ_ixyz" for letter in letters) > len(letters)


def looks_like_paulis(text: str) -> bool:
    """Whether some line is a Pauli string, and none is a row of numbers."""
    found = False
    for _, line in content_lines(text[:_SAMPLED_CHARACTERS]):
        words = re.split(r"[\s,;|\[\]\"]+", line)
        if operators := _label_and_operators(line)[1]:
            found = found or operators[0].qubits > 1
        elif sum(map(is_number, words)) > 1 or any(re.fullmatch("[01]{3,}", w) for w in words):
            return False
    return found


def _stacked(operators: list[tuple[str, _PauliString]], name: str) -> Operators:
    """One matrix from operators. Each comes with its place, such as `line 3`, for messages."""
    from scipy.sparse import csr_matrix

    widest_place, widest = max(operators, key=lambda placed: placed[1].qubits)
    for place, operator in operators:
        if operator.qubits < widest.qubits and not operator.open_ended:
            raise InputError(
                f"{name}: {place} has {operator.qubits} qubits, but {widest_place} has "
                f"{widest.qubits}. Write every string in full, with I for the other qubits."
            )
    starts = np.cumsum([0, *(len(operator.columns) for _, operator in operators)])
    columns = np.array([column for _, op in operators for column in op.columns], np.int64)
    check_shape(name, len(operators), 3 * widest.qubits, len(columns))
    shape = len(operators), 2 * widest.qubits
    matrix = csr_matrix((np.ones(len(columns), np.uint8), columns, starts), shape)
    return Operators(matrix, all(operator.open_ended for _, operator in operators))


def _unreadable(name: str, place: str, text: str) -> InputError:
    return InputError(
        f"{name}, {place}: cannot read {text.strip()[:40]!r} as a Pauli operator. Write it as "
        "XZZXI, or as X0*Z1*Z2*X3 with each qubit once."
    )


def _same_series(line: str, label: str) -> bool:
    """Whether a line starts with the label before this one, as g1 is before g2."""
    first, second = (_NUMBERED_LABEL.match(text) for text in (line, label))
    return bool(first and second and first[1] == second[1] and int(first[2]) + 1 == int(second[2]))


def read_paulis(text: str, name: str, *, logicals: bool) -> Operators:
    """The operators of a text. Unless they are `logicals`, no title or label may say so."""
    operators: list[tuple[str, _PauliString]] = []
    contents = dict(content_lines(text))
    title: tuple[int, str] | None = None
    first_logical_line = 0
    for number, line in enumerate(text.split("\n"), 1):
        content = contents.get(number, "")
        label, found = _label_and_operators(content)
        if number not in contents:
            label = line
            commented_out = _label_and_operators(line.lstrip("#%/ \t"))[1]
            if commented_out and commented_out[0].qubits > 2:
                raise InputError(
                    f"{name}, line {number} looks like an operator, but is a comment. Remove the "
                    "marker, or delete the line."
                )
        elif found is None and content.strip(_BRACKETS) and not content.rstrip().endswith("["):
            if operators or _resembles_paulis(content) or _FACTOR.search(content):
                raise _unreadable(name, f"line {number}", content)
            title = number, content
        if found and not operators and title and _same_series(title[1], label):
            raise _unreadable(name, f"line {title[0]}", title[1])
        if not logicals and names_logicals(label) and (operators or found):
            first_logical_line = first_logical_line or number
        if found and first_logical_line:
            raise InputError(
                f"{name}, line {first_logical_line} starts logical operators. Give them a file "
                f"of their own, and name it with {option_name('logicals')}."
            )
        operators += [(f"line {number}", operator) for operator in found or ()]
    return _stacked(operators, name)


def are_paulis(given: object) -> bool:
    """Whether an object is a list of strings or of `stim.PauliString`s, and not of rows."""
    if not isinstance(given, list | tuple | np.ndarray) or getattr(given, "ndim", 1) != 1:
        return False
    return any(isinstance(item, str) or hasattr(item, "pauli_indices") for item in given)


def listed_paulis(items: Iterable[Any], name: str) -> Operators:
    """The operators of strings and `stim.PauliString`s."""
    operators = []
    for number, item in enumerate(items):
        found = _parsed(item) if isinstance(item, str) else None
        if hasattr(item, "pauli_indices") and item.sign.imag == 0:
            factors = [(qubit, letter) for letter in "XYZ" for qubit in item.pauli_indices(letter)]
            found = [_operator(factors, len(item), True)]
        if not found:
            raise _unreadable(name, f"item {number}", str(item))
        operators += [(f"item {number}", operator) for operator in found]
    return _stacked(operators, name)


def interleaved(matrix: csr_matrix, layout: str, name: str) -> Operators:
    """Operators from a binary matrix that is `symplectic`, as [X | Z], or `interleaved`."""
    qubits, odd = divmod(matrix.shape[1], 2)
    if odd or not qubits:
        raise InputError(
            f"{name} has {matrix.shape[1]} columns, but the {layout} layout needs two for each "
            "qubit. Remove any column of signs."
        )
    if layout == "symplectic":
        matrix = matrix[:, np.arange(2 * qubits).reshape(2, qubits).T.ravel()]
    return Operators(matrix)


def looks_symplectic(text: str) -> bool:
    """Whether each row of numbers has one bar, with several entries on either side."""
    if "|" not in text:
        return False
    rows = [line for _, line in content_lines(text) if re.search(r"\b[01][\s,;|01]*[01]\b", line)]
    halves = [line.split("|") for line in rows]
    return bool(rows) and all(
        len(pair) == 2 and all(len(re.findall("[0-9]", half)) > 1 for half in pair)
        for pair in halves
    )


def read_symplectic(text: str, name: str) -> Operators:
    """A table written as [X | Z]."""
    from scipy.sparse import hstack

    contents = dict(content_lines(text))
    left, right = [], []
    for number, line in enumerate(text.split("\n"), 1):
        first, _, second = contents.get(number, line).partition("|")
        left.append(first.strip(_BRACKETS))
        right.append(second.strip(_BRACKETS) if number in contents and second else "#")
    x, z = (read_table("\n".join(half), name, 2, paulis=True).matrix for half in (left, right))
    if x.shape != z.shape:
        raise InputError(
            f"{name} is {x.shape[0]} by {x.shape[1]} left of its bar and {z.shape[0]} by "
            f"{z.shape[1]} right of it. A symplectic matrix [X | Z] has equal halves; remove the "
            "bar from any other."
        )
    both = hstack([as_matrix(half, 2, name) for half in (x, z)], "csr")
    return interleaved(both, "symplectic", name)
