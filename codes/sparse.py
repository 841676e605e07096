"""Converting users' matrices to one form: sorted CSR with entries in [0, q)."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ..runtime.errors import InputError
from ..runtime.spelling import option_name
from .code import entry_type

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

MAX_SIDE = 2**22
"""The most rows or columns of a matrix that is given or built entry by entry.

It is over ten times the faults of a surface code memory with d = 25 and 25 rounds."""

MAX_ENTRIES = 2**25
"""With their indices and the copies made on the way in, this many take about a gigabyte."""


def check_shape(name: str, rows: int, columns: int, entries: int = 0) -> None:
    """Refuse a matrix beyond the limits, before memory is taken for it."""
    if min(rows, columns, entries) < 0:
        raise InputError(f"{name} states a negative size. Correct it.")
    if max(rows, columns) > MAX_SIDE or entries > MAX_ENTRIES:
        raise InputError(
            f"{name} is too large: the limits are {MAX_SIDE:,} rows or columns and "
            f"{MAX_ENTRIES:,} non-zero entries. Use a smaller code."
        )


def _array(matrix: Any, modulus: int, name: str) -> Any:
    if np.any(getattr(matrix, "_mask", False)):  # NumPy's conversion would uncover them
        raise InputError(f"{name} has masked entries. Give them values, as with .filled(0).")
    try:
        array = np.asarray(matrix)
    except ValueError:
        raise InputError(f"the rows of {name} differ in length. Make them equal.") from None
    if array.dtype.kind == "O" and array.ndim in (1, 2):
        stated = getattr(array.flat[0], "modulus", None) if array.size else None
        if callable(stated) and stated() != modulus:
            raise InputError(
                f"{name} holds residues modulo {stated()}, but q is {modulus}. Make them agree."
            )
        try:
            return array.astype(np.float64)
        except (TypeError, ValueError, OverflowError):
            pass
    return array


def field_order(matrix: object, name: str) -> int | None:
    """The q of an array of the galois package, or of a list of them. Other matrices state none."""
    parts = matrix if isinstance(matrix, list | tuple) else [matrix]
    entries = (part[0] if isinstance(part, list | tuple) and part else part for part in parts)
    fields: set[Any] = {kind for kind in map(type, entries) if hasattr(kind, "characteristic")}
    for field in fields:
        if field.order != field.characteristic:
            raise InputError(
                f"{name} is over GF({field.order}), but only prime fields are read. Expand it "
                f"over GF({field.characteristic}), or give a code on qubits as Pauli strings."
            )
    if len(fields) > 1:
        raise InputError(f"the rows of {name} are over different fields. Make them agree.")
    return int(fields.pop().order) if fields else None


def as_matrix(matrix: Any, modulus: int, name: str) -> csr_matrix:
    """A copy of any dense or sparse matrix. A flat array is one row.

    An entry of size q or more is refused, not reduced: it most often means another field.
    """
    from scipy.sparse import coo_matrix, issparse

    if (order := field_order(matrix, name)) not in (None, modulus):
        raise InputError(f"{name} is over GF({order}), but q is {modulus}. Make them agree.")
    source = matrix if issparse(matrix) else _array(matrix, modulus, name)
    if source.ndim not in (1, 2) or source.dtype.kind not in "biuf":
        raise InputError(
            f"{name} must be a matrix of whole numbers, but it is {type(matrix).__name__} with "
            f"shape {source.shape} and type {source.dtype}. Give a NumPy or SciPy matrix."
        )
    if source.ndim == 1:
        source = source.reshape((1, source.shape[0]))
    check_shape(name, *source.shape)
    if issparse(source):
        found = source.tocoo()
        rows, columns, values = found.row, found.col, found.data
    else:
        rows, columns = np.nonzero(source)
        values = source[rows, columns]
    check_shape(name, 0, 0, len(values))
    # Floats hold every allowed entry exactly, and make repeated boolean entries add up.
    result = coo_matrix((values.astype(np.float64), (rows, columns)), source.shape).tocsr()
    whole = np.isfinite(result.data) & (result.data == np.round(result.data))
    for place in np.flatnonzero(~whole | (np.abs(result.data) >= modulus))[:1]:
        row = np.searchsorted(result.indptr, place, side="right") - 1
        remedy = (
            f"but q is {modulus}. Give its field with {option_name('modulus')}, or reduce it "
            f"modulo {modulus}."
            if whole[place]
            else "but entries must be whole numbers. Correct it."
        )
        raise InputError(
            f"{name} has the entry {result.data[place]:g} in row {row}, column "
            f"{result.indices[place]} (counting from 0), {remedy}"
        )
    result.data %= modulus
    result.eliminate_zeros()
    return result.astype(entry_type(modulus))


def matrix_record(matrix: csr_matrix) -> dict[str, Any]:
    """The CSR arrays as JSON data."""
    return {
        "columns": int(matrix.shape[1]),
        "starts": matrix.indptr.tolist(),
        "indices": matrix.indices.tolist(),
        "values": matrix.data.tolist(),
    }


def matrix_from_record(record: object, modulus: int, name: str) -> csr_matrix:
    """The inverse of `matrix_record`, for data that may be damaged."""
    from scipy.sparse import csr_matrix

    damaged = InputError(f"{name} is not a valid sparse matrix. Write the file again.")
    if not isinstance(record, Mapping) or set(record) != {"columns", "starts", "indices", "values"}:
        raise damaged
    for numbers in ([record["columns"]], record["starts"], record["indices"], record["values"]):
        if not isinstance(numbers, list) or not all(
            type(number) is int and 0 <= number < 2**31 for number in numbers
        ):
            raise damaged
    starts, indices, values = record["starts"], record["indices"], record["values"]
    if (
        starts[:1] != [0]
        or starts != sorted(starts)
        or not starts[-1] == len(indices) == len(values)
        or any(index >= record["columns"] for index in indices)
    ):
        raise damaged
    shape = len(starts) - 1, record["columns"]
    check_shape(name, *shape)
    return as_matrix(csr_matrix((values, indices, starts), shape, np.int64), modulus, name)
