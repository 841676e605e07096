"""A rule table as a circuit."""

from collections.abc import Iterator, Sequence
from itertools import product

from ...codes import Torus
from ...codes.families.points import Point, plus
from ...logic import Bit, Circuit
from .rules import Path, RuleTable, path_edges


def _blocks(lattice: Torus) -> Iterator[Point]:
    """The corners of the blocks, in the order of the next lattice's sites."""
    for corner in product(range(0, lattice.side, 2), repeat=lattice.dimension):
        yield corner[::-1]


def stage(
    lattice: Torus, table: RuleTable, syndrome: list[Bit], edges: list[Bit]
) -> list[dict[int, list[Bit]]]:
    """Run one stage in place: flip `edges` along the rules that fire, and update `syndrome`.

    The result says, for each pairing step and each site, whether each rule that ends there fired.
    """

    def apply(rules: Sequence[Path], needs_both_ends: bool) -> dict[int, list[Bit]]:
        before = list(syndrome)
        firings: dict[int, list[Bit]] = {}
        for rule, corner in product(rules, _blocks(lattice)):
            first, last = (lattice.site(plus(end, corner)) for end in (rule[0], rule[-1]))
            fires = before[first] & before[last] if needs_both_ends else before[first]
            for end in (first, last):
                syndrome[end] ^= fires
                firings.setdefault(end, []).append(fires)
            for axis, tail in path_edges(rule):
                edges[lattice.edge(axis, plus(tail, corner))] ^= fires
        return firings

    steps = [apply(step, needs_both_ends=True) for step in table.steps]
    apply(table.shifts, needs_both_ends=False)
    return steps


def correction(
    lattice: Torus, table: RuleTable, circuit: Circuit, syndrome: Sequence[Bit]
) -> list[Bit]:
    """The correction: this stage's edges, plus the next lattice's with each edge doubled."""
    lit, edges = list(syndrome), [circuit.false] * lattice.num_faults
    stage(lattice, table, lit, edges)
    if lattice.side == 2:
        return edges
    corners = list(_blocks(lattice))
    coarse = Torus(lattice.side // 2, lattice.dimension)
    later = correction(coarse, table, circuit, [lit[lattice.site(c)] for c in corners])
    for (corner, axis), bit in zip(product(corners, range(table.dimension)), later, strict=True):
        middle = [x + (a == axis) for a, x in enumerate(corner)]
        edges[lattice.edge(axis, corner)] ^= bit
        edges[lattice.edge(axis, middle)] ^= bit
    return edges


def coarsened(
    lattice: Torus, table: RuleTable, circuit: Circuit, error: Sequence[Bit]
) -> list[Bit]:
    """The residue after one stage, as an error on the next lattice.

    After a stage only the corners of blocks are lit. Shrinking each block to a point keeps both
    the syndrome and the homology class, and turns the residue into an error on the next lattice:
    a coarse edge is the parity of the fine edges through the wall between two blocks. So every
    gate is local, and a solver never has to reason about a parity across the whole torus.
    """
    residue = list(error)
    incident: list[list[Bit]] = [[] for _ in range(lattice.num_checks)]
    for fault, bit in enumerate(residue):
        for site in lattice.effect(fault)[0]:
            incident[site].append(bit)
    stage(lattice, table, [circuit.parity(bits) for bits in incident], residue)
    inside = list(product((0, 1), repeat=table.dimension))
    return [
        circuit.parity(residue[lattice.edge(axis, plus(p, corner))] for p in inside if p[axis])
        for corner, axis in product(_blocks(lattice), range(table.dimension))
    ]


def windings(lattice: Torus, table: RuleTable, circuit: Circuit, error: Sequence[Bit]) -> list[Bit]:
    """Whether the final residue winds round each axis."""
    coarse = coarsened(lattice, table, circuit, error)
    if lattice.side == 2:
        return coarse
    return windings(Torus(lattice.side // 2, lattice.dimension), table, circuit, coarse)
