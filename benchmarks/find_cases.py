"""Codes and decoders whose lightest failure can be proved, with the decoder hidden from `find`.

The constants of the search were tuned on `TUNED`. `HELD_OUT` had no part in that.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from qradius import radius
from qradius.codes import Code, as_code
from qradius.decoders import as_decoder
from qradius.decoders.forms.kernels import SlicedKernel
from qradius.decoders.forms.model_kernel import lowered_kernel
from qradius.logic.sliced import slice_rows, unslice_rows


def _in_patches(count: int) -> np.ndarray:
    return 0.01 * np.exp(1.5 * np.sin(np.arange(count) / 90) * np.sin(np.arange(count) / 7))


def _at_random(count: int) -> np.ndarray:
    return 0.01 * np.exp(np.random.default_rng(0).uniform(-1.5, 1.5, count))


SKEWS = {"skew in patches": _in_patches, "random skew": _at_random}
"""Priors that span a factor of 20."""


@dataclass(frozen=True)
class Case:
    """A code and a decoder, by name.

    Attributes:
        skew: One of `SKEWS`, from which the decoder takes its weights.
        hides_priors: Whether `find` gets the bare matrices, so that it must learn the weights.
    """

    code: str
    decoder: str
    skew: str = ""
    hides_priors: bool = False

    def __str__(self) -> str:
        extras = [self.skew] * bool(self.skew) + ["no priors"] * self.hides_priors
        return ", ".join([f"`{self.code} {self.decoder}`", *extras])

    @cached_property
    def decoders_code(self) -> Code:
        code = as_code(self.code)
        if not self.skew:
            return code
        priors = SKEWS[self.skew](code.num_faults)
        return as_code(code.checks, logicals=code.logicals, priors=priors)

    @cached_property
    def searched_code(self) -> Code:
        code = self.decoders_code
        return as_code(code.checks, logicals=code.logicals) if self.hides_priors else code

    def truth(self) -> int:
        """The weight of the lightest failure, proved."""
        bounds = radius(self.decoders_code, self.decoder)
        assert bounds.lower == bounds.upper, bounds
        return bounds.lower + 1

    def function(self) -> Callable[[Code], Any]:
        """The decoder as a user would write it, which no engine recognises."""
        code, name = self.decoders_code, self.decoder
        return lambda _: _matcher(code) if name == "pymatching" else _built_in(code, name)


def _matcher(code: Code) -> Any:
    from pymatching import Matching

    if hasattr(code, "stim_model"):
        matching = Matching.from_detector_error_model(code.stim_model(decomposed=True))
    else:
        weights = np.log((1 - code.priors) / code.priors)
        matching = Matching.from_check_matrix(code.checks, weights, faults_matrix=code.logicals)

    def decode(syndromes: np.ndarray) -> Any:
        return matching.decode_batch(syndromes)

    decode.batched = decode.predicts = True
    return decode


def _built_in(code: Code, name: str) -> Any:
    decoder = as_decoder(name)
    kernel = decoder.kernel(code) or lowered_kernel(code, decoder)

    def decode(syndromes: np.ndarray) -> Any:
        if isinstance(kernel, SlicedKernel):
            corrections, _ = kernel.decode(slice_rows(syndromes), kernel.efforts - 1)
            return unslice_rows(corrections, len(syndromes))
        if not kernel.packed:
            return kernel.decode(syndromes.astype(np.int16)).rows
        rows = kernel.decode(np.packbits(syndromes, axis=1, bitorder="little")).rows
        size = code.num_logicals if kernel.predicts else code.num_faults
        return np.unpackbits(rows, 1, size, bitorder="little")

    decode.batched, decode.predicts = True, getattr(kernel, "predicts", False)
    return decode


TUNED = (
    Case("memory:9", "pymatching"),
    Case("memory:15", "pymatching"),
    Case("memory:7", "pymatching", hides_priors=True),
    Case("planar:15", "pymatching", "random skew", hides_priors=True),
    Case("planar:25", "pymatching", "skew in patches", hides_priors=True),
    Case("planar:21", "pymatching", "random skew"),
    Case("toric:32", "rg"),
    Case("toric:64", "rg"),
    Case("bb:144,errors=z", "bp"),
    Case("bb:108,errors=z", "relay"),
    Case("bb:108,errors=z", "bp.osd"),
    Case("toric:11", "hdrg"),
)
HELD_OUT = (
    Case("memory:11,task=surface_code:unrotated_memory_x", "pymatching"),
    Case("memory:25", "pymatching"),
    Case("memory:9,p=0.003", "pymatching", hides_priors=True),
    Case("rotated:17", "pymatching", "random skew", hides_priors=True),
    Case("toric:19", "pymatching", "skew in patches", hides_priors=True),
    Case("planar:25", "pymatching", "random skew"),
    Case("toric:16", "rg"),
    Case("ring:64", "rg"),
    Case("bb:288,errors=z", "bp"),
    Case("bb:90,errors=z", "relay"),
    Case("bb:144,errors=z", "relay"),
    Case("toric:11,q=3", "hdrg"),
)
