"""`qradius threshold`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ...runtime.errors import InputError
from ..arguments import DecoderName, Shots, list_of_sizes, taking
from ..invocation import Invocation

_MOST_RATES = 1000


@taking("threshold", "plot", "json")
def threshold(
    family: Annotated[
        str, Argument(metavar="FAMILY", help="A code without its size: memory, toric:q=3.")
    ],
    decoder: DecoderName,
    sizes: Annotated[str, Option(help="As in 8,16,32.")],
    p: Annotated[str, Option(help="Error rates: 0.03,0.04,0.05 or FIRST:LAST:COUNT.")],
    shots: Shots = 10_000,
    csv: Annotated[Path | None, Option(metavar="FILE", help="Write the sampled points.")] = None,
    sinter_csv: Annotated[
        Path | None, Option(metavar="FILE", help="Write the shots for `sinter plot`.")
    ] = None,
    **shared: Any,
) -> int:
    """Sample over sizes and error rates, and fit the threshold."""
    from ...runtime.files import require_writable, write_file
    from ...verify.questions.threshold import threshold
    from .. import drawing

    call = Invocation(shared)
    for path in filter(None, (csv, sinter_csv)):
        require_writable(path)
    with call.options() as options:
        result = threshold(family, decoder, list_of_sizes(sizes), _rates(p), shots, **options)
    status = call.report(result)
    if csv:
        write_file(csv, [result.to_csv()])
    if sinter_csv:
        write_file(sinter_csv, [result.to_sinter_csv()])
    if call.plot and result.points:
        drawing.draw_threshold(result, call.plot)
    return status


def _rates(text: str) -> list[float]:
    try:
        if text.count(":") != 2:
            return [float(part) for part in text.split(",")]
        first, last, count = text.split(":")
        if not 2 <= int(count) <= _MOST_RATES:
            raise ValueError(count)
        step = (float(last) - float(first)) / (int(count) - 1)
        return [round(float(first) + step * place, 10) for place in range(int(count))]
    except ValueError:
        raise InputError(
            f"cannot read --p {text!r}. Write it as in 0.03,0.04,0.05 or 0.03:0.05:5."
        ) from None
