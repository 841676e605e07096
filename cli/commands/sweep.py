"""`qradius sweep`."""

from typing import Annotated, Any

from typer import Argument, Option

from ...runtime.errors import InputError
from ..arguments import DecoderName, MaxWeight, list_of_sizes, taking
from ..invocation import Invocation


@taking("sweep", "plot", "json")
def sweep(
    family: Annotated[
        list[str],
        Argument(metavar="FAMILY | CODE...", help="A code without its size, or several codes."),
    ],
    decoder: DecoderName,
    sizes: Annotated[str | None, Option(help="As in 8,16,32. With files, only labels.")] = None,
    max_weight: MaxWeight = None,
    vary: Annotated[
        str | None,
        Option(metavar="OPTION=A,B", help="On one code: the values of an option of the decoder."),
    ] = None,
    best_possible: Annotated[
        bool, Option("--best-possible", help="Add what the distance allows. --plot implies it.")
    ] = False,
    **shared: Any,
) -> int:
    """The radius over sizes, codes or a decoder's option. A timeout applies to each."""
    from ...codes import FAMILIES
    from ...verify.questions.sweep import sweep
    from .. import drawing

    call = Invocation(shared)
    if vary is not None and len(family) > 1:
        raise InputError(f"--vary takes one code, but {len(family)} are given. Run it on each.")
    is_family = len(family) == 1 and family[0].partition(":")[0].strip() in FAMILIES
    with call.options() as options:
        result = sweep(
            family[0] if is_family or vary is not None else family,
            decoder,
            None if sizes is None else list_of_sizes(sizes),
            max_weight=max_weight,
            vary=vary,
            best_possible=best_possible or call.plot is not None,
            **options,
        )
    status = call.report(result)
    if call.plot:
        drawing.draw_sweep(result, call.plot)
    return status
