"""Failure rates under independent noise.

Shots come in blocks, each seeded by its own number, so the result depends on the seed alone and
not on how the blocks are spread over shards or workers.
"""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from ...codes import Code, InputError
from ...decoders import Outcome
from ...runtime.spelling import spelled
from ..execution.shards import Job
from ..judging.batch import Errors
from ..judging.classify import EVENT
from ..judging.judge import Judge


def fault_chances(code: Code, p: float | None) -> float | NDArray[np.float64]:
    """The chance of each fault under noise of strength p, or else the code's own priors."""
    if p is not None:
        if not 0 <= p <= 1:
            raise InputError(f"the error rate p must be from 0 to 1, but it is {p}.")
        return code.fault_probability(p)
    if code.priors is None:
        raise InputError(
            f"{code.name} has no priors of its own. Give an error rate with {spelled('p')}."
        )
    return code.priors


def draw(
    code: Code, chances: float | NDArray[np.float64], shots: int, rng: np.random.Generator
) -> Errors:
    """Random errors, in time proportional to their weight: the gaps between faults are geometric.

    Uneven chances are drawn at the largest, and then thinned.
    """
    size, top = shots * code.num_faults, float(np.max(chances))
    hits = np.array([-1])
    while top > 0 and hits[-1] < size:
        expected = (size - hits[-1]) * top
        gaps = np.minimum(rng.geometric(top, int(expected + 4 * expected**0.5) + 1), size + 1)
        hits = np.concatenate([hits, hits[-1] + np.cumsum(gaps)])
    rows, faults = np.divmod(hits[1 : np.searchsorted(hits, size)], code.num_faults)
    if isinstance(chances, np.ndarray):
        kept = rng.random(len(faults)) * top < chances[faults]
        rows, faults = rows[kept], faults[kept]
    weights = np.bincount(rows, minlength=shots)
    used = np.arange(weights.max(initial=0)) < weights[:, None]
    errors = Errors(np.zeros(used.shape, np.int32), np.zeros(used.shape, np.int16))
    errors.indices[used] = faults
    errors.values[used] = rng.integers(1, code.modulus, len(faults)) if code.modulus > 2 else 1
    return errors


class Sampling(Job):
    """Each shard returns its number of shots, and a count for each kind of failure and event."""

    def __init__(self, judge: Judge, p: float | None, shots: int, seed: int):
        self._judge, self._shots, self._seed = judge, shots, seed
        code = judge.code
        self._chances = fault_chances(code, p)
        self._block = max(1, min(512, 2**22 // code.num_faults))
        self._blocks = -(-shots // self._block)
        self.key = f"sample {code.name}" + ("" if p is None else f" at p = {p}")
        self.seconds = shots * (judge.decoder.seconds_per_error(code) + 5e-9 * code.num_faults)

    def shards(self) -> int:
        return min(super().shards(), self._blocks)

    def prepare(self) -> None:
        self._judge.warm_up()

    def run(self, shard: int, shards: int) -> dict[str, int]:
        counts: Counter[str] = Counter()
        for block in range(self._blocks * shard // shards, self._blocks * (shard + 1) // shards):
            shots = min(self._block, self._shots - block * self._block)
            rng = np.random.default_rng([self._seed, block])
            judged = self._judge(draw(self._judge.code, self._chances, shots, rng))
            counts["shots"] += shots
            counts.update({str(k): int((judged.outcomes == int(k)).sum()) for k in Outcome if k})
            counts.update({EVENT + name: int(on.sum()) for name, on in judged.events.items()})
        return dict(+counts)
