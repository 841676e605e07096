"""Soft renormalisation at speed: the passes of each level, laid out in memory for a batch.

An item is one site or cell of one syndrome. Items are dealt to the lanes in long runs, so a lane
holds whole syndromes on a small torus and a slab of one on a large torus. Either way nearly every
neighbour is in the same lane, and is read a vector at a time.

Probabilities shrink like p^d, so they outgrow doubles in the last levels of a large torus. Those
levels hold few cells, and run on logarithms instead. Nothing is ever clipped.
"""

from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...logic.simd import aligned_zeros
from ..forms.kernels import Answers, BatchKernel
from ..likelihood.classes import choose
from .cells import Cell, Point
from .lanes import LANES
from .machine import spread, sweep, sweep_logarithms
from .passes import CellPass, Store, passes
from .plan import SoftPlan

BATCH_ENTRIES = 2**17
"""Table entries in the first level of a batch: enough to hide the calls, and few for the cache."""

SAFE = 1e-250
"""Every input of a pass is at most 1, so underflow costs a result less than 1e-290. A result
above this bound has therefore lost nothing."""


@dataclass(frozen=True)
class _Region:
    """Where a store lies. A width of 0 means that all its items read the same rows."""

    base: int
    width: int
    end: int


@dataclass(frozen=True)
class _Level:
    """The stores of the fine sites, and the arguments of each sweep over the cells."""

    sites: dict[Store, _Region]
    lanes: int
    sweeps: list[tuple[NDArray[Any], ...]]


def _chunks(items: int) -> int:
    return max(items // LANES, 1)


def _route(batch: int, targets: NDArray[np.int64], count: int) -> NDArray[np.int64]:
    """For each chunk and lane of the cells, `chunk*LANES + lane` of the item that it reads, when
    cell c reads number `targets[c]` of the `count` items that each syndrome has."""
    items = (np.arange(batch)[:, None] * count + targets).ravel()
    lane, chunk = np.divmod(items, _chunks(batch * count))
    places = np.resize(chunk * LANES + lane, max(len(items), LANES))
    return places.reshape(LANES, -1).T


def _targets(extent: Point, stride: Point, offset: Point) -> NDArray[np.int64]:
    """The index of the point at `offset` from every `stride`-th point of a periodic lattice."""
    index = np.zeros((), np.int64)
    for length, step, shift in reversed(list(zip(extent, stride, offset, strict=True))):
        index = np.add.outer(index * length, (np.arange(0, length, step) + shift) % length)
    return index.ravel()


class SoftKernel(BatchKernel):
    """Predicts the most likely class. All levels of a batch share one array, laid out here."""

    predicts = True

    def __init__(self, plan: SoftPlan):
        self.plan, lattice = plan, plan.lattice
        self.noise = np.concatenate(plan.noise())[:, None]
        entries = lattice.num_checks * len(self.noise)
        self.batch = 1 << (max(BATCH_ENTRIES // entries, 1).bit_length() - 1)
        box, unit = (lattice.side,) * lattice.dimension, (1,) * lattice.dimension
        self.places = np.array([_targets(box, unit, (k,) * len(box)) for k in range(plan.kinds)])

        self.rows = len(self.noise)
        sites = {
            Store.TABLES: _Region(0, 0, self.rows),
            Store.CHARGES: self._allocate(lattice.num_checks, plan.kinds * plan.modulus),
        }
        programs = [passes(cell, plan.groups, plan.modulus) for _, cell in plan.levels]
        cells = lattice.num_checks // prod(plan.levels[0][1].shape)
        self.scratch = [
            self._allocate(cells, max(program.widths[store] for program in programs)).base
            for store in (Store.FIXED, Store.MESSAGES, Store.MESSAGES)
        ]
        self.levels = []
        for extent, cell in plan.levels:
            cells = prod(extent) // prod(cell.shape)
            coarse = {
                Store.TABLES: self._allocate(cells, len(self.noise)),
                Store.CHARGES: self._allocate(cells, plan.kinds * plan.modulus),
            }
            sweeps = self._sweeps(extent, cell, sites, coarse)
            self.levels.append(_Level(sites, min(self.batch * cells, LANES), sweeps))
            sites = coarse
        self.result = sites[Store.TABLES]
        self.memory = aligned_zeros((self.rows, LANES), np.float64)
        most = max(each.registers for p in programs for each in (p.prepare, p.exchange, p.finish))
        self.registers = aligned_zeros((most, LANES), np.float64)

    def _allocate(self, count: int, width: int) -> _Region:
        base = self.rows
        self.rows += _chunks(self.batch * count) * width
        return _Region(base, width, self.rows)

    def _sweeps(
        self, extent: Point, cell: Cell, sites: dict[Store, _Region], coarse: dict[Store, _Region]
    ) -> list[tuple[NDArray[Any], ...]]:
        program = passes(cell, self.plan.groups, self.plan.modulus)
        blocks = tuple(length // factor for length, factor in zip(extent, cell.shape, strict=True))
        steps = sorted({(0,) * len(extent), *(step for step, _ in cell.shared.values())})
        reads = [(extent, cell.shape, site) for site in cell.sites]
        reads += [(blocks, (1,) * len(extent), step) for step in steps]
        routes = np.empty((_chunks(self.batch * prod(blocks)), len(reads)), np.int32)
        detours = np.empty((0, LANES), np.uint32)
        for number, read in enumerate(reads):
            places = _route(self.batch, _targets(*read), prod(read[0]))
            routes[:, number] = places[:, 0] // LANES
            askew = (places != places[:, :1] // LANES * LANES + np.arange(LANES)).any(axis=1)
            routes[askew, number] = ~(len(detours) + np.arange(askew.sum()))
            detours = np.concatenate([detours, places[askew].astype(np.uint32)])

        def arguments(each: CellPass, turn: int) -> tuple[NDArray[Any], ...]:
            """The two stores of messages take turns to be read and written."""

            def scratch(side: int) -> dict[Store, _Region]:
                bases = {Store.FIXED: self.scratch[0], Store.MESSAGES: self.scratch[1 + side % 2]}
                return {s: _Region(base, program.widths[s], 0) for s, base in bases.items()}

            sources, targets = sites | scratch(turn), coarse | scratch(turn + 1)
            loads, saves = [], []
            for load in each.loads:
                if load.store in sites:
                    route = cell.sites.index(load.offset)
                else:
                    route = len(cell.sites) + steps.index(load.offset)
                region = sources[load.store]
                loads.append((route, region.base + load.first, region.width, len(load.registers)))
            for save in each.saves:
                region, scaled = targets[save.store], save.store in (Store.TABLES, Store.MESSAGES)
                saves.append((region.base + save.first, region.width, len(save.registers), scaled))
            saved = np.array([r for save in each.saves for r in save.registers], np.uint32)
            tables = [np.array(rows, np.int64).reshape(-1, 4) for rows in (loads, saves)]
            return routes, detours, tables[0], each.runs, each.terms, tables[1], saved

        order = [program.prepare, *[program.exchange] * self.plan.rounds] if cell.shared else []
        return [arguments(each, turn) for turn, each in enumerate([*order, program.finish])]

    def _renormalise(self, syndromes: NDArray[np.int16]) -> NDArray[np.float64]:
        """The tables of the last site, one column for each syndrome of a batch."""
        memory, registers, noise = self.memory, self.registers, slice(len(self.noise))
        memory[noise] = np.exp(self.noise)
        base = self.levels[0].sites[Store.CHARGES].base
        chunks = _chunks(self.batch * self.plan.lattice.num_checks)
        spread(memory, base, chunks, self.plan.modulus, syndromes, self.places)

        rest = list(self.levels)
        while rest and all(sweep(memory, registers, *each) > SAFE for each in rest[0].sweeps):
            rest.pop(0)
        if rest:
            for region in rest[0].sites.values():
                rows = memory[region.base : region.end]
                with np.errstate(divide="ignore"):
                    np.log(rows, out=rows)
            memory[noise] = self.noise
        for level in rest:
            for each in level.sweeps:
                sweep_logarithms(level.lanes, memory, registers.ravel(), *each)

        rows = memory[self.result.base : self.result.end].reshape(-1, self.result.width, LANES)
        tables = rows.transpose(1, 2, 0).reshape(self.result.width, -1)[:, : len(syndromes)]
        return np.exp(tables) if rest else tables

    def chances(self, syndromes: NDArray[np.int16]) -> NDArray[np.float64]:
        """The chance of each class, one column for each syndrome."""
        tables = np.empty((self.result.width, len(syndromes)))
        for start in range(0, len(syndromes), self.batch):
            batch = slice(start, start + self.batch)
            tables[:, batch] = self._renormalise(syndromes[batch])
        joint, *others = np.split(tables, len(self.plan.groups))
        for table in others:
            joint = (table[:, None] * joint).reshape(len(table) * len(joint), len(syndromes))
        classes = self.plan.modulus ** (2 * self.plan.kinds)
        return np.asarray(joint.reshape(len(joint) // classes, classes, len(syndromes)).sum(axis=0))

    def decode(self, syndromes: NDArray[Any]) -> Answers:
        return Answers(choose(self.chances(syndromes), 2 * self.plan.kinds, self.plan.modulus))
