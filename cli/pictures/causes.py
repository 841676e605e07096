"""A plot of the noise that takes part in a circuit's failures."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .canvas import BLUE, FAINT, LITERAL, ORANGE, new_figure, wrapped

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ...verify import Count

_MOST_BARS = 12
"""Two panels of this many fill a page."""

_INCHES_PER_BAR = 0.28


def causes_figure(count: Count) -> Figure:
    """Bars for each kind of noise, and for the worst single gates.

    Args:
        count: A count by the paths engine, on a circuit on which some error fails. If it has only
            an estimate, that is drawn, without the gates.

    Returns:
        The figure.

    Example:
        >>> import stim
        >>> from qradius import count
        >>> task, noise = "repetition_code:memory", {"after_clifford_depolarization": 0.001}
        >>> circuit = stim.Circuit.generated(task, distance=3, rounds=3, **noise)
        >>> len(causes_figure(count(circuit, "matching", 2)).axes)
        2
    """
    from matplotlib.ticker import PercentFormatter

    parts = [
        (count.causes[:_MOST_BARS], "By kind of noise", BLUE),
        (count.worst_gates[:_MOST_BARS], "The worst single gates, over all rounds", ORANGE),
    ]
    if count.estimate:
        parts = [(count.estimate.causes[:_MOST_BARS], "By kind of noise, estimated", BLUE)]
    heights = [len(table) + 1 for table, _, _ in parts]
    figure = new_figure(7.6, 1.9 + _INCHES_PER_BAR * sum(heights), layout="constrained")
    title = wrapped(f"{count.subject}: {count.headline()}", 72)
    figure.suptitle(title, x=0.02, ha="left", weight="bold", size=11, **LITERAL)
    panels = figure.subplots(len(parts), height_ratios=heights, squeeze=False)[:, 0]
    for axes, (table, heading, colour) in zip(panels, parts, strict=True):
        bars = axes.barh(range(len(table)), [row.share for row in table], color=colour)
        axes.bar_label(bars, [f"{row.share:.1%}" for row in table], padding=3, size=8.5)
        labels = [wrapped(row.cause, 44, 1) for row in table]
        axes.set_yticks(range(len(table)), labels, size=9, **LITERAL)
        axes.set_title(heading, loc="left", size=10)
        axes.set(axisbelow=True, ylim=(len(table) - 0.4, -0.6), xmargin=0.12)
        axes.xaxis.set_major_formatter(PercentFormatter(1))
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(axis="x", color=FAINT, lw=0.6)
    panels[-1].set_xlabel("share of the faults in failures, by probability")
    return figure
