"""Logical operators as cycles, on codes whose faults each trip at most two checks."""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ...codes import Code, InternalError, Vector, vector

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

BOUNDARY = -1
"""The node at the far end of a fault that trips one check, and at both ends if it trips none."""

_LEAST_NOISE, _MOST_NOISE = 1e-3, 3.0
"""The spread of the log of an edge's random length: from only breaking ties, to a factor of 20."""

_NOISE_UP, _NOISE_DOWN = 1.2, 1.1
"""The spread grows by the first when a cycle recurs, and shrinks by the second when one is new.
It settles where two in three cycles are new, which keeps them varied but short."""

Arc = tuple[int, int, int, Any]
"""The node it leads to, its fault, the value on that fault, and the logical class of that."""


class CheckGraph:
    """Checks as nodes and faults as edges. A fault that is no edge is left out.

    An edge takes a unit of Z_q from one node to another. An error with no syndrome is then a flow,
    and so a sum of cycles within its support. If it flips a logical, so does one of those cycles:
    the shortest such cycle is a lightest logical operator among the edges.

    Attributes:
        arcs: The ways out of each node.
        has_every_fault: Whether all faults are edges, so that the code is graphlike.
        zero: The trivial logical class. `add` adds two classes.
    """

    def __init__(
        self, checks: csr_matrix, logicals: csr_matrix, modulus: int, *, duplicates: bool = False
    ):
        """Of faults with the very same effect only the first is kept, unless `duplicates`."""
        self.modulus = q = modulus
        self.arcs: dict[int, list[Arc]] = defaultdict(list)
        self.zero: Any = 0 if q == 2 else (0,) * logicals.shape[0]
        self.add: Callable[[Any, Any], Any] = int.__xor__ if q == 2 else self._add_classes
        columns, classes = checks.tocsc(), logicals.tocsc()
        starts, rows, entries = (
            a.tolist() for a in (columns.indptr, columns.indices, columns.data)
        )
        flips = np.diff(classes.indptr).tolist()
        self.has_every_fault = bool(np.diff(columns.indptr).max(initial=0) <= 2)
        seen, roots = set(), set()
        for fault in np.flatnonzero(np.diff(columns.indptr) <= 2).tolist():
            part = slice(starts[fault], starts[fault + 1])
            head, tail = [*rows[part], BOUNDARY, BOUNDARY][:2]
            entry, *other = entries[part] or [1]
            if math.gcd(entry, q) != 1 or (other and (entry + other[0]) % q):
                self.has_every_fault = False
                continue
            value = pow(entry, -1, q)
            forward, backward = (
                self._class(classes, fault, sign * value) if flips[fault] else self.zero
                for sign in (1, -1)
            )
            if duplicates or (tail, head, forward) not in seen:
                seen.add((tail, head, forward))
                self.arcs[tail].append((head, fault, value, forward))
                self.arcs[head].append((tail, fault, q - value, backward))
                if flips[fault] and head not in roots:
                    roots.add(tail)
        self.roots = sorted(roots)
        """Nodes that touch every edge with a class, so that each logical cycle meets one."""

    def _class(self, classes: Any, fault: int, value: int) -> Any:
        """A logical class as a bit mask for q = 2, else as a tuple."""
        part = slice(classes.indptr[fault], classes.indptr[fault + 1])
        entries = dict(
            zip(classes.indices[part].tolist(), classes.data[part].tolist(), strict=True)
        )
        if self.modulus == 2:
            return sum(1 << row for row in entries)
        return tuple(entries.get(row, 0) * value % self.modulus for row in range(len(self.zero)))

    def _add_classes(self, left: tuple[int, ...], right: tuple[int, ...]) -> tuple[int, ...]:
        if right is self.zero:
            return left
        return tuple((a + b) % self.modulus for a, b in zip(left, right, strict=True))

    def cycle(
        self,
        root: int,
        length: Callable[[int], float] = lambda fault: 1,
        below: float = math.inf,
        avoid: frozenset[int] | set[int] = frozenset(),
    ) -> Vector | None:
        """The cycle in the shortest closed walk from `root` that flips a logical.

        That walk is two shortest paths and an edge on which their classes disagree, and none of
        its nodes is further from the root than half its length.
        """
        # Dijkstra's algorithm. A settled node has its distance, class, parent, fault and value.
        settled: dict[int, tuple[float, Any, int, int, int]] = {}
        tentative: dict[int, float] = {}
        queue = [(0.0, root, self.zero, root, -1, 0)]
        best = None
        while queue and 2 * queue[0][0] < below:
            distance, node, total, parent, fault, value = heapq.heappop(queue)
            if node in settled:
                continue
            settled[node] = distance, total, parent, fault, value
            for other, fault, value, flip in self.arcs[node]:
                if other in avoid:
                    continue
                reach, moved = distance + length(fault), self.add(total, flip)
                if other in settled:
                    if moved != settled[other][1] and reach + settled[other][0] < below:
                        below, best = reach + settled[other][0], (node, other, fault, value)
                elif reach < tentative.get(other, math.inf):
                    tentative[other] = reach
                    heapq.heappush(queue, (reach, other, moved, node, fault, value))
        if best is None:
            return None
        entries = [best[2:]]
        for node, sign in ((best[0], 1), (best[1], -1)):
            while node != root:
                _, _, node, fault, value = settled[node]
                entries.append((fault, sign * value))
        return vector(entries, self.modulus)

    def shortest(self) -> Vector | None:
        """A shortest cycle that flips a logical, or None if there is none."""
        best, done = None, set[int]()
        for root in self.roots:
            best = self.cycle(root, below=len(best) if best else math.inf, avoid=done) or best
            done.add(root)  # no cycle through it is shorter than the best
        return best

    def random_cycles(self, num_faults: int, rng: np.random.Generator) -> Iterator[Vector]:
        """Endless shortest cycles under random edge lengths, if there is any cycle at all.

        The lengths start almost equal, which only breaks ties, and spread as cycles recur.
        """
        roots, noise, seen = list(self.roots), _LEAST_NOISE, set()
        while roots:
            root = roots[rng.integers(len(roots))]
            cycle = self.cycle(root, np.exp(noise * rng.standard_normal(num_faults)).item)
            if cycle is None:
                roots.remove(root)
                continue
            key = hash(tuple(cycle))
            if key in seen:
                noise = min(_MOST_NOISE, noise * _NOISE_UP)
            else:
                noise = max(_LEAST_NOISE, noise / _NOISE_DOWN)
            seen.add(key)
            yield cycle


def _components(checks: csr_matrix) -> list[NDArray[np.intp]]:
    """Groups of checks joined by edges, such as the X and the Z detectors of a surface code.

    An edge between two checks that can each be tripped alone may be a Y error, and joins nothing.
    """
    from scipy.sparse.csgraph import connected_components

    columns = checks.tocsc().astype(np.int64)
    sizes = np.diff(columns.indptr)
    alone = (columns[:, sizes == 1].getnnz(axis=1) > 0).astype(np.int64)
    edges = columns[:, (sizes == 2) & (columns.T @ alone < 2)]
    _, labels = connected_components(edges @ edges.T, directed=False)
    return np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])


def relaxed_distance(code: Code) -> int:
    """A lower bound on the distance of a binary code, from graphs.

    Ignoring checks can only lower the distance. For each logical this keeps as many checks as
    leave every fault an edge, beginning with the components that share the most faults with it.
    On a surface code circuit they are the detectors of its own basis, and the bound is tight.
    """
    checks = code.checks
    components = [
        (rows, *np.unique(checks[rows].indices, return_counts=True)) for rows in _components(checks)
    ]
    bounds = []
    for logical in code.logicals:
        flips = logical.toarray().ravel()
        degree, kept = np.zeros(code.num_faults, np.int64), [np.zeros(0, np.intp)]
        for rows, faults, counts in sorted(components, key=lambda c: -int(flips[c[1]].sum())):
            if (degree[faults] + counts <= 2).all():
                degree[faults] += counts
                kept.append(rows)
        graph = CheckGraph(checks[np.concatenate(kept)], logical, 2)
        if not graph.has_every_fault:
            raise InternalError("a fault is no edge of the graph that is to bound the distance.")
        if cycle := graph.shortest():
            bounds.append(len(cycle))
    return min(bounds, default=code.num_faults + 1)
