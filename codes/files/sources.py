"""Choosing the reader for one thing that a user gave: a path, a matrix or a list of operators."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...runtime.errors import InputError
from ...runtime.spelling import option_name
from ..sparse import as_matrix, field_order
from .alist import looks_like_alist, read_alist
from .arrays import looks_like_arrays, read_arrays
from .market import looks_like_market, read_market
from .paulis import (
    Operators,
    are_paulis,
    interleaved,
    listed_paulis,
    looks_like_paulis,
    looks_symplectic,
    read_paulis,
    read_symplectic,
)
from .priors import read_priors
from .table import Table, read_table
from .text import COMPRESSED_SUFFIXES, STANDARD_INPUT, decode, is_number, read_bytes

_MODEL_LINE = re.compile(r"(?im)^[ \t]*error(\[.*\])?\([-+.e0-9 ]+\)\s+[DL][0-9]")
_CIRCUIT_LINE = re.compile(
    r"(?im)^[ \t]*((DETECTOR|OBSERVABLE_INCLUDE)\b.*rec\[|(DEPOLARIZE[12]|[XYZ]_ERROR)[\[(])"
)
_JSON_OBJECT = re.compile(r"""[\s\[]*\{\s*["']""")


def _split_key(text: str) -> tuple[Path, str | None]:
    """Split `codes.npz:hx` into the file and the array."""
    match = re.fullmatch(r"(.*\.np[yz](?:\.gz|\.bz2|\.xz)?|-):([^/\\]+)", text, re.IGNORECASE)
    path, key = (match[1], match[2]) if match else (text, None)
    return Path(os.path.expanduser(path)), key  # noqa: PTH111 (Path.expanduser can raise)


def names_a_file(text: str) -> bool:
    """Whether text that names no family is meant as a path, rather than a misspelt family."""
    if text.partition(":")[0] == STANDARD_INPUT or os.path.lexists(text):
        return True
    return bool(re.search(r"[/\\]|^[^:]*\.[A-Za-z]", text))


def _format_suffix(path: Path) -> str:
    """The suffix that names the format: `.stim` for `memory.stim.gz`."""
    if path.suffix.lower() in COMPRESSED_SUFFIXES:
        path = Path(path.stem)
    return path.suffix.lower()


@dataclass
class Source:
    """One input, such as the checks. A table stays text until q is known, which parsing needs.

    Attributes:
        name: What messages call it.
        content: A matrix, a text or `Operators`, by `kind`.
        kind: "matrix", "alist", "table", "operators", ".stim" or ".dem".
        modulus: The field, if the file states it.
        layout: Where X and Z are, if the file states that it holds both.
        table: What was read from a table, once `matrix` was called.
    """

    name: str
    content: Any
    kind: str = "matrix"
    modulus: int | None = None
    layout: str | None = None
    table: Table | None = None

    def matrix(self, modulus: int, *, paulis: bool = False) -> Any:
        if self.kind == "table":
            self.table = read_table(self.content, self.name, modulus, paulis=paulis)
        return as_matrix(self.table.matrix if self.table else self.content, modulus, self.name)

    def operators(self, layout: str | None) -> Operators:
        """The content as Pauli operators. `layout` is for a matrix that does not state its own."""
        if self.kind == "operators":
            content: Operators = self.content
            return content
        if layout and self.layout and layout != self.layout:
            raise InputError(f"{self.name} says that it is {self.layout}. Leave out the layout.")
        if not (layout := self.layout or layout):
            raise InputError(
                f"{self.name} goes with Pauli operators, but is a plain matrix. Say where its X "
                f"and Z are, with {option_name('layout', 'symplectic')} for [X | Z] or "
                f"{option_name('layout', 'interleaved')}."
            )
        return interleaved(self.matrix(2, paulis=True), layout, self.name)


def open_source(given: object, role: str) -> Source:
    """What was given as the "check", "logical" or "stabilizer" matrix."""
    if are_paulis(given):
        name = f"the {'generator' if role == 'check' else role}s"
        return Source(name, listed_paulis(given, name), "operators")  # type: ignore[arg-type]
    if not isinstance(given, str | os.PathLike):
        name = f"the {role} matrix"
        return Source(name, given, modulus=field_order(given, name))
    name = os.fspath(given)
    path, key = _split_key(name)
    data, suffix = read_bytes(path), _format_suffix(path)
    if name == STANDARD_INPUT:
        name = "standard input"
    if suffix in (".npy", ".npz") or looks_like_arrays(data):
        array = read_arrays(data, key, str(path))
        if are_paulis(array):
            return Source(name, listed_paulis(array, name), "operators")
        return Source(name, array)
    text = decode(data, name)
    if suffix in (".stim", ".dem"):
        return Source(name, text, suffix)
    if suffix in (".mtx", ".mm") or looks_like_market(text):
        matrix, modulus, layout = read_market(text, name)
        return Source(name, matrix, modulus=modulus, layout=layout)
    if suffix == ".alist" or looks_like_alist(text):
        return Source(name, read_alist(text, name), "alist")
    if _MODEL_LINE.search(text):
        return Source(name, text, ".dem")
    if _CIRCUIT_LINE.search(text):
        return Source(name, text, ".stim")
    _refuse_json_object(text, name)
    if looks_symplectic(text):
        return Source(name, read_symplectic(text, name), "operators")
    if looks_like_paulis(text):
        return Source(name, read_paulis(text, name, logicals=role == "logical"), "operators")
    return Source(name, text, "table")


def _refuse_json_object(text: str, name: str) -> None:
    """No standard says what its keys mean, or whether a row holds entries or their indices."""
    if _JSON_OBJECT.match(text):
        raise InputError(
            f"{name} holds a JSON object, which is not a format for codes. Give the check matrix "
            "alone, with a 0 or 1 for every column: as a list of rows, or as CSV. For rows that "
            "list the indices of their ones, write an alist or MatrixMarket file."
        )


def open_priors(given: ArrayLike | os.PathLike[str] | None) -> ArrayLike | None:
    """Priors as numbers. Text is one number, or else the path of a table or a NumPy file."""
    if not isinstance(given, str | os.PathLike):
        return given
    name = os.fspath(given)
    if is_number(name.strip()):
        return float(name)
    if not names_a_file(name):
        raise InputError(
            f"{option_name('priors')} takes a probability such as 0.01, or a file of them, but "
            f"{name[:40]!r} is neither."
        )
    path, key = _split_key(name)
    data = read_bytes(path)
    if not looks_like_arrays(data):
        text = decode(data, name)
        if _JSON_OBJECT.match(text):
            raise InputError(f"{name} holds a JSON object. Give a list of the probabilities alone.")
        return read_priors(text, name)
    array = read_arrays(data, key, str(path))
    return np.asarray(array.toarray() if hasattr(array, "toarray") else array).squeeze()
