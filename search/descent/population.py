"""One population of failing errors, which walks among failing errors and descends in weight."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ...codes import Vector
from ...logic.jit import compiled
from ..judging.batch import Errors
from .goal import Goal, Hit, Trial, weight_of, weights_of
from .moves import Proposals, below, propose
from .preferences import Preferences
from .starts import draw_starts
from .tanner import FaultGraph

PARTICLES = 32
"""A small population descends in few decodes. Restarts make up for the variety that it lacks."""
SMALLEST_STEP, LARGEST_STEP = 4 * PARTICLES, 16 * PARTICLES
"""The moves in one batch. Small batches waste fewer decodes, since a particle takes one move from
each, and large ones waste less time between decodes."""
_BRANCHING = 0.5
"""The chance that an accepted move also overwrites a random particle that is no lighter.

Errors with many failing neighbours thus multiply. They fail by a margin, so they are the ones that
can spare a fault. And a light error takes over only if it can move.
"""
_PATIENCE_PER_SQUARED_WEIGHT = 500
"""An error of weight w has about w times as many neighbours, and needs about w moves to change."""
_MOST_IDLE_STEPS = 8
"""After this many steps in a row with next to nothing new, the particles are on a small island."""
_STARTS_PER_EXCESS = 64
"""Starts grow by one fault for each so many that were corrected."""
_LARGEST_CLUSTER = 64
"""They stop growing at about this size, or once they can be whole operators."""
_REMEMBERED = 2**16
"""The size of the table of errors already tried, which is a power of two."""


def patience_at(weight: int) -> int:
    """The fewest decodes that a population is given to get below that weight."""
    return _PATIENCE_PER_SQUARED_WEIGHT * weight**2


@dataclass(frozen=True)
class Landscape:
    """What all the populations of one search share.

    Attributes:
        goal: Says which errors fail, and which are sought.
        graph: The code's Tanner graph.
        operators: Light logical operators to start from.
    """

    goal: Goal
    graph: FaultGraph
    operators: Errors


@dataclass
class Population:
    """The state of one population. It goes to other processes and into checkpoints as JSON.

    Attributes:
        preferences: What it has learnt.
        particles: Failing errors, whose weights differ by at most one. None until it has a start.
        confined: Whether it walks among the errors that are sought, and not among all failures.
            The two differ only in a search for regressions.
        lightest: The lightest error that it met among those sought.
        decodes: How many errors it has tried.
        gained_at: What `decodes` was when its particles last got lighter.
        idle_steps: How many steps in a row gave next to nothing new.
        hung: Whether the decoder has hung.
    """

    preferences: Preferences
    particles: Errors | None = None
    confined: bool = False
    lightest: Hit | None = None
    decodes: int = 0
    gained_at: int = 0
    idle_steps: int = 0
    hung: bool = False

    def __post_init__(self) -> None:
        self._tried = np.zeros(_REMEMBERED, np.uint64)

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Population":
        particles, lightest = data["particles"], data["lightest"]
        if particles is not None:
            particles = Errors(np.array(particles[0], np.int32), np.array(particles[1], np.int16))
        if lightest is not None:
            lightest = Hit.from_json(lightest)
        preferences = Preferences.from_json(data["preferences"])
        data = data | {"preferences": preferences, "particles": particles, "lightest": lightest}
        return cls(**data)

    def to_json(self) -> dict[str, Any]:
        data = {name: value for name, value in vars(self).items() if name != "_tried"}
        data["preferences"] = self.preferences.to_json()
        if self.particles is not None:
            data["particles"] = [self.particles.indices.tolist(), self.particles.values.tolist()]
        if self.lightest is not None:
            data["lightest"] = self.lightest.to_json()
        return data

    @property
    def weight(self) -> float:
        """That of `lightest`, or infinity."""
        return weight_of(self.lightest)

    @property
    def is_stuck(self) -> bool:
        """Whether a fresh population would now be a better use of the decodes."""
        if self.particles is None:
            return False
        weight = int(weights_of(self.particles).min())
        patience = max(patience_at(weight), self.gained_at)
        is_idle = self.idle_steps >= _MOST_IDLE_STEPS
        return weight == 0 or is_idle or self.decodes - self.gained_at > patience

    def start_from(self, errors: list[Vector]) -> None:
        """Take errors that are known to fail as the particles."""
        self._settle(Errors.of(errors))

    def step(self, landscape: Landscape, size: int, most: int, rng: Generator) -> None:
        """Draw starts if it has no particles, or else `size` moves, and try at most `most`."""
        if self.particles is None:
            most_excess = max(_LARGEST_CLUSTER, landscape.operators.indices.shape[1])
            excess = min(self.decodes // _STARTS_PER_EXCESS, most_excess)
            count = min(most, PARTICLES + self.decodes, SMALLEST_STEP)
            starts = draw_starts(landscape.graph, landscape.operators, count, excess, rng)
            trial = self._decode(landscape, starts)
            if trial.failing.any():
                self._settle(starts.take(np.flatnonzero(trial.failing)))
        else:
            self._walk(landscape, self.particles, size, most, rng)

    def confine(self) -> None:
        """From now on, walk only among the errors that are sought. It must have met one."""
        assert self.lightest is not None
        self.confined = True
        self._settle(Errors.of([self.lightest.error]))

    def _decode(self, landscape: Landscape, errors: Errors) -> Trial:
        trial = landscape.goal(errors)
        self.decodes += len(errors)
        self.lightest = trial.lightest(self.weight) or self.lightest
        self.hung = self.hung or trial.hangs
        return trial

    def _settle(self, errors: Errors) -> None:
        """Resample the particles from the errors that are within one fault of the lightest."""
        weights = weights_of(errors)
        rows = np.flatnonzero(weights <= weights.min() + 1)
        rows = np.resize(rows[np.argsort(weights[rows], kind="stable")], PARTICLES)
        width = weights[rows].max()
        self.particles = Errors(errors.indices[:, :width], errors.values[:, :width]).take(rows)
        self.gained_at = self.decodes

    def _walk(
        self, landscape: Landscape, particles: Errors, size: int, most: int, rng: Generator
    ) -> None:
        graph, preferences = landscape.graph, self.preferences
        parents = rng.permutation(size) % PARTICLES
        moves = preferences.draw_moves(len(parents), rng)
        proposals = propose(graph, preferences.odds(graph), particles.take(parents), moves, rng)
        _untried(particles.indices, particles.values, self._tried, PARTICLES)
        errors = proposals.errors
        rows = np.flatnonzero(_untried(errors.indices, errors.values, self._tried, most))
        is_idle = len(rows) < min(most, size // 16)
        self.idle_steps = self.idle_steps + 1 if is_idle else 0
        if not len(rows):
            return

        errors = errors.take(rows)
        trial = self._decode(landscape, errors)
        accepted = trial.sought if self.confined else trial.failing
        tried = Proposals(errors, proposals.removed[rows], proposals.added[rows])
        preferences.learn(graph, moves[rows], tried, accepted)
        if _accept(
            particles.indices, particles.values, errors.indices, errors.values, parents[rows],
            accepted, rng,
        ):  # fmt: skip
            self._settle(particles)


@compiled
def _untried(
    indices: NDArray[np.int32], values: NDArray[np.int16], table: NDArray[np.uint64], most: int
) -> NDArray[np.bool_]:
    """Marks the first `most` errors whose hashes are not in the table, and enters them.

    An entry is overwritten by any other that lands on it, so at worst an error is tried again.
    """
    untried = np.zeros(len(indices), np.bool_)
    for row in range(len(indices)):
        key = np.uint64(1)
        for place in range(indices.shape[1]):
            if values[row, place]:
                key += np.uint64(indices[row, place]) << np.uint64(16) | np.uint64(
                    values[row, place]
                )
                key *= np.uint64(0x9E3779B97F4A7C15)  # Fibonacci hashing
                key ^= key >> np.uint64(29)
        slot = key & np.uint64(len(table) - 1)
        if most and table[slot] != key:
            table[slot], untried[row] = key, True
            most -= 1
    return untried


@compiled
def _accept(
    indices: NDArray[np.int32], values: NDArray[np.int16], new_indices: NDArray[np.int32],
    new_values: NDArray[np.int16], parents: NDArray[np.int64], accepted: NDArray[np.bool_],
    rng: Generator,
) -> bool:  # fmt: skip
    """Put each accepted error in place of its parent, and perhaps of another particle too.

    Returns whether the lightest particle got lighter.
    """
    lightest, has_gained = values.shape[1], False
    for particle in range(len(values)):
        lightest = min(lightest, _weight(values[particle]))
    for row in range(len(parents)):
        if not accepted[row]:
            continue
        weight = _weight(new_values[row])
        has_gained = has_gained or weight < lightest
        other = below(len(values), rng) if rng.random() < _BRANCHING else parents[row]
        for particle in (parents[row], other):
            if _weight(values[particle]) >= weight:
                for place in range(values.shape[1]):
                    indices[particle, place] = new_indices[row, place]
                    values[particle, place] = new_values[row, place]
    return has_gained


@compiled
def _weight(values: NDArray[np.int16]) -> int:
    weight = 0
    while weight < len(values) and values[weight]:
        weight += 1
    return weight
