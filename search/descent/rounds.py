"""One round of the search, as a job: each shard advances one population, or its successors."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..execution.shards import Job
from .goal import Hit, weight_of
from .population import LARGEST_STEP, SMALLEST_STEP, Landscape, Population
from .preferences import Preferences

_STEPS_PER_SHARD = 24
"""Steps grow with the shards, so the first 25,000 decodes or so are all spent in small ones."""


@dataclass
class Stretch:
    """What one shard did.

    Attributes:
        population: The population that is running at its end.
        decodes: How many errors it tried.
        retired: The weight reached by each population that got stuck and was replaced, or None if
            it met nothing that is sought.
        lightest: The lightest error that any of its populations has met among those sought.
        gained_at: What `decodes` was when that was met.
    """

    population: Population
    decodes: int = 0
    retired: list[int | None] = field(default_factory=list)
    lightest: Hit | None = None
    gained_at: int = 0

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Stretch":
        population = Population.from_json(data["population"])
        lightest = data["lightest"] and Hit.from_json(data["lightest"])
        return cls(population, data["decodes"], data["retired"], lightest, data["gained_at"])

    def to_json(self) -> dict[str, Any]:
        lightest = self.lightest and self.lightest.to_json()
        return vars(self) | {"population": self.population.to_json(), "lightest": lightest}


class DescentRound(Job):
    """Advances the populations independently. The results are `Stretch`es, as JSON.

    Args:
        landscape: What they search.
        populations: Their states.
        allowances: The decodes that each may spend.
        floor: A shard ends early on reaching this weight.
        seed: The seed of the search.
        number: How many rounds came before.
    """

    seconds = 0.0  # the number of shards does not follow from a time

    def __init__(
        self,
        landscape: Landscape,
        populations: Sequence[Population],
        allowances: Sequence[int],
        floor: int,
        seed: int,
        number: int,
    ):
        self._landscape, self._allowances, self._floor = landscape, allowances, floor
        self._states = [population.to_json() for population in populations]
        self._seed = seed, number
        # The states follow from the rounds before, so the key of a round must tell those apart.
        digest = hashlib.sha256(json.dumps([self._states, allowances]).encode()).hexdigest()
        self.key = f"find; seed {seed}, round {number}, floor {floor}, from {digest[:16]}"
        self.reruns_on_resume = number == 0

    def shards(self) -> int:
        return len(self._allowances)

    def run(self, shard: int, shards: int) -> Any:
        landscape, allowance = self._landscape, self._allowances[shard]
        rng = np.random.default_rng([*self._seed, shard])
        population = Population.from_json(self._states[shard])
        stretch = Stretch(population, lightest=population.lightest)
        size = min(max(allowance // _STEPS_PER_SHARD, SMALLEST_STEP), LARGEST_STEP)
        while stretch.decodes < allowance and weight_of(stretch.lightest) > self._floor:
            if population.is_stuck:
                hit = population.lightest
                stretch.retired.append(None if hit is None else len(hit.error))
                population = stretch.population = Population(Preferences.initial(landscape.graph))
            # Light regressions are often among the new decoder's lightest failures, and often not.
            # So half of the populations walk among its failures, and half among the regressions.
            if landscape.goal.old and shard % 2 and population.lightest and not population.confined:
                population.confine()
            before = population.decodes
            population.step(landscape, size, allowance - stretch.decodes, rng)
            stretch.decodes += population.decodes - before
            if population.weight < weight_of(stretch.lightest):
                stretch.lightest, stretch.gained_at = population.lightest, stretch.decodes
            if population.hung:
                break
        return stretch.to_json()
