"""The opening of a decoding: its first two flooded iterations, run on all syndromes in lockstep.

They settle most light errors, at little more than the cost of one iteration in `stream`. No lane
has to be refilled, and the first messages are known beforehand but for their signs.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...logic import simd
from ...logic.jit import compiled, inlined
from ..forms.kernels import Words
from ..minsum.reference import check_replies
from .iteration import Arithmetic, LaneMemory, LegTable, iterate
from .propagation import Propagation

_Indices = NDArray[np.uint32]
_NONE = np.uint64(0)


class FirstMessages(NamedTuple):
    """The edges of fault f are entries `starts[f]` to `starts[f + 1]` of the other arrays.
    `values` has what each carries in the first iteration if its check is not lit."""

    starts: _Indices
    edges: _Indices
    checks: _Indices
    values: NDArray[np.int32]


def has_opening(plan: Propagation) -> bool:
    """Whether two flooded iterations are run, and a syndrome that they meet is done with."""
    return not plan.layered and plan.legs.iterations[0] >= 2 and plan.legs.solutions == 1


def first_messages(plan: Propagation) -> FirstMessages:
    """The first iteration's messages for the empty syndrome."""
    replies = [
        reply
        for row in plan.graph.rows
        for reply in check_replies([plan.priors[fault] for fault in row], False, plan.limit)
    ]
    sent = {reply: plan.sent(reply) for reply in set(replies)}
    columns, values = plan.graph.columns(), np.array([sent[reply] for reply in replies], np.int32)
    edges = columns.values.astype(np.uint32)
    return FirstMessages(columns.starts, edges, columns.indices, values[edges])


@compiled
def open_blocks(
    starts: _Indices, faults: _Indices, priors: NDArray[np.int64], arithmetic: Arithmetic,
    legs: LegTable, memory: LaneMemory, known: FirstMessages, syndromes: Words, flips: Words,
    still_open: Words,
) -> None:  # fmt: skip
    """Flag the syndromes that are still open, and fill `flips` for the rest."""
    num_checks, num_faults = len(starts) - 1, len(priors)
    lit = np.empty(num_checks, np.uint64)
    first, second = np.empty((num_faults, 8), np.uint64), np.empty((num_faults, 8), np.uint64)
    for block in range(len(syndromes)):
        for word in range(8):
            for check in range(num_checks):
                lit[check] = syndromes[block, check, word]
            _first_iteration(priors, arithmetic, legs, known, lit, memory)
            _decide(memory, 0, first, word)
            side = iterate(starts, faults, priors, arithmetic, legs, lit, _NONE, _NONE, memory, 0)
            _decide(memory, side, second, word)

        anything = simd.splat(simd.load8(first, 0), 0)
        for check in range(num_checks):
            anything = simd.bit_or(anything, simd.load8(syndromes, block * num_checks + check))
        unmet = _unmet(starts, faults, syndromes, block, first)
        twice = simd.bit_and(unmet, _unmet(starts, faults, syndromes, block, second))
        simd.store(still_open, block, simd.bit_and(twice, anything))
        for fault in range(num_faults):
            early = simd.load8(first, fault)
            change = simd.bit_and(simd.bit_xor(early, simd.load8(second, fault)), unmet)
            estimate = simd.bit_and(simd.bit_xor(early, change), anything)
            simd.store(flips, block * num_faults + fault, estimate)


@inlined
def _first_iteration(
    priors: NDArray[np.int64], arithmetic: Arithmetic, legs: LegTable, known: FirstMessages,
    lit: Words, memory: LaneMemory,
) -> None:  # fmt: skip
    """Leave in side 0 of `memory` what one call of `iterate` on fresh lanes would."""
    zero = simd.splat(simd.load64(memory.totals, 0), 0)
    for fault in range(len(priors)):
        total = simd.splat(zero, priors[fault])
        for entry in range(np.uint64(known.starts[fault]), np.uint64(known.starts[fault + 1])):
            dark = simd.splat(zero, known.values[entry])
            message = simd.select(lit[known.checks[entry]], simd.subtract(zero, dark), dark)
            simd.store(memory.messages, known.edges[entry], message)
            total = simd.add(total, message)
        simd.store(memory.totals, fault, total)
        if arithmetic.remembers:
            simd.store(memory.strengths, fault, simd.splat(zero, legs.strengths[0, fault]))


@inlined
def _decide(memory: LaneMemory, side: int, estimates: Words, word: int) -> None:
    for fault in range(len(estimates)):
        total = simd.load64(memory.totals, side * len(estimates) + fault)
        estimates[fault, word] = simd.less(total, simd.splat(total, 1))


@inlined
def _unmet(
    starts: _Indices, faults: _Indices, syndromes: Words, block: int, estimates: Words
) -> Any:
    """The mask of a block's estimates that have another syndrome."""
    wrong = simd.splat(simd.load8(estimates, 0), 0)
    for check in range(len(starts) - 1):
        parity = simd.load8(syndromes, block * syndromes.shape[1] + check)
        for edge in range(np.uint64(starts[check]), np.uint64(starts[check + 1])):
            parity = simd.bit_xor(parity, simd.load8(estimates, faults[edge]))
        wrong = simd.bit_or(wrong, parity)
    return wrong
