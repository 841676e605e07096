"""Ties a checkpoint to the decoders of today, and starts again if its work turns out stale."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from ..decoders.external.identity.libraries import own_release, releases
from ..decoders.external.identity.tie import Tie, tie_of
from ..runtime.errors import NotReproducedError
from ..search.execution.checkpoint import StaleWorkError
from ..search.execution.context import Context
from ..search.judging.judge import Judge, OutcomeSource


@dataclass(frozen=True)
class Remarks:
    """Notes for whichever result turns out to be the last. They replace any earlier ones."""

    notes: tuple[str, ...]


def resumed(
    steps: Callable[[Context], Iterator[Any]],
    context: Context,
    sides: Sequence[OutcomeSource],
    start: object,
) -> Iterator[Any]:
    """What `steps` yields, with `Remarks` on the checkpoint if the context has one."""
    checkpoint = context.checkpoint
    if checkpoint is None:
        yield from steps(context)
        return
    ties = [Tie(libraries={"qradius": own_release()} | releases(["numba", "pysat"]))]
    ties += [tie_of(side.decoder, side.code) or Tie() for side in sides if isinstance(side, Judge)]
    checkpoint.tie_to(ties)
    if not checkpoint.keeps_work:  # said now, while there is time to do something about it
        warnings.warn(checkpoint.notes[0], stacklevel=1)
    yield Remarks(checkpoint.notes)
    try:
        yield from steps(context)
    except StaleWorkError:
        checkpoint.set_aside()
        yield start
        yield Remarks(checkpoint.notes)
        try:
            yield from steps(context)
        except StaleWorkError:
            raise NotReproducedError("the same work came out in two ways in one run") from None
