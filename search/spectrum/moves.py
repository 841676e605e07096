"""Draws and moves under the exact distribution of independent faults. They decode nothing.

Given its weight, an error is as likely as the product of its faults' odds p / (1 - p). Every move
here is reversible under that distribution. So it stays reversible among the failing errors if a
move is undone whenever the decoder corrects its result. The moves of `descent` go where failures
are lightest, which suits a search and would bias an estimate.

All errors of a batch have one weight, so there is no padding, and their faults are in no order.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ...codes.compressed import CompressedRows
from ...logic.jit import compiled, inlined
from ..descent.moves import below, like_value
from ..descent.tanner import FaultGraph
from ..judging.batch import Errors

_Faults = NDArray[np.int32]
_Values = NDArray[np.int16]
_Floats = NDArray[np.float64]

_ANYWHERE = 0.2
"""The share of swaps that draw from the whole code. The others walk along the Tanner graph."""
_ANOTHER_HOP = 0.5
"""A walk goes on with this chance, since a failure's next place is often two checks away."""
_REJECTIONS = 16
"""After this many draws of faults that the error has already, the others are listed instead."""
_LEAST_REMAINDER = 1e-6
"""Below this share of all odds, a difference of sums has lost too many digits."""


class FaultOdds(NamedTuple):
    """The Tanner graph, with tables for drawing faults in proportion to their odds.

    Attributes:
        checks: For each fault, the checks that it trips.
        faults: For each check, the faults that trip it.
        modulus: The q of Z_q.
        odds: Those of each fault.
        running: Their running sum.
        guide: Entry i is the first fault whose running sum is above i / n of the total.
        running_by_check: For each entry of `faults`, the running sum within its check.
    """

    checks: CompressedRows
    faults: CompressedRows
    modulus: int
    odds: _Floats
    running: _Floats
    guide: NDArray[np.int64]
    running_by_check: _Floats

    @classmethod
    def of(cls, graph: FaultGraph, odds: _Floats) -> "FaultOdds":
        """The tables for these odds, which must all be above 0."""
        running = np.cumsum(odds)
        guide = running[:-1].searchsorted(np.arange(len(odds)) / len(odds) * running[-1], "right")
        by_check = np.split(odds[graph.faults.indices], graph.faults.starts[1:-1])
        within = np.concatenate([np.cumsum(each) for each in by_check])
        return cls(graph.checks, graph.faults, graph.modulus, odds, running, guide, within)


def draw_in_turn(
    table: FaultOdds, weight: int, count: int, rng: Generator
) -> tuple[Errors, _Floats]:
    """Random errors of one weight, and the logarithms of their importance weights.

    Faults are drawn one after another, without replacement. The mean of the importance weights
    over any set of errors, with 0 for the rest, estimates the sum of its products of odds. They
    are nearly equal as long as an error holds a small share of all the odds.
    """
    empty = Errors(np.zeros((count, 0), np.int32), np.zeros((count, 0), np.int16))
    errors, log_remaining = with_more_faults(table, empty, weight, rng)
    return errors, log_remaining - np.log(np.arange(1, weight + 1)).sum()


def with_more_faults(
    table: FaultOdds, errors: Errors, number: int, rng: Generator
) -> tuple[Errors, _Floats]:
    """Add faults to each error, each in proportion to its odds among those that are absent.

    Returns:
        The new errors. And for each, the logarithm of the absent faults' total odds, summed over
        its draws.
    """
    weight = errors.indices.shape[1]
    shape = len(errors), weight + number
    larger = Errors(np.empty(shape, np.int32), np.empty(shape, np.int16))
    larger.indices[:, :weight], larger.values[:, :weight] = errors.indices, errors.values
    return larger, _fill(table, larger.indices, larger.values, weight, rng)


def without_a_fault(errors: Errors, rng: Generator) -> tuple[Errors, _Faults]:
    """Take one fault, chosen evenly, from each error. Returns the errors and those faults."""
    rows = np.arange(len(errors))
    places = (rng.random(len(errors)) * errors.indices.shape[1]).astype(np.int64)
    indices, values, removed = (
        errors.indices.copy(),
        errors.values.copy(),
        errors.indices[rows, places],
    )
    indices[rows, places], values[rows, places] = indices[:, -1], values[:, -1]
    return Errors(indices[:, :-1].copy(), values[:, :-1].copy()), removed


def with_swaps(table: FaultOdds, errors: Errors, swaps: float, rng: Generator) -> Errors:
    """Swap about that many faults of each error, and at least one, for others.

    Most faults of a heavy failure have no part in it, so one decode can test several swaps.
    """
    moved = Errors(errors.indices.copy(), errors.values.copy())
    _swap(table, moved.indices, moved.values, swaps, rng)
    return moved


@compiled
def _fill(
    table: FaultOdds, indices: _Faults, values: _Values, first: int, rng: Generator
) -> _Floats:
    odds, running, guide, total = table.odds, table.running, table.guide, table.running[-1]
    present, logarithms = np.zeros(len(odds), np.bool_), np.zeros(len(indices))
    for row in range(len(indices)):
        remaining = total
        for place in range(indices.shape[1]):
            if place >= first:
                if remaining < _LEAST_REMAINDER * total:
                    remaining = _absent_odds(odds, present)
                logarithms[row] += np.log(remaining)
                indices[row, place] = _absent_fault(odds, running, guide, present, rng)
                values[row, place] = 1 + below(table.modulus - 1, rng) if table.modulus > 2 else 1
            present[indices[row, place]] = True
            remaining -= odds[indices[row, place]]
        for place in range(indices.shape[1]):
            present[indices[row, place]] = False
    return logarithms


@compiled
def _swap(
    table: FaultOdds, indices: _Faults, values: _Values, swaps: float, rng: Generator
) -> None:
    present, weight = np.zeros(len(table.odds), np.bool_), indices.shape[1]
    check_starts, checks, _ = table.checks
    fault_starts, faults, _ = table.faults
    odds, running, guide, within = table.odds, table.running, table.guide, table.running_by_check
    for row in range(len(indices)):
        for place in range(weight):
            present[indices[row, place]] = True
        for _ in range(max(1, int(swaps + rng.random()))):
            place = int(rng.random() * weight)
            fault = np.int64(indices[row, place])
            present[fault] = False
            if rng.random() < _ANYWHERE:
                fault = _absent_fault(odds, running, guide, present, rng)
            else:
                while True:
                    other = _hop(check_starts, checks, fault_starts, faults, within, fault, rng)
                    if not present[other]:
                        fault = other
                    if rng.random() >= _ANOTHER_HOP:
                        break
            indices[row, place], present[fault] = fault, True
            if table.modulus > 2:
                values[row, place] = like_value(table.modulus, np.int64(values[row, place]), rng)
        for place in range(weight):
            present[indices[row, place]] = False


@inlined
def _hop(
    check_starts: NDArray[np.uint32], checks: NDArray[np.uint32], fault_starts: NDArray[np.uint32],
    faults: NDArray[np.uint32], within: _Floats, fault: np.int64, rng: Generator,
) -> np.int64:  # fmt: skip
    """One Metropolis-Hastings step: to a check chosen evenly, and on to a fault by its odds."""
    degree = np.int64(check_starts[fault + 1]) - np.int64(check_starts[fault])
    if not degree:
        return fault
    check = checks[check_starts[fault] + int(rng.random() * degree)]
    low, high = np.int64(fault_starts[check]), np.int64(fault_starts[check + 1]) - 1
    wanted = rng.random() * within[high]
    while low < high:
        middle = (low + high) >> 1
        if within[middle] > wanted:
            high = middle
        else:
            low = middle + 1
    other = np.int64(faults[low])
    # A fault with more checks is proposed more often, by just that factor.
    if rng.random() * (check_starts[other + 1] - check_starts[other]) < degree:
        return other
    return fault


@inlined
def _absent_odds(odds: _Floats, present: NDArray[np.bool_]) -> float:
    total = 0.0
    for fault in range(len(odds)):
        if not present[fault]:
            total += odds[fault]
    return total


@inlined
def _absent_fault(
    odds: _Floats, running: _Floats, guide: NDArray[np.int64], present: NDArray[np.bool_],
    rng: Generator,
) -> np.int64:  # fmt: skip
    """A fault that is not present, in proportion to its odds. There must be one."""
    for _ in range(_REJECTIONS):
        share = rng.random()
        fault = guide[int(share * len(guide))]
        while fault < len(odds) - 1 and running[fault] <= share * running[-1]:
            fault += 1
        if not present[fault]:
            return np.int64(fault)
    left = rng.random() * _absent_odds(odds, present)
    for other in range(len(odds)):
        if not present[other]:
            fault, left = other, left - odds[other]
            if left < 0:
                break
    return np.int64(fault)
