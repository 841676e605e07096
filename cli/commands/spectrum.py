"""`qradius spectrum`."""

from typing import Annotated, Any

from typer import Option

from ..arguments import CodeName, DecoderName, number_of, taking
from ..invocation import UNKNOWN, Invocation


@taking("spectrum", "plot", "json")
def spectrum(
    code: CodeName,
    decoder: DecoderName,
    p: Annotated[
        float | None, Option(help="Each fault's probability, in place of the code's priors.")
    ] = None,
    precision: Annotated[
        float, Option(help="Go on until the interval is within this share of the rate.")
    ] = 0.2,
    budget: Annotated[
        int | None,
        Option(parser=number_of, metavar="N", help="About the most decodes for each decoder."),
    ] = None,
    against: Annotated[
        str | None, Option(metavar="OLD", help="Also give the ratio to this decoder's rate.")
    ] = None,
    **shared: Any,
) -> int:
    """Estimate a logical error rate too low to sample, weight by weight."""
    from ...verify.questions.spectrum import spectrum
    from .. import pictures

    call = Invocation(shared)
    pair = call.read(code, decoder)
    with call.options() as options:
        result = spectrum(*pair, p, precision=precision, budget=budget, against=against, **options)
    status = call.report(result)
    if call.plot:
        pictures.save(pictures.spectrum_figure(result), call.plot)
    return status if result.settled else UNKNOWN
