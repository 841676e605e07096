"""Min-sum on many syndromes per vector, in the narrowest integers that provably hold every value.

Values grow with each iteration, but most errors stop early. So each pass starts again in wider
integers, with more iterations, on the errors that the pass before left open.
"""

from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...logic import simd
from ..forms.kernels import SlicedKernel, Words
from .flooding import decode_words
from .limbs import LimbFlooding
from .precision import limb_bits
from .schedule import OSD, MinSumOptions, TannerGraph

EARLY_LIMIT = 2
"""The iterations of the first pass. A vector runs until its slowest lane stops, and most light
errors stop at once, so it pays to retire those first and regroup the rest."""

MIDDLE_LIMIT = 14
"""The iterations of a second short pass, in limbs. It is added where machine words overflow within
half as many, and at least twice as many may follow."""

MAX_LANE_BYTES = 2**27
"""Where 64 lanes of a type would take more than this, the 8 lanes of `limbs` do its work."""

_TYPES = (np.int8, np.int16, np.int32, np.int64)


class Pass(NamedTuple):
    """`kind` is the type of the messages, or None for integers of several words."""

    iterations: int
    kind: type[np.integer[Any]] | None


def plan_passes(graph: TannerGraph, options: MinSumOptions) -> list[Pass]:
    """Ever longer passes, none of which can overflow. The last has every iteration."""
    rows = sum(map(len, graph.rows)) + 2 * graph.num_bits
    kinds = [k for k in _TYPES if k is np.int8 or 64 * rows * k().itemsize <= MAX_LANE_BYTES]
    longest: dict[type[np.integer[Any]] | None, int] = {}
    for number, step in enumerate(graph.rounds(options.scale, options.iterations), 1):
        kinds = [kind for kind in kinds if step.largest <= np.iinfo(kind).max]
        if not kinds:
            longest.pop(np.int64, None)  # limbs start at one word, so that pass would save nothing
            longest[None] = options.iterations
            break
        longest[kinds[0]] = number
    passes = [Pass(iterations, kind) for kind, iterations in longest.items()]
    in_words = max((each.iterations for each in passes if each.kind), default=0)
    if 2 * in_words <= MIDDLE_LIMIT <= options.iterations // 2:
        passes.insert(-1, Pass(MIDDLE_LIMIT, None))
    if passes[0].iterations >= 2 * EARLY_LIMIT:
        passes.insert(0, Pass(EARLY_LIMIT, passes[0].kind))
    return passes


class MinSumKernel(SlicedKernel):
    """Raises `OverflowError` for a scale whose numerator nearly fills a machine word."""

    def __init__(self, graph: TannerGraph, options: MinSumOptions):
        self._graph, self._options, self._passes = graph, options, plan_passes(graph, options)
        if self._passes[-1].kind is None:
            limb_bits(graph, options.scale)
        self.efforts, self.event = len(self._passes), OSD if options.osd else ""
        longest = max((each.iterations for each in self._passes if each.kind), default=0)
        rounds = islice(graph.rounds(options.scale, options.iterations), longest)
        self._rounds = np.array(list(rounds), np.int64)
        self._starts, self._bits = graph.arrays()
        self._columns = graph.columns() if options.osd else None
        self._lanes: dict[object, tuple[NDArray[Any], NDArray[Any]]] = {}
        self._limbs: dict[Pass, LimbFlooding] = {}
        self._flips = simd.Scratch(graph.num_bits)

    def decode(
        self, syndromes: Words, effort: int, present: Words | None = None
    ) -> tuple[Words, Words | None]:
        """With `present`, each lane runs on its own subgraph, which has no check on one bit."""
        last = effort + 1 == self.efforts
        flips, unmet = self._run(self._passes[effort], syndromes, present, osd=last)
        return flips, unmet if self.event or not last else None

    def unmet(self, syndromes: Words, present: Words | None = None) -> Words:
        """The mask of syndromes that min-sum itself never meets."""
        return self._run(self._passes[-1], syndromes, present, osd=False)[1]

    def asymmetric(self, syndromes: Words) -> Words:
        return self.unmet(syndromes)

    def _run(
        self, step: Pass, syndromes: Words, present: Words | None, osd: bool
    ) -> tuple[Words, Words]:
        flips, unmet = self._flips(len(syndromes)), np.empty((len(syndromes), 8), np.uint64)
        columns = self._columns if osd else None
        if step.kind is None:
            if step not in self._limbs:
                options = self._options._replace(iterations=step.iterations)
                self._limbs[step] = LimbFlooding(self._graph, options)
            self._limbs[step].decode(syndromes, present, flips, unmet, columns)
            return flips, unmet
        if step.kind not in self._lanes:
            self._lanes[step.kind] = (
                simd.aligned_zeros((len(self._bits) + 1, 64), step.kind),
                simd.aligned_zeros((2, self._graph.num_bits, 64), step.kind),
            )
        decode_words(
            self._starts, self._bits, self._rounds[: step.iterations], *self._lanes[step.kind],
            syndromes, present, flips, unmet, columns,
        )  # fmt: skip
        return flips, unmet
