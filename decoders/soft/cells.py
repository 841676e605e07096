"""The one construction behind every cell of soft renormalisation.

A site owns the edges that enter it, one per axis. A cell is a block of sites. It measures every
check but the last, and its variables are the edges it owns plus those it borrows from its
neighbours to complete the measured checks. A coarse edge is the current through a lower wall.

Under depolarising noise an edge has two digits, of kind 0 (X) and kind 1 (Z). Z trips faces. Each
face is filed under the site at its bottom-right corner, which owns the face's two upper edges. So
for Z the picture is turned by half a turn: the first check is left out and upper walls count.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

Point = tuple[int, ...]


class CellEdge(NamedTuple):
    """The edge that enters `site` along `axis`."""

    site: Point
    axis: int


class Check(NamedTuple):
    """The check of one kind that is filed under a site."""

    site: Point
    kind: int


class Digit(NamedTuple):
    """One value in Z_q: the part of an edge's error that checks of one kind see."""

    edge: CellEdge
    kind: int


Form = dict[Digit, int]
"""A linear function of a cell's digits."""


def points(extent: Sequence[int]) -> Iterator[Point]:
    """Every point of a box, with x changing fastest."""
    return (point[::-1] for point in product(*map(range, reversed(extent))))


def moved(point: Point, axis: int, distance: int) -> Point:
    """The point at that distance along one axis."""
    return (*point[:axis], point[axis] + distance, *point[axis + 1 :])


@dataclass(frozen=True)
class Cell:
    """A block of `shape` sites with `kinds` digits on each edge. Sites are given by their offset.

    Along an axis in `closed` the block goes all round the torus. It borrows nothing there, since
    the edges that leave it on one side are its own edges on the other.
    """

    shape: Point
    kinds: int = 1
    closed: tuple[int, ...] = ()

    @property
    def axes(self) -> range:
        return range(len(self.shape))

    @cached_property
    def sites(self) -> tuple[Point, ...]:
        return tuple(points(self.shape))

    def sink(self, kind: int) -> Point:
        """The site whose check is left out, where the block's charge is gathered."""
        return self.sites[0 if kind else -1]

    @cached_property
    def checks(self) -> dict[Check, Form]:
        """The measured checks, farthest from the sink first."""
        checks: dict[Check, Form] = {}
        for kind in range(self.kinds):
            for site in (self.sites[::-1] if kind else self.sites)[:-1]:
                form = checks[Check(site, kind)] = {}
                for axis in self.axes:
                    inward, outward = self._crossings(Check(site, kind), axis)
                    if inward != outward:
                        form |= {inward: 1, outward: -1}
        return checks

    def _crossings(self, check: Check, axis: int) -> tuple[Digit, Digit]:
        """The digits that carry charge into a check along one axis, and out towards the sink."""
        site, kind = check
        beyond = moved(site, axis, -1 if kind else 1)
        beyond = tuple(x % self.shape[a] if a in self.closed else x for a, x in enumerate(beyond))
        edge_axis = 1 - axis if kind else axis
        return Digit(CellEdge(site, edge_axis), kind), Digit(CellEdge(beyond, edge_axis), kind)

    @cached_property
    def drains(self) -> dict[Check, Digit]:
        """For each measured check, an inner edge that leads towards the sink. They form a tree,
        on which the pure errors lie."""
        drains = {}
        for check in self.checks:
            axis = next(a for a in self.axes if check.site[a] != self.sink(check.kind)[a])
            drains[check] = self._crossings(check, axis)[1]
        return drains

    def current(self, axis: int, kind: int) -> Form:
        """One digit of the coarse edge along `axis`: the sum across a wall."""
        if kind:
            wall = [site for site in self.sites if site[1 - axis] == self.shape[1 - axis] - 1]
        else:
            wall = [site for site in self.sites if site[axis] == 0]
        return {Digit(CellEdge(site, axis), kind): 1 for site in wall}

    @cached_property
    def borrowed(self) -> dict[CellEdge, tuple[Point, CellEdge]]:
        """Each edge of a neighbour: the step to that cell, and the edge's name there."""
        borrowed = {}
        for form in self.checks.values():
            for edge, _ in form:
                if edge.site not in self.sites:
                    step, site = zip(*map(divmod, edge.site, self.shape), strict=True)
                    borrowed[edge] = step, CellEdge(site, edge.axis)
        return borrowed

    @cached_property
    def shared(self) -> dict[CellEdge, tuple[Point, CellEdge]]:
        """The same for every edge that lies in two cells, borrowed or lent."""
        return self.borrowed | {
            lent: (tuple(-x for x in step), edge) for edge, (step, lent) in self.borrowed.items()
        }

    @cached_property
    def edges(self) -> tuple[CellEdge, ...]:
        return (
            *(CellEdge(site, axis) for site in self.sites for axis in self.axes),
            *self.borrowed,
        )

    def digits(self, site: Point, axes: Sequence[int]) -> list[Digit]:
        """The digits that index a table over some edges of a site, least significant first."""
        return [Digit(CellEdge(site, axis), kind) for kind in range(self.kinds) for axis in axes]

    @property
    def freedom(self) -> int:
        """The number of digits that the measured checks leave free."""
        return self.kinds * len(self.edges) - len(self.checks)


def schedule(side: int, shape: Point, kinds: int) -> Iterator[tuple[Point, Cell]]:
    """The extent of the lattice and its cell, level by level until one site is left.

    The shape turns to the next axes after each level, and is cut down where it no longer fits.
    """
    extent = (side,) * len(shape)
    while max(extent) > 1:
        block = tuple(map(min, shape, extent))
        closed = tuple(axis for axis, length in enumerate(extent) if block[axis] == length)
        yield extent, Cell(block, kinds, closed)
        extent = tuple(length // factor for length, factor in zip(extent, block, strict=True))
        shape = (shape[-1], *shape[:-1])
