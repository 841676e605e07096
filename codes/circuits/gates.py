"""From a fault's effect back to the places in the circuit that cause it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import stim

_PAULIS = "IXYZ"
_EQUAL_OUTCOMES = {"DEPOLARIZE1": 3, "DEPOLARIZE2": 15, "HERALDED_ERASE": 4}
"""Channels whose one probability is shared by this many outcomes."""


@dataclass(frozen=True)
class Operation:
    """A gate, reset or measurement on one group of qubits."""

    name: str
    qubits: tuple[int, ...]

    def __str__(self) -> str:
        return " ".join([self.name, *map(str, self.qubits)])


@dataclass(frozen=True)
class Cause:
    """One outcome of one noisy instruction.

    Attributes:
        noise: The instruction, with the qubits that it acts on here.
        paulis: What happens to the qubits, as in `("X2", "Z3")`.
        measurement: The number of the result that is flipped, if one is.
        probability: The chance of this outcome.
        tick: The number of ticks before it.
        after: The last operation on those qubits earlier in the same tick, if any.
        before: The next one later in the same tick, if any.
        address: For each enclosing block, from the outside in, the instruction's offset in it and
            the number of the pass.
        target: The place, among the instruction's targets, of the first one that it acts on.
    """

    noise: Operation
    paulis: tuple[str, ...]
    measurement: int | None
    probability: float
    tick: int
    after: Operation | None
    before: Operation | None
    address: tuple[tuple[int, int], ...]
    target: int

    def __str__(self) -> str:
        flips = ["*".join(self.paulis)] if self.paulis else []
        if self.measurement is not None:
            flips.append(f"a flip of measurement {self.measurement}")
        after = f" after {self.after}" if self.after and self.paulis else ""
        return f"{' and '.join(flips)} from {self.noise}{after} at tick {self.tick}"


def find_causes(circuit: stim.Circuit, effects: Sequence[str], *, every: bool) -> list[list[Cause]]:
    """What causes each of some effects. One pass over the circuit serves them all.

    Args:
        circuit: A noisy circuit.
        effects: Each as its detectors in rising order and then its observables: `D0 D3 L0`.
        every: Whether to give all the causes of an effect, or just the simplest.

    Returns:
        A list for each effect. It is empty if stim knows no single cause.

    Example:
        >>> import stim
        >>> circuit = stim.Circuit("R 0 \\n X_ERROR(0.1) 0 \\n M(0.2) 0 \\n DETECTOR rec[-1]")
        >>> for cause in find_causes(circuit, ["D0"], every=True)[0]:
        ...     print(cause.probability, cause)
        0.2 a flip of measurement 0 from M 0 at tick 0
        0.1 X0 from X_ERROR 0 after R 0 at tick 0
    """
    import stim

    if not effects:
        return []
    explained = circuit.explain_detector_error_model_errors(
        dem_filter=stim.DetectorErrorModel("\n".join(f"error(1) {effect}" for effect in effects)),
        reduce_to_one_representative_error=not every,
    )
    neighbours, found = _Neighbours(circuit), {}
    for error in explained:
        effect = " ".join(str(term.dem_target) for term in error.dem_error_terms)
        found[effect] = [_cause(place, neighbours) for place in error.circuit_error_locations]
    return [found.get(effect, []) for effect in effects]


def _qubits(targets: Iterable[Any]) -> tuple[int, ...]:
    return tuple(target.qubit_value for target in targets if target.qubit_value is not None)


def _cause(place: Any, neighbours: _Neighbours) -> Cause:
    noise, measured = place.instruction_targets, place.flipped_measurement
    qubits = _qubits(target.gate_target for target in noise.targets_in_range)
    flipped = [target.gate_target for target in place.flipped_pauli_product]
    paulis = {target.value: target.pauli_type for target in flipped}
    address = tuple((f.instruction_offset, f.iteration_index) for f in place.stack_frames)
    offsets = tuple(offset for offset, _ in address)
    return Cause(
        noise=Operation(noise.gate, qubits),
        paulis=tuple(f"{target.pauli_type}{target.value}" for target in flipped),
        measurement=None if measured is None else measured.record_index,
        probability=_probability(noise.gate, noise.args, [paulis.get(q, "I") for q in qubits]),
        tick=place.tick_offset,
        after=neighbours.nearest(offsets, -1, qubits),
        before=neighbours.nearest(offsets, 1, qubits),
        address=address,
        target=noise.target_range_start,
    )


def _probability(channel: str, arguments: Sequence[float], paulis: Sequence[str]) -> float:
    """The chance of the outcome that applies these Paulis to the channel's qubits."""
    if "PAULI_CHANNEL" not in channel:
        return arguments[0] / _EQUAL_OUTCOMES.get(channel, 1)
    outcome = 0
    for pauli in paulis:
        outcome = len(_PAULIS) * outcome + _PAULIS.index(pauli)
    # Only a heralded channel gives a probability for leaving its qubit alone.
    return arguments[outcome if channel.startswith("HERALDED") else outcome - 1]


class _Neighbours:
    """The operations next to a noisy instruction, in the same tick and block."""

    def __init__(self, circuit: stim.Circuit):
        self._blocks = {(): circuit}
        self._known: dict[tuple[tuple[int, ...], int], dict[int, tuple[int, Operation]]] = {}

    def nearest(
        self, offsets: tuple[int, ...], way: int, qubits: Iterable[int]
    ) -> Operation | None:
        """The nearest on any of these qubits, going back for a `way` of -1 and on for 1."""
        if (offsets, way) not in self._known:
            self._known[offsets, way] = self._by_qubit(self._block(offsets[:-1]), offsets[-1], way)
        known = self._known[offsets, way]
        found = [known[qubit] for qubit in qubits if qubit in known]
        return min(found, key=lambda ranked: ranked[0])[1] if found else None

    def _block(self, offsets: Any) -> stim.Circuit:
        if offsets not in self._blocks:
            self._blocks[offsets] = self._block(offsets[:-1])[offsets[-1]].body_copy()
        return self._blocks[offsets]

    @staticmethod
    def _by_qubit(block: stim.Circuit, start: int, way: int) -> dict[int, tuple[int, Operation]]:
        """Each qubit's nearest operation, with a rank that rises with the distance."""
        import stim

        found: dict[int, tuple[int, Operation]] = {}
        for offset in range(start + way, len(block) if way > 0 else -1, way):
            item = block[offset]
            if item.name in ("TICK", "REPEAT"):
                break
            gate = stim.gate_data(item.name)
            if gate.is_unitary or gate.is_reset or gate.produces_measurements:
                for group in item.target_groups()[::way]:
                    ranked = len(found), Operation(item.name, _qubits(group))
                    for qubit in ranked[1].qubits:
                        found.setdefault(qubit, ranked)
        return found
