"""The graph on which a decoder promises to return a lightest set of edges."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import chain
from math import ceil
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...codes import Code, InputError

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

Integers = NDArray[np.int64]

STEPS = 2**24 - 1
"""The heaviest edge weighs this much, as in PyMatching."""


class Edge(NamedTuple):
    """One edge of a matcher's correction.

    Attributes:
        checks: The checks that it meets. An edge to the boundary has one.
        weight: Its weight before scaling, which is log((1 - p) / p) where there are priors.
        observables: The observables that it flips.
    """

    checks: tuple[int, ...]
    weight: float
    observables: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class MatchingGraph:
    """A node for each check, and one more, numbered last, for the boundary.

    A decoder that offers this graph promises that it has weights of its own, none negative and each
    within `margin` of these. Its answer is the logical class of a set of edges that has the
    syndrome and is lightest by those weights. It may break ties in any way.

    The arrays are read-only copies, since decoders and engines share one graph.

    Attributes:
        ends: The two nodes of each edge. Edges may be parallel.
        weights: Each edge's weight, from 0 to `STEPS`.
        flips: A row for each edge, with a 1 for each observable that it flips.
        margin: How far the decoder's own weights may be from `weights`.
        tested: Whether qradius's own tests hold the decoder to this promise. If not, it is probed.
        step: What 1 in `weights` stands for, in the real weights that the graph was made from.
        max_radius: For a blossom algorithm whose integers can overflow, the greatest radius to
            which it can grow a region around a lit check, in the units of `weights`. The promise
            then covers only the errors that need no more, and none of the decoder's own weights
            is above `STEPS`.
    """

    ends: Integers
    weights: Integers
    flips: csr_matrix
    margin: int
    tested: bool = False
    step: float = 1.0
    max_radius: int | None = None

    def __post_init__(self) -> None:
        whole = self.weights.dtype == np.int64 and isinstance(self.margin, int)
        if not whole or self.margin not in range(2 * STEPS) or not _within_steps(self.weights):
            raise InputError(
                f"the weights and the margin of a matching graph must be whole numbers from 0 to "
                f"{STEPS}. Make it with MatchingGraph.of."
            )
        ends, weights = np.array(self.ends, np.int64).reshape(-1, 2), self.weights.copy()
        flips = modulo_two(self.flips)
        for array in (ends, weights, flips.data, flips.indices, flips.indptr):
            array.setflags(write=False)
        vars(self).update(ends=ends, weights=weights, flips=flips)

    def require_fit(self, code: Code) -> None:
        """Raise `InputError` unless this is a graph on the checks and observables of `code`."""
        count = len(self.ends)
        if self.weights.shape != (count,) or self.flips.shape != (count, code.num_logicals):
            raise InputError(
                f"the matching graph has {count} edges, but weights of shape {self.weights.shape} "
                f"and flips of shape {self.flips.shape}. Give a weight and a row for each edge."
            )
        if ((self.ends < 0) | (self.ends > code.num_checks)).any():
            raise InputError(
                f"the nodes of the matching graph must be from 0 to {code.num_checks}, which is "
                "the boundary."
            )

    @classmethod
    def of(
        cls, code: Code, ends: ArrayLike, weights: ArrayLike, flips: Any, tolerance: float = 0.0
    ) -> MatchingGraph:
        """A graph from real weights, which are scaled and rounded.

        Args:
            code: The code that the graph decodes.
            ends: A pair of checks for each edge. `code.num_checks` stands for the boundary.
            weights: A number for each edge.
            flips: A dense or sparse matrix, with a row per edge and a column per observable.
            tolerance: How far the decoder's weights may be off, as a share of the largest. One
                step of rounding is always allowed for.

        Returns:
            The graph, with its edges in the order given.

        Raises:
            InputError: The arrays do not fit, or a weight is negative or not finite.

        Example:
            >>> from qradius.codes import as_code
            >>> ends, flips = [(0, 2), (0, 1), (1, 2)], [[1], [0], [0]]
            >>> MatchingGraph.of(as_code("repetition:3"), ends, [1, 3, 1], flips).weights.tolist()
            [5592405, 16777215, 5592405]
        """
        real = np.array(weights, np.float64)
        if not np.isfinite(real).all():
            raise InputError("an edge has no finite weight, as when a probability is 1.")
        largest = float(np.abs(real).max(initial=0)) or 1.0
        scaled = real * (STEPS / largest)
        if (scaled < -1 / 4).any():  # anything nearer to 0 rounds to it
            raise InputError("an edge has a negative weight, as when a probability is above 1/2.")
        margin = 1 + ceil(tolerance * STEPS)
        whole = np.rint(scaled).astype(np.int64)
        graph = cls(np.asarray(ends), whole, flips, margin, step=largest / STEPS)
        graph.require_fit(code)
        return graph

    def edge(self, number: int, boundary: int) -> Edge:
        """One edge as a reader sees it. `boundary` is the code's number of checks."""
        checks = tuple(sorted(node for node in self.ends[number].tolist() if node != boundary))
        observables = tuple(sorted(self.flips[number].indices.tolist()))
        return Edge(checks, float(self.weights[number] * self.step), observables)


def _within_steps(weights: Integers) -> bool:
    return bool(((weights >= 0) & (weights <= STEPS)).all())


def regions_of(ends: Integers, boundary: int) -> Integers:
    """A label for each node's region: its connected component, once the boundary is removed."""
    from scipy.sparse import coo_matrix
    from scipy.sparse.csgraph import connected_components

    inner = ends[(ends != boundary).all(axis=1)]
    joined = coo_matrix((np.ones(len(inner)), tuple(inner.T)), (boundary + 1, boundary + 1))
    return np.asarray(connected_components(joined, directed=False)[1], np.int64)


def modulo_two(matrix: Any) -> csr_matrix:
    """A copy of a matrix with 1 for its odd entries, and no others stored."""
    from scipy.sparse import csr_matrix

    result = csr_matrix(matrix, dtype=np.int64, copy=True)
    result.sum_duplicates()
    result.data %= 2
    result.eliminate_zeros()
    return result


def matrix_of(rows: Sequence[Collection[int]], width: int) -> csr_matrix:
    """The matrix that has a 1 in each row at the listed columns."""
    from scipy.sparse import csr_matrix

    columns = np.fromiter(chain.from_iterable(rows), np.int64)
    starts = np.cumsum([0, *map(len, rows)])
    return csr_matrix((np.ones(len(columns), np.int64), columns, starts), (len(rows), width))
