"""A decoding as a row of panels, from the error to the residue."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from ...codes import Code, DetectorCode, Torus, Vector
from ...codes.families.css import SurfaceCode
from ...codes.families.pauli import PauliTorus
from ...decoders import Decoder, Decoding
from ...decoders.outcome import Outcome, outcome_of
from .beliefs import MAX_COLUMNS, MAX_ROWS, draw_beliefs
from .circuit import circuit_figure, fault_notes
from .cycles import spanning_clusters
from .frames import Frame, frames, verdict
from .lattice import TorusLayout
from .layout import Layout
from .page import CAPTION, MARGIN, Page
from .panel import Panel
from .tanner import TannerLayout, surface_layout, tanner_layout

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# In inches: the widest page, the room beside and below a panel, the tallest panel, and the height
# of a row of soft values.
WIDTH, GUTTER, FOOT, MAX_PANEL_HEIGHT, ROW = 12.0, 0.45, 0.3, 4.2, 0.15

_ITERATIONS_DRAWN = 3
"""On a Tanner graph: the first, and the last two, which show an oscillation. A chart has all."""


def _frames_and_layout(code: Code, error: Vector, decoding: Decoding) -> tuple[list[Frame], Layout]:
    if isinstance(code, Torus | PauliTorus):
        panels = frames(code, error, decoding)
        return panels, TorusLayout(code, panels)
    if isinstance(code, SurfaceCode):
        panels = frames(code, error, decoding)
        return panels, surface_layout(code, panels)
    if any(stage.values for stage in decoding.stages):
        panels = frames(code, error, decoding, _ITERATIONS_DRAWN)
    else:
        panels = frames(code, error, decoding)
    return panels, tanner_layout(code, panels)


def _grid(count: int, wide: float, tall: float, wanted: float) -> tuple[int, float]:
    """The number of columns and the inches per unit that give large panels on a short page."""

    def scale(columns: int) -> float:
        room = (WIDTH - MARGIN) / columns - GUTTER
        return min(room / wide, MAX_PANEL_HEIGHT / tall, 0.6)

    def cost(columns: int) -> float:
        # Height counts, and so do panels smaller than wanted and gaps in the last row. The
        # factors were chosen by eye.
        height = -(-count // columns) * (tall * scale(columns) + CAPTION + FOOT)
        return height / 8 + 1.5 * max(wanted / scale(columns), 1) + 0.15 * (-count % columns)

    columns = min(range(1, min(count, 4) + 1), key=cost)
    return columns, scale(columns)


def decoding_figure(
    code: Code,
    error: Mapping[int, int],
    decoding: Decoding,
    title: str = "",
    decoder: Decoder | None = None,
) -> Figure:
    """The error and its syndrome, the decoder's stages, the correction and the residue.

    On a circuit or a model it shows the logical cycle that the error and the correction make.

    Args:
        code: The code.
        error: A mapping from fault to value.
        decoding: What the decoder answered.
        title: Shown as it is.
        decoder: The decoder that answered. A matcher or union-find is asked for the edges behind
            its prediction, and union-find for its clusters.

    Returns:
        A matplotlib figure, which shows in a notebook.

    Example:
        >>> from qradius.codes import toric
        >>> figure = decoding_figure(toric(4), {0: 1}, Decoding(correction={0: 1}))
    """
    error, title = dict(error), title or code.name
    if isinstance(code, DetectorCode) and not _is_about_its_stages(code, error, decoding):
        return circuit_figure(code, error, decoding, title, decoder)
    panels, layout = _frames_and_layout(code, error, decoding)
    if decoding.correction is not None:
        spanning = [cluster.checks for cluster in spanning_clusters(code, error, decoder)]
        panels[-1] = replace(panels[-1], spanning=spanning)
    return _panels_figure(code, error, decoding, title, panels, layout)


def _is_about_its_stages(code: Code, error: Vector, decoding: Decoding) -> bool:
    """Whether the decoder went through estimates of the faults, and ended with no logical cycle."""
    has_estimates = decoding.correction is not None and bool(decoding.stages)
    return has_estimates and outcome_of(code, error, decoding) != Outcome.LOGICAL


def _panels_figure(
    code: Code,
    error: Vector,
    decoding: Decoding,
    title: str,
    panels: Sequence[Frame],
    layout: Layout,
) -> Figure:
    left, right, top, bottom = layout.box
    columns, scale = _grid(len(panels), right - left, bottom - top, layout.wanted_unit)
    wide, tall = scale * (right - left), scale * (bottom - top)
    across, down = max(wide + GUTTER, 2.8), tall + CAPTION + FOOT
    width, grid_height = max(7.5, MARGIN + columns * across), -(-len(panels) // columns) * down
    notes = [layout.note] if layout.note else []
    if isinstance(code, DetectorCode):
        notes += fault_notes(code, error)
    iterations = [stage for stage in decoding.stages if stage.values]
    charted = []
    if isinstance(layout, TannerLayout) and len(iterations) > 1:
        charted = list(layout.faults)[:MAX_ROWS]
    chart_height = CAPTION + ROW * len(charted) + FOOT if charted else 0.0
    page = Page(width, grid_height + chart_height, title, verdict(code, error, decoding), notes)
    for number, frame in enumerate(panels):
        row, column = divmod(number, columns)
        box = MARGIN + column * across, row * down + CAPTION, wide, tall
        axes = page.panel(box, frame.title, frame.detail)
        axes.set(xlim=(left, right), ylim=(bottom, top), frame_on=False, autoscale_on=False)
        Panel(axes, layout, 72 * scale, code.modulus).draw(frame)
    if charted:
        box = MARGIN + 0.3, grid_height + CAPTION, width - 2 * MARGIN - 0.3, ROW * len(charted)
        heading = "Each fault, by iteration"
        if len(iterations) > MAX_COLUMNS:
            heading += f": the first {MAX_COLUMNS} of {len(iterations):,}"
        detail = "darker is more suspect; a diamond is in the estimate; bold faults are the error"
        draw_beliefs(
            page.panel(box, heading, detail), code, error, iterations[:MAX_COLUMNS], charted
        )
    page.add_legend()
    return page.figure
