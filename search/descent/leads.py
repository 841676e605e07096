"""What a lead is: a source of likely failures, which seeds the first population."""

from abc import ABC, abstractmethod

import numpy as np

from ...codes import Vector
from ..judging.judge import Judge


class Lead(ABC):
    """Proposes errors from what it knows of the code. List a subclass in `heuristic.LEADS`.

    Making one must be quick, so set up on the first call of `propose`. All its randomness comes
    from `rng`, so that a seed repeats the search.

    Attributes:
        floor: No lighter error fails, as far as this lead knows. The search ends at that weight.
    """

    floor = 0

    def __init__(self, judge: Judge, rng: np.random.Generator):
        self.judge, self.rng = judge, rng

    @abstractmethod
    def propose(self, lighter_than: int) -> list[Vector]:
        """The next few hundred errors to decode.

        Args:
            lighter_than: The weight of the best failure so far, or more than any error has.

        Returns:
            The errors, the most promising first. After an empty list it is not asked again.
        """
