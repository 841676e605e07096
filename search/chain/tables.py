"""Finding the largest tables that meet the inequalities, one level after another."""

from bisect import bisect_left
from itertools import product

import numpy as np
from numpy.typing import NDArray

from ...codes.families.points import plus
from ...proofs.chain.evidence import Integers, Tables
from ...proofs.chain.inequalities import NEVER, at, next_costs, offsets, prices, radius_of
from ...proofs.chain.relations import Relations

UNIT = 840
"""A slope is rounded down to a multiple of 1/UNIT, which loses nothing from small fractions."""


def default_radius(relations: Relations) -> int:
    """Segments beyond this radius are bounded by the slope alone. Any radius is sound, and with
    this one the bounds for the paper's rules are exact."""
    return 6 + 2 * relations.reach


class _Graph:
    """The chains of one stage as paths, whose weights change from level to level.

    A site has a node for a segment leaving it and one for a segment arriving, for each step.
    Most segments are allowed whatever the steps, and these share two more nodes at each site.
    """

    def __init__(self, relations: Relations, cost_radius: int):
        self.relations, steps = relations, relations.steps
        self.radius = 2 * (cost_radius + relations.reach)
        self.shape = (2 * self.radius + 1,) * relations.dimension
        self.size = int(np.prod(self.shape))
        numbers = np.arange(self.size, dtype=np.int32).reshape(self.shape)
        padded = np.pad(numbers, cost_radius, constant_values=-1)
        sites = offsets(relations.dimension, self.radius)
        entries = np.arange((2 * cost_radius + 1) ** relations.dimension, dtype=np.int32)
        entries = entries.reshape((2 * cost_radius + 1,) * relations.dimension)
        free, out, into = entries.size, 2 * steps, 2 * steps + 1
        edges: list[tuple[NDArray[np.int32], ...]] = []

        def link(tail: int, head: int, here: Integers, delta: tuple[int, ...], entry: int) -> None:
            there = padded[*(here + np.array(at(delta, cost_radius))[:, None])]
            tails, heads = numbers[*here][there >= 0], there[there >= 0]
            weights = np.full(len(tails), entry, np.int32)
            edges.append((tails + tail * self.size, heads + head * self.size, weights))

        for site, partners in relations.partners.items():
            alike = (sites % 2 == np.reshape(site, (-1, *[1] * len(site)))).all(0)
            here, zero = np.array(np.nonzero(alike)), (0,) * len(site)
            for step in range(steps):
                link(steps + step, out, here, zero, free)
                link(into, step, here, zero, free)
            for delta in product(range(-cost_radius, cost_radius + 1), repeat=len(site)):
                entry = int(entries[at(delta, cost_radius)])
                if delta in partners:
                    link(partners[delta], steps + partners[delta], here, delta, free)
                    for s, t in product(range(steps), repeat=2):
                        if min(s, t) < partners[delta]:
                            link(steps + s, t, here, delta, entry)
                elif any(delta):
                    link(out, into, here, delta, entry)

        tails, heads, weights = (np.concatenate(part) for part in zip(*edges, strict=True))
        order = np.argsort(tails, kind="stable")
        self.heads, self.entries = heads[order], weights[order]
        self.rows = np.searchsorted(tails[order], np.arange((into + 1) * self.size + 1))
        self.starts = [
            (steps + step) * self.size + int(numbers[at(site, self.radius)])
            for site, step in product(relations.block, range(steps))
        ]
        inner = (abs(sites) <= self.radius - relations.reach).all(0)
        self.rim = ~inner

    def potentials(self, cost: Integers, cap: int) -> tuple[Integers, int]:
        """Shortest paths from every start, and the cap up to which the window holds them all."""
        from scipy.sparse import csr_matrix
        from scipy.sparse.csgraph import dijkstra

        relations, steps, nodes = self.relations, self.relations.steps, len(self.rows) - 1
        weights = np.append(cost.ravel(), 0).astype(float)[self.entries]
        graph = csr_matrix((weights, self.heads, self.rows), (nodes, nodes))
        found = np.minimum(dijkstra(graph, indices=self.starts, limit=cap), cap).astype(np.int64)
        found = found.reshape(len(relations.block), steps, -1, *self.shape)
        arrive, leave = found[:, :, :steps], found[:, :, steps : 2 * steps]

        # A chain leaves the window by a join from its rim, or by a segment that is long enough.
        lengths = abs(offsets(relations.dimension, radius_of(cost))).max(0)
        longer = [int(cost[lengths > n].min(initial=cap)) for n in range(self.radius + 1)]
        room = self.radius - abs(offsets(relations.dimension, self.radius)).max(0)
        cap = int(min(cap, arrive[..., self.rim].min(), (leave + np.array(longer)[room]).min()))
        return np.minimum(arrive, cap), cap


def _drift(
    relations: Relations, price: Integers, slope: int, rise: int, axis: int
) -> Integers | None:
    """The periodic part of a potential that rises by `rise` along `axis`, if there is one: the
    shortest paths in one block, with each move charged for its progress."""
    block, steps, radius = relations.block, relations.steps, radius_of(price)
    deltas = offsets(relations.dimension, radius)
    segments = np.full((len(block), steps, len(block), steps), (2 * slope - rise) * (radius + 1))
    joins = np.full(segments.shape, NEVER)
    for (p, first), (q, final) in product(enumerate(block), repeat=2):
        ends = np.all([(x + d) % 2 == y for x, d, y in zip(first, deltas, final, strict=True)], 0)
        charged = price[p][..., ends] - rise * deltas[axis][ends]
        segments[p, :, q] = np.minimum(segments[p, :, q], charged.min(-1))
        corners = relations.landing[first][axis] - relations.landing[final][axis]
        joins[p, -1, q, -1] = -rise * (final[axis] - first[axis] + 2 * corners)
    for p, site in enumerate(block):
        for delta, step in relations.partners[site].items():
            q = block.index(tuple(x % 2 for x in plus(site, delta)))
            joins[p, step, q, step] = min(joins[p, step, q, step], -rise * delta[axis])

    arrive = np.zeros((len(block), steps), np.int64)
    for _ in range(arrive.size + 1):
        leave = (arrive[..., None, None] + joins).min((0, 1))
        lower = np.minimum(arrive, (leave[..., None, None] + segments).min((0, 1)))
        if (lower == arrive).all():
            return np.reshape((arrive - int(arrive.min())).T, (steps, *(2,) * relations.dimension))
        arrive = lower
    return None


def _steepest(relations: Relations, cost: Integers, slope: int) -> tuple[int, Integers]:
    """The next level's slope, with its drifts. At slope 0 a constant potential always serves."""
    price = prices(relations, 2 * cost)

    def drifts(rise: int) -> list[Integers | None]:
        return [_drift(relations, price, slope, rise, axis) for axis in range(relations.dimension)]

    rises = range(2 * slope + 1)
    rise = bisect_left(rises, True, key=lambda n: any(d is None for d in drifts(n))) - 1
    return rise, np.array(drifts(rise))


def find_tables(relations: Relations, levels: int, radius: int | None = None) -> Tables:
    """The tables for that many levels. Segments within `radius` each get a bound of their own."""
    radius = radius or default_radius(relations)
    graph = _Graph(relations, radius)
    lengths = abs(offsets(relations.dimension, radius))
    slopes, costs, caps, potentials, drifts = [UNIT], [UNIT * lengths.sum(0)], [], [], []
    for _ in range(levels):
        potential, cap = graph.potentials(costs[-1], slopes[-1] * (radius + 1))
        slope, drift = _steepest(relations, costs[-1], slopes[-1])
        chains = next_costs(relations, potential, cap, radius)
        costs.append(np.maximum(chains, slope * lengths.max(0)) * lengths.any(0))
        slopes.append(slope)
        caps.append(cap)
        potentials.append(potential)
        drifts.append(drift)
    return Tables(UNIT, *(np.array(part) for part in (slopes, costs, caps, potentials, drifts)))
