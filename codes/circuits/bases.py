"""Finding which detectors are in the basis of the observables. `sector.py` verifies the answer.

Detectors and observables are the rows of one matrix, with the observables last, and a set of
detectors is a mask. Each method joins rows that must share a basis, and takes the connected
components that hold an observable.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, pairwise
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ...runtime.errors import InputError
from ...runtime.spelling import option_name
from .detectors import DetectorCode
from .effects import Effect, decomposed_effects
from .noise import measurement_faults

if TYPE_CHECKING:
    import stim

Mask = NDArray[np.bool_]
Integers = NDArray[np.int64]

_PAULIS = "XYZ"
_QUBIT = re.compile(r"(?<=[ *!XYZ])[0-9]+")
"""A qubit among an instruction's targets. The numbers in rec[-1] and sweep[0] do not match."""
_MAX_PARTS = 16
"""A fault with more parts is not tried as a sum of two, since that takes 2^(parts - 1) look-ups."""


def no_sector(name: str, cause: str) -> InputError:
    """The error that refuses `--sector`."""
    return InputError(f"{name} has no sector: {cause}. Leave out {option_name('sector', True)}.")


def _components(size: int, groups: Iterable[Sequence[int]], *edges: Integers) -> Integers:
    """Label `size` rows so that those of a group, and both ends of an edge, share a label.

    Each array of `edges` has a row of tails above a row of heads.
    """
    from scipy.sparse import coo_matrix
    from scipy.sparse.csgraph import connected_components

    pairs = np.array([pair for group in groups for pair in pairwise(group)], np.int64)
    tails, heads = np.hstack([pairs.reshape(-1, 2).T, *edges])
    graph = coo_matrix((np.ones(len(tails), bool), (tails, heads)), (size, size))
    return np.asarray(connected_components(graph, directed=False)[1], np.int64)


def _with_observables(labels: Integers, code: DetectorCode) -> Mask:
    """The rows that share a label with an observable."""
    return np.isin(labels, labels[code.num_checks :])


def _with_enough_ticks(circuit: stim.Circuit) -> stim.Circuit:
    """The circuit unrolled, with a TICK before each qubit's first operation and between any two.

    Stim reports detecting regions at TICKs only, and would miss a detector that lives between two.
    """
    import stim

    lines, touched = ["TICK"], set[str]()
    for line in str(circuit.flattened().without_tags()).split("\n"):
        gate = stim.gate_data(re.split("[ (]", line, maxsplit=1)[0])
        operates = gate.is_unitary or gate.is_reset or gate.produces_measurements
        if gate.name == "TICK":
            touched.clear()
        elif operates or gate.name == "OBSERVABLE_INCLUDE":  # which may name Paulis
            qubits = _QUBIT.findall(line.rpartition(")")[2])
            if not touched.isdisjoint(qubits):
                lines.append("TICK")
                touched.clear()
            touched.update(qubits)
        lines.append(line)
    return stim.Circuit("\n".join(lines))


class _Regions:
    """The detecting regions of a circuit, as a sorted list of which row is sensitive to what.

    In a CSS circuit, two regions that meet on a qubit at a tick are of one basis if they have the
    same Pauli there, and of different bases if they do not.

    Attributes:
        overlaps: Pairs of rows that have the same Pauli at some place, as tails above heads.
    """

    def __init__(self, circuit: stim.Circuit):
        detectors, self._qubits = circuit.num_detectors, circuit.num_qubits
        rows: list[int] = []
        keys: list[int] = []  # the digits of a key are the tick, the qubit and the Pauli
        for target, region in circuit.detecting_regions().items():
            for tick, paulis in region.items():
                for kind, letter in enumerate(_PAULIS):
                    start = tick * self._qubits * len(_PAULIS) + kind
                    keys += [start + q * len(_PAULIS) for q in paulis.pauli_indices(letter)]
            row = target.val + (detectors if target.is_logical_observable_id() else 0)
            rows += [row] * (len(keys) - len(rows))
        order = np.argsort(keys, kind="stable")
        self._rows, self._keys = np.array(rows, np.int64)[order], np.array(keys, np.int64)[order]
        self.overlaps = np.array([self._rows[:-1], self._rows[1:]])[:, np.diff(self._keys) == 0]

    def conflicts(self, among: Mask) -> tuple[Integers, Integers]:
        """Pairs of these rows with different Paulis at some place, and the qubit of each pair."""
        chosen = among[self._rows]
        rows, keys = self._rows[chosen], self._keys[chosen]
        places = keys // len(_PAULIS)
        differ = (np.diff(places) == 0) & (np.diff(keys) != 0)
        return np.array([rows[:-1], rows[1:]])[:, differ], places[1:][differ] % self._qubits


def circuit_basis(code: DetectorCode, circuit: stim.Circuit) -> Mask:
    """The detectors of the observables' basis, with the heralds and flags that fire with them.

    Raises:
        InputError: The circuit is not CSS, up to single-qubit rotations.
    """
    size = code.num_checks + code.num_logicals
    regions = _Regions(_with_enough_ticks(circuit))
    labels = _components(size, measurement_faults(code.text), regions.overlaps)
    inside = _with_observables(labels, code)
    if len(qubits := regions.conflicts(inside)[1]):
        raise no_sector(
            code.name,
            f"its observables, and the detectors that overlap them, act on qubit {qubits[0]} in "
            "two bases at once, so it is not a CSS memory in one basis",
        )
    # Heralds and flags meet no region of another basis, and so belong to neither.
    neutral = ~inside & ~np.isin(labels, labels[regions.conflicts(np.ones(size, bool))[0]])
    if neutral.any():
        eligible = (inside | neutral).tolist()
        together = ([row for row in effect if eligible[row]] for effect in code.effects())
        inside |= _with_observables(_components(size, together, regions.overlaps), code)
    return inside[: code.num_checks]


def basis_at_ticks(code: DetectorCode, circuit: stim.Circuit) -> Mask:
    """The detectors that release 8df7d32 kept, for its certificates. It may lack some."""
    regions = _Regions(circuit if circuit.num_ticks else _with_enough_ticks(circuit))
    labels = _components(code.num_checks + code.num_logicals, (), regions.overlaps)
    return _with_observables(labels, code)[: code.num_checks]


def model_bases(code: DetectorCode) -> Iterator[Mask]:
    """Candidates for the detectors of the observables' basis in a model, which has no gates.

    They come in order of trust: from the faults alone, if those split the detectors in only one
    way; from the decomposition, each of whose edges lies within a basis; from the coordinates, of
    which the first two give a detector's place; and from the faults, split as finely as they can.
    """
    detectors, size = code.num_checks, code.num_checks + code.num_logicals
    if (unique := basis_from_faults(code)) is not None:
        yield unique

    parts = decomposed_effects(code.stim_model())
    edges = [part for part in parts if sum(row < detectors for row in part) <= 2]
    if "^" in code.text or len(edges) == len(parts):  # or else an edge may well be a Y error
        yield _with_observables(_components(size, edges), code)[:detectors]

    places: dict[tuple[float, ...], list[int]] = {}
    for detector, point in code.coordinates.items():
        places.setdefault(point[:2], []).append(detector)
    for joined in [_components(size, places.values()), None] if places else [None]:
        yield _with_observables(inseparable_parts(code.effects(), size, joined), code)[:detectors]


def basis_from_faults(code: DetectorCode) -> Mask | None:
    """The detectors that are inseparable from the observables, if the rest are inseparable too."""
    labels = inseparable_parts(code.effects(), code.num_checks + code.num_logicals)
    inside = _with_observables(labels, code)[: code.num_checks]
    can_fire = np.diff(code.checks.indptr) > 0
    others = np.unique(labels[: code.num_checks][can_fire & ~inside])
    return inside if len(others) == 1 and inside.any() else None


def inseparable_parts(
    effects: Sequence[Effect], size: int, joined: Integers | None = None
) -> Integers:
    """Label rows so that each fault lies within one label, or is a disjoint sum of such faults.

    In a CSS model a Y fault is the sum of an X fault and a Z fault, so no label spans both bases.
    One basis may have several labels.

    Args:
        effects: For each fault, the rows that it flips, in rising order.
        size: The number of rows.
        joined: Labels below `size` to start from. By default each row has its own.

    Returns:
        A label for each row.

    Example:
        >>> inseparable_parts([(0, 1), (2,), (0, 1, 2)], 3).tolist()
        [0, 0, 2]
    """
    known = set(effects)
    labels: list[int] = list(range(size)) if joined is None else joined.tolist()
    members: list[list[int]] = [[] for _ in range(size)]
    for row, label in enumerate(labels):
        members[label].append(row)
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


def _splits(parts: list[list[int]], known: set[Effect]) -> bool:
    """Whether these parts of an effect can be shared out between two known effects."""
    if len(parts) > _MAX_PARTS:
        return False
    rows = {row for part in parts for row in part}
    for number in range(1, len(parts) // 2 + 1):
        for chosen in combinations(parts, number):
            half = {row for part in chosen for row in part}
            if tuple(sorted(half)) in known and tuple(sorted(rows - half)) in known:
                return True
    return False
