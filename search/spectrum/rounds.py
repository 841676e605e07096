"""One round of independent populations, as a job."""

from typing import Any

import numpy as np

from ..execution.shards import Job
from ..judging.judge import Judge
from .ladder import FaultNoise, Ladder
from .populations import Populations

POPULATIONS = 32
"""Enough for their spread to be known to about an eighth, and for a straggler to stand out."""
_LARGEST = 1024
"""A larger round has more populations of this size, so that it can use more cores."""
_SHARD_SECONDS = 3.0
"""A shard should take about this long, which is the most that a timeout can then waste."""
_BATCH_SECONDS = 2e-3
"""The particles of a shard are one batch of decodes. Below this, calls would cost the most."""
_FEWEST_AT_ONCE, _MOST_AT_ONCE = 32, 4096
"""With fewer particles, the effort would follow noise. With more, they would leave the cache."""
_DECODES_PER_WEIGHT, _SECONDS_PER_FAULT = 10, 3e-7
"""Rough costs: of a particle at each weight, and of a decode for each fault of the error."""


class PopulationRound(Job):
    """Each shard runs some of the populations. Its result is their `Replicate`s, as JSON.

    Args:
        judge: Says which errors fail.
        other: A second decoder to try on the particles, or None.
        noise: The faults' odds.
        ladder: The weights to visit.
        particles: About how many the populations have in all.
        stream: The seed, and numbers that keep this round's draws apart from any other's.

    Attributes:
        populations: How many there are.
    """

    def __init__(
        self,
        judge: Judge,
        other: Judge | None,
        noise: FaultNoise,
        ladder: Ladder,
        particles: int,
        stream: tuple[int, ...],
    ):
        self._judge, self._other, self._noise, self._ladder = judge, other, noise, ladder
        self._stream, self._size = stream, min(max(1, particles // POPULATIONS), _LARGEST)
        self.populations = max(POPULATIONS, particles // self._size)
        decode = judge.seconds_per_error + _SECONDS_PER_FAULT * ladder.top
        particle = decode * _DECODES_PER_WEIGHT * ladder.top
        self.seconds = particle * self._size * self.populations
        at_once = max(_SHARD_SECONDS / particle, _BATCH_SECONDS / decode, _FEWEST_AT_ONCE)
        self._at_once = min(at_once, _MOST_AT_ONCE)
        self.key = (
            f"{self.populations:,} populations of {self._size:,} failures of {judge.spec}; "
            f"{ladder}, stream {stream}"
        )
        self.reruns_on_resume = stream[-1] == 0

    def shards(self) -> int:
        wanted = round(self.populations * self._size / self._at_once)
        return min(max(1, wanted), self.populations)

    def prepare(self) -> None:
        self._judge.warm_up()
        self._noise.draw(self._ladder.heaviest, 1, np.random.default_rng(0))  # builds the tables

    def run(self, shard: int, shards: int) -> list[dict[str, Any]]:
        count = len(range(shard, self.populations, shards))
        rng = np.random.default_rng([*self._stream, shard, 1])
        batch = Populations(
            self._judge, self._other, self._noise, self._ladder, count, self._size, rng
        )
        return [replicate.to_json() for replicate in batch.run()]
