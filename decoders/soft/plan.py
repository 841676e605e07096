"""One soft decoder on one code, as the data that both the reference and the kernel follow."""

from dataclasses import dataclass
from functools import cached_property
from math import log, log1p

import numpy as np
from numpy.typing import NDArray

from ...codes import Torus
from .cells import Cell, CellEdge, Check, Point, moved, schedule

Table = NDArray[np.float64]
"""The logarithms of a distribution over digits, indexed by the digits read as a number."""


@dataclass(frozen=True)
class SoftPlan:
    """`kinds` is 2 under depolarising noise, else 1. With `joint` a site keeps one table over all
    its edges, and without it one per edge."""

    lattice: Torus
    kinds: int
    shape: Point
    joint: bool
    rounds: int
    prior: float

    @property
    def modulus(self) -> int:
        return self.lattice.modulus

    @cached_property
    def levels(self) -> list[tuple[Point, Cell]]:
        return list(schedule(self.lattice.side, self.shape, self.kinds))

    @property
    def groups(self) -> tuple[tuple[int, ...], ...]:
        """The axes of the edges in each table of a site."""
        axes = tuple(range(self.lattice.dimension))
        return (axes,) if self.joint else tuple((axis,) for axis in axes)

    def noise(self) -> list[Table]:
        """The tables of a site of the code: each edge errs alone, with all values alike."""
        values = self.modulus**self.kinds
        tables = []
        for group in self.groups:
            digits = np.indices((self.modulus,) * (self.kinds * len(group)))
            errors = digits.reshape(self.kinds, len(group), -1).any(axis=0).sum(axis=0)
            wrong, right = log(self.prior) - log(values - 1), log1p(-self.prior)
            tables.append(errors * wrong + (len(group) - errors) * right)
        return tables

    def check(self, index: int) -> Check:
        """Where a check of the code is filed: a face goes under its bottom-right corner."""
        kind, site = divmod(index, self.lattice.num_checks)
        return Check(tuple((x + kind) % self.lattice.side for x in self.lattice.point(site)), kind)

    def fault(self, edge: CellEdge, kind: int) -> int:
        """The code's fault for one digit of an edge."""
        index = self.lattice.edge(edge.axis, moved(edge.site, edge.axis, -1))
        return index if self.kinds == 1 else 3 * index + 2 * kind
