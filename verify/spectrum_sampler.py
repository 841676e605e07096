"""Gathers the evidence on one decoder: rounds of populations, and counts where they are cheap."""

import math
from collections import deque
from collections.abc import Iterator
from contextlib import closing

from ..codes import Vector
from ..runtime.errors import NotReproducedError
from ..search.engines.base import Task
from ..search.execution.context import Context
from ..search.execution.shards import run_shards
from ..search.judging.classify import FAILURE
from ..search.judging.judge import Judge
from ..search.planner import Planner, complete_count
from ..search.spectrum.ladder import RARE, FaultNoise, Ladder, Scan
from ..search.spectrum.populations import Replicate
from ..search.spectrum.rounds import POPULATIONS, PopulationRound
from .spectrum_estimate import SpectrumData, SpectrumEstimate
from .trust import probe_decoders

_FIRST_PARTICLES = 8 * POPULATIONS
_LEAST_GROWTH, _GROWTH_IN_DOUBT, _MOST_GROWTH = 1.5, 3.0, 6.0
"""A round has this many times the particles of the last. A first spread is too rough for more."""
_TO_SPARE = 1.4
"""A round aims this far beyond the particles that seem needed, since it can end early."""
_NEGLIGIBLE = 1e-3
"""Heavy weights are left out once their whole chance is this share of the rate."""
_CHEAP_SECONDS = 0.05
"""A weight is counted if that looks this quick, or no longer than the decodes so far took."""


class SpectrumSampler:
    """One decoder's side of `spectrum`. What it does depends on the seed, and never on the clock.

    Args:
        judge: The code and the decoder.
        other: A second decoder to try on the failures, or None.
        noise: The faults' odds.
        stream: The seed, and a number that keeps two sides apart.
        context: The workers, the deadline and the checkpoint.

    Attributes:
        evidence: What has been gathered.
        estimate: What follows from it, once there are two populations.
        lightest: The lightest failure that was met. Nothing has replayed it.
        decodes: How many errors were tried, outside the counts.
        notes: What a reader should be told.
    """

    def __init__(
        self,
        judge: Judge,
        other: Judge | None,
        noise: FaultNoise,
        stream: tuple[int, int],
        context: Context,
    ):
        self.judge, self._other, self._stream, self._context = judge, other, stream, context
        self.evidence = SpectrumData(noise)
        self.estimate: SpectrumEstimate | None = None
        self.lightest: Vector | None = None
        self.notes: list[str] = []
        self.rounds = self.decodes = self._last_particles = self._last_decodes = 0
        self._start: tuple[int, float] | None = None
        self._planner: Planner | None = None
        self._can_count = True

    @property
    def particles(self) -> int:
        """The number in all populations so far."""
        return sum(each.size for each in self.evidence.replicates)

    def is_within(self, precision: float) -> bool:
        """Whether the estimate is settled, and that precise."""
        known = self.estimate
        return known is not None and not known.doubts and known.rate.margin <= precision

    def next_round(self, precision: float, decodes: float) -> int:
        """The particles that should reach the precision, or 0 if those decodes buy no round."""
        if self.estimate is None:
            return _FIRST_PARTICLES
        last, margin = self._last_particles, self.estimate.rate.margin
        shortfall = (math.log1p(margin) / math.log1p(precision)) ** 2
        wanted = self.particles * (_TO_SPARE * shortfall - 1)
        least = _GROWTH_IN_DOUBT if self.estimate.doubts else _LEAST_GROWTH
        wanted = min(max(wanted, least * last), _MOST_GROWTH * last)
        affordable = decodes / self._last_decodes * last
        return int(min(wanted, affordable)) if affordable >= last else 0

    def run_round(self, particles: int, precision: float) -> Iterator[None]:
        """Run that many more particles, or fewer if they reach the precision, and then count.

        It yields whenever `estimate` is new.
        """
        evidence, before = self.evidence, self.decodes
        stream, ladder = (*self._stream, self.rounds), self._ladder()
        job = PopulationRound(self.judge, self._other, evidence.noise, ladder, particles, stream)
        was_settled = self.estimate is not None and not self.estimate.doubts
        evidence.earlier = len(evidence.replicates)
        with closing(run_shards(job, self._context)) as results:
            for result in results:
                for data in result:
                    self._add(Replicate(**data))
                # A few large populations would outweigh the many small ones of a settled estimate.
                is_half_over = len(evidence.replicates) - evidence.earlier >= POPULATIONS // 2
                if is_half_over or (not was_settled and len(evidence.replicates) > 1):
                    self.estimate = SpectrumEstimate(evidence)
                    yield
                if is_half_over and self.is_within(precision):
                    break
        self.rounds += 1
        self._last_particles = sum(each.size for each in evidence.replicates[evidence.earlier :])
        self._last_decodes = self.decodes - before
        if self._count_up_to(ladder.heaviest):
            self.estimate = SpectrumEstimate(evidence)
            yield

    def _add(self, replicate: Replicate) -> None:
        self.evidence.replicates.append(replicate)
        self.decodes += replicate.decodes
        if replicate.lightest is not None:
            self._offer(dict(replicate.lightest))

    def _offer(self, failure: Vector) -> None:
        if self.lightest is None or len(failure) < len(self.lightest):
            self.lightest = failure

    def _ladder(self) -> Ladder:
        noise = self.evidence.noise
        if self._start is None:
            (found,) = run_shards(Scan(self.judge, noise, self._stream), self._context)
            self._start = found["weight"], max(found["share"], RARE)
            self.decodes += found["decodes"]
        top, share = self._start
        rate = share * math.exp(noise.log_chances(top)[top])
        if self.estimate is not None:
            rate = self.estimate.failing.value or rate
        return Ladder(top, share, noise.heaviest_that_matters(top, _NEGLIGIBLE * rate))

    def _count_up_to(self, heaviest: int) -> bool:
        """Count the next weights while that is cheap, and say whether anything changed."""
        counted, before = self.evidence.counted, len(self.evidence.counted)
        seconds = max(_CHEAP_SECONDS, self.decodes * self.judge.seconds_per_error)
        try:
            while self._can_count and len(counted) <= heaviest:
                plan = self._counting_planner().plan(len(counted))
                if plan.seconds > seconds:
                    break
                (tally,) = deque(complete_count(plan.engine, len(counted)), maxlen=1)
                if FAILURE in tally.firsts:
                    self._offer(tally.firsts[FAILURE])
                share = tally.counts.get(FAILURE, 0) / tally.covered
                if share and not self.evidence.noise.even:
                    chance = math.exp(self.evidence.noise.log_chances(len(counted))[-1])
                    if not chance:  # too small for a float, so it carries none of the rate
                        break
                    share = tally.probabilities[FAILURE] / chance
                counted.append(share)
        except NotReproducedError as doubt:
            self._can_count = False
            counted.clear()
            self.notes.append(f"No weight is counted exactly: {doubt}.")
            return True
        return len(counted) != before

    def _counting_planner(self) -> Planner:
        if self._planner is None:
            # An error stands for its orbit only if all of the orbit is as likely.
            task = Task(self.judge, counting=True, symmetry=self.evidence.noise.even)
            probe_decoders(self._context, task)
            self._planner = Planner(task, self._context)
        return self._planner
