"""Removing gauge detectors: those whose value is random even without noise.

Stim writes each random choice as an error of probability 1/2. As a fault it would cost a unit of
weight, although it happens half the time, and a radius would say nothing about the real faults. So
the detectors are replaced by the products of them that no such choice flips, which hold all that a
decoder could learn. For matching, this joins the two ends of each edge of weight 0.
"""

from __future__ import annotations

import re
from typing import Any

from ...runtime.errors import InputError
from ...runtime.spelling import option_name
from .effects import flipped_targets
from .parsing import ModelLine, circuit_lines, model_lines, parse, stim_reason

_RANDOM_ERROR = "error(0.5)"
_MARK = "gauge detectors removed"
"""A tag on a line that does nothing. It lets a stored text say what was done to it."""
_MARKED = re.compile(rf"\[{_MARK}: ([0-9]{{1,9}})\]")
_RANDOM_LINE = re.compile(r"^\s*error(\[.*\])?\(0\.5\) D", re.MULTILINE)


def gauge_notes(text: str) -> tuple[str, ...]:
    """What a reader must know about a circuit or model that has or had gauge detectors."""
    if marked := _MARKED.search(text):
        return (
            f"Gauge detectors are random without noise, so {int(marked[1]):,} were removed, and "
            "those that vary with them were replaced by products that do not. The decoder reads "
            "the rest, numbered afresh.",
        )
    if _RANDOM_LINE.search(text):
        return (
            "The model has errors of probability 0.5, which is how stim writes gauge detectors. "
            f"Each counts as a fault here; {option_name('gauge', True)} makes them free.",
        )
    return ()


def gauge_remedy(error: Exception) -> str:
    """What to add to stim's complaint, if that is about gauge detectors."""
    if "non-deterministic detectors" not in str(error) or "deterministic observ" in str(error):
        return ""
    return f" If those detectors are meant to be random, give {option_name('gauge', True)}."


def _pivots(lines: list[ModelLine], name: str) -> dict[str, set[str]]:
    """Row-reduce the random flips. Each pivot is a detector to remove, and is mapped to the rest of
    its row: the later detectors and the observables that flip with it."""
    pivots: dict[str, set[str]] = {}
    for line in lines:
        if line.head != _RANDOM_ERROR:
            continue
        if not (flips := _substituted(flipped_targets(line.targets.split()), pivots)):
            continue
        detectors = [word for word in flips if word.startswith("D")]
        if not detectors:
            raise InputError(
                f"in {name}, errors of probability 0.5 flip {min(flips)} unseen, so it is random "
                "whatever the decoder does. Choose an observable that commutes with the gauge."
            )
        pivot = min(detectors, key=lambda word: int(word[1:]))
        for partners in pivots.values():
            if pivot in partners:
                partners ^= flips
        pivots[pivot] = flips - {pivot}
    return pivots


def _substituted(flips: set[str], pivots: dict[str, set[str]]) -> set[str]:
    """The same effect up to gauge, with no removed detector in it."""
    for pivot in flips & pivots.keys():
        flips = flips ^ {pivot} ^ pivots[pivot]
    return flips


def _model_without(model: Any, name: str) -> tuple[list[str], int]:
    lines = model_lines(model.without_tags().flattened())
    pivots = _pivots(lines, name)
    kept = [word for n in range(model.num_detectors) if (word := f"D{n}") not in pivots]
    names = {word: f"D{number}" for number, word in enumerate(kept)}
    rewritten = []
    for line in lines:
        pieces = [flipped_targets(piece.split()) for piece in line.targets.split("^")]
        if line.name == "error":
            pieces = [_substituted(piece, pivots) for piece in pieces]
        texts = [" ".join(names.get(w, w) for w in sorted(p - pivots.keys())) for p in pieces]
        if any(texts):
            rewritten.append(f"{line.head} {' ^ '.join(filter(None, texts))}")
    if model.num_observables:
        rewritten.append(f"logical_observable L{model.num_observables - 1}")
    return rewritten, len(pivots)


def _circuit_without(circuit: Any, name: str) -> tuple[list[str], int]:
    try:
        model = circuit.without_noise().detector_error_model(allow_gauge_detectors=True)
    except (ValueError, IndexError) as error:
        raise InputError(
            f"stim finds no error model for {name}, even with gauge detectors: "
            f"{stim_reason(error)} Run `stim analyze_errors` on the circuit for the details."
        ) from None
    pivots = _pivots(model_lines(model.without_tags().flattened()), name)
    flat, lines = circuit.flattened(), []
    absorbed: dict[str, set[int]] = {}
    measured = detectors = 0
    for item, line in zip(flat, circuit_lines(flat), strict=True):
        measured += item.num_measurements
        if item.name != "DETECTOR":
            lines.append(line)
            continue
        word, detectors = f"D{detectors}", detectors + 1
        records = absorbed.pop(word, set())
        for target in item.targets_copy():
            records ^= {measured + target.value}
        if word in pivots:
            for partner in pivots[word]:
                absorbed[partner] = absorbed.get(partner, set()) ^ records
        else:
            targets = " ".join(f"rec[{record - measured}]" for record in sorted(records))
            lines.append(f"{line.partition(' rec[')[0]} {targets}")
    return lines, len(pivots)


def without_gauge(text: str, name: str, *, is_circuit: bool) -> str:
    """A circuit or model whose detectors are the products of these that are not random.

    Args:
        text: A stim circuit, or a model in which errors of probability 0.5 stand for the gauge.
        name: What messages call it.
        is_circuit: Which of the two it is.

    Returns:
        The new text, unrolled. It is `text` itself if there is no gauge detector.

    Raises:
        InputError: The text is not valid, or an observable is random.

    Example:
        >>> model = "error(0.5) D0 D1" + chr(10) + "error(0.125) D0 L0"
        >>> without_gauge(model, "mine", is_circuit=False).splitlines()[0]
        'error(0.125) D0 L0'
    """
    source = parse(text, name, circuit=is_circuit)
    lines, removed = (_circuit_without if is_circuit else _model_without)(source, name)
    tag = f"[{_MARK}: {removed}]"
    mark = f"SHIFT_COORDS{tag}" if is_circuit else f"shift_detectors{tag} 0"
    return "\n".join([*lines, mark]) if removed else text
