"""What all figures share: colours, safe text, and saving."""

from __future__ import annotations

import os
import textwrap
import warnings
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...codes import InputError
from ...runtime.files import require_writable, write_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
ORANGE, BLUE, GREEN, PURPLE = "#D55E00", "#0072B2", "#009E73", "#CC79A7"
YELLOW, SKY, INK, GREY, FAINT = "#E69F00", "#56B4E9", "#1A1A1A", "#707070", "#DDDDDD"

LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}
"""Options for text that may hold a user's `$` or `_`."""

_UNDATED: dict[str, dict[str, None]] = {
    "svg": {"Date": None},
    "png": {},
    "pdf": {"CreationDate": None},
}


def new_figure(width: float, height: float, **options: Any) -> Figure:
    """A white figure of this size in inches."""
    from .picture import Picture

    return Picture(figsize=(width, height), facecolor="white", **options)


def wrapped(text: str, columns: int, lines: int = 3) -> str:
    """Text cut to fit, without the control characters that XML cannot hold."""
    printable = "".join(char if char.isprintable() else " " for char in text[:2000])
    return textwrap.fill(printable, columns, max_lines=lines, placeholder=" ...")


def check_plot_path(path: str | os.PathLike[str]) -> Path:
    """Refuse a path that `save` could not write, before a long search rather than after it.

    Args:
        path: Where a picture is to go.

    Returns:
        The path.

    Raises:
        InputError: Its suffix is no picture format, or it cannot be written.

    Example:
        >>> check_plot_path("radius.svg").suffix
        '.svg'
    """
    target = Path(path)
    if target.suffix[1:].lower() not in _UNDATED:
        raise InputError(
            f"cannot tell the picture format of {target}. End it in .svg, .png or .pdf."
        )
    require_writable(target)
    return target


def save(figure: Figure, path: str | os.PathLike[str]) -> None:
    """Write a figure as SVG, PNG or PDF, by its suffix. One picture always gives the same bytes.

    Args:
        figure: Any matplotlib figure.
        path: The file to write or replace.

    Raises:
        InputError: As for `check_plot_path`, or the disk is full.

    Example:
        >>> from qradius.cli.pictures import radius_figure
        >>> save(radius_figure({"rg": [(4, 1, 1), (16, 2, 2)]}), "radius.svg")
    """
    from matplotlib import rc_context

    target, buffer = check_plot_path(path), BytesIO()
    kind = target.suffix[1:].lower()
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "qradius"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(buffer, format=kind, dpi=150, metadata=_UNDATED[kind])
    write_file(target, [buffer.getvalue()])
