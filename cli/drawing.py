"""Which picture goes with which result."""

import shutil
from pathlib import Path

from .. import verify
from ..codes import Code
from ..decoders import Decoder, Decoding
from . import pictures
from .output import complain, show

_REDRAW_SECONDS = 1.0
"""A picture in the terminal is a courtesy, so a decoder that is slow to replay goes without."""

_MAX_TERMINAL_FAULTS = 10_000
"""On a larger code, decoding the error again would keep the user waiting for the prompt."""


def error_shown(result: verify.Result) -> verify.Witness | None:
    """The error that a result is about, if there is one."""
    return result.error if isinstance(result, verify.Trace) else getattr(result, "witness", None)


def draw_result(
    code: Code, decoder: Decoder | None, result: verify.Result, plot: Path | None, *, lattice: bool
) -> None:
    """Draw the result's error in the terminal if it fits, and to `plot` if that is given."""
    witness = error_shown(result)
    if witness is None or (result.reason and not plot):
        if plot:
            complain(f"there is no failure to draw, so {plot} was not written.")
        return
    width, height = shutil.get_terminal_size()
    fits = lattice and code.num_faults < _MAX_TERMINAL_FAULTS
    fits = fits and pictures.lattice_text(code, witness.error, Decoding({}), width) is not None
    if not plot and not fits:
        return
    if isinstance(result, verify.Trace):
        decoding = result.decoding
    elif decoder is None:
        decoding = Decoding(correction={})
    elif getattr(result, "one_run", False):
        decoding = Decoding()  # decoding it again would be another run
    elif witness.kind in ("crash", "hang"):
        decoding = Decoding(
            fault="hang" if witness.kind == "hang" else "crash", detail=witness.detail
        )
    else:
        trace = verify.decode(
            code, decoder, witness.error, timeout=None if plot else _REDRAW_SECONDS
        )
        if trace.reason:
            return
        decoding = trace.decoding
    if fits and (text := pictures.lattice_text(code, witness.error, decoding, width)):
        if not isinstance(result, verify.Trace) and f"{result}\n{text}".count("\n") + 3 > height:
            # The error alone, so that the answer does not scroll away.
            text = pictures.lattice_text(code, witness.error, Decoding(), width) or text
        show("\n" + text)
    if plot:
        figure = pictures.decoding_figure(code, witness.error, decoding, result.subject, decoder)
        pictures.save(figure, plot)


def draw_counts(counts: list[verify.Count], plot: Path) -> None:
    """Plot the counts that finished."""
    rows = [(count.weight, count.total or 0, count.by_kind) for count in counts if count.verdict]
    if rows:
        pictures.save(pictures.failures_figure(rows, counts[-1].subject), plot)


def draw_sweep(result: verify.Sweep, plot: Path) -> None:
    """Plot the radii."""
    pictures.save(pictures.sweep_figure(result), plot)


def draw_threshold(result: verify.Threshold, plot: Path) -> None:
    """Plot the failure rates, with the fit or else the crossing."""
    points = [(point.size, point.p, point.shots, point.failures) for point in result.points]
    fit = result.fit or result.crossing
    spread = fit.uncertainty if fit else 0.0
    pictures.save(pictures.threshold_figure(points, result.subject, result.threshold, spread), plot)
