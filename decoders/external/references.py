"""A reference that a user wrote in a subclass. It runs in the search's own process."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...codes import Code, InputError, Vector, vector
from ..base import Decoder, Decoding, Reference
from .base import Foreign
from .host import DISCARD, Runner, describe


def guarded_reference(name: str, decode: Reference, code: Code) -> Reference:
    """The reference, which raises `InputError` where its answer makes no sense for the code."""

    def guarded(syndrome: Vector) -> Decoding:
        try:
            answer = decode(dict(syndrome))  # a copy, which it may change
        except (Exception, KeyboardInterrupt):
            raise
        except BaseException as error:  # `sys.exit(0)` would end the command as if proved
            raise InputError(
                f"the reference of {name} raised {describe(error)}. Mend it; no verdict is given."
            ) from None
        if problem := _malformed(answer, code):
            raise InputError(
                f"the reference of {name} returned {problem}. Return a Decoding whose correction "
                f"maps faults below {code.num_faults} to values, as in Decoding({{0: 1}})."
            )
        if answer.prediction:  # it is compared as it stands, so it must hold no zeros
            return replace(answer, prediction=vector(answer.prediction.items(), code.modulus))
        return answer

    return guarded


def _malformed(answer: object, code: Code) -> str:
    if not isinstance(answer, Decoding):
        return f"a {type(answer).__name__}"
    if answer.fault not in (None, "", "crash", "hang", "unmatched"):
        return f"the unknown fault {answer.fault!r}"
    for what, entries, size in (
        ("correction", answer.correction, code.num_faults),
        ("prediction", answer.prediction, code.num_logicals),
    ):
        if entries is None:
            continue
        if not hasattr(entries, "items"):
            return f"a {type(entries).__name__} as its {what}"
        for index in entries:
            if not 0 <= index < size:
                return f"a {what} with the index {index}"
    return ""


@dataclass(frozen=True, kw_only=True)
class ProbedReference(Foreign):
    """A copy of a reference in a sandbox, only for the probe that someone else's decoder gets."""

    text: str
    decoder: Decoder

    @property
    def spec(self) -> str:
        return self.text

    def start(self, code: Code) -> Runner:
        decode = self.decoder.reference(code)

        def call(syndrome: NDArray[Any]) -> Any:
            decoding = decode(vector(enumerate(syndrome.tolist()), code.modulus))
            if decoding.discarded:
                return DISCARD
            # Answers are only compared with each other, so a prediction may pass for a correction.
            row = np.zeros(code.num_faults, np.int64)
            for index, value in (decoding.correction or decoding.prediction or {}).items():
                row[index % code.num_faults] += value
            return row

        return Runner(call)
