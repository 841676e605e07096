"""Min-sum and blowup, finished by ordered statistics where they do not converge."""

from dataclasses import dataclass

from ..codes import Code
from .base import Decoder, Symmetry
from .blowup import Blowup
from .minsum import MinSum
from .minsum.decoder import MessagePassing
from .minsum.schedule import MinSumOptions


class _WithOsd(MessagePassing):
    """OSD breaks ties by index, which leaves no symmetry, and its elimination has no model."""

    model = Decoder.model

    @property
    def options(self) -> MinSumOptions:
        return MinSumOptions(self.scale, self.iterations, osd=True)

    def symmetry(self, code: Code) -> Symmetry:
        return Symmetry()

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
