"""A decoder that is built for one model of the noise, and meets the faults of another."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..codes import Code, InputError, Vector
from .base import Decoder, Decoding, Reference
from .forms.kernels import Answers, BatchKernel, Kernel
from .matching.graph import Edge, MatchingGraph
from .outcome import Outcome
from .parts import Parts
from .unionfind import GrowthGraph

OWN_MODEL = "decoder_model"
"""The key of the model in the record of such a decoder."""


@dataclass(frozen=True)
class WithOwnModel(Decoder):
    """Builds `inner` for `believed`, whatever code it is asked about.

    The two share their checks and logicals, but their faults may differ. Then a correction is
    judged by the syndrome and the logical class that it has in `believed`.

    Example:
        >>> from qradius import radius
        >>> radius("ring:5,p=0.1", "bp", decoder_model="ring:5,p=0.2").decoder
        'bp built for ring:5,p=0.2'
    """

    inner: Decoder
    believed: Code

    def __post_init__(self) -> None:
        for name in ("foreign", "floating_point"):
            object.__setattr__(self, name, getattr(self.inner, name))

    @property
    def spec(self) -> str:
        return f"{self.inner.spec} built for {self.believed.name}"

    @property
    def has_untested_forms(self) -> bool:
        return self.inner.has_untested_forms

    def validate(self, code: Code) -> None:
        own, given = (
            f"{each.num_checks:,} checks and {each.num_logicals:,} logicals over Z_{each.modulus}"
            for each in (self.believed, code)
        )
        if own != given:
            raise InputError(
                f"the decoder's model {self.believed.name} has {own}, but {code.name} has {given}. "
                "Give a model with the same detectors and observables."
            )
        self.inner.validate(self.believed)

    def record(self) -> dict[str, Any]:
        return self.inner.record() | {OWN_MODEL: self.believed.record()}

    def identity(self, code: Code) -> dict[str, Any]:
        return self.inner.identity(self.believed) | {OWN_MODEL: self.believed.record()}

    def behaviour_parts(self) -> Parts:
        parts = self.inner.behaviour_parts()
        return replace(parts, reference=lambda _: parts.reference(self.believed))

    def seeded(self, seed: int) -> Decoder:
        return replace(self, inner=self.inner.seeded(seed))

    def reference(self, code: Code) -> Reference:
        decode, believed = self.inner.reference(self.believed), self.believed
        if self._has_faults_of(code):
            return decode

        def predict(syndrome: Vector) -> Decoding:
            answer = decode(syndrome)
            if answer.correction is None:
                return replace(answer, stages=(), soft_values={})
            if believed.syndrome(answer.correction) != syndrome:
                detail = "the correction does not meet the syndrome in the decoder's own model"
                return Decoding(fault="unmatched", detail=detail, events=answer.events)
            prediction = believed.logical_class(answer.correction)
            return Decoding(prediction=prediction, events=answer.events)

        return predict

    def kernel(self, code: Code) -> Kernel | None:
        kernel = self.inner.kernel(self.believed)
        if kernel is None or self._has_faults_of(code):
            return kernel
        if isinstance(kernel, BatchKernel) and kernel.predicts:
            return kernel
        return _Predicting(kernel, self.believed)

    def offers(self, form: str) -> bool:  # type: ignore[override]
        return self.inner.offers(form) if form.endswith("_graph") else super().offers(form)

    def matching_graph(self, code: Code) -> MatchingGraph:
        """The argument never needs the edges to be the faults, so it covers a wrong model too."""
        return self.inner.matching_graph(self.believed)

    def correction_edges(self, code: Code, syndrome: Vector) -> list[Edge] | None:
        return self.inner.correction_edges(self.believed, syndrome)

    def growth_graph(self, code: Code) -> GrowthGraph:
        """As for `matching_graph`."""
        return self.inner.growth_graph(self.believed)

    def _has_faults_of(self, code: Code) -> bool:
        own = self.believed
        if own.num_faults != code.num_faults:
            return False
        return not ((own.checks != code.checks).nnz or (own.logicals != code.logicals).nnz)

    def seconds_per_error(self, code: Code) -> float:
        return self.inner.seconds_per_error(self.believed)

    def assumptions(self) -> tuple[str, ...]:
        return self.inner.assumptions()

    def notes(self, code: Code) -> tuple[str, ...]:
        return self.inner.notes(self.believed)

    def erratum(self, code: Code) -> str:
        return self.inner.erratum(self.believed)

    def probe(self, code: Code) -> str | None:
        return self.inner.probe(self.believed)

    def probe_before(self, code: Code, errors: float) -> str | None:
        return self.inner.probe_before(self.believed, errors)


class _Predicting(BatchKernel):
    """Turns corrections on the faults of a code into logical classes."""

    predicts = True

    def __init__(self, kernel: Kernel, code: Code):
        self._kernel, self._modulus, self._num_faults = kernel, code.modulus, code.num_faults
        self._checks, self._logicals = code.checks.astype(np.int64), code.logicals.astype(np.int64)

    def decode(self, syndromes: NDArray[Any]) -> Answers:
        answers = self._corrections(syndromes.copy())  # a user's kernel may change its input
        met, classes = (
            (matrix @ answers.rows.T).T % self._modulus for matrix in (self._checks, self._logicals)
        )
        outcomes = (met != syndromes).any(axis=1) * np.uint8(Outcome.UNMATCHED)
        if answers.outcomes is not None:
            outcomes = np.maximum(outcomes, answers.outcomes)
        return Answers(classes.astype(np.int16), outcomes, answers.events)

    def _corrections(self, syndromes: NDArray[Any]) -> Answers:
        """The inner kernel's answers, with one value for each fault."""
        kernel = self._kernel
        if not isinstance(kernel, BatchKernel):
            from ..logic.sliced import slice_rows, unslice_rows

            words, mask = kernel.decode(slice_rows(syndromes.astype(np.uint8)), kernel.efforts - 1)
            events = {}
            if kernel.event and mask is not None:
                events[kernel.event] = unslice_rows(mask[:, None], len(syndromes))[:, 0] != 0
            return Answers(unslice_rows(words, len(syndromes)), events=events)
        if not kernel.packed:
            return kernel.decode(syndromes)
        answers = kernel.decode(np.packbits(syndromes, axis=1, bitorder="little"))
        rows = np.unpackbits(answers.rows, 1, self._num_faults, bitorder="little")
        return replace(answers, rows=rows)

    def close(self) -> None:
        if isinstance(self._kernel, BatchKernel):
            self._kernel.close()
