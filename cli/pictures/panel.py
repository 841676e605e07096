"""Drawing one frame. Every kind of thing differs in line or marker as well as in colour."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from math import hypot, inf, isclose
from typing import TYPE_CHECKING, Any

import numpy as np

from ...codes import Vector
from .canvas import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, SKY, YELLOW
from .frames import Frame
from .layout import Layout, Point, Stroke, draw_lines, write_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_TAGS = 40
"""Text beside more faults than this would hide them."""

MIN_TAGGED_UNIT = 13
"""Text beside faults needs edges at least this many points long."""


@dataclass(frozen=True)
class Pen:
    """How one kind of fault is drawn. `width` is relative to that of the error's lines."""

    label: str
    colour: str
    width: float
    dashes: Any
    marker: str
    layer: float


ERROR = Pen("error", ORANGE, 1.0, "solid", "X", 3)
FRESH = Pen("correction", BLUE, 0.5, (0, (2.2, 0.9)), "D", 4)
EARLIER = Pen("correction from earlier stages", SKY, 0.32, "solid", "d", 3.5)
HARMFUL = Pen("residue", "#8E2F6B", 0.8, "solid", "o", 3)
HARMLESS = Pen("residue with no effect", GREY, 0.45, (0, (1, 1.2)), "v", 3)
UNSETTLED = Pen("does not settle", GREEN, 0.55, (0, (3, 1, 1, 1)), "h", 4)

SPANNING = "cluster that spans"


def scatter(axes: Axes, points: Iterable[Point], size: Any, marker: str, **style: Any) -> None:
    """Markers that are `size` points wide. With no points there is no entry in the legend."""
    if places := list(points):
        x, y = np.transpose(places)
        axes.scatter(x, y, np.square(size), marker=marker, **{"clip_on": False, **style})


def draw_stars(axes: Axes, points: Iterable[Point], size: float, label: str) -> None:
    """The marks of what flips a logical."""
    scatter(axes, points, size, "*", c=YELLOW, edgecolors=INK, lw=0.6, zorder=6, label=label)


def draw_band(axes: Axes, strokes: list[Stroke], width: float, label: str) -> None:
    """An outlined band along the links of a cluster."""
    if strokes:
        outline, fill = (YELLOW, "#FCEFD0") if label == SPANNING else (GREEN, "#DDF2EC")
        draw_lines(axes, strokes, outline, width, capstyle="round", zorder=1, label=label)
        style = {"capstyle": "round", "zorder": 1.1, "label": f"_{label}"}
        draw_lines(axes, strokes, fill, width - 1.8, **style)


def _links(layout: Layout, points: list[Point]) -> Iterator[tuple[Point, Point]]:
    """A shortest spanning tree. On a lattice all neighbours are linked as well, so that a
    correction within a cluster stays within its band."""
    nearest = {point: (0.0 if point == points[0] else inf, point) for point in points}
    while nearest:
        point = min(nearest, key=nearest.__getitem__)
        yield point, nearest.pop(point)[1]
        for other, known in nearest.items():
            gap = hypot(*layout.step(point, other))
            nearest[other] = min(known, (gap, point))
            if isclose(gap, 1) and not layout.marks_faults:
                yield point, other


def _band(layout: Layout, points: list[Point]) -> Iterator[Stroke]:
    """The lines of a cluster. Each link is drawn from both ends, so that it can wrap around."""
    for link in _links(layout, points):
        for start, end in (link, link[::-1]):
            dx, dy = layout.step(start, end)
            yield start, (start[0] + dx + 0.02 * (start == end), start[1] + dy)


class Panel:
    """One frame on one axes, at `unit` points to an edge."""

    def __init__(self, axes: Axes, layout: Layout, unit: float, modulus: int):
        self._axes, self._layout, self._unit, self._modulus = axes, layout, unit, modulus
        self._width = min(4.5, max(2.8, 0.27 * unit))
        self._dot = min(9.5 if modulus == 2 else 11, max(3.2, 0.52 * unit))

    def draw(self, frame: Frame) -> None:
        self._layout.backdrop(self._axes, self._unit, frame.spacing)
        self._suspicion(frame)
        self._clusters(frame.clusters, "cluster")
        self._clusters(frame.spanning, SPANNING)
        pens = ERROR, HARMFUL, FRESH, EARLIER, HARMLESS, UNSETTLED
        for pen, faults in zip(pens, frame.vectors, strict=True):
            if faults:
                self._faults(pen, faults)
        self._checks(frame.lit)
        stars = [point for fault in frame.flipping for point in self._layout.centres(fault)]
        draw_stars(self._axes, stars, max(11, 1.5 * self._dot), "flips a logical")

    def _faults(self, pen: Pen, faults: Vector) -> None:
        axes, layout, width = self._axes, self._layout, pen.width * self._width
        width *= 0.75 if layout.marks_faults else 1
        style = {"linestyle": pen.dashes, "zorder": pen.layer, "label": pen.label}
        cap = "projecting" if pen.dashes == "solid" else "butt"
        draw_lines(axes, layout.strokes(faults), pen.colour, width, capstyle=cap, **style)
        marked = [fault for fault in faults if layout.marks_faults or layout.is_point(fault)]
        size = self._dot * (0.5 + 0.6 * pen.width) * (1 if layout.marks_faults else 1.7)
        centres = [point for fault in marked for point in layout.centres(fault)]
        style = {"c": pen.colour, "edgecolors": "white", "lw": 0.4, "zorder": pen.layer + 0.2}
        scatter(axes, centres, size, pen.marker, label=f"_{pen.label}", **style)
        if len(faults) > MAX_TAGS or self._unit < MIN_TAGGED_UNIT or pen in (EARLIER, HARMLESS):
            return
        for fault, value in faults.items():
            if text := layout.tag(fault, value):
                self._tag(fault, text, pen)

    def _tag(self, fault: int, text: str, pen: Pen) -> None:
        """Text clear of the fault's line: a correction's in italics, and on the other side."""
        (x, y), (to_x, to_y) = next(iter(self._layout.strokes([fault])), ((0, 0), (0, 1)))
        upright, side = abs(to_y - y) > abs(to_x - x), -1 if pen == FRESH else 1
        away = side * (6 if self._layout.marks_faults or self._layout.is_point(fault) else 3.5)
        for point in self._layout.centres(fault):
            write_label(
                self._axes,
                text,
                point,
                (away, 0) if upright else (0, away),
                pen.colour,
                ha=("left" if side > 0 else "right") if upright else "center",
                va="center" if upright else "baseline" if side > 0 else "top",
                style="italic" if pen == FRESH else "normal",
            )

    def _checks(self, lit: Vector) -> None:
        placed = [(point, lit[check]) for check in lit for point in self._layout.points(check)]
        marker, size = ("s", 0.8 * self._dot) if self._layout.marks_faults else ("o", self._dot)
        if charged := self._modulus > 2 and self._unit >= MIN_TAGGED_UNIT:
            size = max(size, 8.5)
        style = {"c": INK, "edgecolors": "white", "lw": 0.4, "label": "lit check"}
        crowded = self._unit < 6 and len(lit) > 16  # then dots on top would hide the edges
        size, style["zorder"] = (size, 2.5) if crowded else (max(size, 5), 5)
        scatter(self._axes, (point for point, _ in placed), size, marker, **style)
        for (x, y), value in placed if charged else ():
            text = str(value)
            box = {"boxstyle": "round,pad=0.15", "color": INK} if len(text) > 1 else None
            self._axes.text(
                x,
                y,
                text,
                size=6.5,
                c="white",
                ha="center",
                va="center_baseline",
                bbox=box,
                zorder=6,
            )

    def _clusters(self, clusters: Sequence[Sequence[int]], label: str) -> None:
        groups = [[p for check in group for p in self._layout.points(check)] for group in clusters]
        links = [link for points in groups for link in _band(self._layout, points)]
        draw_band(self._axes, links, min(17, max(7, 0.75 * self._unit)), label)

    def _suspicion(self, frame: Frame) -> None:
        placed = [
            (point, max(0.75 * self._unit, 5) * chance**0.5)
            for fault, chance in frame.suspicion.items()
            if chance > 0.03
            for point in self._layout.centres(fault)
        ]
        sizes = [min(size, 18) for _, size in placed]
        style = {"fc": PURPLE + "30", "ec": PURPLE, "lw": 0.6, "zorder": 2}
        label = "soft value: larger is more suspect"
        scatter(self._axes, (point for point, _ in placed), sizes, "o", label=label, **style)
