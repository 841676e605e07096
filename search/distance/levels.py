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

from ...codes import InternalError
from ..execution.context import Context
from ..execution.shards import run_shards
from ..symmetry.permutations import PermutationGroup
from .kernel import ProblemArrays, Roots
from .problem import (
    MAX_HELD_FAULTS,
    Indices,
    Operators,
    Problem,
    TooManyOperatorsError,
    gathered,
    no_operators,
)
from .reductions import Reduction
from .roots import OrbitRoots, symmetries
from .splits import Splits
from .tables import SyndromeTables, entries, fits
from .walks import AllOperators, FirstOperator, OperatorCount, Walk

_MOST_LIFT_ENTRIES = 10**7
"""A lift's table is built without asking whether it pays, so it is kept to about 0.1 s of work."""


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
        self.floor = 1
        self.known: dict[int, Operators] = {}
        self.tables = SyndromeTables(problem.syndrome_keys)
        self._plain: dict[int, Walk] = {}

    @cached_property
    def group(self) -> PermutationGroup:
        """The symmetries in use."""
        return symmetries(self.problem, self._symmetry)

    def rules_out(self, weight: int) -> bool:
        """Whether it is known without a search that no operator has this weight."""
        return weight < self.floor or self.problem.rules_out(weight)

    def first(self, weight: int, context: Context) -> list[int]:
        """An operator of this weight, or no faults if there is none.

        The caller must already have ruled out every lower weight.
        """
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
        if self.rules_out(weight):
            return no_operators(weight)
        if weight not in self.known:
            self.known[weight] = gathered(self._pieces(weight, context), weight)
        return self.known[weight]

    def count(self, weight: int, context: Context) -> Iterator[int]:
        """Ever better lower bounds on the number of lightest operators. The last is exact.

        Raises:
            TooManyOperatorsError: They had to be held, and do not fit in memory.
        """
        walks = [] if weight in self.known else list(self._walks(weight, context))
        # A target of size 0 is the plain search, and one of the full weight leaves no extras.
        if len(walks) == 1 and walks[0].roots.targets.shape[1] in (0, weight):
            yield from self._count_unlisted(walks[0], context)
        else:
            # Where there are extras, two targets may lead to one operator, so all must be held.
            yield int(self.group.orbit_sizes(self.operators(weight, context)).sum())

    def _count_unlisted(self, walk: Walk, context: Context) -> Iterator[int]:
        """Count by orbits, without keeping the operators. A lift must have no extras."""
        if walk.roots.targets.shape[1]:
            represented = partial(_represented_lifts, self._induced, self._lifting_graph.images)
            job = OperatorCount(walk, represented, f"count {self._induced.digest}")
        else:
            job = OperatorCount(walk, self._roots.represented, "count")
        total = Fraction()
        with closing(run_shards(job, context)) as results:
            for result in results:
                total += Fraction(result)
                yield int(total)
        if total.denominator != 1:
            raise InternalError(f"the orbits of operators add up to {total}.")

    def _pieces(self, weight: int, context: Context) -> Iterator[Operators]:
        """The operators of one weight, in batches.

        The walks skip operators in which two faults add up to a third. Each of those is made here
        from an operator that is one fault lighter, by splitting that third fault.
        """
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
        if self.rules_out(weight):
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
        """The operators to lift: one for each orbit under the maps that this level induces.

        The level below may have more symmetries than those. Its own orbits are then expanded, and
        divided again.
        """
        operators = below.operators(size, context)
        if not len(operators):
            return operators
        if self._induced.contains(below.group):
            return self._induced.least(operators)
        return gathered(map(self._induced.least, below.group.members(operators)), size)

    def plain(self, weight: int) -> Walk:
        """The search that uses no level below."""
        if weight not in self._plain:
            name = f"weight {weight}, {self.problem.name}"
            walk = Walk(name, self._graph, self.tables, self._roots.roots, weight, depth=1)
            self._plain[weight] = walk.with_best_table()
        return self._plain[weight]

    def lift(self, targets: Operators, weight: int) -> Walk:
        """The search for operators of this weight whose images hold one of the targets."""
        assert self.below is not None
        graph, size = self._lifting_graph, self.below.problem.num_faults
        # A lift starts from each preimage of the target's fault that has the fewest preimages.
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
    def _graph(self) -> ProblemArrays:
        return ProblemArrays.of(self.problem)._replace(partners=self.splits.partners)

    @cached_property
    def _lifting_graph(self) -> ProblemArrays:
        assert self.reduction is not None
        images, keys = self.reduction.images, self.reduction.problem.syndrome_keys
        return self._graph._replace(
            images=images.astype(np.uint32), keys=np.append(keys, np.uint64(0))[images]
        )

    @cached_property
    def _induced(self) -> PermutationGroup:
        assert self.reduction is not None
        return self.reduction.induced(self.group)

    @cached_property
    def _roots(self) -> OrbitRoots:
        return OrbitRoots(self.problem, self.group)


def _represented_lifts(induced: PermutationGroup, images: Indices, found: Operators) -> Fraction:
    """How many operators some lifts without extras represent.

    Such a lift has one target, and every target in that one's orbit has as many lifts.
    """
    targets = np.sort(images[found], axis=1)
    is_new = np.append(True, (targets[1:] != targets[:-1]).any(axis=1))[: len(targets)]
    lifts = np.diff(np.append(np.flatnonzero(is_new), len(targets)))
    return Fraction(int(induced.orbit_sizes(targets[is_new]) @ lifts))
