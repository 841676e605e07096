"""Fixed-point belief propagation on 64 syndromes per vector."""

from typing import Any

import numpy as np

from ...logic import simd
from ..forms.kernels import SlicedKernel, Words
from ..minsum.schedule import OSD
from .propagation import LATER_LEGS, Propagation
from .stream import Arithmetic, LaneMemory, LegTable, decode_stream

_BATCH_BYTES = 2**23
_MOST_BLOCKS = 64


def loss_by_shift(plan: Propagation) -> tuple[int, int]:
    """A multiplier and a shift that give floor((1 - scale) m) for every magnitude m up to Q.

    For each shift it tries the least multiplier that is never too small.
    """
    loss, shift = 1 - plan.scale, 0
    wanted = [size * loss.numerator // loss.denominator for size in range(plan.limit + 1)]
    while True:
        multiplier = max(-(-(lost << shift) // size) for size, lost in enumerate(wanted) if size)
        if all(size * multiplier >> shift == lost for size, lost in enumerate(wanted)):
            return multiplier, shift
        shift += 1


def lane_type(plan: Propagation, multiplier: int) -> type[np.integer[Any]]:
    """The narrowest type that holds every total, and in twice its width every product."""
    total = plan.limit + plan.graph.degree * plan.scaled(plan.limit)
    for kind in (np.int8, np.int16, np.int32):
        largest = int(np.iinfo(kind).max)
        if total <= largest and plan.limit * multiplier <= largest**2:
            return kind
    return np.int64


class PropagationKernel(SlicedKernel):
    """One pass does everything. Its event is OSD, or going on to the later legs."""

    def __init__(self, plan: Propagation):
        self._plan, legs, num_faults = plan, plan.legs, plan.graph.num_bits
        multiplier, shift = loss_by_shift(plan)
        kind = lane_type(plan, multiplier)
        self._starts, self._faults = plan.graph.arrays()
        self._priors = np.array(plan.priors, np.int64)
        self._arithmetic = Arithmetic(
            plan.limit, multiplier, shift, plan.offset, plan.layered, bool(legs.strengths.any()),
            legs.precision,
        )  # fmt: skip
        self._legs = LegTable(np.array(legs.iterations, np.int64), legs.strengths, legs.solutions)
        rows = (len(self._faults) + 1, *[num_faults] * 4)
        self._memory = LaneMemory(*(simd.aligned_zeros((size, 64), kind) for size in rows))
        self._flips = simd.Scratch(num_faults)
        self.event = OSD if plan.osd else LATER_LEGS if len(legs.iterations) > 1 else ""
        # Lanes fall idle while a batch's last errors finish, so batches should be long.
        self.fewest_blocks = max(1, min(_MOST_BLOCKS, _BATCH_BYTES // (64 * num_faults)))

    def decode(self, syndromes: Words, effort: int) -> tuple[Words, Words | None]:
        by_word, beyond = self._run(syndromes, self._legs, osd=True)
        flips = self._flips(len(syndromes))
        flips[...] = by_word.reshape(len(flips), 8, -1)[:, :, : flips.shape[1]].transpose(0, 2, 1)
        return flips, beyond if self.event else None

    def asymmetric(self, syndromes: Words) -> Words:
        """The syndromes that the first leg does not meet."""
        first_leg = LegTable(self._legs.iterations[:1], self._legs.strengths, 1)
        return self._run(syndromes, first_leg, osd=False)[1]

    def _run(self, syndromes: Words, legs: LegTable, osd: bool) -> tuple[Words, Words]:
        blocks, num_checks, _ = syndromes.shape
        by_word = np.zeros((blocks, 8, _padded(num_checks)), np.uint64)
        by_word[:, :, :num_checks] = syndromes.transpose(0, 2, 1)
        flips = np.zeros((8 * blocks, _padded(len(self._priors))), np.uint64)
        beyond = np.zeros(8 * blocks, np.uint64)
        decode_stream(
            self._starts, self._faults, self._priors, self._arithmetic, legs, self._memory,
            by_word.reshape(8 * blocks, by_word.shape[2]), flips, beyond,
            osd if self._plan.osd else None,
        )  # fmt: skip
        return flips, beyond.reshape(blocks, 8)


def _padded(size: int) -> int:
    return -(-size // 8) * 8
