"""Probes what a proof takes on trust about a decoder, before any search."""

import math

from ..runtime.errors import NotReproducedError
from ..runtime.progress import Progress
from ..runtime.spelling import option_name
from ..search.engines.base import Task
from ..search.execution.context import Context
from ..search.judging.agreement import disagreement


def probe_decoders(context: Context, task: Task, heaviest: int | None = None) -> None:
    """Probe the task's decoders, and have its judges closed when the question ends.

    The question ends as unknown if a decoder is not a function of the syndrome alone, or if a
    user's forms disagree. A question whose `heaviest` errors are single faults gets a short probe.
    """
    errors = task.code.num_faults if heaviest is not None and heaviest <= 1 else math.inf
    for side in task.sides:
        context.close_at_end(side)
    for judge in task.judges:
        judge.expected_errors = errors
        if judge.decoder.foreign:
            context.report(Progress(f"probing {judge.spec}"))
        if reason := judge.decoder.probe_before(judge.code, errors):
            raise NotReproducedError(
                f"{reason}, so nothing can be proved about it. With "
                f"{option_name('one_run', True)}, radius, verify, count and find search it all the "
                "same"
            )
        if judge.decoder.has_untested_forms and (reason := disagreement(judge, task.group)):
            raise NotReproducedError(reason)
