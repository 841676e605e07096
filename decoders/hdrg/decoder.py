"""The hard-decision clustering decoder of Anwar, Brown, Campbell and Browne."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from ...codes import Code, InputError, Torus, is_prime
from ...logic import Bit, Circuit
from ..base import Decoder, Reference, Symmetry, Wire, require_torus
from . import model, reference
from .geometry import init_levels, levels, search_paths

if TYPE_CHECKING:
    from .kernel import ClusteringKernel


@dataclass(frozen=True)
class Clustering(Decoder):
    """Hard-decision clustering (Anwar et al., after Bravyi and Haah), on toric:d over any Z_q.

    Args:
        schedule: "refined", the regions (1,0), (1,1), (2,0), ..., or "original", squares that
            double.
        init: From 1 to 4, first run initialisation step I(1,0), I(1,1), I(2,0) or I(2,1).

    Raises:
        InputError: An option is out of range.

    Example:
        >>> from qradius import radius
        >>> radius("toric:5,q=3", Clustering()).lower
        2
    """

    name = "hdrg"
    schedule: str = "refined"
    init: int = 0

    def __post_init__(self) -> None:
        levels(self.schedule)
        init_levels(self.init)

    def _lattice(self, code: Code) -> Torus:
        lattice = require_torus(self, code, binary=False)
        if any(level.r >= lattice.side for level in init_levels(self.init)):
            raise InputError(
                f"{self.spec} searches paths two edges long, which close on themselves on "
                f"{code.name}. Use d of at least 3, or init of at most 2."
            )
        return lattice

    def validate(self, code: Code) -> None:
        self._lattice(code)

    def reference(self, code: Code) -> Reference:
        return partial(reference.decode, self._lattice(code), self.schedule, self.init)

    def model(self, code: Code, circuit: Circuit, syndrome: Sequence[Any]) -> list[Wire]:
        return model.correction(self._lattice(code), self.schedule, self.init, circuit, syndrome)

    def residue_model(self, code: Code, circuit: Circuit, error: Sequence[Any]) -> list[Bit]:
        return model.windings(self._lattice(code), self.schedule, self.init, circuit, error)

    def model_size(self, code: Code) -> float:
        """Counted in gates on bits. Each site takes a round of Prim's algorithm over all links,
        and each level eliminates sites from a dense graph."""
        sites, half = code.num_checks, self._lattice(code).side // 2
        links = sites * 2 * half * (half + 1)
        stages = (
            (half - 1).bit_length() + 1 if self.schedule == "original" else half * (half + 3) / 2
        )
        width = 0 if code.modulus == 2 else code.modulus.bit_length()
        arithmetic = width * sites**2 * (10 + 2 * stages)
        searches = self._searches() * sites * (12 + 26 * width)
        return 8 * sites * links + stages * sites**3 / 4 + arithmetic + searches

    def _searches(self) -> int:
        return sum(len(search_paths(level)) for level in init_levels(self.init))

    def kernel(self, code: Code) -> "ClusteringKernel":
        from .kernel import ClusteringKernel

        return ClusteringKernel(self._lattice(code), self.schedule, self.init)

    def seconds_per_error(self, code: Code) -> float:
        per_check = 2e-10 if code.modulus == 2 else 6e-10
        return 2.5e-7 + 2e-8 * self._searches() + (per_check + 4e-10 * self.init) * code.num_checks

    def symmetry(self, code: Code) -> Symmetry:
        """Every choice asks only whether a sum of charges is zero, so scaling an error scales its
        correction. The regions have the symmetry of the square, so the clusters follow any
        shift, mirror or transposition; and unless a neutral cluster winds, which the kernel
        flags, all ways along its links give one class. Initialisation scans the sites in order,
        which breaks every lattice symmetry."""
        lattice = self.init == 0
        return Symmetry(
            translations=lattice,
            mirrors=lattice,
            transpose=lattice,
            scaling=is_prime(code.modulus),
            conditional=lattice,
        )
