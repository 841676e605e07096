"""The moves that turn an error into a nearby one. They decode nothing and keep no state.

An error is one row of `Errors`, sorted by fault and with its padding last. Two faults are
neighbours if they share a check.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ...logic.jit import compiled, inlined
from ..judging.batch import Errors
from .tanner import FaultGraph

_Faults = NDArray[np.int32]
_Values = NDArray[np.int16]
_Floats = NDArray[np.float64]


class MoveKind(IntEnum):
    """The kinds of move. The first two make an error lighter, and the next four swap one fault."""

    DROP = 0
    """Remove a fault."""
    MERGE = 1
    """Replace two faults that lie close together by one near them."""
    STEP = 2
    """Replace a fault by a neighbour."""
    HOP = 3
    """Replace a fault by a neighbour's neighbour."""
    JUMP = 4
    """Replace a fault by one near any fault of the error."""
    ANY = 5
    """Replace a fault by any fault of the code."""
    PAIR = 6
    """Replace two faults that lie close together, each by a neighbour."""
    SHIFT = 7
    """Add one offset to the indices of a group of faults. Codes number their faults regularly, so
    this often translates the group, which is how the parts of a fractal error move."""


_DRAWS = 20
"""A new fault is chosen among this many, enough to meet the rare strong ones among neighbours."""
_LONGEST_JUMP = 4
"""A longer random walk ends so far from the error that it does no better than `MoveKind.ANY`."""
_SHIFT_DOUBLINGS = 6
"""An offset is doubled up to this often, to move a group by a whole cell of a renormalisation."""
_FURTHER_PARTNER = 0.3
"""The chance of passing over the nearest fault, since positions give distances only roughly."""


class Proposals(NamedTuple):
    """New errors. Where one fault was swapped, `removed` and `added` name it, and else hold -1."""

    errors: Errors
    removed: NDArray[np.int64]
    added: NDArray[np.int64]


def propose(
    graph: FaultGraph, odds: _Floats, parents: Errors, moves: NDArray[np.int64], rng: Generator
) -> Proposals:
    """Apply one move to each error. No result is heavier than its parent.

    Args:
        graph: The code.
        odds: For each trait, how much its faults are favoured for adding and spared from removal.
        parents: Errors with at least one fault.
        moves: A `MoveKind` for each.
        rng: The source of all randomness.
    """
    errors = Errors(parents.indices.copy(), parents.values.copy())
    swaps = np.full((2, len(parents)), -1, np.int64)
    _apply(graph, odds, errors.indices, errors.values, moves, rng, swaps)
    normalise(errors.indices, errors.values, graph.modulus)
    return Proposals(errors, swaps[0], swaps[1])


@compiled
def _apply(
    graph: FaultGraph, odds: _Floats, indices: _Faults, values: _Values,
    moves: NDArray[np.int64], rng: Generator, swaps: NDArray[np.int64],
) -> None:  # fmt: skip
    for row in range(len(moves)):
        move, amounts, weight = moves[row], values[row], 0
        while weight < len(amounts) and amounts[weight]:
            weight += 1
        faults = indices[row, :weight]
        place, rival = below(weight, rng), below(weight, rng)
        fault = np.int64(faults[place])
        ours, theirs = _odds_of(graph, odds, fault), _odds_of(graph, odds, np.int64(faults[rival]))
        if move <= MoveKind.ANY and rng.random() * (ours + theirs) < ours:
            # Of two faults, the less favoured is the likelier to go.
            place, fault = rival, np.int64(faults[rival])
        if move == MoveKind.DROP:
            amounts[place] = 0
            continue
        if move == MoveKind.SHIFT:
            _shift(graph, faults, fault, rng)
            continue

        origin, hops = fault, 1
        if move == MoveKind.HOP:
            hops = 2
        elif move == MoveKind.JUMP:
            origin, hops = np.int64(faults[below(weight, rng)]), 1 + below(_LONGEST_JUMP, rng)
        elif move == MoveKind.ANY:
            hops = 0
        elif move == MoveKind.MERGE:
            amounts[_partner(graph, faults, fault, rng)] = 0
            hops = 1 + below(2, rng)
        elif move == MoveKind.PAIR:
            other = _partner(graph, faults, fault, rng)
            faults[other] = _favoured(graph, odds, np.int64(faults[other]), hops, rng)
        faults[place] = _favoured(graph, odds, origin, hops, rng)
        if graph.modulus > 2 and amounts[place]:
            amounts[place] = like_value(graph.modulus, np.int64(amounts[below(weight, rng)]), rng)
        if MoveKind.STEP <= move <= MoveKind.ANY:
            swaps[0, row], swaps[1, row] = fault, faults[place]


@inlined
def below(limit: int, rng: Generator) -> int:
    """A random whole number below the limit. `Generator.integers` takes seconds to compile."""
    return int(rng.random() * limit)


@inlined
def neighbour(graph: FaultGraph, fault: np.int64, rng: Generator) -> np.int64:
    """Another fault on a random check of this one. A fault that has none goes anywhere."""
    checks, faults = graph.checks, graph.faults
    first, last = np.int64(checks.starts[fault]), np.int64(checks.starts[fault + 1])
    if first < last:
        check = checks.indices[first + below(int(last - first), rng)]
        first, last = np.int64(faults.starts[check]), np.int64(faults.starts[check + 1]) - 1
        if first < last:
            other = np.int64(faults.indices[first + below(int(last - first), rng)])
            return np.int64(faults.indices[last]) if other == fault else other
    return np.int64(below(len(graph.traits), rng))


@compiled
def like_value(modulus: int, model: np.int64, rng: Generator) -> np.int64:
    """A non-zero value, most often the model or its negative, so that charges can cancel."""
    draw = rng.random()
    if model and draw < 2 / 3:
        return model if draw < 1 / 3 else modulus - model
    return np.int64(1 + below(modulus - 1, rng))


@inlined
def _odds_of(graph: FaultGraph, odds: _Floats, fault: np.int64) -> float:
    product = 1.0
    for sort in range(graph.traits.shape[1]):
        product *= odds[graph.traits[fault, sort]]
    return product


@inlined
def _favoured(
    graph: FaultGraph, odds: _Floats, origin: np.int64, hops: int, rng: Generator
) -> np.int64:
    """The end of one of several random walks, chosen by its odds. With no hops it is any fault."""
    chosen, total = origin, 0.0
    for _ in range(_DRAWS):
        fault = origin if hops else np.int64(below(len(graph.traits), rng))
        for _ in range(hops):
            fault = neighbour(graph, fault, rng)
        share = _odds_of(graph, odds, fault)
        total += share
        if rng.random() * total <= share:
            chosen = fault
    return chosen


@compiled
def _gaps(graph: FaultGraph, faults: _Faults, origin: np.int64, rng: Generator) -> _Floats:
    """About how far each fault is from the origin. Ties are broken at random."""
    gaps = np.zeros(len(faults))
    for place in range(len(faults)):
        here, there = graph.positions[faults[place]], graph.positions[origin]
        for axis in range(len(here)):
            gaps[place] = max(gaps[place], abs(here[axis] - there[axis]))
        if faults[place] != origin:
            gaps[place] += 1 + rng.random()
    return gaps


@compiled
def _take_nearest(gaps: _Floats) -> int:
    """The place of the least gap, which is then struck out."""
    best = 0
    for place in range(len(gaps)):
        if gaps[place] < gaps[best]:
            best = place
    gaps[best] = np.inf
    return best


@compiled
def _partner(graph: FaultGraph, faults: _Faults, origin: np.int64, rng: Generator) -> int:
    """The place of a fault near the origin. It is the origin's own only if that is alone."""
    gaps = _gaps(graph, faults, origin, rng)
    place = _take_nearest(gaps)
    for _ in range(len(faults) - 1):
        place = _take_nearest(gaps)
        if rng.random() > _FURTHER_PARTNER:
            break
    return place


@compiled
def _shift(graph: FaultGraph, faults: _Faults, origin: np.int64, rng: Generator) -> None:
    """MoveKind the faults nearest to the origin as the origin moves to a fault close by."""
    target = neighbour(graph, origin, rng)
    if rng.random() < 0.5:
        target = neighbour(graph, target, rng)
    offset = target - origin
    if rng.random() < 0.5:
        offset <<= 1 + below(_SHIFT_DOUBLINGS, rng)
    gaps = _gaps(graph, faults, origin, rng)
    share = rng.random()
    for _ in range(1 + int(len(faults) * share * share)):  # small groups are the likelier
        place = _take_nearest(gaps)
        faults[place] = (faults[place] + offset) % len(graph.traits)


@compiled
def normalise(indices: _Faults, values: _Values, modulus: int) -> None:
    """In each row, sort the faults, add up repeated ones, and put the padding last."""
    for row in range(len(indices)):
        faults, amounts = indices[row], values[row]
        for entry in range(1, len(faults)):  # insertion sort, since a move leaves most in order
            fault, amount, place = faults[entry], amounts[entry], entry
            while place and faults[place - 1] > fault:
                faults[place], amounts[place] = faults[place - 1], amounts[place - 1]
                place -= 1
            faults[place], amounts[place] = fault, amount
        size = 0
        for entry in range(len(faults)):
            fault, total = faults[entry], np.int64(amounts[entry])
            faults[entry], amounts[entry] = 0, 0
            if size and faults[size - 1] == fault:
                size -= 1
                total = (total + amounts[size]) % modulus
                faults[size], amounts[size] = 0, 0
            if total:
                faults[size], amounts[size] = fault, total
                size += 1
