"""A group of permutations of faults, with every member written out."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...codes.automorphisms import Automorphism
from ...codes.compressed import CompressedRows

MAX_CELLS = 2**23
"""The most members times faults: 32 MiB. A larger group gives way to a subgroup that fits."""

MAX_ORDER = 2**16
"""The members are listed by a loop in Python, which takes about a second for this many."""

_CHUNK = 2**22
"""The most images of faults that are held at once: 16 MiB."""

_Table = NDArray[np.int32]

Sets = NDArray[np.uint32]
"""Sets of faults of one size, a row each."""


class PermutationGroup:
    """A group given by its table.

    Attributes:
        table: Member g takes fault f to `table[g, f]`. Member 0 is the identity.
        generators: The automorphisms that it was made from, if it was.

    Example:
        >>> from qradius.codes import ring
        >>> from qradius.codes.automorphisms import find_automorphisms
        >>> group = PermutationGroup.generated(7, find_automorphisms(ring(7).checks))
        >>> len(group), group.least(np.array([[3, 5], [0, 5]], np.uint32)).tolist()
        (14, [[0, 2]])
    """

    def __init__(self, table: _Table, generators: Sequence[Automorphism] = ()):
        self.table, self.generators = table, tuple(generators)

    @classmethod
    def generated(cls, num_faults: int, generators: Sequence[Automorphism]) -> PermutationGroup:
        """The group that verified generators make, or as much of it as fits in memory."""
        table, used = np.arange(num_faults, dtype=np.int32)[None], list[Automorphism]()
        largest = min(MAX_ORDER, MAX_CELLS // num_faults)
        # The search finds last the generators that move the most.
        for generator in reversed(generators):
            larger = _extended(table, [each.faults for each in (*used, generator)], largest)
            if larger is not None and len(larger) > len(table):
                table, used = larger, [*used, generator]
        return cls(table, used)

    def __len__(self) -> int:
        return len(self.table)

    @cached_property
    def digest(self) -> str:
        """Tells this group from another in a checkpoint."""
        return hashlib.sha256(self.table.astype("<u4").tobytes()).hexdigest()[:16]

    @cached_property
    def leaders(self) -> _Table:
        """For each fault its leader: the least fault of its orbit."""
        return np.asarray(self.table.min(axis=0))

    @property
    def last_leader(self) -> int:
        """The first support of an orbit starts on a leader, and so no later than this."""
        return int(self.leaders.max())

    @cached_property
    def to_leader(self) -> CompressedRows:
        """For each fault, the members that take it to its leader."""
        faults, members = np.nonzero((self.table == self.leaders).T)
        return CompressedRows.from_entries(len(self.leaders), faults, members, members)

    def subgroup(self, passes: Callable[[_Table], bool]) -> PermutationGroup:
        """The group that the members which pass a test generate. Their products are not tested."""
        table, generators = self.table[:1], list[_Table]()
        known = {table[0].tobytes()}
        for member in self.table:
            if member.tobytes() not in known and passes(member):
                generators.append(member)
                larger = _extended(table, generators, len(self))
                assert larger is not None
                table, known = larger, set(map(bytes, larger))
        return PermutationGroup(self.table[[member.tobytes() in known for member in self.table]])

    def contains(self, other: PermutationGroup) -> bool:
        """Whether every member of the other group is one of this."""
        return set(map(bytes, other.table)) <= set(map(bytes, self.table))

    def images(self, sets: NDArray[np.integer[Any]]) -> _Table:
        """For each set and each member of the group, the images of its faults."""
        return self.table[:, sets].transpose(1, 0, 2)

    def least(self, sets: Sets) -> Sets:
        """The least member of each orbit that these sets meet, once each and in rising order."""
        return distinct(self._least_and_stabilisers(sets)[0])

    def orbit_sizes(self, sets: Sets) -> NDArray[np.int64]:
        """The size of each set's orbit."""
        return len(self) // self._least_and_stabilisers(sets)[1]

    def members(self, sets: Sets) -> Iterator[Sets]:
        """Every member of the orbits of these sets, a few orbits at a time."""
        size = sets.shape[1]
        step = max(1, _CHUNK // (len(self) * size))
        for start in range(0, len(sets), step):
            images = self.images(sets[start : start + step]).reshape(-1, size)
            yield distinct(np.sort(images, axis=1))

    def _least_and_stabilisers(self, sets: Sets) -> tuple[Sets, NDArray[np.int64]]:
        if len(self) == 1 or not len(sets):
            return np.sort(sets, axis=1), np.ones(len(sets), np.int64)
        from .canonical import least_images

        return least_images(self.table, np.ascontiguousarray(sets))


def distinct(sets: NDArray[np.integer[Any]]) -> Sets:
    """The rows in rising order, once each."""
    size = sets.shape[1]
    # As big-endian bytes, whole rows sort in one pass.
    rows = np.ascontiguousarray(sets, ">u4").view(f"V{4 * size}").ravel()
    return np.unique(rows).view(">u4").reshape(-1, size).astype(np.uint32)


def digest_of(generators: Sequence[Automorphism]) -> str:
    """A name for some generators, so that a checkpoint can tell one group from another."""
    maps = b"".join(each.faults.astype("<i4").tobytes() for each in generators)
    return hashlib.sha256(maps).hexdigest()[:16]


def _extended(subgroup: _Table, generators: Sequence[_Table], largest: int) -> _Table | None:
    """The generated group as a union of cosets of a subgroup (Dimino), or None if too large."""
    cosets, known = [subgroup], {member.tobytes() for member in subgroup}
    for coset in cosets:  # the list grows until no product is new
        for generator in generators:
            product = coset[0][generator]
            if product.tobytes() in known:
                continue
            if len(known) + len(subgroup) > largest:
                return None
            cosets.append(np.ascontiguousarray(subgroup[:, product]))
            known.update(member.tobytes() for member in cosets[-1])
    return np.concatenate(cosets)
