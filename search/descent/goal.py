"""Which errors a search is after: the failures of a decoder, or its regressions."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...codes import Vector
from ...decoders import Outcome
from ..judging.batch import Errors
from ..judging.judge import Judge


class Hit(NamedTuple):
    """An error that is sought, and how the decoder failed on it."""

    error: Vector
    outcome: Outcome

    @classmethod
    def from_json(cls, data: list[Any]) -> "Hit":
        return cls(dict(data[0]), Outcome(data[1]))

    def to_json(self) -> list[Any]:
        return [[list(entry) for entry in self.error.items()], int(self.outcome)]


def weight_of(hit: Hit | None) -> float:
    """The number of its faults, or infinity if there is no hit."""
    return math.inf if hit is None else len(hit.error)


@dataclass(frozen=True)
class Trial:
    """A batch of errors, decoded.

    Attributes:
        errors: The errors.
        outcomes: The decoder's outcome for each.
        failing: Which ones it fails on.
        sought: Which ones the search is after. These are among the failing ones.
    """

    errors: Errors
    outcomes: NDArray[np.uint8]
    failing: NDArray[np.bool_]
    sought: NDArray[np.bool_]

    @property
    def hangs(self) -> bool:
        """Whether the decoder hung on any of them."""
        return bool((self.outcomes == int(Outcome.HANG)).any())

    def lightest(self, lighter_than: float) -> Hit | None:
        """The first of the lightest errors that are sought, if it is below that weight."""
        rows = np.flatnonzero(self.sought)
        if not len(rows):
            return None
        weights = weights_of(self.errors)[rows]
        if weights.min() >= lighter_than:
            return None
        row = int(rows[weights.argmin()])
        return Hit(self.errors.error(row), Outcome(self.outcomes[row]))


@dataclass(frozen=True)
class Goal:
    """The errors on which `judge` fails, and on which `old` does not, if there is one."""

    judge: Judge
    old: Judge | None = None

    def __call__(self, errors: Errors) -> Trial:
        """Decode a batch. The old decoder sees only the errors on which the new one fails."""
        judged = self.judge(errors)
        failing = sought = judged.failing
        if self.old is not None and failing.any():
            rows, sought = np.flatnonzero(failing), failing.copy()
            sought[rows] = ~self.old(errors.take(rows)).failing
        return Trial(errors, judged.outcomes, failing, sought)

    def without_a_fault(self, hit: Hit) -> Hit | None:
        """The error less one of its faults, if any such error is still sought."""
        error = hit.error
        parts = [{f: v for f, v in error.items() if f != spared} for spared in error]
        size = 1 if hit.outcome is Outcome.HANG else max(1, len(parts))  # a hang takes seconds
        trials = (self(Errors.of(parts[i : i + size])) for i in range(0, len(parts), size))
        return next(filter(None, (trial.lightest(len(error)) for trial in trials)), None)


def weights_of(errors: Errors) -> NDArray[np.int64]:
    """The number of faults in each error."""
    weights: NDArray[np.int64] = (errors.values != 0).sum(axis=1)
    return weights
