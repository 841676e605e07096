"""One depth-first search of the kernel, a *walk*: its estimated time, and its shards."""

from __future__ import annotations

import base64
import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..execution.shards import Job
from .kernel import FOUND, WORK, ProblemArrays, Roots, WalkParameters, WalkState, grow
from .problem import Operators, TooManyOperatorsError, gathered
from .tables import SyndromeTables, entries, fits

SECONDS_PER_WORK = 1.5e-9
"""Measured: the time of one pass of an inner loop of the kernel."""

VERSION = 1
"""Part of each job's key. Raise it when the kernel's order of sets changes."""

_PROBES, _PROBED_TARGETS = 2000, 64
"""An estimate follows so many random branches, from at most so many targets. That takes
milliseconds, and is good enough to choose between searches that differ by a factor."""

_SHARD_SECONDS, _MOST_SHARDS = 0.25, 4096
"""Each shard goes through the top of the tree again, so shards are not made very small."""

_PIECES_PER_SHARD, _FEWEST_PIECES = 8, 1000
"""Subtrees differ widely in size, so each shard gets several, to even out their times."""

_BATCH = 2**16
"""The kernel hands over this many operators at a time, which hides the cost of the call."""

_WORK_PER_ENTRY = 4
"""What it costs to put one sum of faults into a table, which is a write at a random address."""

_LEAST_SAVING = 0.4
"""A deeper table is built only if it spares this share of the work, since it misses the cache."""


@dataclass(frozen=True)
class Walk:
    """The search for all operators of one weight that grow from some roots.

    Attributes:
        name: What progress reports call the walk.
        depth: The most faults whose syndromes are looked up in a table.
    """

    name: str
    graph: ProblemArrays
    tables: SyndromeTables
    roots: Roots
    weight: int
    depth: int

    def states(
        self, parameters: WalkParameters, most: int, targets: slice = slice(None)
    ) -> Iterator[WalkState]:
        """Search from some of the targets. Pause after each `most` operators, and at the end."""
        roots = self.roots._replace(
            targets=self.roots.targets[targets].copy(), spans=self.roots.spans[targets].copy()
        )
        state = WalkState.empty(self.graph, self.weight, most)
        while True:
            grow(self.graph, self.tables.up_to(self.depth), roots, parameters, state)
            yield state
            if state.counters[FOUND] < most:
                return
            state.counters[FOUND] = 0

    def some(self, most: int, most_work: int) -> tuple[Operators, int]:
        """The first few operators that a limited effort finds, and the work that it took."""
        state = next(self.states(WalkParameters(self.weight, most_work=most_work), most))
        return np.sort(state.found[: state.counters[FOUND]], axis=1), int(state.counters[WORK])

    @cached_property
    def tree(self) -> NDArray[np.float64]:
        """For each size, the estimated number of sets and their work. It is the same each time."""
        roots = self.roots
        step = -(-len(roots.targets) // _PROBED_TARGETS)
        spans = roots.spans[::step]
        tried = sum(np.count_nonzero(roots.is_tried[first:end]) for first, end in spans)
        parameters = WalkParameters(self.weight, probes=1 + _PROBES // max(1, int(tried)))
        state = next(self.states(parameters, 1, slice(None, None, step)))
        return state.tree * (len(roots.targets) / len(spans))

    @property
    def seconds(self) -> float:
        """The estimated time on one core."""
        return float(self.tree[1].sum()) * SECONDS_PER_WORK

    def with_best_table(self) -> Walk:
        """This walk with as deep a table as pays for itself."""
        deeper, size, work = self.depth + 1, len(self.tables.keys), self.tree[1]
        spared = work[max(0, self.weight - deeper) :].sum()
        pays = spared > max(_LEAST_SAVING * work.sum(), _WORK_PER_ENTRY * entries(size, deeper))
        if pays and fits(size, deeper):
            return replace(self, depth=deeper).with_best_table()
        return self

    @cached_property
    def digest(self) -> str:
        """Changes with anything that decides which sets a shard walks."""
        graph, digest = self.graph, hashlib.sha256(repr((VERSION, self.depth)).encode())
        for array in (*graph.checks_of[:2], *graph.logicals_of[:2], graph.images, *self.roots):
            digest.update(repr(array.shape).encode() + array.astype("<i8").tobytes())
        digest.update(graph.restarts.astype("<u4").tobytes())
        return digest.hexdigest()[:32]


class WalkJob(Job):
    """A walk in shards. A subclass says what a shard makes of the operators that it finds.

    The key holds the walk's digest, and `goal` must name whatever else a result depends on. So a
    stored shard is only ever used for the very search that made it.
    """

    def __init__(self, walk: Walk, goal: str):
        self.walk, self.seconds = walk, walk.seconds
        pieces = max(_PIECES_PER_SHARD * self.shards(), _FEWEST_PIECES)
        # With enough targets a shard takes whole ones. Otherwise the shards share out the sets of
        # the least size that has enough of them.
        self._split = 0
        if len(walk.roots.targets) < pieces:
            self._split = max(1, int(np.argmax(np.minimum(walk.tree[0], pieces))))
        self.key = f"{walk.name}; {goal}, split {self._split}, {walk.digest}"

    def shards(self) -> int:
        return max(1, round(min(self.seconds / _SHARD_SECONDS, _MOST_SHARDS)))

    def prepare(self) -> None:
        self.walk.tables.up_to(self.walk.depth)

    def operators(self, shard: int, shards: int, most: int = 0) -> Iterator[Operators]:
        """What one shard finds, in batches. Each is overwritten by the next."""
        parameters, targets = WalkParameters(self.walk.weight), slice(shard, None, shards)
        if self._split:
            parameters = WalkParameters(self.walk.weight, shard, shards, self._split)
            targets = slice(None)
        for state in self.walk.states(parameters, most or _BATCH, targets):
            yield state.found[: state.counters[FOUND]]


class FirstOperator(WalkJob):
    """A shard's result is the faults of one operator, or none."""

    def __init__(self, walk: Walk):
        super().__init__(walk, "first")

    def run(self, shard: int, shards: int) -> list[int]:
        return sorted(next(self.operators(shard, shards, most=1)).ravel().tolist())


class AllOperators(WalkJob):
    """A shard's result is one operator of each orbit that it meets, encoded for `read`."""

    def __init__(self, walk: Walk, representatives: Callable[[Operators], Operators], goal: str):
        super().__init__(walk, goal)
        self._representatives = representatives

    def run(self, shard: int, shards: int) -> str | None:
        batches = map(self._representatives, self.operators(shard, shards))
        try:
            found = gathered(batches, self.walk.weight)
        except TooManyOperatorsError:
            return None
        return base64.b64encode(found.astype("<u4").tobytes()).decode()

    def read(self, result: str | None) -> Operators:
        """The operators of a shard's result."""
        if result is None:
            raise TooManyOperatorsError
        faults = np.frombuffer(base64.b64decode(result), "<u4")
        return faults.astype(np.uint32).reshape(-1, self.walk.weight)


class OperatorCount(WalkJob):
    """A shard's result is how many operators its own represent, as the text of a fraction."""

    def __init__(self, walk: Walk, represented: Callable[[Operators], Fraction], goal: str):
        super().__init__(walk, goal)
        self._represented = represented

    def run(self, shard: int, shards: int) -> str:
        return str(sum(map(self._represented, self.operators(shard, shards))))
