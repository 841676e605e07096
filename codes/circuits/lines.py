"""Matching the error lines of a model with the faults, of which there may be fewer."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from typing import TYPE_CHECKING, NamedTuple

from .effects import Effect, flipped_targets, xor_probability
from .parsing import ModelLine, model_lines

if TYPE_CHECKING:
    import stim


class _Error(NamedTuple):
    """An error line. `targets` is its text after the probability, with any `^` signs."""

    probability: float
    tag: str
    targets: str


def _faults_of(
    lines: Sequence[ModelLine], effects: Sequence[Effect], detectors: int
) -> Iterator[tuple[int, _Error]]:
    """Each error line that can happen and has an effect, with the number of its fault."""
    faults = {effect: fault for fault, effect in enumerate(effects)}
    for name, tag, arguments, targets in lines:
        if name == "error" and (probability := float(arguments[1:-1])):
            words = flipped_targets(targets.split())
            rows = sorted(int(word[1:]) + (detectors if word[0] == "L" else 0) for word in words)
            if rows:
                yield faults[tuple(rows)], _Error(probability, tag, targets)


def _merged(errors: Sequence[_Error]) -> str:
    """One line for errors with the same effect. It has the tag and the `^` of the likeliest."""
    likeliest = max(errors, key=lambda error: error.probability)
    probability = reduce(xor_probability, (error.probability for error in errors))
    return f"error{likeliest.tag}({probability!r}){likeliest.targets}"


def in_fault_order(
    model: stim.DetectorErrorModel, effects: Sequence[Effect], *, keep_decompositions: bool
) -> stim.DetectorErrorModel:
    """An equivalent model without loops, whose error line i has the effect of fault i.

    Args:
        model: A model with these effects, in any order and with any repeats.
        effects: The effect of each fault.
        keep_decompositions: Whether a fault that is decomposed in several ways has a line for each.
            Only the first is in the fault's place, and the others come after the last fault.

    Example:
        >>> import stim
        >>> model = stim.DetectorErrorModel("error(0.5) D1 \\n error(0.25) D0 \\n error(0.25) D0")
        >>> print(in_fault_order(model, [(0,), (1,)], keep_decompositions=False))
        error(0.375) D0
        error(0.5) D1
    """
    import stim

    lines = model_lines(model.flattened())
    errors = list(_faults_of(lines, effects, model.num_detectors))
    in_order = [fault for fault, _ in errors] == list(range(model.num_errors))
    if in_order and "{" not in str(model.without_tags()):
        return model
    decompositions: list[dict[str, list[_Error]]] = [{} for _ in effects]
    for fault, error in errors:
        decompositions[fault].setdefault(error.targets if keep_decompositions else "", []).append(
            error
        )
    merged = [list(map(_merged, each.values())) for each in decompositions]
    text = [first for first, *_ in merged] + [line for _, *others in merged for line in others]
    text += ["".join(line) for line in lines if line.name != "error"]
    result = stim.DetectorErrorModel("\n".join(text))
    # A detector or observable that only a dropped line named must still exist.
    if result.num_detectors < model.num_detectors:
        result += stim.DetectorErrorModel(f"detector D{model.num_detectors - 1}")
    if result.num_observables < model.num_observables:
        result += stim.DetectorErrorModel(f"logical_observable L{model.num_observables - 1}")
    return result


def tagged_lines(model: stim.DetectorErrorModel, effects: Sequence[Effect]) -> dict[int, list[str]]:
    """For each fault that has tagged lines, their distinct heads, such as `error[leakage]`."""
    heads: dict[int, list[str]] = {}
    for fault, error in _faults_of(model_lines(model.flattened()), effects, model.num_detectors):
        if error.tag and f"error{error.tag}" not in heads.get(fault, ()):
            heads.setdefault(fault, []).append(f"error{error.tag}")
    return heads
