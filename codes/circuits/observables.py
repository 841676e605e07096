"""A circuit or model with only some of its observables."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any

from ..code import observables_name, observables_note
from .detectors import DetectorCode
from .parsing import renamed_targets

_INCLUDE = re.compile(r"(OBSERVABLE_INCLUDE(?:\[[^\]]*\])?)\(([0-9]+)\)(.*)")


class CircuitWithObservables(DetectorCode):
    """The other observables are deleted from the text, so faults that differ only in them merge.

    Attributes:
        whole: The code with all its observables.
        kept_observables: For each observable, its number in `whole`.
    """

    def __init__(self, whole: DetectorCode, kept: Sequence[int]):
        self.whole, self.kept_observables = whole, tuple(kept)
        rewrite = _circuit_lines if whole.is_circuit else _model_lines
        name = observables_name(kept, whole.name)
        super().__init__("\n".join(rewrite(whole, kept)), name, is_circuit=whole.is_circuit)
        self._verify_restriction(whole, range(whole.num_checks), kept)
        self._set_postselected(whole.postselected, map(kept.index, whole.postselected_observables))

    def _source_notes(self) -> tuple[str, ...]:
        note = observables_note(self.kept_observables, self.whole.num_logicals)
        return *super()._source_notes(), note

    def record(self) -> dict[str, Any]:
        own = {"observables": list(self.kept_observables), "numbering": self.numbering}
        return self.whole.record() | own


def _circuit_lines(whole: DetectorCode, kept: Sequence[int]) -> Iterator[str]:
    for line in whole.text.split("\n"):
        if not (match := _INCLUDE.fullmatch(line)):
            yield line
        elif int(match[2]) in kept:
            yield f"{match[1]}({kept.index(int(match[2]))}){match[3]}"
    yield f"OBSERVABLE_INCLUDE({len(kept) - 1})"  # it exists even if the circuit never names it


def _model_lines(whole: DetectorCode, kept: Sequence[int]) -> Iterator[str]:
    names = {f"L{old}": f"L{new}" for new, old in enumerate(kept)}
    yield from renamed_targets(whole.stim_model(), "L", names)
    yield f"logical_observable L{len(kept) - 1}"
