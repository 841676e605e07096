"""Min-sum on 64 syndromes per vector, in the narrowest integers that provably hold every value."""

from itertools import islice
from typing import Any

import numpy as np

from ...logic import simd
from ..forms.kernels import SlicedKernel, Words
from .flooding import decode_words
from .schedule import OSD, MinSumOptions, TannerGraph

EARLY_LIMIT = 2
"""The iterations of the first pass. A vector runs until its slowest lane stops, and most light
errors stop at once, so it pays to retire those first and regroup the rest."""


def message_type(graph: TannerGraph, options: MinSumOptions) -> type[np.integer[Any]]:
    """The narrowest type that cannot overflow. Raises `OverflowError` if 64 bits might."""
    kinds: list[type[np.integer[Any]]] = [np.int8, np.int16, np.int32, np.int64]
    for step in islice(graph.rounds(options.scale), options.iterations):
        kinds = [kind for kind in kinds if step.largest <= np.iinfo(kind).max]
        if not kinds:
            raise OverflowError("these min-sum messages need more than 64 bits")
    return kinds[0]


class MinSumKernel(SlicedKernel):
    def __init__(self, graph: TannerGraph, options: MinSumOptions):
        kind, (scale, iterations, osd) = message_type(graph, options), options
        self._limits = [EARLY_LIMIT, iterations] if iterations >= 2 * EARLY_LIMIT else [iterations]
        self.efforts, self.event = len(self._limits), OSD if osd else ""
        self._rounds = np.array(list(islice(graph.rounds(scale), iterations)), np.int64)
        self._starts = np.cumsum([0, *map(len, graph.rows)]).astype(np.uint32)
        self._bits = np.array([bit for row in graph.rows for bit in row], np.uint32)
        self._messages = simd.aligned_zeros((len(self._bits) + 1, 64), kind)
        self._totals = simd.aligned_zeros((2, graph.num_bits, 64), kind)
        self._flips = simd.Scratch(graph.num_bits)

    def decode(
        self, syndromes: Words, effort: int, present: Words | None = None
    ) -> tuple[Words, Words | None]:
        """With `present`, each lane runs on its own subgraph, in which no check has a lone bit."""
        flips = self._flips(len(syndromes))
        unmet = np.empty((len(syndromes), 8), np.uint64)
        last = effort + 1 == self.efforts
        decode_words(
            self._starts, self._bits, self._rounds[: self._limits[effort]], self._messages,
            self._totals, syndromes, present, flips, unmet, last if self.event else None,
        )  # fmt: skip
        return flips, unmet if self.event or not last else None
