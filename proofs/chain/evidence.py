"""The arrays of a chain certificate, read without trusting any of them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..errors import Rejected
from .relations import Relations

Integers = NDArray[np.int64]

FORMAT = 1
MAX_ENTRY = 2**50
"""Entries meet only in short sums, times coordinates below 2^7, so nothing overflows 64 bits."""
MAX_LEVELS, MAX_COST_RADIUS, MAX_POTENTIAL_RADIUS = 40, 16, 40
"""More than the search ever writes. They bound the time and memory of checking any certificate."""


@dataclass(frozen=True)
class Tables:
    """Lower bounds on weights, in multiples of 1/`unit`. The first index is the level.

    A window has one axis per dimension, of odd length, with the origin in the middle.
    `costs[l, D]` bounds a segment whose ends differ by D, and `slopes[l] * max|D|` bounds it too,
    in the window or beyond. `potentials[l, p, s, t, q]` bounds a chain whose first end is at site
    p of the block and goes at step s, and whose last end is at q and goes at step t; beyond the
    window the bound is `caps[l]`. `drifts[l, axis, t, q]` is the periodic part of a potential
    that rises along the axis with the next level's slope.
    """

    unit: int
    slopes: Integers
    costs: Integers
    caps: Integers
    potentials: Integers
    drifts: Integers

    @property
    def levels(self) -> int:
        return len(self.caps)

    def evidence(self) -> dict[str, Integers]:
        named = {"format": FORMAT, **vars(self)}
        return {name: np.asarray(value, np.int64) for name, value in named.items()}


def read_array(
    evidence: Mapping[str, object], name: str, shape: tuple[int, ...], least: int = 0
) -> Integers:
    """A copy of one array, or `Rejected` if its type, its shape or an entry is wrong."""
    array = evidence.get(name)
    if not isinstance(array, np.ndarray | np.generic) or array.dtype.kind not in "iu":
        raise Rejected(f"the chain evidence needs an array of integers called {name!r}.")
    if array.shape != shape:
        raise Rejected(f"{name!r} must have shape {shape}, but it has {array.shape}.")
    plain = np.array(array)  # a private copy, without the behaviour of any subclass
    if int(plain.min()) < least or int(plain.max()) > MAX_ENTRY:
        raise Rejected(f"{name!r} has an entry outside the range from {least} to 2^50.")
    return plain.astype(np.int64)


def _length(evidence: Mapping[str, object], name: str, allowed: range) -> int:
    """The length of an array's last axis."""
    array = evidence.get(name)
    if not isinstance(array, np.ndarray) or array.ndim == 0:
        raise Rejected(f"the chain evidence needs an array of integers called {name!r}.")
    if array.shape[-1] not in allowed:
        kind = "an odd length" if allowed.step == 2 else "a length"
        raise Rejected(
            f"the last axis of {name!r} must have {kind} from {allowed[0]} to {allowed[-1]}, "
            f"but it has {array.shape[-1]}."
        )
    return int(array.shape[-1])


def read_tables(relations: Relations, evidence: Mapping[str, object]) -> Tables:
    """The tables, with shapes that fit each other and the rules. No inequality is checked yet."""
    if (version := int(read_array(evidence, "format", ()))) != FORMAT:
        raise Rejected(f"the chain evidence has format {version}, and this checker reads {FORMAT}.")
    dimension, steps = relations.dimension, relations.steps
    levels = _length(evidence, "caps", range(1, MAX_LEVELS + 1))
    near = (_length(evidence, "costs", range(3, 2 * MAX_COST_RADIUS + 2, 2)),) * dimension
    far = (_length(evidence, "potentials", range(3, 2 * MAX_POTENTIAL_RADIUS + 2, 2)),) * dimension
    return Tables(
        unit=int(read_array(evidence, "unit", (), least=1)),
        slopes=read_array(evidence, "slopes", (levels + 1,)),
        costs=read_array(evidence, "costs", (levels + 1, *near)),
        caps=read_array(evidence, "caps", (levels,)),
        potentials=read_array(evidence, "potentials", (levels, 2**dimension, steps, steps, *far)),
        drifts=read_array(evidence, "drifts", (levels, dimension, steps, *(2,) * dimension)),
    )
