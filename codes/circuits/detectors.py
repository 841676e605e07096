"""Stim circuits and detector error models as codes."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from ...runtime.errors import InputError
from ...runtime.spelling import spelled
from ..matrix import RECORD_VERSION, MatrixCode
from .channels import channel_notes, name_herald
from .effects import Effect, distinct_effects
from .gates import Cause, find_causes
from .gauge import gauge_notes, gauge_remedy
from .parsing import check_size, parse, stim_reason, stim_text

if TYPE_CHECKING:
    import stim
    from scipy.sparse import csr_matrix


def _matrix(effects: Sequence[Iterable[int]], sizes: Sequence[int], height: int) -> csr_matrix:
    from scipy.sparse import csc_matrix

    rows = np.fromiter(chain.from_iterable(effects), np.int64)
    entries = np.ones(len(rows), np.uint8), rows, np.cumsum([0, *sizes])
    return csc_matrix(entries, (height, len(effects))).tocsr()


class DetectorCode(MatrixCode):
    """Detectors as checks and observables as logicals, with one fault per distinct effect.

    One `error` line is one fault, whatever `^` suggests. Lines with equal effects merge, in order
    of first appearance, and lines with probability 0 or no effect are dropped. A circuit's lines
    are those of its undecomposed model, so the numbering is the same for every decoder.

    Attributes:
        text: The circuit or model, with its numbers in full.
        is_circuit: Which of the two it is.
    """

    def __init__(self, text: str, name: str, *, is_circuit: bool):
        self.name, self.is_circuit = name, is_circuit
        source = parse(text, name, circuit=is_circuit)
        self.text = stim_text(source)
        self._source = source
        self._descriptions: dict[int, str] = {}
        model = self.model(decomposed=False)
        if is_circuit:
            check_size(model, name)
        faults = distinct_effects(model)
        if not faults:
            raise InputError(
                f"{name} has no fault that flips a detector or an observable. "
                + ("Add noise, detectors and observables." if is_circuit else "Add error lines.")
            )
        detectors = model.num_detectors
        both = _matrix(list(faults), list(map(len, faults)), detectors + model.num_observables)
        super().__init__(name, both[:detectors], both[detectors:], priors=list(faults.values()))

    @cached_property
    def _source(self) -> Any:
        import stim

        return (stim.Circuit if self.is_circuit else stim.DetectorErrorModel)(self.text)

    def __getstate__(self) -> dict[str, Any]:
        """Stim pickles a circuit with rounded probabilities, so only the text travels."""
        return {key: value for key, value in self.__dict__.items() if key != "_source"}

    @property
    def circuit(self) -> stim.Circuit | None:
        """A copy of the circuit, or None if the code came from a model."""
        return self._source.copy() if self.is_circuit else None

    def model(self, decomposed: bool = False) -> stim.DetectorErrorModel:
        """What a decoder is given: a model as its author wrote it, or else the circuit's."""
        return self.stim_model(decomposed)

    def stim_model(self, decomposed: bool = False) -> stim.DetectorErrorModel:
        """The model as sinter would pass it: as its author wrote it, or as stim derives it."""
        if not self.is_circuit:
            return self._source.copy()
        try:
            return self._source.detector_error_model(
                decompose_errors=decomposed, approximate_disjoint_errors=True
            )
        except (ValueError, IndexError) as error:
            if decomposed:
                raise InputError(
                    f"the errors of {self.name} do not decompose into edges, as this decoder "
                    f"needs: {stim_reason(error)} Use a decoder that takes hyperedges, such as "
                    "ldpc.bposd, or give a .dem with your own decomposition."
                ) from None
            raise InputError(
                f"stim finds no error model for {self.name}: {stim_reason(error)} "
                f"Run `stim analyze_errors` on the circuit for the details.{gauge_remedy(error)}"
            ) from None

    def effects(self) -> list[Effect]:
        """Each fault's detectors, and then its observables, numbered after the last detector."""
        from scipy.sparse import vstack

        columns = vstack([self.checks, self.logicals], "csr").tocsc()
        rows = columns.indices.tolist()
        return [tuple(rows[start:end]) for start, end in pairwise(columns.indptr.tolist())]

    @cached_property
    def coordinates(self) -> dict[int, tuple[float, ...]]:
        """The coordinates of each detector that has any."""
        found = self._source.get_detector_coordinates()
        return {detector: tuple(point) for detector, point in found.items() if point}

    @cached_property
    def marked_checks(self) -> tuple[int, ...]:
        return tuple(sorted(number for number, at in self.coordinates.items() if any(at[3:4])))

    def notes(self) -> tuple[str, ...]:
        channels = channel_notes(self._source, self.text) if self.is_circuit else ()
        notes = [*super().notes(), *channels, *gauge_notes(self.text)]
        if self.marked_checks and not self.postselected:
            notes.append(
                f"{len(self.marked_checks):,} of the {self.num_checks:,} detectors have a fourth "
                "coordinate that is not zero. If that marks them for postselection, as in sinter, "
                f"give {spelled('postselect', 'marked')}: no shot is discarded without it."
            )
        return tuple(notes)

    def describe(self, fault: int) -> str:
        """The fault's index and effect and, on a circuit, one noisy gate that causes it."""
        return self.describe_all([fault])[0]

    def describe_all(self, faults: Sequence[int]) -> list[str]:
        new = [fault for fault in faults if fault not in self._descriptions]
        for fault, causes in zip(new, self.causes(new), strict=True):
            cause = f": {name_herald(str(causes[0]))}" if causes else ""
            self._descriptions[fault] = f"{fault} [{self._targets(fault)}]{cause}"
        return [self._descriptions[fault] for fault in faults]

    def causes(self, faults: Sequence[int], *, every: bool = False) -> list[list[Cause]]:
        """For each fault, the simplest noise that causes it or `every` one. A model has none."""
        if not self.is_circuit:
            return [[] for _ in faults]
        return find_causes(self._source, list(map(self._targets, faults)), every=every)

    def _targets(self, fault: int) -> str:
        detectors, observables = self.effect(fault)
        return " ".join([*(f"D{n}" for n in detectors), *(f"L{n}" for n in observables)])

    @cached_property
    def numbering(self) -> str:
        """A hash of the faults in order, which another version of stim might change."""
        digest = hashlib.sha256()
        for matrix in (self.checks, self.logicals):
            for array in (matrix.indptr, matrix.indices):
                digest.update(array.astype("<i8").tobytes())
        return digest.hexdigest()

    def record(self) -> dict[str, Any]:
        return {
            "kind": "circuit" if self.is_circuit else "model",
            "version": RECORD_VERSION,
            "name": self.name,
            "text": self.text,
            "numbering": self.numbering,
        } | self._postselection()
