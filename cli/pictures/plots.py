"""Plots of results: radius against size, failures by weight, and threshold curves."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import cycle
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...verify.questions.sample import wilson_interval
from .canvas import (
    BLUE,
    FAINT,
    GREEN,
    GREY,
    INK,
    LITERAL,
    ORANGE,
    PURPLE,
    SKY,
    YELLOW,
    new_figure,
    wrapped,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ...verify import Sweep

_COLOURS = BLUE, ORANGE, GREEN, PURPLE, YELLOW, SKY
_MARKERS = "osDvPXp"
_HATCHES = "", "////", "....", "xxxx", "\\\\\\\\", "oo"

_LONGEST_NAME = 30
"""The legend does not repeat a longer name, such as a file's path, from the title."""

_MOST_HEADROOM = 4
"""A best possible radius of more than so many times the real one would flatten the real curve, and
is left to run off the top."""


def new_plot(title: str, across: str, up: str) -> tuple[Figure, Axes]:
    """A figure with one pair of axes, and these labels on them."""
    figure = new_figure(7.2, 4.8, layout="constrained")
    axes = figure.add_subplot(xlabel=across, ylabel=up, axisbelow=True)
    axes.set_title(wrapped(title, 64), loc="left", weight="bold", **LITERAL)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color=FAINT, lw=0.6)
    return figure, axes


def add_legend(owner: Any, entries: Sequence[tuple[Any, str]], loc: str = "upper left") -> None:
    """Give a figure or axes a legend of these handles and labels, which are shown as they are."""
    if entries:
        labels = [wrapped(label, 55, 2) for _, label in entries]
        handles, columns = [handle for handle, _ in entries], 1 + loc.startswith("outside")
        legend = owner.legend(handles, labels, loc=loc, ncols=columns, fontsize=8.5)
        legend.get_frame().set_linewidth(0)
        for text in legend.get_texts():
            text.set(**LITERAL)


def _styles() -> Iterator[dict[str, Any]]:
    for colour, marker in zip(cycle(_COLOURS), cycle(_MARKERS)):
        yield {"color": colour, "marker": marker}


def paper_bounds(decoder: str, sizes: Sequence[int]) -> dict[str, list[tuple[int, float]]]:
    """What the papers prove of a decoder's radius on `toric:d`."""
    if decoder == "blowup":
        return {"at least 3 (du Crest et al., theorem 3)": [(d, 3) for d in sizes if d >= 7]}
    if decoder != "rg":
        return {}
    levels = [(d, d.bit_length() - 1) for d in sizes if d > 1 and d & (d - 1) == 0]
    # The weight of the paper's failing error at d = 2^k, which doubles with every two levels.
    weights = [0, 1, 2, 3]
    while len(weights) <= max((k for _, k in levels), default=0):
        weights.append(2 * weights[-2])
    return {
        "upper bound (Rozendaal and Zémor, proposition 5.1)": [
            (d, weights[k] - 1) for d, k in levels
        ],
        "lower bound (Rozendaal and Zémor, theorem 5.6)": [
            (d, 1.2 ** (k - 1) - 1) for d, k in levels
        ],
    }


def radius_figure(
    radii: Mapping[str, Iterable[tuple[int, int, int | None]]],
    title: str = "",
    toric: bool = True,
    best_possible: Mapping[int, int] | None = None,
) -> Figure:
    """Radius against distance.

    Args:
        radii: For each decoder's name, rows of `(d, lower, upper)`. `upper` is None where no
            failure is known.
        title: Shown as it is.
        toric: Also draw the papers' bounds, and the most that any decoder can reach.
        best_possible: For other codes, the most that any decoder can reach at each `d`.

    Returns:
        A matplotlib figure, which shows in a notebook.

    Example:
        >>> figure = radius_figure({"rg": [(4, 1, 1), (16, 2, None)]})
    """
    from matplotlib.ticker import MaxNLocator, NullLocator

    series = {name: sorted(points, key=lambda point: point[0]) for name, points in radii.items()}
    sizes = sorted({point[0] for points in series.values() for point in points})
    figure, axes = new_plot(title, "code distance d" if toric else "size of the code", "radius")
    entries: list[tuple[Any, str]] = []
    highest, dashes = 1.0, cycle(["--", ":", "-."])
    for (name, points), style in zip(series.items(), _styles(), strict=False):
        (line,) = axes.plot([d for d, _, _ in points], [low for _, low, _ in points], **style)
        is_needless = len(series) == 1 and len(name) > _LONGEST_NAME and name in title
        entries.append((line, "the decoder" if is_needless else name))
        for d, lower, upper in points:
            highest = max(highest, upper or lower + 1)
            if upper != lower:
                axes.plot(d, lower, mfc="white", zorder=3, **style)
                arrow = {"arrowstyle": "->" if upper is None else "|-|,widthA=0,widthB=0.3"}
                top = 1.2 * lower + 0.5 if upper is None else upper
                look = {"color": style["color"], "shrinkB": 0}
                axes.annotate("", (d, top), (d, lower), arrowprops=arrow | look)
        for label, bound in paper_bounds(name, sizes).items() if toric else ():
            if bound:
                (line,) = axes.plot(*zip(*bound, strict=True), c=style["color"], ls=next(dashes))
                entries.append((line, label))
                highest = max(highest, bound[-1][1])
    if toric and sizes:
        if (best := (sizes[-1] - 1) // 2) <= _MOST_HEADROOM * highest:
            highest = max(highest, best)
        every = sorted({*sizes, *range(sizes[0], min(sizes[-1], 4 * int(highest) + 8))})
        (line,) = axes.step(every, [(d - 1) // 2 for d in every], where="post", c=GREY, lw=0.9)
        entries.append((line, "best possible, (d \N{MINUS SIGN} 1)/2 rounded down"))
    elif best_possible:
        look = {"c": GREY, "ls": "--", "lw": 0.9, "marker": "_", "ms": 16, "mew": 1.6, "zorder": 1}
        (line,) = axes.plot(*zip(*sorted(best_possible.items()), strict=True), **look)
        entries.append((line, "best possible, (distance \N{MINUS SIGN} 1)/2 rounded down"))
        highest = max(highest, *best_possible.values())
    if any(low != high for points in series.values() for _, low, high in points):
        (mark,) = axes.plot([], [], "o", c=INK, mfc="white")
        entries.append((mark, "lower bound only; a bar reaches the upper one"))
    if sizes and sizes[-1] >= 8 * sizes[0]:
        axes.set_xscale("log")
        axes.xaxis.set_minor_locator(NullLocator())
    ticks = sizes[:: 1 + len(sizes) // 16]
    axes.set_xticks(ticks, map(str, ticks))
    lowest = min((low for points in series.values() for _, low, _ in points), default=0)
    if highest > 20:
        axes.set_yscale("symlog", base=2, linthresh=2)
        marks = [0, *(2**power for power in range(int(highest).bit_length() + 1))]
        axes.set_yticks(marks, map(str, marks))
    else:
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_ylim(min(lowest, 0) - 0.2, 1.2 * highest + 0.5)
    add_legend(figure, entries, "outside lower center")
    return figure


def sweep_figure(result: Sweep) -> Figure:
    """The radius at each size, on each code, or for each value of an option.

    Args:
        result: What `sweep` returns. The best possible radius is drawn where it has one.

    Returns:
        A matplotlib figure, which shows in a notebook.

    Example:
        >>> from qradius import sweep
        >>> sweep_figure(sweep("toric:8", "rg", vary="skip=1,2")).axes[0].get_xlabel()
        'skip'
    """
    points = [(key, bounds.lower, bounds.upper) for key, bounds in result.radii.items()]
    toric = result.sized and result.code.partition(":")[0] == "toric"
    figure = radius_figure({result.decoder: points}, result.subject, toric, result.best_possible)
    if not result.sized:
        axes = figure.axes[0]
        codes = {key: Path(bounds.code).name for key, bounds in result.radii.items()}
        labels = [wrapped((result.values or codes)[key], 24, 1) for key in result.radii]
        # Labels that are longer than this in all would run into each other.
        is_crowded = max(map(len, labels), default=0) * len(labels) > 70
        slant: dict[str, Any] = {"rotation": 30, "ha": "right"} if is_crowded else {}
        axes.set_xscale("linear")
        axes.set_xticks(list(result.radii), labels, **slant, **LITERAL)
        axes.set_xlabel(wrapped(result.option, 60, 1), **LITERAL)
    return figure


def _short(number: int) -> str:
    return f"{number:,}" if number < 10**7 else f"{number:.2e}".replace("e+0", "e").replace("+", "")


def failures_figure(
    counts: Iterable[tuple[int, int, Mapping[str, int]]], title: str = ""
) -> Figure:
    """The share of errors that fail, by weight and kind.

    Args:
        counts: A `(weight, total, failures by kind)` for each weight. The kinds may have any names.
        title: Shown as it is.

    Returns:
        A matplotlib figure, which shows in a notebook.

    Example:
        >>> figure = failures_figure([(1, 32, {}), (2, 496, {"logical": 108})])
    """
    rows = sorted(counts, key=lambda row: row[0])
    kinds = list(dict.fromkeys(kind for _, _, found in rows for kind in found if found[kind]))
    shares = [n / total for _, total, found in rows for n in found.values() if n]
    figure, axes = new_plot(title, "weight of the error", "share of errors that fail")
    floor = min(shares, default=0.01) / 8
    axes.set(yscale="log", ylim=(floor, min(3.0, 12 * max(shares, default=1))))
    axes.grid(False, axis="x")
    bars: dict[str, Any] = {}
    thickness = 0.75 / max(1, *(sum(map(bool, found.values())) for _, _, found in rows), 1)
    for place, (_, total, found) in enumerate(rows):
        present = [kind for kind in kinds if found.get(kind)]
        if not present:
            axes.text(place, 1.15 * floor, "none fail", ha="center", size=9)
        for slot, kind in enumerate(present):
            look = kinds.index(kind) % len(_COLOURS)
            bars[kind] = axes.bar(
                place + thickness * (slot - (len(present) - 1) / 2),
                found[kind] / total,
                thickness,
                facecolor=_COLOURS[look] + "99",
                edgecolor=INK,
                linewidth=0.7,
                hatch=_HATCHES[look],
            )
            axes.bar_label(bars[kind], [_short(found[kind])], padding=2, size=9)
    axes.set_xticks(range(len(rows)), [f"{w}\n{_short(total)} in all" for w, total, _ in rows])
    axes.set_xlim(-0.8, max(1, len(rows)) - 0.2)
    add_legend(axes, [(bars[kind], kind) for kind in kinds])
    return figure


def _wilson(failures: int, shots: int) -> tuple[float, float]:
    """How far the 95% interval reaches below and above the observed rate."""
    low, high = wilson_interval(failures, shots)
    return max(0, failures / shots - low), max(0, high - failures / shots)


def threshold_figure(
    points: Iterable[tuple[int, float, int, int]],
    title: str = "",
    threshold: float | None = None,
    uncertainty: float = 0.0,
) -> Figure:
    """Failure rate against noise, for each size.

    Args:
        points: Rows of `(size, p, shots, failures)`.
        title: Shown as it is.
        threshold: Where to mark the threshold, if anywhere.
        uncertainty: Its standard error.

    Returns:
        A matplotlib figure, which shows in a notebook.

    Example:
        >>> figure = threshold_figure([(4, 0.02, 100, 3), (4, 0.04, 100, 9)])
    """
    from matplotlib.ticker import FuncFormatter

    rows = sorted(point for point in points if point[2])
    figure, axes = new_plot(title, "physical error rate p", "failure rate, with 95% intervals")
    entries: list[tuple[Any, str]] = []
    for size, style in zip(sorted({row[0] for row in rows}), _styles(), strict=False):
        own = [row[1:] for row in rows if row[0] == size]
        reach = [_wilson(failures, shots) for _, shots, failures in own]
        curve = axes.errorbar(
            [p for p, _, _ in own],
            [failures / shots for _, shots, failures in own],
            [[below for below, _ in reach], [above for _, above in reach]],
            capsize=2,
            lw=1.2,
            ms=5,
            **style,
        )
        entries.append((curve, f"d = {size}"))
    if threshold is not None:
        label = f"threshold {100 * threshold:.3g}%" + f" ± {100 * uncertainty:.1g}%" * (
            uncertainty > 0
        )
        entries.append((axes.axvline(threshold, c=INK, ls="--", lw=1), label))
        limits = axes.get_xlim()
        axes.axvspan(threshold - uncertainty, threshold + uncertainty, color=GREY, alpha=0.15, lw=0)
        axes.set_xlim(limits)
    rates = [failures / shots for _, _, shots, failures in rows]
    if rates and 0 < 100 * min(rates) < max(rates):
        axes.set_yscale("log")
    for scale in (axes.xaxis, axes.yaxis):
        scale.set_major_formatter(FuncFormatter(lambda value, _: f"{100 * value:g}%"))
    add_legend(axes, entries)
    return figure
