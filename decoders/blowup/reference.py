"""Stabiliser blowup, then min-sum on the changed graph."""

from collections.abc import Collection, Sequence

from ...codes import Vector
from ..base import Decoding, Stage
from ..minsum.reference import decoding, estimates
from ..minsum.schedule import MinSumOptions, TannerGraph
from .patterns import PASSES, Plaquette


def blown_up(scan: Sequence[Plaquette], lit: Collection[int]) -> list[Plaquette]:
    """The plaquettes that the passes blow up, in the order of the scan."""
    blown: dict[int, Plaquette] = {}
    for patterns in PASSES:
        for plaquette in scan:
            s = {number: check in lit for number, check in plaquette.checks.items()}
            found = any(
                all(s[c] for c in pattern.lit)
                and not any(s[c] for c in pattern.dark)
                and sum(s[c] for c in pattern.even) % 2 == 0
                for pattern in patterns
            )
            if found and not any(neighbour in blown for neighbour in plaquette.neighbours):
                blown[plaquette.number] = plaquette
    return [plaquette for plaquette in scan if plaquette.number in blown]


def decode(
    graph: TannerGraph, scan: Sequence[Plaquette], options: MinSumOptions, syndrome: Vector
) -> Decoding:
    """Blow up, run min-sum on the changed graph, and carry each estimate back to the torus."""
    # A blown-up plaquette trades its sides for four spokes, from its corners to a new check.
    blown = blown_up(scan, syndrome)
    removed = {side for plaquette in blown for side in plaquette.sides}
    rows = [[bit for bit in row if bit not in removed] for row in graph.rows]
    spokes = [range(graph.num_bits + 4 * n, graph.num_bits + 4 * n + 4) for n in range(len(blown))]
    for plaquette, own in zip(blown, spokes, strict=True):
        for corner, spoke in enumerate(own, 1):
            rows[plaquette.checks[corner]].append(spoke)
        rows.append(list(own))
    changed = TannerGraph(rows, graph.num_bits + 4 * len(blown))

    corners = tuple(tuple(plaquette.checks[c] for c in (1, 2, 3, 4)) for plaquette in blown)
    stages = []
    for name, flipped, values in estimates(changed, options, syndrome):
        edges = {bit for bit in flipped if bit < graph.num_bits}
        for plaquette, (x1, x2, x3, _) in zip(blown, spokes, strict=True):
            # A spoke is the sum of the two sides at its corner. The top side is taken as 0,
            # which fixes the others; the other choice differs by the plaquette's stabilizer.
            # The fourth spoke is not read: where the middle check is met, the others fix it.
            _, right, bottom, left = plaquette.sides
            for side, terms in ((left, {x1}), (right, {x2}), (bottom, {x2, x3})):
                if len(flipped & terms) % 2:
                    edges.add(side)
        soft = {bit: values[bit] for bit in range(graph.num_bits) if bit not in removed}
        stages.append(Stage(name, dict.fromkeys(sorted(edges), 1), corners, soft))
    return decoding(graph, syndrome, stages)
