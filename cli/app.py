"""The program: its list of commands, and how it reports what goes wrong."""

import atexit
import gc
import io
import os
import sys
import warnings
from typing import Annotated

import typer
from typer import Option

from .. import __version__
from ..runtime.errors import InputError, users_mistake
from ..runtime.machine import machine_trouble
from ..runtime.spelling import shell_spelling
from .commands import (
    catalogue,
    check,
    claims,
    compare,
    count,
    decode,
    distance,
    export,
    find,
    growth,
    radius,
    sample,
    spectrum,
    sweep,
    threshold,
)
from .output import complain

_OBJECTS_BETWEEN_COLLECTIONS = 100_000
"""Loading libraries makes many objects and no garbage, so Python's default only slows the start."""

app = typer.Typer(
    help="Find the lightest error that a decoder gets wrong, and prove that none is lighter.",
    epilog="Exit codes: 0 answered or proved, 1 refuted, 2 bad input or trouble with the machine, "
    "3 unknown, 4 internal error.",
    add_completion=True,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    result_callback=lambda status, **_: sys.exit(status),
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"qradius {__version__}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


for _command in (
    radius.radius,
    radius.verify,
    count.count,
    decode.decode,
    find.find,
    compare.compare,
    compare.baseline,
    distance.distance,
    growth.growth,
    check.check,
    sample.sample,
    spectrum.spectrum,
    threshold.threshold,
    export.export,
    sweep.sweep,
    claims.claims,
):
    app.command()(_command)
app.command("list")(catalogue.catalogue)


def main() -> None:
    """Run a command, and turn whatever goes wrong into one message and an exit code."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a user's text in an ASCII locale
    warnings.formatwarning = lambda message, *_, **__: f"warning: {message}\n"
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # spares a last collection that walks all of numba
    try:
        with shell_spelling():
            app(prog_name="qradius")
    except Exception as error:
        if os.environ.get("QRADIUS_DEBUG"):
            raise
        explained = error if isinstance(error, InputError) else None
        if explained := explained or machine_trouble(error) or users_mistake(error):
            complain(f"error: {explained}")
            sys.exit(2)
        complain(
            f"internal error, so no verdict is given: {type(error).__name__}: {error}\n"
            "Set QRADIUS_DEBUG=1 for the traceback."
        )
        sys.exit(4)
