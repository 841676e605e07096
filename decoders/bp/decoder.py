"""The `bp` decoder."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np

from ...codes import Code, InputError
from ...logic import Bit, Circuit
from ..base import Reference, Symmetry
from ..forms.kernels import SlicedKernel
from ..minsum.decoder import MessagePassing, checks_on_one_bit, flooding_symmetry, num_messages
from ..minsum.schedule import TannerGraph
from . import model, reference
from .propagation import Legs, Propagation, rounded_ratios

MAX_BITS = 16
MAX_RESOLUTION = 2**MAX_BITS
"""Wider than hardware uses, and the kernel goes through every magnitude to plan its scaling."""

SCHEDULES = ("flooded", "layered")

_GATES_PER_MESSAGE_BIT, _SECONDS_PER_MESSAGE = 45.0, 3e-10
"""Rough sizes of the model and of one light error in the kernel, which only guide planning."""


@dataclass(frozen=True)
class BeliefPropagation(MessagePassing):
    """Min-sum in saturating integers, weighted by the priors, on any binary code.

    Args:
        iterations: The limit on iterations.
        scale: With `offset`, a magnitude m becomes max(0, m - floor((1 - scale) m) - offset).
        bits: Messages and priors are clipped to 2^(bits - 1) - 1 either way.
        resolution: A prior is this times ln((1 - p) / p), rounded. Without priors, p = 0.05.
        offset: See `scale`.
        schedule: `flooded` updates all checks at once, and `layered` in order of index.

    Raises:
        InputError: An option is out of range.

    Example:
        >>> from qradius.codes import ring
        >>> decoding = BeliefPropagation().reference(ring(5))({1: 1, 2: 1})
        >>> decoding.correction, decoding.stages[-1].values
        ({1: 1}, {0: 6, 1: -4, 2: 6, 3: 16, 4: 16})
    """

    name = "bp"
    iterations: int = 50
    scale: Fraction = Fraction(3, 4)
    bits: int = 6
    resolution: Fraction = Fraction(2)
    offset: int = 0
    schedule: str = "flooded"

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require_range("bits", 2, MAX_BITS)
        self._require_range("offset", 0, self.limit)
        object.__setattr__(self, "resolution", Fraction(str(self.resolution)))
        if not 0 < self.resolution <= MAX_RESOLUTION:
            raise InputError(
                f"{self.name}: resolution must be above 0 and at most {MAX_RESOLUTION}, but it is "
                f"{self.resolution}."
            )
        if self.schedule not in SCHEDULES:
            raise InputError(
                f"{self.name}: schedule must be {' or '.join(SCHEDULES)}, but it is "
                f"{self.schedule!r}."
            )

    @property
    def limit(self) -> int:
        """Q, the largest magnitude of a message or a prior."""
        return (1 << self.bits - 1) - 1

    @property
    def most_iterations(self) -> int:
        """The iterations of the longest decoding."""
        return self.iterations

    def priors(self, code: Code) -> list[int]:
        """The integer prior L of each fault of `code`."""
        clipped = np.clip(rounded_ratios(code, self.resolution), -self.limit, self.limit)
        return [int(prior) for prior in clipped]

    def leg_plan(self, code: Code) -> Legs:
        """The runs of iterations on `code`: here one, with no memory."""
        return Legs((self.iterations,), np.zeros((1, code.num_faults), np.int8))

    def propagation(self, code: Code) -> Propagation:
        """Everything that decides a decoding on `code`."""
        return Propagation(
            TannerGraph.of(code),
            self.priors(code),
            self.limit,
            self.scale,
            self.offset,
            layered=self.schedule == "layered",
            legs=self.leg_plan(code),
            osd=self.options.osd,
        )

    def reference(self, code: Code) -> Reference:
        return partial(reference.decode, self.propagation(code))

    def model(self, code: Code, circuit: Circuit, syndrome: Sequence[Bit]) -> list[Bit]:
        return model.flipped_faults(circuit, self.propagation(code), syndrome)

    def model_size(self, code: Code) -> float:
        return _GATES_PER_MESSAGE_BIT * num_messages(code) * self.bits * self.most_iterations

    def kernel(self, code: Code) -> SlicedKernel:
        from .kernel import PropagationKernel

        return PropagationKernel(self.propagation(code))

    def seconds_per_error(self, code: Code) -> float:
        return 1e-8 + _SECONDS_PER_MESSAGE * num_messages(code)

    def symmetry(self, code: Code) -> Symmetry:
        """The layered schedule takes checks by index, which leaves no symmetry."""
        if self.schedule == "layered":
            return Symmetry()
        return flooding_symmetry(code, self.priors(code))

    def notes(self, code: Code) -> tuple[str, ...]:
        ratios = rounded_ratios(code, self.resolution)
        notes = []
        if clipped := np.count_nonzero(np.isfinite(ratios) & (np.abs(ratios) > self.limit)):
            notes.append(
                f"{self.name} clips the priors of {clipped:,} of {code.num_faults:,} faults to "
                f"{self.limit}. More bits or a lower resolution would keep them."
            )
        if vanished := np.count_nonzero(ratios == 0):
            notes.append(
                f"{self.name} rounds the priors of {vanished:,} of {code.num_faults:,} faults to "
                "0, as if their probability were 1/2. A higher resolution would keep more."
            )
        if single := checks_on_one_bit(code):
            notes.append(
                f"{single:,} of the {code.num_checks:,} checks are on one fault. {self.name} "
                "saturates their messages like any other, so the rest can outweigh them. In "
                "floating point they would be infinite."
            )
        return tuple(notes)
