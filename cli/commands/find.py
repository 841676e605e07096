"""`qradius find`."""

from typing import Annotated, Any

from typer import Option

from ..arguments import CodeName, DecoderName, number_of, taking
from ..invocation import ANSWERED, REFUTED, UNKNOWN, Invocation


@taking("find", "plot", "replay", "json")
def find(
    code: CodeName,
    decoder: DecoderName,
    budget: Annotated[
        int | None,
        Option(
            parser=number_of,
            metavar="N",
            help="The most decodes to spend. By default it ends when it has stopped gaining.",
        ),
    ] = None,
    target: Annotated[
        int, Option("--target", "--max-weight", help="Stop at a failure this light.")
    ] = 0,
    against: Annotated[
        str | None,
        Option(metavar="OLD", help="Look for an error on which this decoder does not fail."),
    ] = None,
    **shared: Any,
) -> int:
    """Look for a light failure, or a regression, where proof is out of reach."""
    from ...verify.questions.find import find

    call = Invocation(shared)
    pair = call.read(code, decoder)
    with call.options() as options:
        result = find(*pair, budget=budget, target=target, against=against, **options)
    call.report_with_error(result, *pair)
    if result.witness is None:
        return UNKNOWN
    return ANSWERED if against is None else REFUTED  # a regression exits as it does in `compare`
