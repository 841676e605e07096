"""Choosing a reader, and joining a check matrix with its logicals or stabilizers."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from ...runtime.errors import InputError, unknown_name
from ...runtime.spelling import spelled
from ..algebra import can_reduce, overlaps, rank
from ..circuits.detectors import DetectorCode
from ..code import Code, check_modulus
from ..matrix import from_matrices
from ..sparse import as_matrix
from .alist import looks_like_alist, read_alist
from .arrays import looks_like_arrays, read_arrays
from .market import looks_like_market, read_market
from .table import Table, read_table
from .text import decode, read_bytes

LAYOUTS = ("columns", "rows")
"""What an alist lists first: columns in the standard, rows as the ldpc package writes it."""

_MODEL_LINE = re.compile(r"^\s*error(\[.*\])?\([-+.e0-9]+\)\s+[DL][0-9]", re.MULTILINE)
_CIRCUIT_LINE = re.compile(r"^\s*(DETECTOR|OBSERVABLE_INCLUDE)\b.*rec\[", re.MULTILINE)


def _split_key(text: str) -> tuple[Path, str | None]:
    """Split `codes.npz:hx` into the file and the array."""
    match = re.fullmatch(r"(.*\.np[yz]):([^/\\]+)", text, re.IGNORECASE)
    path, key = (match[1], match[2]) if match else (text, None)
    return Path(os.path.expanduser(path)), key  # noqa: PTH111 (Path.expanduser can raise)


def names_a_file(text: str) -> bool:
    """Whether text that names no family is meant as a path, rather than a misspelt family."""
    return os.path.lexists(text) or bool(re.search(r"[/\\]|^[^:]*\.[A-Za-z]", text))


@dataclass
class _Source:
    """One matrix on its way in. A table stays text until the field is known."""

    name: str
    content: Any
    form: str = "matrix"
    modulus: int | None = None
    table: Table | None = None

    def matrix(self, modulus: int) -> Any:
        if self.form == "table":
            self.table = read_table(self.content, self.name, modulus)
        return as_matrix(self.table.matrix if self.table else self.content, modulus, self.name)


def _require_one_order(sources: list[_Source]) -> None:
    """Columns that were sorted by their headings cannot be matched with columns that have none."""
    moved = [source.name for source in sources if source.table and source.table.reordered]
    bare = [source.name for source in sources if not (source.table and source.table.numbered)]
    if moved and bare:
        raise InputError(
            f"{moved[0]} has its numbered headings out of order, and {bare[0]} has none to match "
            "them by. Sort the columns, or give both the same headings."
        )


def _open(given: object, role: str) -> _Source:
    if not isinstance(given, str | os.PathLike):
        return _Source(f"the {role} matrix", given)
    name = os.fspath(given)
    path, key = _split_key(name)
    data, suffix = read_bytes(path), path.suffix.lower()
    if suffix in (".npy", ".npz") or looks_like_arrays(data):
        return _Source(name, read_arrays(data, key, str(path)))
    text = decode(data, name)
    if suffix in (".stim", ".dem"):
        return _Source(name, text, suffix)
    if suffix in (".mtx", ".mm") or looks_like_market(text):
        matrix, modulus = read_market(text, name)
        return _Source(name, matrix, modulus=modulus)
    if suffix == ".alist" or looks_like_alist(text):
        return _Source(name, read_alist(text, name), "alist")
    if _MODEL_LINE.search(text):
        return _Source(name, text, ".dem")
    return _Source(name, text, ".stim" if _CIRCUIT_LINE.search(text) else "table")


def _common_modulus(sources: list[_Source], modulus: int | None) -> int:
    stated = {source.modulus: source.name for source in sources if source.modulus}
    if modulus is not None:
        check_modulus(modulus)
        stated.setdefault(modulus, spelled("modulus"))
    if len(stated) > 1:
        claims = " but ".join(f"{name} gives q = {q}" for q, name in stated.items())
        raise InputError(f"the field is unclear: {claims}. Make them agree.")
    return next(iter(stated), 2)


def _choose_layout(readings: dict[str, dict[str, Any]], name: str, modulus: int) -> str:
    """The layout of the alist files, which they do not state, where only one makes sense."""

    def fits(matrices: dict[str, Any]) -> bool:
        checks, stabilizers = matrices["check"], matrices.get("stabilizer")
        return all(matrix.shape[1] == checks.shape[1] for matrix in matrices.values()) and (
            stabilizers is None or not overlaps(checks, stabilizers, modulus).nnz
        )

    standard, other = readings["columns"], readings["rows"]
    height, width = standard["check"].shape
    fitting = [layout for layout in LAYOUTS if fits(readings[layout])]
    if len(fitting) == 1:
        return fitting[0]
    if not fitting:  # whatever is wrong is best reported on the likelier reading
        return "columns" if width >= height else "rows"
    if width > height or (
        width == height and not any((standard[role] != other[role]).nnz for role in standard)
    ):
        return "columns"
    if (
        width < height
        and can_reduce(height, width, modulus)
        and rank(standard["check"], modulus) == width
    ):
        return "rows"  # read columns first, it would have no codeword
    raise InputError(
        f"{name} could hold {height} checks on {width} faults, listed columns first as in the "
        f"standard, or {width} checks on {height} faults, listed rows first as ldpc writes them. "
        f"Say which with {spelled('layout', 'columns')} or {spelled('layout', 'rows')}."
    )


def code_from_file(
    checks: object,
    logicals: object = None,
    stabilizers: object = None,
    modulus: int | None = None,
    layout: str | None = None,
    priors: ArrayLike | None = None,
) -> Code:
    """A code from a stim file, or from matrices that are each a path or an array."""
    if layout is not None and layout not in LAYOUTS:
        raise unknown_name("layout", layout, LAYOUTS)
    given = {"check": checks, "logical": logicals, "stabilizer": stabilizers}
    sources = {role: _open(item, role) for role, item in given.items() if item is not None}
    main = sources["check"]
    name = Path(main.name).name if isinstance(checks, str | os.PathLike) else "matrix"
    for source in sources.values():
        if source.form in (".stim", ".dem"):
            if len(sources) > 1 or modulus not in (None, 2) or layout or priors is not None:
                raise InputError(
                    f"{source.name} is a binary code with its own observables and priors. "
                    "Give it alone, without the options for check matrices."
                )
            return DetectorCode(source.content, name, is_circuit=source.form == ".stim")
    q = _common_modulus(list(sources.values()), modulus)
    matrices = {role: source.matrix(q) for role, source in sources.items()}
    _require_one_order(list(sources.values()))
    if alists := [role for role, source in sources.items() if source.form == "alist"]:
        turned = matrices | {role: matrices[role].T.tocsr() for role in alists}
        readings = {"columns": matrices, "rows": turned}
        matrices = readings[layout or _choose_layout(readings, sources[alists[0]].name, q)]
    elif layout:
        raise InputError(
            f"{spelled('layout')} is for alist files, but {main.name} is not one. Leave it out."
        )
    return from_matrices(
        matrices["check"], matrices.get("logical"), matrices.get("stabilizer"), q, priors, name=name
    )
