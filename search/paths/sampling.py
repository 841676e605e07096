"""Draws candidates at random, to estimate a count that is too long to make.

A crowd of walks grows link by link. At each step all their onward moves are weighed, and as many
as the crowd holds are drawn from those. Each walk carries the weight of the ones that it stands
for, so a sum over the crowd is an unbiased estimate of the sum over all walks.
"""

import time
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...decoders.matching.graph import Integers
from ..execution.shards import Job
from ..judging.batch import Errors
from ..judging.classify import FAILURE, Classifier
from .incidence import FaultsByLink
from .walks import Walk, WalkMove, Walks

ROUNDS = 12
"""The number of independent crowds, whose spread gives the interval."""

_CROWD = 1024
_FEWEST_DRAWS = 50
_TRIED, _LONGEST_DECODING = 64, 0.01
_SECONDS_PER_STEP = 3e-5
_STEPS_PER_GAIN = 10
"""Slack is taken to be spent in pieces, of which this many make up a link's usual gain."""
_LEAST_LOG_PROMISE = -6.0
"""No move is starved, in case the guess at its promise is far off."""
_LEFT = WalkMove._fields.index("left")

_Masses = NDArray[np.float64]


def is_telling(results: list[dict[str, Any]]) -> bool:
    """Whether the shards met enough failures. A sum of a few may miss the greater part."""
    return bool(sum(result["draws"] for result in results) >= _FEWEST_DRAWS)


class _Member(NamedTuple):
    """An unfinished walk of the crowd, and the moves that may follow it."""

    walk: Walk
    onward: Integers
    stands_for: float


class CandidateSample(Job):
    """Each shard estimates the sum, over all failures, of the product of their faults' masses.

    Its result is that `total`; `by_fault`, the part of it that each fault takes part in; and
    `draws`, the number of equal terms that would make as steady a sum.

    Args:
        walks: The walks that close at this weight. None may close at a lower one.
        faults_by_link: The faults behind their links.
        classifier: Says which errors fail.
        weight: The weight of the errors.
        masses: A number above 0 for each fault: 1 to count failures, or its odds to weigh them.
        name: What is estimated.
        seed: Repeats the sample.
    """

    def __init__(
        self,
        walks: Walks,
        faults_by_link: FaultsByLink,
        classifier: Classifier,
        weight: int,
        masses: _Masses,
        name: str,
        seed: int,
    ):
        self._walks, self._faults_by_link, self._classifier = walks, faults_by_link, classifier
        self._weight, self._masses, self._seed = weight, masses, seed
        self._link_masses = faults_by_link.link_masses(masses)
        self.key = f"estimating the {name} at weight {weight}; seed {seed}"
        self.seconds = ROUNDS * _CROWD * weight * _SECONDS_PER_STEP

    def shards(self) -> int:
        return ROUNDS

    def prepare(self) -> None:
        self._classifier(Errors.of([{}]))

    def is_affordable(self) -> bool:
        """Whether the decoder is quick enough, by a trial. Near a tie it may be far from usual."""
        self.prepare()
        trial = self._drawn(0)[:: _CROWD // _TRIED]
        deadline = time.monotonic() + len(trial) * _LONGEST_DECODING
        for _, faults, _ in trial:
            self._classifier(Errors.of([dict.fromkeys(faults, 1)]))
            if time.monotonic() > deadline:
                return False
        return True

    def _drawn(self, shard: int) -> list[tuple[Walk, list[int], float]]:
        """Candidates, each with its walk and with the term that it adds if it fails."""
        rng, drawn = np.random.default_rng([self._seed, shard]), []
        for walk, stands_for in self._closing_walks(rng):
            links = [move.link for move in walk]
            faults, mass = self._faults_by_link.draw(links, self._weight, self._masses, rng)
            if mass:
                drawn.append((walk, faults, stands_for * mass / self._link_masses[links].prod()))
        return drawn

    def run(self, shard: int, shards: int) -> dict[str, Any]:
        drawn, terms, by_fault = self._drawn(shard), list[float](), dict[int, float]()
        errors = Errors.of([dict.fromkeys(faults, 1) for _, faults, _ in drawn])
        for row in self._classifier(errors)[FAILURE].tolist() if drawn else ():
            walk, faults, mass = drawn[row]
            # As in a count, an error that holds several walks belongs to the first.
            if self._walks.first_within(self._faults_by_link.all_links(faults)) == walk:
                terms.append(mass)
                for fault in faults:
                    by_fault[fault] = by_fault.get(fault, 0.0) + mass
        total = sum(terms)
        draws = 1 / sum((term / total) ** 2 for term in terms) if total else 0.0
        return {"total": total, "draws": draws, "by_fault": list(by_fault.items())}

    def _closing_walks(self, rng: np.random.Generator) -> Iterator[tuple[Walk, float]]:
        """Walks, each with the sum that it stands for of the products of walks' link masses."""
        crowd = [_Member((), self._walks.openings, 1.0)]
        while any(len(member.onward) for member in crowd):
            moves = np.concatenate([member.onward for member in crowd])
            parents = np.repeat(np.arange(len(crowd)), [len(member.onward) for member in crowd])
            inherited = np.array([member.stands_for for member in crowd])[parents]
            promise = self._promise(moves)
            running = np.cumsum(inherited * self._link_masses[moves[:, 0]] * promise)
            spacing = running[-1] / _CROWD
            evenly_spaced = (np.arange(_CROWD) + rng.random()) * spacing
            grown = []
            for row in np.searchsorted(running[:-1], evenly_spaced, side="right").tolist():
                walk, move = crowd[parents[row]].walk, WalkMove(*moves[row].tolist())
                if any(move.link == earlier.link for earlier in walk):
                    continue
                onward, stands_for = self._walks.onward(move), float(spacing / promise[row])
                if onward is None:
                    yield (*walk, move), stands_for
                else:
                    grown.append(_Member((*walk, move), onward, stands_for))
            crowd = grown

    def _promise(self, moves: Integers) -> _Masses:
        """About how many walks follow from each move, against the best: the ways to spend its slack
        on the steps that are left. Any numbers above 0 would be right, and these lower the spread.
        """
        from scipy.special import gammaln

        slack, steps = self._walks.headroom(moves) * _STEPS_PER_GAIN, moves[:, _LEFT]
        logs = gammaln(slack + steps + 1) - gammaln(slack + 1) - gammaln(steps + 1)
        return np.asarray(np.exp(np.maximum(logs - logs.max(), _LEAST_LOG_PROMISE)))
