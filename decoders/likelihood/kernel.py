"""The reference's sum on arrays of doubles, with every transition worked out beforehand."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...codes import Code
from ...logic.jit import compiled
from ..base import Reference
from ..forms.kernels import Answers, BatchKernel
from .classes import choose
from .trellis import Step

SAFE = 1e-250
"""All terms are probabilities, so a class this likely has lost nothing to underflow."""

_BATCH_ENTRIES = 2**20
"""The classes' probabilities are held for this many pairs of class and syndrome, in 8 MB."""

Indices = NDArray[np.int64]


@compiled
def _weigh(
    syndromes: NDArray[np.int16],
    chances: NDArray[np.float64],
    sizes: Indices,
    sources: NDArray[np.int32],
    closings: Indices,
    totals: NDArray[np.float64],
) -> None:
    """Fill a column of `totals` for each syndrome. A row of `closings` is (fault, check, entry,
    place): the check's place value in the state before the fault, or 0 if it was not open."""
    faults, q = chances.shape
    old, new = np.empty(sizes.max()), np.empty(sizes.max())
    for number in range(len(syndromes)):
        old[0] = 1.0
        start = first = 0
        for fault in range(faults):
            size, last = sizes[fault], first
            while last < len(closings) and closings[last, 0] == fault:
                last += 1
            new[:size] = 0.0
            for value in range(q):
                offset, possible = 0, True
                for n in range(first, last):
                    digit = (syndromes[number, closings[n, 1]] - value * closings[n, 2]) % q
                    offset += digit * closings[n, 3]
                    possible &= digit == 0 or closings[n, 3] > 0
                chance = chances[fault, value]
                for state in range(size if possible else 0):
                    source = sources[np.uint64(start + state)]
                    if source >= 0:
                        new[state] += chance * old[np.uint64(source + offset)]
                start += size
            old, new, first = new, old, last
        for state in range(len(totals)):
            totals[state, number] = old[state]


def _sources(step: Step, q: int) -> NDArray[np.int32]:
    """For each value of the fault and each state after it, the state before it without the
    checks that close, or -1 if a row that opens here cannot hold that value."""
    states, values = np.arange(q ** len(step.after)), np.arange(q)[:, None]
    sources = np.zeros((q, len(states)), np.int32)
    impossible = np.zeros(sources.shape, bool)
    for place, row in enumerate(step.after):
        digit = states // q**place % q
        if row in step.effect:
            digit = (digit - values * step.effect[row]) % q
        if row in step.before:
            sources += digit * q ** step.before.index(row)
        else:
            impossible |= digit != 0
    sources[impossible] = -1
    return sources.ravel()


class LikelihoodKernel(BatchKernel):
    """The forward pass over the trellis. A syndrome that may underflow goes to the reference."""

    predicts = True

    def __init__(
        self, code: Code, steps: Sequence[Step], priors: Sequence[float], reference: Reference
    ):
        self.code, self.reference, q = code, reference, code.modulus
        self.chances = np.array([[1 - p, *[p / (q - 1)] * (q - 1)] for p in priors]).reshape(-1, q)
        self.sizes = np.array([*(q ** len(step.after) for step in steps), 1], np.int64)
        self.sources = np.concatenate([np.empty(0, np.int32), *(_sources(s, q) for s in steps)])
        closings = [
            (fault, row, s.effect[row], q ** s.before.index(row) if row in s.before else 0)
            for fault, s in enumerate(steps)
            for row in s.closes
        ]
        self.closings = np.array(closings, np.int64).reshape(-1, 4)
        self.logicals = [row - code.num_checks for row in steps[-1].after] if steps else []

    def decode(self, syndromes: NDArray[Any]) -> Answers:
        q, classes = self.code.modulus, self.code.modulus ** len(self.logicals)
        rows = np.zeros((len(syndromes), self.code.num_logicals), np.int16)
        size = max(_BATCH_ENTRIES // classes, 1)
        for start in range(0, len(syndromes), size):
            batch, answers = syndromes[start : start + size], rows[start : start + size]
            totals = np.empty((classes, len(batch)))
            _weigh(batch, self.chances, self.sizes, self.sources, self.closings, totals)
            answers[:, self.logicals] = choose(totals, len(self.logicals), q)
            for number in np.flatnonzero(totals.max(axis=0) < SAFE):
                syndrome = {check: int(value) for check, value in enumerate(batch[number]) if value}
                found = self.code.logical_class(self.reference(syndrome).correction or {})
                answers[number] = [found.get(row, 0) for row in range(self.code.num_logicals)]
        return Answers(rows)
