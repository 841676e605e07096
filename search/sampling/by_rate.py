"""Decoding random errors.

Shots come in blocks, each seeded by its own number, so the result depends on the seed alone and
not on how the blocks are spread over shards or workers.
"""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Generator
from contextlib import closing

import numpy as np
from numpy.typing import NDArray

from ...codes import Code, InputError, InternalError
from ...decoders import Outcome
from ...runtime.spelling import option_name
from ..execution.context import Context
from ..execution.shards import Job, run_shards
from ..judging.batch import Errors
from ..judging.classify import EVENT
from ..judging.judge import Judge

MAX_SHOTS = 10**18

_BLOCK_SHOTS, _BLOCK_FAULTS = 512, 2**22
"""A block fills one bit-sliced vector, unless it would take too much memory on a large code.
Changing these changes what every seed draws."""
_DRAW_SECONDS = 5e-9
"""A rough cost of drawing and judging a shot, for each fault of the code."""


def fault_chances(code: Code, p: float | None) -> float | NDArray[np.float64]:
    """The chance of each fault under noise of strength p, or else the code's own priors."""
    if p is not None:
        if not 0 <= p <= 1:
            raise InputError(f"the error rate p must be from 0 to 1, but it is {p}.")
        return code.fault_probability(p)
    if code.priors is None:
        raise InputError(
            f"{code.name} has no priors of its own. Give an error rate with {option_name('p')}."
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
    return errors_from(code, np.bincount(rows, minlength=shots), faults, rng)


def errors_from(
    code: Code, weights: NDArray[np.int64], faults: NDArray[np.int64], rng: np.random.Generator
) -> Errors:
    """Errors of these weights, which take `faults` in turn and give each a random value."""
    used = np.arange(weights.max(initial=0)) < weights[:, None]
    errors = Errors(np.zeros(used.shape, np.int32), np.zeros(used.shape, np.int16))
    errors.indices[used] = faults
    errors.values[used] = rng.integers(1, code.modulus, len(faults)) if code.modulus > 2 else 1
    return errors


class Noise(ABC):
    """A distribution of errors.

    Attributes:
        name: What follows the code's name in the progress display and in a checkpoint.
        stream: Numbers that keep its random draws apart from those of other noise with one seed.
    """

    name: str
    stream: tuple[int, ...] = ()

    @abstractmethod
    def draw(self, shots: int, rng: np.random.Generator) -> Errors:
        """That many random errors."""


class IndependentNoise(Noise):
    """Each fault with its own chance: that of strength p, or else its prior.

    A `label` keeps apart, in one checkpoint, the samples of different codes that share a name.
    """

    def __init__(self, code: Code, p: float | None, label: str = ""):
        self._code, self._chances = code, fault_chances(code, p)
        self.name = label if p is None else f"{label} at p = {p}"

    def draw(self, shots: int, rng: np.random.Generator) -> Errors:
        return draw(self._code, self._chances, shots, rng)


class Sampling(Job):
    """Each shard returns its number of shots, and a count for each outcome and event.

    It is divided between any two shots, so that even a slow decoder reports often. With
    `whole_blocks` it is divided as in the checkpoints of earlier releases.
    """

    def __init__(self, judge: Judge, noise: Noise, shots: int, seed: int, *, whole_blocks: bool):
        self._judge, self._noise, self._shots, self._seed = judge, noise, shots, seed
        code = judge.code
        self._block = max(1, min(_BLOCK_SHOTS, _BLOCK_FAULTS // code.num_faults))
        self._unit = self._block if whole_blocks else 1
        self.key = f"sample {code.name}{noise.name}" + ("" if whole_blocks else "; by shot")
        self.seconds = shots * (judge.seconds_per_error + _DRAW_SECONDS * code.num_faults)

    @property
    def units(self) -> int:
        return -(-self._shots // self._unit)

    def shards(self) -> int:
        return min(super().shards(), self.units)

    def prepare(self) -> None:
        self._judge.warm_up()

    def _first_shot(self, shard: int, shards: int) -> int:
        return min(self._shots, self.units * shard // shards * self._unit)

    def run(self, shard: int, shards: int) -> dict[str, int]:
        counts: Counter[str] = Counter()
        start, stop = self._first_shot(shard, shards), self._first_shot(shard + 1, shards)
        for block in range(start // self._block, -(-stop // self._block)):
            first = block * self._block
            rng = np.random.default_rng([self._seed, block, *self._noise.stream])
            errors = self._noise.draw(min(self._block, self._shots - first), rng)
            errors = errors.take(slice(max(0, start - first), stop - first))
            judged = self._judge(errors)
            counts["shots"] += len(errors)
            counts.update({str(k): int((judged.outcomes == int(k)).sum()) for k in Outcome if k})
            counts.update({EVENT + name: int(on.sum()) for name, on in judged.events.items()})
        return dict(+counts)


def run_sample(
    judge: Judge, noise: Noise, shots: int, seed: int, context: Context
) -> Generator[Counter[str], None, None]:
    """The counts so far, again and again, however many the shots or slow the decoder."""
    if shots > MAX_SHOTS:
        raise InputError(f"the number of shots must be at most {MAX_SHOTS:.0e}. Ask for fewer.")
    job = Sampling(judge, noise, shots, seed, whole_blocks=True)
    if not (context.checkpoint and context.checkpoint.resume(job.key, job.shards())[1]):
        job = Sampling(judge, noise, shots, seed, whole_blocks=False)
    counts: Counter[str] = Counter()
    with closing(run_shards(job, context)) as results:
        for result in results:
            counts.update(result)
            yield counts
    if counts["shots"] != shots:
        raise InternalError(f"{counts['shots']} shots were decoded instead of {shots}.")
