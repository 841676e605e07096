"""The distinct effects of a detector error model, with their probabilities."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import stim

Effect = tuple[int, ...]
"""Detectors in rising order, and then observables, which are numbered after the last detector."""


class _ErrorLine(NamedTuple):
    """`detectors` count from the start of the block that holds the line."""

    probability: float
    detectors: list[int]
    observables: Effect


class _Loop(NamedTuple):
    """`start` is the detector shift within the outer block, and `stride` that of one iteration."""

    start: int
    stride: int
    iterations: int
    body: list[_ErrorLine | _Loop]


def xor_probability(first: float, second: float) -> float:
    """The chance that exactly one of two independent events happens."""
    return first * (1 - second) + second * (1 - first)


def flipped_targets(words: Iterable[str]) -> set[str]:
    """What the targets of an error line flip: a target that is named twice cancels."""
    flipped: set[str] = set()
    for word in words:
        flipped ^= {word}
    flipped.discard("^")
    return flipped


def distinct_effects(model: stim.DetectorErrorModel) -> dict[Effect, float]:
    """The probability of each effect, in order of first appearance.

    Stim's own print of the model is read, with each loop's body parsed once. That is many times
    quicker than walking its objects.

    Args:
        model: The model. Its `^` signs are ignored.

    Returns:
        The effects that can happen, without the empty one.

    Example:
        >>> import stim
        >>> text = "repeat 2 { \\n error(0.5) D0 ^ D1 L0 \\n shift_detectors 1 \\n }"
        >>> distinct_effects(stim.DetectorErrorModel(text))
        {(0, 1, 3): 0.5, (1, 2, 3): 0.5}
    """
    detectors = model.num_detectors
    numbers = list(range(detectors))  # so that all effects share one object for each number
    effects: dict[Effect, float] = {}

    def add(block: list[_ErrorLine | _Loop], shift: int) -> None:
        for item in block:
            if isinstance(item, _Loop):
                for iteration in range(item.iterations):
                    add(item.body, shift + item.start + iteration * item.stride)
                continue
            p, fired, observables = item
            effect = (*[numbers[shift + detector] for detector in fired], *observables)
            effects[effect] = xor_probability(effects.get(effect, 0.0), p)

    add(_read_block(iter(str(model.without_tags()).split("\n")), detectors)[0], 0)
    return effects


def decomposed_effects(model: stim.DetectorErrorModel) -> dict[Effect, float]:
    """As `distinct_effects`, for the parts between the `^` signs. A line with none is one part.

    A circuit's model names each part about eight times, so those that read alike are merged first.
    """
    import stim

    lines: list[str] = []
    text = str(model.without_tags()).split("\n")
    for is_error, run in groupby(map(str.lstrip, text), lambda line: line.startswith("error")):
        if not is_error:
            lines += run
            continue
        parts: dict[str, float] = {}
        for line in run:
            head, _, targets = line.partition(")")
            p = float(head.removeprefix("error("))
            for part in targets.split(" ^"):
                parts[part] = xor_probability(parts.get(part, 0.0), p)
        lines += [f"error({p!r}){part}" for part, p in parts.items()]
    return distinct_effects(stim.DetectorErrorModel("\n".join(lines)))


def _read_block(lines: Iterator[str], detectors: int) -> tuple[list[_ErrorLine | _Loop], int]:
    """The lines up to the brace that ends this block, and how far they shift the detectors."""
    block: list[_ErrorLine | _Loop] = []
    shift = 0
    for line in map(str.lstrip, lines):
        if line.startswith("error"):
            head, *words = line.split()
            targets = flipped_targets(words)
            if targets and (p := float(head[len("error(") : -1])):
                fired = sorted([shift + int(word[1:]) for word in targets if word[0] == "D"])
                flipped = sorted([detectors + int(word[1:]) for word in targets if word[0] == "L"])
                block.append(_ErrorLine(p, fired, tuple(flipped)))
        elif line.startswith("shift_detectors"):
            shift += int(line.split()[-1])
        elif line.startswith("repeat"):
            iterations = int(line.split()[1])
            body, stride = _read_block(lines, detectors)
            block.append(_Loop(shift, stride, iterations, body))
            shift += iterations * stride
        elif line == "}":
            break
    return block, shift
