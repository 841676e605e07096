"""Why a decoder fails on a circuit, before any geometry: the logical cycle and its two sides.

An error and its correction light the same detectors, so their sum is closed. If the decoder fails,
some cycle in that sum flips an observable. A path between two boundaries counts as a cycle. The
decoder took one side of it for the other, usually because that side weighs less.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import combinations
from operator import xor
from typing import Any

import numpy as np

from ...codes import Code, InputError, Vector
from ...codes.weights import log_likelihood_ratios
from ...decoders import Decoder, Decoding
from ...decoders.matching import Edge, MatchingGraph
from ...decoders.matching.building import prior_graph
from ...decoders.own_model import WithOwnModel

BOUNDARY = -1
"""The node at the loose end of an edge that has one detector."""

_MAX_DECOMPOSED = 8
"""A fault on more detectors stays whole. Eight pair up in 764 ways, which are all tried."""


@dataclass(frozen=True)
class Term:
    """An edge or a hyperedge of the error or of the correction. Equal effects make equal terms.

    Attributes:
        detectors: Those that it flips, in rising order.
        observables: Likewise.
        weight: What it weighs for the decoder, or None if the decoder's graph lacks it.
        fault: The fault that it is, or is a part of. An edge that a decoder chose has none.
        in_error: Whether it is of the error.
    """

    detectors: tuple[int, ...]
    observables: tuple[int, ...]
    weight: float | None = field(default=None, compare=False)
    fault: int | None = field(default=None, compare=False)
    in_error: bool = field(default=False, compare=False)

    @property
    def ends(self) -> tuple[int, ...]:
        """The two nodes of an edge."""
        return (*self.detectors, BOUNDARY, BOUNDARY)[:2]


@dataclass(frozen=True)
class Explanation:
    """All that the picture of a decoding on a circuit shows.

    Attributes:
        terms: The error and, if it is known, the correction.
        has_correction: Whether it is.
        cycle: The terms of one logical cycle, or none. A simple cycle's are in order along it.
        nodes: The detectors of the cycle, or else of all the terms, in an order for drawing them.
            Those of a simple cycle start and end with the same node.
        graph: The decoder's graph, or else the model's own if it decomposes into edges.
        unit: What the weights measure.
        clusters: The edges of each union-find cluster that takes part in the failure.
    """

    terms: Sequence[Term]
    has_correction: bool
    cycle: Sequence[Term]
    nodes: Sequence[int]
    graph: MatchingGraph | None
    unit: str
    clusters: Sequence[Sequence[Term]]

    @property
    def is_simple(self) -> bool:
        """Whether term i of the cycle is an edge from node i to node i + 1."""
        return len(self.nodes) > 1 and self.nodes[0] == self.nodes[-1]

    def side(self, *, in_error: bool) -> list[Term]:
        """The error's terms in the cycle, or the correction's."""
        return [term for term in self.cycle if term.in_error == in_error]


def total_weight(terms: Sequence[Term]) -> float | None:
    """The sum of the weights, or None if a term has none."""
    weights = [term.weight for term in terms if term.weight is not None]
    return sum(weights) if len(weights) == len(terms) else None


def explain(code: Code, error: Vector, decoding: Decoding, decoder: Decoder | None) -> Explanation:
    """The terms of both sides and their logical cycle, as far as the decoder tells them."""
    inner, believed = _unwrapped(code, decoder)
    graph, unit = _graph(believed, inner)
    terms = _fault_terms(code, error, code, in_error=True)
    chosen = _chosen_edges(believed, code.syndrome(error), decoding, inner)
    clusters: list[list[Term]] = []
    if chosen is not None and graph is not None:
        terms = [edge for term in terms for edge in _as_edges(term, graph, code.num_checks)]
        terms += chosen
        clusters = [_edge_terms(each.forest) for each in spanning_clusters(code, error, decoder)]
    elif decoding.correction is not None:
        terms = _fault_terms(code, error, believed, in_error=True)
        terms += _fault_terms(code, decoding.correction, believed, in_error=False)
    else:
        return Explanation(terms, False, (), _in_sequence(terms), graph, unit, ())
    residue = _uncancelled(terms)
    if _flipped(term.detectors for term in residue) or not flipped_by(residue):
        return Explanation(terms, True, (), _in_sequence(terms), graph, unit, ())
    if all(len(term.detectors) <= 2 for term in residue):
        cycle, nodes = _simple_logical_cycle(residue)
    else:
        cycle = _logical_component(residue)
        nodes = _in_sequence(cycle)
    return Explanation(terms, True, cycle, nodes, graph, unit, clusters)


def spanning_clusters(code: Code, error: Vector, decoder: Decoder | None) -> list[Any]:
    """The union-find clusters in which the failure lies. Other decoders have none."""
    inner, believed = _unwrapped(code, decoder)
    grown_clusters = getattr(inner, "grown_clusters", None)
    # The decoder reads the error by the numbers of its own model's faults.
    if grown_clusters is None or any(
        fault >= believed.num_faults or believed.effect(fault) != code.effect(fault)
        for fault in error
    ):
        return []
    return [cluster for cluster in grown_clusters(believed, error) if cluster.spans]


def _unwrapped(code: Code, decoder: Decoder | None) -> tuple[Decoder | None, Code]:
    """The decoder itself, and the model that it was built for."""
    if isinstance(decoder, WithOwnModel):
        return decoder.inner, decoder.believed
    return decoder, code


def _graph(code: Code, decoder: Decoder | None) -> tuple[MatchingGraph | None, str]:
    likelihood = "ln((1 \N{MINUS SIGN} p)/p)"
    with suppress(InputError):  # as with correlations, which reweight the graph for each shot
        if decoder is not None and decoder.offers("growth_graph"):
            return decoder.growth_graph(code).edges, "the length along which clusters grow"
        if decoder is not None and decoder.offers("matching_graph"):
            return decoder.matching_graph(code), likelihood
    with suppress(InputError):
        return prior_graph(code), likelihood
    return None, likelihood


def _fault_terms(
    code: Code, faults: Iterable[int], believed: Code, *, in_error: bool
) -> list[Term]:
    """Whole faults, weighted by the priors of `believed`, which numbers them as `code` does."""
    priors = believed.priors
    assert priors is not None
    terms = []
    for fault in faults:
        detectors, observables = code.effect(fault)
        weight = float(log_likelihood_ratios(priors[fault]))
        terms.append(Term(tuple(detectors), tuple(observables), weight, fault, in_error))
    return terms


def _edge_terms(edges: Iterable[Edge]) -> list[Term]:
    return [Term(edge.checks, edge.observables, edge.weight) for edge in edges]


def _chosen_edges(
    code: Code, syndrome: Vector, decoding: Decoding, decoder: Decoder | None
) -> list[Term] | None:
    """The edges behind a prediction. A subclass may inherit the method and decode otherwise, so
    they count only if they give that prediction."""
    correction_edges = getattr(decoder, "correction_edges", None)
    if correction_edges is None or decoding.prediction is None:
        return None
    edges = correction_edges(code, syndrome)
    if edges is None or _flipped(edge.observables for edge in edges) != set(decoding.prediction):
        return None
    return _edge_terms(edges)


def _flipped(targets: Iterable[Iterable[int]]) -> set[int]:
    """The targets that occur an odd number of times."""
    return reduce(xor, map(set, targets), set[int]())


def flipped_by(terms: Iterable[Term]) -> set[int]:
    """The observables that some terms flip together."""
    return _flipped(term.observables for term in terms)


def _as_edges(term: Term, graph: MatchingGraph, boundary: int) -> list[Term]:
    """The lightest edges that share out a fault's detectors and flip its observables, or else the
    fault itself, with no weight."""
    whole = [replace(term, weight=None)]
    if not 0 < len(term.detectors) <= _MAX_DECOMPOSED:
        return whole
    is_within = np.isin(graph.ends, [*term.detectors, boundary]).all(axis=1)
    edges = _edge_terms(graph.edge(int(n), boundary) for n in np.flatnonzero(is_within))
    ways = [
        way
        for way in _exact_covers(set(term.detectors), edges)
        if flipped_by(way) == set(term.observables)
    ]
    if not ways:
        return whole
    lightest = min(ways, key=lambda way: total_weight(way) or 0)
    return [replace(edge, fault=term.fault, in_error=True) for edge in lightest]


def _exact_covers(detectors: set[int], edges: Sequence[Term]) -> Iterator[list[Term]]:
    """Each set of these edges that meets every one of the detectors once."""
    if not detectors:
        yield []
        return
    for edge in edges:
        if min(detectors) in edge.detectors and detectors.issuperset(edge.detectors):
            for others in _exact_covers(detectors.difference(edge.detectors), edges):
                yield [edge, *others]


def _uncancelled(terms: Iterable[Term]) -> list[Term]:
    """The sum of some terms modulo 2."""
    kept: list[Term] = []
    for term in terms:
        if term in kept:
            kept.remove(term)
        else:
            kept.append(term)
    return kept


def _simple_logical_cycle(edges: Sequence[Term]) -> tuple[list[Term], list[int]]:
    """The edges and nodes of a simple cycle that flips an observable, from the boundary if it can.

    Every node has even degree, so a walk can go on until it meets itself. The loops that it closes
    use up all the edges, and so one of them flips what they flip together.
    """
    unused, path, nodes = list(edges), list[Term](), list[int]()
    while True:
        if not path:
            nodes = [min(min(edge.ends) for edge in unused)]
        edge = next(edge for edge in unused if nodes[-1] in edge.ends)
        unused.remove(edge)
        after = sum(edge.ends) - nodes[-1]
        path.append(edge)
        if after not in nodes:
            nodes.append(after)
            continue
        start = nodes.index(after)
        if flipped_by(path[start:]):
            return path[start:], [*nodes[start:], after]
        del path[start:], nodes[start + 1 :]


def _logical_component(terms: Sequence[Term]) -> list[Term]:
    """A connected part of a closed set of hyperedges that flips an observable."""
    import networkx as nx

    parts = nx.connected_components(_detector_graph(terms))
    groups = [[term for term in terms if part.intersection(term.detectors)] for part in parts]
    groups += [[term] for term in terms if not term.detectors]
    return next(filter(flipped_by, groups))


def _in_sequence(terms: Sequence[Term]) -> list[int]:
    """The detectors in Cuthill-McKee order, which keeps those of each term close together."""
    import networkx as nx

    return list(nx.utils.cuthill_mckee_ordering(_detector_graph(terms)))


def _detector_graph(terms: Sequence[Term]) -> Any:
    import networkx as nx

    graph = nx.Graph()
    for term in terms:
        graph.add_nodes_from(term.detectors)
        graph.add_edges_from(combinations(term.detectors, 2))
    return graph
