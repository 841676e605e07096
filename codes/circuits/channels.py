"""Notes on channels with disjoint outcomes, which independent faults only approximate.

Stim's model has one fault for each outcome. That is harmless where any two outcomes add up to a
third, as X and Z add up to Y: a lightest error then takes at most one from each channel. Elsewhere
the model has errors that the circuit cannot produce, and results must say so.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import reduce
from itertools import combinations
from operator import xor
from typing import TYPE_CHECKING, Any

from .noise import HERALDED

if TYPE_CHECKING:
    import stim

_PAULI_CHANNELS = ("PAULI_CHANNEL_1", "PAULI_CHANNEL_2")
_CORRELATED, _ELSE = "E", "ELSE_CORRELATED_ERROR"
_PAULI_BITS = {"X": 1, "Y": 2, "Z": 3}
"""Stim's order of the Paulis. The product of two is the exclusive or of their numbers."""


def channel_notes(circuit: stim.Circuit, text: str) -> tuple[str, ...]:
    """What a reader of any result must know about the exclusive channels of a circuit.

    Args:
        circuit: The circuit.
        text: The same as text, which shows quickly that most circuits have no such channel.

    Returns:
        A note for each kind of channel that is not one fault, with the remedy.

    Example:
        >>> import stim
        >>> text = "PAULI_CHANNEL_1(0.1, 0, 0.1) 0"
        >>> channel_notes(stim.Circuit(text), text)[0][:47]
        'PAULI_CHANNEL_1 is not one fault: its outcomes '
    """
    if not any(name in text for name in (*HERALDED, *_PAULI_CHANNELS, _ELSE)):
        return ()
    items = list(_instructions(circuit))
    notes = []
    if heralded := sorted({item.name for item in items if _is_noisy_herald(item)}):
        notes.append(_herald_note(" or ".join(heralded), _reads_a_herald(circuit)))
    channels = set(_exclusive_channels(items))
    not_closed = {name for name, outcomes, _ in channels if not _closed_under_products(outcomes)}
    if not_closed:
        notes.append(
            f"{' or '.join(sorted(not_closed))} is not one fault: its outcomes exclude each other, "
            "but each is an independent fault here. A witness with two outcomes of one channel "
            "cannot occur, so the circuit's own radius and distance may be higher, and "
            "probabilities are approximate. Check a witness's causes, or write the channel as "
            "independent errors with E."
        )
    if inexact := {name for name, _, exact in channels if not exact} - not_closed:
        notes.append(
            f"{' or '.join(sorted(inexact))} is not one fault: its outcomes exclude each other, "
            "but each is an independent fault here. The radius and the distance are unaffected, "
            "but probabilities are right only to first order. For an exact rate, write the "
            "channel as independent errors with E."
        )
    return tuple(notes)


def _herald_note(names: str, read: bool) -> str:
    if not read:
        return (
            f"No detector reads the heralds of {names}, so the decoder is not told of them, and "
            "probabilities are right only to first order. To tell it, add a DETECTOR on each."
        )
    return (
        f"{names} is not one fault: each outcome is a fault of its own here. A witness may hold "
        "two outcomes of one erasure, which cannot occur together, and an erasure counts twice "
        "in the distance, so as few as half that many can defeat every decoder. A proved radius "
        "still holds, but probabilities are approximate. To count each erasure once, delete the "
        "heralds' detectors and ask for the distance."
    )


def _instructions(block: Any) -> Iterator[Any]:
    """Each instruction once, however often it is repeated."""
    for item in block:
        if hasattr(item, "repeat_count"):
            yield from _instructions(item.body_copy())
        else:
            yield item


def _is_noisy_herald(item: Any) -> bool:
    return item.name in HERALDED and any(item.gate_args_copy())


def _reads_a_herald(circuit: stim.Circuit) -> bool:
    heralds: set[int] = set()
    measured = 0
    for item in circuit.flattened():
        if item.name == "DETECTOR":
            if any(measured + target.value in heralds for target in item.targets_copy()):
                return True
        elif _is_noisy_herald(item):
            heralds.update(range(measured, measured + item.num_measurements))
        measured += item.num_measurements
    return False


def _exclusive_channels(items: Iterable[Any]) -> Iterator[tuple[str, frozenset[int], bool]]:
    """Each channel's name, its possible outcomes as bits, and whether its model is exact."""
    chain: list[int] = []
    seen = set()
    for item in (*items, None):
        if item is None or item.name != _ELSE:
            if len(chain) > 1:
                yield _ELSE, frozenset(chain), False
            chain = []
        if item is None:
            return
        chances = tuple(item.gate_args_copy())
        if item.name in (_CORRELATED, _ELSE) and chances[0]:
            paulis = (_PAULI_BITS[t.pauli_type] << 2 * t.value for t in item.targets_copy())
            chain.append(reduce(xor, paulis, 0))
        elif item.name in _PAULI_CHANNELS and chances not in seen:
            seen.add(chances)
            outcomes = frozenset(n for n, chance in enumerate(chances, 1) if chance)
            yield item.name, outcomes, len(outcomes) < 2 or _converts_exactly(item.name, chances)


def _closed_under_products(outcomes: frozenset[int]) -> bool:
    return all(a ^ b in outcomes for a, b in combinations(outcomes - {0}, 2))


def _converts_exactly(name: str, chances: tuple[float, ...]) -> bool:
    """Whether stim finds independent faults that give the same channel."""
    import stim

    alone = stim.Circuit()
    alone.append(name, [0, 1], chances)
    try:
        alone.detector_error_model()
    except ValueError:
        return False
    return True
