"""From a fault's effect back to the place in the circuit that causes it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import stim


def _qubits(targets: Any) -> list[int]:
    return [target.qubit_value for target in targets if target.qubit_value is not None]


def _gate_before(circuit: stim.Circuit, frames: Any, qubits: set[int]) -> str:
    """The last operation on these qubits before the noise, in the same tick and block."""
    import stim

    block = circuit
    for frame in frames[:-1]:
        block = block[frame.instruction_offset].body_copy()
    for offset in reversed(range(frames[-1].instruction_offset)):
        item = block[offset]
        if item.name in ("TICK", "REPEAT"):
            break
        gate = stim.gate_data(item.name)
        if gate.is_unitary or gate.is_reset or gate.produces_measurements:
            for group in reversed(item.target_groups()):
                if qubits.intersection(_qubits(group)):
                    return f" after {item.name} {' '.join(map(str, _qubits(group)))}"
    return ""


def name_gates(circuit: stim.Circuit, effect: str) -> str:
    """One cause of an effect such as `D0 D3 L0`, as in `X2 from DEPOLARIZE2 2 3 after CX 2 3 at
    tick 4`. It is empty if stim knows no single cause."""
    import stim

    explained = circuit.explain_detector_error_model_errors(
        dem_filter=stim.DetectorErrorModel(f"error(1) {effect}"),
        reduce_to_one_representative_error=True,
    )
    if not explained or not explained[0].circuit_error_locations:
        return ""
    place = explained[0].circuit_error_locations[0]
    noise = place.instruction_targets
    qubits = _qubits(target.gate_target for target in noise.targets_in_range)
    paulis = [target.gate_target for target in place.flipped_pauli_product]
    flips = ["*".join(f"{target.pauli_type}{target.value}" for target in paulis)] if paulis else []
    if place.flipped_measurement is not None:
        flips.append(f"a flip of measurement {place.flipped_measurement.record_index}")
    after = _gate_before(circuit, place.stack_frames, set(qubits)) if paulis else ""
    source = " ".join([noise.gate, *map(str, qubits)])
    return f"{' and '.join(flips)} from {source}{after} at tick {place.tick_offset}"
