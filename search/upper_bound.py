"""Looks for a light failure, so that the radius has an upper bound before a slow search starts."""

from collections.abc import Iterator

from ..codes import Vector
from ..runtime.progress import Progress
from .engines.base import Task
from .execution.context import Context

_MANY_FAULTS = 2000
"""On a larger code, someone else's decoder may be far slower than its estimate."""


class UpperBoundSearch:
    """Failures of the task's decoder, for `RadiusSearch`, which replays and shrinks each one."""

    def __init__(self, task: Task, seed: int, context: Context):
        self._task, self._seed, self._context = task, seed, context
        self._has_tried_halves = False

    def at_once(self) -> Iterator[Vector]:
        """What is worth a few decodes before any weight is searched."""
        if self._task.decoder.foreign and self._task.code.num_faults > _MANY_FAULTS:
            yield from self._half_of_an_operator()

    def within(self, seconds: float, floor: int) -> Iterator[Vector]:
        """Failures found in about that much core time. None is lighter than `floor`."""
        from .descent.heuristic import Heuristic, affordable
        from .descent.near_ties import near_failures

        task, lightest = self._task, None
        self._context.report(Progress("errors that nearly defeat matching"))
        for lightest in near_failures(task.judge, self._seed, floor, seconds):
            yield lightest
        if lightest is None:
            yield from self._half_of_an_operator()
        if budget := affordable(task.code, task.decoder, seconds):
            yield from Heuristic(task.judge, self._seed).improvements(budget, floor, self._context)

    def _half_of_an_operator(self) -> Iterator[Vector]:
        from .descent.halves import failing_half

        if self._has_tried_halves:
            return
        self._has_tried_halves = True
        self._context.report(Progress("half of a logical operator"))
        if (error := failing_half(self._task.judge, self._seed)) is not None:
            yield error
