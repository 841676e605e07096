"""Estimates a count that is too long to make, from a weighted sample of its candidates.

Each replicate draws closing walks by sequential Monte Carlo, then one error on each walk, and
decodes it. The importance weights of those that fail add up to an unbiased estimate.
"""

import math
import time
from functools import partial
from typing import Any

import numpy as np

from ...codes import Code
from ...codes.weights import log_odds
from ..execution.context import Context
from ..execution.shards import Job, run_shards
from ..judging.batch import Errors
from ..judging.classify import FAILURE
from ..judging.tally import Replicates, Tally
from .candidates import Candidates
from .particles import Masses, particles
from .walks import Walk

_REPLICATES, _PARTICLES = 12, 1024
"""The replicates' spread gives the interval. Together they take about 20 s at d = 25."""
_LEAST_EFFECTIVE_SIZE = 50
"""Below this effective sample size a few failures carry all the weight, so the sum is erratic."""
_TRIED, _LONGEST_DECODING = 64, 0.01
"""So many candidates are timed first. If a decode takes longer than these seconds, the whole sample
would take minutes, and is not drawn."""
_SECONDS_PER_STEP = 3e-5
"""The time to add a link to a particle. It only decides whether workers are worth starting."""

_Drawn = tuple[Walk, list[int], float]
"""A walk, the faults of an error that holds it, and the importance weight of that error."""


def estimate_count(
    code: Code, candidates: Candidates, seed: int, context: Context
) -> Replicates | None:
    """The failures among the candidates, and their probability, where a sample can tell.

    No walk may close at a lower weight. Above that an error holds so many walks that a sample says
    little.
    """
    sample = partial(CandidateSample, candidates, seed)
    counting = sample("count", np.ones(code.num_faults))
    counted = counting.results(context) if counting.is_affordable() else []
    if not counted:
        return None
    failures = [result["total"] for result in counted]
    if (odds := log_odds(code)) is None:
        return Replicates(failures, [], {})

    # The odds are taken against the greatest, so that a product of many does not underflow.
    log_no_fault, logs = odds
    weighed = sample("probability", np.exp(logs - logs.max())).results(context)
    scale, shares = math.exp(log_no_fault + candidates.weight * logs.max()), Tally()
    for result in weighed:
        for fault, share in result["by_fault"]:
            shares.blame(fault, share)
    return Replicates(failures, [scale * result["total"] for result in weighed], shares.by_fault)


class CandidateSample(Job):
    """Each shard estimates the sum, over all failures, of the product of their faults' masses.

    Its result is that `total`; `by_fault`, the part of it that each fault takes part in; and
    `draws`, the effective sample size.

    Args:
        candidates: The count to estimate.
        seed: Repeats the sample.
        name: What is estimated.
        masses: A number above 0 for each fault: 1 to count failures, or its odds to weigh them.
    """

    def __init__(self, candidates: Candidates, seed: int, name: str, masses: Masses):
        self._walks, self._faults_by_link = candidates.walks, candidates.faults_by_link
        self._classifier = candidates.classifier
        self._weight, self._masses, self._seed = candidates.weight, masses, seed
        self._link_masses = self._faults_by_link.link_masses(masses)
        self.key = f"estimating the {name} at weight {self._weight}; seed {seed}"
        self.seconds = _REPLICATES * _PARTICLES * self._weight * _SECONDS_PER_STEP

    def shards(self) -> int:
        return _REPLICATES

    def prepare(self) -> None:
        self._classifier(Errors.of([{}]))

    def is_affordable(self) -> bool:
        """Whether the decoder is quick enough, by a trial. Near a tie it may be far from usual."""
        self.prepare()
        trial = self._draw(np.random.default_rng(self._seed), _TRIED)
        deadline = time.monotonic() + len(trial) * _LONGEST_DECODING
        for _, faults, _ in trial:
            self._classifier(Errors.of([dict.fromkeys(faults, 1)]))
            if time.monotonic() > deadline:
                return False
        return True

    def results(self, context: Context) -> list[dict[str, Any]]:
        """The result of every replicate, or of none if together they met too few failures."""
        results = list(run_shards(self, context))
        return results if sum(each["draws"] for each in results) >= _LEAST_EFFECTIVE_SIZE else []

    def run(self, shard: int, shards: int) -> dict[str, Any]:
        drawn = self._draw(np.random.default_rng([self._seed, shard]), _PARTICLES)
        errors = Errors.of([dict.fromkeys(faults, 1) for _, faults, _ in drawn])
        terms, shares = list[float](), Tally()
        for row in self._classifier(errors)[FAILURE].tolist() if drawn else ():
            walk, faults, importance = drawn[row]
            # As in a count, an error that holds several walks belongs to the first.
            if self._walks.first_within(self._faults_by_link.all_links(faults)) == walk:
                terms.append(importance)
                for fault in faults:
                    shares.blame(fault, importance)
        total = sum(terms)
        draws = 1 / sum((term / total) ** 2 for term in terms) if total else 0.0
        return {"total": total, "draws": draws, "by_fault": list(shares.by_fault.items())}

    def _draw(self, rng: np.random.Generator, size: int) -> list[_Drawn]:
        drawn = []
        for walk, onward, importance in particles(self._walks, self._link_masses, size, rng):
            if onward is None:
                links = [move.link for move in walk]
                faults, mass = self._faults_by_link.draw(links, self._weight, self._masses, rng)
                if mass:
                    drawn.append(
                        (walk, faults, importance * mass / self._link_masses[links].prod())
                    )
        return drawn
