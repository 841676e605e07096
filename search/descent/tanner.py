"""The Tanner graph of a code, in the arrays that the moves read."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...codes import Code
from ...codes.compressed import CompressedRows
from ...codes.weights import log_probabilities
from ...logic.jit import compiled
from ..judging.columns import columns

_LANDMARKS = 8
"""Enough to tell apart the directions of a lattice in three dimensions."""
_BANDS_PER_E_FOLD = 3
"""Priors within a factor of 1.4 count as alike, which leaves a circuit a few dozen classes."""
_SHAPES, _PLACES = 509, 2039
"""Shapes and indices are hashed into this many traits. A population meets few faults at a time, so
collisions matter little. Both are prime, so that the strides of a lattice do not line up."""
_RAREST = 6.0
"""Rarities are cut off here, so that a fault that is all but impossible does not get every draw."""


class FaultGraph(NamedTuple):
    """Which faults are near each other, and which are alike.

    Attributes:
        checks: For each fault, the checks that it trips.
        faults: For each check, the faults that trip it.
        modulus: The q of Z_q.
        positions: For each fault, its distances from a few random faults, the landmarks. By the
            triangle inequality, two faults are at least as far apart as their positions differ.
        traits: For each fault, three numbers by which the search tells what it is like. The first
            is shared by the faults that trip as many checks and have about the same prior. The
            second is shared by those whose checks have the same offsets from each other, which on
            a lattice are translates. The third is the fault's own, but for collisions.
        rarities: For each trait of the first sort, how far the logarithm of its prior is below that
            of the median fault. For the other traits it is 0.
    """

    checks: CompressedRows
    faults: CompressedRows
    modulus: int
    positions: NDArray[np.int16]
    traits: NDArray[np.int32]
    rarities: NDArray[np.float64]

    @classmethod
    def of(cls, code: Code) -> "FaultGraph":
        """The graph of a code. It is the same on every machine."""
        checks = CompressedRows(*columns(code)[0])
        faults = checks.transposed(code.num_checks)
        landmarks = np.random.default_rng(0).integers(code.num_faults, size=_LANDMARKS)
        positions = np.column_stack([_distances(checks, faults, start) for start in landmarks])

        priors = np.ones(code.num_faults) if code.priors is None else code.priors
        logarithms = log_probabilities(priors)[1]
        rarities = np.clip(np.median(logarithms) - logarithms, -_RAREST, _RAREST)
        bands = np.round(_BANDS_PER_E_FOLD * rarities).astype(np.int64)
        names = bands * (code.num_checks + 1) + np.diff(checks.starts)
        _, examples, classes = np.unique(names, return_index=True, return_inverse=True)
        places = _SHAPES + np.arange(code.num_faults) % _PLACES
        traits = np.column_stack([classes, len(examples) + _shapes(checks), len(examples) + places])
        by_trait = np.append(bands[examples] / _BANDS_PER_E_FOLD, np.zeros(_SHAPES + _PLACES))
        return cls(checks, faults, code.modulus, positions, traits.astype(np.int32), by_trait)


def _shapes(checks: CompressedRows) -> NDArray[np.int64]:
    """For each fault, a hash of the offsets of its checks from its first one."""
    sizes = np.diff(checks.starts).astype(np.int64)
    owners = np.repeat(np.arange(len(sizes)), sizes)
    offsets = checks.indices.astype(np.int64) - checks.indices[checks.starts[owners]]
    sums = np.bincount(owners, (offsets % _SHAPES + 1) ** 3 % _SHAPES, len(sizes))
    return sums.astype(np.int64) % _SHAPES


@compiled
def _distances(checks: CompressedRows, faults: CompressedRows, start: int) -> NDArray[np.int16]:
    """Breadth-first search from one fault, which is at 1. A fault that is never reached gets 0."""
    distances = np.zeros(len(checks.starts) - 1, np.int16)
    crossed = np.zeros(len(faults.starts) - 1, np.int16)
    queue = np.zeros(len(distances), np.int64)
    queue[0], distances[start], head, tail = start, 1, 0, 1
    while head < tail:
        fault = queue[head]
        head += 1
        for entry in range(checks.starts[fault], checks.starts[fault + 1]):
            check = checks.indices[entry]
            if crossed[check]:
                continue
            crossed[check] = 1
            for place in range(faults.starts[check], faults.starts[check + 1]):
                other = faults.indices[place]
                if not distances[other]:
                    distances[other], queue[tail] = min(distances[fault] + 1, 2**15 - 1), other
                    tail += 1
    return distances
