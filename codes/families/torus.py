"""Periodic lattices in one, two and three dimensions. Matrices are built on first use."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cached_property
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ...runtime.errors import InputError
from ..code import Code, PrivateMatrices, Vector, entry_type, read_only, vector
from .naming import check_size, family_name

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

MAX_FAULTS = 2**31 - 1
"""Fault indices are 32-bit integers in the kernels."""

MAX_MATRIX_FAULTS = 2**24
"""Beyond this the matrices alone take gigabytes."""

AXES = "hvt"
_FAMILIES = {1: "ring", 2: "toric", 3: "toric3d"}
_LABEL = re.compile(r"([hvt])\((\d{1,10}(?:,\d{1,10})*)\)")


def check_matrix_size(code: Code) -> None:
    """Refuse to build the matrices of a lattice that is too large for them."""
    if code.num_faults > MAX_MATRIX_FAULTS:
        raise InputError(
            f"{code.name} has {code.num_faults:,} faults, too many to build its matrices "
            f"(the limit is {MAX_MATRIX_FAULTS:,}). Choose a smaller size."
        )


class Torus(PrivateMatrices):
    """Checks on the sites of a periodic lattice, and faults on its edges.

    Site (x, y, t) has index `(t*d + y)*d + x`. The edge that leaves a site along axis a has index
    `dimension*site + a`; a value on it is subtracted at its tail and added at its head. Logical a
    counts the edges that wrap round axis a. The third axis is time and has no logical.

    Args:
        side: The side d.
        dimension: 1, 2 or 3.
        modulus: The dimension of a qudit.
        p: The prior of each fault, for decoders that weigh them.

    Example:
        >>> lattice = Torus(4, 2)
        >>> lattice.label(lattice.edge(1, (2, 3)))
        'v(2,3)'
    """

    def __init__(self, side: int, dimension: int, modulus: int = 2, p: float | None = None):
        family = _FAMILIES[dimension]
        largest = int((MAX_FAULTS // dimension) ** (1 / dimension))
        check_size(family, "d", side, largest)
        self.name = self._spec = family_name(family, side, q=modulus, p=p)
        self.side, self.dimension, self.modulus, self.p = side, dimension, modulus, p
        self.num_checks = side**dimension
        self.num_faults = dimension * self.num_checks
        self.num_logicals = min(dimension, 2)

    def site(self, point: Sequence[int]) -> int:
        """The index of the check at `point`, which wraps round."""
        index = 0
        for coordinate in reversed(point):
            index = index * self.side + coordinate % self.side
        return index

    def point(self, site: int) -> tuple[int, ...]:
        return tuple(site // self.side**axis % self.side for axis in range(self.dimension))

    def edge(self, axis: int, point: Sequence[int]) -> int:
        """The index of the edge that leaves `point` along `axis`."""
        return self.dimension * self.site(point) + axis

    def locate(self, fault: int) -> tuple[int, tuple[int, ...]]:
        """The axis and the tail of an edge."""
        site, axis = divmod(fault, self.dimension)
        return axis, self.point(site)

    def effect(self, fault: int) -> tuple[Vector, Vector]:
        tail, axis = divmod(fault, self.dimension)
        stride = self.side**axis
        wraps = tail // stride % self.side == self.side - 1
        head = tail + stride - wraps * stride * self.side
        crossing = {axis: 1} if wraps and axis < self.num_logicals else {}
        return vector([(tail, -1), (head, 1)], self.modulus), crossing

    def label(self, fault: int) -> str:
        axis, point = self.locate(fault)
        return f"{AXES[axis]}({','.join(map(str, point))})"

    def index(self, label: str) -> int:
        if match := _LABEL.fullmatch(label):
            axis, point = AXES.index(match[1]), [int(c) for c in match[2].split(",")]
            if axis < self.dimension == len(point) and max(point) < self.side:
                return self.edge(axis, point)
        raise InputError(
            f"{self.name} has no edge {label!r}. Edges run from {self.label(0)} to "
            f"{self.label(self.num_faults - 1)}, or by index from 0 to {self.num_faults - 1}."
        )

    def record(self) -> dict[str, Any]:
        return {"kind": "family", "spec": self._spec} | self._postselection()

    @property
    def priors(self) -> NDArray[np.float64] | None:
        return None if self.p is None else read_only(np.full(self.num_faults, self.p))

    @property
    def stabilizers(self) -> csr_matrix | None:
        """The faces, and in three dimensions one time-like loop."""
        return None if self.dimension == 1 else self._stabilizers.copy()

    def _sites(self) -> NDArray[np.int64]:
        check_matrix_size(self)
        return np.arange(self.num_checks, dtype=np.int64)

    def _neighbours(self, axis: int) -> NDArray[np.int64]:
        """The next site along `axis`, for every site."""
        grid = self._sites().reshape((self.side,) * self.dimension)
        return np.roll(grid, -1, axis=self.dimension - 1 - axis).ravel()

    def _matrix(
        self, height: int, entries: Sequence[tuple[NDArray[np.int64], NDArray[np.int64], int]]
    ) -> csr_matrix:
        from scipy.sparse import csr_matrix

        rows = np.concatenate([row for row, _, _ in entries])
        columns = np.concatenate([column for _, column, _ in entries])
        values = np.concatenate([np.full(len(row), v % self.modulus) for row, _, v in entries])
        return csr_matrix(
            (values.astype(entry_type(self.modulus)), (rows, columns)), (height, self.num_faults)
        )

    @cached_property
    def _checks(self) -> csr_matrix:
        sites, entries = self._sites(), []
        for axis in range(self.dimension):
            edges = self.dimension * sites + axis
            entries += [(sites, edges, -1), (self._neighbours(axis), edges, 1)]
        return self._matrix(self.num_checks, entries)

    @cached_property
    def _logicals(self) -> csr_matrix:
        sites, entries = self._sites(), []
        for axis in range(self.num_logicals):
            last = sites[self._neighbours(axis) < sites]
            entries.append((np.full(len(last), axis), self.dimension * last + axis, 1))
        return self._matrix(self.num_logicals, entries)

    @cached_property
    def _stabilizers(self) -> csr_matrix:
        sites, size, entries = self._sites(), self.dimension, []
        planes = list(combinations(range(size), 2))
        for number, (a, b) in enumerate(planes):
            faces = len(planes) * sites + number
            entries += [
                (faces, size * sites + a, 1),
                (faces, size * self._neighbours(a) + b, 1),
                (faces, size * self._neighbours(b) + a, -1),
                (faces, size * sites + b, -1),
            ]
        height = len(planes) * self.num_checks
        if size == 3:
            entries.append((np.full(self.side, height), 3 * sites[:: self.side**2] + 2, 1))
            height += 1
        return self._matrix(height, entries)


def ring(d: int, q: int = 2, p: float | None = None) -> Torus:
    """The repetition code on a cycle of d edges.

    Args:
        d: The number of edges.
        q: The dimension of a qudit.
        p: The prior of each fault, for decoders that weigh them.

    Returns:
        The code.

    Raises:
        InputError: An argument is out of range.

    Example:
        >>> ring(5)
        <Code ring:5: 5 faults, 5 checks>
    """
    return Torus(d, 1, q, p)


def toric(d: int, q: int = 2, p: float | None = None) -> Torus:
    """The toric code of distance d over Z_q, for one type of error.

    Args:
        d: The side.
        q: The dimension of a qudit.
        p: The prior of each fault, for decoders that weigh them.

    Returns:
        The code.

    Raises:
        InputError: An argument is out of range.

    Example:
        >>> toric(4, q=3)
        <Code toric:4,q=3: 32 faults, 16 checks>
    """
    return Torus(d, 2, q, p)


def toric3d(d: int, q: int = 2, p: float | None = None) -> Torus:
    """The toric code over d rounds of faulty measurement, periodic in time.

    Args:
        d: The side, and the number of rounds.
        q: The dimension of a qudit.
        p: The prior of each fault, for decoders that weigh them.

    Returns:
        The code.

    Raises:
        InputError: An argument is out of range.

    Example:
        >>> toric3d(4)
        <Code toric3d:4: 192 faults, 64 checks>
    """
    return Torus(d, 3, q, p)
