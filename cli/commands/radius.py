"""`qradius radius` and `qradius verify`."""

from typing import Annotated, Any

from typer import Option

from ..arguments import CertificateFolder, CodeName, DecoderName, MaxWeight, NonDegenerate, taking
from ..invocation import Invocation


@taking("radius", "plot", "replay", "json")
def radius(
    code: CodeName,
    decoder: DecoderName,
    max_weight: MaxWeight = None,
    non_degenerate: NonDegenerate = False,
    certificate: CertificateFolder = None,
    **shared: Any,
) -> int:
    """The radius, and a lightest failure."""
    from ...verify.questions.radius import radius

    call = Invocation(shared)
    pair = call.read(code, decoder)
    with call.options() as options:
        result = radius(
            *pair,
            max_weight=max_weight,
            non_degenerate=non_degenerate,
            certificate=certificate,
            **options,
        )
    return call.report_with_error(result, *pair)


@taking("verify", "plot", "replay", "json")
def verify(
    code: CodeName,
    decoder: DecoderName,
    radius: Annotated[int, Option(help="The weight up to which all must be corrected.")],
    non_degenerate: NonDegenerate = False,
    certificate: CertificateFolder = None,
    **shared: Any,
) -> int:
    """Whether every error up to a weight is corrected."""
    from ...verify.questions.radius import verify

    call = Invocation(shared)
    pair = call.read(code, decoder)
    with call.options() as options:
        result = verify(
            *pair, radius, non_degenerate=non_degenerate, certificate=certificate, **options
        )
    return call.report_with_error(result, *pair)
