"""The code of a stim circuit or detector error model."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from ...runtime.errors import InputError, InternalError
from ...runtime.spelling import option_name
from ..matrix import RECORD_VERSION, MatrixCode
from .channels import channel_notes
from .effects import Effect, distinct_effects
from .gates import Cause, find_causes
from .gauge import gauge_notes, gauge_remedy
from .lines import in_fault_order, tagged_lines
from .noise import count_outcomes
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
        decoder_model: The model of a `sinter.Task`, for which its decoder is built, or None.
    """

    decoder_model: DetectorCode | None = None

    def __init__(self, text: str, name: str, *, is_circuit: bool):
        self.name, self.is_circuit = name, is_circuit
        source = parse(text, name, circuit=is_circuit)
        self.text = stim_text(source)
        self._source = source
        self._descriptions: dict[int, str] = {}
        model = self.stim_model()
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
        """The detector error model, unrolled, in which error line i is fault i.

        Args:
            decomposed: Whether to split errors into edges with `^`, for matching. Stim splits some
                faults in several ways, and the weights of the edges depend on all of them. The
                other ways then follow the last fault's line, each with its part of the prior.
        """
        source = self.stim_model(decomposed)
        return in_fault_order(source, self.effects(), keep_decompositions=decomposed)

    def stim_model(self, decomposed: bool = False) -> stim.DetectorErrorModel:
        """The model as sinter would pass it: as its author wrote it, or as stim derives it.

        Its lines are not the faults, since loops, tags and decompositions make some repeat.
        """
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

        columns = vstack([self._checks, self._logicals], "csr").tocsc()
        rows = columns.indices.tolist()
        return [tuple(rows[start:end]) for start, end in pairwise(columns.indptr.tolist())]

    def _verify_restriction(
        self, whole: DetectorCode, detectors: Iterable[int], observables: Iterable[int]
    ) -> None:
        """Check a code that was made by rewriting text: its faults are `whole`'s, on these rows."""
        rows = [*detectors, *(whole.num_checks + number for number in observables)]
        numbers = {old: new for new, old in enumerate(rows)}
        expected = {tuple(numbers[r] for r in each if r in numbers) for each in whole.effects()}
        found = set(self.effects())
        # Two certain faults that become equal cancel, and stim then lists neither.
        is_complete = found == expected - {()} or np.any(whole.priors == 1)
        if self.num_checks + self.num_logicals != len(rows) or found - expected or not is_complete:
            raise InternalError(f"deleting rows of {whole.name} changed the rest of its faults.")

    @property
    def coordinates(self) -> dict[int, tuple[float, ...]]:
        """A copy of the coordinates of each detector that has any."""
        return dict(self._coordinates)

    @cached_property
    def _coordinates(self) -> dict[int, tuple[float, ...]]:
        found = self._source.get_detector_coordinates()
        return {detector: tuple(point) for detector, point in found.items() if point}

    @cached_property
    def marked_checks(self) -> tuple[int, ...]:
        return tuple(sorted(number for number, at in self._coordinates.items() if any(at[3:4])))

    def notes(self) -> tuple[str, ...]:
        notes = [*super().notes(), *self._source_notes()]
        if self.marked_checks and not self.postselected:
            notes.append(
                f"{len(self.marked_checks):,} of the {self.num_checks:,} detectors have a fourth "
                "coordinate that is not zero. If that marks them for postselection, as in sinter, "
                f"give {option_name('postselect', 'marked')}: no shot is discarded without it."
            )
        return tuple(notes)

    def _source_notes(self) -> tuple[str, ...]:
        """The notes that still hold for a sector of this code."""
        channels = channel_notes(self._source, self.text) if self.is_circuit else ()
        return *channels, *gauge_notes(self.text)

    def count_notes(self) -> tuple[str, ...]:
        if self.num_unmerged_faults == self.num_faults:
            return ()
        what = "single errors in the circuit" if self.is_circuit else "error lines"
        return (
            f"Faults with the same effect are merged, and count as one: there are "
            f"{self.num_faults:,} here, where stim lists {self.num_unmerged_faults:,} {what}.",
        )

    @cached_property
    def num_unmerged_faults(self) -> int:
        """The outcomes of a circuit's noise that have an effect, or a model's error lines."""
        return count_outcomes(self.text) if self.is_circuit else int(self._source.num_errors)

    def describe(self, fault: int) -> str:
        """The fault's index and effect, and one noisy gate that causes it or its lines' tags."""
        return self.describe_all([fault])[0]

    def describe_all(self, faults: Sequence[int]) -> list[str]:
        new = [fault for fault in faults if fault not in self._descriptions]
        for fault, causes in zip(new, self.causes(new), strict=True):
            origin = str(causes[0]) if causes else ", ".join(self._tags.get(fault, ()))
            effect = f"{fault} [{self._targets(fault)}]"
            self._descriptions[fault] = f"{effect}: {origin}" if origin else effect
        return [self._descriptions[fault] for fault in faults]

    @cached_property
    def _tags(self) -> dict[int, list[str]]:
        """For each fault of a model, the heads of its tagged lines, such as `error[leakage]`."""
        if self.is_circuit or "error[" not in self.text:
            return {}
        return tagged_lines(self._source, self.effects())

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
        for matrix in (self._checks, self._logicals):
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
