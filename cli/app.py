"""The commands. Each one's work is in `actions`, which loads only when a command runs."""

import atexit
import gc
import io
import os
import sys
import warnings
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from .. import __version__
from ..runtime.errors import InputError, users_mistake
from ..runtime.machine import machine_trouble
from ..runtime.spelling import shell_spelling
from .arguments import (
    CertificateFolder,
    CodeName,
    DecoderName,
    FamilyName,
    MaxWeight,
    NonDegenerate,
    Shared,
    Shots,
    Sizes,
    taking,
)

_OBJECTS_BETWEEN_COLLECTIONS = 100_000
"""Loading libraries makes many objects and no garbage, so Python's default only slows the start."""

app = typer.Typer(
    help="Find the lightest error that a decoder gets wrong, and prove that none is lighter.",
    epilog="Exit codes: 0 answered or proved, 1 refuted, 2 bad input or trouble with the machine, "
    "3 unknown, 4 internal error.",
    add_completion=False,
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


@app.command()
@taking("radius", "plot", "replay", "json")
def radius(
    shared: Shared,
    code: CodeName,
    decoder: DecoderName,
    max_weight: MaxWeight = None,
    non_degenerate: NonDegenerate = False,
    certificate: CertificateFolder = None,
) -> int:
    """The radius, and a lightest failure."""
    from .actions import ask

    return ask(
        "radius",
        shared,
        code,
        decoder,
        max_weight=max_weight,
        non_degenerate=non_degenerate,
        certificate=certificate,
    )


@app.command()
@taking("verify", "plot", "replay", "json")
def verify(
    shared: Shared,
    code: CodeName,
    decoder: DecoderName,
    radius: Annotated[int, Option(help="The weight up to which all must be corrected.")],
    non_degenerate: NonDegenerate = False,
    certificate: CertificateFolder = None,
) -> int:
    """Whether every error up to a weight is corrected."""
    from .actions import ask

    return ask(
        "verify",
        shared,
        code,
        decoder,
        radius=radius,
        non_degenerate=non_degenerate,
        certificate=certificate,
    )


@app.command()
@taking("count", "plot", "replay", "json")
def count(
    shared: Shared,
    code: CodeName,
    decoder: DecoderName,
    weight: Annotated[int, Option(help="The weight of the errors.")],
    split: Annotated[bool, Option("--split", help="Count the unavoidable failures apart.")] = False,
    non_degenerate: NonDegenerate = False,
) -> int:
    """How many errors of one weight fail."""
    from .actions import ask

    return ask(
        "count", shared, code, decoder, weight=weight, split=split, non_degenerate=non_degenerate
    )


@app.command()
@taking("decode", "plot", "replay", "json")
def decode(
    shared: Shared,
    code: CodeName,
    decoder: DecoderName,
    error: Annotated[str, Option(help='Labels or indices, as in "h(2,1) v(4,2)=2 17".')],
) -> int:
    """Decode one error, stage by stage."""
    from .actions import ask

    return ask("decode", shared, code, decoder, error=error)


@app.command()
@taking("find", "jobs", "plot", "replay", "json")
def find(
    shared: Shared,
    code: CodeName,
    decoder: DecoderName,
    budget: Annotated[
        int | None, Option(help="The most decodes to spend; 50,000 by default.")
    ] = None,
    target: Annotated[
        int, Option("--target", "--max-weight", help="Stop at a failure this light.")
    ] = 0,
) -> int:
    """Look for a light failure where proof is out of reach."""
    from .actions import ask

    return ask(
        "find",
        shared,
        code,
        decoder,
        target=target,
        **({} if budget is None else {"budget": budget}),
    )


@app.command()
@taking("compare", "seed", "plot", "json")
def compare(
    shared: Shared,
    code: CodeName,
    old: Annotated[str, Argument(metavar="OLD", help="A decoder, or a saved baseline file.")],
    new: Annotated[str, Argument(metavar="NEW", help="The decoder under test.")],
    max_weight: MaxWeight = None,
) -> int:
    """What a new decoder breaks and mends."""
    from .actions import ask

    return ask("compare", shared, code, new, old=old, max_weight=max_weight)


@app.command()
@taking("save_baseline", "json")
def baseline(
    shared: Shared,
    code: CodeName,
    decoder: DecoderName,
    max_weight: Annotated[int, Option(help="Save the failures up to this weight.")],
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The file to write.")],
) -> int:
    """Save a decoder's failures, for a later `compare`."""
    from .actions import ask

    return ask("save_baseline", shared, code, decoder, max_weight=max_weight, path=output)


@app.command()
@taking("distance", "plot", "json")
def distance(
    shared: Shared,
    code: CodeName,
    count: Annotated[bool, Option("--count", help="Count the lightest logical operators.")] = False,
    operators: Annotated[
        Path | None, Option(metavar="FILE", help="Write them all, one a line.")
    ] = None,
    max_weight: MaxWeight = None,
    certificate: CertificateFolder = None,
) -> int:
    """The code's own distance, and its lightest logical operators."""
    from . import actions

    return actions.distance(
        shared,
        code,
        count=count,
        operators=operators,
        max_weight=max_weight,
        certificate=certificate,
    )


@app.command()
@taking("growth", "json")
def growth(
    shared: Shared,
    family: Annotated[str, Argument(metavar="FAMILY", help="toric or ring.")],
    decoder: DecoderName,
    certificate: CertificateFolder = None,
) -> int:
    """How fast a renormalisation decoder's radius grows, for every size."""
    from . import actions

    return actions.growth(shared, family, decoder, certificate)


@app.command()
@taking("check", "json")
def check(
    shared: Shared,
    certificate: Annotated[Path, Argument(metavar="CERTIFICATE", help="The folder to check.")],
    decoder: Annotated[
        str | None, Option(help="The decoder, if it is not one of qradius's own.")
    ] = None,
    code: Annotated[
        str | None, Option(help="The code that you mean, to compare with the stored one.")
    ] = None,
    export: Annotated[
        Path | None, Option(metavar="DIR", help="Write the formula and proof as text.")
    ] = None,
) -> int:
    """Whether a certificate's evidence holds."""
    from . import actions

    return actions.check(shared, certificate, decoder, code, export)


@app.command()
@taking("sample", "plot", "json")
def sample(
    shared: Shared,
    code: CodeName,
    decoder: DecoderName,
    p: Annotated[
        float | None, Option(help="Each fault's probability; the code's priors by default.")
    ] = None,
    shots: Shots = 10_000,
    weight: Annotated[
        str | None, Option(metavar="W", help="Sample errors of exactly this weight: 3, 2,4 or 1:6.")
    ] = None,
    exact: Annotated[
        int | None, Option(metavar="W", help="Bound the rate by counting all errors up to W.")
    ] = None,
) -> int:
    """The failure rate under random noise, or by weight."""
    from . import actions

    return actions.sample(shared, code, decoder, p, shots, weight, exact)


@app.command()
@taking("threshold", "plot", "json")
def threshold(
    shared: Shared,
    family: FamilyName,
    decoder: DecoderName,
    sizes: Sizes,
    p: Annotated[str, Option(help="Error rates: 0.03,0.04,0.05 or FIRST:LAST:COUNT.")],
    shots: Shots = 10_000,
    csv: Annotated[Path | None, Option(metavar="FILE", help="Write the sampled points.")] = None,
) -> int:
    """Sample over sizes and error rates, and fit the threshold."""
    from . import actions

    return actions.threshold(shared, family, decoder, sizes, p, shots, csv)


@app.command()
@taking("export")
def export(
    shared: Shared,
    code: CodeName,
    decoder: DecoderName,
    weight: Annotated[
        int | None, Option("--weight", "--max-weight", help="The bound on the error's weight.")
    ] = None,
    format: Annotated[
        str | None, Option(help="dimacs, wcnf or smtlib; by default from the file's name.")
    ] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Standard output by default.")
    ] = None,
) -> int:
    """Write the search as a formula for another solver."""
    from . import actions

    return actions.export(shared, code, decoder, weight, format, output)


@app.command()
@taking("sweep", "plot", "json")
def sweep(
    shared: Shared,
    family: Annotated[
        list[str],
        Argument(metavar="FAMILY | FILE...", help="A code without its size, or several codes."),
    ],
    decoder: DecoderName,
    sizes: Annotated[str | None, Option(help="As in 8,16,32. With files, only labels.")] = None,
    max_weight: MaxWeight = None,
) -> int:
    """The radius at several sizes, or of several files. A timeout applies to each."""
    from . import actions

    return actions.sweep(shared, family, decoder, sizes, max_weight)


@app.command()
@taking("claims", "json")
def claims(
    shared: Shared,
    file: Annotated[
        Path | None, Argument(metavar="[FILE]", help="The papers' claims by default.")
    ] = None,
    full: Annotated[bool, Option("--full", help="Cover each claim's whole range.")] = False,
    only: Annotated[str, Option(help="Run only the claims whose name contains this.")] = "",
    junit: Annotated[Path | None, Option(metavar="FILE", help="Also write JUnit XML.")] = None,
) -> int:
    """Check a file of claims."""
    from . import actions

    return actions.claims(shared, file, full, only, junit)


@app.command("list")
@taking(None, "json")
def list_(shared: Shared) -> int:
    """The codes, decoders and engines."""
    from . import actions

    return actions.catalogue(shared)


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
        from .output import complain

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
