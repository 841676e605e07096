"""Codes without a torus's grid. A fault is a point with a line to each check that it trips."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from ...codes import Code, DetectorCode
from ...codes.families.css import SurfaceCode
from ...runtime.spelling import counted
from .canvas import FAINT, GREY, INK
from .frames import Frame
from .layout import Layout, Point, Stroke, draw_lines, write_label
from .placement import place_labels, place_nodes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_NODES = 64
"""The most nodes of a Tanner graph whose names still fit between them."""

FEW_NODES = 26
"""Faults that the decoder only tried on the way are added up to this many nodes."""

MAX_WHOLE_FAULTS = 1000
"""A surface code with more qubits is cropped, as its marks would touch."""


class StarLayout(Layout):
    """Checks and faults at given points. `stubs` are the loose ends of faults at a boundary."""

    marks_faults = True

    def __init__(
        self,
        code: Code,
        checks: dict[int, Point],
        faults: dict[int, Point],
        stubs: dict[int, Point],
        note: str,
    ):
        self._code, self._checks, self.faults, self._stubs = code, checks, faults, stubs
        self.note = note
        places = np.array([*checks.values(), *faults.values(), *stubs.values()] or [(0.0, 0.0)])
        (left, top), (right, bottom) = places.min(axis=0), places.max(axis=0)
        pad = 0.5 + 0.03 * max(right - left, bottom - top)
        self.box = left - pad, right + pad, top - pad, bottom + pad

    def strokes(self, faults: Iterable[int]) -> list[Stroke]:
        result = []
        for fault in faults:
            if fault in self.faults:
                ends = [*map(self._checks.get, self._code.effect(fault)[0]), self._stubs.get(fault)]
                result += [(self.faults[fault], end) for end in ends if end]
        return result

    def centres(self, fault: int) -> list[Point]:
        return [self.faults[fault]] if fault in self.faults else []

    def points(self, check: int) -> list[Point]:
        return [self._checks[check]] if check in self._checks else []

    def tag(self, fault: int, value: int) -> str:
        return f"={value}" if self._code.modulus > 2 else ""

    def backdrop(self, axes: Axes, unit: float, spacing: int) -> None:
        # Beyond this many, the faults' lines would be solid grey and slow to draw.
        faults = self.faults if len(self.faults) <= 10 * MAX_WHOLE_FAULTS else {}
        draw_lines(axes, self.strokes(faults), FAINT, 0.7, zorder=0)
        for points, marker, size in ((self._checks, "s", 0.2), (faults, "o", 0.14)):
            area = min(5, max(1.5, size * unit)) ** 2
            x, y = np.reshape(list(points.values()), (-1, 2)).T
            axes.scatter(x, y, area, "#BBBBBB", marker=marker, lw=0)
        axes.set(xticks=[], yticks=[])


class TannerLayout(StarLayout):
    """A part of the Tanner graph, with a name on every node."""

    wanted_unit = 0.42

    def backdrop(self, axes: Axes, unit: float, spacing: int) -> None:
        super().backdrop(axes, unit, spacing)
        x, y = np.reshape(list(self._checks.values()), (-1, 2)).T
        axes.scatter(x, y, min(5.5, 0.25 * unit) ** 2, "w", marker="s", ec=GREY, lw=0.7, zorder=4.5)
        letter = "D" if isinstance(self._code, DetectorCode) else "c"
        named = [(point, self._code.label(fault), INK) for fault, point in self.faults.items()]
        named += [(point, f"{letter}{check}", GREY) for check, point in self._checks.items()]

        def on_page(point: Point) -> Point:
            return unit * point[0], -unit * point[1]

        lines = [(on_page(start), on_page(end)) for start, end in self.strokes(self.faults)]
        labels = [(on_page(point), name) for point, name, _ in named]
        offsets = place_labels(labels, lines, size=7, gap=min(7.5, 0.28 * unit))
        for (point, name, colour), offset in zip(named, offsets, strict=True):
            write_label(axes, name, point, offset, colour, size=7)


def _drawn(frames: Sequence[Frame]) -> list[int]:
    """Every fault in any frame: the error's, then the unsettled, then the last frames'."""
    vectors = [*frames[0].vectors, *(frame.unsettled for frame in frames)]
    vectors += [vector for frame in reversed(frames) for vector in frame.vectors]
    return list(dict.fromkeys(fault for vector in vectors for fault in vector))


def surface_layout(code: SurfaceCode, frames: Sequence[Frame]) -> Layout:
    """The code's own plane, cropped to the action if it is large."""
    qubits, centres, drawn = code.fault_points, code.check_points, _drawn(frames)
    low, high, note = -np.inf, np.inf, ""
    if code.num_faults > MAX_WHOLE_FAULTS:
        low, high = qubits[drawn or [0]].min(axis=0) - 4, qubits[drawn or [0]].max(axis=0) + 4
        note = f"Cropped from q({max(0, low[0])},{max(0, low[1])})."

    def visible(points: np.ndarray) -> dict[int, Point]:
        inside = np.flatnonzero(((points >= low) & (points <= high)).all(axis=1))
        return {int(i): (float(points[i, 0]), float(points[i, 1])) for i in inside}

    faults, stubs = visible(qubits), {}
    for fault, (x, y) in faults.items():
        if len(ends := list(code.effect(fault)[0])) == 1:
            check_x, check_y = centres[ends[0]]
            stubs[fault] = x + 0.6 * (x - check_x), y + 0.6 * (y - check_y)
    note = f"Squares are checks and dots are qubits. {note}"
    return StarLayout(code, visible(centres), faults, stubs, note)


def tanner_layout(code: Code, frames: Sequence[Frame]) -> TannerLayout:
    """The Tanner graph of the faults that matter: those of the error, those that do not settle,
    and those of the answer. Those of earlier estimates are added while the nodes are few."""
    import networkx as nx

    last = frames[-1]
    needed = [*frames[0].error, *(fault for frame in frames for fault in frame.unsettled)]
    needed += [*last.harmful, *last.fresh, *last.earlier, *last.harmless]
    # A fault is its own number, and check c is ~c.
    graph, drawn = nx.Graph(), _drawn(frames)
    for faults, room in ((needed, MAX_NODES), (drawn, FEW_NODES)):
        for fault in faults:
            checks = [~check for check in islice(code.effect(fault)[0], MAX_NODES // 2)]
            if len({*graph, fault, *checks}) <= room:
                graph.add_node(fault)
                graph.add_edges_from((fault, check) for check in checks)
    places = place_nodes(graph)
    note = "A part of the Tanner graph: squares are checks, and the other marks are faults."
    if missing := len(set(drawn) - set(graph)):
        note += f" It leaves out {counted(missing, 'further fault')} of the error or the estimates."
    return TannerLayout(
        code,
        {~node: place for node, place in places.items() if node < 0},
        {node: place for node, place in places.items() if node >= 0},
        {},
        note,
    )
