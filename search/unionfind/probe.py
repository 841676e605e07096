"""Tests a decoder's promise to be of the union-find family, as far as its answers can show."""

from collections.abc import Callable, Iterable
from itertools import chain, islice

import numpy as np

from ...codes import Code, Vector, format_error
from ...decoders import Decoder, Decoding, GrowthGraph
from ...decoders.external.probe_errors import probe_errors
from ...decoders.matching.decoder import class_of
from ...decoders.unionfind.reference import GrowingClusters, PlainGraph
from ..paths.guesses import Guesser
from .bound import ClusterBound

_DRAWS, _LEEWAYS = 32, (0.0, 0.5, 1.5)
"""For each weight: errors along the most dangerous walks, and along some that are less so."""
_RANDOM_ERRORS, _HEAVIEST_RANDOM = 100, 8
"""With the draws that is a few hundred decodes, as for a declared matcher."""


def hard_errors(bound: ClusterBound, weights: Iterable[int]) -> list[Vector]:
    """Errors whose clusters come nearest to spanning the code, aiming at each of these weights."""
    guesser = Guesser(bound.paths, np.random.default_rng(0))
    return [
        error
        for weight in weights
        if 0 < weight <= bound.paths.heaviest
        for leeway in _LEEWAYS
        for error in guesser.draw(weight, leeway, _DRAWS)
    ]


def broken_promise(decoder: Decoder, bound: ClusterBound, tick: Callable[[], None]) -> str:
    """How the decoder was seen to break the promise of its graph, or "" if it passed.

    Errors within the bound must be corrected. And simultaneous growth without overshoot leaves no
    choice of which edges fill, so heavier errors test that too. `tick` is called between decodes.
    """
    code, graph = bound.code, bound.graph
    cleared, decode = bound.up_to(code.num_faults).weight, decoder.reference(code)
    plain = PlainGraph(graph, code.num_checks)
    plain.lengths = [2 * length for length in plain.lengths]  # so that ends can meet half way
    errors = hard_errors(bound, range(cleared, cleared + 3))
    for error in chain(errors, islice(probe_errors(code, _HEAVIEST_RANDOM), _RANDOM_ERRORS)):
        tick()
        syndrome, expected = code.syndrome(error), None
        if not syndrome.keys().isdisjoint(code.postselected):
            continue
        if len(error) <= cleared:
            expected = code.logical_class(error)
        elif graph.simultaneous and not graph.overshoot:
            expected = _forced_class(graph, GrowingClusters(plain, syndrome))
        if expected is not None and not _answers(code, syndrome, decode(syndrome), expected):
            return (
                f"{decoder.spec} is declared to grow clusters as union-find does, but that cannot "
                f'give its answer to "{format_error(code, error)}"'
            )
    return ""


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
