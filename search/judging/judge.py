"""Decodes batches of errors with a decoder's fastest form, and says which ones fail."""

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

import numpy as np

from ...codes import Code, Vector
from ...decoders import Decoder, Outcome, Symmetry, replay
from ...decoders.forms.kernels import BatchKernel, Kernel
from ...decoders.outcome import is_postselected
from .backend import Backend, ReferenceBackend
from .batch import Errors, Judged
from .few import FEW_ERRORS, FewRowsBackend

MAX_LOWERED_GATES = 4e6
"""Beyond this, building a model costs more memory than its speed is worth."""


class OutcomeSource(ABC):
    """Says which errors of a code fail, by decoding them or from a record."""

    code: Code

    @property
    @abstractmethod
    def spec(self) -> str:
        """The name to show."""

    @property
    @abstractmethod
    def seconds_per_error(self) -> float:
        """A rough cost, for choosing engines and shards."""

    @cached_property
    @abstractmethod
    def backend(self) -> Backend:
        """What does the work."""

    @abstractmethod
    def identity(self) -> dict[str, Any]:
        """JSON data that changes whenever the outcomes could, for checkpoints."""

    @abstractmethod
    def confirm(self, error: Vector) -> Outcome:
        """The outcome of one error, in the most trustworthy way."""

    @property
    def symmetry(self) -> Symmetry:
        """Maps of errors that never change an outcome."""
        return Symmetry()

    def notes(self) -> tuple[str, ...]:
        """What a reader of any result about these outcomes should be told."""
        return self.code.notes()

    def offers(self, form: str) -> bool:
        """Whether there is a decoder behind this, with that form."""
        return False

    def __call__(self, errors: Errors) -> Judged:
        size = self.backend.batch
        if len(errors) <= size:
            return self.backend.judge(errors)
        starts = range(0, len(errors), size)
        parts = [self.backend.judge(errors.take(slice(start, start + size))) for start in starts]
        events = {}
        for name in sorted({name for part in parts for name in part.events}):
            flags = [part.events.get(name, np.zeros_like(part.outcomes, bool)) for part in parts]
            events[name] = np.concatenate(flags)
        return Judged(np.concatenate([part.outcomes for part in parts]), events)

    def close(self) -> None:
        if backend := self.__dict__.pop("backend", None):
            backend.close()


class Judge(OutcomeSource):
    """A code and a decoder. The back end is built on first use, and again after pickling."""

    def __init__(self, code: Code, decoder: Decoder):
        self.code, self.decoder = code, decoder
        self.expected_errors = math.inf

    def __reduce__(self) -> tuple[Any, ...]:
        return Judge, (self.code, self.decoder)

    @property
    def spec(self) -> str:
        return self.decoder.spec

    @property
    def seconds_per_error(self) -> float:
        return self.decoder.seconds_per_error(self.code)

    @property
    def symmetry(self) -> Symmetry:
        return self.decoder.symmetry(self.code)

    def notes(self) -> tuple[str, ...]:
        return *self.code.notes(), *self.decoder.notes(self.code)

    def offers(self, form: str) -> bool:
        return self.decoder.offers(form)

    def identity(self) -> dict[str, Any]:
        return self.decoder.identity(self.code)

    def confirm(self, error: Vector) -> Outcome:
        return replay(self.code, self.decoder, error)[0]

    @cached_property
    def backend(self) -> Backend:
        if not is_postselected(self.code):
            return self._fastest_backend()
        from .postselection import Postselecting

        return Postselecting(self.code, self._fastest_backend(), self.decoder)

    def _fastest_backend(self) -> Backend:
        code, decoder = self.code, self.decoder
        kernel = decoder.kernel(code)
        if kernel is None and decoder.has_model and decoder.model_size(code) <= MAX_LOWERED_GATES:
            from ...decoders.forms.model_kernel import lowered_kernel

            kernel = lowered_kernel(code, decoder)
        few = decoder.foreign and self.expected_errors <= FEW_ERRORS
        if few and isinstance(kernel, BatchKernel) and kernel.packed:
            return FewRowsBackend(code, kernel)
        return ReferenceBackend(code, decoder) if kernel is None else backend_for(code, kernel)

    def warm_up(self) -> None:
        """Build and compile everything now, so that forked workers need not each do it."""
        self(Errors.of([{}]))


def backend_for(code: Code, kernel: Kernel) -> Backend:
    """What judges the answers of this shape of kernel."""
    if isinstance(kernel, BatchKernel):
        from .rows import RowBackend

        return RowBackend(code, kernel)
    from .sliced import SlicedBackend

    return SlicedBackend(code, kernel)
