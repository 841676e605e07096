"""The soft renormalisation decoders of Duclos-Cianci and Poulin, and of Anwar et al."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import partial
from math import prod

from ...codes import Code, InputError, Torus
from ...codes.families.pauli import PauliTorus
from ...runtime.errors import unknown_name
from ..base import DEFAULT_PRIOR, Decoder, Reference, require_torus
from ..forms.kernels import BatchKernel
from ..likelihood.classes import check_prior
from . import reference
from .cells import Cell
from .passes import passes
from .plan import SoftPlan

SHAPES = {
    "2x2": (2, 2),
    "2x1": (2, 1),
    "2x1x1": (2, 1, 1),
    "2x2x1": (2, 2, 1),
    "hybrid": (2, 2, 1),
}
"""The first cell of each dimension is its default."""

MAX_ROUNDS = 100
"""The papers use up to 5, and the kernel keeps the arguments of every round."""

MAX_CELL_ERRORS = 2**20
"""The reference lists every error of a cell."""

MAX_TABLE_ENTRIES = 2**26
"""At this size the kernel takes a few gigabytes."""


class _Soft(Decoder):
    """These declare no symmetry. The cells break translations and mirrors. Swapping x and y, or
    scaling the error, at best permutes the classes, and that changes which tied class is lowest.
    """

    floating_point = True

    @abstractmethod
    def _plan(self, code: Code) -> SoftPlan: ...

    def _check_options(self, prior: float | None, rounds: int, fewest: int) -> None:
        check_prior(self.name, prior)
        if not fewest <= rounds <= MAX_ROUNDS:
            raise InputError(
                f"{self.name}: rounds must be from {fewest} to {MAX_ROUNDS}, but it is {rounds}."
            )

    def _checked(self, code: Code, plan: SoftPlan) -> SoftPlan:
        side, q = plan.lattice.side, plan.modulus
        if side & (side - 1):
            below = 1 << (side.bit_length() - 1)
            raise InputError(
                f"{self.name} halves the lattice level by level, so d must be a power of two, but "
                f"it is {side}. Try d = {below} or {2 * below}."
            )
        freedom = Cell(plan.shape, plan.kinds).freedom
        if q**freedom > MAX_CELL_ERRORS:
            raise InputError(
                f"{self.spec} sums over q^{freedom} errors in each cell, so q can be at most "
                f"{int(MAX_CELL_ERRORS ** (1 / freedom) + 1e-9)}, but {code.name} has q = {q}. "
                "Use a smaller q, or hdrg."
            )
        entries = plan.lattice.num_checks * sum(map(len, plan.noise()))
        if entries > MAX_TABLE_ENTRIES:
            raise InputError(
                f"{self.spec} would keep {entries:,} probabilities on {code.name}, and the limit "
                f"is {MAX_TABLE_ENTRIES:,}. Choose a smaller size."
            )
        return plan

    def validate(self, code: Code) -> None:
        self._plan(code)

    def reference(self, code: Code) -> Reference:
        return partial(reference.decode, self._plan(code))

    def kernel(self, code: Code) -> BatchKernel:
        from .kernel import SoftKernel

        return SoftKernel(self._plan(code))

    def seconds_per_error(self, code: Code) -> float:
        """The kernel does the same work for every error, and the first cell is typical."""
        plan = self._plan(code)
        program = passes(plan.levels[0][1], plan.groups, plan.modulus)
        work = program.prepare.work + plan.rounds * program.exchange.work + program.finish.work
        cells = sum(prod(extent) // prod(cell.shape) for extent, cell in plan.levels)
        return 1e-7 + 1.2e-10 * work * cells


@dataclass(frozen=True)
class SoftRenormalisation(_Soft):
    """Soft renormalisation (Duclos-Cianci and Poulin), on toric, pauli_toric and toric3d:2^k.

    Args:
        cell: "2x2" or "2x1" in two dimensions, and "2x1x1", "2x2x1" or "hybrid" in three.
        prior: The error rate that the decoder assumes; by default the code's.
        rounds: The exchanges of messages before each level.

    Raises:
        InputError: An option is out of range.

    Example:
        >>> from qradius import radius
        >>> radius("toric:4", SoftRenormalisation(cell="2x2")).lower
        1
    """

    name = "softrg"
    cell: str | None = None
    prior: float | None = None
    rounds: int = 3

    def __post_init__(self) -> None:
        self._check_options(self.prior, self.rounds, 0)
        if self.cell is not None and self.cell not in SHAPES:
            raise unknown_name("softrg cell", self.cell, SHAPES)

    def _plan(self, code: Code) -> SoftPlan:
        if not isinstance(code, PauliTorus | Torus) or code.num_logicals < 2:
            raise InputError(
                f"softrg runs on toric:d, pauli_toric:d or toric3d:d, but the code is {code.name}."
            )
        lattice, kinds = (code.lattice, 2) if isinstance(code, PauliTorus) else (code, 1)
        names = [name for name, shape in SHAPES.items() if len(shape) == lattice.dimension]
        name = self.cell or names[0]
        if name not in names:
            raise InputError(
                f"softrg: cell={name} does not fit {code.name}. Choose from: {', '.join(names)}."
            )
        prior = self.prior or code.p or DEFAULT_PRIOR
        plan = self._checked(code, SoftPlan(lattice, kinds, SHAPES[name], True, self.rounds, prior))
        if name == "2x2x1" and lattice.side.bit_length() % 2 == 0:
            raise InputError(
                f"softrg: 2x2x1 cells need d to be a power of four, but it is {lattice.side}. "
                "Use cell=hybrid, which ends with one 2x1x1 cell."
            )
        return plan


@dataclass(frozen=True)
class QuditSoftRenormalisation(_Soft):
    """Soft renormalisation of qudits with 2x1 cells (Anwar et al.), on toric:2^k.

    Args:
        prior: The error rate that the decoder assumes; by default the code's.
        rounds: The exchanges of messages before each level.

    Raises:
        InputError: An option is out of range.

    Example:
        >>> from qradius import radius
        >>> radius("toric:4", QuditSoftRenormalisation()).lower
        1
    """

    name = "sdrg"
    prior: float | None = None
    rounds: int = 5

    def __post_init__(self) -> None:
        self._check_options(self.prior, self.rounds, 1)

    def _plan(self, code: Code) -> SoftPlan:
        """In this paper a message includes its edge's prior and starts out uniform. So the first
        round hands each cell just those priors, which is where the engine starts."""
        lattice = require_torus(self, code, binary=False)
        prior = self.prior or lattice.p or DEFAULT_PRIOR
        return self._checked(
            code, SoftPlan(lattice, 1, SHAPES["2x1"], False, self.rounds - 1, prior)
        )
