"""The symmetries that a search may use, as a group acting on faults."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import NDArray

from ...codes import Code, Torus, is_prime
from ...decoders import Symmetry


@dataclass(frozen=True)
class Group:
    """Every point map followed by every translation. It acts on the supports of errors.

    A symmetry carries the errors on one support onto those on its image, whatever it does to the
    values. So trying all values on one support of each orbit counts exactly.
    """

    lattice: Torus | None = None
    symmetry: Symmetry = Symmetry()  # noqa: RUF009

    @classmethod
    def of(cls, code: Code, *symmetries: Symmetry) -> "Group":
        """What all of `symmetries` share, of the maps that exist on this code."""
        lattice = code if isinstance(code, Torus) else None

        def shared(name: str) -> bool:
            return bool(symmetries) and all(getattr(each, name) for each in symmetries)

        common = Symmetry(
            translations=lattice is not None and shared("translations"),
            mirrors=lattice is not None and shared("mirrors"),
            transpose=lattice is not None and lattice.dimension > 1 and shared("transpose"),
            scaling=code.modulus > 2 and is_prime(code.modulus) and shared("scaling"),
            conditional=any(each.conditional for each in symmetries),
        )
        return cls(lattice, common)

    @property
    def order(self) -> int:
        if self.lattice is None:
            return 1
        shifts = self.lattice.num_checks if self.symmetry.translations else 1
        mirrors: int = 2**self.lattice.dimension if self.symmetry.mirrors else 1
        return shifts * mirrors * (2 if self.symmetry.transpose else 1)

    @property
    def reduces(self) -> bool:
        """Whether a search with this group leaves out any error."""
        return self.order > 1 or self.symmetry.scaling

    @cached_property
    def places(self) -> NDArray[np.int32]:
        """For each point map and fault, the image's axis and its tail's x, y and t."""
        lattice = self.lattice
        if lattice is None or self.order == 1:
            return np.zeros((0, 0, 4), np.int32)
        size, side = lattice.dimension, lattice.side
        sites, axes = np.divmod(np.arange(lattice.num_faults), size)
        swaps = [(0, 1, 2), (1, 0, 2)] if self.symmetry.transpose else [(0, 1, 2)]
        reversals = product((False, True) if self.symmetry.mirrors else (False,), repeat=size)
        maps = []
        for swap, reversal in product(swaps, list(reversals)):
            image = np.zeros((lattice.num_faults, 4), np.int32)
            image[:, 0] = np.array(swap)[axes]
            for axis in range(size):
                x = sites // side**axis % side
                # Reversing its own axis makes an edge's head its tail.
                image[:, 1 + swap[axis]] = (-x - (axes == axis)) % side if reversal[axis] else x
            maps.append(image)
        return np.stack(maps)

    def orbit(self, support: NDArray[np.int32], size: int) -> NDArray[np.int32]:
        """Every member of the orbit of a support, whose number `size` is known."""
        if self.lattice is None or self.order == 1:
            return support[None]
        side, dimension = self.lattice.side, self.lattice.dimension
        shifts = np.arange(self.lattice.num_checks if self.symmetry.translations else 1)
        places = self.places[:, support, :, None]
        sites = sum(
            (places[:, :, 1 + axis] + shifts // side**axis) % side * side**axis
            for axis in range(dimension)
        )
        images = (dimension * sites + places[:, :, 0]).transpose(0, 2, 1).reshape(self.order, -1)
        images = np.sort(images, axis=1).astype(np.int32)
        return images if size == self.order else np.unique(images, axis=0)
