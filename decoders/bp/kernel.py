"""Fixed-point belief propagation on 64 syndromes per vector."""

from typing import Any

import numpy as np

from ...logic import simd
from ..forms.kernels import SlicedKernel, Words
from ..minsum.schedule import OSD
from .iteration import Arithmetic, LaneMemory, LegTable
from .opening import first_messages, has_opening, open_blocks
from .propagation import LATER_LEGS, Propagation
from .stream import decode_stream, from_rows, to_rows

_BATCH_BYTES, _MOST_BLOCKS = 2**23, 64
"""Lanes fall idle while a batch's last errors finish, so a batch is as long as the processor's
cache allows. At 64 blocks each lane takes 512 errors, and the idle time is small."""


def loss_by_shift(plan: Propagation) -> tuple[int, int]:
    """A multiplier and a shift that give floor((1 - scale) m) for every magnitude m up to Q.

    For each shift it tries the least positive multiplier that is never too small.
    """
    loss, shift = 1 - plan.scale, 0
    wanted = [size * loss.numerator // loss.denominator for size in range(plan.limit + 1)]
    while True:
        multiplier = max(
            1, *(-(-(wanted[size] << shift) // size) for size in range(1, len(wanted)))
        )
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
    """Runs the opening where there is one, and streams the syndromes that it leaves open.

    Its event is OSD, or going on to the later legs.
    """

    def __init__(self, plan: Propagation):
        legs, num_faults = plan.legs, plan.graph.num_bits
        self._columns = plan.graph.columns() if plan.osd else None
        multiplier, shift = loss_by_shift(plan)
        kind, (starts, faults) = lane_type(plan, multiplier), plan.graph.arrays()
        arithmetic = Arithmetic(
            plan.limit, multiplier, shift, plan.offset, plan.layered, bool(legs.strengths.any()),
            legs.precision,
        )  # fmt: skip
        self._decoder = starts, faults, np.array(plan.priors, np.int64), arithmetic
        self._legs = LegTable(np.array(legs.iterations, np.int64), legs.strengths, legs.solutions)
        self._opening = first_messages(plan) if has_opening(plan) else None
        shapes = (len(faults) + 1,), (2, num_faults), (num_faults,), (num_faults,)
        self._memory = LaneMemory(*(simd.aligned_zeros((*rows, 64), kind) for rows in shapes))
        self._flips = simd.Scratch(num_faults)
        self._syndromes_by_word = simd.Scratch(_padded(len(plan.graph.rows)))
        self._flips_by_word = simd.Scratch(_padded(num_faults))
        self.event = OSD if plan.osd else LATER_LEGS if len(legs.iterations) > 1 else ""
        self.fewest_blocks = max(1, min(_MOST_BLOCKS, _BATCH_BYTES // (64 * num_faults)))

    def decode(self, syndromes: Words, effort: int) -> tuple[Words, Words | None]:
        flips, beyond = self._run(syndromes, self._legs, osd=True)
        return flips, beyond if self.event else None

    def asymmetric(self, syndromes: Words) -> Words:
        """The syndromes that the first leg does not meet."""
        first_leg = LegTable(self._legs.iterations[:1], self._legs.strengths, 1)
        return self._run(syndromes, first_leg, osd=False)[1]

    def _run(self, syndromes: Words, legs: LegTable, osd: bool) -> tuple[Words, Words]:
        blocks = len(syndromes)
        flips, wanted = self._flips(blocks), np.empty((blocks, 8), np.uint64)
        if self._opening is None:
            flips[...] = 0
            np.bitwise_or.reduce(syndromes, axis=1, out=wanted)
        else:
            open_blocks(*self._decoder, legs, self._memory, self._opening, syndromes, flips, wanted)
        rows, answers = (
            words.reshape(8 * blocks, words.shape[1])
            for words in (self._syndromes_by_word(blocks), self._flips_by_word(blocks))
        )
        beyond = np.zeros((blocks, 8), np.uint64)
        to_rows(syndromes, rows)
        decode_stream(
            *self._decoder, legs, self._memory, rows, wanted.ravel(), answers, beyond.ravel(),
            self._columns, osd,
        )  # fmt: skip
        from_rows(answers, wanted, flips)
        return flips, beyond


def _padded(size: int) -> int:
    return -(-size // 8) * 8
