"""A group of a code's automorphisms, with every member written out."""

import hashlib
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...codes.automorphisms import Automorphism

MAX_CELLS = 2**23
"""The most members times faults. A larger group gives way to a subgroup that fits."""

MAX_ORDER = 2**16

_Table = NDArray[np.int32]


class Anchors(NamedTuple):
    """A fault's leader is the least of its orbit. The members of the group that take fault f to
    its leader are `members[starts[f]:starts[f + 1]]`."""

    leaders: NDArray[np.int32]
    starts: NDArray[np.uint32]
    members: NDArray[np.uint32]


class Permutations:
    """The group that some verified generators make, or as much of it as fits in memory.

    Attributes:
        generators: Those that were needed and that fitted.
        table: Member g takes fault f to `table[g, f]`.

    Example:
        >>> from qradius.codes import ring
        >>> from qradius.codes.automorphisms import find_automorphisms
        >>> len(Permutations(7, find_automorphisms(ring(7).checks)).table)
        14
    """

    def __init__(self, num_faults: int, generators: Sequence[Automorphism]):
        self.generators: tuple[Automorphism, ...] = ()
        self.table: _Table = np.arange(num_faults, dtype=np.int32)[None]
        largest = min(MAX_ORDER, MAX_CELLS // num_faults)
        # The search finds last the generators that move the most.
        for generator in reversed(generators):
            maps = [each.faults for each in (*self.generators, generator)]
            larger = _extended(self.table, maps, largest)
            if larger is not None and len(larger) > len(self.table):
                self.generators, self.table = (*self.generators, generator), larger

    @cached_property
    def anchors(self) -> Anchors:
        """What the walk through supports needs, to try only the members that could matter."""
        leaders = self.table.min(axis=0)
        faults, members = np.nonzero((self.table == leaders).T)
        starts = np.searchsorted(faults, np.arange(len(leaders) + 1))
        return Anchors(leaders, starts.astype(np.uint32), members.astype(np.uint32))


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
