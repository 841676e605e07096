"""A reference that a user wrote in a subclass. It runs in the search's own process."""

from dataclasses import dataclass, replace
from numbers import Integral, Real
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
        # Copies, since it may use its dictionaries again, and with no zeros, as they are compared.
        correction, prediction = (_copy(v, code) for v in (answer.correction, answer.prediction))
        return replace(answer, correction=correction, prediction=prediction)

    return guarded


def _copy(entries: Vector | None, code: Code) -> Vector | None:
    if entries is None:
        return None
    return vector(((int(index), int(value)) for index, value in entries.items()), code.modulus)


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
        for index, value in entries.items():
            if not isinstance(index, Integral) or not 0 <= int(index) < size:
                return f"a {what} with the index {index}"
            if not isinstance(value, Real | np.bool_) or value % 1:
                return f"a {what} with the value {value}"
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
