"""Errors that come near to defeating a matcher, which are hard for any other decoder too."""

import numpy as np

from ...codes import Vector
from .bound import PathBound
from .incidence import FaultsByLink
from .walks import Walks

_MOST_TABLES = 4
_ERRORS_PER_WALK = 2


class Guesser:
    """Draws errors along the walks whose totals are the least for their weight."""

    def __init__(self, bound: PathBound, rng: np.random.Generator):
        self._bound, self._rng, self._faults_by_link = bound, rng, FaultsByLink(bound)
        costs = bound.network.costs
        self._typical_cost = float(np.median(costs)) if len(costs) else 0.0

    def draw(self, weight: int, leeway: float, count: int) -> list[Vector]:
        """Up to `count` distinct errors, the lightest first.

        Args:
            weight: The weight to aim for. Where faults have several links, it may be missed.
            leeway: How far a walk's total may be above the least, in typical edges.
            count: The number of draws.
        """
        budget = self._bound.unit * weight
        nearest = sorted(self._bound.tables, key=lambda table: table.totals(budget).min())
        tables = [table.nearest_source(budget) for table in nearest[:_MOST_TABLES]]
        if not tables:
            return []
        least = min(int(table.totals(budget)[0]) for table in tables)
        # A few steps of rounding should not decide among walks that are equally good.
        rounding = 4 * weight * self._bound.graph.margin
        walks = Walks(tables, budget, least + rounding + int(leeway * self._typical_cost))
        drawn = {}
        for _ in range(count // _ERRORS_PER_WALK):
            links = walks.random(self._rng)[0]
            for _ in range(_ERRORS_PER_WALK if links else 0):
                error = self._faults_by_link.random_error(links, self._rng)
                drawn[tuple(error)] = error
        return sorted(drawn.values(), key=len)
