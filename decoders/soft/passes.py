"""The work of one cell as three straight-line programs, derived from its shape.

A charge is a table too, with a 1 at its value, so no program depends on the syndrome. A message
to the borrower of an edge carries the edge's prior. Then equation (7) of Duclos-Cianci and Poulin
needs no division: each outgoing message is the derivative by the incoming one.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from .cells import Cell, CellEdge, Check, Digit, Point
from .contraction import ONE, Factor, Form, Network, Registers, Tape


class Store(Enum):
    """What a site or a cell keeps in memory. `FIXED` is the work that no message affects."""

    TABLES = auto()
    CHARGES = auto()
    FIXED = auto()
    MESSAGES = auto()


@dataclass(frozen=True)
class Transfer:
    """Consecutive entries of a store, and their registers. For a load, `offset` names the site in
    the cell (`TABLES`, `CHARGES`) or the step to the cell (`FIXED`, `MESSAGES`)."""

    store: Store
    first: int
    registers: Registers
    offset: Point = ()


@dataclass(frozen=True)
class CellPass:
    """Loads, sums and saves. Each row of `runs` is (number of sums, terms in each); the sums take
    their pairs of registers from `terms` in order, and fill the registers from `first_sum` on."""

    loads: list[Transfer]
    first_sum: int
    runs: NDArray[np.uint32]
    terms: NDArray[np.uint32]
    saves: list[Transfer]

    @property
    def registers(self) -> int:
        return self.first_sum + int(self.runs[:, 0].sum())

    @property
    def work(self) -> int:
        """The number of values that are loaded, multiplied, stored or saved."""
        return self.registers + len(self.terms) // 2 + sum(len(s.registers) for s in self.saves)


@dataclass(frozen=True)
class Passes:
    """`prepare` runs once, `exchange` once a round, and `finish` writes the coarse site."""

    prepare: CellPass
    exchange: CellPass
    finish: CellPass
    widths: dict[Store, int]


def _assemble(tape: Tape, loads: Sequence[Transfer], saves: Sequence[Transfer]) -> CellPass:
    """Keep what the saves need, and number its registers in order of use."""
    given = {register for load in loads for register in load.registers}
    needed = set(tape.cone((r for save in saves for r in save.registers), given))
    loads = [load for load in loads if needed.intersection(load.registers)]
    inputs = [ONE, *(register for load in loads for register in load.registers)]
    sums = sorted(needed.difference(inputs))
    number = {register: n for n, register in enumerate([*inputs, *sums])}
    runs = [(len(list(run)), length) for length, run in groupby(len(tape.sums[r]) for r in sums)]
    terms = [number[r] for register in sums for pair in tape.sums[register] for r in pair]

    def renumbered(transfers: Sequence[Transfer]) -> list[Transfer]:
        return [
            Transfer(t.store, t.first, [number[r] for r in t.registers], t.offset)
            for t in transfers
        ]

    return CellPass(
        renumbered(loads),
        len(inputs),
        np.array(runs, np.uint32).reshape(-1, 2),
        np.array(terms, np.uint32),
        renumbered(saves),
    )


def _saves(store: Store, tables: Sequence[Registers]) -> list[Transfer]:
    return [Transfer(store, n * len(table), table) for n, table in enumerate(tables)]


@lru_cache(maxsize=64)
def passes(cell: Cell, groups: tuple[Point, ...], q: int) -> Passes:
    """Contract the cell's tensor network symbolically, and split the result into the programs."""
    tape, loads, kinds = Tape(), [], range(cell.kinds)

    def load(store: Store, slot: int, offset: Point, variables: Sequence[Hashable]) -> Factor:
        registers = tape.inputs(q ** len(variables))
        loads.append(Transfer(store, slot * len(registers), registers, offset))
        return Factor(variables, registers, store is Store.MESSAGES)

    def digits(edge: CellEdge) -> list[Digit]:
        return cell.digits(edge.site, [edge.axis])

    tables = [
        load(Store.TABLES, slot, site, cell.digits(site, axes))
        for site in cell.sites
        for slot, axes in enumerate(groups)
    ]
    charges = {
        Check(site, kind): load(Store.CHARGES, kind, site, [("charge", site, kind)])
        for site in cell.sites
        for kind in kinds
    }
    constraints: list[Form] = [
        dict([*form.items(), (charges[check].variables[0], -1)])
        for check, form in cell.checks.items()
    ]
    incoming, opening = [], []
    for edge, (step, name) in cell.shared.items():
        variables: Sequence[Hashable] = digits(edge)
        if edge in cell.borrowed:
            opening.append([ONE] * q**cell.kinds)
        else:
            owner = [table for table in tables if variables[0] in table.variables]
            opening.append(Network(tape, q, owner, [], [{v: 1} for v in variables]).result)
            constraints += [{v: 1, ("copy", v): -1} for v in variables]
            variables = [("copy", v) for v in variables]
        incoming.append(load(Store.MESSAGES, list(cell.shared).index(name), step, variables))

    factors = [*incoming, *tables, *(charges[check] for check in cell.checks)]
    outgoing = Network(tape, q, factors, constraints).derivatives()[: len(incoming)]
    currents = []
    for axes in groups:
        walls: list[Form] = [dict(cell.current(a, kind).items()) for kind in kinds for a in axes]
        currents.append(Network(tape, q, factors, constraints, walls).result)
    totals = []
    for kind in kinds:
        block = [charges[Check(site, kind)] for site in cell.sites]
        totals.append(Network(tape, q, block, [], [{f.variables[0]: 1 for f in block}]).result)

    messages = [transfer for transfer in loads if transfer.store is Store.MESSAGES]
    changing = tape.dependants(r for transfer in messages for r in transfer.registers)
    steady = set(range(1, tape.size)) - changing
    fixed = [r for r in tape.cone((r for table in outgoing for r in table), steady) if r in steady]
    kept = Transfer(Store.FIXED, 0, fixed, (0,) * len(cell.shape))
    return Passes(
        _assemble(tape, loads, [kept, *_saves(Store.MESSAGES, opening)]),
        _assemble(tape, [kept, *messages], _saves(Store.MESSAGES, outgoing)),
        _assemble(tape, loads, _saves(Store.TABLES, currents) + _saves(Store.CHARGES, totals)),
        {Store.FIXED: len(fixed), Store.MESSAGES: sum(map(len, outgoing))},
    )
