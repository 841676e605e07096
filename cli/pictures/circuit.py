"""The picture of a decoding on a circuit or an error model."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...codes import DetectorCode, Vector
from ...decoders import Decoder, Decoding
from ...runtime.spelling import counted
from .cycles import BOUNDARY, Explanation, explain, flipped_by, total_weight
from .frames import logical_names, verdict
from .page import CAPTION, MARGIN, Page
from .spacetime import Spacetime
from .unrolled import MAX_NODES, draw_unrolled, format_weight

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# In inches: the page's width, the side of a view, the room for its axes' labels, and the height
# of the unrolled cycle.
_WIDTH, _VIEW, _AXIS, _UNROLLED = 10.0, 3.9, 0.55, 1.75

MAX_DESCRIBED = 13
"""A failure of this many faults is half the distance at d = 25."""


def circuit_figure(
    code: DetectorCode, error: Vector, decoding: Decoding, title: str, decoder: Decoder | None
) -> Figure:
    """The error and the correction among the detectors, and below them their cycle, unrolled."""
    explanation, lit = explain(code, error, decoding, decoder), code.syndrome(error)
    spacetime = Spacetime.of(code, explanation, lit)
    unrolls = bool(explanation.terms) and len(explanation.nodes) <= MAX_NODES
    notes = []
    if unrolls:
        notes.append(f"The number on each edge is its weight, {explanation.unit}.")
    elif explanation.terms:
        notes.append(
            f"There are {len(explanation.nodes):,} detectors, which is too many to unroll."
        )
    if explanation.clusters:
        notes.append("The shaded clusters span the code, once the error's edges join them.")
    if spacetime and spacetime.left_out:
        notes.append(
            f"Not drawn: {counted(spacetime.left_out, 'edge')} of the error or correction in "
            "another part of the graph, such as the other basis."
        )
    notes += fault_notes(code, error)
    views_height = CAPTION + _VIEW + _AXIS if spacetime else 0.0
    body = views_height + (CAPTION + _UNROLLED + 0.1 if unrolls else 0.0)
    page = Page(_WIDTH, body, title, _summary(code, error, decoding, explanation), notes)
    for number, view in enumerate(spacetime.views if spacetime else ()):
        assert spacetime is not None
        left = MARGIN + 0.25 + number * (_VIEW + 1.0)
        heading = "From above" if view == (0, 1) else "Against time"
        wide = _WIDTH - 2 * MARGIN - 0.25 if view == (1, 0) else _VIEW
        spacetime.draw(page.panel((left, CAPTION, wide, _VIEW), heading), view)
    if unrolls:
        box = MARGIN, views_height + CAPTION, _WIDTH - 2 * MARGIN, _UNROLLED
        draw_unrolled(page.panel(box, *_unrolled_caption(explanation)), explanation, lit, box[2])
    page.add_legend()
    return page.figure


def fault_notes(code: DetectorCode, error: Vector) -> list[str]:
    """A line for each fault, with its effect and the gate behind it."""
    notes = code.describe_all(list(error)[:MAX_DESCRIBED])
    if len(error) > MAX_DESCRIBED:
        notes.append(f"... and {counted(len(error) - MAX_DESCRIBED, 'more fault')}.")
    return notes


def _summary(
    code: DetectorCode, error: Vector, decoding: Decoding, explanation: Explanation
) -> str:
    if decoding.correction is None and explanation.has_correction and not explanation.cycle:
        return "Corrected: the error and the correction flip the same observables."
    if explanation.cycle and decoding.prediction == {} and not code.syndrome(error):
        return verdict(code, error, Decoding(correction={}))
    if not explanation.cycle or not explanation.side(in_error=False):
        return verdict(code, error, decoding, has_edges=explanation.has_correction)
    shape = "a path between boundaries" if BOUNDARY in explanation.nodes else "a cycle"
    flipped = dict.fromkeys(sorted(flipped_by(explanation.cycle)), 1)
    text = (
        f"Logical failure: an error of {counted(len(error), 'fault')} and its correction make "
        f"{shape} that flips {logical_names(flipped)}."
    )
    ours, theirs = (total_weight(explanation.side(in_error=side)) for side in (True, False))
    if ours is None or theirs is None:
        return f"{text} The decoder's graph has no edge for a part of the error."
    if format_weight(ours) == format_weight(theirs):
        return f"{text} On it, each of the two weighs {format_weight(ours)}."
    return (
        f"{text} On it, the error weighs {format_weight(ours)} and the correction "
        f"{format_weight(theirs)}, so the decoder chose the "
        f"{'lighter' if theirs < ours else 'heavier'} side."
    )


def _unrolled_caption(explanation: Explanation) -> tuple[str, str]:
    terms = explanation.cycle or explanation.terms
    details = []
    for name, in_error in (("above, the error", True), ("below, the correction", False)):
        if side := [term for term in terms if term.in_error == in_error]:
            is_graph = all(len(term.detectors) <= 2 for term in terms)
            detail = f"{name}: {counted(len(side), 'edge' if is_graph else 'hyperedge')}"
            if (weight := total_weight(side)) is not None:
                detail += f" of total weight {format_weight(weight)}"
            details.append(detail)
    heading = "The logical cycle, unrolled" if explanation.cycle else "The detectors in a row"
    return heading, "; ".join(details)
