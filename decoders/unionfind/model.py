"""Union-find as a circuit, with one round for each merge.

A round finds the edge between two clusters that is full soonest, grows everything until then, and
merges along that edge. Edges that fill in the same step follow in rounds that take no time. A
forest has fewer edges than nodes, which bounds the rounds whatever the lengths are.
"""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from ...codes import Code
from ...codes.algebra import row_reduce
from ...logic import Bit, Circuit, Int
from .graph import GrowthGraph


class _Merge(NamedTuple):
    """One round: a bit for each edge, set for the one that is taken if any is, and a bit for each
    node, set for the cluster at that edge which does not hold the boundary."""

    taken: list[Bit]
    absorbed: list[Bit]


class _Clusters:
    """The state between rounds. A cluster's label is one of its nodes, or the boundary if it holds
    that. Edges are in the order in which ties are broken."""

    def __init__(self, circuit: Circuit, graph: GrowthGraph, syndrome: Sequence[Bit]):
        self._circuit, self._boundary = circuit, len(syndrome)
        self.ends: list[list[int]] = graph.edges.ends[graph.order].tolist()
        self._missing = [circuit.constant(length) for length in graph.lengths[graph.order].tolist()]
        self._never = 2 * int(graph.lengths.max(initial=0)) + 1
        self._labels = [circuit.constant(node) for node in range(self._boundary + 1)]
        self.active = [*syndrome, circuit.false]

    def merge_next(self) -> _Merge:
        """Run one round."""
        circuit = self._circuit
        waits = [self._half_steps_until_full(edge) for edge in range(len(self.ends))]
        least = reduce(Int.minimum, waits, circuit.constant(self._never))
        is_open, taken = least < self._never, []
        self._grow(is_open.select(least // 2, 0))
        for wait in waits:
            taken.append(is_open & wait.equals(least))
            is_open &= ~taken[-1]
        return _Merge(taken, self._merge(taken))

    def _half_steps_until_full(self, edge: int) -> Int:
        (u, v), missing = self.ends[edge], self._missing[edge]
        fills = self.active[u] | self.active[v] | missing.equals(0)
        joins_two = ~self._labels[u].equals(self._labels[v])
        wait = (self.active[u] & self.active[v]).select(missing, 2 * missing)
        return (fills & joins_two).select(wait, self._never)

    def _grow(self, steps: Int) -> None:
        grown = [is_active.select(steps, 0) for is_active in self.active]
        for edge, (u, v) in enumerate(self.ends):
            self._missing[edge] = (self._missing[edge] - grown[u] - grown[v]).maximum(0)

    def _merge(self, taken: list[Bit]) -> list[Bit]:
        """Give the greater label to both clusters, and return the nodes of the other one."""
        circuit, merges = self._circuit, self._circuit.any(taken)
        first = second = circuit.constant(0)
        for is_taken, (u, v) in zip(taken, self.ends, strict=True):
            first = is_taken.select(self._labels[u], first)
            second = is_taken.select(self._labels[v], second)
        lesser, greater = first.minimum(second), first.maximum(second)
        is_odd = circuit.any(
            is_taken & (self.active[u] ^ self.active[v])
            for is_taken, (u, v) in zip(taken, self.ends, strict=True)
        )
        is_active = is_odd & (greater < self._boundary)
        absorbed = [merges & label.equals(lesser) for label in self._labels[: self._boundary]]
        for node, is_absorbed in enumerate(absorbed):
            self._labels[node] = is_absorbed.select(greater, self._labels[node])
            is_merged = merges & self._labels[node].equals(greater)
            self.active[node] = is_merged.select(is_active, self.active[node])
        return absorbed


def correction_edges(circuit: Circuit, graph: GrowthGraph, syndrome: Sequence[Bit]) -> list[Bit]:
    """A bit for each edge. If no set of edges has the syndrome, these do not meet it either."""
    clusters = _Clusters(circuit, graph, syndrome)
    merges = [clusters.merge_next() for _ in syndrome]

    # Undo the merges, the last one first. Its edge is the only one that leaves the absorbed
    # cluster, so the correction needs it if that cluster still holds an odd number of lit checks.
    lit, chosen = [*syndrome, circuit.false], [circuit.false] * len(clusters.ends)
    for taken, absorbed in reversed(merges):
        is_odd = circuit.parity(map(Bit.__and__, absorbed, lit))
        for edge, (u, v) in enumerate(clusters.ends):
            is_needed = taken[edge] & is_odd
            chosen[edge] |= is_needed
            lit[u] ^= is_needed
            lit[v] ^= is_needed
    return [chosen[place] for place in np.argsort(graph.order).tolist()]


def equivalent_faults(
    circuit: Circuit, code: Code, graph: GrowthGraph, edges: Sequence[Bit]
) -> list[Bit]:
    """A bit for each fault, for a model whose edges need not be faults.

    The faults have the checks and the observables of the edges. If no faults do, then no error has
    that syndrome and that class. The answer is then empty, which fails as the reference's does.
    """
    from scipy.sparse import hstack, identity, vstack

    met = [circuit.false] * (code.num_checks + 1)
    for bit, ends in zip(edges, graph.edges.ends.tolist(), strict=True):
        for node in ends:
            met[node] ^= bit
    flipping = graph.edges.flips.T.tolil().rows
    wanted = met[:-1] + [circuit.parity(edges[edge] for edge in row) for row in flipping]

    # Row reduction of [A | I] gives the sums of entries of b that solve A x = b, and those that
    # must vanish if there is to be a solution.
    effects = vstack([code.checks, code.logicals])
    reduced, pivots = row_reduce(hstack([effects, identity(len(wanted), np.int64)]))
    sums = {
        pivot: circuit.parity(wanted[place] for place in np.flatnonzero(row[code.num_faults :]))
        for pivot, row in zip(pivots, reduced, strict=True)
    }
    is_solved = ~circuit.any(bit for pivot, bit in sums.items() if pivot >= code.num_faults)
    return [sums.get(fault, circuit.false) & is_solved for fault in range(code.num_faults)]
