"""The page around the panels of a decoding: its heading, summary, legend and notes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from .canvas import GREY, INK, LITERAL, new_figure, wrapped

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# In inches: the left margin, the room above a panel for its caption, and a line of the summary.
MARGIN, CAPTION, _LINE = 0.5, 0.45, 0.19


class Page:
    """A figure whose panels are placed in inches, from the left and from below the summary."""

    def __init__(self, width: float, body: float, title: str, summary: str, notes: Sequence[str]):
        letters = int(13 * (width - MARGIN))  # of the summary's font, on one line
        title, summary = wrapped(title, int(0.68 * letters)), wrapped(summary, letters, 4)
        footer = "\n".join(wrapped(note, int(1.15 * letters)) for note in notes)
        lines = [len(text.splitlines()) * _LINE for text in (title, summary, footer)]
        self._head, self._body = 0.35 + 1.3 * lines[0] + lines[1], body
        self._width, self._height = width, self._head + body + 0.6 + 0.85 * lines[2]
        self.figure = new_figure(width, self._height)
        self._write(title, MARGIN, 0.2 - self._head, size=13, weight="bold")
        self._write(summary, MARGIN, 0.25 + 1.3 * lines[0] - self._head, size=10)
        self._write(footer, MARGIN, body + 0.48, size=8.5, color=GREY)

    def _fractions(self, x: float, y: float) -> tuple[float, float]:
        return x / self._width, 1 - (self._head + y) / self._height

    def _write(self, text: str, x: float, y: float, **style: Any) -> None:
        self.figure.text(
            *self._fractions(x, y), text, **{"va": "top", "color": INK, **LITERAL, **style}
        )

    def panel(self, box: tuple[float, float, float, float], title: str, detail: str = "") -> Axes:
        """Axes at this left, top, width and height. Their caption takes `CAPTION` above them."""
        x, y, wide, tall = box
        room = max(wide + 0.4, 2.8)
        self._write(wrapped(title, int(10 * room), 1), x, y - 0.37, size=10, weight="bold")
        self._write(wrapped(detail, int(15 * room), 1), x, y - 0.19, size=8.5)
        size = wide / self._width, tall / self._height
        axes = self.figure.add_axes((*self._fractions(x, y + tall), *size))
        axes.tick_params(length=0, labelsize=7, labelcolor=GREY)
        return axes

    def add_legend(self) -> None:
        """One entry for each label in the panels. What is labelled "_name" is drawn over "name"."""
        found: dict[str, Any] = {}
        for axes in self.figure.axes:
            for artist in (*axes.collections, *axes.patches):
                found.setdefault(str(artist.get_label()), artist)
        labels = [label for label in found if not label.startswith("_")]
        handles: list[Any] = [
            tuple(found[key] for key in (label, f"_{label}") if key in found) for label in labels
        ]
        inches = sum(0.6 + 0.062 * len(label) for label in labels)
        rows = 1 if inches < self._width - MARGIN else 2
        self.figure.legend(
            handles,
            labels,
            loc="upper left",
            bbox_to_anchor=self._fractions(MARGIN, self._body + 0.03),
            ncols=max(1, -(-len(labels) // rows)),
            frameon=False,
            fontsize=8.5,
            borderaxespad=0,
            borderpad=0,
            scatterpoints=1,
            scatteryoffsets=[0.5],
            columnspacing=1.6,
        )
