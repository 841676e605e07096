"""One failing error: confirming it through the reference, and removing its spare faults."""

from collections.abc import Iterator
from dataclasses import dataclass

from ...codes import Code, Vector, format_error
from ...decoders import Decoder, Outcome, replay
from ...runtime.errors import InternalError, NotReproducedError
from ...runtime.spelling import option_name
from .batch import Errors
from .classify import FAILURE, Classifier


@dataclass(frozen=True)
class Failure:
    """An error on which the decoder's reference was seen to fail.

    Attributes:
        error: Its faults and their values.
        outcome: How it fails.
        detail: What the decoder said, if it crashed or hung.
    """

    error: Vector
    outcome: Outcome
    detail: str = ""

    @classmethod
    def confirmed(cls, code: Code, decoder: Decoder, error: Vector) -> "Failure":
        """Replay a failure that a search reported.

        Raises:
            NotReproducedError: The reference corrects it, and the decoder is not built in.
            InternalError: The reference of a built-in decoder corrects it.
        """
        outcome, decoding = replay(code, decoder, error)
        if outcome.fails:
            return cls(error, outcome, decoding.detail)
        text = format_error(code, error)
        has_own_kernel = decoder.has_untested_forms and decoder.offers("kernel")
        if decoder.foreign and not (decoder.has_model or has_own_kernel):
            raise NotReproducedError(
                f'{decoder.spec} failed on "{text}" during the search but corrected it afterwards, '
                f"so it keeps state or draws random numbers. Try {option_name('one_run', True)}"
            )
        if decoder.has_untested_forms:
            raise NotReproducedError(
                f'a fast form of {decoder.spec} fails on "{text}", but its reference corrects it. '
                "Make them agree"
            )
        raise InternalError(
            f'the search says that {decoder.spec} fails on "{text}", but its reference corrects it.'
        )


def shrink(
    classifier: Classifier, error: Vector, cleared: int, *, one_by_one: bool = False
) -> Iterator[Vector]:
    """Ever lighter failing parts of an error. The last one has no fault that it could spare.

    Args:
        classifier: Says which errors count as failures.
        error: A failure.
        cleared: No error up to this weight fails, so none is tried.
        one_by_one: Stop each round at its first failure, which pays if failing means hanging.
    """
    while len(error) > cleared + 1:
        parts = [{f: v for f, v in error.items() if f != spared} for spared in sorted(error)]
        batches = [[part] for part in parts] if one_by_one else [parts]
        failing = (batch[row] for batch in batches for row in classifier(Errors.of(batch))[FAILURE])
        lighter = next(failing, None)
        if lighter is None:
            return
        error = lighter
        yield error
