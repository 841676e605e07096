"""`qradius decode`."""

from typing import Annotated, Any

from typer import Option

from ..arguments import CodeName, DecoderName, taking
from ..invocation import ANSWERED, REFUTED, UNKNOWN, Invocation


@taking("decode", "plot", "replay", "json")
def decode(
    code: CodeName,
    decoder: DecoderName,
    error: Annotated[str, Option(help='Labels or indices, as in "h(2,1) v(4,2)=2 17".')],
    **shared: Any,
) -> int:
    """Decode one error, stage by stage."""
    from ...verify.questions.decode import decode

    call = Invocation(shared)
    pair = call.read(code, decoder)
    with call.options() as options:
        result = decode(*pair, error, **options)
    call.report_with_error(result, *pair)
    if result.outcome == "unknown":
        return UNKNOWN
    return ANSWERED if result.outcome in ("corrected", "discarded") else REFUTED
