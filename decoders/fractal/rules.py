"""One level of a renormalisation decoder with blocks of any side, held as data."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import NamedTuple

from ...codes import InputError
from ...codes.families.points import Point, plus


class Rule(NamedTuple):
    """A path that begins at `start`, counted from the corner of a block, and moves by `offset`."""

    start: Point
    offset: Point

    @property
    def end(self) -> Point:
        return plus(self.start, self.offset)

    @property
    def length(self) -> int:
        return sum(map(abs, self.offset))

    def edges(self) -> Iterator[tuple[int, Point]]:
        """The axis and the tail of each edge on the path, which runs along x first."""
        start, end = self.start, self.end
        for axis, ends in enumerate(zip(start, end, strict=True)):
            for x in range(min(ends), max(ends)):
                yield axis, (*end[:axis], x, *start[axis + 1 :])


MAX_BLOCK = 16
"""A block of side b has of the order of b^4 rules."""

MAX_DEPTH = 16
"""A depth m has of the order of m^2 rules, each of up to 2m + 1 edges."""


@dataclass(frozen=True)
class LevelRules:
    """Each of `pairs` in turn visits the blocks from last to first, and joins its two ends
    wherever both are lit. Then `shifts` carry every lit site to a corner, and the corners form
    the next lattice."""

    block: int
    pairs: tuple[Rule, ...]
    shifts: tuple[Rule, ...]

    def pairs_on(self, side: int) -> list[Rule]:
        """The pairs that do not go the long way round a lattice of this side."""
        return [rule for rule in self.pairs if 2 * max(map(abs, rule.offset)) <= side]


def corners(side: int, block: int, dimension: int) -> list[Point]:
    """The corners of the blocks, in the order of the next lattice's sites."""
    return [corner[::-1] for corner in product(range(0, side, block), repeat=dimension)]


@cache
def block_plan(block: int, dimension: int) -> LevelRules:
    """Pair two sites of one block if that is no longer than shifting both, and any two sites
    with a nearest corner in common."""

    def nearest(x: int) -> set[int]:
        return {(2 * x + block - tie) // (2 * block) for tie in (0, 1)}

    def allowed(rule: Rule) -> bool:
        spans = [sorted(ends) for ends in zip(rule.start, rule.end, strict=True)]
        one_block = all(high <= low - low % block + block for low, high in spans)
        one_corner = all(nearest(low) & nearest(high) for low, high in spans)
        return one_corner or (one_block and _saving(rule, block) >= 0)

    return _plan(block, dimension, block, allowed)


@cache
def passing_plan(depth: int, dimension: int) -> LevelRules:
    """Pair any two sites within the distance that the middle of a block of side 2 sees, through
    `depth` more blocks."""
    reach = 2 * depth + 1
    return _plan(2, dimension, reach, lambda rule: rule.length <= reach)


def _saving(rule: Rule, block: int) -> int:
    """How many edges fewer it takes to join the two ends than to shift each to a corner."""
    return sum(min(x % block, -x % block) for x in (*rule.start, *rule.end)) - rule.length


def _plan(block: int, dimension: int, reach: int, allowed: Callable[[Rule], bool]) -> LevelRules:
    """Order the allowed pairs: short ones first, then by saving, offset, and last start first."""
    places = list(product(range(block), repeat=dimension))
    offsets = product(range(-reach, reach + 1), repeat=dimension)
    forwards = [offset for offset in offsets if offset[::-1] > (0,) * dimension]
    pairs = sorted(
        filter(allowed, (Rule(place, offset) for place, offset in product(places, forwards))),
        key=lambda rule: (
            rule.length,
            -_saving(rule, block),
            rule.offset[::-1],
            [-x for x in rule.start[::-1]],
        ),
    )
    shifts = [
        Rule(place, tuple(-x if 2 * x <= block else block - x for x in place))
        for place in places
        if any(place)
    ]
    return LevelRules(block, tuple(pairs), tuple(shifts))


def check_block(b: int) -> None:
    """Refuse a block side that `block_plan` does not take."""
    if b not in range(2, MAX_BLOCK + 1):
        raise InputError(
            f"rg.block: the block side b must be from 2 to {MAX_BLOCK}, but it is {b}."
        )


def check_depth(m: int) -> None:
    """Refuse a depth that `passing_plan` does not take."""
    if m not in range(1, MAX_DEPTH + 1):
        raise InputError(
            f"rg.passing: the depth m must be from 1 to {MAX_DEPTH}, but it is {m}. "
            "For no message passing, use rg."
        )
