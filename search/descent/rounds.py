"""One round of the search, as a job: each shard advances one population, or its successors."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..execution.shards import Job
from .population import Landscape, Population
from .preferences import Preferences


@dataclass
class Stretch:
    """What one shard did.

    Attributes:
        population: The population that is running at its end.
        decodes: How many errors it tried.
        retired: The populations that got stuck and were replaced. They keep no particles.
        gained_at: What `decodes` was when it first reached the least weight that it has.
    """

    population: Population
    decodes: int = 0
    retired: list[Population] = field(default_factory=list)
    gained_at: int = 0

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Stretch":
        population, *retired = map(Population.from_json, data["populations"])
        return cls(population, data["decodes"], retired, data["gained_at"])

    def to_json(self) -> dict[str, Any]:
        populations = [each.to_json() for each in (self.population, *self.retired)]
        return {"populations": populations, "decodes": self.decodes, "gained_at": self.gained_at}


class Round(Job):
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
        stretch = Stretch(Population.from_json(self._states[shard]))
        least = stretch.population.weight
        while stretch.decodes < allowance and least > self._floor and not stretch.population.hung:
            if stretch.population.is_stuck:
                stretch.population.particles = None
                stretch.retired.append(stretch.population)
                stretch.population = Population(Preferences.initial(landscape.graph))
            population, before = stretch.population, stretch.population.decodes
            # Light regressions are often among the new decoder's lightest failures, and often not.
            # So half of the populations walk among its failures, and half among the regressions.
            if landscape.goal.old and shard % 2 and population.lightest and not population.confined:
                population.confine()
            population.step(landscape, allowance - stretch.decodes, rng)
            stretch.decodes += population.decodes - before
            if population.weight < least:
                least, stretch.gained_at = population.weight, stretch.decodes
        return stretch.to_json()
