"""An error on a circuit as a circuit of its own, which stim replays without qradius."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import TYPE_CHECKING, Any

from ...runtime.errors import InputError
from ..code import Code
from ..notation import ErrorLike, as_error
from .detectors import DetectorCode
from .gates import Address, Cause
from .noise import HERALDED
from .parsing import circuit_lines

if TYPE_CHECKING:
    import stim


def require_circuit(code: Code) -> stim.Circuit:
    """The code's circuit, or the message that says why one is needed."""
    circuit = code.circuit if isinstance(code, DetectorCode) else None
    if circuit is None:
        raise InputError(
            f"only an error on a stim circuit can be written as a circuit, and {code.name} is "
            "none. Give the .stim file that it came from."
        )
    return circuit


def faulty_circuit(code: Code, error: ErrorLike) -> stim.Circuit:
    """The circuit with no noise but the faults of one error, each of which is certain.

    Args:
        code: A stim circuit, as `as_code` gives it.
        error: Such as a witness's `error`. Each fault is put where its label says.

    Returns:
        The circuit with its loops written out. Every shot of it has the error's syndrome and flips
        the error's observables.

    Raises:
        InputError: The code is no circuit or lacks these faults, or stim cannot place them.

    Example:
        >>> from qradius import radius
        >>> from qradius.codes import as_code
        >>> code = as_code("examples/memory.stim")
        >>> error = radius(code, "matching").witness.error
        >>> shot = faulty_circuit(code, error).compile_detector_sampler().sample(1)[0]
        >>> shot.nonzero()[0].tolist() == list(code.syndrome(error))
        True
    """
    import stim

    circuit, faults = require_circuit(code), as_error(code, error)
    assert isinstance(code, DetectorCode)
    placed: dict[Address, list[Cause]] = {}
    for cause in chain.from_iterable(code.causes(list(faults))):
        placed.setdefault(cause.address, []).append(cause)
    result = stim.Circuit()
    for address, item in _unrolled(circuit, ()):
        for instruction in _with_only(item, placed.get(address, [])):
            result.append(instruction)

    shot = result.compile_detector_sampler().sample(1, append_observables=True)[0]
    flipped = [code.num_checks + observable for observable in code.logical_class(faults)]
    if shot.nonzero()[0].tolist() != [*code.syndrome(faults), *flipped]:
        raise InputError(
            f"stim does not trace all these faults back to their gates in {code.name}, as happens "
            "beside a noisy MPAD. Write that as a measurement of a spare qubit."
        )
    return result


def faulty_circuit_text(code: Code, error: ErrorLike) -> list[str]:
    """The lines of a file for `faulty_circuit`. Comments at the top name the faults."""
    labels = code.describe_all(list(as_error(code, error)))
    lines = [*(f"# {label}" for label in labels), *circuit_lines(faulty_circuit(code, error))]
    return [f"{line}\n" for line in lines]


def _unrolled(block: Any, outer: Address, iteration: int = 0) -> Iterator[tuple[Address, Any]]:
    """Each instruction in the order of execution, with its address as a `Cause` has it."""
    for offset, item in enumerate(block):
        address = (*outer, (offset, iteration))
        if hasattr(item, "repeat_count"):
            body = item.body_copy()
            for inner in range(item.repeat_count):
                yield from _unrolled(body, address, inner)
        else:
            yield address, item


def _with_only(item: Any, causes: Sequence[Cause]) -> Iterator[Any]:
    """An instruction without its noise, and then the outcomes that are wanted of it."""
    import stim

    gate = stim.gate_data(item.name)
    if gate.produces_measurements:
        yield from _measured(item, [cause.target for cause in causes])
    elif not gate.is_noisy_gate:
        yield item
    for cause in causes:
        if cause.paulis:
            targets = [stim.target_pauli(int(pauli[1:]), pauli[0]) for pauli in cause.paulis]
            yield stim.CircuitInstruction("E", targets, [1], tag=item.tag)


def _measured(item: Any, flipped: Sequence[int]) -> Iterator[Any]:
    """A measurement in pieces, so that the results at these targets, and no others, are wrong."""
    import stim

    name, targets = item.name, item.targets_copy()
    if name in HERALDED:  # a herald is a result that is always 0, until it is flipped
        name, targets = "MPAD", [stim.GateTarget(0)] * len(targets)
    if not flipped:
        yield stim.CircuitInstruction(name, targets, tag=item.tag)
        return
    start = 0
    for group in item.target_groups():
        size = 2 * len(group) - 1 if name == "MPP" else len(group)  # each `*` is a target too
        chance = [1] if flipped.count(start) % 2 else []
        yield stim.CircuitInstruction(name, targets[start : start + size], chance, tag=item.tag)
        start += size
