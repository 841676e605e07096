"""A fast form of `unionfind`, which jumps from one merge to the next.

A node's radius is the time that it has spent in active clusters, so an edge is full once the radii
of its ends add up to its length. Edges therefore need no state, and only the nodes that a cluster
has reached are ever visited. Each node also knows the observables that the forest flips between it
and its cluster's root, which gives the class of the correction with no peeling.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from ...codes import Code
from ...codes.compressed import CompressedRows
from ...logic.jit import compiled, inlined
from ..forms.kernels import Answers, BatchKernel
from ..matching.graph import Integers, regions_of
from ..outcome import Outcome
from .graph import GrowthGraph

MAX_OBSERVABLES = 62
"""A logical class is held as the bits of one number."""

_UNMATCHABLE = -1
_NEVER = 2**62
_CACHE_BITS = 16
"""With 16 bytes an entry, the cache of answers then fits in a core's own."""

_NODE = np.dtype(
    [
        ("root", np.uint32),
        ("next", np.uint32),  # the nodes of a cluster form a ring
        ("size", np.uint32),  # at a root
        ("is_odd", np.uint8),  # at a root: whether the cluster is active
        ("is_growing", np.uint8),
        ("is_reached", np.uint8),
        ("radius", np.int64),
        ("due", np.int64),  # see `_next_event`
        ("flips", np.int64),
    ],
    align=True,
)


class _Graph(NamedTuple):
    """Edges are numbered in the order in which ties are broken. `lengths` goes by arc."""

    arcs: CompressedRows
    lengths: Integers
    ends: NDArray[np.uint32]
    flips: Integers


class _State(NamedTuple):
    """Between syndromes every node is a cluster of its own. The two lists are scratch space."""

    nodes: NDArray[Any]
    reached: NDArray[np.uint32]
    full: Integers


class UnionFindKernel(BatchKernel):
    """The class of the reference's correction, for each syndrome."""

    packed = True
    predicts = True

    def __init__(self, code: Code, graph: GrowthGraph):
        size, order = code.num_checks + 1, graph.order
        ends = graph.edges.ends[order]
        arcs = CompressedRows.from_edges(size, ends)
        flips = (graph.edges.flips @ (1 << np.arange(code.num_logicals)))[order]
        self._graph = _Graph(arcs, graph.lengths[order][arcs.values], ends.astype(np.uint32), flips)
        nodes = np.zeros(size, _NODE)
        nodes["root"] = nodes["next"] = np.arange(size)
        nodes["size"], nodes["due"] = 1, _NEVER
        self._state = _State(nodes, np.zeros(size, np.uint32), np.zeros(2 * len(ends), np.int64))
        self._deciding = np.packbits(_deciding_checks(code, ends, flips), bitorder="little")
        self._cache = np.zeros((2**_CACHE_BITS, 2), np.int64)
        self._answer_bytes = -(-code.num_logicals // 8)

    def decode(self, syndromes: NDArray[Any]) -> Answers:
        count, width = syndromes.shape
        padded = np.zeros((count, -(-width // 8) * 8), np.uint8)
        np.bitwise_and(syndromes, self._deciding, out=padded[:, :width])
        classes = _classes(self._graph, self._state, self._cache, padded.view("<u8"))
        faults = (classes == _UNMATCHABLE) * np.uint8(Outcome.CRASH)
        rows = np.maximum(classes, 0).astype("<i8").view(np.uint8).reshape(-1, 8)
        return Answers(rows[:, : self._answer_bytes], faults)


def _deciding_checks(code: Code, ends: Integers, flips: Integers) -> NDArray[np.bool_]:
    """The checks that can change an answer.

    Clusters never grow through the boundary, so each region is decoded by itself. A region that
    touches the boundary can match any syndrome, and if it flips no observable it adds nothing.
    That leaves out half the checks of a surface code's memory.
    """
    regions = regions_of(ends, code.num_checks)
    of_edges = regions[ends.min(axis=1)]
    is_open = np.isin(regions, of_edges[ends.max(axis=1) == code.num_checks])
    return np.asarray(np.isin(regions, of_edges[flips != 0]) | ~is_open)[:-1]


@compiled
def _classes(graph: _Graph, state: _State, cache: Integers, rows: NDArray[np.uint64]) -> Integers:
    """Each row's class. Many errors of a circuit light the same deciding checks, so the answers to
    the syndromes that fit in one number are kept in a direct-mapped cache."""
    classes = np.zeros(len(rows), np.int64)
    key_bits = int(np.log2(len(state.nodes))) + 1
    for row in range(len(rows)):
        count, key = 0, np.int64(0)
        for place in range(rows.shape[1]):
            word = rows[row, place]
            while word:
                check = 64 * place + np.int64(trailing_zeros(word))
                state.reached[count] = check
                count += 1
                key = key << key_bits | check + 1
                word &= word - np.uint64(1)
        if count * key_bits > 64:
            classes[row] = _decode(graph, state, count)
            continue
        # Fibonacci hashing. The key of the empty syndrome is 0, so a blank entry is its answer.
        slot = np.uint64(key) * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(64 - _CACHE_BITS)
        if cache[slot, 0] != key:
            cache[slot, 0], cache[slot, 1] = key, _decode(graph, state, count)
        classes[row] = cache[slot, 1]
    return classes


@inlined
def _decode(graph: _Graph, state: _State, lit: int) -> int:
    """The class for the first `lit` nodes of `state.reached`, or `_UNMATCHABLE`."""
    nodes, reached, full = state
    for place in range(lit):
        node = nodes[reached[place]]
        node["is_odd"] = node["is_reached"] = 1
    count, now = lit, 0
    while True:
        soonest = _next_event(graph, state, count, now)
        if soonest == _NEVER:
            break
        for place in range(count):
            node = nodes[reached[place]]
            node["radius"] += (soonest - now) * node["is_growing"]
        now = soonest
        for place in range(_full_edges(graph, state, count, now)):
            count = _merge(graph, state, count, full[place])

    # A cluster without the boundary has an even number of lit checks, so its root drops out.
    flipped = is_stuck = 0
    for place in range(lit):
        flipped ^= nodes[reached[place]]["flips"]
    for place in range(count):
        node = nodes[reached[place]]
        is_stuck |= node["is_growing"]
        node["root"] = node["next"] = reached[place]
        node["size"], node["due"] = 1, _NEVER
        node["is_odd"] = node["is_growing"] = node["is_reached"] = 0
        node["radius"] = node["flips"] = 0
    return _UNMATCHABLE if is_stuck else flipped


@inlined
def _next_event(graph: _Graph, state: _State, count: int, now: int) -> int:
    """The next time at which an edge between two clusters may be full.

    A node's edges are looked at only when it starts to grow and when it is due. An edge fills
    sooner than foreseen only if an end starts to grow, so the end that looked last is due in time.
    That end may have stopped since, which is why a node that is not growing can be due too.
    """
    nodes, reached, _ = state
    is_any_growing = 0
    for place in range(count):
        node = nodes[reached[place]]
        is_growing = nodes[node["root"]]["is_odd"]
        if is_growing > node["is_growing"]:
            node["due"] = now
        node["is_growing"] = is_growing
        is_any_growing |= is_growing
    soonest = _NEVER
    for place in range(count if is_any_growing else 0):
        tail = reached[place]
        node = nodes[tail]
        if node["due"] == now:
            due = _NEVER
            for arc in range(graph.arcs.starts[tail], graph.arcs.starts[tail + 1]):
                other = nodes[graph.arcs.indices[arc]]
                missing = graph.lengths[arc] - node["radius"] - other["radius"]
                if other["root"] != node["root"] and node["is_growing"] | other["is_growing"]:
                    due = min(due, now + (missing >> (node["is_growing"] & other["is_growing"])))
            node["due"] = due
        soonest = min(soonest, node["due"])
    return soonest


@inlined
def _full_edges(graph: _Graph, state: _State, count: int, now: int) -> int:
    """List the full edges between two clusters in `state.full`, in order, and say how many."""
    (nodes, reached, full), (starts, heads, edges), found = state, graph.arcs, 0
    for place in range(count):
        tail = reached[place]
        node = nodes[tail]
        if node["due"] != now:
            continue
        for arc in range(starts[tail], starts[tail + 1]):
            other = nodes[heads[arc]]
            is_full = node["radius"] + other["radius"] >= graph.lengths[arc]
            if is_full and other["root"] != node["root"]:
                full[found] = edges[arc]
                found += 1
    _shell_sort(full, found)
    return found


@inlined
def _shell_sort(numbers: Integers, count: int) -> None:
    """Sort the first numbers in place. The library's sort allocates, which costs more than the
    usual handful of numbers."""
    gap = count
    while gap > 1:
        gap = gap // 3 + 1
        for last in range(gap, count):
            number, place = numbers[last], last
            while place >= gap and numbers[place - gap] > number:
                numbers[place] = numbers[place - gap]
                place -= gap
            numbers[place] = number


@inlined
def _merge(graph: _Graph, state: _State, count: int, edge: int) -> int:
    """Merge the clusters at an edge if they are two, and return the new count of reached nodes."""
    nodes, reached, _ = state
    u, v = graph.ends[edge, 0], graph.ends[edge, 1]
    kept, absorbed, boundary = nodes[u]["root"], nodes[v]["root"], len(nodes) - 1
    if kept == absorbed:
        return count
    for end in (u, v):
        if not nodes[end]["is_reached"]:
            nodes[end]["is_reached"], reached[count] = 1, end
            count += 1
    if absorbed == boundary or (kept != boundary and nodes[kept]["size"] < nodes[absorbed]["size"]):
        kept, absorbed = absorbed, kept

    flips, member = nodes[u]["flips"] ^ graph.flips[edge] ^ nodes[v]["flips"], absorbed
    for _member in range(nodes[absorbed]["size"]):
        nodes[member]["root"] = kept
        nodes[member]["flips"] ^= flips
        member = nodes[member]["next"]
    root, other = nodes[kept], nodes[absorbed]
    root["next"], other["next"] = other["next"], root["next"]
    root["size"] += other["size"]
    if kept != boundary:
        root["is_odd"] ^= other["is_odd"]
    return count
