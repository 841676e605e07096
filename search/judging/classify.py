"""Sorts a batch of errors into the categories that a question counts."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ...decoders import Outcome
from .batch import Errors
from .judge import Judge, OutcomeSource

if TYPE_CHECKING:
    from .degeneracy import Rivals

FAILURE = "failure"
UNAVOIDABLE = "unavoidable"
FORCED = "forced"
"""In a tally: the unavoidable failures again, with only the probability that no decoder saves."""
REGRESSION = "regression"
FIX = "fix"
DISCARDED = str(Outcome.DISCARDED)
OLD_DISCARDED = "discarded by the old side"
EVENT = "event:"
"""The prefix of the categories that count a decoder's events."""

Rows = NDArray[np.intp]


class Classifier(ABC):
    """Sorts errors by what its `judges` say of them."""

    judges: Sequence[OutcomeSource]

    @abstractmethod
    def __call__(self, errors: Errors) -> dict[str, Rows]:
        """The rows in each category, in order."""

    def forced_shares(self, errors: Errors, odds: NDArray[np.float64]) -> NDArray[np.float64]:
        """For unavoidable failures: the share of each one's probability that no decoder saves."""
        raise NotImplementedError

    @property
    def seconds_per_error(self) -> float:
        return sum(judge.seconds_per_error for judge in self.judges)


class Failures(Classifier):
    """Failures, their kinds and the decoder's events.

    With `split`, also the unavoidable failures. With `non_degenerate`, an error counts only if no
    other error of at most its weight has its syndrome.
    """

    def __init__(self, judge: Judge, *, split: bool = False, non_degenerate: bool = False):
        self.judges, self._split, self._non_degenerate = [judge], split, non_degenerate

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_rivals"}

    @cached_property
    def _rivals(self) -> "Rivals":
        from .degeneracy import Rivals

        return Rivals(self.judges[0].code)

    def __call__(self, errors: Errors) -> dict[str, Rows]:
        judged = self.judges[0](errors)
        rows = np.flatnonzero(judged.failing)
        if self._non_degenerate:
            rows = rows[~self._rivals.degenerate(errors.take(rows))]
        found = {FAILURE: rows}
        if len(rows):
            kinds = judged.outcomes[rows]
            found |= {str(kind): rows[kinds == int(kind)] for kind in Outcome if kind.fails}
        found[DISCARDED] = np.flatnonzero(judged.discarded)
        if self._split:
            found[UNAVOIDABLE] = rows[self._rivals.unavoidable(errors.take(rows))]
        return found | {EVENT + name: np.flatnonzero(on) for name, on in judged.events.items()}

    def forced_shares(self, errors: Errors, odds: NDArray[np.float64]) -> NDArray[np.float64]:
        return self._rivals.forced_shares(errors, odds)


class Differences(Classifier):
    """What a new decoder breaks and mends."""

    def __init__(self, old: OutcomeSource, new: Judge):
        self.judges = [old, new]

    def __call__(self, errors: Errors) -> dict[str, Rows]:
        old, new = (judge(errors) for judge in self.judges)
        return {
            REGRESSION: np.flatnonzero(new.failing & ~old.failing),
            FIX: np.flatnonzero(old.failing & (new.outcomes == 0)),
            DISCARDED: np.flatnonzero(new.discarded),
            OLD_DISCARDED: np.flatnonzero(old.discarded),
        }
