"""Where a code's faults and checks go in a panel."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from .canvas import LITERAL

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Point = tuple[float, float]
Stroke = tuple[Point, Point]


class Layout(ABC):
    """Units are about one edge long, and y grows downwards. A fault or check may be drawn in
    several places, or in none."""

    box: tuple[float, float, float, float]
    """The left, right, top and bottom of a panel."""

    note: str = ""
    """How to read the panels."""

    wanted_unit: float = 0.3
    """The inches to a unit at which a panel is easy to read."""

    marks_faults: bool = False
    """Whether each fault gets a marker at its centre, as lines alone would be ambiguous."""

    @abstractmethod
    def strokes(self, faults: Iterable[int]) -> list[Stroke]:
        """The lines that draw these faults."""

    @abstractmethod
    def centres(self, fault: int) -> list[Point]:
        """Where a fault's marker goes."""

    @abstractmethod
    def points(self, check: int) -> list[Point]:
        """Where a check is."""

    @abstractmethod
    def backdrop(self, axes: Axes, unit: float, spacing: int) -> None:
        """Draw the code itself, at `unit` points to a unit, and any sublattice of this spacing."""

    def tag(self, fault: int, value: int) -> str:
        """The text beside a fault."""
        return ""

    def is_point(self, fault: int) -> bool:
        """Whether a fault is seen end on, so that it has no line."""
        return False

    def step(self, start: Point, end: Point) -> Point:
        """The shortest way from one point to another, which on a torus may wrap around."""
        return end[0] - start[0], end[1] - start[1]


def draw_lines(
    axes: Axes, strokes: list[Stroke], colour: str, width: float, **style: object
) -> None:
    """Straight lines of one style, which leave the axes' limits as they are."""
    from matplotlib.collections import LineCollection

    lines = LineCollection(strokes, colors=colour, linewidths=width)
    lines.set(**style)
    axes.add_collection(lines, autolim=False)


def write_label(
    axes: Axes, text: str, point: Point, offset: Point, colour: str, **style: Any
) -> None:
    """Small text at an offset in typographic points. A white outline keeps it legible on lines."""
    from matplotlib.patheffects import withStroke

    axes.annotate(
        text,
        point,
        xytext=offset,
        textcoords="offset points",
        color=colour,
        path_effects=[withStroke(linewidth=1.5, foreground="white")],
        zorder=7,
        **{"size": 7.5, "ha": "center", "va": "center", **LITERAL, **style},
    )
