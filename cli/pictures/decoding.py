"""A decoding as a row of panels, from the error to the residue."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ...codes import Code, DetectorCode, Torus
from ...codes.families.css import SurfaceCode
from ...codes.families.pauli import PauliTorus
from ...decoders.base import Decoding
from .canvas import GREY, INK, LITERAL, new_figure, wrapped
from .frames import Frame, frames, verdict
from .lattice import TorusLayout
from .layout import Layout
from .panel import Panel
from .tanner import detector_layout, surface_layout, tanner_layout

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# In inches.
WIDTH, MARGIN, GUTTER, CAPTION, FOOT = 12.0, 0.5, 0.45, 0.45, 0.3
MAX_PANEL_HEIGHT, LINE = 4.2, 0.19

MAX_NAMED_FAULTS = 6


def _layout(code: Code, panels: Sequence[Frame]) -> Layout:
    if isinstance(code, Torus | PauliTorus):
        return TorusLayout(code, panels)
    if isinstance(code, SurfaceCode):
        return surface_layout(code, panels)
    placed = detector_layout(code, panels) if isinstance(code, DetectorCode) else None
    return placed or tanner_layout(code, panels)


def _grid(count: int, wide: float, tall: float, wanted: float) -> tuple[int, float]:
    """The number of columns and the inches per unit that give large panels on a short page."""

    def scale(columns: int) -> float:
        room = (WIDTH - MARGIN) / columns - GUTTER
        return min(room / wide, MAX_PANEL_HEIGHT / tall, 0.6)

    def cost(columns: int) -> float:
        height = -(-count // columns) * (tall * scale(columns) + CAPTION + FOOT)
        return height / 8 + 1.5 * max(wanted / scale(columns), 1) + 0.15 * (-count % columns)

    columns = min(range(1, min(count, 4) + 1), key=cost)
    return columns, scale(columns)


def _legend(figure: Figure, height: float) -> None:
    """One entry for each kind of thing that some panel shows."""
    found: dict[str, Any] = {}
    for axes in figure.axes:
        for artist in (*axes.collections, *axes.patches):
            found.setdefault(str(artist.get_label()), artist)
    labels = [label for label in found if not label.startswith("_")]
    handles: list[Any] = [
        tuple(found[key] for key in (label, f"_{label}") if key in found) for label in labels
    ]
    needed = sum(0.6 + 0.062 * len(label) for label in labels)
    figure.legend(
        handles,
        labels,
        loc="upper left",
        bbox_to_anchor=(MARGIN / figure.get_figwidth(), height / figure.get_figheight()),
        ncols=max(1, -(-len(labels) // (1 if needed < figure.get_figwidth() - MARGIN else 2))),
        frameon=False,
        fontsize=8.5,
        borderaxespad=0,
        borderpad=0,
        scatterpoints=1,
        scatteryoffsets=[0.5],
        columnspacing=1.6,
    )


def decoding_figure(
    code: Code, error: Mapping[int, int], decoding: Decoding, title: str = ""
) -> Figure:
    """The error and its syndrome, the decoder's stages, the correction and the residue.

    Args:
        code: The code.
        error: A mapping from fault to value.
        decoding: What the decoder answered.
        title: Shown as it is.

    Returns:
        A matplotlib figure, which shows in a notebook.

    Example:
        >>> from qradius.codes import toric
        >>> figure = decoding_figure(toric(4), {0: 1}, Decoding(correction={0: 1}))
    """
    error = dict(error)
    panels = frames(code, error, decoding)
    layout = _layout(code, panels)
    left, right, top, bottom = layout.box
    columns, scale = _grid(len(panels), right - left, bottom - top, layout.wanted_unit)
    wide, tall = scale * (right - left), scale * (bottom - top)
    across, down = max(wide + GUTTER, 2.8), tall + CAPTION + FOOT
    width = max(7.5, MARGIN + columns * across)
    letters = int(12.5 * (width - MARGIN))
    heading = wrapped(title or code.name, int(0.7 * letters))
    summary = wrapped(verdict(code, error, decoding), letters)
    notes = [layout.note] if layout.note else []
    if isinstance(code, DetectorCode):
        notes += code.describe_all(list(error)[:MAX_NAMED_FAULTS])
    footer = "\n".join(wrapped(note, int(1.15 * letters)) for note in notes)
    lines = [len(text.splitlines()) * LINE for text in (heading, summary, footer)]
    head, foot = 0.35 + 1.3 * lines[0] + lines[1], 0.6 + 0.85 * lines[2]
    height = head + -(-len(panels) // columns) * down + foot
    figure = new_figure(width, height)

    def write(text: str, x: float, y: float, **style: Any) -> None:
        style = {"va": "top", "color": INK, **LITERAL, **style}
        figure.text(x / width, y / height, text, **style)

    write(heading, MARGIN, height - 0.2, size=13, weight="bold")
    write(summary, MARGIN, height - 0.25 - 1.3 * lines[0], size=10)
    write(footer, MARGIN, foot - 0.48, size=8.5, color=GREY)
    for number, frame in enumerate(panels):
        row, column = divmod(number, columns)
        x, y = MARGIN + column * across, height - head - row * down - CAPTION - tall
        axes = figure.add_axes((x / width, y / height, wide / width, tall / height))
        axes.set(xlim=(left, right), ylim=(bottom, top), frame_on=False, autoscale_on=False)
        axes.tick_params(length=0, labelsize=7, labelcolor=GREY)
        Panel(axes, layout, 72 * scale, code.modulus).draw(frame)
        write(wrapped(frame.title, int(10 * across), 1), x, y + tall + 0.37, size=10, weight="bold")
        write(wrapped(frame.detail, int(15 * across), 1), x, y + tall + 0.19, size=8.5)
    _legend(figure, foot - 0.03)
    return figure
