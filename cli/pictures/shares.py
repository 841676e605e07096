"""The failing share of errors against their weight, sampled and counted."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .canvas import BLUE, GREY, ORANGE
from .plots import add_legend, new_plot

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ...verify import WeightSample

_ROOM_BELOW = 5
"""The axis ends this many times below the least share, and shares of 0 are drawn at its end."""


def shares_figure(result: WeightSample) -> Figure:
    """The share of errors that fail at each weight. What was counted is marked apart.

    Args:
        result: What `sample` returns when it is given `weight` or `exact`.

    Returns:
        A Matplotlib figure.

    Example:
        >>> from qradius import sample
        >>> figure = shares_figure(sample("ring:5", "lookup", weight=[2, 3], shots=100))
        >>> figure.axes[0].get_xlabel()
        'weight of the error'
    """
    from matplotlib.ticker import MaxNLocator

    figure, axes = new_plot(result.subject, "weight of the error", "share of errors that fail")
    shares = (*result.weights, *result.counted)
    heights = [value for share in shares for value in share.interval if value]
    floor = min(heights, default=0.01) / _ROOM_BELOW
    entries: list[tuple[Any, str]] = []

    def marks(points: list[tuple[int, float]], label: str, **style: Any) -> None:
        if points:
            (line,) = axes.plot(*zip(*points, strict=True), ls="", clip_on=False, **style)
            entries.append((line, label))

    if seen := [share for share in result.weights if share.failures]:
        reach = [(s.rate - s.interval[0], max(0.0, s.interval[1] - s.rate)) for s in seen]
        curve = axes.errorbar(
            [share.weight for share in seen],
            [share.rate for share in seen],
            list(zip(*reach, strict=True)),
            color=BLUE,
            marker="o",
            ms=4,
            capsize=2,
        )
        entries.append((curve, "sampled, with 95% intervals"))
    unseen = [(share.weight, share.interval[1]) for share in result.weights if not share.failures]
    marks(unseen, "sampled: none failed, so likely below this", marker="v", c=BLUE, mfc="white")
    exact = [(share.weight, share.rate) for share in result.counted if share.failures]
    marks(exact, "counted exactly", marker="s", ms=9, c=ORANGE, mfc="none")
    clear = [(share.weight, floor) for share in result.counted if not share.failures]
    marks(clear, "counted exactly: none fails", marker="x", c=ORANGE)
    axes.set(yscale="log", ylim=(floor, 1.5))
    axes.axhline(1, c=GREY, lw=0.6)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    add_legend(figure, entries, "outside lower center")
    return figure
