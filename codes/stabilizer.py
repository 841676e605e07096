"""Stabilizer codes on qubits, CSS or not, with X, Y and Z on each qubit as three faults.

Two faults on one qubit have the syndrome and the logical class of the third. So a lightest failure
or logical operator never has two, and the radius and the distance count qubits. The faults are
independent, with chances chosen so that their product on a qubit is exactly the channel asked for.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..runtime.errors import InputError
from ..runtime.spelling import option_name
from .algebra import can_reduce, overlaps, rank
from .code import FULLY_DEPOLARISING
from .matrix import MatrixCode, from_matrices, matrix_code_from_record

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

RECORD_KIND = "stabilizer"

_PAULIS = "XYZ"
_LABEL = re.compile(r"([XYZ])([0-9]{1,9})")
_ANTICOMMUTING = [[0, 1, 1], [1, 1, 0]]
"""The faults X, Y and Z that anticommute with an operator's X, and with its Z."""
_AS_FAULTS = [[1, 0, 0], [0, 0, 1]]
"""An operator's X and its Z as faults."""
_ROUNDING = 1e-12
"""A probability that should be 0 may come out negative by this share of the channel's total."""


class StabilizerCode(MatrixCode):
    """Generators as checks. Faults `3*j`, `3*j + 1` and `3*j + 2` are X, Y and Z on qubit j."""

    def label(self, fault: int) -> str:
        return f"{_PAULIS[fault % 3]}{fault // 3}"

    def index(self, label: str) -> int:
        match = _LABEL.fullmatch(label)
        if not match or 3 * int(match[2]) >= self.num_faults:
            raise InputError(
                f"{self.name} has no fault {label!r}. Faults run from X0 to "
                f"{self.label(self.num_faults - 1)}, or by index from 0 to {self.num_faults - 1}."
            )
        return 3 * int(match[2]) + _PAULIS.index(match[1])

    def notes(self) -> tuple[str, ...]:
        return (
            *super().notes(),
            "X, Y and Z on a qubit are one fault each, so the radius and the distance count "
            "qubits. Counts and samples of one weight also include errors with two faults on a "
            "qubit, which act as the third.",
        )

    def fault_probability(self, p: float) -> float:
        """The chance of each of X, Y and Z that depolarises a qubit at rate p."""
        return float(fault_priors(p, 1)[0])

    def record(self) -> dict[str, Any]:
        return super().record() | {"kind": RECORD_KIND}


def _as_stabilizer_code(code: Any) -> StabilizerCode:
    parts = code.checks, code.logicals, code.stabilizers
    return StabilizerCode(code.name, *parts, priors=code.priors)


def _independent_priors(channels: NDArray[np.float64]) -> NDArray[np.float64]:
    """Chances of independent X, Y and Z whose product has each row's chances of X, Y and Z.

    The two channels must have the same Pauli fidelities. That of X is 1 - 2(pY + pZ) for the
    exclusive chances p, and (1 - 2rY)(1 - 2rZ) for the independent chances r. The logarithms of the
    three equations are linear, and are solved for r.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        log_fidelities = np.log1p(-2 * (channels[:, [1, 0, 0]] + channels[:, [2, 2, 1]]))
        chances = -np.expm1(log_fidelities.sum(axis=1, keepdims=True) / 2 - log_fidelities) / 2
    possible = (channels >= 0) & (chances >= -_ROUNDING * channels.sum(axis=1, keepdims=True))
    for qubit in np.flatnonzero(~(possible & np.isfinite(log_fidelities)).all(axis=1))[:1]:
        raise InputError(
            f"no independent X, Y and Z give qubit {qubit} the chances "
            f"{channels[qubit].tolist()}. Each must be at least about the product of the other "
            f"two. Or give the {channels.size} faults' own priors, as one list."
        )
    return np.asarray(np.maximum(chances, 0.0).ravel())


def fault_priors(priors: ArrayLike, qubits: int) -> NDArray[np.float64]:
    """The prior of each fault, from any of the forms that `from_paulis` describes."""
    try:
        values = np.asarray(priors, np.float64)
    except (TypeError, ValueError, OverflowError):
        values = np.zeros(0)
    if values.shape == (qubits, 3):
        return _independent_priors(values)
    if values.shape == (3 * qubits,):
        return values
    if values.shape not in ((), (1,), (qubits,)):
        raise InputError(
            f"the priors have the shape {values.shape}, and there are {qubits} qubits. Give one "
            "depolarising rate, one for each qubit, a row of X, Y and Z for each qubit, or a list "
            f"for the {3 * qubits} faults."
        )
    rates = np.broadcast_to(values, (qubits,))
    for rate in rates[~((rates >= 0) & (rates < FULLY_DEPOLARISING))][:1]:
        raise InputError(f"a depolarising rate must be from 0 to below 0.75, but it is {rate}.")
    return _independent_priors(np.repeat(rates[:, None] / 3, 3, axis=1))


def _per_qubit(operators: csr_matrix, pattern: list[list[int]]) -> csr_matrix:
    """Multiply each qubit's block of columns by `pattern`, modulo 2."""
    from scipy.sparse import identity, kron

    qubits = identity(operators.shape[1] // len(pattern), dtype=np.int64)
    return overlaps(operators, kron(qubits, np.array(pattern).T, "csr")).astype(np.uint8)


def _require_commuting(
    first: csr_matrix, second: csr_matrix, nouns: tuple[str, str], name: str
) -> None:
    clashes = overlaps(_per_qubit(first, _ANTICOMMUTING), _per_qubit(second, _AS_FAULTS)).tocoo()
    if clashes.nnz:
        raise InputError(
            f"in {name}, {nouns[0]} {clashes.row[0]} and {nouns[1]} {clashes.col[0]} do not "
            f"commute (counting from 0). Correct them, and give logical operators apart, with "
            f"{option_name('logicals')}."
        )


def stabilizer_code(
    generators: csr_matrix,
    logicals: csr_matrix | None,
    gauge: csr_matrix | None,
    priors: ArrayLike | None,
    name: str,
) -> StabilizerCode:
    """A code from operators whose columns are X and Z of qubit 0, then of qubit 1, and so on."""
    from scipy.sparse import identity, vstack

    qubits = generators.shape[1] // 2
    for noun, others in (
        ("generator", generators),
        ("logical", logicals),
        ("gauge operator", gauge),
    ):
        if others is not None:
            _require_commuting(generators, others, ("generator", noun), name)
    if logicals is not None and gauge is not None:
        _require_commuting(logicals, gauge, ("logical", "gauge operator"), name)
    if can_reduce(generators.shape[0], 2 * qubits, 2) and rank(generators) == qubits:
        raise InputError(
            f"{name} has {qubits} independent generators on {qubits} qubits, so it encodes "
            "nothing. Remove any logical operators from among them."
        )
    trivial = [_per_qubit(rows, _AS_FAULTS) for rows in (generators, gauge) if rows is not None]
    trivial.append(_per_qubit(identity(qubits, np.uint8, "csr"), [[1, 1, 1]]))
    code = from_matrices(
        _per_qubit(generators, _ANTICOMMUTING),
        None if logicals is None else _per_qubit(logicals, _ANTICOMMUTING),
        vstack(trivial, "csr"),
        priors=None if priors is None else fault_priors(priors, qubits),
        name=name,
    )
    return _as_stabilizer_code(code)


def stabilizer_code_from_record(record: Mapping[str, Any]) -> StabilizerCode:
    """Rebuild a code from a record whose fields have the right types."""
    code = matrix_code_from_record(record)
    paulis = code.modulus == 2 and code.num_faults % 3 == 0
    if not paulis or any(
        _per_qubit(rows, [[1], [1], [1]]).nnz for rows in (code.checks, code.logicals)
    ):
        raise InputError("the stored code's faults are not X, Y and Z. Write the file again.")
    return _as_stabilizer_code(code)
