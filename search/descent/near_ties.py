"""Near-dangerous errors as a lead for `find`, against any decoder."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ...codes import InputError, Vector
from ...codes.sparse import MAX_SIDE
from ...decoders.matching.building import prior_graph
from ...decoders.matching.graph import MatchingGraph
from ..judging.batch import Errors
from ..judging.judge import Judge
from ..paths.bound import PathBound, is_too_wide
from ..paths.guesses import Guesser
from ..paths.links import UnmatchableError
from .leads import Lead

_DRAWS = 512
_SECONDS_PER_DRAW, _SECONDS_PER_DRAW_AND_FAULT = 3e-4, 2e-9
_FEWEST_DECODES = 16
_LEEWAYS = (0.0, 0.1, 0.25, 0.5, 0.75, 1.0, 1.5)
_ROUNDS = 3
_MOST_ABOVE = 3
"""How many weights above the matcher's bound are tried, while no failure is known."""


class NearDangerous(Lead):
    """The errors that come nearest to outweighing the rest of a logical cycle, by the priors.

    It starts at the weight where matching may first fail, and moves down whenever one fails.
    """

    def __init__(self, judge: Judge, rng: np.random.Generator):
        super().__init__(judge, rng)
        self._lighter_than = 0
        self._batches = self._draw()

    def propose(self, lighter_than: int) -> list[Vector]:
        self._lighter_than = lighter_than
        return next(filter(None, self._batches), [])

    def _graphs(self) -> Iterator[tuple[MatchingGraph, bool]]:
        """The decoder's own graph and that of the priors, and whether it is known to be exact."""
        code, decoder = self.judge.code, self.judge.decoder
        if code.modulus != 2 or code.num_faults > MAX_SIDE:
            return
        if decoder.offers("matching_graph"):
            with suppress(InputError):
                graph = decoder.matching_graph(code)
                yield graph, graph.tested and not decoder.by_user
        if code.priors is not None:
            with suppress(InputError):
                yield prior_graph(code), False

    def _draw(self) -> Iterator[list[Vector]]:
        graph, is_exact = next(self._graphs(), (None, False))
        if graph is None or is_too_wide(self.judge.code, graph):
            return
        try:
            bound = PathBound(self.judge.code, graph)
        except UnmatchableError as unmatchable:
            yield [{unmatchable.fault: 1}]
            return
        guesser = Guesser(bound, self.rng)
        first = max(1, bound.clear(bound.heaviest) + 1)
        if is_exact:
            self.floor = first
        for weight in range(first, min(first + _MOST_ABOVE, bound.heaviest) + 1):
            for leeway in _LEEWAYS[:3]:
                if weight < self._lighter_than:
                    yield guesser.draw(weight, leeway, _DRAWS)

        while 1 < (best := self._lighter_than) <= bound.heaviest:
            for leeway in _LEEWAYS * _ROUNDS:
                yield guesser.draw(best - 1, leeway, _DRAWS)
                if self._lighter_than < best:
                    break
            else:
                return


def near_failures(judge: Judge, seed: int, floor: int, seconds: float) -> Iterator[Vector]:
    """Ever lighter failures from `NearDangerous` alone, for an early upper bound.

    Args:
        judge: The code and the decoder.
        seed: Repeats the search.
        floor: Stop at a failure this light.
        seconds: About how long to spend on decoding. It is estimated, never read from a clock.
    """
    lead, best = NearDangerous(judge, np.random.default_rng(seed)), judge.code.num_faults + 1
    draw = _SECONDS_PER_DRAW + _SECONDS_PER_DRAW_AND_FAULT * judge.code.num_faults
    budget = max(_FEWEST_DECODES, int(seconds / (draw + judge.seconds_per_error)))
    while budget > 0 and best > floor and (errors := lead.propose(best)[:budget]):
        budget -= len(errors)
        rows = np.flatnonzero(judge(Errors.of(errors)).failing)
        if len(rows) and len(errors[rows[0]]) < best:  # they come lightest first
            best = len(errors[rows[0]])
            yield errors[rows[0]]
