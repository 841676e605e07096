"""`qradius distance`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from ..arguments import CertificateFolder, CodeName, MaxWeight, taking
from ..invocation import Invocation


@taking("distance", "plot", "replay", "json")
def distance(
    code: CodeName,
    count: Annotated[bool, Option("--count", help="Count the lightest logical operators.")] = False,
    operators: Annotated[
        Path | None, Option(metavar="FILE", help="Write them all, one a line.")
    ] = None,
    up_to: Annotated[
        int | None,
        Option(metavar="W", help="Count the undetected logical errors of each weight up to W."),
    ] = None,
    max_weight: MaxWeight = None,
    certificate: CertificateFolder = None,
    **shared: Any,
) -> int:
    """The code's own distance, and its lightest logical operators."""
    from ...verify.questions.distance import distance

    call = Invocation(shared)
    given = call.read_code(code)
    with call.options() as options:
        result = distance(
            given,
            count=count,
            operators=operators,
            up_to=up_to,
            max_weight=max_weight,
            certificate=certificate,
            **options,
        )
    return call.report_with_error(result, given, None)
