"""Joining what was read into a code: checks with their logicals, stabilizers and priors."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...runtime.errors import InputError, unknown_name
from ...runtime.spelling import option_name
from ..algebra import can_reduce, overlaps, rank
from ..circuits.detectors import DetectorCode
from ..circuits.gauge import without_gauge
from ..circuits.parsing import stim_text
from ..code import Code, check_modulus
from ..matrix import from_matrices
from ..stabilizer import stabilizer_code
from .paulis import are_paulis
from .sources import Source, names_a_file, open_priors, open_source

_ALIST_LAYOUTS = ("columns", "rows")
"""What an alist lists first: columns in the standard, rows as the ldpc package writes it."""
_PAULI_LAYOUTS = ("symplectic", "interleaved")
"""Where a matrix of Pauli operators has their X and Z: as [X | Z], or side by side by qubit."""
_UNNAMED = "stabilizer code"
LAYOUTS = (*_ALIST_LAYOUTS, *_PAULI_LAYOUTS)


def _require_one_order(sources: list[Source], priors: ArrayLike | None) -> None:
    """Columns that were sorted by their headings cannot be matched with columns that have none."""
    reordered = [source.name for source in sources if source.table and source.table.reordered]
    unnumbered = [source.name for source in sources if not (source.table and source.table.numbered)]
    if reordered and priors is not None and np.size(priors) > 1:
        unnumbered.append("the list of priors")
    if reordered and unnumbered:
        raise InputError(
            f"{reordered[0]} has its numbered headings out of order, and {unnumbered[0]} has "
            "none to match them by. Sort the columns, or give both the same headings."
        )


def _common_modulus(sources: list[Source], modulus: int | None) -> int:
    stated = {source.modulus: source.name for source in sources if source.modulus}
    if modulus is not None:
        check_modulus(modulus)
        stated.setdefault(modulus, option_name("modulus"))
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
    fitting = [layout for layout in _ALIST_LAYOUTS if fits(readings[layout])]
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
        f"Say which with {option_name('layout', 'columns')} or {option_name('layout', 'rows')}."
    )


def _from_operators(
    sources: dict[str, Source], q: int, layout: str | None, priors: ArrayLike | None, name: str
) -> Code:
    if q != 2:
        raise InputError(
            f"{name} holds X and Z together, which is read for qubits only, but q is {q}. For a "
            f"CSS code, give one matrix as the code and the other as {option_name('stabilizers')}."
        )
    if layout in _ALIST_LAYOUTS:
        raise InputError(f"{option_name('layout', layout)} is for alist files. Leave it out.")
    for source in sources.values():
        if source.kind == "alist" and source.content.shape[0] > source.content.shape[1]:
            source.content = source.content.T  # it lists rows first: a code has fewer than columns
    found = {role: source.operators(layout) for role, source in sources.items()}
    widest = max(found, key=lambda role: found[role].matrix.shape[1])
    width = found[widest].matrix.shape[1]
    for role, (matrix, open_ended) in found.items():
        if matrix.shape[1] < width and not open_ended:
            raise InputError(
                f"{sources[role].name} and {sources[widest].name} are on {matrix.shape[1] // 2} "
                f"and {width // 2} qubits. Write both on the same qubits."
            )
        matrix.resize(matrix.shape[0], width)
    if found["check"].open_ended and not any(each.matrix[:, :2].nnz for each in found.values()):
        raise InputError(f"no operator of {name} acts on qubit 0. Number the qubits from 0.")
    matrices = {role: each.matrix for role, each in found.items()}
    others = matrices.get("logical"), matrices.get("stabilizer")
    return stabilizer_code(matrices["check"], *others, priors, name)


def from_paulis(
    generators: Iterable[Any],
    logicals: Iterable[Any] | None = None,
    gauge: Iterable[Any] | None = None,
    priors: ArrayLike | os.PathLike[str] | None = None,
    *,
    name: str = _UNNAMED,
) -> Code:
    """A stabilizer code on qubits, CSS or not. X, Y and Z on each qubit are one fault each.

    Args:
        generators: Strings such as "XZZXI" or "X0*Z1", or `stim.PauliString`s. They are the
            checks, in order. Signs are ignored.
        logicals: The logical operators to watch. By default, all of them.
        gauge: In a subsystem code, further operators that do no harm.
        priors: One depolarising rate, one for each qubit, a row with the chances of X, Y and Z
            for each qubit, or a flat list with each independent fault's own. Or a file of these.
        name: What results call the code.

    Returns:
        The code. Its faults are called X0, Y0, Z0, X1 and so on.

    Raises:
        InputError: An operator cannot be read, some do not commute, or nothing is encoded.

    Example:
        >>> code = from_paulis(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"])
        >>> code.num_faults, code.num_logicals, code.syndrome({code.index("Y0"): 1})
        (15, 2, {0: 1, 2: 1, 3: 1})
    """
    given = {"check": generators, "logical": logicals, "stabilizer": gauge}
    sources = {}
    for role, items in given.items():
        if items is not None:
            listed = [items] if isinstance(items, str) else list(items)
            if not are_paulis(listed):
                raise InputError("give a list of strings such as 'XZZXI', or of stim.PauliString.")
            sources[role] = open_source(listed, role)
    return _from_operators(sources, 2, None, open_priors(priors), name)


def gauge_code(given: object) -> DetectorCode:
    """A stim file or object, with its gauge detectors replaced by products that are not random."""
    if hasattr(given, "num_detectors"):
        text, is_circuit = stim_text(given), hasattr(given, "num_qubits")
        name = "circuit" if is_circuit else "model"
    else:
        is_path = isinstance(given, os.PathLike) or (isinstance(given, str) and names_a_file(given))
        source = open_source(given, "check") if is_path else None
        if source is None or source.kind not in (".stim", ".dem"):
            raise InputError(
                f"{option_name('gauge', True)} goes with a stim circuit or detector error model. "
                f"Leave it out; a subsystem code takes its gauge with {option_name('stabilizers')}."
            )
        text, name, is_circuit = source.content, Path(source.name).name, source.kind == ".stim"
    return DetectorCode(
        without_gauge(text, name, is_circuit=is_circuit), name, is_circuit=is_circuit
    )


def code_from_file(
    checks: object,
    logicals: object = None,
    stabilizers: object = None,
    modulus: int | None = None,
    layout: str | None = None,
    priors: ArrayLike | os.PathLike[str] | None = None,
) -> Code:
    """A code from a stim file, or from matrices or operators that are each a path or an object."""
    if layout is not None and layout not in LAYOUTS:
        raise unknown_name("layout", layout, LAYOUTS)
    given = {"check": checks, "logical": logicals, "stabilizer": stabilizers}
    sources = {role: open_source(item, role) for role, item in given.items() if item is not None}
    main = sources["check"]
    named = isinstance(checks, str | os.PathLike)
    name = Path(main.name).name if named else "matrix"
    for source in sources.values():
        if source.kind in (".stim", ".dem"):
            if len(sources) > 1 or modulus not in (None, 2) or layout or priors is not None:
                raise InputError(
                    f"{source.name} is a binary code with its own observables and priors. "
                    "Give it alone, without the options for check matrices."
                )
            return DetectorCode(source.content, name, is_circuit=source.kind == ".stim")
    q = _common_modulus(list(sources.values()), modulus)
    priors = open_priors(priors)
    if layout in _PAULI_LAYOUTS or any(s.kind == "operators" or s.layout for s in sources.values()):
        return _from_operators(sources, q, layout, priors, name if named else _UNNAMED)
    matrices = {role: source.matrix(q) for role, source in sources.items()}
    _require_one_order(list(sources.values()), priors)
    if alists := [role for role, source in sources.items() if source.kind == "alist"]:
        transposed = matrices | {role: matrices[role].T.tocsr() for role in alists}
        readings = {"columns": matrices, "rows": transposed}
        matrices = readings[layout or _choose_layout(readings, sources[alists[0]].name, q)]
    elif layout:
        raise InputError(
            f"{option_name('layout')} is for alist files, but {main.name} is not one. Leave it out."
        )
    return from_matrices(
        matrices["check"], matrices.get("logical"), matrices.get("stabilizer"), q, priors, name=name
    )
