"""Errors that nearly defeat matching, as a lead against any decoder."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ...codes import InputError, Vector
from ...codes.sparse import MAX_SIDE
from ...decoders.matching.building import prior_graph
from ...decoders.matching.graph import MatchingGraph
from ..judging.judge import Judge
from ..paths.bound import PathBound, is_too_wide
from ..paths.guesses import Guesser
from ..paths.links import UnmatchableError
from .leads import Lead

_DRAWS = 64
"""A draw costs as much as many decodes, so the populations soon do better."""
_LEEWAYS = (0.0, 0.25, 1.0)
"""How far from a tie the errors of each batch may be, in typical edges."""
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

    def _graph(self) -> MatchingGraph | None:
        """The decoder's own graph, or else that of the priors, if there is either."""
        code, decoder = self.judge.code, self.judge.decoder
        if code.modulus != 2 or code.num_faults > MAX_SIDE:
            return None
        if decoder.offers("matching_graph"):
            with suppress(InputError):
                return decoder.matching_graph(code)
        if code.priors is not None:
            with suppress(InputError):
                return prior_graph(code)
        return None

    def _draw(self) -> Iterator[list[Vector]]:
        graph = self._graph()
        if graph is None or is_too_wide(self.judge.code, graph):
            return
        try:
            bound = PathBound(self.judge.code, graph)
        except UnmatchableError as unmatchable:
            yield [{unmatchable.fault: 1}]
            return
        guesser = Guesser(bound, self.rng)
        first = max(1, bound.clear(bound.heaviest) + 1)
        for weight in range(first, min(first + _MOST_ABOVE, bound.heaviest) + 1):
            for leeway in _LEEWAYS:
                if weight < self._lighter_than:
                    yield guesser.draw(weight, leeway, _DRAWS)

        while 1 < (best := self._lighter_than) <= min(first, bound.heaviest):
            for leeway in _LEEWAYS:
                yield guesser.draw(best - 1, leeway, _DRAWS)
                if self._lighter_than < best:
                    break
            else:
                return
