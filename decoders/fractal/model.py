"""`LevelRules` as a circuit."""

from collections.abc import Sequence
from itertools import product

from ...codes import Torus
from ...codes.families.points import plus
from ...logic import Bit, Circuit
from .rules import LevelRules, corners


def _reduce(lattice: Torus, plan: LevelRules, lit: list[Bit], edges: list[Bit]) -> None:
    """Run one level in place: flip `edges` along the rules that fire, and update `lit`."""
    blocks = corners(lattice.side, plan.block, lattice.dimension)[::-1]
    for rules, needs_both_ends in ((plan.pairs_on(lattice.side), True), (plan.shifts, False)):
        for rule, corner in product(rules, blocks):
            first, last = (lattice.site(plus(end, corner)) for end in (rule.start, rule.end))
            a, b = lit[first], lit[last]
            if needs_both_ends:
                fires, lit[first], lit[last] = a & b, a & ~b, b & ~a
            else:
                fires, lit[last] = a, a ^ b
            for axis, tail in rule.edges():
                edges[lattice.edge(axis, plus(tail, corner))] ^= fires


def correction(
    lattice: Torus, plan: LevelRules, circuit: Circuit, syndrome: Sequence[Bit]
) -> list[Bit]:
    """The correction: this level's edges, plus the next lattice's with each edge stretched."""
    lit, edges = list(syndrome), [circuit.false] * lattice.num_faults
    _reduce(lattice, plan, lit, edges)
    if lattice.side == plan.block:
        return edges
    blocks = corners(lattice.side, plan.block, lattice.dimension)
    coarse = Torus(lattice.side // plan.block, lattice.dimension)
    later = correction(coarse, plan, circuit, [lit[lattice.site(corner)] for corner in blocks])
    for (corner, axis), bit in zip(product(blocks, range(lattice.dimension)), later, strict=True):
        for step in range(plan.block):
            tail = [x + step * (a == axis) for a, x in enumerate(corner)]
            edges[lattice.edge(axis, tail)] ^= bit
    return edges


def windings(lattice: Torus, plan: LevelRules, circuit: Circuit, error: Sequence[Bit]) -> list[Bit]:
    """Whether the residue winds round each axis.

    After a level only corners are lit, so shrinking the sites that shift to one corner into a
    point keeps the syndrome and the class. The residue becomes an error on the next lattice, each
    of whose edges is the parity of the fine edges through one wall. No shift crosses a wall.
    """
    residue, block = list(error), plan.block
    incident: list[list[Bit]] = [[] for _ in range(lattice.num_checks)]
    for fault, bit in enumerate(residue):
        for site in lattice.effect(fault)[0]:
            incident[site].append(bit)
    _reduce(lattice, plan, [circuit.parity(bits) for bits in incident], residue)
    last = block // 2
    cell = list(product(range(last - block + 1, last + 1), repeat=lattice.dimension))
    coarse = [
        circuit.parity(
            residue[lattice.edge(axis, plus(p, corner))] for p in cell if p[axis] == last
        )
        for corner in corners(lattice.side, block, lattice.dimension)
        for axis in range(lattice.dimension)
    ]
    if lattice.side == block:
        return coarse
    return windings(Torus(lattice.side // block, lattice.dimension), plan, circuit, coarse)
