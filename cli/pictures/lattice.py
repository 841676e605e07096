"""Tori as grids: a ring, a square, or time slices side by side."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from math import copysign
from typing import TYPE_CHECKING

from ...codes import Torus
from ...codes.families.pauli import PAULIS, PauliTorus
from .axis import Axis
from .canvas import FAINT, GREY
from .frames import Frame
from .layout import Layout, Point, Stroke, draw_lines

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_WHOLE = 16
"""A lattice up to this size is never cropped."""

MAX_SLICES = 16
SLICES_PER_ROW = 8
"""Two rows of eight time slices are the most whose edges stay visible on one page."""

Place = tuple[float, float, int]
"""x, y and t. The faces of `pauli_toric` are at half coordinates."""


class TorusLayout(Layout):
    """One tile for each time slice that a frame touches, all cropped alike."""

    def __init__(self, code: Torus | PauliTorus, frames: Sequence[Frame]):
        self._is_pauli = isinstance(code, PauliTorus)
        self._torus = torus = code.lattice if isinstance(code, PauliTorus) else code
        vectors = [vector for frame in frames for vector in frame.vectors]
        ends = [end for vector in vectors for run in self._runs(vector) for end in run]
        ends += [self._site(check) for frame in frames for check in frame.lit]
        tails = [tail for fault in set().union(*vectors) for _, tail in self._edges(fault)]
        self._x, self._y = (
            Axis(
                side,
                {int(place[axis] // 1) % side for place in (*ends, *tails)},
                {int((place[axis] + half) // 1) % side for place in ends for half in (0, 0.5)},
                crop=side > MAX_WHOLE,
            )
            for axis, side in enumerate((torus.side, torus.side if torus.dimension > 1 else 1))
        )
        times = list(dict.fromkeys(place[2] % torus.side for place in ends)) or [0]
        shown, step = sorted(times[:MAX_SLICES]), 2.0 + 0.1 * self._x.extent
        rows = -(-len(shown) // SLICES_PER_ROW)
        across = -(-len(shown) // rows)
        self._tiles = {
            t: (i % across * (self._x.extent + step), i // across * (self._y.extent + step + 0.5))
            for i, t in enumerate(shown)
        }
        right, bottom = (max(corner[axis] for corner in self._tiles.values()) for axis in (0, 1))
        pad = max(0.9 if self._is_pauli else 0.6, 0.012 * self._x.extent)
        tall = pad if torus.dimension > 1 else max(1.0, 0.025 * self._x.extent)
        self.box = -pad, right + self._x.extent + pad, -tall, bottom + self._y.extent + tall
        if torus.dimension == 3:
            self.box = self.box[0], self.box[1], -0.5 - 0.6 * step, self.box[3]
        self.wanted_unit = (
            0.3 if self._is_pauli or torus.modulus > 2 or torus.dimension == 3 else 0.19
        )
        self.note = " ".join(self._notes(len(times)))

    def _notes(self, times: int) -> Iterator[str]:
        torus = self._torus
        if self._x.length < torus.side or self._y.length < self._y.side:
            yield "The lattice is cropped."
        if not (self._x.is_even and self._y.is_even):
            yield "Empty stretches are shortened, so read distances from the axes."
        if torus.dimension == 3:
            yield "A marker on a site is a fault on the edge to the next time slice."
            if len(self._tiles) < torus.side:
                busy = "; the others are empty." if times <= MAX_SLICES else ", the error's first."
                yield f"{len(self._tiles)} of {torus.side} slices are shown{busy}"
        if torus.modulus > 2:
            yield "A value on an edge moves that much charge to the right or downwards."
        if self._is_pauli:
            yield "X lies along its edge and lights sites; Z lies across it and lights faces."

    def _site(self, check: int) -> Place:
        face, site = divmod(check, self._torus.num_checks)
        x, y, t = (*self._torus.point(site), 0, 0)[:3]
        return x + face / 2, y + face / 2, t

    def _edges(self, fault: int) -> Iterator[tuple[int, Place]]:
        """The axis and the tail of each line of a fault."""
        edge, pauli = divmod(fault, 3) if self._is_pauli else (fault, 0)
        site, axis = divmod(edge, self._torus.dimension)
        x, y, t = self._site(site)
        if PAULIS[pauli] != "Z":
            yield axis, (x, y, t)
        if PAULIS[pauli] != "X":
            yield 1 - axis, (x + 0.5 - axis, y - 0.5 + axis, t)

    def _runs(self, faults: Iterable[int]) -> Iterator[tuple[Place, Place]]:
        """The ends of each straight line, so that a long path is a few strokes."""
        tails = defaultdict(set)
        for fault in faults:
            for axis, tail in self._edges(fault):
                tails[axis].add(tail)
        for axis, places in tails.items():
            dx, dy, dt = (int(axis == other) for other in range(3))
            for x, y, t in sorted(places):
                if dt or (x - dx, y - dy, t) not in places:
                    length = 1
                    while not dt and (x + length * dx, y + length * dy, t) in places:
                        length += 1
                    yield (x, y, t), (x + length * dx, y + length * dy, t + dt)

    def _point(self, x: float, y: float, t: int) -> list[Point]:
        across, down = self._x.locate(x), self._y.locate(y)
        if across is None or down is None or t not in self._tiles:
            return []
        return [(self._tiles[t][0] + across, self._tiles[t][1] + down)]

    def strokes(self, faults: Iterable[int]) -> list[Stroke]:
        result: list[Stroke] = []
        for (x, y, t), (to_x, to_y, to_t) in self._runs(faults):
            for across, down in self._point(x, y, t) if t == to_t else ():
                left, top = self._tiles[t]
                if to_x != x:
                    result += [
                        ((left + a, down), (left + b, down)) for a, b in self._x.spans(x, to_x)
                    ]
                else:
                    spans = self._y.spans(y, to_y)
                    result += [((across, top + a), (across, top + b)) for a, b in spans]
        return result

    def centres(self, fault: int) -> list[Point]:
        axis, (x, y, t) = next(self._edges(fault))
        return self._point(x + (axis == 0) / 2, y + (axis == 1) / 2, t)

    def points(self, check: int) -> list[Point]:
        return self._point(*self._site(check))

    def is_point(self, fault: int) -> bool:
        return self._torus.dimension == 3 and fault % 3 == 2

    def tag(self, fault: int, value: int) -> str:
        if self._is_pauli:
            return PAULIS[fault % 3]
        return str(value) if self._torus.modulus > 2 else ""

    def step(self, start: Point, end: Point) -> Point:
        def shortest(step: float, axis: Axis) -> float:
            turn = axis.extent + 1
            wraps = axis.length == axis.side and len(self._tiles) == 1 and 2 * abs(step) > turn
            return step - copysign(turn, step) if wraps else step

        return shortest(end[0] - start[0], self._x), shortest(end[1] - start[1], self._y)

    def _grid(self, xs: Sequence[float], ys: Sequence[float]) -> list[Stroke]:
        lines: list[Stroke] = []
        over = 0.5 if self._torus.dimension > 1 else 0.3
        for left, top in self._tiles.values():
            right, bottom = left + self._x.extent + 0.5, top + self._y.extent + over
            lines += [((left + x, top - over), (left + x, bottom)) for x in xs]
            lines += [((left - 0.5, top + y), (right, top + y)) for y in ys]
        return lines

    def backdrop(self, axes: Axes, unit: float, spacing: int) -> None:
        xs, ys = ([axis.place(knot) for knot in axis.knots] for axis in (self._x, self._y))
        draw_lines(axes, self._grid(xs, ys), FAINT, min(0.7, unit / 14), zorder=0)
        if spacing and (spacing >= 32 or self._x.is_even):
            xs, ys = (
                [axis.place(knot) for knot in axis.knots if (axis.start + knot) % spacing == 0]
                for axis in (self._x, self._y)
            )
            draw_lines(axes, self._grid(xs, ys), "#A0A0A0", 0.7, zorder=0.5, label="coarse lattice")
        across = self._x.ticks((10 + 6 * len(str(self._torus.side - 1))) / unit)
        down = self._y.ticks(15 / unit) if self._torus.dimension > 1 else []
        lefts, tops = ({corner[axis] for corner in self._tiles.values()} for axis in (0, 1))
        for scale, corners, ticks in ((axes.xaxis, lefts, across), (axes.yaxis, tops, down)):
            places = [corner + place for corner in corners for place, _ in ticks]
            scale.set_ticks(places, [str(site) for _ in corners for _, site in ticks])
        for t, (left, top) in self._tiles.items() if self._torus.dimension == 3 else ():
            middle = left + self._x.extent / 2
            axes.text(middle, top - 0.6, f"t = {t}", size=8, color=GREY, ha="center", va="bottom")
