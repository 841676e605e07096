"""The failing share by weight, and the logical error rate as the noise is scaled."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .canvas import BLUE, FAINT, GREY, LITERAL, ORANGE, new_figure, wrapped
from .plots import add_legend

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ...verify.questions.spectrum import Spectrum

_BAND = 0.2
"""The opacity of an interval, and of the weights that carry the rate."""


def spectrum_figure(result: Spectrum) -> Figure:
    """The spectrum on the left, and on the right the rate as all priors are scaled.

    Args:
        result: What `spectrum` returns. With `against`, both decoders are drawn.

    Returns:
        A Matplotlib figure.

    Example:
        >>> from qradius import spectrum
        >>> len(spectrum_figure(spectrum("ring:9", "matching", 0.01)).axes)
        2
    """
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch
    from matplotlib.ticker import MaxNLocator

    figure = new_figure(10, 5.2, layout="constrained")
    title = wrapped(f"{result.subject}: {result.headline()}", 105)
    figure.suptitle(title, x=0.01, ha="left", weight="bold", size=11, **LITERAL)
    left, right = figure.subplots(1, 2)
    left.set(xlabel="weight of the error", ylabel="chance of failure at that weight")
    failing = "share of all shots that fail" if result.discard_rate else "logical error rate"
    right.set(xlabel="factor on all priors, with the decoder held fixed", ylabel=failing)
    for axes in (left, right):
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color=FAINT, lw=0.6)
        axes.set(axisbelow=True, yscale="log")
    left.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    right.set_xscale("log")
    right.axvline(1, c=GREY, lw=0.6)

    entries: list[tuple[Any, str]] = []
    sides = [side for side in (result, result.against) if side is not None]
    for side, colour, marker in zip(sides, (BLUE, ORANGE), "oD", strict=False):
        _draw_weights(left, side, colour, marker)
        _draw_scaled(right, side, colour, marker)
        label = f"{side.decoder}: estimated, with 95% intervals"
        entries.append((Line2D([], [], c=colour, marker=marker, ms=3), label))
    if result.carrying is not None:
        first, last = result.carrying
        left.axvspan(first - 0.5, last + 0.5, color=GREY, alpha=_BAND, lw=0)
        label = f"the weights that carry 90% of the rate of {result.decoder}"
        entries.append((Patch(color=GREY, alpha=_BAND), label))
    if any(row.exact and row.share for side in sides for row in side.weights):
        entries.append((Line2D([], [], c=GREY, ls="", marker="s", mfc="none"), "counted exactly"))
    if not all(point.settled for side in sides for point in side.scaled):
        entries.append((Line2D([], [], c=GREY, ls=":"), "not settled, and may be far off"))
    add_legend(figure, entries, "outside lower center")
    return figure


def _draw_weights(axes: Axes, result: Spectrum, colour: str, marker: str) -> None:
    if rows := [row for row in result.weights if row.share]:
        weights = [row.weight for row in rows]
        axes.plot(weights, [row.share for row in rows], c=colour, marker=marker, ms=2.5, lw=1)
        lows, highs = zip(*(row.interval for row in rows), strict=True)
        axes.fill_between(weights, lows, highs, color=colour, alpha=_BAND, lw=0)
    if exact := [(row.weight, row.share) for row in rows if row.exact]:
        axes.plot(*zip(*exact, strict=True), c=colour, ls="", marker="s", ms=8, mfc="none")


def _draw_scaled(axes: Axes, result: Spectrum, colour: str, marker: str) -> None:
    if not result.scaled:
        return
    factors = [point.factor for point in result.scaled]
    axes.plot(factors, [point.rate for point in result.scaled], c=colour, ls=":", lw=1)
    settled = [point.settled for point in result.scaled]
    rates = [point.rate if point.settled else float("nan") for point in result.scaled]
    axes.plot(factors, rates, c=colour, marker=marker, ms=3, lw=1)
    lows, highs = zip(*(point.interval for point in result.scaled), strict=True)
    axes.fill_between(factors, lows, highs, where=settled, color=colour, alpha=_BAND, lw=0)
