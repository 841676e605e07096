"""Tests a decoder's promise to be of the union-find family, as far as its answers can show."""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from ...codes import Code, InputError, Vector
from ...decoders import Decoder, Decoding, GrowthGraph
from ...decoders.external.probe_errors import probe_errors
from ...decoders.matching.building import prior_graph
from ...decoders.matching.decoder import class_of
from ...decoders.unionfind.reference import GrowingClusters, PlainGraph
from ..execution.context import Context
from ..paths.bound import PathBound
from ..paths.guesses import Guesser, hardest_errors
from ..paths.links import UnmatchableError
from .bound import ClusterBound

_LEEWAYS, _DRAWS = (0.0, 0.5, 1.5), 32
"""For each weight: errors along the most dangerous walks, and along some that are less so."""
_RANDOM_ERRORS, _HEAVIEST_RANDOM = 100, 8
"""These reach the rest of the graph. With the draws that is some hundreds of decodes."""


def broken_promise(decoder: Decoder, bound: ClusterBound, context: Context) -> Vector | None:
    """An error whose answer cannot come from the growth that the decoder promises, if one is found.

    Errors within the bound must be corrected. And simultaneous growth without overshoot leaves no
    choice of which edges fill, so heavier errors test that too.
    """
    code, graph = bound.code, bound.graph
    cleared, decode = bound.up_to(code.num_faults).weight, decoder.reference(code)
    plain = PlainGraph(graph, code.num_checks)
    plain.lengths = [2 * length for length in plain.lengths]  # so that ends can meet half way
    for error in _errors_to_try(bound, max(1, cleared)):
        context.tick()
        syndrome, expected = code.syndrome(error), None
        if not syndrome.keys().isdisjoint(code.postselected):
            continue
        if len(error) <= cleared:
            expected = code.logical_class(error)
        elif graph.simultaneous and not graph.overshoot:
            expected = _forced_class(graph, GrowingClusters(plain, syndrome))
        if expected is not None and not _answers(code, syndrome, decode(syndrome), expected):
            return error
    return None


def _errors_to_try(bound: ClusterBound, cleared: int) -> Iterator[Vector]:
    """A weighted decoder that is declared with the wrong lengths, or with none, fails on few of the
    errors that are hard by the declared lengths. So those that are hard by the priors are added."""
    code, weights = bound.code, range(cleared, cleared + 3)
    yield from hardest_errors(bound.paths, cleared, draws=0)
    yield from _near_ties(bound.paths, weights)
    if by_priors := _paths_by_priors(code):
        yield from _near_ties(by_priors, weights)
    yield from islice(probe_errors(code, _HEAVIEST_RANDOM), _RANDOM_ERRORS)


def _paths_by_priors(code: Code) -> PathBound | None:
    if code.priors is None:
        return None
    try:
        return PathBound(code, prior_graph(code))
    except (InputError, UnmatchableError):
        return None


def _near_ties(paths: PathBound, weights: Sequence[int]) -> Iterator[Vector]:
    guesser = Guesser(paths, np.random.default_rng(0))
    for weight in weights:
        for leeway in _LEEWAYS if weight <= paths.heaviest else ():
            yield from guesser.draw(weight, leeway, _DRAWS)


def _answers(code: Code, syndrome: Vector, decoding: Decoding, expected: Vector) -> bool:
    """Whether the decoding has that class, on the observables that are not postselected."""
    flipped = decoding.prediction
    if decoding.correction is not None and code.syndrome(decoding.correction) == syndrome:
        flipped = code.logical_class(decoding.correction)
    if flipped is None or decoding.discarded:
        return False
    return (flipped.keys() ^ expected.keys()) <= set(code.postselected_observables)


def _forced_class(graph: GrowthGraph, growth: GrowingClusters) -> Vector | None:
    """The class of every set of full edges that has the syndrome, or None if they differ."""
    for _ in growth.run():
        pass
    if growth.active():
        return None
    full = [edge for edge, grown in growth.grown.items() if grown >= 2 * graph.lengths[edge]]
    for edge in set(full).difference(growth.forest):
        if class_of(graph.edges, [edge, *growth.forest_path(edge)]):
            return None
    return class_of(graph.edges, growth.correction())
