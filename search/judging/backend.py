"""The ways to judge a batch of errors. `rows` and `sliced` have the fast ones."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import NDArray

from ...codes import Code
from ...decoders import Decoder, outcome_of
from .batch import Errors, Judged


class Backend(ABC):
    """One way to judge. `batch` is the number of errors that suits it."""

    batch: int

    @abstractmethod
    def judge(self, errors: Errors) -> Judged: ...

    def asymmetric(self, errors: Errors) -> NDArray[np.bool_]:
        """The errors for which a conditional symmetry may not hold."""
        return np.ones(len(errors), np.bool_)

    def close(self) -> None:  # noqa: B027
        """Release any process that the decoder started."""


class ReferenceBackend(Backend):
    """The slow, obvious loop. The other back ends are tested against it."""

    batch = 64

    def __init__(self, code: Code, decoder: Decoder):
        self._code, self._decode = code, decoder.reference(code)

    def judge(self, errors: Errors) -> Judged:
        outcomes = np.zeros(len(errors), np.uint8)
        events: dict[str, NDArray[np.bool_]] = {}
        for row in range(len(errors)):
            error = errors.error(row)
            decoding = self._decode(self._code.syndrome(error))
            outcomes[row] = outcome_of(self._code, error, decoding)
            for event in decoding.events:
                events.setdefault(event, np.zeros(len(errors), np.bool_))[row] = True
        return Judged(outcomes, events)
