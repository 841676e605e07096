"""A fast form of `matching` for light errors, which tries every way to pair up the lit checks.

It answers only where all the lightest pairings have one logical class, which must then be the
reference's. Ties between classes and heavy syndromes go to the reference itself.
"""

from collections.abc import Callable
from heapq import heappop, heappush
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...codes import Code, Vector
from ...codes.compressed import CompressedRows
from ...logic.jit import compiled
from ..forms.kernels import Answers, BatchKernel
from ..outcome import Outcome
from .graph import Integers, MatchingGraph

MAX_OBSERVABLES = 62
"""A logical class is held as the bits of one number."""

UNDECIDED = -1
"""In place of a class: the lightest matchings differ in class, or were not found."""

_MAX_LIT = 24
"""With more lit checks, going through their subsets is slower than the reference."""
_CACHED_DISTANCES = 2**22
"""Distances from recent lit checks are kept for the next syndrome, in up to 64 MB."""
_FAR = 2**56
"""The distance between nodes that no path joins."""


class Pairings:
    """The class of the lightest matchings on a graph, whose weights must all be above 0."""

    def __init__(self, code: Code, graph: MatchingGraph):
        size = code.num_checks + 1
        self._arcs, self._weights = CompressedRows.from_edges(size, graph.ends), graph.weights
        self._flips = graph.flips @ (1 << np.arange(code.num_logicals))
        slots = max(1, min(size, _CACHED_DISTANCES // size))
        self._sources = np.full(slots, -1)
        self._reached = np.zeros((slots, 2, size), np.int64)

    def classes(self, lit: NDArray[np.uint8]) -> Integers:
        """For each row of checks, the observables that are flipped as bits, or `UNDECIDED`."""
        return _classes(self._arcs, self._weights, self._flips, self._sources, self._reached, lit)


class MatchingKernel(BatchKernel):
    """`slow` gives the reference's class for a syndrome, or None if it has no matching."""

    packed = True
    predicts = True

    def __init__(self, code: Code, graph: MatchingGraph, slow: Callable[[Vector], Vector | None]):
        self._code, self._slow, self._pairings = code, slow, Pairings(code, graph)

    def decode(self, syndromes: NDArray[Any]) -> Answers:
        lit = np.unpackbits(syndromes, 1, self._code.num_checks, bitorder="little")
        classes = self._pairings.classes(lit)
        faults = np.zeros(len(lit), np.uint8)
        for row in np.flatnonzero(classes == UNDECIDED):
            flipped = self._slow(dict.fromkeys(np.flatnonzero(lit[row]).tolist(), 1))
            classes[row] = sum(1 << observable for observable in flipped or ())
            if flipped is None:
                faults[row] = Outcome.CRASH
        packed = classes.astype("<i8").view(np.uint8).reshape(-1, 8)
        return Answers(packed[:, : -(-self._code.num_logicals // 8)], faults)


@compiled
def _class_sum(first: int, second: int) -> int:
    return UNDECIDED if first == UNDECIDED or second == UNDECIDED else first ^ second


@compiled
def _reach(
    arcs: CompressedRows, weights: Integers, classes: Integers, source: int, out: Integers
) -> None:
    """Fill in each node's distance from the source, and the class of its shortest paths."""
    distance, flipped = out[0], out[1]
    distance[:] = _FAR
    distance[source] = flipped[source] = 0
    heap: list[tuple[Any, Any]] = [(0, source)]
    while heap:
        here, node = heappop(heap)
        if here > distance[node]:
            continue
        for arc in range(arcs.starts[node], arcs.starts[node + 1]):
            head, edge = np.int64(arcs.indices[arc]), arcs.values[arc]
            there, kind = here + weights[edge], _class_sum(flipped[node], classes[edge])
            if there < distance[head]:
                distance[head], flipped[head] = there, kind
                heappush(heap, (there, head))
            elif there == distance[head] and kind != flipped[head]:
                flipped[head] = UNDECIDED


@compiled
def _best_pairing(distance: Integers, flipped: Integers) -> int:
    """The class of the lightest pairings, by dynamic programming over subsets.

    A state is the set of nodes that have a partner, with its least weight and that weight's class.
    """
    count = len(distance)
    states = {0: (0, 0)}
    for _ in range(count // 2):
        before = list(states.items())
        states.clear()
        for paired, (weight, kind) in before:
            first = 0
            while paired >> first & 1:
                first += 1
            for second in range(first + 1, count):
                if paired >> second & 1 or distance[first, second] == _FAR:
                    continue
                after = paired | 1 << first | 1 << second
                found = weight + distance[first, second], _class_sum(kind, flipped[first, second])
                if after not in states or found[0] < states[after][0]:
                    states[after] = found
                elif found[0] == states[after][0] and found[1] != states[after][1]:
                    states[after] = found[0], UNDECIDED
    return states[(1 << count) - 1][1] if len(states) else UNDECIDED


@compiled
def _classes(
    arcs: CompressedRows, weights: Integers, classes: Integers, sources: Integers,
    reached: Integers, lit: NDArray[np.uint8],
) -> Integers:  # fmt: skip
    """Each row's class. `reached` keeps what `_reach` found for the nodes in `sources`."""
    answers = np.full(len(lit), UNDECIDED)
    for row in range(len(lit)):
        nodes = np.flatnonzero(lit[row])
        if len(nodes) > _MAX_LIT:
            continue
        if len(nodes) % 2:
            nodes = np.append(nodes, lit.shape[1])
        between = np.zeros((2, len(nodes), len(nodes)), np.int64)
        for first in range(len(nodes) - 1):
            slot = nodes[first] % len(sources)
            if sources[slot] != nodes[first]:
                _reach(arcs, weights, classes, nodes[first], reached[slot])
                sources[slot] = nodes[first]
            for second in range(first + 1, len(nodes)):
                between[0, first, second] = reached[slot, 0, nodes[second]]
                between[1, first, second] = reached[slot, 1, nodes[second]]
        answers[row] = _best_pairing(between[0], between[1])
    return answers
