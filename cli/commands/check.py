"""`qradius check`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ..arguments import taking
from ..invocation import Invocation


@taking("check", "json")
def check(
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
    **shared: Any,
) -> int:
    """Whether a certificate's evidence holds."""
    from ...verify.questions.check import check

    call = Invocation(shared)
    with call.options() as options:
        result = check(certificate, decoder, code=code, export=export, **options)
    return call.report(result)
