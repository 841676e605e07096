"""Linear algebra over a prime field. Matrices go in dense or sparse, and come out dense."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..runtime.errors import InputError
from .code import check_modulus, entry_type, is_prime

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

MAX_BINARY_CELLS = 2**28
MAX_CELLS = 2**24
"""Elimination is dense and takes cubic time. The binary limit is higher because its rows are
packed 64 entries to a word."""

Array = NDArray[np.integer[Any]]


def can_reduce(rows: int, columns: int, modulus: int) -> bool:
    """Whether elimination is possible on a matrix of this shape."""
    return is_prime(modulus) and rows * columns <= (MAX_BINARY_CELLS if modulus == 2 else MAX_CELLS)


def _require_reducible(rows: int, columns: int, modulus: int) -> None:
    check_modulus(modulus)
    if not is_prime(modulus):
        raise InputError(f"linear algebra needs a field, but q = {modulus}. Use a prime q.")
    if not can_reduce(rows, columns, modulus):
        raise InputError(
            f"a {rows:,} by {columns:,} matrix is too large to row-reduce (the limit is "
            f"{MAX_BINARY_CELLS:,} cells for q = 2, else {MAX_CELLS:,}). Use a smaller code."
        )


def _dense(matrix: csr_matrix | ArrayLike, modulus: int) -> Array:
    """A reduced copy, in a type that holds the product of two entries."""
    kind = np.uint8 if modulus == 2 else np.int32
    source: Any = matrix
    if not hasattr(source, "tocsr"):
        array = np.asarray(source)
        _require_reducible(array.shape[0], array.shape[1], modulus)
        if modulus == 2 and array.dtype.kind in "biu":
            return np.array(array & np.uint8(1), dtype=kind, order="C")
        return np.array(array.astype(np.int64) % modulus, dtype=kind, order="C")
    _require_reducible(source.shape[0], source.shape[1], modulus)
    sparse = source.astype(np.int64).tocsr()
    sparse.sum_duplicates()
    sparse.data %= modulus
    return np.asarray(sparse.astype(kind).toarray())


def _reduce_bits(matrix: Array) -> tuple[Array, list[int]]:
    """Gauss-Jordan elimination on rows packed 64 entries to a word."""
    height, width = matrix.shape
    packed = np.zeros((height, -(-width // 64) * 8), np.uint8)
    packed[:, : -(-width // 8)] = np.packbits(matrix, axis=1, bitorder="little")
    words = packed.view("<u8")
    pivots: list[int] = []
    for word in range(words.shape[1]):
        # Only the columns with an entry below the last pivot row can hold another pivot.
        while candidates := int(np.bitwise_or.reduce(words[len(pivots) :, word])):
            top, bit = len(pivots), candidates & -candidates
            rows = np.flatnonzero(words[:, word] & np.uint64(bit))
            chosen = rows[rows.searchsorted(top)]
            pivot = words[chosen, word:].copy()
            words[rows, word:] ^= pivot
            words[chosen, word:] = words[top, word:]
            words[top, word:] = pivot
            pivots.append(64 * word + bit.bit_length() - 1)
    return np.unpackbits(packed[: len(pivots)], axis=1, count=width, bitorder="little"), pivots


def _reduce_residues(matrix: Array, modulus: int) -> tuple[Array, list[int]]:
    pivots: list[int] = []
    for column in range(matrix.shape[1]):
        top, rows = len(pivots), np.flatnonzero(matrix[:, column])
        if not len(rows) or rows[-1] < top:
            continue
        chosen = rows[rows.searchsorted(top)]
        rest = matrix[:, column:]
        pivot = rest[chosen] * pow(int(rest[chosen, 0]), -1, modulus) % modulus
        rest[rows] = (rest[rows] - rest[rows, :1] * pivot) % modulus
        rest[chosen] = rest[top]
        rest[top] = pivot
        pivots.append(column)
    return matrix[: len(pivots)].astype(entry_type(modulus)), pivots


def row_reduce(matrix: csr_matrix | ArrayLike, modulus: int = 2) -> tuple[Array, list[int]]:
    """The non-zero rows of the reduced row echelon form, and the pivot column of each."""
    dense = _dense(matrix, modulus)
    return _reduce_bits(dense) if modulus == 2 else _reduce_residues(dense, modulus)


def rank(matrix: csr_matrix | ArrayLike, modulus: int = 2) -> int:
    """The rank over the field with a prime number of elements."""
    return len(row_reduce(matrix, modulus)[1])


def free_columns(width: int, pivots: list[int]) -> Array:
    """The columns that hold no pivot."""
    return np.delete(np.arange(width), pivots)


def nullspace(matrix: csr_matrix | ArrayLike, modulus: int = 2) -> Array:
    """Rows that are a basis of the solutions of `matrix @ x = 0`."""
    reduced, pivots = row_reduce(matrix, modulus)
    width = reduced.shape[1]
    free = free_columns(width, pivots)
    _require_reducible(len(free), width, modulus)
    basis = np.zeros((len(free), width), entry_type(modulus))
    basis[np.arange(len(free)), free] = 1
    basis[:, pivots] = (modulus - reduced[:, free].T) % modulus
    return basis


def overlaps(left: csr_matrix, right: csr_matrix, modulus: int = 2) -> csr_matrix:
    """The sparse product `left @ right.T` over Z_q, with no stored zeros."""
    product = (left.astype(np.int64) @ right.astype(np.int64).T).tocsr()
    product.data %= modulus
    product.eliminate_zeros()
    product.sort_indices()
    return product
