"""`qradius sample`."""

import re
from collections.abc import Iterable
from itertools import chain
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from ...runtime.errors import InputError
from ..arguments import CodeName, DecoderName, Shots, taking
from ..invocation import Invocation

_SPAN = re.compile(r"(\d{1,100})(?:(?::|-|\.\.)(\d{1,100}))?")


@taking("sample", "plot", "json")
def sample(
    code: CodeName,
    decoder: DecoderName,
    p: Annotated[
        float | None, Option(help="Each fault's probability, in place of the code's priors.")
    ] = None,
    shots: Shots = 10_000,
    weight: Annotated[
        str | None, Option(metavar="W", help="Sample errors of exactly this weight: 3, 2,4 or 1:6.")
    ] = None,
    exact: Annotated[
        int | None, Option(metavar="W", help="Bound the rate by counting all errors up to W.")
    ] = None,
    sinter_csv: Annotated[
        Path | None, Option(metavar="FILE", help="Write the shots for `sinter plot`.")
    ] = None,
    **shared: Any,
) -> int:
    """The failure rate under random noise, or by weight."""
    from ...runtime.files import require_writable, write_file
    from ...verify.questions.sample import Sample, sample
    from .. import pictures

    call = Invocation(shared)
    if call.plot and weight is None and exact is None:
        raise InputError("--plot draws the failing share by weight. Give --weight, as in 1:6.")
    if sinter_csv:
        if weight is not None or exact is not None:
            raise InputError(
                "sinter would take errors of chosen weights for shots of the noise. With "
                "--sinter-csv, leave out --weight and --exact."
            )
        require_writable(sinter_csv)
    weights = None if weight is None else _weights(weight)
    pair = call.read(code, decoder)
    with call.options() as options:
        result = sample(*pair, p, shots, weight=weights, exact=exact, **options)
    status = call.report(result)
    if sinter_csv and isinstance(result, Sample):
        write_file(sinter_csv, [result.to_sinter_csv()])
    if call.plot:
        pictures.save(pictures.shares_figure(result), call.plot)
    return status


def _weights(text: str) -> Iterable[int]:
    """`3`, `2,4` or `1:6`, which includes both ends."""
    parts = [_SPAN.fullmatch(part.strip()) for part in text.split(",")]
    spans = [range(int(part[1]), int(part[2] or part[1]) + 1) for part in parts if part]
    if len(spans) < len(parts) or not all(spans):
        raise InputError(f"cannot read --weight {text!r}. Write it as in 3, 2,4 or 1:6.")
    return chain(*spans)
