"""A binary code's distance by connected search, after Cheng, Guo and Pan (arXiv:2611.08247)."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...codes import Code, DetectorCode, Vector
from ..execution.context import Context
from .levels import SearchLevel
from .method import DistanceMethod
from .problem import Problem, has_no_operator
from .reductions import reductions
from .upper_bound import LightOperators


class ConnectedSearch(DistanceMethod):
    """Searches the code, its sector and the collapse of that, as far as these exist.

    Attributes:
        light: Collects light operators of the code.
    """

    name = "connected"

    def __init__(self, code: Code, context: Context, symmetry: bool, rng: np.random.Generator):
        problem = Problem.of(code.checks, code.logicals)
        chain = reductions(problem, code.coordinates if isinstance(code, DetectorCode) else {})
        self._context, self._top = context, SearchLevel(problem, chain, symmetry)
        self.light = LightOperators(self._top, rng)
        # A sector whose faults all occur in the code has the code's distance, and decides it.
        self._twins = chain[0].twins if chain else None
        self._deciding = self._top
        if self._twins is not None and self._top.below:
            self._deciding = self._top.below

    def is_empty(self) -> bool:
        """Whether ranks show that every logical is a sum of checks."""
        problem = self._deciding.problem
        return has_no_operator(problem.checks, problem.logicals, 2)

    def light_operator(self, seconds: float, enough: int) -> Vector | None:
        """The lightest operator so far, after looking for that much longer on each level.

        It stops early at an operator of weight `enough`.
        """
        self.light.search(seconds, enough)
        return _as_vector(next(iter(self.light.lightest()), ()))

    def seconds(self, weight: int) -> float:
        """The least time that this weight is likely to take: that of the smallest level."""
        level = self._top
        while level.below:
            level = level.below
        return 0 if level.rules_out(weight) else level.plain(weight).seconds

    def search(self, weight: int) -> Vector | None:
        """An operator of this weight, or None if there is none.

        The caller must already have ruled out every lower weight.
        """
        faults = self._deciding.first(weight, self._context)
        return _as_vector(faults if self._twins is None else self._twins[faults].tolist())

    def counts(self, distance: int) -> Iterator[int]:
        self._top.floor = self._deciding.floor = distance
        return self._top.count(distance, self._context)

    def operators(self, distance: int) -> Iterator[Vector]:
        self._top.floor = self._deciding.floor = distance
        for some in self._top.group.members(self._top.operators(distance, self._context)):
            yield from (dict.fromkeys(faults, 1) for faults in some.tolist())


def _as_vector(faults: Sequence[int]) -> Vector | None:
    return dict.fromkeys(sorted(faults), 1) or None
