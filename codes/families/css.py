"""Families of CSS codes. `errors` picks the side: X errors meet the Z checks, and the reverse."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ...runtime.errors import InputError
from ..code import Code, read_only
from ..matrix import MatrixCode, derive_logicals
from ..sparse import as_matrix, check_shape
from .classical import differences
from .naming import check_size, family_name

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

MAX_DISTANCE = 1024
"""The largest power of two at which the planar code's 2 d^2 qubits fit the limit on columns."""

Points = NDArray[np.int64]


class SurfaceCode(MatrixCode):
    """A code drawn in the plane. `q(x,y)` is the qubit at that point, with y growing downwards."""

    _fault_points: Points
    _check_points: NDArray[np.floating[Any]]

    @property
    def fault_points(self) -> Points:
        """The point (x, y) of each qubit."""
        return read_only(self._fault_points)

    @property
    def check_points(self) -> NDArray[np.floating[Any]]:
        """The centre of each check."""
        return read_only(self._check_points)

    def label(self, fault: int) -> str:
        return "q({},{})".format(*self.fault_points[fault])

    @cached_property
    def _faults(self) -> dict[tuple[int, ...], int]:
        return {tuple(point): fault for fault, point in enumerate(self.fault_points.tolist())}

    def index(self, label: str) -> int:
        match = re.fullmatch(r"q\((\d{1,10}),(\d{1,10})\)", label)
        if match and (point := (int(match[1]), int(match[2]))) in self._faults:
            return self._faults[point]
        raise InputError(
            f"{self.name} has no qubit {label!r}. Qubits run from {self.label(0)} to "
            f"{self.label(self.num_faults - 1)}, or by index from 0 to {self.num_faults - 1}."
        )


def _grid(size: int) -> Points:
    """The points (x, y) of a square, row by row."""
    return np.stack(np.divmod(np.arange(size * size, dtype=np.int64), size)[::-1], axis=1)


def _surface(
    name: str,
    qubits: Points,
    centres: Sequence[Points],
    offsets: Sequence[tuple[int, int]],
    centre_shift: float,
    errors: str,
    p: float | None,
) -> Code:
    """Z checks at `centres[0]` and X checks at `centres[1]`, on the qubits at `offsets` from each.

    Logical Z lies on the left column and logical X on the top row.
    """
    from scipy.sparse import coo_matrix

    numbers = np.full((qubits.max() + 3,) * 2, -1)
    numbers[*(qubits + 1).T] = np.arange(len(qubits))

    def checks_at(points: Points) -> csr_matrix:
        near = np.stack([numbers[*(points + offset + 1).T] for offset in offsets], axis=1)
        rows, slots = np.nonzero(near >= 0)
        entries = np.ones(len(rows), np.uint8), (rows, near[rows, slots])
        return coo_matrix(entries, (len(points), len(qubits))).tocsr()

    side = "xz".index(errors.lower())
    checks, stabilizers = checks_at(centres[side]), checks_at(centres[1 - side])
    logical = as_matrix(qubits[:, side] == 0, 2, name)
    code = SurfaceCode(name, checks, logical, stabilizers, 2, p, family=True)
    code._fault_points, code._check_points = qubits, centres[side] + centre_shift
    return code


def planar(d: int, errors: str = "x", p: float | None = None) -> Code:
    """The planar surface code [[d^2 + (d-1)^2, 1, d]], for X or Z errors.

    Args:
        d: The distance.
        errors: "x" or "z", the type of error to decode.
        p: The prior of each fault, for decoders that weigh them.

    Returns:
        The code.

    Raises:
        InputError: An argument is out of range.

    Example:
        >>> planar(3)
        <Code planar:3: 13 faults, 6 checks>
    """
    check_size("planar", "d", d, MAX_DISTANCE)
    name = family_name("planar", d, errors=errors, p=p)
    points = _grid(2 * d - 1)
    x, y = (points % 2).T
    star = [(-1, 0), (1, 0), (0, -1), (0, 1)]
    return _surface(name, points[x == y], [points[x > y], points[x < y]], star, 0, errors, p)


def rotated(d: int, errors: str = "x", p: float | None = None) -> Code:
    """The rotated surface code [[d^2, 1, d]], for X or Z errors.

    Args:
        d: The distance.
        errors: "x" or "z", the type of error to decode.
        p: The prior of each fault, for decoders that weigh them.

    Returns:
        The code.

    Raises:
        InputError: An argument is out of range.

    Example:
        >>> rotated(5)
        <Code rotated:5: 25 faults, 12 checks>
    """
    check_size("rotated", "d", d, MAX_DISTANCE)
    name = family_name("rotated", d, errors=errors, p=p)
    corners = _grid(d + 1)
    inside, odd = (corners > 0) & (corners < d), corners.sum(axis=1) % 2 == 1
    centres = [corners[odd & inside[:, 0]], corners[~odd & inside[:, 1]]]
    square = [(-1, -1), (0, -1), (-1, 0), (0, 0)]
    return _surface(name, _grid(d), centres, square, -0.5, errors, p)


def shor(m: int, errors: str = "x", p: float | None = None) -> Code:
    """Shor's code [[m^2, 1, m]] on m blocks of m qubits, for X or Z errors.

    Args:
        m: The number of blocks, and their size.
        errors: "x" or "z", the type of error to decode.
        p: The prior of each fault, for decoders that weigh them.

    Returns:
        The code.

    Raises:
        InputError: An argument is out of range.

    Example:
        >>> shor(3)
        <Code shor:3: 9 faults, 6 checks>
    """
    from scipy.sparse import eye, kron

    check_size("shor", "m", m, MAX_DISTANCE)
    name = family_name("shor", m, errors=errors, p=p)
    z_checks = as_matrix(kron(eye(m), differences(m)), 2, name)
    x_checks = as_matrix(kron(differences(m), np.ones((1, m))), 2, name)
    side = "xz".index(errors.lower())
    checks, stabilizers = (x_checks, z_checks) if side else (z_checks, x_checks)
    logical = as_matrix(_grid(m)[:, side] == 0, 2, name)
    return MatrixCode(name, checks, logical, stabilizers, 2, p, family=True)


def product_of(left: Code, right: Code, q: int | None, errors: str, p: float | None) -> Code:
    """The hypergraph product of two codes. `codes.registry.hypergraph_product` reads them."""
    from scipy.sparse import eye, hstack, kron

    q = q or left.modulus
    for code in (left, right):
        if code.modulus != q:
            raise InputError(f"hgp needs factors with q = {q}, but {code.name} has {code.modulus}.")
    factors = (code.name.replace(f",q={q}", "") for code in (left, right))
    name = family_name("hgp", *factors, q=q, errors=errors, p=p)
    (m1, n1), (m2, n2) = ((code.num_checks, code.num_faults) for code in (left, right))
    check_shape(name, max(m1 * n2, n1 * m2), n1 * n2 + m1 * m2)
    a, b = left.checks.astype(np.int64), right.checks.astype(np.int64)
    check_shape(name, 0, 0, a.nnz * (m2 + n2) + b.nnz * (m1 + n1))
    x_checks = as_matrix(hstack([kron(a, eye(n2), "coo"), kron(eye(m1), b.T, "coo")]), q, name)
    z_checks = as_matrix(hstack([kron(eye(n1), b, "coo"), -kron(a.T, eye(m2), "coo")]), q, name)
    checks, stabilizers = (x_checks, z_checks) if errors.lower() == "z" else (z_checks, x_checks)
    logicals = derive_logicals(checks, stabilizers, q)
    if not logicals.shape[0]:
        raise InputError(f"{name} encodes nothing. Choose factors that both have codewords.")
    return MatrixCode(name, checks, logicals, stabilizers, q, p)
