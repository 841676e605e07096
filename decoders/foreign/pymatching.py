"""PyMatching."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ...codes import Code, DetectorCode, InputError
from ..base import is_graphlike, require_binary
from .base import Foreign
from .host import Runner


@dataclass(frozen=True, kw_only=True)
class PyMatching(Foreign):
    """Minimum-weight perfect matching by PyMatching, weighted by the code's priors."""

    name = "pymatching"
    package = "pymatching"
    enable_correlations: bool = False

    def validate(self, code: Code) -> None:
        super().validate(code)
        require_binary(self, code)
        if isinstance(code, DetectorCode):
            return
        if self.enable_correlations:
            raise InputError(
                f"correlated matching needs a circuit or a decomposed error model, but {code.name} "
                "is neither. Leave out enable_correlations."
            )
        if not is_graphlike(code):
            raise InputError(
                f"pymatching needs every fault to trip at most two checks, and {code.name} has "
                "faults that trip more. Use ldpc.bposd or minsum."
            )

    def start(self, code: Code) -> Runner:
        from pymatching import Matching

        options: dict[str, Any] = {"enable_correlations": True} if self.enable_correlations else {}
        if isinstance(code, DetectorCode):
            matching = Matching.from_detector_error_model(code.model(decomposed=True), **options)
        else:
            priors = None if code.priors is None else np.clip(code.priors, 1e-300, 1 - 1e-16)
            weights = None if priors is None else np.log1p(-priors) - np.log(priors)
            matching = Matching.from_check_matrix(code.checks, weights=weights)
        call = partial(
            matching.decode_batch, bit_packed_shots=True, bit_packed_predictions=True, **options
        )
        return Runner(call, batched=True, packed=True, predicts=isinstance(code, DetectorCode))

    def seconds_per_error(self, code: Code) -> float:
        return 3e-6 if self.enable_correlations else 1e-6
