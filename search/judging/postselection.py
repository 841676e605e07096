"""Discards the errors that a postselected code rejects, around any way of judging."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix

from ...codes import Code
from ...decoders import Decoder, Outcome
from .backend import Backend, ReferenceBackend
from .batch import Errors, Judged


def lights_any(checks: csr_matrix, modulus: int, errors: Errors) -> NDArray[np.bool_]:
    """For each error, whether its syndrome is non-zero on one of these checks."""
    count, weight = errors.indices.shape
    entries = errors.values.ravel().astype(np.int64), errors.indices.ravel()
    rows = csr_matrix((*entries, weight * np.arange(count + 1)), shape=(count, checks.shape[1]))
    syndromes = rows @ checks.T
    syndromes.data %= modulus
    syndromes.eliminate_zeros()
    return np.asarray(np.diff(syndromes.indptr) > 0)


class Postselecting(Backend):
    """Passes on only the errors that light no postselected check, so the rest cost no decode.

    Args:
        code: A code with postselected checks or observables.
        inner: Judges the errors that are kept.
        decoder: The decoder behind `inner`, or None if that already tells discards from failures.
    """

    def __init__(self, code: Code, inner: Backend, decoder: Decoder | None):
        self._inner, self.batch, self._modulus = inner, inner.batch, code.modulus
        self._checks = code.checks[list(code.postselected)].tocsc().astype(np.int64)
        self._reference = None
        if decoder is not None and code.postselected_observables:
            self._reference = ReferenceBackend(code, decoder)

    def judge(self, errors: Errors) -> Judged:
        outcomes = np.full(len(errors), Outcome.DISCARDED, np.uint8)
        kept = np.flatnonzero(~lights_any(self._checks, self._modulus, errors))
        if not len(kept):
            return Judged(outcomes)
        judged = self._inner.judge(errors.take(kept))
        outcomes[kept] = judged.outcomes
        if self._reference is not None:
            # The fast back ends do not say which observable is wrong, and the reference does.
            wrong = np.flatnonzero(outcomes == Outcome.LOGICAL)
            outcomes[wrong[self._reference.judge(errors.take(wrong)).discarded]] = Outcome.DISCARDED
        events = {name: np.zeros(len(errors), np.bool_) for name in judged.events}
        for name, flags in judged.events.items():
            events[name][kept] = flags
        return Judged(outcomes, events)

    def asymmetric(self, errors: Errors) -> NDArray[np.bool_]:
        return self._inner.asymmetric(errors)

    def close(self) -> None:
        self._inner.close()
