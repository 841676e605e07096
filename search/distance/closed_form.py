"""Lightest logical operators that need no search: single faults, and a large torus's lines."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from ...codes import Code, Torus, Vector
from .method import DistanceMethod

MAX_SEARCHED_TORUS = 10_000
"""A larger torus would take seconds to search, so its known answer is written down instead."""


def is_large_torus(code: Code) -> bool:
    """Whether the code is a torus whose matrices are better left unbuilt.

    A subclass may have checks or logicals of its own, so it does not count.
    """
    return type(code) is Torus and code.num_faults > MAX_SEARCHED_TORUS


def line(torus: Torus, axis: int, start: Sequence[int]) -> Vector:
    """The straight loop along an axis through a point."""
    points = ([*start[:axis], step, *start[axis + 1 :]] for step in range(torus.side))
    return {torus.edge(axis, point): 1 for point in points}


class ByLines(DistanceMethod):
    """A logical operator crosses each of d disjoint cuts, so the lightest are straight loops."""

    name = "lines"

    def __init__(self, torus: Torus):
        self._torus = torus

    def operators(self, distance: int) -> Iterator[Vector]:
        torus = self._torus
        for axis in range(torus.num_logicals):
            for rest in product(range(torus.side), repeat=torus.dimension - 1):
                yield line(torus, axis, [*rest[:axis], 0, *rest[axis:]])

    def counts(self, distance: int) -> Iterator[int]:
        yield self._torus.num_logicals * self._torus.side ** (self._torus.dimension - 1)


class BySingleFaults(DistanceMethod):
    """The faults of a binary code that flip a logical and trip no check. There may be none."""

    name = "single faults"

    def __init__(self, code: Code):
        unseen = np.zeros(code.num_faults, np.bool_)
        unseen[code.logicals.indices] = True
        unseen[code.checks.indices] = False
        self.faults = np.flatnonzero(unseen)

    def operators(self, distance: int) -> Iterator[Vector]:
        return ({int(fault): 1} for fault in self.faults)

    def counts(self, distance: int) -> Iterator[int]:
        yield len(self.faults)
