"""The symmetries that a search for a decoder's failures may use."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...codes import Code, Torus, is_prime
from ...codes.automorphisms import Automorphism, find_automorphisms
from ...decoders import Symmetry
from .lattice import LatticeGroup, lattice_generators
from .permutations import PermutationGroup, digest_of

_LEAST_CONDITIONAL_ORDER = 4
"""A conditional symmetry decodes one error to learn whether its orbit is an exception, and the
whole orbit again if so. With a smaller group that costs as much as it saves."""

_ROUNDING = 1e-13
"""A circuit's priors are sums in floating point, so equal ones may differ by this ratio."""

_CHUNK = 2**20
"""The most images of faults that are held at once, which keeps scratch arrays to megabytes."""


@dataclass(frozen=True)
class Group:
    """The maps of errors that keep the outcome, for some decoders on one code.

    A symmetry carries the errors on one support onto those on its image, whatever it does to the
    values. So trying all values on one support of each orbit counts exactly.

    Attributes:
        maps: How the group moves faults, or None if it moves none.
        symmetry: Whether errors may also be scaled, and whether the maps are conditional.
    """

    maps: LatticeGroup | PermutationGroup | None = None
    symmetry: Symmetry = Symmetry()  # noqa: RUF009

    @classmethod
    def of(cls, code: Code, *symmetries: Symmetry, keep_priors: bool = False) -> "Group":
        """What all of `symmetries` share, of the maps that keep this code and its postselection.

        With `keep_priors`, a map must also keep the probability of every fault.
        """

        def shared(name: str) -> bool:
            return bool(symmetries) and all(getattr(each, name) for each in symmetries)

        kinds = {kind: True for kind in _lattice_symmetries(code) if shared(kind)}
        common = Symmetry(
            translations="translations" in kinds,
            mirrors="mirrors" in kinds,
            transpose="transpose" in kinds,
            scaling=code.modulus > 2 and is_prime(code.modulus) and shared("scaling"),
            conditional=any(each.conditional for each in symmetries),
        )
        if kinds and isinstance(code, Torus):
            return cls(LatticeGroup(code, **kinds), common)
        if code.modulus == 2 and shared("automorphisms"):
            return cls(_automorphisms(code, symmetries, keep_priors), common)
        return cls(None, common)

    @property
    def order(self) -> int:
        """The number of maps of supports."""
        return len(self.maps) if self.maps else 1

    @property
    def reduces(self) -> bool:
        """Whether a search with this group leaves out any error."""
        return self.order > 1 or self.symmetry.scaling

    @property
    def generators(self) -> tuple[Automorphism, ...]:
        """The maps that were found in the code, if they hold for every error."""
        return () if self.symmetry.conditional else self._found

    @property
    def label(self) -> str:
        """What a checkpoint needs beside the order, to tell this group from another."""
        return f", group {digest_of(self._found)}" if self._found else ""

    @property
    def last_leader(self) -> int | None:
        """No orbit's first support starts after this fault. None if any fault may start one."""
        return self.maps.last_leader if self.maps else None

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
        moved = (odds[each.faults] for each in self._found)  # a torus has one prior for all faults
        if all(np.allclose(image, odds, rtol=_ROUNDING, atol=0) for image in moved):
            return np.asarray(np.exp(none + odds[supports].sum(axis=1)))
        parts = np.array_split(supports, 1 + supports.size * self.order // _CHUNK)
        means = [np.exp(none + odds[self._images(part)].sum(axis=2)).mean(axis=1) for part in parts]
        return np.concatenate(means)

    @property
    def _found(self) -> tuple[Automorphism, ...]:
        return self.maps.generators if isinstance(self.maps, PermutationGroup) else ()

    def _images(self, supports: NDArray[np.int32]) -> NDArray[np.int32]:
        return self.maps.images(supports) if self.maps else supports[:, None]


def prior_classes(priors: NDArray[np.float64]) -> NDArray[np.intp]:
    """Numbers the priors, taking for equal those that differ only by rounding."""
    values, places = np.unique(priors, return_inverse=True)
    return np.cumsum([0, *(np.diff(values) > _ROUNDING * values[1:])])[places]


def _lattice_symmetries(code: Code) -> list[str]:
    """The kinds of lattice maps that the code has.

    A subclass of `Torus` may have priors or logicals of its own, and a map may mix a postselected
    observable with another. Such codes are searched for automorphisms like any other.
    """
    if type(code) is not Torus or code.postselected_observables:
        return []
    return [
        kind
        for kind, generators in lattice_generators(code).items()
        if generators and all(each.keeps_postselection() for each in generators)
    ]


def _automorphisms(
    code: Code, symmetries: tuple[Symmetry, ...], keep_priors: bool
) -> PermutationGroup | None:
    """The automorphisms that keep every declaration's colours, or None if too few are found."""
    rows = [row for each in symmetries if (row := each.colours_on(code)) is not None]
    if keep_priors and code.priors is not None:
        rows.append(prior_classes(code.priors).tolist())
    colours = np.unique(rows, axis=1, return_inverse=True)[1].ravel() if rows else None
    generators = find_automorphisms(
        code.checks,
        code.logicals,
        colours,
        postselected=code.postselected,
        postselected_observables=code.postselected_observables,
    )
    found = PermutationGroup.generated(code.num_faults, generators)
    least = _LEAST_CONDITIONAL_ORDER if any(each.conditional for each in symmetries) else 2
    return found if len(found) >= least else None
