"""The regions, links and search paths of the clustering decoder. None depends on the charges."""

from collections.abc import Collection, Iterator
from functools import cache
from itertools import combinations, count, islice, product
from typing import NamedTuple

from ...codes import InputError, Torus
from ...runtime.errors import unknown_name

Offset = tuple[int, int]

SCHEDULES = ("refined", "original")

MAX_INIT = 4
"""The number of the deepest initialisation step, I(2,1)."""


class Level(NamedTuple):
    """The region R(r, s): at most r steps along either axis, and at most r + s in all."""

    r: int
    s: int

    def contains(self, dx: int, dy: int) -> bool:
        return max(abs(dx), abs(dy)) <= self.r and abs(dx) + abs(dy) <= self.r + self.s

    def __str__(self) -> str:
        return f"({self.r},{self.s})"


class Link(NamedTuple):
    """A shortest way between two sites, pointing down or else right. Links sort in the order in
    which a cluster's tree takes them."""

    length: int
    tail: int
    dy: int
    dx: int
    head: int


def levels(schedule: str = "refined") -> Iterator[Level]:
    """The levels of a schedule in order, without end.

    Args:
        schedule: "refined" or "original".

    Returns:
        An endless iterator.

    Example:
        >>> next(levels())
        Level(r=1, s=0)
    """
    if schedule not in SCHEDULES:
        raise unknown_name("hdrg schedule", schedule, SCHEDULES)
    if schedule == "original":
        return (Level(2**power, 2**power) for power in count())
    return (Level(r, s) for r in count(1) for s in range(r + 1))


def levels_on(code: Torus, schedule: str) -> Iterator[Level]:
    """The levels up to the first that links every pair of sites."""
    for level in levels(schedule):
        yield level
        if level.contains(code.side // 2, code.side // 2):
            return


def links(code: Torus, level: Level, sites: Collection[int]) -> list[Link]:
    """The links of one level among `sites`, in order. Sites that are exactly half the torus
    apart have a link each way round."""
    side, reach = code.side, min(level.r, code.side // 2)

    def offsets(x: int, y: int) -> Iterator[Offset]:
        """Offsets that include every link from (x, y): the region or the sites, if fewer."""
        if reach * reach < len(sites):
            yield from product(range(-reach, reach + 1), range(reach + 1))
            return
        for head in sites:
            dx, dy = (head - x) % side, (head // side - y) % side
            yield from ((way, dy) for way in (dx, dx - side) if max(abs(way), dy) <= reach)

    found = []
    for tail in sites:
        x, y = code.point(tail)
        for dx, dy in offsets(x, y):
            head = code.site((x + dx, y + dy))
            if (dy, dx) > (0, 0) and head in sites and level.contains(dx, dy):
                found.append(Link(abs(dx) + dy, tail, dy, dx, head))
    return sorted(found)


def route(code: Torus, site: int, dx: int, dy: int) -> Iterator[tuple[int, int]]:
    """The edges from `site` along x and then y, each with -1 if it is walked backwards, else 1."""
    point = list(code.point(site))
    for axis, distance in enumerate((dx, dy)):
        for _ in range(distance):
            yield code.edge(axis, point), 1
            point[axis] += 1
        for _ in range(-distance):
            point[axis] -= 1
            yield code.edge(axis, point), -1


def init_levels(init: int) -> list[Level]:
    """The levels L(r, s) that make up initialisation step number `init`."""
    if init not in range(MAX_INIT + 1):
        raise InputError(
            f"hdrg: init must be 0 for none, or 1 to {MAX_INIT} for the steps I(1,0), I(1,1), "
            f"I(2,0) and I(2,1), but it is {init}."
        )
    return list(islice(levels(), init))


@cache
def search_paths(level: Level) -> tuple[tuple[Offset, ...], ...]:
    """The shortest paths from (0, 0) to the outer layer of a region, in the order of search: by
    the row and then the column of the far end, and those that move along x sooner first."""
    paths = []
    for dy, dx in product(range(-level.r, level.r + 1), repeat=2):
        if sorted((abs(dx), abs(dy))) != [level.s, level.r]:
            continue
        for along_x in combinations(range(level.r + level.s), abs(dx)):
            path = [(0, 0)]
            for step in range(level.r + level.s):
                x, y = path[-1]
                path.append((x + dx // abs(dx), y) if step in along_x else (x, y + dy // abs(dy)))
            paths.append(tuple(path))
    return tuple(paths)


def placed(code: Torus, start: int, path: tuple[Offset, ...]) -> list[int]:
    """The sites of a search path that begins at `start`."""
    x, y = code.point(start)
    return [code.site((x + dx, y + dy)) for dx, dy in path]
