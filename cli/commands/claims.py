"""`qradius claims`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ..arguments import taking
from ..invocation import Invocation, exit_code
from ..output import show_claims


@taking("claims", "json")
def claims(
    file: Annotated[
        Path | None, Argument(metavar="[FILE]", help="The papers' claims by default.")
    ] = None,
    full: Annotated[bool, Option("--full", help="Cover each claim's whole range.")] = False,
    only: Annotated[str, Option(help="Run only the claims whose name contains this.")] = "",
    junit: Annotated[Path | None, Option(metavar="FILE", help="Also write JUnit XML.")] = None,
    **shared: Any,
) -> int:
    """Check a file of claims."""
    from ...runtime.files import require_writable, write_file
    from ...verify.claims.runner import claims

    call = Invocation(shared)
    if junit:
        require_writable(junit)
    with call.options() as options:
        result = claims(file, full=full, only=only, **options)
    if call.as_json:
        call.report(result)
    else:
        show_claims(result)
    if junit:
        write_file(junit, [result.to_junit()])
    return exit_code(result)
