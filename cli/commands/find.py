"""`qradius find`."""

from typing import Annotated, Any

from typer import Option

from ..arguments import CodeName, DecoderName, number_of, taking
from ..invocation import ANSWERED, UNKNOWN, Invocation


@taking("find", "plot", "replay", "json")
def find(
    code: CodeName,
    decoder: DecoderName,
    budget: Annotated[
        int | None,
        Option(parser=number_of, metavar="N", help="The most decodes to spend; 50,000 by default."),
    ] = None,
    target: Annotated[
        int, Option("--target", "--max-weight", help="Stop at a failure this light.")
    ] = 0,
    **shared: Any,
) -> int:
    """Look for a light failure where proof is out of reach."""
    from ...verify.questions.find import FIND_BUDGET, find

    call = Invocation(shared)
    pair = call.read(code, decoder)
    with call.options() as options:
        result = find(
            *pair, budget=FIND_BUDGET if budget is None else budget, target=target, **options
        )
    call.report_with_error(result, *pair)
    return ANSWERED if result.witness else UNKNOWN
