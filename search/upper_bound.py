"""Looks for a light failure, so that the radius has an upper bound before a slow search starts."""

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from ..codes import Vector
from ..runtime.progress import Progress
from .engines.base import Task
from .execution.context import Context

if TYPE_CHECKING:
    from .descent.heuristic import Heuristic

_MANY_FAULTS = 2000
"""On a larger code, someone else's decoder may be far slower than its estimate."""
_SECONDS_PER_MOVE = 2e-5
"""What a decode costs the search itself, with room for errors that are hard to decode."""
_FEWEST_DECODES = 32
"""Even a slow decoder gets this many, so that the leads have their say."""
_MOST_FAULTS_FOR_POPULATIONS = 400_000
"""On a larger code, setting up the populations would take longer than the search is given."""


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
        """Ever lighter failures, until about that much core time is spent in all.

        The time is estimated and never read from a clock. None lighter than `floor` is looked for.
        """
        task, search = self._task, self._heuristic
        budget = int(seconds / (_SECONDS_PER_MOVE + task.judge.seconds_per_error))
        is_large = task.code.num_faults > _MOST_FAULTS_FOR_POPULATIONS
        search.floor, known = max(search.floor, floor), search.lightest
        for _ in search.run(max(budget, _FEWEST_DECODES), leads_only=is_large):
            if search.lightest is not None and search.lightest is not known:
                known = search.lightest
                yield known.error
        if known is None:
            yield from self._half_of_an_operator()

    @cached_property
    def _heuristic(self) -> "Heuristic":
        from .descent.goal import Goal
        from .descent.heuristic import Heuristic

        # It lasts seconds, so it is worth neither a cluster nor a place in the checkpoint.
        context = Context(self._context.jobs, self._context.deadline, listener=self._context.report)
        return Heuristic(Goal(self._task.judge), self._seed, context)

    def _half_of_an_operator(self) -> Iterator[Vector]:
        from .descent.halves import failing_half

        if self._has_tried_halves:
            return
        self._has_tried_halves = True
        self._context.report(Progress("half of a logical operator"))
        if (error := failing_half(self._task.judge, self._seed)) is not None:
            yield error
