"""Near-dangerous errors as a lead for `find`, against any decoder."""

from collections.abc import Iterator

import numpy as np

from ...codes import InputError, Vector
from ...codes.sparse import MAX_SIDE
from ...decoders.matching.building import prior_graph
from ...decoders.matching.graph import MatchingGraph
from ..engines.leads import Lead
from ..judging.judge import Judge
from .bound import MAX_WORK, PathBound
from .guesses import Guesser
from .links import UnmatchableError

_DRAWS = 512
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

    def _graph(self) -> MatchingGraph | None:
        """The decoder's own graph, or else that of the priors. Without either there is no lead."""
        code, decoder = self.judge.code, self.judge.decoder
        if code.modulus != 2 or code.num_faults > MAX_SIDE:
            return None
        builders = [decoder.matching_graph] if decoder.offers("matching_graph") else []
        if code.priors is not None:
            builders.append(prior_graph)
        for build in builders:
            try:
                graph = build(code)
            except InputError:
                continue
            return graph if len(graph.ends) * code.num_logicals <= MAX_WORK else None
        return None

    def _draw(self) -> Iterator[list[Vector]]:
        graph = self._graph()
        if graph is None:
            return
        try:
            bound = PathBound(self.judge.code, graph)
        except UnmatchableError as unmatchable:
            yield [{unmatchable.fault: 1}]
            return
        guesser = Guesser(bound, self.rng)
        first = max(1, bound.clear(bound.heaviest) + 1)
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
