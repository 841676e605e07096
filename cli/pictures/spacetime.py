"""The terms of a decoding among a circuit's detectors, seen from above and against time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ...codes import DetectorCode
from .boundaries import Exit, region_and_boundaries
from .canvas import GREY, INK
from .cycles import Explanation, Term
from .layout import Point, Stroke, draw_lines, write_label
from .panel import ERROR, FRESH, SPANNING, draw_band, draw_stars, scatter
from .placement import Floats, place_labels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

WALL = "#9A9A9A"

_MAX_NAMES = 30
"""More names than this in one view hide the lines. The unrolled cycle still has them."""

_STUB = 0.8
"""How far an edge to the boundary reaches beyond the last detector, in steps of the lattice."""

_NEAR, _BEND = 0.25, 0.6
"""An edge that passes this near to a detector of the cycle, as one that wraps round a torus does,
would seem to end there. It is bent aside by this much. Both are in steps of the lattice."""

_ROUNDS_AROUND = 2
"""How many steps of time are shown before and after the terms. A memory may have thousands."""


@dataclass(frozen=True)
class Wall:
    """A flat boundary, where `normal @ point == level`. Its detectors are at `points`."""

    normal: Floats
    level: float
    points: Floats

    def is_edge_on(self, view: tuple[int, int]) -> bool:
        """Whether a view shows it as a line."""
        return bool(np.isclose(np.linalg.norm(self.normal[list(view)]), 1))


class Spacetime:
    """Detectors at their first two or three coordinates, of which the last is time.

    Inside this class, points are in steps of the lattice: the usual gap between neighbouring
    values of each coordinate. So every scale of coordinates is drawn alike.

    Attributes:
        views: The two coordinates of each view, across and up.
        left_out: How many terms are not drawn, as no edges connect them to the cycle.
    """

    def __init__(
        self, code: DetectorCode, explanation: Explanation, lit: Collection[int], size: int
    ):
        self._size = size
        self._forest = [edge for cluster in explanation.clusters for edge in cluster]
        self._main = explanation.cycle or explanation.terms
        self._named = list(dict.fromkeys(d for term in self._main for d in term.detectors))
        known = {d: point[:size] for d, point in code.coordinates.items() if len(point) >= size}
        region, boundaries = list(known), list[list[Exit]]()
        if explanation.graph is not None:
            region, boundaries = region_and_boundaries(
                explanation.graph, code.num_checks, _observables_first(self._main)
            )
        region = [detector for detector in region if detector in known]
        gaps = [np.diff(np.unique(column)) for column in np.array([known[d] for d in region]).T]
        self._steps = np.array([np.median(each) if len(each) else 1.0 for each in gaps])
        self._points = {detector: np.divide(at, self._steps) for detector, at in known.items()}
        off_cycle = [t for t in explanation.terms if not any(t is each for each in self._main)]
        inside = set(region)
        self._others = [term for term in off_cycle if inside.issuperset(term.detectors)]
        self._lit = inside.union(self._named).intersection(lit)
        self.left_out = len(off_cycle) - len(self._others)

        # A patch may move or merge, so only the rounds near the cycle say where its boundaries are.
        nearby = self._during(region, _ROUNDS_AROUND)
        self._lattice, meanwhile = self._at([*nearby, *self._named]), set(self._during(region, 0))
        self._walls = self._flat_walls(boundaries, set(nearby), meanwhile)
        boundaries = [[each for each in exits if each[0] in meanwhile] for exits in boundaries]
        used = {
            (term.detectors[0], term.observables) for term in self._main if len(term.detectors) == 1
        }
        met = [each for exits in boundaries if used.intersection(exits) for each in exits]
        self._at_other_boundaries = self._at(each[0] for each in met if each not in self._walls)
        self.views = [(1, 0)]
        if size == 3:
            spread = np.ptp(self._ends_of(self._main), axis=0)
            self.views = [(0, 1), (2, int(spread[1] >= spread[0]))]
            if not np.ptp(self._lattice[:, 2]):
                del self.views[1]

    @classmethod
    def of(
        cls, code: DetectorCode, explanation: Explanation, lit: Collection[int]
    ) -> Spacetime | None:
        """None unless every detector of the terms has two finite coordinates or more."""
        detectors = {detector for term in explanation.terms for detector in term.detectors}
        size = min((len(code.coordinates.get(detector, ())) for detector in detectors), default=0)
        has_place = any(term.detectors for term in explanation.cycle or explanation.terms)
        is_finite = all(np.isfinite(point).all() for point in code.coordinates.values())
        return (
            cls(code, explanation, lit, min(size, 3))
            if size > 1 and has_place and is_finite
            else None
        )

    def _at(self, detectors: Iterable[int]) -> Floats:
        points = [self._points[detector] for detector in detectors if detector in self._points]
        return np.reshape(points, (-1, self._size))

    def _during(self, detectors: Iterable[int], margin: int) -> list[int]:
        """Those whose time is that of the cycle, give or take some steps."""
        times = self._at(self._named)[:, -1]
        first, last = times.min() - margin, times.max() + margin
        return [detector for detector in detectors if first <= self._points[detector][-1] <= last]

    def _flat_walls(
        self, boundaries: Sequence[Sequence[Exit]], nearby: set[int], meanwhile: set[int]
    ) -> dict[Exit, Wall]:
        """The wall of each boundary that lies along a straight or diagonal face of the lattice."""
        axes = np.eye(self._size)
        normals = list(axes)
        if self._size == 3:
            normals += [(axes[0] + axes[1]) / 2**0.5, (axes[0] - axes[1]) / 2**0.5]
        normals += [-normal for normal in normals]
        walls: dict[Exit, Wall] = {}
        for exits in boundaries:
            if len(points := self._at(d for d, _ in exits if d in meanwhile)):
                # Within one round, every boundary would seem flat in time.
                longer = self._at(d for d, _ in exits if d in nearby)
                depths = [self._depth(longer if n[-1] else points, n) for n in normals]
                if min(depths) < 1 / 4:
                    normal = normals[int(np.argmin(depths))]
                    wall = Wall(normal, (self._lattice @ normal).max() + _STUB, points)
                    walls |= {each: wall for each in exits if each[0] in meanwhile}
        return walls

    def _depth(self, points: Floats, normal: Floats) -> float:
        """How far into the lattice some points reach from one face, as a share of its thickness."""
        heights = self._lattice @ normal
        if np.ptp(heights) < 1e-9:
            return 1.0
        return float((heights.max() - (points @ normal).min()) / np.ptp(heights))

    def _lines(self, term: Term) -> list[tuple[Floats, Floats]]:
        """An edge is one line. A hyperedge or a bent edge is one from its centre to each end."""
        points = self._at(term.detectors)
        if len(points) < len(term.detectors) or not len(points):
            return []
        if len(points) > 2:
            return [(points.mean(axis=0), point) for point in points]
        if len(points) == 1:
            return [(points[0], self._loose_end(term))]
        start, along = points[0], points[1] - points[0]
        others = self._at(self._named) - start
        shares = others @ along / max(along @ along, 1e-9)
        is_near = np.linalg.norm(others - np.outer(shares, along), axis=1) < _NEAR
        if (is_near & (shares > 0.01) & (shares < 0.99)).any():
            aside = _BEND * (np.arange(self._size) != np.argmax(abs(along)))
            return [(points.mean(axis=0) + aside, point) for point in points]
        return [(points[0], points[1])]

    def _loose_end(self, term: Term) -> Floats:
        """Where an edge to the boundary is drawn to."""
        (detector,) = term.detectors
        point = self._points[detector]
        if wall := self._walls.get((detector, term.observables)):
            return np.asarray(point + wall.normal * (wall.level - point @ wall.normal))
        # With no wall to reach, it points away from the nearest places: itself and six neighbours.
        away = point[:-1] - np.unique(self._lattice[:, :-1], axis=0)
        outwards = away[np.argsort((away**2).sum(axis=1), kind="stable")[:7]].sum(axis=0)
        # It keeps out of the directions that other lines from this detector take, to within 25°.
        joined = (d for each in self._main if detector in each.detectors for d in each.detectors)
        lines = (self._at(joined) - point)[:, :-1]

        def merit(way: Floats) -> tuple[bool, float]:
            is_taken = lines @ way[:-1] > 0.9 * np.linalg.norm(lines, axis=1)
            return not is_taken.any(), float(outwards @ way[:-1])

        ways = np.eye(self._size)[:-1]
        return np.asarray(point + _STUB * max([*ways, *-ways], key=merit))

    def _centre(self, term: Term) -> Floats:
        lines = self._lines(term)
        return lines[0][0] if len(lines) > 1 else np.mean(lines[0], axis=0)

    def _ends_of(self, terms: Iterable[Term]) -> Floats:
        return np.reshape([line for term in terms for line in self._lines(term)], (-1, self._size))

    def _limits(self) -> tuple[Floats, Floats]:
        """The whole patch with its walls, and the rounds near the terms."""
        drawn = self._ends_of([*self._main, *self._others, *self._forest])
        everything = np.concatenate([self._lattice, drawn, *map(self._on_wall, self._walls_once())])
        low, high = everything.min(axis=0), everything.max(axis=0)
        margin = 0.45 + 0.03 * (high - low)
        if self._size == 3:  # the view from above is square, and must keep its angles
            sides = ((high - low + 2 * margin) * self._steps)[:2]
            if sides.max() < 4 * sides.min():  # unless x and y are on different scales
                margin[:2] += (sides.max() - sides) / self._steps[:2] / 2
        return low - margin, high + margin

    def _walls_once(self) -> list[Wall]:
        return list({id(wall): wall for wall in self._walls.values()}.values())

    def _on_wall(self, wall: Wall) -> Floats:
        """The lattice, pressed flat against a wall."""
        points = self._lattice if np.count_nonzero(wall.normal) == 1 else wall.points
        return points + np.outer(wall.level - points @ wall.normal, wall.normal)

    def _flat(self, points: Floats, view: tuple[int, int]) -> list[Point]:
        """Points as a view shows them, in the circuit's own coordinates."""
        return [(x, y) for x, y in (points * self._steps)[:, list(view)].tolist()]

    def _strokes(self, terms: Iterable[Term], view: tuple[int, int]) -> list[Stroke]:
        ends = self._flat(self._ends_of(terms), view)
        return list(zip(ends[::2], ends[1::2], strict=True))

    def draw(self, axes: Axes, view: tuple[int, int]) -> None:
        """Draw one of `views`."""
        self._draw_frame(axes, view)
        self._draw_lattice(axes, view)
        draw_band(axes, self._strokes(self._forest, view), 11, SPANNING)
        for pen, in_error in ((ERROR, True), (FRESH, False)):
            for terms, label, width, alpha in (
                (self._main, pen.label, 3.4 if in_error else 2.2, 1.0),
                (self._others, f"{pen.label} off the cycle", 1.6 if in_error else 1.1, 0.5),
            ):
                if strokes := self._strokes((t for t in terms if t.in_error == in_error), view):
                    style = {"linestyle": pen.dashes, "zorder": pen.layer * alpha, "alpha": alpha}
                    draw_lines(axes, strokes, pen.colour, width, label=label, **style)
        self._draw_loose_ends(axes, view)
        flipping = [term for term in self._main if term.observables and term.detectors]
        middles = [self._centre(term) for term in flipping]
        stars = self._flat(np.reshape(middles, (-1, self._size)), view)
        draw_stars(axes, stars, 11, "flips an observable")
        dark = self._flat(self._at(d for d in self._named if d not in self._lit), view)
        scatter(
            axes, dark, 5.5, "s", c="white", ec=INK, lw=0.8, zorder=5, label="detector, not lit"
        )
        for named, size, colour, label in ((True, 6, INK, "lit detector"), (False, 4, GREY, "_")):
            lit = self._flat(
                self._at(d for d in sorted(self._lit) if (d in self._named) == named), view
            )
            scatter(axes, lit, size, "s", c=colour, lw=0, zorder=4.6 + named, label=label)
        self._draw_names(axes, view, stars)

    def _draw_frame(self, axes: Axes, view: tuple[int, int]) -> None:
        from matplotlib.ticker import MaxNLocator

        (left, bottom), (right, top) = self._flat(np.array(self._limits()), view)
        axes.set(xlim=(left, right), ylim=(bottom, top), autoscale_on=False)
        names = ["x", "y", "time"] if self._size == 3 else ["x", "time"]
        for scale, coordinate in zip((axes.xaxis, axes.yaxis), view, strict=True):
            scale.set_label_text(names[coordinate], size=9)
            scale.set_major_locator(
                MaxNLocator(9, steps=[1, 2, 4, 10], integer=True, min_n_ticks=1)
            )
        axes.tick_params(length=2.5, color=GREY, labelsize=8)
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[["left", "bottom"]].set_color(GREY)

    def _draw_lattice(self, axes: Axes, view: tuple[int, int]) -> None:
        places = sorted(set(self._flat(self._lattice, view)))
        scatter(axes, places, 2.6, "s", c="#C4C4C4", lw=0, zorder=0.5)
        # Rings on most of the places would say nothing, and against time they always would be.
        ringed = sorted(set(self._flat(self._at_other_boundaries, view)))
        if view == self.views[0] and 2 * len(ringed) <= len(places):
            style = {"c": "none", "ec": WALL, "lw": 1.2, "zorder": 0.5}
            scatter(axes, ringed, 9, "o", label="detector at a boundary", **style)
        for wall in self._walls_once():
            if wall.is_edge_on(view):
                points = self._flat(self._on_wall(wall), view)
                style = {"zorder": 0.6, "capstyle": "projecting", "label": "boundary"}
                draw_lines(axes, [(min(points), max(points))], WALL, 4, **style)

    def _draw_loose_ends(self, axes: Axes, view: tuple[int, int]) -> None:
        """Mark the edges to a boundary that this view has no bar for."""
        ends = []
        for term in self._main:
            if len(term.detectors) == 1:
                wall = self._walls.get((term.detectors[0], term.observables))
                if wall is None or not wall.is_edge_on(view):
                    ends += self._flat(self._loose_end(term)[None], view)
        scatter(axes, ends, 7, "o", c=WALL, lw=0, zorder=4.5, label="end at a boundary")

    def _draw_names(self, axes: Axes, view: tuple[int, int], stars: Sequence[Point]) -> None:
        """Detectors that coincide in this view share a label."""
        names = defaultdict(list)
        for detector, place in zip(
            self._named, self._flat(self._at(self._named), view), strict=True
        ):
            names[place].append(f"D{detector}")
        if len(self._named) > _MAX_NAMES:
            return

        def on_page(place: Point) -> Point:
            x, y = axes.transData.transform(place) * 72 / axes.figure.dpi
            return x, y

        labels = [(on_page(place), "\n".join(each)) for place, each in names.items()]
        lines = [
            (on_page(a), on_page(b)) for a, b in self._strokes([*self._main, *self._others], view)
        ]
        offsets = place_labels([*labels, *((on_page(at), " ") for at in stars)], lines, 7.5, gap=5)
        for place, (_, text), offset in zip(names, labels, offsets, strict=False):
            write_label(axes, text, place, offset, INK)


def _observables_first(terms: Sequence[Term]) -> list[int]:
    """The terms' detectors. Those of an edge that flips an observable come first, since they are
    of the basis whose boundaries matter."""
    ordered = sorted(terms, key=lambda term: (not term.observables, len(term.detectors)))
    return [detector for term in ordered for detector in term.detectors]
