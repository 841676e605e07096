"""One periodic axis of a picture, cropped and with its empty stretches shortened."""

from collections.abc import Collection, Iterator
from itertools import pairwise
from math import log2

import numpy as np

MAX_EVEN = 40
"""The most sites that an axis shows evenly spaced. With more, an edge is too short to see."""


def _widest_gap(side: int, places: Collection[int]) -> tuple[int, int]:
    """The length of the longest step between neighbouring places, and the place after it."""
    ordered = sorted(places) or [0]
    length, after = max((b - a, b) for a, b in pairwise([*ordered, ordered[0] + side]))
    return length, after % side


def window(side: int, covered: Collection[int], margin: int) -> tuple[int, int]:
    """The start and length of the shortest stretch that holds `covered` with a margin."""
    gap, after = _widest_gap(side, covered)
    length = side - gap + 1 + 2 * margin
    return ((after - margin) % side, length) if length < side else (0, side)


class Axis:
    """Maps coordinates to places on the page.

    `covered` has every coordinate that is drawn on, and `corners` those where a line ends. A long
    axis keeps only the corners, as `knots`, and the gap between two grows with the logarithm of
    their distance.
    """

    def __init__(self, side: int, covered: Collection[int], corners: Collection[int], crop: bool):
        self.side = side
        self.start, self.length = window(side, covered, 2) if crop else (0, side)
        self.is_even = self.length <= MAX_EVEN
        if self.length == side and not self.is_even:
            gap, after = _widest_gap(side, corners)
            self.start = (after - gap // 2) % side
        kept = {0, self.length - 1, *map(self.offset, corners)}
        self.knots = list(range(self.length)) if self.is_even else sorted(kept)
        steps = [1 + log2(b - a) / 3 for a, b in pairwise(self.knots)]
        self._places = np.cumsum([0, *steps])
        self.extent = float(self._places[-1])

    def offset(self, coordinate: int) -> int:
        """How far a coordinate is from the first that is shown."""
        return (coordinate - self.start) % self.side

    def place(self, offset: float) -> float:
        """Where an offset from the start is drawn. A single edge is always 1 long."""
        inside = min(max(offset, 0), self.length - 1)
        return float(np.interp(inside, self.knots, self._places)) + offset - inside

    def locate(self, coordinate: float) -> float | None:
        """Where a coordinate, whole or half, is drawn, or None if it is cropped."""
        offset = (coordinate - self.start + 0.25) % self.side - 0.25
        return self.place(offset) if offset < self.length else None

    def spans(self, first: float, last: float) -> Iterator[tuple[float, float]]:
        """A line from one coordinate up to another, in two parts if it leaves the picture."""
        begin = (first - self.start + 0.5) % self.side - 0.5
        end, seam = begin + last - first, self.side - 0.5
        yield self.place(begin), self.place(min(end, seam))
        if end > seam:
            yield -0.5, self.place(end - self.side)

    def ticks(self, apart: float) -> list[tuple[float, int]]:
        """Places at least `apart` from each other and their coordinates, round numbers first."""
        sites = [(self.start + knot) % self.side for knot in self.knots]
        chosen: list[tuple[float, int]] = []
        # x & -x is the greatest power of 2 that divides x, and 0 comes first of all.
        for site in sorted(sites, key=lambda x: -(x & -x or 2**40)):
            place = self.place(self.offset(site))
            if all(abs(place - other) >= apart for other, _ in chosen):
                chosen.append((place, site))
        return sorted(chosen)
