"""Codes from the objects of stim and sinter. Neither package is imported to recognise them."""

import sys
from contextlib import suppress
from typing import Any

import numpy as np

from ..runtime.errors import InputError
from .circuits.detectors import DetectorCode
from .circuits.parsing import stim_text
from .code import Code
from .files import code_from_file
from .selection import select


def _is_instance(source: object, package: str, name: str) -> bool:
    """An object of a package that was never imported cannot exist."""
    return isinstance(source, getattr(sys.modules.get(package), name, ()))


def code_from_stim(source: object) -> DetectorCode | None:
    """The code of a `stim.Circuit` or a `stim.DetectorErrorModel`, or None for anything else."""
    if _is_instance(source, "stim", "Circuit"):
        return DetectorCode(stim_text(source), "circuit", is_circuit=True)
    if _is_instance(source, "stim", "DetectorErrorModel"):
        return DetectorCode(stim_text(source), "model", is_circuit=False)
    return None


def code_from_task(task: Any) -> Code | None:
    """The circuit of a `sinter.Task`, with its masks and its model, or None for anything else."""
    if not _is_instance(task, "sinter", "Task"):
        return None
    code = code_from_stim(task.circuit) or code_from_file(task.circuit_path)
    model = task.detector_error_model
    if model is not None and not _is_sinters_default(model, code):
        own = DetectorCode(stim_text(model), "the task's model", is_circuit=False)
        code = code._copy_with(decoder_model=own)
    detectors = _set_bits(task.postselection_mask, code.num_checks)
    observables = _set_bits(task.postselected_observables_mask, code.num_logicals)
    return select(code, [*detectors, *(f"L{number}" for number in observables)], None, sector=False)


def _is_sinters_default(model: Any, code: Code) -> bool:
    """Whether decoders would get this model anyway: decomposed, if the circuit's can be."""
    if not isinstance(code, DetectorCode):
        return False
    with suppress(InputError):
        return bool(model == code.stim_model(decomposed=True))
    return bool(model == code.stim_model())


def _set_bits(mask: Any, size: int) -> list[int]:
    """The ones of a mask that is packed as sinter packs it. Padding bits mean nothing."""
    if mask is None:
        return []
    return np.flatnonzero(np.unpackbits(mask, bitorder="little")[:size]).tolist()
