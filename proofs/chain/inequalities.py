"""The local inequalities. Their names, (B) to (T), are those of docs/chain-proof.md."""

from itertools import product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...codes.families.points import Point, minus, plus
from ..errors import Rejected
from .evidence import Integers, Tables
from .relations import Relations

NEVER = 2**61
"""The weight of what cannot happen. Two of these and some entries still fit 64 bits."""


def radius_of(window: Integers) -> int:
    """How far a window reaches from its middle."""
    return int(window.shape[-1] // 2)


def offsets(dimension: int, radius: int) -> Integers:
    """The coordinates of a window, one axis after another."""
    return np.indices((2 * radius + 1,) * dimension, np.int64) - radius


def at(point: Point, radius: int) -> Point:
    """The index of a point in a window."""
    return tuple(x + radius for x in point)


def _alike(site: Point, inner: int, outer: int, delta: Point | None = None) -> tuple[slice, ...]:
    """The sites within `inner` that have the parity of `site`, moved by `delta`, as an index of a
    window of radius `outer`."""
    return tuple(
        slice(outer - inner + (x + inner) % 2 + move, outer + inner + 1 + move, 2)
        for x, move in zip(site, delta or (0,) * len(site), strict=True)
    )


def _padded(relations: Relations, windows: Integers, width: int, value: int) -> Integers:
    leading = [(0, 0)] * (windows.ndim - relations.dimension)
    return np.pad(windows, leading + [(width, width)] * relations.dimension, constant_values=value)


def prices(relations: Relations, cost: Integers) -> Integers:
    """The least weight of a segment, as [site of its first end, step of that end, step of the
    other, D]. Its ends differ, and if they are partners at a step, one has gone before it."""
    radius, steps = radius_of(cost), relations.steps
    price = np.broadcast_to(cost, (len(relations.block), steps, steps, *cost.shape)).copy()
    for number, site in enumerate(relations.block):
        for delta, step in {(0,) * len(site): 0, **relations.partners[site]}.items():
            if max(map(abs, delta)) <= radius:
                both_alive = (slice(step, None),) * 2
                price[number][both_alive + at(delta, radius)] = NEVER
    return price


def joined(relations: Relations, arrive: Integers, radius: int) -> Integers:
    """(J) For each step and each site within `radius`, the least potential of a partner."""
    leave = np.full((relations.steps, *(2 * radius + 1,) * relations.dimension), NEVER)
    for site, partners in relations.partners.items():
        for delta, step in partners.items():
            here = leave[step][_alike(site, radius, radius)]
            np.minimum(here, arrive[step][_alike(site, radius, radius_of(arrive), delta)], out=here)
    return leave


def _segments_hold(
    relations: Relations, price: Integers, leave: Integers, arrive: Integers, cap: int
) -> bool:
    """(S) arrive[t, p + D] <= leave[s, p] + price[p, s, t, D], wherever leave is below `cap`."""
    axes = tuple(range(1, relations.dimension + 1))
    around = sliding_window_view(arrive, price.shape[3:], axes)
    radius, centres = radius_of(leave), radius_of(arrive) - radius_of(price)
    for (number, site), s in product(enumerate(relations.block), range(relations.steps)):
        before = leave[s][_alike(site, radius, radius)]
        live = before < cap
        for t in range(relations.steps):
            after = around[t][_alike(site, radius, centres)][live]
            if (after - np.expand_dims(before[live], axes) > price[number, s, t]).any():
                return False
    return True


def _check_potentials(relations: Relations, tables: Tables, level: int) -> None:
    cost, cap = tables.costs[level], int(tables.caps[level])
    if cap > tables.slopes[level] * (radius_of(cost) + 1):
        raise Rejected(f"level {level}: the cap is above the weight of a long segment (C).")
    if tables.potentials[level].max() > cap:
        raise Rejected(f"level {level}: a potential is above the cap (C).")
    price = prices(relations, cost)
    radius = radius_of(tables.potentials) + relations.reach
    for (number, site), step in product(enumerate(relations.block), range(relations.steps)):
        width = 2 * relations.reach + radius_of(cost)
        arrive = _padded(relations, tables.potentials[level, number, step], width, cap)
        leave = joined(relations, arrive, radius)
        leave[step][at(site, radius)] = 0
        if not _segments_hold(relations, price, leave, arrive, cap):
            raise Rejected(
                f"level {level}: a potential of the chains from {list(site)} rises by more than "
                "the cost of a segment (S)."
            )


def _check_drifts(relations: Relations, tables: Tables, level: int) -> None:
    """These potentials count twice the weight, since two sites here are one of the next level."""
    cost, last = tables.costs[level], relations.steps - 1
    slope, rise = int(tables.slopes[level]), int(tables.slopes[level + 1])
    price = prices(relations, 2 * cost)
    radius = 1 + relations.reach + radius_of(cost)
    sites = offsets(relations.dimension, radius)
    for axis, drift in enumerate(tables.drifts[level]):
        arrive = drift[:, *(sites % 2)] + rise * sites[axis]
        leave = joined(relations, arrive, 1)
        # (E) A surviving end is joined to the site where it lands, which has this potential.
        height = {
            p: 2 * rise * relations.land(p)[axis] for p in product(*[(-1, 0, 1)] * len(sites))
        }
        base = min(int(arrive[last][at(p, radius)]) - height[p] for p in height)
        for p in height:
            leave[last][at(p, 1)] = min(leave[last][at(p, 1)], base + height[p])
        if not _segments_hold(relations, price, leave, arrive, NEVER):
            raise Rejected(
                f"level {level}: a drift along axis {axis} rises by more than the cost of a "
                "segment (S)."
            )
        spread = int(drift.max()) - int((leave - rise * offsets(len(sites), 1)[axis]).min())
        if rise > 2 * slope or spread > (2 * slope - rise) * (radius_of(cost) + 1):
            raise Rejected(
                f"level {level}: a drift along axis {axis} rises by more than the cost of a long "
                "segment (L)."
            )


def next_costs(relations: Relations, potential: Integers, cap: int, radius: int) -> Integers:
    """For each D within `radius`, the least potential of a chain whose ends land D apart."""
    last = relations.steps - 1
    cost = np.full((2 * radius + 1,) * relations.dimension, cap)
    outer = max(radius_of(potential), 2 * (radius + 2 * relations.reach))
    arrive = _padded(relations, potential[:, last, last], outer - radius_of(potential), cap)
    coarse = offsets(relations.dimension, radius)
    for (number, first), final in product(enumerate(relations.block), relations.block):
        apart = minus(relations.landing[first], relations.landing[final])
        origin = at(plus(final, plus(apart, apart)), outer)
        sites = tuple(x + 2 * along for x, along in zip(origin, coarse, strict=True))
        cost = np.minimum(cost, arrive[number][sites])
    return cost


def check_levels(relations: Relations, tables: Tables) -> None:
    """Raise `Rejected` unless the costs and slopes bound the segments of every level."""
    radius = radius_of(tables.costs)
    lengths = np.abs(offsets(relations.dimension, radius))
    if tables.slopes[0] > tables.unit or (tables.costs[0] > tables.unit * lengths.sum(0)).any():
        raise Rejected("level 0: a segment is said to weigh more than its length (B).")
    for level in range(tables.levels):
        _check_potentials(relations, tables, level)
        _check_drifts(relations, tables, level)
        chains = next_costs(relations, tables.potentials[level], int(tables.caps[level]), radius)
        tail = tables.slopes[level + 1] * lengths.max(0)
        if (tables.costs[level + 1] > np.maximum(chains, tail)).any():
            raise Rejected(f"level {level + 1}: a cost is above the chains that make it (T).")


def lightest_loop(relations: Relations, tables: Tables, level: int) -> int:
    """A bound, in the tables' units, on a loop that winds round the torus of side 2^(level + 1)."""
    radius = radius_of(tables.potentials) + relations.reach
    least = cap = int(tables.caps[level])
    for (number, site), step in product(enumerate(relations.block), range(relations.steps)):
        arrive = _padded(
            relations, tables.potentials[level, number, step], 2 * relations.reach, cap
        )
        moved = np.array([x - p for x, p in zip(offsets(len(site), radius), site, strict=True)])
        winds = (moved % 2 == 0).all(0) & (moved % 4 == 2).any(0)
        least = int(joined(relations, arrive, radius)[step][winds].min(initial=least))
    in_last_stage = max(least, int(tables.slopes[level + 1]))
    return min(in_last_stage, 2 * int(tables.slopes[level]))
