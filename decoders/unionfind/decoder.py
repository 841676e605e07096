"""The built-in union-find decoder."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

from ...codes import Code, DetectorCode, Vector, vector
from ...logic import Bit, Circuit
from ..base import Decoder, Decoding, Reference, Stage
from ..forms.kernels import Kernel
from ..matching.building import hyperedge_notes
from ..matching.decoder import class_of, require_edges
from ..matching.graph import Edge
from . import model
from .clusters import GrownCluster, final_clusters
from .graph import GrowthGraph, prior_lengths, require_resolution
from .reference import GrowingClusters, PlainGraph


@dataclass(frozen=True)
class UnionFind(Decoder):
    """Union-find (Delfosse and Nickerson), with lengths from the priors (Huang, Newman and Brown).

    Args:
        resolution: An edge of probability p has length 2 max(1, round(r ln((1 - p) / p))) at
            resolution r. At 0 every length is 2, which is the unweighted decoder.

    Raises:
        InputError: The resolution is out of range.

    Example:
        >>> from qradius import radius
        >>> radius("toric:15", UnionFind()).claim
        'radius 7'
    """

    name = "unionfind"
    resolution: float = 2

    def __post_init__(self) -> None:
        require_resolution(self.resolution)
        if self.resolution == int(self.resolution):  # so that 2 and 2.0 are stored alike
            object.__setattr__(self, "resolution", int(self.resolution))

    def validate(self, code: Code) -> None:
        require_edges(self, code)

    def growth_graph(self, code: Code) -> GrowthGraph:
        """Its lengths are even, so no edge is ever overshot. docs/unionfind.md says why."""
        edges = replace(prior_lengths(code, self.resolution).edges, tested=True)
        return GrowthGraph(edges, simultaneous=True)

    def reference(self, code: Code) -> Reference:
        graph = self.growth_graph(code)
        plain = PlainGraph(graph, code.num_checks)
        fault_of = cache(partial(_fault_of, code, code.checks, graph))

        def stage(growth: GrowingClusters, step: int) -> Stage:
            faults = (fault_of(edge) for edge in growth.correction())
            correction = vector(((fault, 1) for fault in faults if fault is not None), 2)
            clusters = [sorted(cluster - {plain.boundary}) for cluster in growth.clusters()]
            name = f"step {step}, {len(growth.active())} of {len(clusters)} active"
            return Stage(name, correction, tuple(map(tuple, clusters)))

        def decode(syndrome: Vector) -> Decoding:
            growth = GrowingClusters(plain, syndrome)
            stages = tuple(stage(growth, step) for step in growth.run())
            if growth.active():
                detail = "no set of edges has this syndrome"
                return Decoding(fault="crash", detail=detail, stages=stages)
            edges = growth.correction()
            if isinstance(code, DetectorCode):  # whose edges need not be faults
                return Decoding(prediction=class_of(graph.edges, edges), stages=stages)
            return Decoding(correction=dict.fromkeys(edges, 1), stages=stages)

        return decode

    def correction_edges(self, code: Code, syndrome: Vector) -> list[Edge] | None:
        """The edges of its correction, weighted by length, or None if it finds none."""
        growth, graph = self._grown(code, syndrome), self.growth_graph(code)
        if growth.active():
            return None
        return [graph.edges.edge(edge, code.num_checks) for edge in growth.correction()]

    def grown_clusters(self, code: Code, error: Vector) -> list[GrownCluster]:
        """The clusters in which growth ends on this error, for a picture of it."""
        growth = self._grown(code, code.syndrome(error))
        return final_clusters(code, self.growth_graph(code), growth, error)

    def _grown(self, code: Code, syndrome: Vector) -> GrowingClusters:
        growth = GrowingClusters(PlainGraph(self.growth_graph(code), code.num_checks), syndrome)
        for _ in growth.run():
            pass
        return growth

    def kernel(self, code: Code) -> Kernel | None:
        from .kernel import MAX_OBSERVABLES, UnionFindKernel

        if code.num_logicals > MAX_OBSERVABLES:
            return None
        return UnionFindKernel(code, self.growth_graph(code))

    def model(self, code: Code, circuit: Circuit, syndrome: Sequence[Any]) -> list[Bit]:
        graph = self.growth_graph(code)
        edges = model.correction_edges(circuit, graph, syndrome)
        if isinstance(code, DetectorCode):
            return model.equivalent_faults(circuit, code, graph, edges)
        return edges

    def model_size(self, code: Code) -> float:
        """A round for each check does some arithmetic on each edge, and faults outnumber edges."""
        return 200.0 * code.num_checks * (code.num_faults + code.num_checks)

    def seconds_per_error(self, code: Code) -> float:
        """The second term is for reading the packed syndrome."""
        return 3e-7 + 5e-11 * code.num_checks

    def notes(self, code: Code) -> tuple[str, ...]:
        return hyperedge_notes(self.name, code)


def _fault_of(code: Code, by_check: Any, graph: GrowthGraph, edge: int) -> int | None:
    """A fault with the checks and the observables of an edge, to show a stage by."""
    if not isinstance(code, DetectorCode):
        return edge
    checks, _, observables = graph.edges.edge(edge, code.num_checks)
    effect = dict.fromkeys(checks, 1), dict.fromkeys(observables, 1)
    faults: list[int] = by_check[checks[0]].indices.tolist()
    return next((fault for fault in faults if code.effect(fault) == effect), None)
