"""Light logical operators by chance, for an upper bound. Nothing here proves a lower one."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from .information_sets import information_sets
from .levels import SearchLevel
from .problem import Operators, Problem, no_operators
from .walks import SECONDS_PER_WORK

Faults = tuple[int, ...]

_PATIENCE = 12
"""The draws that a run of information sets gets to improve. Gains come early in a run or never."""

_MOST_ROUNDS = 2
"""A memory's lightest operators mostly lie within one round, or across two."""

_CALL_WORK = 50_000
"""What a draw or a lift costs in Python alone, in the kernel's units of work."""

_KEPT_EXCESS = 4
"""Operators up to so many faults above the lightest are kept, as the lightest may not lift."""

_MOST_EXTRAS = 4
"""Each extra fault multiplies the cost of a lift, and few with more would end in the time."""

_SPLIT_TARGETS, _MOST_TARGETS, _LIFTS_PER_WALK = 256, 2048, 1024
"""Per weight, the most operators that are split, lifted and got by lifting. At these numbers the
bookkeeping takes milliseconds."""

_WALKS_PER_EFFORT = 3
"""No lift may take over a third of the effort, so that one hard weight leaves time for others."""


class LightOperators:
    """Collects light operators of a level: from information sets, and by lifting those below.

    What it finds depends on the seed and the effort alone.
    """

    def __init__(self, level: SearchLevel, rng: np.random.Generator):
        self._level, self._rng = level, rng
        self._below = level.below and LightOperators(level.below, rng)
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
        if self._below and reduction and reduction.twins is not None:  # no lifting is needed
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
        if reduction and reduction.sums.min() >= 0:  # no check is dropped, so it is a collapse
            per_round = reduction.problem.num_checks
            for length in range(per_round, min(size, _MOST_ROUNDS * per_round + 1), per_round):
                spans += [(0, length), (size - length, size)]
        return [_Window(problem, first, end, self._rng) for first, end in spans]

    def _keep(self, faults: Faults) -> None:
        if len(faults) <= self.weight + _KEPT_EXCESS:
            self._found.setdefault(len(faults), {})[faults] = None

    def _lift(self, below: LightOperators, work: int) -> None:
        """Lifts with few extras are cheap, so they go first."""
        targets = below._targets()
        for extras in range(_MOST_EXTRAS + 1):
            for size, operators in targets.items():
                # Operators as heavy as the best add variety, but are not worth any extras.
                heaviest = self.weight - 1 if extras else self.weight
                if work > 0 and size + extras <= heaviest:
                    walk = self._level.lift(operators, size + extras)
                    lifted, spent = walk.some(_LIFTS_PER_WALK, work // _WALKS_PER_EFFORT)
                    work -= max(spent, _CALL_WORK)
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
    """Information sets among the faults whose checks all lie in a range, such as one round.

    Attributes:
        work: About what one draw costs.
    """

    def __init__(self, problem: Problem, first: int, end: int, rng: np.random.Generator):
        self._faults = np.flatnonzero(problem.checks[first:end].getnnz(axis=0) == problem.sizes)
        checks, logicals = (
            problem.checks[first:end, self._faults],
            problem.logicals[:, self._faults],
        )
        self._draws = information_sets(checks, logicals, 2, rng, _PATIENCE)
        size, entries = end - first, int(checks.nnz + logicals.nnz)
        # Up to `size` pivots each go through all rows, and each entry adds one row of words.
        self.work = _CALL_WORK + 2 * size**2 + (size // 64 + 1) * entries

    def draw(self) -> Faults:
        """A light operator, or no faults if there is none."""
        return tuple(self._faults[list(next(self._draws, {}))].tolist())
