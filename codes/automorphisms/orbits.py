"""The orbits that a set of permutations makes."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from .verification import Automorphism


def orbit_leaders(size: int, permutations: Sequence[NDArray[np.int32]]) -> NDArray[np.int32]:
    """For each of `size` points, the least point that the permutations can take it to."""
    leaders = np.arange(size, dtype=np.int32)
    while True:
        before = leaders.copy()
        for images in permutations:
            here, there = leaders.copy(), leaders[images]
            np.minimum.at(leaders, here, there)
            np.minimum.at(leaders, there, here)
        while not np.array_equal(leaders, leaders[leaders]):
            leaders = leaders[leaders]
        if np.array_equal(leaders, before):
            return leaders


def fault_orbits(num_faults: int, generators: Iterable[Automorphism]) -> NDArray[np.int32]:
    """Name each fault's orbit by its least member.

    Args:
        num_faults: How many faults the code has.
        generators: Any symmetries of it, or none.

    Returns:
        For each fault, the least fault that the generated group takes it to.

    Example:
        >>> from qradius.codes import repetition
        >>> from qradius.codes.automorphisms import find_automorphisms
        >>> fault_orbits(5, find_automorphisms(repetition(5).checks)).tolist()
        [0, 1, 2, 1, 0]
    """
    return orbit_leaders(num_faults, [generator.faults for generator in generators])
