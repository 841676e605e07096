"""Message passing, finished by ordered statistics where it does not converge."""

from dataclasses import dataclass, replace
from fractions import Fraction

from ...codes import Code
from ..base import Decoder, Symmetry
from ..blowup import Blowup
from ..bp import BeliefPropagation
from ..minsum import MinSum
from ..minsum.decoder import MessagePassing
from ..minsum.schedule import MinSumOptions


class _WithOsd(MessagePassing):
    """Adds OSD to a decoder. Its elimination has no model."""

    model = Decoder.model

    @property
    def options(self) -> MinSumOptions:
        return MinSumOptions(self.scale, self.iterations, osd=True)

    def symmetry(self, code: Code) -> Symmetry:
        """OSD breaks ties by index, so the first stage's symmetry holds only where it converges."""
        first = super().symmetry(code)
        return first if first == Symmetry() else replace(first, conditional=True)

    def seconds_per_error(self, code: Code) -> float:
        return super().seconds_per_error(code) + 1e-8 * code.num_faults


@dataclass(frozen=True)
class MinSumOSD(_WithOsd, MinSum):  # type: ignore[misc]
    """Min-sum, then OSD of order 0 if the syndrome is not met. Counts report how often it ran."""

    name = "minsum.osd"


@dataclass(frozen=True)
class BlowupOSD(_WithOsd, Blowup):  # type: ignore[misc]
    """Blowup and min-sum, then OSD of order 0 on the changed graph if the syndrome is not met."""

    name = "blowup.osd"


@dataclass(frozen=True)
class BeliefPropagationOSD(_WithOsd, BeliefPropagation):  # type: ignore[misc]
    """Fixed-point belief propagation, then OSD of order 0 if the syndrome is not met.

    OSD takes the faults in order of their last totals, and of index on ties. The options are those
    of `BeliefPropagation`.

    Example:
        >>> from qradius.codes import toric
        >>> code = toric(5)
        >>> BeliefPropagationOSD().reference(code)(code.syndrome({0: 1, 1: 1})).events
        ('osd',)
    """

    name = "bp.osd"
    iterations: int = BeliefPropagation.iterations
    scale: Fraction = BeliefPropagation.scale
