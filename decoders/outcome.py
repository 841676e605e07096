"""Judging one error by the reference: the definition of failure."""

from collections.abc import Mapping
from enum import IntEnum

from ..codes import Code
from .base import Decoder, Decoding


class Outcome(IntEnum):
    """What became of one error. Only `CORRECTED` is false, and `fails` says which are failures.

    Example:
        >>> str(Outcome.LOGICAL), Outcome.LOGICAL.fails, Outcome.DISCARDED.fails
        ('logical', True, False)
    """

    CORRECTED = 0
    LOGICAL = 1
    UNMATCHED = 2
    CRASH = 3
    HANG = 4
    DISCARDED = 5

    @property
    def fails(self) -> bool:
        """A discarded error is not corrected, and yet is no failure."""
        return self not in (Outcome.CORRECTED, Outcome.DISCARDED)

    def __str__(self) -> str:
        return self.name.lower()


def outcome_of(code: Code, error: Mapping[int, int], decoding: Decoding) -> Outcome:
    """Whether `decoding` corrects `error`, or else the kind of failure.

    Args:
        code: The code.
        error: A mapping from fault to value.
        decoding: What a decoder answered to its syndrome.

    Returns:
        The outcome.

    Example:
        >>> from qradius.codes import ring
        >>> str(outcome_of(ring(3), {0: 1}, Decoding({1: 1, 2: 1})))
        'logical'
    """
    if decoding.fault:
        return Outcome[decoding.fault.upper()]
    if decoding.discarded:
        return Outcome.DISCARDED
    prediction = decoding.prediction
    if decoding.correction is not None:
        if code.syndrome(decoding.correction) != code.syndrome(error):
            return Outcome.UNMATCHED
        prediction = code.logical_class(decoding.correction)
    return Outcome.CORRECTED if prediction == code.logical_class(error) else Outcome.LOGICAL


def replay(code: Code, decoder: Decoder, error: Mapping[int, int]) -> tuple[Outcome, Decoding]:
    """Decode one error with a fresh reference.

    Args:
        code: The code.
        decoder: The decoder.
        error: A mapping from fault to value.

    Returns:
        The outcome, and the decoder's answer.

    Example:
        >>> from qradius.codes import ring
        >>> from qradius.decoders import Lookup
        >>> outcome, decoding = replay(ring(3), Lookup(), {0: 1})
        >>> str(outcome), decoding.correction
        ('corrected', {0: 1})
    """
    decoding = decoder.reference(code)(code.syndrome(error))
    return outcome_of(code, error, decoding), decoding
