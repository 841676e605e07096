"""Soft renormalisation as Duclos-Cianci and Poulin state it, summing over every error of a cell.

Equation numbers are theirs. Probabilities are kept as logarithms, so products are sums.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from math import exp

import numpy as np
from numpy.typing import NDArray

from ...codes import Vector, vector
from ..base import Decoding, Stage
from ..likelihood.classes import most_likely
from .cells import Cell, CellEdge, Check, Digit, Form, Point, moved, points
from .plan import SoftPlan, Table

Beliefs = tuple[tuple[float, ...], ...]
"""Several tables, in a form that can be hashed."""

Column = NDArray[np.int32]
"""One number for each error of a cell."""


def marginal(weights: Table, values: Column) -> Table:
    """The distribution of `values` over errors with these weights."""
    largest = np.full(values.max() + 1, -np.inf)
    np.maximum.at(largest, values, weights)
    totals: Table = largest + np.log(np.bincount(values, np.exp(weights - largest[values])))
    return totals - float(np.logaddexp.reduce(totals))


def settle(cell: Cell, error: dict[Digit, Column], charges: Sequence[int], q: int) -> None:
    """Set the drains of `error` so that the measured checks see `charges`."""
    for (check, form), charge in zip(cell.checks.items(), charges, strict=True):
        drain = cell.drains[check]
        inflow = np.sum([sign * error[d] for d, sign in form.items() if d != drain], axis=0)
        error[drain] = ((inflow - charge) % q).astype(np.int32)


@dataclass(frozen=True)
class CellErrors:
    """Every error t l e s of a cell with given charges, by its index in each table."""

    tables: list[Column]
    shared: list[Column]
    currents: list[Column]


@lru_cache(maxsize=8)
def errors(cell: Cell, groups: tuple[Point, ...], q: int, charges: tuple[int, ...]) -> CellErrors:
    """List every value of the free digits, and complete each to an error with these charges."""
    digits = [Digit(edge, kind) for edge in cell.edges for kind in range(cell.kinds)]
    free = [digit for digit in digits if digit not in cell.drains.values()]
    every = np.indices((q,) * len(free), np.int32).reshape(len(free), -1)
    error = dict(zip(free, every, strict=True))
    settle(cell, error, charges, q)

    def index(forms: Iterable[Form]) -> Column:
        values = (sum(error[digit] for digit in form) % q for form in forms)
        return np.asarray(sum(value * q**place for place, value in enumerate(values)))

    kinds = range(cell.kinds)
    return CellErrors(
        [index({d: 1} for d in cell.digits(site, axes)) for site in cell.sites for axes in groups],
        [index({Digit(edge, kind): 1} for kind in kinds) for edge in cell.shared],
        [index(cell.current(axis, kind) for kind in kinds for axis in axes) for axes in groups],
    )


class Lattice:
    """The charges and the noise model at one level."""

    def __init__(self, plan: SoftPlan, syndrome: Vector):
        self.plan = plan
        self.extent = (plan.lattice.side,) * plan.lattice.dimension
        self.charges = defaultdict(int, {plan.check(n): value for n, value in syndrome.items()})
        self.tables = dict.fromkeys(points(self.extent), _frozen(plan.noise()))
        # Away from the charges most cells are alike, so their answers are remembered.
        self.infer = lru_cache(maxsize=4096)(self._infer)
        self.edge_table = lru_cache(maxsize=4096)(self._edge_table)

    def site(self, corner: Point, offset: Iterable[int]) -> Point:
        return tuple((x + dx) % n for x, dx, n in zip(corner, offset, self.extent, strict=True))

    def _edge_table(self, tables: Beliefs, axis: int) -> tuple[float, ...]:
        """The marginal P_q of one edge, from the tables of its site."""
        q, kinds = self.plan.modulus, range(self.plan.kinds)
        axes, table = next(x for x in zip(self.plan.groups, tables, strict=True) if axis in x[0])
        entries = np.arange(len(table))
        value = sum(entries // q ** (k * len(axes) + axes.index(axis)) % q * q**k for k in kinds)
        return tuple(marginal(np.array(table), np.asarray(value)).tolist())

    def _infer(
        self, cell: Cell, charges: tuple[int, ...], own: Beliefs, edges: Beliefs, incoming: Beliefs
    ) -> tuple[Beliefs, Beliefs]:
        """One cell's outgoing messages (7) and the distribution of its currents (8), from the
        tables of its sites and the marginal and incoming message of each shared edge."""
        error = errors(cell, self.plan.groups, self.plan.modulus, charges)
        shared = list(zip(cell.shared, error.shared, edges, incoming, strict=True))
        weights = np.zeros(len(error.tables[0]))
        for table, values in zip(own, error.tables, strict=True):
            weights += np.take(table, values)
        for edge, values, prior, message in shared:
            weights += np.take(np.add(message, prior) if edge in cell.borrowed else message, values)
        outgoing = [
            marginal(weights, values) - np.add(prior, message)
            for _, values, prior, message in shared
        ]
        return _frozen(outgoing), _frozen(marginal(weights, values) for values in error.currents)

    def measured(self, cell: Cell, corner: Point) -> tuple[int, ...]:
        return tuple(self.charges[Check(self.site(corner, s), kind)] for s, kind in cell.checks)

    def corners(self, cell: Cell) -> dict[Point, Point]:
        """The first site of each cell, by the coarse site that it becomes."""
        extent = [length // factor for length, factor in zip(self.extent, cell.shape, strict=True)]
        return {point: _scaled(point, cell.shape) for point in points(extent)}

    def renormalise(self, cell: Cell) -> None:
        """Pass messages, and then replace each cell by one site."""
        corners = self.corners(cell)
        uniform = (0.0,) * self.plan.modulus**self.plan.kinds
        sent = {corner: dict.fromkeys(cell.shared, uniform) for corner in corners.values()}

        def infer(corner: Point) -> tuple[Beliefs, Beliefs]:
            own = [table for site in cell.sites for table in self.tables[self.site(corner, site)]]
            edges, incoming = [], []
            for edge, (step, name) in cell.shared.items():
                edges.append(self.edge_table(self.tables[self.site(corner, edge.site)], edge.axis))
                incoming.append(sent[self.site(corner, _scaled(step, cell.shape))][name])
            charges = self.measured(cell, corner)
            return self.infer(cell, charges, tuple(own), tuple(edges), tuple(incoming))

        for _ in range(self.plan.rounds):
            sent = {c: dict(zip(cell.shared, infer(c)[0], strict=True)) for c in corners.values()}
        self.tables = {point: infer(corner)[1] for point, corner in corners.items()}

        totals: defaultdict[Check, int] = defaultdict(int)
        for (site, kind), charge in self.charges.items():
            block = Check(tuple(x // n for x, n in zip(site, cell.shape, strict=True)), kind)
            totals[block] = (totals[block] + charge) % self.plan.modulus
        self.charges = totals
        self.extent = tuple(n // factor for n, factor in zip(self.extent, cell.shape, strict=True))

    def path(self, edge: CellEdge, kind: int) -> list[int]:
        """The faults of the code that carry charge along an edge of this level, sink to sink."""
        spacing = tuple(self.plan.lattice.side // length for length in self.extent)
        start = _scaled(edge.site, spacing)
        along = 1 - edge.axis if kind else edge.axis
        for axis in range(len(start)):
            if kind == 0 and axis != along:  # these sinks are the last sites of their blocks
                start = moved(start, axis, spacing[axis] - 1)
        sites = [moved(start, along, step) for step in range(spacing[along])]
        return [self.plan.fault(CellEdge(site, edge.axis), kind) for site in sites]

    def pure_error(self, cell: Cell) -> Iterable[tuple[int, int]]:
        """The operator t of every cell, which gathers its charge without crossing a wall."""
        for corner in self.corners(cell).values():
            if any(charges := self.measured(cell, corner)):
                error: dict[Digit, Column] = defaultdict(lambda: np.zeros((), np.int32))
                settle(cell, error, charges, self.plan.modulus)
                for edge, kind in cell.drains.values():
                    path = self.path(CellEdge(self.site(corner, edge.site), edge.axis), kind)
                    yield from ((fault, int(error[Digit(edge, kind)])) for fault in path)

    def chances(self) -> dict[int, float]:
        """The chance of a current through each wall, put on a fault that crosses that wall."""
        chances = {}
        for site, tables in self.tables.items():
            for axis in range(len(site)):
                table = self.edge_table(tables, axis)
                for kind in range(self.plan.kinds):
                    q = self.plan.modulus
                    chance = sum(exp(x) for value, x in enumerate(table) if value // q**kind % q)
                    chances[self.path(CellEdge(site, axis), kind)[-1 if kind else 0]] = chance
        return chances

    def classes(self) -> Table:
        """The distribution of the logical class, once a single site is left."""
        ((first, *others),) = self.tables.values()
        weights = np.array(first)
        for table in others:
            weights = np.add.outer(table, weights).ravel()
        count = self.plan.modulus ** (2 * self.plan.kinds)
        return marginal(weights, np.arange(len(weights), dtype=np.int32) % count)


def _scaled(point: Point, factors: Point) -> Point:
    return tuple(x * factor for x, factor in zip(point, factors, strict=True))


def _frozen(tables: Iterable[Table]) -> Beliefs:
    return tuple(tuple(table.tolist()) for table in tables)


def _with_y(plan: SoftPlan, error: Mapping[int, int]) -> Vector:
    """Write X and Z on one qubit as Y."""
    if plan.kinds == 1:
        return dict(error)
    pairs = [x for x in error if x % 3 == 0 and x + 2 in error]
    return vector([*error.items(), *((x + n, 1) for x in pairs for n in range(3))], 2)


def decode(plan: SoftPlan, syndrome: Vector) -> Decoding:
    """Renormalise to a single site, and add the most likely logical to the pure errors."""
    q, lattice = plan.modulus, Lattice(plan, syndrome)
    correction: Vector = {}
    stages = []
    for number, (_, cell) in enumerate(plan.levels, 1):
        correction = vector([*correction.items(), *lattice.pure_error(cell)], q)
        lattice.renormalise(cell)
        name = f"level {number}, {'x'.join(map(str, cell.shape))} cells"
        stages.append(Stage(name, _with_y(plan, correction), values=lattice.chances()))

    best = most_likely(np.exp(lattice.classes()).tolist())
    (origin,) = lattice.tables
    loops = [
        (fault, best // q ** (2 * kind + axis) % q)
        for kind in range(plan.kinds)
        for axis in range(2)
        for fault in lattice.path(CellEdge(origin, axis), kind)
    ]
    correction = _with_y(plan, vector([*correction.items(), *loops], q))
    return Decoding(correction, stages=(*stages, Stage("most likely class", correction)))
