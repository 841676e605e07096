"""Checks a cell's operator basis, as a paper prints it, against the cell that the decoders build.

A complete basis gives every error unique coordinates. Its coordinates along the pure errors are
the measured charges, and those along the logicals are the currents. The basis describes our cell
if these linear forms are ours, once qubits, checks and walls are renamed and reoriented.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, permutations, product

import numpy as np
from numpy.typing import NDArray

from ...codes import InputError, is_prime
from ...codes.algebra import row_reduce
from ...decoders.soft.cells import Cell, Digit, Form

Matrix = NDArray[np.int64]

_SHAPES = ("2x1", "2x2", "2x1x1", "2x2x1")
_MAX_MODULUS = 7919
"""The largest q of Anwar et al., which is the thousandth prime."""
_FACTOR = re.compile(r"([XZ])(\d{1,4})(?:\^(-?\d{1,4}))?")


@dataclass(frozen=True)
class _Operator:
    """`powers[kind, qubit]` is the power of X (kind 0) or Z (kind 1)."""

    role: str
    number: int
    text: str
    powers: Matrix

    @property
    def kind(self) -> int:
        return int(self.powers[1:].any())

    def __str__(self) -> str:
        return f"{self.role}{self.number} = {self.text}"


def cell_basis(
    cell: str,
    stabilizers: list[str],
    pure_errors: list[str],
    edge_errors: list[str],
    logicals: list[str],
    shared: list[int],
    moduli: list[int],
) -> str | None:
    """None if these operators are a basis of the cell for each prime modulus, else what is wrong.

    An operator is a product such as `X2 X4 X5^-1`. `shared` lists the qubits that lie in two
    cells. With Z operators the cell is the one for depolarising noise, and the logicals are the
    X ones followed by their partners. Without `edge_errors`, stabilizers may be cut off at a wall.
    """
    if cell not in _SHAPES:
        raise InputError(f"cell_basis: cell must be one of {', '.join(_SHAPES)}, not {cell!r}.")
    if not moduli or not all(q <= _MAX_MODULUS and is_prime(q) for q in moduli):
        raise InputError(f"cell_basis: moduli must list primes up to {_MAX_MODULUS}, not {moduli}.")
    texts = {"S": stabilizers, "T": pure_errors, "E": edge_errors, "L": logicals}
    factors = {text: _factors(text) for group in texts.values() for text in group}
    kinds = 1 + any(kind for each in factors.values() for kind, _, _ in each)
    shape = tuple(map(int, cell.split("x")))
    if kinds == 2 and len(shape) == 3:
        raise InputError(f"cell_basis: the {cell} cell has X operators only. Remove those with Z.")
    ours = Cell(shape, kinds)
    qubits = sorted({qubit for each in factors.values() for _, qubit, _ in each}.union(shared))
    if len(qubits) != len(ours.edges):
        return f"The basis names {len(qubits)} qubits, but the {cell} cell has {len(ours.edges)}."

    for q in moduli:
        basis = []
        for role, group in texts.items():
            for number, text in enumerate(group):
                powers = np.zeros((kinds, len(qubits)), np.int64)
                for kind, qubit, power in factors[text]:
                    powers[kind, qubits.index(qubit)] += power
                basis.append(_Operator(role, number, text, powers % q))
        if flaw := _flaw(ours, basis, qubits, shared, q):
            return f"For q = {q}, {flaw}."
    return None


def _factors(text: str) -> list[tuple[int, int, int]]:
    """The kind, qubit and power of each factor of an operator."""
    matches = [_FACTOR.fullmatch(word) for word in text.split()]
    found = [("XZ".index(m[1]), int(m[2]), int(m[3] or 1)) for m in matches if m]
    if len(found) < len(matches) or len({kind for kind, _, _ in found}) != 1:
        raise InputError(
            f"cell_basis: cannot read the operator {text[:40]!r}. "
            'Write a product of X alone or of Z alone, such as "X2 X4 X5^-1".'
        )
    return found


def _flaw(
    cell: Cell, basis: list[_Operator], qubits: list[int], shared: list[int], q: int
) -> str | None:
    size = cell.kinds * len(qubits)
    if len(basis) != size:
        return f"the basis has {len(basis)} operators, but {size} are needed to span the cell"
    coordinates = _dual(basis, q)
    if isinstance(coordinates, _Operator):
        return f"{coordinates} is a product of the operators before it, so the basis is incomplete"
    if cell.kinds == 2 and (flaw := _commutation(basis, q)):
        return flaw

    groups, rows = [], []
    for kind in range(cell.kinds):
        checks = [form for check, form in cell.checks.items() if check.kind == kind]
        for role, forms in (("T", checks), ("L", [cell.current(a, kind) for a in cell.axes])):
            group = [n for n, each in enumerate(basis) if (each.role, each.kind) == (role, kind)]
            if len(group) != len(forms):
                what = "pure errors" if role == "T" else "logicals"
                return (
                    f"there are {len(group)} {what} in {'XZ'[kind]}, but the cell has {len(forms)}"
                )
            groups.append([coordinates[n].reshape(cell.kinds, -1)[kind] for n in group])
            rows += [[form.get(Digit(edge, kind), 0) for edge in cell.edges] for form in forms]

    ours = _profiles(np.array(rows), [edge in cell.shared for edge in cell.edges], q)
    marks = [qubit in shared for qubit in qubits]
    candidates = (_profiles(matrix, marks, q) for matrix in _arrangements(groups, q))
    theirs = min(candidates, key=lambda profiles: len(_unmatched(profiles, ours)))
    if odd := _unmatched(theirs, ours):
        return (
            "no renaming turns the basis into the cell: under the closest, no edge has the "
            f"charges, currents and sharing of qubit {', '.join(str(qubits[n]) for n in odd)}"
        )
    if any(each.role == "E" for each in basis):
        return _leak(cell, basis, qubits, [ours.index(profile) for profile in theirs])
    return None


def _dual(basis: list[_Operator], q: int) -> Matrix | _Operator:
    """Row n maps an error to its coordinate along operator n. Or the first dependent operator."""
    size = len(basis)
    columns = np.array([each.powers.ravel() for each in basis]).T
    rows, pivots = row_reduce(np.hstack([columns, np.eye(size, dtype=np.int64)]), q)
    for n, operator in enumerate(basis):
        if n not in pivots:
            return operator
    return rows[:, size:].astype(np.int64)


def _commutation(basis: list[_Operator], q: int) -> str | None:
    """S_i fails to commute with T_i, each logical with its partner, and edge errors only with
    each other. Every other pair commutes."""
    half = sum(each.role == "L" for each in basis) // 2
    for a, b in combinations(basis, 2):
        roles = a.role + b.role
        paired = (roles, b.number - a.number) in (("ST", 0), ("LL", half))
        clash = bool((a.powers[0] @ b.powers[1] - a.powers[1] @ b.powers[0]) % q)
        if clash != paired and roles != "EE":
            return f"{a} and {b} {'commute, but should not' if paired else 'do not commute'}"
    return None


def _arrangements(groups: Sequence[Sequence[Matrix]], q: int) -> Iterator[Matrix]:
    """The forms in every order within their groups, and with every choice of signs."""
    for order in product(*map(permutations, groups)):
        rows = np.array([row for group in order for row in group])
        for signs in product({1, q - 1}, repeat=len(rows)):
            yield rows * np.array(signs)[:, None]


def _profiles(forms: Matrix, shared: Sequence[bool], q: int) -> list[tuple[int, ...]]:
    """For each edge, whether it is shared and its entry in each form, up to its orientation."""
    columns = zip(shared, (forms % q).T.tolist(), (-forms % q).T.tolist(), strict=True)
    return [(mark, *min(forward, backward)) for mark, forward, backward in columns]


def _unmatched(theirs: Sequence[tuple[int, ...]], ours: Sequence[tuple[int, ...]]) -> list[int]:
    return [n for n, each in enumerate(theirs) if theirs[: n + 1].count(each) > ours.count(each)]


def _leak(cell: Cell, basis: list[_Operator], qubits: list[int], edges: list[int]) -> str | None:
    """A stabilizer is a closed loop, so it may not carry charge out through a borrowed edge."""
    measured: Form = {digit: 1 for form in cell.checks.values() for digit in form}
    for operator in basis:
        for n in np.flatnonzero(operator.powers[operator.kind]) if operator.role == "S" else ():
            edge = cell.edges[edges[n]]
            if edge in cell.borrowed and Digit(edge, operator.kind) in measured:
                return f"{operator} is no stabilizer: charge leaves the cell at qubit {qubits[n]}"
    return None
