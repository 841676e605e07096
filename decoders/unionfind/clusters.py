"""The clusters in which growth ends, and which of them span the code, for pictures."""

from collections import defaultdict
from typing import NamedTuple

from ...codes import Code, Vector
from ..matching.graph import Edge, regions_of
from .graph import GrowthGraph
from .reference import GrowingClusters


class GrownCluster(NamedTuple):
    """Checks that full edges join. Two that meet only in the boundary are listed apart.

    Attributes:
        checks: Its checks, lit or not.
        forest: The edges along which it merged. An edge's weight is its length.
        correction: Those of them that are in the correction.
        spans: Whether the failure lies here: together with the faults that touch it, and the
            clusters that those reach, its correction flips an observable.
    """

    checks: tuple[int, ...]
    forest: tuple[Edge, ...]
    correction: tuple[Edge, ...]
    spans: bool


def final_clusters(
    code: Code, graph: GrowthGraph, growth: GrowingClusters, error: Vector
) -> list[GrownCluster]:
    """The clusters of a growth that has ended, on the syndrome of this error."""
    forest = {edge: graph.edges.edge(edge, code.num_checks) for edge in sorted(growth.forest)}
    chosen = set(growth.correction())

    # The errors and corrections of different groups share no check, so each has its own residue.
    pieces = [
        (forest[edge].checks, forest[edge].observables if edge in chosen else ()) for edge in forest
    ]
    trees = _components([checks for checks, _ in pieces])
    pieces += [(tuple(checks), tuple(flipped)) for checks, flipped in map(code.effect, error)]
    groups = _components([checks for checks, _ in pieces])
    residues: dict[int, set[int]] = defaultdict(set)
    for checks, flipped in pieces:
        if checks:
            residues[groups[checks[0]]] ^= set(flipped)

    # A fault such as Y also joins clusters of a region that cannot flip what the residue does.
    ends, regions = graph.edges.ends, regions_of(graph.edges.ends, code.num_checks)
    clusters = []
    for first in sorted(set(trees.values())):
        edges = [edge for edge in forest if trees[forest[edge].checks[0]] == first]
        in_region = graph.edges.flips[regions[ends.min(axis=1)] == regions[first]]
        clusters.append(
            GrownCluster(
                tuple(sorted(check for check in trees if trees[check] == first)),
                tuple(forest[edge] for edge in edges),
                tuple(forest[edge] for edge in edges if edge in chosen),
                not residues[groups[first]].isdisjoint(in_region.indices.tolist()),
            )
        )
    return clusters


def _components(pieces: list[tuple[int, ...]]) -> dict[int, int]:
    """For each check of some piece, the least check that it is joined to through the pieces."""
    import networkx as nx

    joined = nx.Graph()
    for checks in pieces:
        nx.add_path(joined, checks)
    return {check: min(part) for part in nx.connected_components(joined) for check in part}
