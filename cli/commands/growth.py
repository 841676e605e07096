"""`qradius growth`."""

from typing import Annotated, Any

from typer import Argument

from ..arguments import CertificateFolder, DecoderName, taking
from ..invocation import Invocation


@taking("growth", "json")
def growth(
    family: Annotated[str, Argument(metavar="FAMILY", help="toric or ring.")],
    decoder: DecoderName,
    certificate: CertificateFolder = None,
    **shared: Any,
) -> int:
    """How fast a renormalisation decoder's radius grows, for every size."""
    from ...verify.questions.growth import growth

    call = Invocation(shared)
    with call.options() as options:
        result = growth(family, decoder, certificate=certificate, **options)
    return call.report(result)
