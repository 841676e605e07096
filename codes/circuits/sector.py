"""The sector of a CSS memory: the detectors of the observables' basis, without the others."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import combinations, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ...runtime.errors import InputError
from ...runtime.spelling import spelled
from ..code import Code
from .detectors import DetectorCode
from .parsing import circuit_lines

if TYPE_CHECKING:
    import stim

SECTOR_KINDS = {"circuit sector": "circuit", "model sector": "model"}
"""The kind of a sector's record, and the kind of the text that it holds."""

_PAULIS = "XYZ"
_WIDEST_SPLIT = 16
"""A fault that flips more detectors and observables than this is not tried as a sum of two."""


class SectorCode(DetectorCode):
    """A circuit or model from which the detectors of the other basis were deleted.

    Faults that then have the same effect merge. Detectors keep their order and are numbered afresh.

    Attributes:
        whole: The code with all its detectors.
        kept: For each detector, its number in `whole`.
    """

    def __init__(self, whole: DetectorCode):
        circuit = whole.circuit
        if circuit is None:
            self.kept = sorted({*_model_basis(whole), *whole.postselected})
            text = _model_text(whole.model(), self.kept)
        else:
            flat = circuit.flattened()
            self.kept = sorted({*_circuit_basis(flat, whole.name), *whole.postselected})
            text = _circuit_text(flat, self.kept)
        self.whole = whole
        super().__init__(text, f"the sector of {whole.name}", is_circuit=circuit is not None)
        self.postselected = tuple(np.searchsorted(self.kept, whole.postselected).tolist())
        self.postselected_observables = whole.postselected_observables

    def notes(self) -> tuple[str, ...]:
        return (
            *super().notes(),
            f"Only the {self.num_checks:,} detectors of the observables' basis are kept, of "
            f"{self.whole.num_checks:,}. A verdict is about the decoder of that sector, and not "
            "about one that reads every detector.",
        )

    def record(self) -> dict[str, Any]:
        """The whole text is stored, so that whoever reads it finds the sector again."""
        whole = self.whole.record()
        return whole | {"kind": f"{whole['kind']} sector", "numbering": self.numbering}


def sector_of(code: Code) -> SectorCode:
    """Keep only the detectors of the observables' basis.

    The basis is read from the gates, so coordinates are not needed, and single-qubit rotations
    such as those of a CZ circuit or the XZZX code do no harm.

    Args:
        code: A stim circuit or detector error model, as `as_code` gives it.

    Returns:
        The code that a decoder of that one basis meets.

    Raises:
        InputError: The code is no circuit or model, or has no such sector.

    Example:
        >>> import stim
        >>> from qradius.codes import as_code
        >>> task = "surface_code:rotated_memory_z"
        >>> noise = {"after_clifford_depolarization": 0.001}
        >>> whole = as_code(stim.Circuit.generated(task, distance=3, rounds=3, **noise))
        >>> whole.num_checks, sector_of(whole).num_checks
        (24, 16)
    """
    if isinstance(code, SectorCode):
        return code
    if not isinstance(code, DetectorCode):
        raise InputError(
            f"{spelled('sector', True)} goes with a stim circuit or detector error model, but "
            f"{code.name} is neither. Leave it out: a CSS code's check matrix is one sector."
        )
    if not code.num_logicals:
        raise _no_sector(code.name, "it has no observable to take the basis from")
    return SectorCode(code)


def _no_sector(name: str, cause: str) -> InputError:
    return InputError(f"{name} has no sector: {cause}. Leave out {spelled('sector', True)}.")


def _classes(size: int, first: NDArray[np.int64], second: NDArray[np.int64]) -> NDArray[np.int64]:
    """For each of `size` nodes, a label of its connected part in the graph with these edges."""
    labels = np.arange(size)
    ends = np.array([first, second], np.int64)
    while True:
        low, high = labels[ends].min(axis=0), labels[ends].max(axis=0)
        if np.array_equal(low, high):
            return labels
        np.minimum.at(labels, high, low)
        while not np.array_equal(labels, labels[labels]):
            labels = labels[labels]


def _with_ticks(flat: stim.Circuit) -> stim.Circuit:
    """Stim reports what a detector watches at ticks only, so a circuit with none is given some."""
    import stim

    if flat.num_ticks:
        return flat
    ticked = stim.Circuit()
    for item in flat:
        ticked.append(item)
        gate = stim.gate_data(item.name)
        if gate.is_unitary or gate.is_noisy_gate or gate.is_reset:
            ticked.append("TICK")
    return ticked


def _circuit_basis(flat: stim.Circuit, name: str) -> list[int]:
    """The detectors of the observables' basis.

    In a CSS circuit, two detectors that watch one qubit at one moment are of the same basis if
    they watch the same Pauli operator, and of different bases if they do not.
    """
    detectors, qubits = flat.num_detectors, flat.num_qubits
    watchers: list[int] = []
    watched: list[int] = []
    for target, region in _with_ticks(flat).detecting_regions().items():
        node = target.val + (detectors if target.is_logical_observable_id() else 0)
        for tick, paulis in region.items():
            for kind, letter in enumerate(_PAULIS):
                start = tick * qubits * len(_PAULIS) + kind
                watched += [start + qubit * len(_PAULIS) for qubit in paulis.pauli_indices(letter)]
        watchers += [node] * (len(watched) - len(watchers))
    order = np.argsort(watched, kind="stable")
    nodes, operators = np.array(watchers, np.int64)[order], np.array(watched, np.int64)[order]
    same = operators[1:] == operators[:-1]
    labels = _classes(detectors + flat.num_observables, nodes[1:][same], nodes[:-1][same])
    inside = np.isin(labels, labels[detectors:])
    places = operators[inside[nodes]] // len(_PAULIS)
    mixed = (np.diff(places) == 0) & (np.diff(operators[inside[nodes]]) != 0)
    if mixed.any():
        raise _no_sector(
            name,
            "its observables, and the detectors that overlap them, watch qubit "
            f"{places[1:][mixed][0] % qubits} in two bases at once, so it is not a CSS memory "
            "in one basis",
        )
    kept: list[int] = np.flatnonzero(inside[:detectors]).tolist()
    if detectors and not kept:
        raise _no_sector(name, "no detector is in the basis of its observables")
    return kept


def _circuit_text(flat: stim.Circuit, kept: Iterable[int]) -> str:
    wanted, lines, detector = set(kept), [], 0
    for line in circuit_lines(flat):
        if line.startswith("DETECTOR"):
            detector += 1
            if detector - 1 not in wanted:
                continue
        lines.append(line)
    return "\n".join(lines)


def inseparable_parts(effects: Sequence[tuple[int, ...]], size: int) -> NDArray[np.int64]:
    """Label rows so that each fault lies within one label, or is a disjoint sum of such faults.

    In a CSS model a Y fault is the sum of an X fault and a Z fault, so no label spans both bases.
    One basis may have several labels.

    Args:
        effects: For each fault, the rows that it flips, in rising order.
        size: The number of rows.

    Returns:
        A label for each row.

    Example:
        >>> inseparable_parts([(0, 1), (2,), (0, 1, 2)], 3).tolist()
        [0, 0, 2]
    """
    known, labels = set(effects), list(range(size))
    members = [[row] for row in labels]
    for effect in sorted(known, key=lambda rows: (len(rows), rows)):
        parts: dict[int, list[int]] = {}
        for row in effect:
            parts.setdefault(labels[row], []).append(row)
        if len(parts) > 1 and not _splits(list(parts.values()), known):
            largest = max(parts, key=lambda label: len(members[label]))
            for label in parts.keys() - {largest}:
                for row in members[label]:
                    labels[row] = largest
                members[largest] += members[label]
    return np.array(labels, np.int64)


def _splits(parts: list[list[int]], known: set[tuple[int, ...]]) -> bool:
    """Whether these parts of an effect can be shared out between two known effects."""
    if len(parts) > _WIDEST_SPLIT:
        return False
    rows = {row for part in parts for row in part}
    for number in range(1, len(parts) // 2 + 1):
        for chosen in combinations(parts, number):
            half = {row for part in chosen for row in part}
            if tuple(sorted(half)) in known and tuple(sorted(rows - half)) in known:
                return True
    return False


def _model_basis(whole: DetectorCode) -> list[int]:
    """A model has no gates, so it is taken only if its faults leave just one way to split it."""
    from scipy.sparse import vstack

    both = vstack([whole.checks, whole.logicals]).tocsc()
    both.sort_indices()
    rows = both.indices.tolist()
    effects = [tuple(rows[start:end]) for start, end in pairwise(both.indptr.tolist())]
    labels = inseparable_parts(effects, both.shape[0])
    ours, theirs = labels[: whole.num_checks], labels[whole.num_checks :]
    inside = np.isin(ours, theirs)
    flipped = np.diff(whole.checks.indptr) > 0
    if len(set(ours[flipped & ~inside].tolist())) != 1 or not inside.any():
        raise InputError(
            f"the faults of {whole.name} do not split its detectors into two bases in just one "
            f"way. Give the circuit, whose gates show the basis, or leave out "
            f"{spelled('sector', True)}."
        )
    kept: list[int] = np.flatnonzero(inside).tolist()
    return kept


def _model_text(model: stim.DetectorErrorModel, kept: Sequence[int]) -> str:
    """The model without the other detectors. What is left of its decomposition stays."""
    names = {f"D{old}": f"D{new}" for new, old in enumerate(kept)}
    lines = []
    for line in str(model.without_tags().flattened()).split("\n"):
        cut = line.index(")") + 1 if ")" in line else line.index(" ")
        pieces = [
            " ".join(
                names.get(word, word) for word in piece.split() if word in names or "L" in word
            )
            for piece in line[cut:].split("^")
        ]
        if any(pieces):
            lines.append(f"{line[:cut]} {' ^ '.join(filter(None, pieces))}")
    return "\n".join([*lines, f"logical_observable L{model.num_observables - 1}"])
