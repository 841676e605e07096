"""`qradius compare`, and `qradius baseline`, which saves the old side for it."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ..arguments import CodeName, DecoderName, MaxWeight, taking
from ..invocation import Invocation


@taking("compare", "seed", "plot", "replay", "json")
def compare(
    code: CodeName,
    old: Annotated[str, Argument(metavar="OLD", help="A decoder, or a saved baseline file.")],
    new: Annotated[str, Argument(metavar="NEW", help="The decoder under test.")],
    max_weight: MaxWeight = None,
    **shared: Any,
) -> int:
    """What a new decoder breaks and mends."""
    from ...verify.questions.compare import compare

    call = Invocation(shared)
    given, decoder = call.read(code, new)
    with call.options() as options:
        result = compare(given, old, decoder, max_weight, **options)
    return call.report_with_error(result, given, decoder)


@taking("save_baseline", "json")
def baseline(
    code: CodeName,
    decoder: DecoderName,
    max_weight: Annotated[int, Option(help="Save the failures up to this weight.")],
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The file to write.")],
    **shared: Any,
) -> int:
    """Save a decoder's failures, for a later `compare`."""
    from ...verify.questions.baseline import save_baseline

    call = Invocation(shared)
    pair = call.read(code, decoder)
    with call.options() as options:
        result = save_baseline(*pair, max_weight, output, **options)
    return call.report(result)
