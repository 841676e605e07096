"""Tracing shortest chains back into errors that really fail, by randomised backtracking.

The tables ignore how the segments of a chain disturb each other, so a shortest chain may not
survive the decoder. Chains are therefore drawn at random, and each segment is decoded on its own
before it is used in a longer one.
"""

import random
from collections.abc import Iterator
from functools import cache
from itertools import product

import numpy as np

from ...codes.families.points import Point, minus, plus
from ...decoders.rg.rules import RuleTable, parity
from ...proofs.chain.evidence import Integers, Tables
from ...proofs.chain.inequalities import NEVER, at, joined, offsets, prices, radius_of
from ...proofs.chain.relations import Relations

Edges = frozenset[tuple[int, Point]]
"""An error in the plane: the axis and the tail of each edge."""

End = tuple[Point, int]
"""A particle's site, and the step at which it goes."""

Ends = list[tuple[int, End, End]]
"""The least weight of a chain, with its first and its last end."""

PLANE_SIDE = 2**48
"""A torus so large that no segment wraps onto itself."""

SLACKS = (0,) * 24 + (1,) * 8 + (2,) * 4 + (3, 3, 4, 4, 6, 6, 8, 8)
"""For each attempt, how much heavier than the shortest its chain may be. The unit is one edge, or
1/32 of the shortest weight if that is more. Most attempts insist on the shortest."""

VARIANTS = 8
"""How many times one segment is built, so that a chain has others to try."""

MAX_WORK = 150_000
"""The search stops after decoding this many edges, which takes seconds. Counting work and not time
keeps the witness the same on every machine."""

_WORK_PER_CHAIN = 10
"""Each chain is charged as this many edges, so that chains that lead nowhere end the search too."""

_REBUILD_CHANCE = 0.25
"""How often a segment that has too few variants is built anew when it is needed again."""


def run_stages(table: RuleTable, edges: Edges, side: int, stages: int) -> tuple[set[Point], bool]:
    """Decode without building the correction: the sites still lit, and whether the residue
    crosses the edge of the torus an odd number of times along some axis."""
    lit: set[Point] = set()
    crossings = [0] * table.dimension

    def flip(first: Point, last: Point) -> None:
        for end in (first, last):
            lit.symmetric_difference_update({tuple(x % side for x in end)})
        for axis, (a, b) in enumerate(zip(first, last, strict=True)):
            crossings[axis] += b // side - a // side

    for axis, tail in edges:
        flip(tail, tuple(x + (a == axis) for a, x in enumerate(tail)))
    moves = _moves(table)
    for _ in range(stages):
        for rules in moves:
            paths = [(p, plus(p, delta)) for p in lit for delta in rules.get(parity(p), ())]
            if rules is not moves[-1]:
                paths = [(p, q) for p, q in paths if tuple(x % side for x in q) in lit]
            for path in paths:
                flip(*path)
        lit, side = {tuple(x // 2 for x in p) for p in lit}, side // 2
    return lit, any(count % 2 for count in crossings)


@cache
def _moves(table: RuleTable) -> list[dict[Point, list[Point]]]:
    """For each step and then the shifts, where the paths from each site of the block lead."""
    moves: list[dict[Point, list[Point]]] = []
    for paths in (*filter(None, table.steps), table.shifts):
        moves.append({})
        for path in paths:
            moves[-1].setdefault(parity(path[0]), []).append(minus(path[-1], path[0]))
    return moves


class Traceback:
    """Follows the tables back from the last level to edges of the lattice. It is seeded."""

    def __init__(self, table: RuleTable, relations: Relations, tables: Tables):
        self.table, self.relations, self.tables = table, relations, tables
        self.random, self.work = random.Random(0), 0
        self.prices = [prices(relations, cost) for cost in tables.costs]
        self.radius = radius_of(tables.potentials) + radius_of(tables.costs)
        self.windows: dict[tuple[int, End], tuple[Integers, Integers]] = {}
        self.built: dict[tuple[int, Point], list[Edges]] = {}

    def potentials(self, level: int, start: End) -> tuple[Integers, Integers]:
        """The potentials of arriving and of leaving, as [step, site], and `NEVER` at the cap."""
        if (level, start) not in self.windows:
            site, step = start
            known = self.tables.potentials[level, self.relations.block.index(site), step]
            known = np.where(known < self.tables.caps[level], known, NEVER)
            width = radius_of(self.tables.costs)
            arrive, wider = (
                np.pad(known, [(0, 0)] + [(w, w)] * len(site), constant_values=NEVER)
                for w in (width, width + self.relations.reach)
            )
            leave = joined(self.relations, wider, self.radius)
            leave[step][at(site, self.radius)] = 0
            self.windows[level, start] = arrive, leave
        return self.windows[level, start]

    def chain(self, level: int, start: End, goal: End, budget: int) -> Edges | None:
        """The edges of a random chain within the budget, walked backwards from its goal."""
        arrive, leave = self.potentials(level, start)
        near, (site, step), edges = radius_of(self.tables.costs), goal, Edges()
        self.work += _WORK_PER_CHAIN
        while True:
            price = self.prices[level][self.relations.block.index(parity(site)), step]
            around = (slice(x - near, x + near + 1) for x in at(site, self.radius))
            choices = np.argwhere(leave[:, *around] + price <= budget).tolist()
            if not choices:
                return None
            step, *index = self.random.choice(choices)
            budget -= int(price[step, *index])
            delta = tuple(x - near for x in index)
            site, other = plus(site, delta), site
            segment = self.segment(level, max(delta, minus(other, site)))
            if segment is None:
                return None
            corner = tuple(x << level for x in min(site, other))
            edges ^= {(axis, plus(corner, tail)) for axis, tail in segment}
            if (site, step) == start:
                return edges
            site = self.random.choice(
                [p for p in self.partners(site, step) if arrive[step][at(p, self.radius)] <= budget]
            )

    def partners(self, site: Point, step: int) -> list[Point]:
        """The sites that `step` annihilates together with this one."""
        found = self.relations.partners[parity(site)]
        return [plus(site, delta) for delta, when in found.items() if when == step]

    def attempt(self, level: int, ends: Ends, slack: int) -> tuple[Point, Edges | None]:
        """One chain between one of the pairs of `ends`, and the site where it starts."""
        least = min(ends)[0]
        budget = least + slack * max(self.tables.unit, least // 32)
        _, start, goal = self.random.choice([end for end in ends if end[0] <= budget])
        return start[0], self.chain(level, start, goal, budget)

    def segment(self, level: int, delta: Point) -> Edges | None:
        """A light error that `level` stages turn into particles at the origin and at `delta`."""
        if level == 0:
            return self.path(delta)
        key = level, delta
        if key not in self.built or (
            0 < len(self.built[key]) < VARIANTS and self.random.random() < _REBUILD_CHANCE
        ):
            found = self.build(level, delta)
            variants = self.built.setdefault(key, [])
            variants += [found] if found is not None else variants[:1]
            if not variants:
                for way in (delta, tuple(-x for x in delta)):
                    self.prices[level].T[at(way, radius_of(self.tables.costs))[::-1]] = NEVER
        if not (variants := self.built[key]):
            return None
        least = min(map(len, variants))
        return self.random.choice([edges for edges in variants if len(edges) == least])

    def path(self, delta: Point) -> Edges:
        """A random shortest path from the origin to `delta`."""
        axes = [axis for axis, length in enumerate(delta) for _ in range(abs(length))]
        self.random.shuffle(axes)
        site, edges = (0,) * len(delta), []
        for axis in axes:
            after = tuple(x + (a == axis) * (1 if delta[a] > 0 else -1) for a, x in enumerate(site))
            edges.append((axis, min(site, after)))
            site = after
        return frozenset(edges)

    def build(self, level: int, delta: Point) -> Edges | None:
        """A new `segment`: the lightest of several chains that decode as they should."""
        relations, last = self.relations, self.relations.steps - 1
        ends = []
        for first, final in product(relations.block, repeat=2):
            corner = plus(delta, minus(relations.landing[first], relations.landing[final]))
            goal = plus(final, plus(corner, corner))
            if max(map(abs, goal)) <= self.radius:
                weight = self.potentials(level - 1, (first, last))[0][last][at(goal, self.radius)]
                ends += [(int(weight), (first, last), (goal, last))] * int(weight < NEVER)
        wanted, best = {(0,) * len(delta), tuple(x % (PLANE_SIDE >> level) for x in delta)}, None
        for slack in SLACKS if ends else ():
            least = min(ends)[0] + slack * self.tables.unit
            if self.work > MAX_WORK or (best and (len(best) - 1) * self.tables.unit < least):
                break
            start, edges = self.attempt(level - 1, ends, slack)
            if edges and (best is None or len(edges) < len(best)):
                origin = tuple(x << level for x in relations.landing[start])
                edges = frozenset((axis, minus(tail, origin)) for axis, tail in edges)
                self.work += len(edges)
                if run_stages(self.table, edges, PLANE_SIDE, level)[0] == wanted:
                    best = edges
        return best

    def loops(self, level: int) -> Ends:
        """The ends of the chains that close round the torus in the stage after `level`."""
        side, ends = 2 ** (self.tables.levels - level), []
        grid = offsets(self.relations.dimension, self.radius // side).reshape(
            self.relations.dimension, -1
        )
        for start in product(self.relations.block, range(self.relations.steps)):
            site, step = start
            arrive = self.potentials(level, start)[0][step]
            for turns in grid.T[(grid % 2).any(0)].tolist():
                for goal in self.partners(plus(site, tuple(side * x for x in turns)), step):
                    if max(map(abs, goal)) <= self.radius:
                        weight = int(arrive[at(goal, self.radius)])
                        ends += [(weight, start, (goal, step))] * (weight < NEVER)
        return ends

    def fails(self, edges: Edges) -> bool:
        """Whether the rules leave a logical error, on the whole torus."""
        self.work += len(edges)
        return run_stages(self.table, edges, 2**self.tables.levels, self.tables.levels)[1]

    def failures(self) -> Iterator[Edges]:
        """Failing errors, each lighter than the one before."""
        levels, unit = self.tables.levels, self.tables.unit
        closing = [(level, self.loops(level)) for level in range(levels)[:-4:-1]]
        best = NEVER
        for slack, _, (level, ends) in product(SLACKS, range(8), closing):
            if self.work > MAX_WORK:
                return
            if ends and min(ends)[0] <= (best - 1) * unit:
                edges = self.attempt(level, ends, slack)[1]
                if edges and len(edges) < best and self.fails(edges):
                    best = len(edges)
                    yield edges
