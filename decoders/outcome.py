"""Judging one error by the reference: the definition of failure."""

from collections.abc import Mapping
from enum import IntEnum

from ..codes import Code, Vector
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


def is_postselected(code: Code) -> bool:
    """Whether the code itself discards some shots, whatever the decoder."""
    return bool(code.postselected or code.postselected_observables)


def lights_postselected_check(code: Code, error: Mapping[int, int]) -> bool:
    """Whether the error is discarded before any decoder sees it."""
    return bool(code.postselected) and not code.syndrome(error).keys().isdisjoint(code.postselected)


def first_discarded_fault(code: Code) -> Vector | None:
    """The first single fault that lights a postselected check, if there is one."""
    faults = code.checks[list(code.postselected)].nonzero()[1]
    return {int(faults.min()): 1} if len(faults) else None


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
    if lights_postselected_check(code, error):
        return Outcome.DISCARDED
    if decoding.fault:
        return Outcome[decoding.fault.upper()]
    if decoding.discarded:
        return Outcome.DISCARDED
    prediction = decoding.prediction
    if decoding.correction is not None:
        if code.syndrome(decoding.correction) != code.syndrome(error):
            return Outcome.UNMATCHED
        prediction = code.logical_class(decoding.correction)
    actual = code.logical_class(error)
    if prediction == actual:
        return Outcome.CORRECTED
    if any((prediction or {}).get(n) != actual.get(n) for n in code.postselected_observables):
        return Outcome.DISCARDED
    return Outcome.LOGICAL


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
    if lights_postselected_check(code, error):
        detail = "it lights a postselected check, so it is not decoded"
        return Outcome.DISCARDED, Decoding(discarded=True, detail=detail)
    decoding = decoder.reference(code)(code.syndrome(error))
    return outcome_of(code, error, decoding), decoding
