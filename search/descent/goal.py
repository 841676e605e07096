"""Which errors a search is after: the failures of a decoder, or its regressions."""

from dataclasses import dataclass
from typing import NamedTuple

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


def weights_of(errors: Errors) -> NDArray[np.int64]:
    """The number of faults in each error."""
    weights: NDArray[np.int64] = (errors.values != 0).sum(axis=1)
    return weights
