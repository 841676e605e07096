"""`qradius count`."""

from typing import Annotated, Any

from typer import Option

from ..arguments import CodeName, DecoderName, NonDegenerate, taking
from ..invocation import Invocation


@taking("count", "plot", "replay", "json")
def count(
    code: CodeName,
    decoder: DecoderName,
    weight: Annotated[int, Option(help="The weight of the errors.")],
    split: Annotated[bool, Option("--split", help="Count the unavoidable failures apart.")] = False,
    non_degenerate: NonDegenerate = False,
    **shared: Any,
) -> int:
    """How many errors of one weight fail."""
    from ...verify.questions.count import count
    from .. import drawing, pictures

    call = Invocation(shared)
    pair = call.read(code, decoder)
    with call.options() as options:
        result = count(*pair, weight, split=split, non_degenerate=non_degenerate, **options)
    has_causes = bool((result.estimate or result).causes)
    if call.plot is None or not (has_causes or result.verdict):
        return call.report_with_error(result, *pair)

    # The plot shows the count, and not its first failure.
    plot, call.plot = call.plot, None
    status = call.report_with_error(result, *pair)
    if has_causes:
        pictures.save(pictures.causes_figure(result), plot)
        return status
    with call.options() as options:
        options["checkpoint"] = None
        lighter = [
            count(*pair, each, split=split, non_degenerate=non_degenerate, **options)
            for each in range(1, weight)
        ]
    drawing.draw_counts([*lighter, result], plot)
    return status
