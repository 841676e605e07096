"""`LevelRules` run on 512 syndromes at once, one per bit. A ring is a torus one row high."""

import numpy as np
from numpy.typing import NDArray

from ...codes import Torus
from ...logic.jit import compiled
from ...logic.simd import aligned_zeros, bit_and, bit_xor, load8, store
from ..forms.kernels import SlicedKernel, Words
from .rules import LevelRules

Table = NDArray[np.int64]


class PlanKernel(SlicedKernel):
    """The rules of a level as a table of integers, which one compiled loop runs on every level."""

    def __init__(self, code: Torus, plan: LevelRules):
        self._code, self._block = code, plan.block
        rules = []
        edges: list[tuple[int, ...]] = []
        for group, needs_both_ends in ((plan.pairs, 1), (plan.shifts, 0)):
            for rule in group:
                first = len(edges)
                edges += [(axis, *(*tail, 0)[:2]) for axis, tail in rule.edges()]
                ends = (*(*rule.start, 0)[:2], *(*rule.end, 0)[:2])
                rules.append((*ends, needs_both_ends, first, len(edges)))
        self._rules, self._edges = np.array(rules, np.int64), np.array(edges, np.int64)

    def decode(self, syndromes: Words, effort: int) -> tuple[Words, None]:
        code = self._code
        corrections = aligned_zeros((len(syndromes), code.num_faults, 8), np.uint64)
        _decode_blocks(
            np.ascontiguousarray(syndromes),
            corrections,
            aligned_zeros((code.num_checks, 8), np.uint64),
            aligned_zeros((code.num_faults // (self._block**code.dimension - 1), 8), np.uint64),
            code.side,
            code.dimension,
            self._block,
            self._rules,
            self._edges,
        )
        return corrections, None


@compiled
def _site(x: int, y: int, side: int) -> int:
    """The index of a point that is less than one lap outside the lattice."""
    return (y + side * ((y < 0) - (y >= side))) * side + x + side * ((x < 0) - (x >= side))


@compiled
def _reduce(
    lit: Words, flips: Words, side: int, dimension: int, block: int, rules: Table, edges: Table
) -> None:
    """Run one level, and move the corners to the front of `lit` as the next lattice."""
    height = side if dimension == 2 else 1
    for rule in range(len(rules)):
        start_x, start_y, end_x, end_y = (
            rules[rule, 0],
            rules[rule, 1],
            rules[rule, 2],
            rules[rule, 3],
        )
        needs_both_ends, first_edge, last_edge = rules[rule, 4], rules[rule, 5], rules[rule, 6]
        if 2 * max(abs(end_x - start_x), abs(end_y - start_y)) > side:
            continue
        for y in range((height - 1) // block * block, -1, -block):
            for x in range(side - block, -1, -block):
                start = (y + start_y) * side + x + start_x
                end = _site(x + end_x, y + end_y, side)
                a, b = load8(lit, start), load8(lit, end)
                fires = bit_and(a, b) if needs_both_ends else a
                store(lit, start, bit_xor(a, fires))
                store(lit, end, bit_xor(b, fires))
                for step in range(first_edge, last_edge):
                    tail = _site(x + edges[step, 1], y + edges[step, 2], side)
                    edge = dimension * tail + edges[step, 0]
                    store(flips, edge, bit_xor(load8(flips, edge), fires))
    corner = 0
    for y in range(0, height, block):
        for x in range(0, side, block):
            store(lit, corner, load8(lit, y * side + x))
            corner += 1


@compiled
def _stretch(coarse: Words, fine: Words, side: int, dimension: int, block: int) -> None:
    """Add the next lattice's correction to that of the lattice with this side."""
    source = 0
    for y in range(0, side if dimension == 2 else 1, block):
        for x in range(0, side, block):
            for axis in range(dimension):
                for step in range(block):
                    edge = dimension * (y * side + x + step * (side if axis else 1)) + axis
                    store(fine, edge, bit_xor(load8(fine, edge), load8(coarse, source)))
                source += 1


@compiled
def _decode_blocks(
    syndromes: Words,
    corrections: Words,
    lit: Words,
    coarse: Words,
    full_side: int,
    dimension: int,
    block: int,
    rules: Table,
    edges: Table,
) -> None:
    """`coarse` holds the corrections of the smaller lattices, one after another."""
    for number in range(len(syndromes)):
        syndrome, correction = syndromes[number], corrections[number]
        for site in range(len(lit)):
            store(lit, site, load8(syndrome, site))
        coarse[:] = 0
        _reduce(lit, correction, full_side, dimension, block, rules, edges)
        side, begin, size = full_side // block, 0, len(correction) // block**dimension
        while side > 1:
            _reduce(lit, coarse[begin:], side, dimension, block, rules, edges)
            side, begin, size = side // block, begin + size, size // block**dimension
        while side * block < full_side:
            side, size = side * block, size * block**dimension
            if side > block:
                _stretch(coarse[begin:], coarse[begin - size :], side, dimension, block)
            begin -= size
        if full_side > block:
            _stretch(coarse, correction, full_side, dimension, block)
