"""Codes without a torus's grid. A fault is a point with a line to each check that it trips."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from ...codes import Code, DetectorCode
from ...codes.families.css import SurfaceCode
from .canvas import FAINT, GREY, counted
from .frames import Frame
from .layout import Layout, Point, Stroke, draw_lines

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_TANNER_NODES = 160
MAX_CONTEXT_NODES = 60
MAX_WHOLE_FAULTS = 1000


@dataclass
class View:
    """One drawing of the code. `stubs` are the loose ends of faults at a boundary."""

    checks: dict[int, Point]
    faults: dict[int, Point] = field(default_factory=dict)
    stubs: dict[int, Point] = field(default_factory=dict)
    caption: str = ""


class StarLayout(Layout):
    """Views side by side. `background` is the faults drawn faintly behind every panel."""

    marks_faults = True

    def __init__(self, code: Code, views: Sequence[View], background: Iterable[int], note: str):
        self._code, self._views, self._background, self.note = code, views, list(background), note
        self._captions: list[tuple[float, str]] = []
        left = bottom = 0.0
        for view in views:
            tables = view.checks, view.faults, view.stubs
            places = np.array([p for table in tables for p in table.values()] or [(0.0, 0.0)])
            (x, y), (width, height) = places.min(axis=0), np.ptp(places, axis=0)
            for table in tables:
                table.update({key: (p[0] - x + left, p[1] - y) for key, p in table.items()})
            self._captions.append((left + width / 2, view.caption))
            right, bottom = left + width, max(bottom, height)
            left = right + 1 + width / 8
        pad = 0.4 + 0.03 * max(right, bottom)
        self.box = -pad, right + pad, -pad, bottom + pad * (2 if views[0].caption else 1)

    def strokes(self, faults: Iterable[int]) -> list[Stroke]:
        result = []
        for fault in faults:
            for view in self._views:
                if fault in view.faults:
                    ends = [
                        *map(view.checks.get, self._code.effect(fault)[0]),
                        view.stubs.get(fault),
                    ]
                    result += [(view.faults[fault], end) for end in ends if end]
        return result

    def centres(self, fault: int) -> list[Point]:
        return [view.faults[fault] for view in self._views if fault in view.faults]

    def points(self, check: int) -> list[Point]:
        return [view.checks[check] for view in self._views if check in view.checks]

    def tag(self, fault: int, value: int, *, is_error: bool) -> str:
        name = str(fault) if is_error and not isinstance(self._code, SurfaceCode) else ""
        return name + (f"={value}" if self._code.modulus > 2 else "")

    def backdrop(self, axes: Axes, unit: float, spacing: int) -> None:
        draw_lines(axes, self.strokes(self._background), FAINT, 0.7, zorder=0)
        checks = list({point for view in self._views for point in view.checks.values()})
        faults = [point for fault in self._background for point in self.centres(fault)]
        for points, marker, size in ((checks, "s", 0.2), (faults, "o", 0.12)):
            area = min(5, max(1.5, size * unit)) ** 2
            x, y = np.reshape(points, (-1, 2)).T
            axes.scatter(x, y, area, "#BBBBBB", marker=marker, lw=0)
        for middle, caption in self._captions:
            axes.text(middle, self.box[3], caption, size=8, color=GREY, ha="center", va="bottom")
        axes.set(xticks=[], yticks=[])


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
    checks, faults = (
        {int(i): (float(ps[i, 0]), float(ps[i, 1])) for i in np.flatnonzero(inside)}
        for ps in (centres, qubits)
        for inside in [((ps >= low) & (ps <= high)).all(axis=1)]
    )
    view = View(checks, faults)
    for fault, (x, y) in faults.items():
        if len(ends := list(code.effect(fault)[0])) == 1:
            view.stubs[fault] = (
                1.6 * x - 0.6 * centres[ends[0], 0],
                1.6 * y - 0.6 * centres[ends[0], 1],
            )
    background = faults if len(faults) <= 10 * MAX_WHOLE_FAULTS else ()
    return StarLayout(code, [view], background, f"Squares are checks and dots are qubits. {note}")


def _projection(
    code: Code, points: Mapping[int, Sequence[float]], faults: Iterable[int], axes: tuple[int, int]
) -> View:
    """Detectors by two of their coordinates, which are in steps, with faults between them."""
    view = View({check: (point[axes[0]], point[axes[1]]) for check, point in points.items()})
    everywhere = np.array(list(points.values()))
    low, high = everywhere.min(axis=0), everywhere.max(axis=0)
    space = max(1, everywhere.shape[1] - 1)
    tripped = {fault: [points[check] for check in code.effect(fault)[0]] for fault in faults}
    middle = np.mean([end for ends in tripped.values() for end in ends], axis=0)
    for number, (fault, ends) in enumerate(tripped.items()):
        centre = np.mean(ends or [low - 1], axis=0)
        if (
            len(ends) == 1
        ):  # a model does not say where the boundary is, so point away from the rest
            outwards = (centre - middle + 0.01 * (centre - (low + high) / 2))[:space]
            axis = int(np.argmax(abs(outwards)))
            step = np.copysign(0.6, outwards[axis]) * np.eye(len(centre))[axis]
            centre += step
            view.stubs[fault] = tuple((centre + step)[list(axes)])
        # A slight bend keeps faults apart that coincide in this view.
        bend = 0.12 * np.array([np.cos(2.4 * number), np.sin(2.4 * number)])
        view.faults[fault] = tuple(centre[list(axes)] + bend)
    return view


def detector_layout(code: DetectorCode, frames: Sequence[Frame]) -> Layout | None:
    """Detectors at their coordinates, the last being time. None if those drawn lack them."""
    drawn = _drawn(frames)
    needed = {check for fault in drawn for check in code.effect(fault)[0]}
    if not needed or not needed <= code.coordinates.keys():
        return None
    size = min(3, *(len(code.coordinates[check]) for check in needed))
    known = {check: point[:size] for check, point in code.coordinates.items() if point[size - 1 :]}
    if size < 2 or len({known[check] for check in needed}) < len(needed):
        return None
    # Ranks make every scale of coordinates, even or not, draw alike.
    ranks = [np.unique(column, return_inverse=True)[1] for column in np.array([*known.values()]).T]
    points = dict(zip(known, np.array(ranks, float).T.tolist(), strict=True))
    views = [_projection(code, points, drawn, (0, 1))]
    views[0].caption = "x across, time down"
    if size == 3:
        spread = np.ptp([points[check] for check in needed], axis=0)
        along = int(spread[1] > spread[0])
        views.append(_projection(code, points, drawn, (2, 1) if along else (0, 2)))
        views[0].caption = "from above: x across, y down"
        views[1].caption = "time across, y down" if along else "x across, time down"
    note = "Squares are detectors at their coordinates. A loose end meets a boundary."
    return StarLayout(code, views, (), note)


def tanner_layout(code: Code, frames: Sequence[Frame]) -> Layout:
    """The Tanner graph of the faults drawn, with some of their neighbours."""
    import networkx as nx

    graph, drawn = nx.Graph(), _drawn(frames)
    for fault in drawn:
        if len(graph) < MAX_TANNER_NODES:
            graph.add_node(fault)
            checks = islice(code.effect(fault)[0], MAX_TANNER_NODES // 4)
            graph.add_edges_from((fault, ~check) for check in checks)
    rows = [~node for node in graph if node < 0]
    near = set(code.checks[rows].indices.tolist()) - set(graph)
    links = {fault: [~c for c in code.effect(fault)[0] if ~c in graph] for fault in sorted(near)}
    room = max(0, min(MAX_CONTEXT_NODES, 3 * len(graph), MAX_TANNER_NODES - len(graph)))
    for fault in sorted(links, key=lambda fault: -len(links[fault]))[:room]:
        graph.add_edges_from((fault, check) for check in links[fault])
    lengths = dict(nx.shortest_path_length(graph))
    apart = 2 + max((max(row.values()) for row in lengths.values()), default=0)
    lengths = {a: {b: row.get(b, apart) for b in graph} for a, row in lengths.items()}
    places = nx.kamada_kawai_layout(graph, lengths, scale=max(apart, len(graph) ** 0.5) / 2)
    view = View(
        {~node: tuple(place) for node, place in places.items() if node < 0},
        {node: tuple(place) for node, place in places.items() if node >= 0},
    )
    note = "The Tanner graph around the error: squares are checks and dots are faults."
    if missing := len(set(drawn) - set(graph)):
        note += f" It leaves out {counted(missing, 'further fault')} of the error or correction."
    return StarLayout(code, [view], view.faults, note)
