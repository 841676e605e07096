"""Tests a decoder's promise to be an exact matcher, on the errors where that is hardest to keep."""

from dataclasses import replace
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from ...codes import Code, Vector
from ...decoders import Decoder, Decoding, outcome_of
from ...decoders.external.probe_errors import probe_errors
from ...decoders.matching.graph import STEPS, MatchingGraph
from ...decoders.matching.kernel import UNDECIDED, Pairings
from ...decoders.matching.reference import PlainMatcher
from ...decoders.outcome import lights_postselected_check
from ..execution.context import Context
from .bound import PathBound
from .guesses import Guesser, hardest_errors

_LEEWAYS, _DRAWS = (0.0, 0.5, 1.5), 48
"""How far from a tie the errors are drawn, in typical edges, and how many at each. Slightly wrong
weights show only at a near tie, and a wrong edge may show only further off."""
_RANDOM_ERRORS, _HEAVIEST_RANDOM = 100, 8
"""Random errors reach the rest of the graph. Heavier ones light too many checks for `Pairings`."""


def broken_promise(decoder: Decoder, bound: PathBound, context: Context) -> Vector | None:
    """An error that the decoder does not answer with a lightest matching, if one is found.

    The deadline is heeded before each decode.
    """
    code, graph = bound.code, bound.graph
    cleared = bound.clear(bound.heaviest)
    decode, pairings = decoder.reference(code), Pairings(code, _shifted(graph, 0))
    for error in _errors_to_try(bound, cleared):
        context.tick()
        if lights_postselected_check(code, error):
            continue
        syndrome = code.syndrome(error)
        decoding = decode(syndrome)
        if len(error) <= cleared:
            is_wrong = decoding.discarded or outcome_of(code, error, decoding).fails
        else:
            lightest = int(pairings.classes(_row(code, syndrome))[0])
            differs = lightest not in (UNDECIDED, _class_of(code, syndrome, decoding))
            is_wrong = differs and _survives_rounding(code, graph, syndrome, lightest)
        if is_wrong:
            return error
    return None


def _errors_to_try(bound: PathBound, cleared: int) -> list[Vector]:
    guesser, errors = Guesser(bound, np.random.default_rng(0)), []
    for weight in range(max(1, cleared), min(cleared + 2, bound.heaviest, bound.in_range) + 1):
        for leeway in _LEEWAYS:
            errors += guesser.draw(weight, leeway, _DRAWS)
    errors += islice(probe_errors(bound.code, _HEAVIEST_RANDOM), _RANDOM_ERRORS)
    return errors + hardest_errors(bound, max(1, cleared), draws=0)


def _row(code: Code, syndrome: Vector) -> NDArray[np.uint8]:
    lit = np.zeros((1, code.num_checks), np.uint8)
    lit[0, list(syndrome)] = 1
    return lit


def _class_of(code: Code, syndrome: Vector, decoding: Decoding) -> int | None:
    """The observables that the answer flips, as bits, or None if it is no matching at all."""
    flipped = decoding.prediction
    if decoding.correction is not None and code.syndrome(decoding.correction) == syndrome:
        flipped = code.logical_class(decoding.correction)
    return None if flipped is None else sum(1 << observable for observable in flipped)


def _shifted(graph: MatchingGraph, shift: NDArray[np.int64] | int) -> MatchingGraph:
    """The graph with `shift` added to its weights, and none below 1, as `Pairings` needs."""
    return replace(graph, weights=np.clip(graph.weights + shift, 1, STEPS))


def _survives_rounding(code: Code, graph: MatchingGraph, syndrome: Vector, lightest: int) -> bool:
    """Whether the class stays the same when all the rounding goes against its matching."""
    matcher = PlainMatcher(graph.ends.tolist(), graph.weights.tolist(), code.num_checks)
    # To lower the other edges by two margins is as hard on the matching as to lower them by one
    # and raise its own edges by one.
    shift = np.full(len(graph.ends), -2 * graph.margin)
    shift[matcher.match(syndrome) or []] = 0
    return bool(Pairings(code, _shifted(graph, shift)).classes(_row(code, syndrome)) == lightest)
