"""The symmetries that a search may use, as a group acting on faults."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import NDArray

from ...codes import Code, Torus, is_prime
from ...codes.automorphisms import Automorphism, find_automorphisms
from ...decoders import Symmetry
from .permutations import Permutations, digest_of

_LEAST_CONDITIONAL_ORDER = 4
"""Flagging the exceptions costs a decoding, so a smaller conditional group saves nothing."""

_ROUNDING = 1e-13
"""A circuit's priors are sums in floating point, so equal ones may differ by this ratio."""

_CHUNK = 2**20
"""The most images of faults that are held at once."""


@dataclass(frozen=True)
class Group:
    """A group that acts on the supports of errors.

    A symmetry carries the errors on one support onto those on its image, whatever it does to the
    values. So trying all values on one support of each orbit counts exactly.

    On a torus it is every point map followed by every translation, worked out as needed, since a
    table of them would grow as the fourth power of d. On any other code it is `found`.
    """

    lattice: Torus | None = None
    symmetry: Symmetry = Symmetry()  # noqa: RUF009
    found: Permutations | None = None

    @classmethod
    def of(cls, code: Code, *symmetries: Symmetry, keep_priors: bool = False) -> "Group":
        """What all of `symmetries` share, of the maps that exist on this code.

        With `keep_priors`, a map must also keep the probability of every fault.
        """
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
        group = cls(lattice, common)
        if group.order > 1 or code.modulus != 2 or not shared("automorphisms"):
            return group
        return cls(None, common, _search(code, symmetries, keep_priors))

    @property
    def order(self) -> int:
        """The number of maps of supports."""
        if self.found:
            return len(self.found.table)
        if self.lattice is None:
            return 1
        shifts = self.lattice.num_checks if self.symmetry.translations else 1
        mirrors: int = 2**self.lattice.dimension if self.symmetry.mirrors else 1
        return shifts * mirrors * (2 if self.symmetry.transpose else 1)

    @property
    def reduces(self) -> bool:
        """Whether a search with this group leaves out any error."""
        return self.order > 1 or self.symmetry.scaling

    @property
    def generators(self) -> tuple[Automorphism, ...]:
        """The maps that were found in the code, if they hold for every error."""
        return self.found.generators if self.found and not self.symmetry.conditional else ()

    @property
    def label(self) -> str:
        """What a checkpoint needs beside the order, to tell this group from another."""
        return f", group {digest_of(self.found.generators)}" if self.found else ""

    @property
    def last_leader(self) -> int | None:
        """No orbit's first support starts after this fault. None if any fault may start one."""
        if self.found:
            return int(self.found.anchors.leaders.max())
        return self.lattice.dimension - 1 if self.lattice and self.symmetry.translations else None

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
        return self.orbits(support[None], np.array([size]))

    def orbits(self, supports: NDArray[np.int32], sizes: NDArray[np.int64]) -> NDArray[np.int32]:
        """The members of the orbits of several supports in turn, whose `sizes` are known."""
        images = np.sort(self._images(supports), axis=2)
        is_new = np.ones(images.shape[:2], np.bool_)
        for row in np.flatnonzero(sizes < self.order):
            is_new[row] = False
            is_new[row, np.unique(images[row], axis=0, return_index=True)[1]] = True
        members: NDArray[np.int32] = images[is_new]
        return members

    def chances(
        self, supports: NDArray[np.int32], none: float, odds: NDArray[np.float64]
    ) -> NDArray[np.float64]:
        """The mean probability of an error in each support's orbit.

        A decoder that rounds or ignores the priors has symmetries that they lack. `none` is the log
        probability of no error, and `odds` is what each fault adds to it.
        """
        moved = (odds[each.faults] for each in self.found.generators) if self.found else ()
        if all(np.allclose(image, odds, rtol=_ROUNDING, atol=0) for image in moved):
            return np.asarray(np.exp(none + odds[supports].sum(axis=1)))
        parts = np.array_split(supports, 1 + supports.size * self.order // _CHUNK)
        means = [np.exp(none + odds[self._images(part)].sum(axis=2)).mean(axis=1) for part in parts]
        return np.concatenate(means)

    def _images(self, supports: NDArray[np.int32]) -> NDArray[np.int32]:
        """For each support and each member of the group, the images of its faults."""
        if self.found:
            return self.found.table[:, supports].transpose(1, 0, 2)
        if self.lattice is None or self.order == 1:
            return supports[:, None]
        side, dimension = self.lattice.side, self.lattice.dimension
        count = self.lattice.num_checks if self.symmetry.translations else 1
        shifts = np.arange(count, dtype=np.int32)[:, None]
        places = self.places[:, supports].transpose(1, 0, 2, 3)[:, :, None]
        images: NDArray[np.int32] = places[..., 0]
        for axis in range(dimension):
            x = (places[..., 1 + axis] + shifts // side**axis) % side
            images = images + dimension * side**axis * x
        return images.reshape(len(supports), self.order, supports.shape[1])


def _classes(priors: NDArray[np.float64]) -> NDArray[np.intp]:
    """Numbers the priors, taking for equal those that differ only by rounding."""
    values, places = np.unique(priors, return_inverse=True)
    return np.cumsum([0, *(np.diff(values) > _ROUNDING * values[1:])])[places]


def _search(code: Code, symmetries: tuple[Symmetry, ...], keep_priors: bool) -> Permutations | None:
    """The automorphisms that keep every declaration's colours, or None if none is found."""
    rows = [row for each in symmetries if (row := each.colours_on(code)) is not None]
    if keep_priors and code.priors is not None:
        rows.append(_classes(code.priors).tolist())
    colours = np.unique(rows, axis=1, return_inverse=True)[1].ravel() if rows else None
    found = Permutations(code.num_faults, find_automorphisms(code.checks, code.logicals, colours))
    least = _LEAST_CONDITIONAL_ORDER if any(each.conditional for each in symmetries) else 2
    return found if len(found.table) >= least else None
