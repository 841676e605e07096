"""The toric code with both kinds of check, under depolarising noise."""

from __future__ import annotations

import re
from functools import cached_property
from math import expm1, isqrt, log1p
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ...runtime.errors import InputError
from ..code import FULLY_DEPOLARISING, Code, PrivateMatrices, Vector, read_only
from .naming import check_size
from .torus import MAX_FAULTS, Torus, check_matrix_size

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

PAULIS = "XYZ"
_LABEL = re.compile(r"([XYZ])([hv])\((\d{1,10}),(\d{1,10})\)")


class PauliTorus(PrivateMatrices):
    """A qubit on each edge of `lattice`, with faults X, Y and Z at index `3*edge` + 0, 1 and 2.

    X flips the sites at the edge's ends, numbered as on `lattice`. Z flips the faces on its two
    sides; the face whose top-left corner is (x, y) is check `d*d + y*d + x`. Y flips all four.
    Logicals 0 and 1 count X on the edges h(d-1,y) and v(x,d-1). Logicals 2 and 3 count Z on
    h(x,d-1) and v(d-1,y).
    """

    def __init__(self, side: int, p: float | None = None):
        check_size("pauli_toric", "d", side, isqrt(MAX_FAULTS // 6))  # 2 d^2 qubits, 3 faults each
        if p is not None and not 0 < p < FULLY_DEPOLARISING:
            raise InputError(
                f"pauli_toric: the depolarising rate p must lie between 0 and 0.75, but it is {p}."
            )
        self.side, self.p, self.lattice = side, p, Torus(side, 2)
        self.name = self._spec = f"pauli_toric:{side}" + (f",p={p}" if p else "")
        self.modulus, self.num_logicals = 2, 4
        self.num_checks = 2 * self.lattice.num_checks
        self.num_faults = 3 * self.lattice.num_faults

    def fault_probability(self, p: float) -> float:
        """X, Y and Z, each drawn with chance r, depolarise at rate p if (1-2r)^2 = 1 - 4p/3."""
        if not 0 <= p <= FULLY_DEPOLARISING:
            raise InputError(f"a depolarising rate must be from 0 to 0.75, but it is {p}.")
        return 0.5 if p == FULLY_DEPOLARISING else -expm1(log1p(-4 * p / 3) / 2) / 2

    @property
    def priors(self) -> NDArray[np.float64] | None:
        if self.p is None:
            return None
        return read_only(np.full(self.num_faults, self.fault_probability(self.p)))

    @property
    def stabilizers(self) -> csr_matrix:
        """X round each face, Z round each site, and X, Y and Z together on each qubit."""
        return self._stabilizers.copy()

    def effect(self, fault: int) -> tuple[Vector, Vector]:
        edge, pauli = divmod(fault, 3)
        syndrome, crossing = ({}, {}) if PAULIS[pauli] == "Z" else self.lattice.effect(edge)
        if PAULIS[pauli] != "X":
            axis, (x, y) = self.lattice.locate(edge)
            for face in sorted(map(self.lattice.site, [(x, y), (x - axis, y - 1 + axis)])):
                syndrome[self.lattice.num_checks + face] = 1
            if (y, x)[axis] == self.side - 1:
                crossing[2 + axis] = 1
        return syndrome, crossing

    def label(self, fault: int) -> str:
        return PAULIS[fault % 3] + self.lattice.label(fault // 3)

    def index(self, label: str) -> int:
        if match := _LABEL.fullmatch(label):
            point = int(match[3]), int(match[4])
            if max(point) < self.side:
                return 3 * self.lattice.edge("hv".index(match[2]), point) + PAULIS.index(match[1])
        raise InputError(
            f"{self.name} has no fault {label!r}. Faults run from {self.label(0)} to "
            f"{self.label(self.num_faults - 1)}, or by index from 0 to {self.num_faults - 1}."
        )

    def record(self) -> dict[str, Any]:
        return {"kind": "family", "spec": self._spec} | self._postselection()

    def _edges(self) -> NDArray[np.int64]:
        check_matrix_size(self)
        return np.arange(self.lattice.num_faults, dtype=np.int64)

    @staticmethod
    def _on_faults(*blocks: tuple[csr_matrix, str]) -> csr_matrix:
        """Stack matrices over the edges, each repeated on the named faults of every edge."""
        from scipy.sparse import csr_matrix, kron, vstack

        parts = [kron(rows, [[pauli in names for pauli in PAULIS]]) for rows, names in blocks]
        matrix = csr_matrix(vstack(parts), dtype="uint8")
        matrix.eliminate_zeros()
        return matrix

    @cached_property
    def _checks(self) -> csr_matrix:
        check_matrix_size(self)
        return self._on_faults((self.lattice.checks, "XY"), (self.lattice.stabilizers, "YZ"))

    @cached_property
    def _logicals(self) -> csr_matrix:
        from scipy.sparse import csr_matrix

        site, axis = np.divmod(self._edges(), 2)
        y, x = np.divmod(site, self.side)
        loops = [(axis == 0) & (y == self.side - 1), (axis == 1) & (x == self.side - 1)]
        return self._on_faults((self.lattice.logicals, "XY"), (csr_matrix(np.array(loops)), "YZ"))

    @cached_property
    def _stabilizers(self) -> csr_matrix:
        from scipy.sparse import identity

        qubits = identity(len(self._edges()), dtype="uint8", format="csr")
        faces, sites = self.lattice.stabilizers, self.lattice.checks
        return self._on_faults((faces, "X"), (sites, "Z"), (qubits, "XYZ"))


def pauli_toric(d: int, p: float | None = None) -> Code:
    """The toric code of distance d under depolarising noise: X, Y and Z each weigh 1.

    Args:
        d: The side.
        p: The depolarising rate, for decoders that weigh faults.

    Returns:
        The code.

    Raises:
        InputError: An argument is out of range.

    Example:
        >>> pauli_toric(3)
        <Code pauli_toric:3: 54 faults, 18 checks>
    """
    return PauliTorus(d, p)
