"""Questions about a circuit's noise, answered from stim's model of a copy with other noise."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from .effects import Effect, distinct_effects

if TYPE_CHECKING:
    import stim

HERALDED = ("HERALDED_ERASE", "HERALDED_PAULI_CHANNEL_1")

_NOISY_LINE = re.compile(r"(\w+)(?:\[[^\]]*\])?\(([^)]*)\)(.*)")
_ANY_RATE = 0.001
"""For a model of which only the effects are wanted."""
_TINY_RATE = 1e-9
"""Its square is negligible beside it, and stim's rounding errors of about 1e-16 are too."""

EQUAL_OUTCOMES = {"DEPOLARIZE1": 3, "DEPOLARIZE2": 15, "HERALDED_ERASE": 4}
"""Channels whose one probability is shared by this many outcomes."""


class NoisyLine(NamedTuple):
    """A noise channel, or a measurement with a chance of a wrong result, as one line of text."""

    name: str
    probabilities: list[float]
    targets: str

    @property
    def has_result(self) -> bool:
        return bool(_gate(self.name).produces_measurements)

    @property
    def qubits(self) -> list[str]:
        return re.findall("[0-9]+", self.targets)

    def flipped_results(self, p: float) -> list[str]:
        """The instruction with no noise but a flip of each result. A herald's result is 0."""
        if self.name in HERALDED:
            return [f"MPAD({p})" + " 0" * len(self.qubits)]
        return [f"{self.name}({p}){self.targets}"] if self.has_result else []


@cache
def _gate(name: str) -> stim.GateData:
    import stim

    return stim.gate_data(name)


def effects_under(text: str, replace: Callable[[NoisyLine], Iterable[str]]) -> dict[Effect, float]:
    """The faults of a circuit once each of its noisy lines has been replaced by other lines.

    Args:
        text: A circuit, as `DetectorCode.text` holds it.
        replace: Gives the new lines. They must have as many results as the old one.
    """
    import stim

    lines: list[str] = []
    for line in text.split("\n"):
        match = _NOISY_LINE.fullmatch(line)
        if match and _gate(match[1]).is_noisy_gate:
            probabilities = [float(number) for number in match[2].split(",")]
            noise = NoisyLine(match[1], probabilities, match[3])
            possible = any(probabilities) and match[1] not in ("I_ERROR", "II_ERROR")
            lines += replace(noise) if possible else noise.flipped_results(0)
        else:
            lines.append(line)
    return distinct_effects(
        stim.Circuit("\n".join(lines)).detector_error_model(approximate_disjoint_errors=True)
    )


def measurement_faults(text: str) -> list[Effect]:
    """What a flip of each noisy result, or of each herald, does on its own."""
    return list(effects_under(text, lambda noise: noise.flipped_results(_ANY_RATE)))


def elementary_faults(text: str) -> list[Effect]:
    """The flip of each noisy result, and X, Y and Z on each qubit wherever it suffers any noise.

    Each fault of the circuit is a sum of these.
    """

    def replace(noise: NoisyLine) -> list[str]:
        lines = noise.flipped_results(_ANY_RATE)
        if noise.name in HERALDED or not noise.has_result:
            lines.append(f"DEPOLARIZE1({_ANY_RATE}) {' '.join(noise.qubits)}")
        return lines

    return list(effects_under(text, replace))


def count_outcomes(text: str) -> int:
    """How many outcomes of the circuit's noise flip a detector or an observable.

    Every outcome is given the same tiny probability, so the prior of a fault is that times the
    number of its outcomes. To have stim list them takes far more time and memory.
    """

    def replace(noise: NoisyLine) -> list[str]:
        rate = _TINY_RATE * EQUAL_OUTCOMES.get(noise.name, 1)
        rates = ", ".join(repr(rate if p else 0) for p in noise.probabilities)
        name = "E" if noise.name == "ELSE_CORRELATED_ERROR" else noise.name
        return [f"{name}({rates}){noise.targets}"]

    return sum(round(prior / _TINY_RATE) for prior in effects_under(text, replace).values())
