"""Judging a few errors in plain Python, which is over before compiled code could be loaded."""

import numpy as np

from ...codes import Code
from ...decoders import outcome_of
from ...decoders.external.sandbox import as_decoding, as_rows
from ...decoders.forms.kernels import BatchKernel
from .backend import Backend
from .batch import Errors, Judged

FEW_ERRORS = 5000
"""Python judges about this many errors in the time that it takes to load compiled code."""


class FewRowsBackend(Backend):
    """For a kernel that takes packed rows. It still gets whole batches."""

    batch = 256

    def __init__(self, code: Code, kernel: BatchKernel):
        self._code, self._kernel = code, kernel

    def judge(self, errors: Errors) -> Judged:
        code, kernel = self._code, self._kernel
        vectors = [errors.error(row) for row in range(len(errors))]
        answers = kernel.decode(as_rows(code, [code.syndrome(error) for error in vectors]))
        decodings = (as_decoding(code, row, kernel.predicts) for row in answers.rows)
        pairs = zip(vectors, decodings, strict=True)
        outcomes = np.array([outcome_of(code, *pair) for pair in pairs], np.uint8)
        if answers.outcomes is not None:
            outcomes = np.maximum(outcomes, answers.outcomes)
        return Judged(outcomes, answers.events)

    def close(self) -> None:
        self._kernel.close()
