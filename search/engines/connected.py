"""The connected engine: where every check is postselected, only undetected errors can fail.

The decoder then sees the zero syndrome alone. If it corrects the empty error, which is tested, it
fails on exactly the undetected logical errors. So the radius is the distance less one, and a count
is a term of the weight enumerator.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ...codes.weights import errors_of_weight, log10_errors
from ...decoders import Outcome
from ...runtime.spelling import option_name
from ..judging.batch import Errors
from ..judging.classify import FAILURE
from ..judging.tally import Tally
from .base import Advance, Engine, Task

if TYPE_CHECKING:
    from ..distance.bounds import DistanceSearch
    from ..distance.enumerator import WeightEnumerator

_SET_UP_SECONDS = 0.5
"""Loading the kernels takes about this long, so a shorter enumeration is left alone."""

_FEW_DIGITS = 6
"""With under a million errors the search takes no time, and estimating it would load kernels."""


class ConnectedEngine(Engine):
    """Where every check is postselected: the undetected logical errors, by the distance search."""

    name = "connected"

    @classmethod
    def why_not(cls, task: Task) -> str:
        code, needs = task.code, f"the {cls.name} engine needs"
        if code.modulus != 2:
            return f"{needs} a binary code"
        if not code.postselected or np.delete(code.checks.getnnz(axis=1), code.postselected).any():
            return (
                f"{needs} every check to be postselected, as by {option_name('postselect', 'all')}"
            )
        if task.old is not None or task.split or task.non_degenerate:
            return f"the {cls.name} engine cannot compare decoders, or split or filter failures"
        return ""

    def seconds(self, weight: int) -> float:
        if not self._corrects_the_empty_error:
            return math.inf
        if log10_errors(self.task.code, weight) < _FEW_DIGITS:
            return _SET_UP_SECONDS
        if self.task.counting:
            return _SET_UP_SECONDS + self._enumerator.seconds(weight)
        return _SET_UP_SECONDS + self._distance[0].seconds(weight)

    def search(self, weight: int) -> Advance:
        search, steps = self._distance
        while search.lower <= weight and not search.is_settled:
            next(steps)
        return Advance(search.lower - 1, search.operator)

    def count(self, weight: int) -> Iterator[Tally]:
        tally = Tally()
        for total in self._enumerator.totals(weight):
            tally = Tally()
            if total.first:
                for category in (FAILURE, str(Outcome.LOGICAL)):
                    tally.note(category, total.count, total.probability, total.first)
            yield tally
        tally.covered = errors_of_weight(self.task.code, weight)
        yield tally

    @cached_property
    def _corrects_the_empty_error(self) -> bool:
        """An event there, such as a fallback, would have to be counted on harmless errors too."""
        judged = self.task.judge(Errors.of([{}]))
        has_event = any(flags.any() for flags in judged.events.values())
        return not (judged.failing.any() or judged.discarded.any() or has_event)

    @cached_property
    def _distance(self) -> tuple["DistanceSearch", Iterator[None]]:
        """The search and its remaining steps. The first settles every graphlike code."""
        from ..distance.bounds import DistanceSearch

        search = DistanceSearch(self.task.code, self.context, symmetry=self.task.symmetry)
        steps = search.narrow(self.task.code.num_faults)
        next(steps)
        return search, steps

    @cached_property
    def _enumerator(self) -> "WeightEnumerator":
        from ..distance.enumerator import WeightEnumerator

        return WeightEnumerator(self.task.code, self.context, self.task.symmetry)
