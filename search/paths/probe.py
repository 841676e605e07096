"""Tests a decoder's promise to be an exact matcher, on the errors where that is hardest to keep."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...codes import Code, Vector, format_error
from ...decoders import Decoder, Decoding, outcome_of
from ...decoders.matching.graph import STEPS, MatchingGraph
from ...decoders.matching.kernel import MAX_OBSERVABLES, UNDECIDED, Pairings
from ...decoders.matching.reference import PlainMatcher
from .bound import PathBound
from .guesses import Guesser

_DRAWS = 48
_LEEWAYS = (0.0, 0.5, 1.5)
_RANDOM_ERRORS, _HEAVIEST_RANDOM = 100, 8


def broken_promise(decoder: Decoder, bound: PathBound) -> str:
    """How the decoder was seen not to match exactly on its graph, or "" if it passed."""
    code, graph = bound.code, bound.graph
    if code.num_logicals > MAX_OBSERVABLES:
        return f"a declared matcher can be probed on at most {MAX_OBSERVABLES} observables"
    cleared = bound.clear(bound.heaviest)
    decode, pairings = decoder.reference(code), Pairings(code, _shifted(graph, 0))
    for error in _hard_errors(bound, cleared):
        syndrome = code.syndrome(error)
        decoding = decode(syndrome)
        if len(error) <= cleared:
            is_wrong = bool(outcome_of(code, error, decoding))
        else:
            lightest = int(pairings.classes(_row(code, syndrome))[0])
            differs = lightest not in (UNDECIDED, _class_of(code, syndrome, decoding))
            is_wrong = differs and _survives_rounding(code, graph, syndrome, lightest)
        if is_wrong:
            return (
                f"{decoder.spec} is declared to be an exact matcher, but its answer to "
                f'"{format_error(code, error)}" is not that of a lightest matching'
            )
    return ""


def _hard_errors(bound: PathBound, cleared: int) -> list[Vector]:
    rng, size = np.random.default_rng(0), bound.code.num_faults
    guesser, errors = Guesser(bound, rng), []
    for weight in range(max(1, cleared), min(cleared + 2, bound.heaviest) + 1):
        for leeway in _LEEWAYS:
            errors += guesser.draw(weight, leeway, _DRAWS)
    for weight in rng.integers(1, min(size, _HEAVIEST_RANDOM) + 1, _RANDOM_ERRORS):
        errors.append(dict.fromkeys(sorted(rng.choice(size, weight, False).tolist()), 1))
    return errors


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
    return replace(graph, weights=np.clip(graph.weights + shift, 1, STEPS))


def _survives_rounding(code: Code, graph: MatchingGraph, syndrome: Vector, lightest: int) -> bool:
    """Whether the class stays the same when all the rounding goes against its matching."""
    matcher = PlainMatcher(graph.ends.tolist(), graph.weights.tolist(), code.num_checks)
    shift = np.full(len(graph.ends), -2 * graph.margin)
    shift[matcher.match(syndrome) or []] = 0  # lowering the others twice as far comes to the same
    return bool(Pairings(code, _shifted(graph, shift)).classes(_row(code, syndrome)) == lightest)
