"""Decoders written for sinter, which predict observables from an error model."""

import tempfile
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...codes import Code, DetectorCode, InputError
from ...runtime.errors import unknown_name
from ...runtime.files import write_file
from ...runtime.machine import require_room
from ..base import DEFAULT_PRIOR, require_binary
from ..parts import Parts
from .base import Foreign, library_version
from .host import DISCARD, Runner

_PERFECTIONIST = "perfectionist"
SINTER_NAMES = {
    "vacuous": "sinter",
    "pymatching": "pymatching",
    "pymatching-correlated": "pymatching",
    "fusion_blossom": "fusion_blossom",
    "hypergraph_union_find": "mwpf",
    "mw_parity_factor": "mwpf",
    _PERFECTIONIST: "sinter",
}
"""The names that `sinter collect --decoders` takes, each with the package that does the work."""


def error_model(code: Code) -> Any:
    """The model that sinter would pass: decomposed if possible. A matrix gets a line a fault."""
    import stim

    if code.modulus != 2:
        raise InputError(
            f"decoders of stim models are binary, but {code.name} has q = {code.modulus}."
        )
    if isinstance(code, DetectorCode):
        try:
            return code.stim_model(decomposed=True)
        except InputError:
            return code.stim_model(decomposed=False)
    priors = np.full(code.num_faults, DEFAULT_PRIOR) if code.priors is None else code.priors
    lines = []
    for fault, prior in enumerate(priors.tolist()):
        detectors, observables = code.effect(fault)
        targets = [*(f"D{n}" for n in detectors), *(f"L{n}" for n in observables)]
        lines.append(f"error({prior!r}) {' '.join(targets)}")
    lines += [f"detector D{code.num_checks - 1}"] * bool(code.num_checks)
    lines += [f"logical_observable L{code.num_logicals - 1}"] * bool(code.num_logicals)
    return stim.DetectorErrorModel("\n".join(lines))


def is_sinter_decoder(candidate: Any) -> bool:
    """Whether it has the methods of one. Some packages do not subclass `sinter.Decoder`."""
    return hasattr(candidate, "compile_decoder_for_dem") or hasattr(candidate, "decode_via_files")


def sinter_runner(decoder: Any, code: Code) -> Runner:
    """For a `sinter.Decoder`, which is compiled if it can be, and else works through files."""
    model = error_model(code)
    try:
        if not hasattr(decoder, "compile_decoder_for_dem"):
            raise NotImplementedError
        compiled = decoder.compile_decoder_for_dem(dem=model)
    except NotImplementedError:
        return Runner(partial(_via_files, decoder, model), batched=True, packed=True, predicts=True)
    return compiled_runner(compiled)


def compiled_runner(compiled: Any) -> Runner:
    """For a `sinter.CompiledDecoder`."""

    def call(shots: NDArray[np.uint8]) -> Any:
        return compiled.decode_shots_bit_packed(bit_packed_detection_event_data=shots)

    return Runner(call, batched=True, packed=True, predicts=True)


def _via_files(decoder: Any, model: Any, shots: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Stim and NumPy do not report every write that fails, so they write no input, and an
    answer that is missing or short is the disk's fault if the disk is full."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        try:
            write_file(folder / "model.dem", [f"{model}\n"])
            write_file(folder / "detectors.b8", [shots.tobytes()])
            (folder / "scratch").mkdir()
            decoder.decode_via_files(
                num_shots=len(shots),
                num_dets=model.num_detectors,
                num_obs=model.num_observables,
                dem_path=folder / "model.dem",
                dets_b8_in_path=folder / "detectors.b8",
                obs_predictions_b8_out_path=folder / "observables.b8",
                tmp_dir=folder / "scratch",
            )
            predictions = np.fromfile(folder / "observables.b8", np.uint8)
        except Exception:
            require_room(name)
            raise
        if len(predictions) < len(shots) * -(-model.num_observables // 8):
            require_room(name)
    return predictions if len(predictions) % len(shots) else predictions.reshape(len(shots), -1)


@dataclass(frozen=True)
class Sinter(Foreign):
    """A decoder that sinter knows by name, as in sinter:pymatching. Name others as module:NAME.

    Attributes:
        decoder: Its key in `sinter.BUILT_IN_DECODERS`, or `perfectionist`, which discards every
            shot with a detection event.

    Example:
        >>> Sinter("pymatching").spec
        'sinter:pymatching'
    """

    name = "sinter"
    package = "sinter"
    decoder: str

    @property
    def spec(self) -> str:
        return super().spec.replace("decoder=", "", 1)

    def validate(self, code: Code) -> None:
        super().validate(code)
        require_binary(self, code)
        from sinter import BUILT_IN_DECODERS

        known = [*BUILT_IN_DECODERS, _PERFECTIONIST]
        if self.decoder not in known:
            raise unknown_name("sinter decoder", self.decoder, known)
        library_version(self._behind)

    @property
    def _behind(self) -> str:
        """The package that does the decoding."""
        return SINTER_NAMES.get(self.decoder, "sinter")

    def record(self) -> dict[str, Any]:
        return super().record() | {"behind": library_version(self._behind)}

    def behaviour_parts(self) -> Parts:
        return replace(super().behaviour_parts(), modules=[self.package, self._behind])

    def start(self, code: Code) -> Runner:
        from sinter import BUILT_IN_DECODERS

        if self.decoder == _PERFECTIONIST:  # sinter has it only as a sampler
            no_flips = np.zeros(code.num_logicals, np.uint8)
            return Runner(lambda syndrome: DISCARD if syndrome.any() else no_flips, predicts=True)
        return sinter_runner(BUILT_IN_DECODERS[self.decoder], code)
