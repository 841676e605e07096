"""From a fault's effect back to the places in the circuit that cause it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from .noise import EQUAL_OUTCOMES, HERALDED

if TYPE_CHECKING:
    import stim

_PAULIS = "IXYZ"
_FLIPS = ("X_ERROR", "Y_ERROR", "Z_ERROR")

Address = tuple[tuple[int, int], ...]
"""For each enclosing block, from the outside in, an instruction's offset in it and the number of
the iteration."""


@dataclass(frozen=True)
class Operation:
    """A gate, reset, measurement or noise channel on one group of qubits."""

    name: str
    qubits: tuple[int, ...]
    tag: str = ""

    @property
    def tagged_name(self) -> str:
        """The name as a circuit has it, such as `X_ERROR[crosstalk]`, on one line."""
        return f"{self.name}[{' '.join(self.tag.split())}]" if self.tag else self.name

    def __str__(self) -> str:
        return " ".join([self.tagged_name, *map(str, self.qubits)])


@dataclass(frozen=True)
class Cause:
    """One outcome of one noisy instruction.

    Attributes:
        noise: The instruction, with the qubits that it acts on here.
        paulis: What happens to the qubits, as in `("X2", "Z3")`.
        measurement: The number of the result that is flipped, if one is.
        probability: The chance of this outcome.
        tick: The number of ticks before it.
        after: The operation on those qubits that the noise follows, if they are not idle.
        before: The operation on them that it precedes, if any.
        address: Where the instruction is.
        target: The place, among the instruction's targets, of the first one that it acts on.
    """

    noise: Operation
    paulis: tuple[str, ...]
    measurement: int | None
    probability: float
    tick: int
    after: Operation | None
    before: Operation | None
    address: Address
    target: int

    def __str__(self) -> str:
        flips = "*".join(self.paulis)
        if self.noise.name in HERALDED:
            flips = f"{flips} and its herald" if flips else "a herald alone"
        elif self.measurement is not None:
            flips += f"{' and ' if flips else ''}a flip of measurement {self.measurement}"
        word, gate = self._gate()
        beside = f" {word} {gate}" if gate and self.paulis else ""
        return f"{flips or 'a flipped result'} from {self.noise}{beside} at tick {self.tick}"

    def kind(self, *, with_qubits: bool = False) -> str:
        """The channel and the gate that it belongs to, as in `DEPOLARIZE2 after CX`."""
        noise = str(self.noise) if with_qubits else self.noise.tagged_name
        if self.measurement is not None and self.noise.name not in HERALDED:
            return f"the result of {noise}"
        word, gate = self._gate()
        return f"{noise} {word} {gate.tagged_name}" if gate else f"{noise} while idle"

    def _gate(self) -> tuple[str, Operation | None]:
        """The operation that the noise models, with "after" or "before".

        That is the one before it, except that a flip between a gate and a measurement is taken for
        a readout error.
        """
        import stim

        after, before = self.after, self.before
        if after is None:
            return "before", before
        follows_gate = stim.gate_data(after.name).is_unitary
        if follows_gate and self.noise.name in _FLIPS and _measures(before):
            return "before", before
        if after.name in ("I", "II") and not after.tag:  # how some circuits write idling
            return "after", None
        return "after", after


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
    after, before = neighbours.around(address, qubits)
    return Cause(
        noise=Operation(noise.gate, qubits, noise.tag),
        paulis=tuple(f"{target.pauli_type}{target.value}" for target in flipped),
        measurement=None if measured is None else measured.record_index,
        probability=_probability(noise.gate, noise.args, [paulis.get(q, "I") for q in qubits]),
        tick=place.tick_offset,
        after=after,
        before=before,
        address=address,
        target=noise.target_range_start,
    )


def _probability(channel: str, arguments: Sequence[float], paulis: Sequence[str]) -> float:
    """The chance of the outcome that applies these Paulis to the channel's qubits."""
    if "PAULI_CHANNEL" not in channel:
        return arguments[0] / EQUAL_OUTCOMES.get(channel, 1)
    outcome = 0
    for pauli in paulis:
        outcome = len(_PAULIS) * outcome + _PAULIS.index(pauli)
    # Only a heralded channel gives a probability for leaving its qubit alone.
    return arguments[outcome if channel.startswith("HERALDED") else outcome - 1]


def _measures(operation: Operation | None) -> bool:
    import stim

    return operation is not None and stim.gate_data(operation.name).produces_measurements


_Layer = dict[int, tuple[int, Operation]]
"""Each qubit's nearest operation within a tick, with a rank that rises with the distance."""


def _nearest(layer: _Layer, qubits: Iterable[int]) -> Operation | None:
    found = [layer[qubit] for qubit in qubits if qubit in layer]
    return min(found, key=lambda ranked: ranked[0])[1] if found else None


class _Neighbours:
    """The operations next to a noisy instruction, in the order of execution."""

    def __init__(self, circuit: stim.Circuit):
        self._blocks: dict[tuple[int, ...], list[Any]] = {(): list(circuit)}
        self._layers: dict[tuple[Address, int], tuple[_Layer, _Layer]] = {}

    def around(
        self, address: Address, qubits: Sequence[int]
    ) -> tuple[Operation | None, Operation | None]:
        """The operation on these qubits that the noise follows, and the one that it precedes.

        Most circuits put a gate's noise in the gate's tick, where a qubit with no gate is idle.
        Data sets from hardware give the noise a tick of its own, after its gates or before its
        measurements. Noise on exactly the pair of the last tick's gate is always that gate's.
        """
        earlier, last_tick = self._two_layers(address, -1)
        later, next_tick = self._two_layers(address, 1)
        after, before = _nearest(earlier, qubits), _nearest(later, qubits)
        previous, following = _nearest(last_tick, qubits), _nearest(next_tick, qubits)
        if not earlier and not later:
            return previous, following if _measures(following) else None
        if not after and previous and len(qubits) > 1 and set(previous.qubits) == set(qubits):
            return previous, before
        return after, before

    def _two_layers(self, address: Address, direction: int) -> tuple[_Layer, _Layer]:
        """The rest of this tick and the whole next one, backwards if `direction` is -1."""
        if (address, direction) not in self._layers:
            items = self._walk(address, direction)
            self._layers[address, direction] = _layer(items, direction), _layer(items, direction)
        return self._layers[address, direction]

    def _block(self, offsets: tuple[int, ...]) -> list[Any]:
        if offsets not in self._blocks:
            self._blocks[offsets] = list(self._block(offsets[:-1])[offsets[-1]].body_copy())
        return self._blocks[offsets]

    def _walk(self, address: Address, direction: int) -> Iterator[Any]:
        """The instructions from an address on. A loop is walked once, as it only repeats."""
        for depth in reversed(range(len(address))):
            offsets, (offset, iteration) = tuple(at for at, _ in address[:depth]), address[depth]
            yield from self._instructions(offsets, offset + direction, direction)
            if (
                depth
                and 0 <= iteration + direction < self._block(offsets[:-1])[offsets[-1]].repeat_count
            ):
                yield from self._instructions(offsets, None, direction)

    def _instructions(
        self, offsets: tuple[int, ...], start: int | None, direction: int
    ) -> Iterator[Any]:
        """The instructions of a block and its inner blocks, from `start` or else in full."""
        block = self._block(offsets)
        first, stop = (0, len(block)) if direction > 0 else (len(block) - 1, -1)
        for offset in range(first if start is None else start, stop, direction):
            if block[offset].name == "REPEAT":
                yield from self._instructions((*offsets, offset), None, direction)
            else:
                yield block[offset]


def _layer(items: Iterator[Any], direction: int) -> _Layer:
    """Consume instructions up to the next TICK."""
    import stim

    layer: _Layer = {}
    for item in items:
        if item.name == "TICK":
            break
        gate = stim.gate_data(item.name)
        measures = gate.produces_measurements and item.name not in (*HERALDED, "MPAD")
        if gate.is_unitary or gate.is_reset or measures:
            for group in item.target_groups()[::direction]:
                ranked = len(layer), Operation(item.name, _qubits(group), item.tag)
                for qubit in ranked[1].qubits:
                    layer.setdefault(qubit, ranked)
    return layer
