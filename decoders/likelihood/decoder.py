"""The best possible decoder for independent faults, for checking the others."""

from dataclasses import dataclass
from functools import partial

from ...codes import Code, InputError
from ..base import DEFAULT_PRIOR, Decoder, Reference
from ..forms.kernels import BatchKernel
from . import reference, trellis
from .classes import check_prior

MAX_FAULTS = 1024
"""Larger codes are refused before their trellis is built, which would take long itself."""

MAX_TERMS = 2**24
"""The reference takes some tens of seconds for a sum this long."""


@dataclass(frozen=True)
class MaximumLikelihood(Decoder):
    """The exact most likely logical class, on small codes.

    It declares no symmetry: moving an error can change the numbers of two tied classes, and with
    them the winner.

    Args:
        prior: The error rate that the decoder assumes; by default the code's.

    Raises:
        InputError: An option is out of range.

    Example:
        >>> from qradius import radius
        >>> radius("toric:3", MaximumLikelihood(prior=0.1)).lower
        1
    """

    name = "ml"
    floating_point = True
    prior: float | None = None

    def __post_init__(self) -> None:
        check_prior(self.name, self.prior)

    def _priors(self, code: Code) -> list[float]:
        if self.prior is None and code.priors is not None:
            return [float(p) for p in code.priors]
        return [code.fault_probability(self.prior or DEFAULT_PRIOR)] * code.num_faults

    def _steps(self, code: Code) -> list[trellis.Step]:
        if code.num_faults <= MAX_FAULTS:
            steps = trellis.steps(code)
            if _terms(steps, code.modulus) <= MAX_TERMS:
                return steps
        raise InputError(
            f"{code.name} is too large for ml, which sums over every error: it takes codes of up "
            f"to {MAX_FAULTS:,} faults whose sum has up to {MAX_TERMS:,} terms, such as toric:7, "
            "toric:4,q=3, pauli_toric:3 and toric3d:2. Choose a smaller code, or another decoder."
        )

    def validate(self, code: Code) -> None:
        self._steps(code)
        self._priors(code)

    def reference(self, code: Code) -> Reference:
        return partial(reference.decode, self._steps(code), self._priors(code), code.modulus)

    def kernel(self, code: Code) -> BatchKernel:
        from .kernel import LikelihoodKernel

        return LikelihoodKernel(code, self._steps(code), self._priors(code), self.reference(code))

    def seconds_per_error(self, code: Code) -> float:
        return 3e-8 * code.num_faults + 5e-10 * _terms(self._steps(code), code.modulus)


def _terms(steps: list[trellis.Step], q: int) -> int:
    return sum(q ** (max(len(step.before), len(step.after)) + 1) for step in steps)
