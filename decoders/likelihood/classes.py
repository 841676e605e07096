"""What the decoders that weigh logical classes have in common: the prior and the rule for ties.

The class (c0, c1, ...) has the number c0 + c1*q + c2*q^2 + ...
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...codes import InputError

TIE = 1e-9
"""Classes this close to the best, relatively, are tied, so that rounding never picks one."""


def check_prior(name: str, prior: float | None) -> None:
    """Raise `InputError` unless the option `prior` is unset or a probability."""
    if prior is not None and not 0 < prior < 1:
        raise InputError(f"{name}: prior must lie between 0 and 1, but it is {prior}.")


def most_likely(chances: Sequence[float]) -> int:
    """The lowest class among those tied for the best chance."""
    least = max(chances) * (1 - TIE)
    return next(number for number, chance in enumerate(chances) if chance >= least)


def choose(chances: NDArray[np.float64], logicals: int, q: int) -> NDArray[np.int16]:
    """`most_likely` for each column of chances, as a row of digits."""
    best = (chances >= chances.max(axis=0) * (1 - TIE)).argmax(axis=0)
    rows = np.empty((len(best), logicals), np.int16)
    for logical in range(logicals):
        best, rows[:, logical] = np.divmod(best, q)
    return rows
