"""Codes held as explicit matrices, with logicals derived where they are not given."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..runtime.errors import InputError
from ..runtime.spelling import option_name
from .algebra import can_reduce, free_columns, nullspace, overlaps, rank, row_reduce
from .code import Code, PrivateMatrices, Vector, check_modulus, entry_type, is_prime, read_only
from .sparse import as_matrix, field_order, matrix_from_record, matrix_record

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

RECORD_VERSION = 1
"""It rises only if a stored record would come to mean another code."""


class MatrixCode(PrivateMatrices):
    """A code from matrices already in the form of `as_matrix`. Users call `from_matrices`.

    With `family`, the name alone rebuilds the code, and is all that its record holds.
    """

    def __init__(
        self,
        name: str,
        checks: csr_matrix,
        logicals: csr_matrix,
        stabilizers: csr_matrix | None = None,
        modulus: int = 2,
        priors: ArrayLike | None = None,
        *,
        family: bool = False,
    ):
        self.name, self.modulus, self._spec = name, modulus, name if family else None
        self._checks, self._logicals, self._stabilizers = checks, logicals, stabilizers
        self.num_checks, self.num_faults = map(int, checks.shape)
        self.num_logicals = int(logicals.shape[0])
        self._priors = None if priors is None else _as_priors(priors, self.num_faults)

    @property
    def stabilizers(self) -> csr_matrix | None:
        return None if self._stabilizers is None else self._stabilizers.copy()

    @property
    def priors(self) -> NDArray[np.float64] | None:
        return None if self._priors is None else read_only(self._priors)

    @cached_property
    def _columns(self) -> tuple[Any, Any]:
        return self._checks.tocsc(), self._logicals.tocsc()

    def effect(self, fault: int) -> tuple[Vector, Vector]:
        def column(matrix: Any) -> Vector:
            part = slice(matrix.indptr[fault], matrix.indptr[fault + 1])
            return dict(zip(matrix.indices[part].tolist(), matrix.data[part].tolist(), strict=True))

        return column(self._columns[0]), column(self._columns[1])

    def record(self) -> dict[str, Any]:
        if self._spec:
            return {"kind": "family", "spec": self._spec} | self._postselection()
        return {
            "kind": "matrix",
            "version": RECORD_VERSION,
            "name": self.name,
            "modulus": self.modulus,
            "checks": matrix_record(self.checks),
            "logicals": matrix_record(self.logicals),
            "stabilizers": None if self.stabilizers is None else matrix_record(self.stabilizers),
            "priors": None if self.priors is None else self.priors.tolist(),
        } | self._postselection()


def _as_priors(priors: ArrayLike, num_faults: int) -> NDArray[np.float64]:
    try:
        values = np.array(np.broadcast_to(np.asarray(priors, np.float64), (num_faults,)))
    except (TypeError, ValueError, OverflowError):
        given = f", but their shape is {priors.shape}" if isinstance(priors, np.ndarray) else ""
        raise InputError(
            f"priors must be one probability, or one for each of the {num_faults} faults{given}."
        ) from None
    for fault in np.flatnonzero(~((values >= 0) & (values <= 1)))[:1]:
        raise InputError(f"priors must be from 0 to 1, but fault {fault} has {values[fault]}.")
    return values


def _check_fit(
    checks: csr_matrix, logicals: csr_matrix | None, stabilizers: csr_matrix | None, modulus: int
) -> None:
    """Refuse matrices of different widths, and stabilizers that have an effect."""
    width = checks.shape[1]
    if not width:
        raise InputError("the checks have no columns. Give one column for each fault.")
    for name, matrix in (("logicals", logicals), ("stabilizers", stabilizers)):
        if matrix is not None and matrix.shape[1] != width:
            hint = "Transpose them" if matrix.shape[0] == width else "Give one column per fault"
            raise InputError(
                f"the checks have {width} columns, but the {name} have {matrix.shape[1]}. {hint}."
            )
    for name, matrix in (("check", checks), ("logical", logicals)):
        if matrix is None or stabilizers is None:
            continue
        clashes = overlaps(matrix, stabilizers, modulus).tocoo()
        if clashes.nnz:
            pairs = zip(clashes.row[:3], clashes.col[:3], strict=True)
            rows = ", ".join(f"{name} row {a} with stabilizer row {b}" for a, b in pairs)
            more = f", and {clashes.nnz - 3:,} more pairs" if clashes.nnz > 3 else ""
            raise InputError(
                f"the {name}s and stabilizers do not commute modulo {modulus}: {rows}{more} "
                "(counting from 0). With hx as checks, give hz as stabilizers and lx as logicals."
            )


def classical_logicals(checks: csr_matrix, modulus: int) -> csr_matrix:
    """Logicals that every non-zero codeword flips: one for each position of an information set.

    If the checks cannot be row-reduced, every position gets one.
    """
    from scipy.sparse import identity

    height, width = checks.shape
    pivots = row_reduce(checks, modulus)[1] if can_reduce(height, width, modulus) else []
    return identity(width, entry_type(modulus), "csr")[free_columns(width, pivots)]


def derive_logicals(checks: csr_matrix, stabilizers: csr_matrix, modulus: int) -> csr_matrix:
    """A basis of the rows that commute with the stabilizers, modulo the checks.

    Each coset of the checks has exactly one row that is zero on the checks' pivot columns, so it is
    enough to solve on the other columns.
    """
    from scipy.sparse import csr_matrix

    if not is_prime(modulus):
        raise InputError(
            f"logicals are derived for a prime q, not {modulus}. Give {option_name('logicals')}."
        )
    free = free_columns(checks.shape[1], row_reduce(checks, modulus)[1])
    basis = csr_matrix(nullspace(stabilizers[:, free], modulus))
    return csr_matrix(
        (basis.data, free[basis.indices], basis.indptr), (basis.shape[0], checks.shape[1])
    )


def complete_stabilizers(
    checks: csr_matrix, logicals: csr_matrix, stabilizers: csr_matrix | None, modulus: int
) -> csr_matrix | None:
    """Stabilizers that span every error with no effect, or None if they are not known.

    The logicals may cover only some of the encoded qudits. Operators on the others then have no
    effect, and are added.

    Raises:
        InputError: No undetected error flips a logical.
    """
    from scipy.sparse import vstack

    both = vstack([checks, logicals], "csr")
    extra = 0 if stabilizers is None else stabilizers.shape[0]
    if not can_reduce(max(both.shape[0], extra), both.shape[1], modulus):
        return None
    joint_rank = rank(both, modulus)
    if joint_rank == rank(checks, modulus):
        raise InputError(
            "every logical is a sum of checks, so no decoder could make a logical error. Give "
            "the logical operators of the same type as the checks, such as lx with hx."
        )
    if stabilizers is None or joint_rank + rank(stabilizers, modulus) == both.shape[1]:
        return stabilizers
    return vstack([stabilizers, derive_logicals(stabilizers, both, modulus)], "csr")


def from_matrices(
    checks: csr_matrix | ArrayLike,
    logicals: csr_matrix | ArrayLike | None = None,
    stabilizers: csr_matrix | ArrayLike | None = None,
    modulus: int = 2,
    priors: ArrayLike | None = None,
    *,
    name: str = "matrix",
) -> Code:
    """A code from dense or sparse matrices over Z_q, each with one column per fault.

    Args:
        checks: One row per check, such as hx.
        logicals: Rows that a residual error must not flip, such as lx. By default they are
            derived from the stabilizers. With neither, the code is classical, and any non-zero
            residual error is a failure.
        stabilizers: Rows that span errors with no effect, such as hz.
        modulus: The q of Z_q. It must be prime for logicals to be derived. Arrays of the galois
            package bring their own, which replaces the default.
        priors: One probability, or one per fault.
        name: What results call the code.

    Returns:
        The code, which holds copies of the matrices and priors.

    Raises:
        InputError: An entry is not in Z_q, the matrices do not fit together or do not commute,
            or nothing is encoded.

    Example:
        >>> code = from_matrices([[1, 1, 1, 1]], stabilizers=[[1, 1, 1, 1]], priors=0.01)
        >>> code.num_faults, code.num_logicals
        (4, 2)
    """
    if not isinstance(modulus, Integral):
        raise InputError(f"the modulus q must be a whole number, but it is {modulus!r}.")
    q = int(modulus)
    if q == 2:
        given = {"check": checks, "logical": logicals, "stabilizer": stabilizers}
        q = max(field_order(matrix, f"the {role} matrix") or 2 for role, matrix in given.items())
    check_modulus(q)
    hx = as_matrix(checks, q, "the check matrix")
    lx = None if logicals is None else as_matrix(logicals, q, "the logical matrix")
    hz = None if stabilizers is None else as_matrix(stabilizers, q, "the stabilizer matrix")
    _check_fit(hx, lx, hz, q)
    if lx is not None:
        hz = complete_stabilizers(hx, lx, hz, q)
    elif hz is None:
        lx = classical_logicals(hx, q)
    else:
        lx = derive_logicals(hx, hz, q)
        if not lx.shape[0]:
            raise InputError(
                "the stabilizers span every error that the checks miss, so the code encodes "
                "nothing. Remove any logical operators from among the stabilizers and checks."
            )
    return MatrixCode(name, hx, lx, hz, q, priors)


def matrix_code_from_record(record: Mapping[str, Any]) -> Code:
    """Rebuild a code from a record whose fields have the right types."""
    modulus, priors = record["modulus"], record["priors"]
    check_modulus(modulus)

    def read(key: str) -> csr_matrix:
        return matrix_from_record(record[key], modulus, f"the stored code's {key!r}")

    checks, logicals = read("checks"), read("logicals")
    stabilizers = None if record["stabilizers"] is None else read("stabilizers")
    _check_fit(checks, logicals, stabilizers, modulus)
    if priors is not None and (
        len(priors) != checks.shape[1] or not all(type(p) in (int, float) for p in priors)
    ):
        raise InputError("the stored code needs one prior for each fault. Write the file again.")
    return MatrixCode(record["name"], checks, logicals, stabilizers, modulus, priors)
