"""The graph on which a decoder promises to grow clusters as union-find does."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from ...codes import Code, InputError
from ..matching.building import prior_edges
from ..matching.graph import STEPS, Integers, MatchingGraph

MAX_RESOLUTION = 1000
"""No log-odds is above 700, so this keeps every length below `STEPS`."""

_edges: WeakKeyDictionary[Code, tuple[Integers, Any, Any]] = WeakKeyDictionary()
"""Reading a large circuit's edges takes seconds, and every resolution has the same."""


@dataclass(frozen=True, eq=False)
class GrowthGraph:
    """A matching graph whose edges have lengths, and what a decoder promises to do on it.

    Every node starts as its own cluster. A cluster is active if it holds an odd number of lit
    checks and not the boundary. In a step some active clusters grow, each by one amount along all
    the edges that leave it, and by no more than that from either end of an edge inside it. An edge
    that has reached its length is full, and merges the clusters at its ends before the next step.
    When no cluster is active, the answer is the class of a set of full edges that has the syndrome.
    The decoder chooses which clusters grow, how ties fall and which full edges it takes.

    Attributes:
        edges: The ends and the observables of the edges. Its weights are the lengths.
        simultaneous: Whether every step grows all the active clusters by the same amount. This
            allows a sharper bound.
        overshoot: How far a step may grow an edge between two clusters past its length. With even
            lengths and steps of 1 it is 0 if one cluster grows at a time, or all do. It is 1 if
            several grow while others wait.
    """

    edges: MatchingGraph
    simultaneous: bool = False
    overshoot: int = 0

    def __post_init__(self) -> None:
        require_promise(self.simultaneous, self.overshoot)
        if self.edges.margin or not self.lengths.all():
            raise InputError("the lengths must be exact and above 0. Use GrowthGraph.of.")

    @classmethod
    def of(
        cls,
        code: Code,
        ends: ArrayLike,
        lengths: ArrayLike,
        flips: Any,
        *,
        simultaneous: bool = False,
        overshoot: int = 0,
    ) -> GrowthGraph:
        """A graph from arrays.

        Args:
            code: The code that the graph decodes.
            ends: A pair of checks for each edge. `code.num_checks` stands for the boundary.
            lengths: A whole number for each edge, in the units in which clusters grow.
            flips: A dense or sparse matrix, with a row per edge and a column per observable.
            simultaneous: As above.
            overshoot: As above. If some length is odd it is raised to 1, since two ends that each
                grow by 1 pass such a length. A decoder that stops half way has doubled lengths.

        Returns:
            The graph, with its edges in the order given.

        Raises:
            InputError: The arrays do not fit, or a length is no whole number above 0.

        Example:
            >>> from qradius.codes import as_code
            >>> ends, flips = [(0, 2), (0, 1), (1, 2)], [[1], [0], [0]]
            >>> GrowthGraph.of(as_code("repetition:3"), ends, [2, 3, 2], flips).overshoot
            1
        """
        given = np.array(lengths, np.float64)
        is_valid = (given >= 1) & (given <= STEPS) & (given == np.floor(given))
        if not is_valid.all():
            raise InputError(
                f"lengths must be whole numbers from 1 to {STEPS}, but one is "
                f"{given[~is_valid][0]:g}. Give those that the decoder uses, after its rounding."
            )
        whole = given.astype(np.int64)
        edges = MatchingGraph.of(code, ends, given, flips)
        if overshoot == 0 and (whole % 2).any():
            overshoot = 1
        return cls(replace(edges, weights=whole, margin=0, step=1.0), simultaneous, overshoot)

    @property
    def lengths(self) -> Integers:
        """The length of each edge."""
        return self.edges.weights

    @property
    def order(self) -> Integers:
        """The edges sorted by their ends (u, v) with u < v, and then by their numbers."""
        ends = self.edges.ends
        return np.lexsort((ends.max(axis=1), ends.min(axis=1)))


def require_promise(simultaneous: bool, overshoot: int) -> None:
    """Refuse values that would make the promise say something else than was meant."""
    if not isinstance(simultaneous, bool):
        raise InputError(f"simultaneous must be True or False, but it is {simultaneous!r}.")
    if not isinstance(overshoot, int) or overshoot not in range(STEPS):
        raise InputError(
            f"overshoot must be a whole number from 0 to {STEPS - 1}, but it is {overshoot!r}."
        )


def require_resolution(resolution: float) -> None:
    """Refuse a resolution that gives no lengths."""
    if not isinstance(resolution, int | float) or not 0 <= resolution <= MAX_RESOLUTION:
        raise InputError(
            f"resolution must be from 0 to {MAX_RESOLUTION}, but it is {resolution!r}."
        )


def prior_lengths(code: Code, resolution: float) -> GrowthGraph:
    """The graph of `matching`, in which probability p has length 2 max(1, round(r ln((1-p)/p))).

    Without priors every length is 2.

    Example:
        >>> from qradius.codes import as_code
        >>> prior_lengths(as_code("repetition:3,p=0.01"), resolution=2).lengths.tolist()
        [18, 18, 18]
    """
    if code not in _edges:
        _edges[code] = prior_edges(code)
    ends, log_odds, flips = _edges[code]
    halves = np.ones(len(ends))
    if log_odds is not None:
        halves = np.maximum(halves, np.floor(resolution * log_odds + 1 / 2))
    return GrowthGraph.of(code, ends, 2 * halves, flips)
