"""The weight enumerator of the undetected logical errors: their number and their probability.

Above the distance such an error need not be minimal: it may be a logical operator beside any other
undetected error. So this search goes on from a set that lights no check, with any free fault, and
does without the reductions and the splits, which only keep minimal operators.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...codes import Code, InternalError, Vector, format_error
from ...codes.weights import log_odds
from ..execution.context import Context
from ..execution.shards import run_shards
from ..symmetry.group import prior_classes
from .kernel import ProblemArrays
from .problem import Problem, with_observables_as_checks
from .roots import OrbitRoots, symmetries
from .tables import SyndromeTables
from .walks import Walk, WalkJob


@dataclass(frozen=True)
class Total:
    """The undetected logical errors of one weight that have been found so far.

    Attributes:
        count: Their number.
        probability: The chance that the error is exactly one of them, or 0 without priors.
        first: One of them.
    """

    count: int = 0
    probability: float = 0.0
    first: Vector | None = None


class WeightEnumerator:
    """Counts the errors of a binary code that trip no check and flip a logical.

    Args:
        code: An error that flips one of its postselected observables counts as detected.
        context: Runs the shards, and keeps the deadline.
        symmetry: Whether to use the symmetries that keep the code and its priors.

    Example:
        >>> from qradius.codes import toric
        >>> enumerator = WeightEnumerator(toric(3), Context(), symmetry=True)
        >>> [list(enumerator.totals(weight))[-1].count for weight in (3, 4, 5)]
        [6, 0, 36]
    """

    def __init__(self, code: Code, context: Context, symmetry: bool):
        self._code, self._context = with_observables_as_checks(code), context
        self._problem, self._symmetry = Problem.of(self._code.checks, self._code.logicals), symmetry
        self._tables = SyndromeTables(self._problem.syndrome_keys)
        self._walks: dict[int, Walk] = {}

    def seconds(self, weight: int) -> float:
        """The estimated time of `totals` on one core."""
        return 0 if self._is_empty(weight) else self._walk(weight).seconds

    def totals(self, weight: int) -> Iterator[Total]:
        """Running totals of one weight. The last is exact."""
        yield Total()
        if self._is_empty(weight):
            return
        code, count, probability, first = self._code, Fraction(), 0.0, None
        job = _Sums(self._walk(weight), self._roots, log_odds(code))
        with closing(run_shards(job, self._context)) as results:
            for result in results:
                count += Fraction(result["count"])
                probability += result["probability"]
                if first is None and result["first"]:
                    first = dict.fromkeys(result["first"], 1)
                    if code.syndrome(first) or not code.logical_class(first):
                        raise InternalError(f"{format_error(code, first)} is no logical error.")
                yield Total(int(count), probability, first)
        if count.denominator != 1:
            raise InternalError(f"the orbits of undetected errors add up to {count}.")

    def _is_empty(self, weight: int) -> bool:
        problem = self._problem
        return weight == 0 or not problem.logicals.nnz or problem.rules_out(weight)

    @cached_property
    def _roots(self) -> OrbitRoots:
        colours = None if self._code.priors is None else prior_classes(self._code.priors)
        return OrbitRoots(self._problem, symmetries(self._problem, self._symmetry, colours))

    def _walk(self, weight: int) -> Walk:
        if weight not in self._walks:
            graph = ProblemArrays.of(self._problem)
            graph = graph._replace(restarts=np.arange(len(graph.keys), dtype=np.uint32))
            name = f"undetected errors of weight {weight}"
            walk = Walk(name, graph, self._tables, self._roots.roots, weight, depth=1)
            self._walks[weight] = walk.with_best_table()
        return self._walks[weight]


class _Sums(WalkJob):
    """A shard's result has the fields of `Total`, with the count as the text of a fraction."""

    def __init__(
        self, walk: Walk, roots: OrbitRoots, odds: tuple[float, NDArray[np.float64]] | None
    ):
        super().__init__(walk, "sums")
        self._roots, self._odds = roots, odds

    def run(self, shard: int, shards: int) -> dict[str, Any]:
        count, probability, first = Fraction(), 0.0, list[int]()
        for found in self.operators(shard, shards):
            first = first or sorted(found[:1].ravel().tolist())
            count += self._roots.represented(found)
            if self._odds:
                none, odds = self._odds
                chances = np.exp(none + odds[found].sum(axis=1))
                probability += float((chances * self._roots.shares(found)).sum())
        return {"count": str(count), "probability": probability, "first": first}

    def confirms(self, stored: Any, fresh: Any) -> bool:
        """The last digits of a probability may differ between machines."""
        return bool(stored["count"] == fresh["count"])
