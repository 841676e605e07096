"""A logical cycle laid out along a line, with the error above it and the correction below."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np

from .canvas import GREY, INK
from .cycles import BOUNDARY, Explanation, Term
from .layout import Stroke, draw_lines
from .panel import ERROR, FRESH, SPANNING, draw_band, draw_stars
from .spacetime import WALL

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_NODES = 60
"""With more, the names no longer fit across the page even when they stand upright."""


def format_weight(weight: float | None) -> str:
    """Two decimals, unless it is a whole number, as a union-find length is."""
    if weight is None:
        return "no edge"
    return f"{weight:.0f}" if abs(weight - round(weight)) < 1e-9 else f"{weight:.2f}"


def draw_unrolled(
    axes: Axes, explanation: Explanation, lit: Collection[int], inches: float
) -> None:
    """Draw the cycle, or all the terms if there is none, on axes that are this wide."""
    nodes = explanation.nodes
    terms = explanation.cycle or explanation.terms
    if explanation.is_simple:
        feet = [[index, index + 1] for index in range(len(terms))]
    else:
        feet = [[nodes.index(detector) for detector in term.detectors] for term in terms]
    slots = max(len(nodes), *(sum(t.in_error == side for t in terms) for side in (True, False)), 2)
    # A name takes about 0.55 inches, and "fault 12345" takes 0.7.
    is_tight, is_roomy = inches / slots < 0.55, inches / slots > 0.75
    axes.set(xlim=(-0.5, slots - 0.5), ylim=(-1.75, 2.05), xticks=[], yticks=[], frame_on=False)
    for pen, in_error, up in ((ERROR, True, 1), (FRESH, False, -1)):
        side = [index for index, term in enumerate(terms) if term.in_error == in_error]
        middles = [float(np.mean(feet[index] or [0])) for index in side]
        for index, x in zip(side, _spread(middles, slots), strict=True):
            term = terms[index]
            strokes: list[Stroke] = [((x, up), (foot, 0)) for foot in feet[index]]
            style = {"linestyle": pen.dashes, "zorder": 2, "label": pen.label}
            draw_lines(axes, strokes, pen.colour, 2.2 if in_error else 1.6, **style)
            draw_stars(axes, [(x, up)] if term.observables else [], 11, "flips an observable")
            text = format_weight(term.weight) if is_tight else _caption(term, is_roomy)
            size = 7 if is_tight else 8
            align = "bottom" if in_error else "top"
            axes.text(x, 1.2 * up, text, size=size, c=pen.colour, ha="center", va=align)
    band = [run for cluster in explanation.clusters for run in _runs_within(cluster, nodes)]
    draw_band(axes, band, 22, SPANNING)
    for x, node in enumerate(nodes):
        fill = WALL if node == BOUNDARY else INK if node in lit else "white"
        axes.text(
            x,
            0,
            "boundary" if node == BOUNDARY else f"D{node}",
            size=7 if is_tight else 8,
            c=INK if fill == "white" else "white",
            ha="center",
            va="center",
            rotation=90 if is_tight else 0,
            bbox={"boxstyle": "square,pad=0.25", "fc": fill, "ec": GREY, "lw": 0.7},
            zorder=5,
        )


def _runs_within(cluster: Sequence[Term], nodes: Sequence[int]) -> Iterator[Stroke]:
    """A line along each run of nodes that are all in this cluster."""
    members = {node for edge in cluster for node in edge.ends}
    for is_inside, run in groupby(range(len(nodes)), lambda x: nodes[x] in members):
        places = list(run)
        if is_inside and any(nodes[x] != BOUNDARY for x in places):
            yield (places[0] - 0.2, 0), (places[-1] + 0.2, 0)


def _caption(term: Term, is_roomy: bool) -> str:
    if term.fault is None:
        return format_weight(term.weight)
    name = f"fault {term.fault}" if is_roomy else str(term.fault)
    return f"{name}\n{format_weight(term.weight)}"


def _spread(wanted: Sequence[float], slots: int) -> list[float]:
    """Places near these, in the same order, at least 1 apart and within the axes."""
    order, places = np.argsort(wanted, kind="stable"), list(wanted)
    least, greatest = 0.0, slots - 1.0
    for index in order:
        places[index] = max(places[index], least)
        least = places[index] + 1
    for index in order[::-1]:
        places[index] = min(places[index], greatest)
        greatest = places[index] - 1
    return places
