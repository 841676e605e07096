"""The built-in matcher."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from weakref import WeakKeyDictionary

import numpy as np

from ...codes import Code, DetectorCode, InputError, Vector
from ..base import Decoder, Decoding, Reference, is_graphlike, require_binary
from ..forms.kernels import Kernel
from .building import hyperedge_notes, prior_graph
from .graph import Edge, MatchingGraph
from .reference import PlainMatcher

_graphs: WeakKeyDictionary[Code, MatchingGraph] = WeakKeyDictionary()
"""Neither a code nor a graph can be changed, so an entry never goes stale."""


def require_edges(decoder: Decoder, code: Code) -> None:
    """Refuse a code that has no matching graph. Whether a circuit decomposes shows only later."""
    require_binary(decoder, code)
    if not isinstance(code, DetectorCode) and not is_graphlike(code):
        raise InputError(
            f"{decoder.name} needs every fault to trip at most two checks, and {code.name} has "
            "faults that trip more. Use ldpc.bposd or minsum."
        )


@dataclass(frozen=True)
class Matching(Decoder):
    """Minimum-weight perfect matching, weighted by the code's priors. It needs no extra.

    Example:
        >>> from qradius import radius
        >>> radius("toric:15", Matching()).claim
        'radius 7'
    """

    name = "matching"

    def validate(self, code: Code) -> None:
        require_edges(self, code)
        if code.priors is not None and code.priors.max() > 1 / 2:
            raise InputError(
                f"matching takes probabilities up to 1/2, but {code.name} has a fault with "
                f"{code.priors.max():g}. Use pymatching, which takes negative weights."
            )

    def matching_graph(self, code: Code) -> MatchingGraph:
        """These whole numbers, none below 1, are the decoder's own weights."""
        if code not in _graphs:
            graph = prior_graph(code)
            weights = np.maximum(graph.weights, 1)
            _graphs[code] = replace(graph, weights=weights, margin=0, tested=True)
        return _graphs[code]

    def reference(self, code: Code) -> Reference:
        graph = self.matching_graph(code)
        matcher = PlainMatcher(graph.ends.tolist(), graph.weights.tolist(), code.num_checks)

        def decode(syndrome: Vector) -> Decoding:
            edges = matcher.match(syndrome)
            if edges is None:
                return Decoding(fault="crash", detail="no set of edges has this syndrome")
            if isinstance(code, DetectorCode):  # whose edges need not be faults
                return Decoding(prediction=class_of(graph, edges))
            return Decoding(correction=dict.fromkeys(edges, 1))

        return decode

    def correction_edges(self, code: Code, syndrome: Vector) -> list[Edge] | None:
        """The edges of its matching, or None if no set of edges has this syndrome."""
        graph = self.matching_graph(code)
        matcher = PlainMatcher(graph.ends.tolist(), graph.weights.tolist(), code.num_checks)
        edges = matcher.match(syndrome)
        return None if edges is None else [graph.edge(edge, code.num_checks) for edge in edges]

    def kernel(self, code: Code) -> Kernel | None:
        from .kernel import MAX_OBSERVABLES, MatchingKernel

        if code.num_logicals > MAX_OBSERVABLES:
            return None
        reference: Callable[[], Reference] = cache(lambda: self.reference(code))

        def slow(syndrome: Vector) -> Vector | None:
            decoding = reference()(syndrome)
            if decoding.correction is None:
                return decoding.prediction
            return code.logical_class(decoding.correction)

        return MatchingKernel(code, self.matching_graph(code), slow)

    def seconds_per_error(self, code: Code) -> float:
        """The second term is the distances from each lit check, which a large graph cannot keep."""
        return 5e-6 + 1e-11 * code.num_checks**2

    def notes(self, code: Code) -> tuple[str, ...]:
        return hyperedge_notes(self.name, code)


def class_of(graph: MatchingGraph, edges: list[int]) -> Vector:
    """The observables that these edges flip together."""
    flipped = np.bincount(graph.flips[edges].indices) % 2
    return dict.fromkeys(np.flatnonzero(flipped).tolist(), 1)
