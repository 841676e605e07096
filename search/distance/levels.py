"""A problem and the smaller ones below it. Each gets its operators by lifting, or by itself.

An operator is *minimal* if no proper part of it has zero syndrome. Every lightest one is. The
images of an operator's faults always hold a minimal operator of the level below, which is no
heavier. So lifting every minimal operator below, with extras to make up the weight, misses none.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import closing
from fractions import Fraction
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from ...codes import InternalError
from ..execution.context import Context
from ..execution.shards import run_shards
from .kernel import Incidence, Roots
from .orbits import ListedGroup, distinct
from .problem import (
    MAX_HELD_FAULTS,
    IndexLists,
    Indices,
    Operators,
    Problem,
    TooManyOperatorsError,
    no_operators,
)
from .reductions import Reduction
from .splits import Splits
from .tables import SyndromeTables, entries, fits
from .walks import AllOperators, FirstOperator, OperatorTally, Walk

_MOST_LIFT_ENTRIES = 10**7
"""A lift's table is built without asking whether it pays, so it is kept small."""


class SearchLevel:
    """One problem of the chain.

    Attributes:
        reduction: How this problem maps onto that of `below`. Both are None at the bottom.
        floor: No operator is lighter than this. The caller may raise it.
        known: By weight, one of each orbit of all minimal operators, and perhaps of some others.
    """

    def __init__(self, problem: Problem, chain: Sequence[Reduction], symmetry: bool):
        self.problem, self._symmetry = problem, symmetry
        self.reduction = chain[0] if chain else None
        self.below = SearchLevel(chain[0].problem, chain[1:], symmetry) if chain else None
        self.floor = 3 if problem.has_distinct_syndromes else 1
        self.known: dict[int, Operators] = {}
        self.tables = SyndromeTables(problem.syndrome_keys)
        self._plain: dict[int, Walk] = {}

    @cached_property
    def group(self) -> ListedGroup:
        """The symmetries in use."""
        return ListedGroup.of(self.problem, self._symmetry)

    def first(self, weight: int, context: Context) -> list[int]:
        """An operator of this weight, or no faults if there is none. None may be lighter."""
        for walk in self._walks(weight, context):
            with closing(run_shards(FirstOperator(walk), context)) as results:
                for faults in filter(None, results):
                    return list(faults)
        return []

    def operators(self, weight: int, context: Context) -> Operators:
        """`known[weight]`, searched for if need be.

        Raises:
            TooManyOperatorsError: They do not fit in memory.
        """
        if weight < self.floor:
            return no_operators(weight)
        if weight not in self.known:
            self.known[weight] = _gathered(self._pieces(weight, context), weight)
        return self.known[weight]

    def count(self, weight: int, context: Context) -> Iterator[int]:
        """Ever better lower bounds on the number of lightest operators. The last is exact.

        Raises:
            TooManyOperatorsError: They had to be held, and do not fit in memory.
        """
        walks = [] if weight in self.known else list(self._walks(weight, context))
        if len(walks) == 1 and walks[0].roots.targets.shape[1] in (0, weight):
            yield from self._tally(walks[0], context)
        else:
            # Where there are extras, two targets may lead to one operator, so all must be held.
            yield int(self.group.orbit_sizes(self.operators(weight, context)).sum())

    def _tally(self, walk: Walk, context: Context) -> Iterator[int]:
        if walk.roots.targets.shape[1]:
            stand_for = partial(_by_targets, self._induced, self._lifting_graph.images)
            goal = f"count {self._induced.digest}"
        else:
            stand_for, goal = partial(_by_roots, self._orbit_of, walk.roots.order), "count"
        job, total = OperatorTally(walk, stand_for, goal), Fraction()
        with closing(run_shards(job, context)) as results:
            for result in results:
                total += job.read(result)
                yield int(total)
        if total.denominator != 1:
            raise InternalError(f"the orbits of operators add up to {total}.")

    def _pieces(self, weight: int, context: Context) -> Iterator[Operators]:
        """The walks skip operators that hold two partners. Splitting lighter ones gives those."""
        lighter = self.operators(weight - 1, context)
        if len(lighter):
            if self.splits.number(lighter) * weight > MAX_HELD_FAULTS:
                raise TooManyOperatorsError
            yield self.group.least(self.splits.heavier(lighter))
        for walk in self._walks(weight, context):
            job = AllOperators(walk, self.group.least, f"all {self.group.digest}")
            with closing(run_shards(job, context)) as results:
                yield from map(job.read, results)

    def _walks(self, weight: int, context: Context) -> Iterator[Walk]:
        """Walks that together meet every orbit: lifts while they are cheaper, or else the plain."""
        if weight < self.floor or (self.problem.only_even_weights and weight % 2):
            return
        if self.below is None:
            yield self.plain(weight)
            return
        seconds = 0.0
        for size in range(1, weight + 1):
            try:
                targets = self._targets(self.below, size, context)
            except TooManyOperatorsError:
                yield self.plain(weight)
                return
            if len(targets):
                lift = self.lift(targets, weight)
                seconds += lift.seconds
                if seconds > self.plain(weight).seconds:
                    yield self.plain(weight)
                    return
                yield lift

    def _targets(self, below: SearchLevel, size: int, context: Context) -> Operators:
        """One operator below for each orbit of *this* level's group, which may be the smaller."""
        operators = below.operators(size, context)
        if not len(operators):
            return operators
        if self._induced.contains(below.group):
            return self._induced.least(operators)
        return _gathered(map(self._induced.least, below.group.orbits(operators)), size)

    def plain(self, weight: int) -> Walk:
        """The search that uses no level below."""
        if weight not in self._plain:
            name = f"weight {weight}, {self.problem.name}"
            walk = Walk(name, self._graph, self.tables, self._roots, weight, depth=1)
            self._plain[weight] = walk.with_best_table()
        return self._plain[weight]

    def lift(self, targets: Operators, weight: int) -> Walk:
        """The search for operators of this weight whose images hold one of the targets."""
        assert self.below is not None
        graph, size = self._lifting_graph, self.below.problem.num_faults
        order = np.argsort(graph.images, kind="stable").astype(np.uint32)
        starts = np.searchsorted(graph.images[order], np.arange(size + 1))
        rarest = targets[np.arange(len(targets)), np.diff(starts)[targets].argmin(axis=1)]
        spans = np.column_stack([starts[rarest], starts[rarest + 1]])
        roots = Roots(targets, spans, order, np.ones(len(order), np.bool_))
        depth = max(0, weight - targets.shape[1] - 1)
        while not fits(size, depth) or entries(size, depth) > _MOST_LIFT_ENTRIES:
            depth -= 1
        name = f"weight {weight}, {self.problem.name}, lifting {targets.shape[1]}"
        return Walk(name, graph, self.below.tables, roots, weight, depth)

    @cached_property
    def splits(self) -> Splits:
        """The faults that are sums of two others."""
        return Splits(self.problem)

    @cached_property
    def _graph(self) -> Incidence:
        problem = self.problem
        return Incidence(
            checks_of=IndexLists.of(problem.checks),
            faults_of=IndexLists.of(problem.checks.tocsr()),
            logicals_of=IndexLists.of(problem.logicals),
            partners=self.splits.partners,
            images=np.arange(problem.num_faults, dtype=np.uint32),
            keys=problem.syndrome_keys,
            widest=int(problem.sizes.max()),
            num_logicals=int(problem.logicals.shape[0]),
        )

    @cached_property
    def _lifting_graph(self) -> Incidence:
        assert self.reduction is not None
        images, keys = self.reduction.images, self.reduction.problem.syndrome_keys
        return self._graph._replace(
            images=images.astype(np.uint32), keys=np.append(keys, np.uint64(0))[images]
        )

    @cached_property
    def _induced(self) -> ListedGroup:
        assert self.reduction is not None
        return self.group.on_images(self.reduction.images, self.reduction.problem)

    @cached_property
    def _orbit_of(self) -> Indices:
        least: Indices = self.group.elements.min(axis=0)
        return least

    @cached_property
    def _roots(self) -> Roots:
        """An operator holds a fault that flips a logical. Take the first orbit of such faults that
        it meets: a symmetry moves it onto that orbit's leader, and off all earlier orbits.

        The widest faults come first, because banning them makes the later walks' bounds stronger.
        """
        orbit, flips = self._orbit_of, np.diff(self.problem.logicals.indptr) > 0
        faults = np.flatnonzero(np.isin(orbit, orbit[flips]))
        order = faults[np.lexsort((faults, orbit[faults], -self.problem.sizes[faults]))]
        spans = np.array([[0, len(order)]])
        return Roots(
            np.zeros((1, 0), np.uint32), spans, order.astype(np.uint32), orbit[order] == order
        )


def _gathered(pieces: Iterator[Operators], weight: int) -> Operators:
    held, size = [no_operators(weight)], 0
    for piece in pieces:
        held.append(piece)
        size += piece.size
        if size > MAX_HELD_FAULTS:
            raise TooManyOperatorsError
    return distinct(np.concatenate(held))


def _by_roots(orbit_of: Indices, order: Indices, found: Operators) -> Fraction:
    """A set with k faults in its root's orbit, of n, has k in n of its images hold the root."""
    orbits = orbit_of[found]
    sizes: NDArray[np.int64] = np.bincount(orbit_of[order], minlength=len(orbit_of))[orbits[:, 0]]
    shared = (orbits == orbits[:, :1]).sum(axis=1)
    return sum((Fraction(int(sizes[shared == k].sum()), int(k)) for k in set(shared)), Fraction())


def _by_targets(induced: ListedGroup, images: Indices, found: Operators) -> Fraction:
    """Without extras a set has one target, and each image of that target has as many lifts."""
    targets = np.sort(images[found], axis=1)
    is_new = np.append(True, (targets[1:] != targets[:-1]).any(axis=1))[: len(targets)]
    lifts = np.diff(np.append(np.flatnonzero(is_new), len(targets)))
    return Fraction(int(induced.orbit_sizes(targets[is_new]) @ lifts))
