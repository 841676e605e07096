"""Light logical operators by chance, for an upper bound. Nothing here proves a lower one."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...logic.jit import inlined
from .levels import SearchLevel
from .problem import IndexLists, Indices, Keys, Operators, Problem, column_keys, no_operators
from .walks import SECONDS_PER_WORK

Faults = tuple[int, ...]

MAX_CHECKS = 2**14
"""Elimination holds a square of bits with this side."""

_PATIENCE = 12
"""After this many information sets with nothing lighter, the next run starts afresh."""

_MOST_ROUNDS = 2
_NOISE = (0.5, 4.0)
_ROUND_WORK = 50_000
_KEPT_EXCESS, _MOST_EXTRAS = 4, 4
_SPLIT_TARGETS, _MOST_TARGETS = 256, 2048
_LIFTS_PER_WALK, _WALKS_PER_EFFORT = 1024, 3


class Scout:
    """Collects light operators of a level: from information sets, and by lifting those below.

    Its course depends on the seed and the effort alone.
    """

    def __init__(self, level: SearchLevel, rng: np.random.Generator):
        self._level, self._rng = level, rng
        self._below = level.below and Scout(level.below, rng)
        self._found: dict[int, dict[Faults, None]] = {}

    @property
    def weight(self) -> float:
        """That of the lightest operator so far, or infinity."""
        return min(self._found, default=math.inf)

    def lightest(self, excess: int = 0) -> list[Faults]:
        """The operators within `excess` of the lightest, in rising order of weight."""
        weights = [weight for weight in sorted(self._found) if weight <= self.weight + excess]
        return [faults for weight in weights for faults in self._found[weight]]

    def search(self, seconds: float, enough: int = 0) -> None:
        """Spend about that long on each level, or stop at an operator of weight `enough`."""
        work, reduction = int(seconds / SECONDS_PER_WORK), self._level.reduction
        for operators in self._level.known.values():
            for faults in operators[:_MOST_TARGETS].tolist():
                self._keep(tuple(faults))
        if self._below and reduction and reduction.twins is not None:
            self._below.search(seconds, enough)
            for faults in self._below.lightest(_KEPT_EXCESS):
                self._keep(tuple(sorted(reduction.twins[list(faults)].tolist())))
            return
        if self._below and work:
            self._below.search(seconds)
            self._lift(self._below, work)
        for window in self._windows:
            for _ in range(1 + work // (window.work * len(self._windows))):
                if self.weight > enough and (faults := window.draw()):
                    self._keep(faults)

    @cached_property
    def _windows(self) -> list[_Window]:
        """All checks, and above a collapse also the first and the last round or two of them."""
        problem, reduction = self._level.problem, self._level.reduction
        size = problem.num_checks
        spans = [(0, size)]
        if reduction and reduction.sums.min() >= 0:
            per_round = reduction.problem.num_checks
            for length in range(per_round, min(size, _MOST_ROUNDS * per_round + 1), per_round):
                spans += [(0, length), (size - length, size)]
        return [_Window(problem, first, end, self._rng) for first, end in spans]

    def _keep(self, faults: Faults) -> None:
        if len(faults) <= self.weight + _KEPT_EXCESS:
            self._found.setdefault(len(faults), {})[faults] = None

    def _lift(self, below: Scout, work: int) -> None:
        """Lifts with few extras are cheap, so they go first."""
        targets = below._targets()
        for extras in range(_MOST_EXTRAS + 1):
            for size, operators in targets.items():
                if work > 0 and size + extras <= self.weight - bool(extras):
                    walk = self._level.lift(operators, size + extras)
                    lifted, spent = walk.some(_LIFTS_PER_WALK, work // _WALKS_PER_EFFORT)
                    work -= max(spent, _ROUND_WORK)
                    for faults in lifted.tolist():
                        self._keep(tuple(faults))

    def _targets(self) -> dict[int, Operators]:
        """By weight, the light operators and their splits, one of each orbit and shuffled.

        An information set never gives a split operator, yet often only such a one can be lifted.
        """
        if not self._found:
            return {}
        level, lightest = self._level, min(self._found)
        targets, operators = {}, no_operators(lightest - 1)
        for weight in range(lightest, lightest + _KEPT_EXCESS + 1):
            found = np.array(list(self._found.get(weight, ())), np.uint32).reshape(-1, weight)
            split = level.splits.heavier(operators[:_SPLIT_TARGETS])
            pool = np.concatenate([found, self._rng.permutation(split)[:_MOST_TARGETS]])
            operators = self._rng.permutation(level.group.least(pool))
            if len(operators):
                targets[weight] = operators
        return targets


class _Window:
    """The faults whose checks all lie in a range.

    Attributes:
        work: About what one draw costs.
    """

    def __init__(self, problem: Problem, first: int, end: int, rng: np.random.Generator):
        self._faults = np.flatnonzero(problem.checks[first:end].getnnz(axis=0) == problem.sizes)
        rows = np.r_[first:end, problem.num_checks : problem.effects.shape[0]]
        part = Problem(problem.name, problem.effects[:, self._faults][rows], end - first)
        self._stream = _evolution(part, rng)
        size = part.num_checks
        self.work = _ROUND_WORK + 2 * size**2 + (size // 64 + 1) * int(part.effects.nnz)

    def draw(self) -> Faults:
        """A light operator, or no faults if there is none."""
        return tuple(self._faults[list(next(self._stream, ()))].tolist())


def _evolution(problem: Problem, rng: np.random.Generator) -> Iterator[Faults]:
    """The lightest operator of each of endless information sets.

    A set prefers faults that stay among the checks of the run's best operator, since a lighter one
    is likeliest there. The first of a run prefers narrow faults.
    """
    size = problem.num_checks
    if size > MAX_CHECKS:
        return
    checks_of, classes = IndexLists.of(problem.checks), column_keys(problem.logicals)
    by_fault = problem.checks.T.astype(np.float64)
    rows = np.empty((size + 2, size // 64 + 1), np.uint64)
    row_classes, pivots = np.empty(size, np.uint64), np.empty(size, np.uint32)
    operator = np.empty(size + 1, np.uint32)
    while True:
        outside, best, stale = problem.sizes, math.inf, 0
        while stale < _PATIENCE:
            order = np.argsort(outside + rng.uniform(*_NOISE) * rng.random(problem.num_faults))
            weight = _lightest_cycle(checks_of, classes, order, rows, row_classes, pivots, operator)
            if not weight:
                return
            yield tuple(sorted(operator[:weight].tolist()))
            stale = 0 if weight < best else stale + 1
            if weight <= best:
                untouched = np.ones(size)
                for fault in operator[:weight].tolist():
                    first, end = checks_of.starts[fault : fault + 2]
                    untouched[checks_of.items[first:end]] = 0
                best, outside = weight, by_fault @ untouched


@inlined
def _ones(word: np.uint64) -> int:
    """The number of set bits. LLVM knows this loop, and makes one instruction of it."""
    count = 0
    while word:
        word &= word - np.uint64(1)
        count += 1
    return count


@inlined
def _lightest_cycle(
    checks_of: IndexLists,
    classes: Keys,
    order: NDArray[np.intp],
    rows: Keys,
    row_classes: Keys,
    pivots: Indices,
    operator: Indices,
) -> int:
    """Eliminate the faults in this order. Each that is a sum of earlier ones closes a cycle.

    Row c says how to trip check c alone: bit p stands for the fault `pivots[p]` once that is
    chosen, and until then for check p. The last two rows are the fault at hand and the chosen bits.

    Returns:
        The weight of the lightest cycle that flips a logical, which is left in `operator`, or 0.
    """
    size, words, one = len(pivots), rows.shape[1], np.uint64(1)
    total, chosen, best = rows[size], rows[size + 1], 0
    rows[:] = 0
    row_classes[:] = 0
    for check in range(size):
        rows[check, check // 64] = one << np.uint64(check % 64)
    for fault in order:
        total[:] = 0
        flips = classes[fault]
        for check in checks_of.items[checks_of.starts[fault] : checks_of.starts[fault + 1]]:
            flips ^= row_classes[check]
            for word in range(words):
                total[word] ^= rows[check, word]
        place = 0
        while place < words and not total[place] & ~chosen[place]:
            place += 1
        if place < words:
            free = total[place] & ~chosen[place]
            bit = free & ~(free - one)
            pivots[64 * place + _ones(bit - one)] = fault
            chosen[place] |= bit
            total[place] ^= bit
            for check in range(size):
                if rows[check, place] & bit:
                    row_classes[check] ^= flips
                    for word in range(words):
                        rows[check, word] ^= total[word]
        elif flips:
            weight = 1
            for word in range(words):
                weight += _ones(total[word])
            if best == 0 or weight < best:
                operator[0], best = fault, 1
                for check in range(size):
                    if total[check // 64] >> np.uint64(check % 64) & one:
                        operator[best] = pivots[check]
                        best += 1
    return best
