"""Decoders that are written only as a model, and the checks on what a model returns."""

import hashlib
from collections.abc import Sequence
from typing import Any

from ...codes import Code, InputError, Vector, vector
from ...logic import Bit, Circuit, Int, evaluator
from ..base import Decoder, Decoding, Reference, Wire


def input_wires(circuit: Circuit, modulus: int, size: int) -> list[Any]:
    """A fresh vector over Z_q."""
    return [circuit.bit() if modulus == 2 else circuit.integer(0, modulus - 1) for _ in range(size)]


def checked_model(
    code: Code, decoder: Decoder, circuit: Circuit, syndrome: Sequence[Any]
) -> list[Any]:
    """The model's correction: a `Bit` per fault on a binary code, else an `Int` in [0, q)."""
    try:
        correction: list[Wire] = list(decoder.model(code, circuit, list(syndrome)))
    except Exception as error:
        if not decoder.foreign or isinstance(error, InputError):
            raise
        raise InputError(
            f"the model of {decoder.spec} raised {type(error).__name__}: {error}"
        ) from error
    if len(correction) != code.num_faults:
        raise InputError(
            f"the model of {decoder.spec} returned {len(correction)} values, but {code.name} has "
            f"{code.num_faults} faults. Return one for each."
        )
    wanted = Bit if code.modulus == 2 else Int
    for wire in correction:
        if not isinstance(wire, wanted) or wire.circuit is not circuit:
            raise InputError(
                f"the model of {decoder.spec} must return {wanted.__name__} values of the circuit "
                f"it was given, but returned a {type(wire).__name__}. For a constant use "
                "circuit.false, circuit.true or circuit.constant(n)."
            )
    return [wire if isinstance(wire, Bit) else wire % code.modulus for wire in correction]


class ModelDecoder(Decoder):
    """Subclass this and write `model`. Every engine and certificate then works on the decoder.

    Its reference is the plain evaluation of the circuit.

    Example:
        >>> from qradius import radius
        >>> class Between(ModelDecoder):
        ...     def model(self, code, circuit, lit):
        ...         return [a & b for a, b in zip(lit, [*lit[1:], lit[0]])]
        >>> radius("ring:7", Between(), engine="sat").lower
        1
    """

    foreign = True

    def reference(self, code: Code) -> Reference:
        circuit = Circuit()
        wires = input_wires(circuit, code.modulus, code.num_checks)
        evaluate = evaluator(circuit, checked_model(code, self, circuit, wires))

        def decode(syndrome: Vector) -> Decoding:
            values = evaluate([syndrome.get(check, 0) for check in range(code.num_checks)])
            return Decoding(vector(enumerate(values), code.modulus))

        return decode

    def assumptions(self) -> tuple[str, ...]:
        return ("The decoder builds the same model each time. It was probed for that, not proved.",)

    def probe(self, code: Code) -> str | None:
        if self._circuit_digest(code) == self._circuit_digest(code):
            return None
        return (
            f"{self.spec} built two different models for {code.name}: it keeps state or draws "
            "random numbers"
        )

    def identity(self, code: Code) -> dict[str, Any]:
        """The circuit is the decoder, so its hash covers everything that `model` drew on."""
        return {"name": "model", "circuit": self._circuit_digest(code)}

    def _circuit_digest(self, code: Code) -> str:
        circuit = Circuit()
        wires = input_wires(circuit, code.modulus, code.num_checks)
        outputs = checked_model(code, self, circuit, wires)
        ends = [out.literal if isinstance(out, Bit) else out.node for out in outputs]
        content = repr(([tuple(map(int, node)) for node in circuit.nodes], ends))
        return hashlib.sha256(content.encode()).hexdigest()
