"""Takes populations of failing errors down the weights, one fault at a time.

Let Z(w) be the probability that the error has w faults and fails. A population is a set of weighted
particles whose importance weights add up to an estimate of Z(w). One step removes a random fault
from each, and keeps the results S that still fail. S could have come from any of its failing
supersets, so its importance weight is multiplied by

    w / (b(S) * the total odds of the faults outside S),

where b(S) is the chance that S still fails with one more fault. The number of tries until it does
is an unbiased estimate of 1 / b(S). So the estimate of every Z(w) is unbiased, however slowly the
moves mix. Slow mixing shows as disagreement between populations.

The populations of one batch are decoded together, since a call to a decoder costs as much as
dozens of decodes. They never exchange a particle.
"""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ..judging.batch import Errors
from ..judging.judge import Judge
from ..sampling.by_rate import IndependentNoise
from . import moves
from .ladder import FaultNoise, Ladder

_Floats = NDArray[np.float64]
_Rows = NDArray[np.int64]

_REMOVALS = 6.0
"""A step tries this many removals from each particle, times the relative spread of one try. With
a move before each, this gave the least variance per decode for matching on memory circuits."""
_LEAST_SURVIVING = 0.04
"""This limits a step to 30 removals. The last step, which none survives, costs that too."""
_ACCEPTANCE = 0.4
"""The number of swaps in a move is steered towards this share of moves accepted."""
_RESAMPLE_BELOW = 0.8
"""A population is resampled once its effective size is below this share of its nominal one."""
_FILLS = (1, 3, 12, 48, 192)
"""The tries at adding a fault, in batches. A particle that outlasts them all is stranded."""
_LEAST_EFFORT = 1 / 3
"""Weights far below those that carry the rate still get this share of the removals."""
_SAMPLED_FAULTS = 256
"""Each population reports this many critical faults, which gives a cause's share to about 1%."""
_SHOTS_PER_PARTICLE = 8
"""Plain shots for the share that is kept, whose error is then small beside that of the rate."""
_MOST_FAULTS_AT_ONCE = 2**21
"""Direct draws come in batches of about this many faults, which take 12 MB."""


@dataclass
class Replicate:
    """What one population found. Its lists are by weight, from 0.

    Attributes:
        size: Its nominal number of particles.
        log_rates: The logarithm of its estimate of Z(w), or None where that is 0.
        shared: The share of those failures on which the other decoder fails too, if there is one.
        kept: Its estimate of the share of shots that are not discarded.
        holding: The mean of b over its particles.
        stranded: The largest share of one step's importance weight on particles for which no b was
            found. Near such errors there are others that no removal leads to.
        critical: Faults without which a failure would be corrected, drawn by its probability.
        lightest: The lightest failure that it met, as pairs of fault and value.
        decodes: Its share of the errors that were decoded.
    """

    size: int
    log_rates: list[float | None]
    shared: list[float] = field(default_factory=list)
    kept: float = 1.0
    holding: float = 1.0
    stranded: float = 0.0
    critical: list[int] = field(default_factory=list)
    lightest: list[tuple[int, int]] | None = None
    decodes: int = 0

    def to_json(self) -> dict[str, Any]:
        return dict(vars(self))


@dataclass
class _Particles:
    """Failing errors of one weight, sorted by the population that owns them."""

    errors: Errors
    owners: _Rows
    log_importance: _Floats

    def __len__(self) -> int:
        return len(self.owners)

    @property
    def weight(self) -> int:
        return int(self.errors.indices.shape[1])

    def take(self, rows: _Rows) -> "_Particles":
        return _Particles(self.errors.take(rows), self.owners[rows], self.log_importance[rows])

    def by_owner(self) -> list[tuple[int, _Rows, float, _Floats]]:
        """Each living population's number, its rows, its log total, and each row's share of it."""
        parts = []
        for owner, start, count in zip(
            *np.unique(self.owners, return_index=True, return_counts=True), strict=True
        ):
            logs = self.log_importance[start : start + count]
            scaled = np.exp(logs - logs.max())
            total = float(logs.max() + np.log(scaled.sum()))
            parts.append(
                (int(owner), np.arange(start, start + count), total, scaled / scaled.sum())
            )
        return parts


class Populations:
    """A batch of independent populations of one size.

    Args:
        judge: Says which errors fail.
        other: A second decoder to try on the particles, or None.
        noise: The faults' odds.
        ladder: The weights to visit.
        count: The number of populations.
        size: The number of particles in each.
        rng: The source of all randomness.
    """

    def __init__(
        self,
        judge: Judge,
        other: Judge | None,
        noise: FaultNoise,
        ladder: Ladder,
        count: int,
        size: int,
        rng: Generator,
    ):
        self._judge, self._other, self._noise, self._ladder = judge, other, noise, ladder
        self._size, self._rng = size, rng
        weights = ladder.heaviest + 1
        self._replicates = [Replicate(size, [None] * weights) for _ in range(count)]
        self._shared = np.zeros((count, weights))
        self._critical: list[tuple[_Rows, NDArray[np.int32], _Floats]] = []
        self._holding: list[float] = []
        self._decodes, self._log_peak = 0, -math.inf
        # These two follow the steps before, pooled over the batch. They set only the effort.
        self._critical_per_error = math.sqrt(ladder.top)
        self._swaps = math.sqrt(ladder.top)

    def run(self) -> list[Replicate]:
        """Sample the heavy weights directly, and then descend until no particle is left."""
        ladder = self._ladder
        log_chances = self._noise.log_chances(ladder.heaviest)
        # If the top is rare among the weights above it, those carry the rate and need the draws.
        chances = np.exp(log_chances[ladder.top :] - log_chances[ladder.top :].max())
        for weight in range(ladder.heaviest, ladder.top, -1):
            part = chances[weight - ladder.top] / chances.sum()
            particles = self._sampled(weight, math.ceil(self._size * (1 + part / ladder.share)))
            if len(particles):
                particles = self._resampled(particles) if part * self._size > 1 else particles
                self._record(particles)
                self._try_removals(particles, 1)
        particles = self._sampled(ladder.top, math.ceil(self._size / ladder.share))
        while len(particles):
            particles = self._resampled(particles)
            self._record(particles)
            if not particles.weight:
                break
            particles = self._step(particles)
        return self._finished()

    def _failing(self, errors: Errors) -> NDArray[np.bool_]:
        self._decodes += len(errors)
        return self._judge(errors).failing

    def _sampled(self, weight: int, draws: int) -> _Particles:
        """The failures among this many random errors for each population."""
        total, at_once, parts = draws * len(self._replicates), _MOST_FAULTS_AT_ONCE // weight, []
        for first in range(0, total, at_once):
            count = min(at_once, total - first)
            errors, logs = self._noise.draw(weight, count, self._rng)
            rows = np.flatnonzero(self._failing(errors))
            owners = (first + rows) // draws
            parts.append((errors.indices[rows], errors.values[rows], owners, logs[rows]))
        indices, values, owners, logs = map(np.concatenate, zip(*parts, strict=True))
        logs -= math.log(draws)
        return _Particles(Errors(indices, values), owners, logs)

    def _resampled(self, particles: _Particles) -> _Particles:
        """Systematic resampling, of each population that has grown uneven or too large."""
        chosen, logs = [], []
        for _, rows, total, shares in particles.by_owner():
            if len(rows) <= self._size and _RESAMPLE_BELOW * self._size * (shares @ shares) <= 1:
                chosen.append(rows)
                logs.append(particles.log_importance[rows])
            else:
                chosen.append(rows[_systematic(shares, self._size, self._rng)])
                logs.append(np.full(self._size, total - math.log(self._size)))
        resampled = particles.take(np.concatenate(chosen))
        resampled.log_importance = np.concatenate(logs)
        return resampled

    def _record(self, particles: _Particles) -> None:
        also = None
        if self._other is not None:
            also = self._other(particles.errors).failing
            self._decodes += len(particles)
        for owner, rows, total, shares in particles.by_owner():
            replicate = self._replicates[owner]
            replicate.log_rates[particles.weight] = total
            replicate.lightest = list(particles.errors.error(rows[0]).items())
            if also is not None:
                self._shared[owner, particles.weight] = shares[also[rows]].sum()

    def _step(self, particles: _Particles) -> _Particles:
        """The particles with one fault fewer.

        Each walks among the failing errors, and tries a removal after each move. It is weighted by
        the share of its tries that still fail, and goes on from one of those, chosen evenly.
        """
        errors, tries = particles.errors, self._removals(particles)
        lighter = Errors(errors.indices[:, 1:].copy(), errors.values[:, 1:].copy())
        survivals = np.zeros(len(particles))
        for _ in range(tries):
            self._move(errors)
            thinned, failing = self._try_removals(particles, tries)
            survivals += failing
            _overwrite(lighter, thinned, failing & (self._rng.random(len(errors)) * survivals < 1))
        self._critical_per_error = (1 - float(survivals.mean()) / tries) * particles.weight
        rows = np.flatnonzero(survivals)
        survivors = _Particles(lighter, particles.owners, particles.log_importance).take(rows)
        if len(rows):
            survivors.log_importance += np.log(survivals[rows] / tries * particles.weight)
            self._divide_by_ways_up(survivors)
        return survivors

    def _removals(self, particles: _Particles) -> int:
        """How many to try: more where few survive, and fewer once the rate is behind."""
        log_rate = float(np.logaddexp.reduce(particles.log_importance))
        self._log_peak = max(self._log_peak, log_rate)
        # A failure has about as many critical faults as it had one step before.
        dying = min(self._critical_per_error / particles.weight, 1 - _LEAST_SURVIVING)
        effort = max(_LEAST_EFFORT, math.exp((log_rate - self._log_peak) / 2))
        return max(1, round(_REMOVALS * effort * math.sqrt(dying / (1 - dying))))

    def _move(self, errors: Errors) -> None:
        proposals = moves.with_swaps(self._noise.table, errors, self._swaps, self._rng)
        accepted = self._failing(proposals)
        _overwrite(errors, proposals, accepted)
        steered = self._swaps * math.exp(float(accepted.mean()) - _ACCEPTANCE)
        self._swaps = min(max(1.0, steered), errors.indices.shape[1])

    def _try_removals(self, particles: _Particles, tries: int) -> tuple[Errors, NDArray[np.bool_]]:
        """Each error less a random fault, and whether it fails. If not, that fault is critical."""
        thinned, removed = moves.without_a_fault(particles.errors, self._rng)
        failing = self._failing(thinned)
        logs = particles.log_importance[~failing] + math.log(particles.weight / tries)
        self._critical.append((particles.owners[~failing], removed[~failing], logs))
        return thinned, failing

    def _divide_by_ways_up(self, particles: _Particles) -> None:
        """Divide each importance weight by b, and by the total odds of the absent faults."""
        tries, waiting = np.zeros(len(particles)), np.arange(len(particles))
        for number in _FILLS:
            errors = particles.errors.take(waiting.repeat(number))
            filled, log_absent = moves.with_more_faults(self._noise.table, errors, 1, self._rng)
            if not tries.any():
                particles.log_importance -= log_absent[::number]
            failing = self._failing(filled).reshape(-1, number)
            found = failing.any(axis=1)
            tries[waiting] += np.where(found, failing.argmax(axis=1) + 1, number)
            waiting = waiting[~found]
            if not len(waiting):
                break
        particles.log_importance += np.log(tries)
        self._holding.append(1 / float(tries.mean()))
        for owner, rows, _, shares in particles.by_owner() if len(waiting) else ():
            replicate = self._replicates[owner]
            replicate.stranded = max(
                replicate.stranded, float(shares[np.isin(rows, waiting)].sum())
            )

    def _finished(self) -> list[Replicate]:
        count, shots = len(self._replicates), _SHOTS_PER_PARTICLE * self._size
        plain = IndependentNoise(self._judge.code, self._noise.p)
        discarded = self._judge(plain.draw(count * shots, self._rng)).discarded.reshape(count, -1)
        self._decodes += discarded.size
        for number, replicate in enumerate(self._replicates):
            replicate.kept = 1 - float(discarded[number].mean())
            replicate.holding = float(np.median(self._holding or [1.0]))
            replicate.decodes = self._decodes // count
            if self._other is not None:
                replicate.shared = self._shared[number].tolist()
        if self._critical:
            owners, faults, logs = map(np.concatenate, zip(*self._critical, strict=True))
            for owner in np.unique(owners):
                own = logs[owners == owner]
                rows = _systematic(np.exp(own - own.max()), _SAMPLED_FAULTS, self._rng)
                self._replicates[owner].critical = faults[owners == owner][rows].tolist()
        return self._replicates


def _systematic(masses: _Floats, count: int, rng: Generator) -> _Rows:
    """That many rows, each as often as its mass deserves on average, and never far from it."""
    running = np.cumsum(masses)
    marks = (np.arange(count) + rng.random()) * running[-1] / count
    rows: _Rows = running[:-1].searchsorted(marks, "right")
    return rows


def _overwrite(errors: Errors, others: Errors, rows: NDArray[np.bool_]) -> None:
    errors.indices[rows], errors.values[rows] = others.indices[rows], others.values[rows]
