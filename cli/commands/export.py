"""`qradius export`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from ..arguments import CodeName, DecoderName, taking
from ..invocation import ANSWERED, READER_LEFT, Invocation
from ..output import show_lines

_FORMAT_BY_SUFFIX = {".wcnf": "wcnf", ".smt2": "smtlib"}


@taking("export")
def export(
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
    **shared: Any,
) -> int:
    """Write the search as a formula for another solver."""
    from ...runtime.files import require_writable, write_file
    from ...verify.questions.export import export

    if output:
        require_writable(output)
        format = format or _FORMAT_BY_SUFFIX.get(output.suffix)
    lines = export(*Invocation(shared).read(code, decoder), weight, format=format or "dimacs")
    if output:
        write_file(output, lines)
        return ANSWERED
    return ANSWERED if show_lines(lines) else READER_LEFT
