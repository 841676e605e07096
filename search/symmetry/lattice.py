"""The translations, mirrors and transposition of a torus."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import NDArray

from ...codes import InternalError, Torus
from ...codes.automorphisms import Automorphism, is_signed_automorphism

_Indices = NDArray[np.int32]

_SWAPPED = (1, 0, 2)
"""The axes after the transposition, which swaps x and y and keeps time."""


@dataclass(frozen=True)
class LatticeMap:
    """Reverses the axes in `mirrored`, adds 1 along those in `shifted`, and moves each axis a to
    `axes[a]`."""

    torus: Torus
    mirrored: tuple[int, ...] = ()
    shifted: tuple[int, ...] = ()
    axes: tuple[int, ...] = (0, 1, 2)

    def places(self) -> _Indices:
        """For each fault, the axis of its image, and the x, y and t of that edge's tail."""
        sites, axes = np.divmod(np.arange(self.torus.num_faults), self.torus.dimension)
        return np.column_stack([np.array(self.axes)[axes], *self._points(sites, axes)]).astype(
            np.int32
        )

    def keeps_postselection(self) -> bool:
        """Whether the map takes the postselected checks to postselected checks."""
        postselected = np.array(self.torus.postselected, np.int64)
        return bool(np.array_equal(np.sort(self._checks(postselected)), postselected))

    def is_automorphism(self) -> bool:
        """Whether the torus's matrices confirm that `places` is a symmetry."""
        torus, (axes, *point) = self.torus, self.places().T
        faults = torus.dimension * _site(torus, point) + axes
        candidate = Automorphism(faults, self._checks(np.arange(torus.num_checks)))
        is_reversed = np.isin(np.arange(torus.num_faults) % torus.dimension, self.mirrored)
        return is_signed_automorphism(torus, candidate, np.where(is_reversed, -1, 1))

    def _checks(self, sites: NDArray[np.int64]) -> _Indices:
        return _site(self.torus, self._points(sites, np.full(len(sites), -1)))

    def _points(self, sites: NDArray[np.int64], along: NDArray[np.int64]) -> list[_Indices]:
        """The new tails of the edges that leave these sites `along` an axis, or -1 for none."""
        side, point = self.torus.side, [np.zeros(len(sites), np.int32)] * 3
        for axis in range(self.torus.dimension):
            x = sites // side**axis % side
            if axis in self.mirrored:
                x = -x - (along == axis)  # reversing its own axis makes an edge's head its tail
            point[self.axes[axis]] = ((x + (axis in self.shifted)) % side).astype(np.int32)
        return point


def _site(torus: Torus, point: list[_Indices]) -> _Indices:
    return point[0] + torus.side * (point[1] + torus.side * point[2])


def lattice_generators(torus: Torus) -> dict[str, list[LatticeMap]]:
    """The maps that generate each kind of symmetry, by its name in `Symmetry`."""
    axes = range(torus.dimension)
    return {
        "translations": [LatticeMap(torus, shifted=(axis,)) for axis in axes],
        "mirrors": [LatticeMap(torus, mirrored=(axis,)) for axis in axes],
        "transpose": [LatticeMap(torus, axes=_SWAPPED)] if torus.dimension > 1 else [],
    }


@dataclass(frozen=True)
class LatticeGroup:
    """Every point map followed by every translation.

    Translations are worked out as needed, since a table of them grows as the fourth power of d.
    """

    torus: Torus
    translations: bool = False
    mirrors: bool = False
    transpose: bool = False

    def __len__(self) -> int:
        return self._num_shifts * len(self._point_maps)

    @property
    def last_leader(self) -> int | None:
        """Translations bring any support's first fault to site 0."""
        return self.torus.dimension - 1 if self.translations else None

    @cached_property
    def places(self) -> _Indices:
        """`LatticeMap.places` of each point map. The group is verified before its first use."""
        for kind, generators in lattice_generators(self.torus).items():
            if getattr(self, kind) and not all(each.is_automorphism() for each in generators):
                raise InternalError(f"{self.torus.name} lacks the symmetry {kind!r}.")
        return np.stack([each.places() for each in self._point_maps])

    def images(self, supports: _Indices) -> _Indices:
        """For each support and each member of the group, the images of its faults."""
        side, dimension = self.torus.side, self.torus.dimension
        shifts = np.arange(self._num_shifts, dtype=np.int32)[:, None]
        places = self.places[:, supports].transpose(1, 0, 2, 3)[:, :, None]
        images: _Indices = places[..., 0]
        for axis in range(dimension):
            x = (places[..., 1 + axis] + shifts // side**axis) % side
            images = images + dimension * side**axis * x
        return images.reshape(len(supports), len(self), supports.shape[1])

    @property
    def _num_shifts(self) -> int:
        return self.torus.num_checks if self.translations else 1

    @cached_property
    def _point_maps(self) -> list[LatticeMap]:
        orders = [(0, 1, 2), _SWAPPED] if self.transpose else [(0, 1, 2)]
        flags = product((False, True) if self.mirrors else (False,), repeat=self.torus.dimension)
        mirrors = [tuple(np.flatnonzero(each).tolist()) for each in flags]
        return [LatticeMap(self.torus, each, axes=axes) for axes in orders for each in mirrors]
