"""Stabiliser blowup as a circuit.

Every blowup is laid on one fixed graph: the torus, plus four spokes and a middle check for each
plaquette. The syndrome decides which of its bits are present.
"""

from collections.abc import Sequence

from ...logic import Bit, Circuit
from ..minsum.schedule import TannerGraph
from .patterns import PASSES, Plaquette


def full_graph(graph: TannerGraph, scan: Sequence[Plaquette]) -> TannerGraph:
    """Spoke c of the n-th plaquette of the scan is bit `graph.num_bits + 4*n + c`."""
    rows = [list(row) for row in graph.rows]
    for n, plaquette in enumerate(scan):
        spokes = range(graph.num_bits + 4 * n, graph.num_bits + 4 * n + 4)
        for corner, spoke in enumerate(spokes, 1):
            rows[plaquette.checks[corner]].append(spoke)
        rows.append(list(spokes))
    return TannerGraph(rows, graph.num_bits + 4 * len(scan))


def present_bits(
    circuit: Circuit, scan: Sequence[Plaquette], syndrome: Sequence[Bit]
) -> tuple[list[Bit], Bit]:
    """Which bits of the full graph are present, and whether the order of the scan could matter.

    The order can matter only if two neighbouring plaquettes are both free to blow up in one pass.
    """
    blown = [circuit.false] * len(scan)
    contests = []
    for patterns in PASSES:
        free = list(blown)
        for plaquette in scan:
            s = {number: syndrome[check] for number, check in plaquette.checks.items()}
            found = circuit.any(
                circuit.all([*(s[c] for c in pattern.lit), *(~s[c] for c in pattern.dark)])
                & ~circuit.parity(s[c] for c in pattern.even)
                for pattern in patterns
            )
            free[plaquette.number] = found & ~circuit.any(blown[n] for n in plaquette.neighbours)
        taken = [circuit.false] * len(scan)
        for number, _, _, neighbours in scan:
            taken[number] = free[number] & ~circuit.any(taken[n] for n in neighbours)
            contests.append(free[number] & ~taken[number])
        blown = [old | new for old, new in zip(blown, taken, strict=True)]

    edges = [circuit.true] * (2 * len(scan))
    for plaquette in scan:
        for side in plaquette.sides:
            edges[side] &= ~blown[plaquette.number]
    spokes = [blown[plaquette.number] for plaquette in scan for _ in range(4)]
    return edges + spokes, circuit.any(contests)


def on_edges(scan: Sequence[Plaquette], flipped: Sequence[Bit]) -> list[Bit]:
    """Carry an estimate on the full graph back to the torus, as the reference does."""
    edges = list(flipped[: 2 * len(scan)])
    for n, plaquette in enumerate(scan):
        x1, x2, x3 = flipped[len(edges) + 4 * n : len(edges) + 4 * n + 3]
        _, right, bottom, left = plaquette.sides
        edges[left] ^= x1
        edges[right] ^= x2
        edges[bottom] ^= x2 ^ x3
    return edges
