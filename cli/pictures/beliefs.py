"""How message passing went for a few faults: a row for each, and a column for each iteration."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ...codes import Code, Vector
from ...decoders.base import Stage
from .canvas import BLUE, INK, LITERAL, ORANGE, PURPLE
from .frames import suspicion_of
from .panel import scatter

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_ROWS = 16
"""More rows would be taller than the panels above them."""

MAX_COLUMNS = 120
"""Of a longer run only the start is shown, so that a period of two iterations stays visible."""


def draw_beliefs(
    axes: Axes, code: Code, error: Vector, stages: Sequence[Stage], faults: Sequence[int]
) -> None:
    """Shade each cell by its soft value, and mark it if the fault is in that stage's estimate."""
    from matplotlib.colors import LinearSegmentedColormap
    from matplotlib.ticker import MaxNLocator

    columns = [suspicion_of(stage.values, faults) for stage in stages]
    axes.pcolormesh(
        [number + 0.5 for number in range(len(stages) + 1)],
        [row - 0.5 for row in range(len(faults) + 1)],
        [[column.get(fault, 0.0) for column in columns] for fault in faults],
        cmap=LinearSegmentedColormap.from_list("suspicion", ["white", PURPLE]),
        vmin=0,
        vmax=1,
    )
    chosen = [
        (number, row)
        for number, stage in enumerate(stages, 1)
        for row, fault in enumerate(faults)
        if fault in stage.correction
    ]
    scatter(axes, chosen, 3.5, "D", c=BLUE, lw=0)
    axes.set(xlim=(0.5, len(stages) + 0.5), ylim=(len(faults) - 0.5, -0.5))
    axes.set_yticks(range(len(faults)), map(code.label, faults), **LITERAL)
    for label, fault in zip(axes.get_yticklabels(), faults, strict=True):
        label.set(
            color=ORANGE if fault in error else INK, weight="bold" if fault in error else "normal"
        )
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.spines[:].set_color("#BBBBBB")
