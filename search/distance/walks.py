"""One walk of the connected search as a job: measured beforehand, and divided into shards."""

from __future__ import annotations

import base64
import hashlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..execution.shards import Job
from .kernel import FOUND, WORK, Course, Incidence, Roots, Trail, grow
from .problem import MAX_HELD_FAULTS, Operators, TooManyOperatorsError
from .tables import SyndromeTables, entries, fits

SECONDS_PER_WORK = 1.5e-9

VERSION = 1
"""Part of each job's key. Raise it when the kernel's order of sets changes."""

_PROBES, _PROBED_TARGETS = 2000, 64
_SHARD_SECONDS, _MOST_SHARDS = 0.25, 4096
_PIECES_PER_SHARD, _FEWEST_PIECES = 8, 1000

_WORK_PER_ENTRY = 4
_LEAST_SAVING = 0.4
"""A deeper table is built only if it spares this share of the work, since it misses the cache."""


@dataclass(frozen=True)
class Walk:
    """All connected sets of one weight that grow from some roots.

    Attributes:
        name: What progress reports call the walk.
        depth: The most faults whose syndromes are looked up in a table.
    """

    name: str
    graph: Incidence
    tables: SyndromeTables
    roots: Roots
    weight: int
    depth: int

    def found(self, course: Course, most: int, targets: slice = slice(None)) -> Trail:
        """Walk from some of the targets, until the end or until `most` operators are found."""
        roots = self.roots._replace(
            targets=self.roots.targets[targets].copy(), spans=self.roots.spans[targets].copy()
        )
        trail = Trail.empty(self.graph, self.weight, most)
        grow(self.graph, self.tables.up_to(self.depth), roots, course, trail)
        return trail

    def some(self, most: int, most_work: int) -> tuple[Operators, int]:
        """The first few operators that a limited effort finds, and the work that it took."""
        trail = self.found(Course(self.weight, most_work=most_work), most)
        return np.sort(trail.found[: trail.counters[FOUND]], axis=1), int(trail.counters[WORK])

    @cached_property
    def tree(self) -> NDArray[np.float64]:
        """For each size, the estimated number of sets and their work. It is the same each time."""
        roots = self.roots
        step = -(-len(roots.targets) // _PROBED_TARGETS)
        spans = roots.spans[::step]
        leading = sum(np.count_nonzero(roots.leads[first:end]) for first, end in spans)
        course = Course(self.weight, probes=1 + _PROBES // max(1, int(leading)))
        return self.found(course, 1, slice(None, None, step)).tree * (
            len(roots.targets) / len(spans)
        )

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
        for array in (*graph.checks_of, *graph.logicals_of, graph.images, *self.roots):
            digest.update(repr(array.shape).encode() + array.astype("<i8").tobytes())
        return digest.hexdigest()[:32]


class WalkJob(Job):
    """A walk in shards. A subclass says what a shard makes of the operators that it finds."""

    def __init__(self, walk: Walk, goal: str, most: int | None = None):
        self._growth, self._most = walk, most or MAX_HELD_FAULTS // walk.weight
        self.seconds = walk.seconds
        pieces = max(_PIECES_PER_SHARD * self.shards(), _FEWEST_PIECES)
        sets = walk.tree[0]
        # With enough targets a shard takes whole ones, and the walk itself is not split.
        self._split = 0
        if len(walk.roots.targets) < pieces:
            self._split = max(1, int(np.argmax(np.minimum(sets, pieces))))
        self.key = f"{walk.name}; {goal}, split {self._split}, {walk.digest}"

    def shards(self) -> int:
        return max(1, min(round(self.seconds / _SHARD_SECONDS), _MOST_SHARDS))

    def prepare(self) -> None:
        self._growth.tables.up_to(self._growth.depth)

    def operators(self, shard: int, shards: int) -> Operators:
        """What one shard finds."""
        weight = self._growth.weight
        if self._split:
            trail = self._growth.found(Course(weight, shard, shards, self._split), self._most)
        else:
            trail = self._growth.found(Course(weight), self._most, slice(shard, None, shards))
        return trail.found[: trail.counters[FOUND]]


class FirstOperator(WalkJob):
    """A shard's result is the faults of one operator, or none."""

    def __init__(self, walk: Walk):
        super().__init__(walk, "first", most=1)

    def run(self, shard: int, shards: int) -> list[int]:
        return sorted(self.operators(shard, shards).ravel().tolist())


class AllOperators(WalkJob):
    """A shard's result is its operators as `thinned` leaves them, for `read`."""

    def __init__(self, walk: Walk, thinned: Callable[[Operators], Operators], goal: str):
        super().__init__(walk, goal)
        self._thinned = thinned

    def run(self, shard: int, shards: int) -> str | None:
        found = self.operators(shard, shards)
        if len(found) == self._most:
            return None
        return base64.b64encode(self._thinned(found).astype("<u4").tobytes()).decode()

    def read(self, result: str | None) -> Operators:
        """The operators of a shard's result."""
        if result is None:
            raise TooManyOperatorsError
        faults = np.frombuffer(base64.b64decode(result), "<u4")
        return faults.astype(np.uint32).reshape(-1, self._growth.weight)


class OperatorTally(WalkJob):
    """A shard's result is how many operators its own stand for, for `read`. None is kept."""

    def __init__(self, walk: Walk, stand_for: Callable[[Operators], Fraction], goal: str):
        super().__init__(walk, goal)
        self._stand_for = stand_for

    def run(self, shard: int, shards: int) -> str | None:
        found = self.operators(shard, shards)
        return None if len(found) == self._most else str(self._stand_for(found))

    def read(self, result: Any) -> Fraction:
        """The number in a shard's result."""
        if result is None:
            raise TooManyOperatorsError
        return Fraction(result)
