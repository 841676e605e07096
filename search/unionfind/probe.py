"""Tests a decoder's promise to be of the union-find family, as far as its answers can show."""

from collections.abc import Iterable, Iterator
from functools import reduce
from itertools import islice
from operator import xor

import numpy as np

from ...codes import Code, InputError, Vector
from ...decoders import Decoder, Decoding
from ...decoders.external.probe_errors import probe_errors
from ...decoders.matching.building import prior_graph
from ...decoders.unionfind.reference import GrowingClusters, PlainGraph
from ...proofs.paths.network import judged_observables
from ..execution.context import Context
from ..paths.bound import PathBound
from ..paths.guesses import Guesser, hardest_errors
from ..paths.links import UnmatchableError
from .bound import ClusterBound

_LEEWAYS = (0.0, 0.5, 1.5)
"""For each weight: errors along the most dangerous walks, and along some that are less so."""
_DRAWS = (32, 12, 8)
"""At the bound, and at the next weights, where the plain reference must grow large clusters."""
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
    flips = [_bits(row) for row in graph.edges.flips.tolil().rows]
    judged = _bits(judged_observables(code))
    for error in sorted(_errors_to_try(bound, max(1, cleared)), key=len):
        context.tick()
        syndrome, expected = code.syndrome(error), None
        if not syndrome.keys().isdisjoint(code.postselected):
            continue
        if len(error) <= cleared:
            expected = _bits(code.logical_class(error))
        elif graph.simultaneous and not graph.overshoot:
            expected = _forced_class(plain, flips, syndrome)
        if expected is not None:
            answer = _class_of(code, syndrome, decode(syndrome))
            if answer is None or (answer ^ expected) & judged:
                return error
    return None


def _errors_to_try(bound: ClusterBound, cleared: int) -> Iterator[Vector]:
    """A weighted decoder that is declared with the wrong lengths, or with none, fails on few of the
    errors that are hard by the declared lengths. So those that are hard by the priors are added."""
    code = bound.code
    yield from hardest_errors(bound.paths, cleared, draws=0)
    yield from _near_ties(bound.paths, cleared)
    if by_priors := _paths_by_priors(code):
        yield from _near_ties(by_priors, cleared)
    yield from islice(probe_errors(code, _HEAVIEST_RANDOM), _RANDOM_ERRORS)


def _paths_by_priors(code: Code) -> PathBound | None:
    if code.priors is None:
        return None
    try:
        return PathBound(code, prior_graph(code))
    except (InputError, UnmatchableError):
        return None


def _near_ties(paths: PathBound, cleared: int) -> Iterator[Vector]:
    guesser = Guesser(paths, np.random.default_rng(0))
    for weight, draws in enumerate(_DRAWS, cleared):
        for leeway in _LEEWAYS if weight <= paths.heaviest else ():
            yield from guesser.draw(weight, leeway, draws)


def _bits(observables: Iterable[int]) -> int:
    return sum(1 << int(observable) for observable in observables)


def _class_of(code: Code, syndrome: Vector, decoding: Decoding) -> int | None:
    """The observables that the answer flips, as bits, or None if it does not meet the syndrome."""
    flipped = decoding.prediction
    if decoding.correction is not None and code.syndrome(decoding.correction) == syndrome:
        flipped = code.logical_class(decoding.correction)
    return None if flipped is None or decoding.discarded else _bits(flipped)


def _forced_class(graph: PlainGraph, flips: list[int], syndrome: Vector) -> int | None:
    """The class of every set of full edges that has the syndrome, or None if they differ."""
    growth = GrowingClusters(graph, syndrome)
    for _ in growth.run():
        pass
    if growth.active():
        return None

    # Label each node with what a path of full edges flips on the way there. Then the labels of the
    # lit checks add up to the class, unless some full edge disagrees with them.
    labels: dict[int, int] = {}
    for root in (graph.boundary, *syndrome):
        pending = [] if root in labels else [root]
        labels.setdefault(root, 0)
        while pending:
            node = pending.pop()
            for edge in graph.edges_at[node]:
                if growth.grown[edge] < graph.lengths[edge]:
                    continue
                other, label = sum(graph.ends[edge]) - node, labels[node] ^ flips[edge]
                if other not in labels:
                    pending.append(other)
                if labels.setdefault(other, label) != label:
                    return None
    return reduce(xor, (labels[node] for node in syndrome), 0)
