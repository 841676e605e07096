"""A binary code's distance by connected search, after Cheng, Guo and Pan (arXiv:2611.08247)."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...codes import Code, DetectorCode, Vector
from ...codes.algebra import can_reduce, rank
from ..execution.context import Context
from .levels import SearchLevel
from .method import DistanceMethod
from .problem import Problem
from .reductions import reductions
from .scouting import Scout


class ByConnectedSets(DistanceMethod):
    """Searches the code, its sector and the collapse of that, as far as these exist.

    Attributes:
        scout: Collects light operators of the code.
    """

    name = "connected"

    def __init__(self, code: Code, context: Context, symmetry: bool, rng: np.random.Generator):
        problem = Problem.of(code.checks, code.logicals)
        chain = reductions(problem, code.coordinates if isinstance(code, DetectorCode) else {})
        self._context, self._top = context, SearchLevel(problem, chain, symmetry)
        self.scout = Scout(self._top, rng)
        # A sector whose faults all occur in the code has the code's distance, and decides it.
        self._twins = chain[0].twins if chain else None
        self._deciding = self._top
        if self._twins is not None and self._top.below:
            self._deciding = self._top.below

    def is_empty(self) -> bool:
        """Whether ranks show that every logical is a sum of checks."""
        problem = self._deciding.problem
        height, width = problem.effects.shape
        return can_reduce(height, width, 2) and rank(problem.effects) == rank(problem.checks)

    def guess(self, seconds: float, enough: int) -> Vector | None:
        """The lightest operator so far, after that much more scouting on each level."""
        self.scout.search(seconds, enough)
        return _as_vector(next(iter(self.scout.lightest()), ()))

    def seconds(self, weight: int) -> float:
        """The least time that this weight is likely to take: that of the smallest level."""
        level = self._top
        while level.below:
            level = level.below
        is_skipped = weight < level.floor or (level.problem.only_even_weights and weight % 2)
        return 0 if is_skipped else level.plain(weight).seconds

    def search(self, weight: int) -> Vector | None:
        """An operator of this weight, or None if there is none. None may be lighter."""
        faults = self._deciding.first(weight, self._context)
        return _as_vector(faults if self._twins is None else self._twins[faults].tolist())

    def counts(self, distance: int) -> Iterator[int]:
        self._top.floor = self._deciding.floor = distance
        return self._top.count(distance, self._context)

    def operators(self, distance: int) -> Iterator[Vector]:
        self._top.floor = self._deciding.floor = distance
        for some in self._top.group.orbits(self._top.operators(distance, self._context)):
            yield from (dict.fromkeys(faults, 1) for faults in some.tolist())


def _as_vector(faults: Sequence[int]) -> Vector | None:
    return dict.fromkeys(sorted(faults), 1) or None
