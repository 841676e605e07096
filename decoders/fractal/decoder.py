"""The two generalisations in section 6 of Rozendaal and Zemor."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from ...codes import Code, InputError, Torus
from ...logic import Bit, Circuit
from ..base import Decoder, Reference, require_torus
from ..forms.kernels import Kernel
from . import model, reference
from .patterns import block_fractal, levels, passing_fractal
from .rules import LevelRules, block_plan, check_block, check_depth, passing_plan


class PlannedDecoder(Decoder):
    """A decoder that runs one `LevelRules` at every level. The blocks and the order of the rules
    leave it no symmetry."""

    @property
    @abstractmethod
    def _block(self) -> int: ...

    @abstractmethod
    def _plan(self, dimension: int) -> LevelRules: ...

    def _lattice(self, code: Code) -> Torus:
        lattice, block = require_torus(self, code, (1, 2)), self._block
        above = block
        while above < lattice.side:
            above *= block
        if above != lattice.side:
            sizes = f"{above // block} or {above}" if above > block else f"{above}"
            raise InputError(
                f"{self.spec} shrinks the lattice by a factor of {block} at each level, so d must "
                f"be a power of {block}, but it is {lattice.side}. Try d = {sizes}."
            )
        return lattice

    def _setting(self, code: Code) -> tuple[Torus, LevelRules]:
        lattice = self._lattice(code)
        return lattice, self._plan(lattice.dimension)

    def validate(self, code: Code) -> None:
        self._lattice(code)

    def reference(self, code: Code) -> Reference:
        return partial(reference.decode, *self._setting(code))

    def model(self, code: Code, circuit: Circuit, syndrome: Sequence[Bit]) -> list[Bit]:
        return model.correction(*self._setting(code), circuit, syndrome)

    def residue_model(self, code: Code, circuit: Circuit, error: Sequence[Bit]) -> list[Bit]:
        return model.windings(*self._setting(code), circuit, error)

    def model_size(self, code: Code) -> float:
        """Three gates for each rule in each block of each level, and one for each edge on it."""
        lattice, plan = self._setting(code)
        size, side = 0.0, lattice.side
        while side > 1:
            gates = sum(3 + rule.length for rule in (*plan.pairs_on(side), *plan.shifts))
            side //= plan.block
            size += gates * side**lattice.dimension
        return size

    def kernel(self, code: Code) -> Kernel:
        from .kernel import PlanKernel

        return PlanKernel(*self._setting(code))

    def seconds_per_error(self, code: Code) -> float:
        return 1e-8 + 5e-12 * self.model_size(code)


@dataclass(frozen=True)
class BlockRenormalisation(PlannedDecoder):
    """Renormalisation with blocks of side b (Rozendaal and Zemor, 6.1), on toric:b^k and ring:b^k.

    It pairs lit sites within a block, nearest first, and shifts the rest to the closest corner.

    Args:
        b: The side of a block.

    Raises:
        InputError: An option is out of range.

    Example:
        >>> from qradius import radius
        >>> radius("ring:9", BlockRenormalisation(b=3)).lower
        3
    """

    name = "rg.block"
    b: int = 3

    def __post_init__(self) -> None:
        check_block(self.b)

    def fractal_row(self, side: int) -> list[int]:
        return block_fractal(levels(side, self.b), self.b)

    @property
    def _block(self) -> int:
        return self.b

    def _plan(self, dimension: int) -> LevelRules:
        return block_plan(self.b, dimension)


@dataclass(frozen=True)
class PassingRenormalisation(PlannedDecoder):
    """Renormalisation that sees m blocks away (Rozendaal and Zemor, 6.2), on toric:2^k, ring:2^k.

    It pairs lit sites up to 2m + 1 edges apart, nearest first, and shifts the rest to a corner.

    Args:
        m: How many blocks away it sees.

    Raises:
        InputError: An option is out of range.

    Example:
        >>> from qradius import radius
        >>> radius("ring:8", PassingRenormalisation(m=1)).lower
        2
    """

    name = "rg.passing"
    m: int = 1

    def __post_init__(self) -> None:
        check_depth(self.m)

    def fractal_row(self, side: int) -> list[int]:
        return passing_fractal(levels(side, 2), self.m)

    @property
    def _block(self) -> int:
        return 2

    def _plan(self, dimension: int) -> LevelRules:
        return passing_plan(self.m, dimension)
