"""Looks for a light failure without searching everything. It proves nothing about lighter ones.

The `LEADS` go first, with up to half of the budget. Then three general sources take turns. Subsets
of a light logical operator are where a decoder has the hardest choice. Compact clusters catch
decoders that fail to converge. And failures already found are nudged, one fault at a time, until
one can spare a fault.
"""

from collections import deque
from collections.abc import Iterator
from itertools import chain, combinations
from math import comb

import numpy as np

from ...codes import Code, Vector
from ...decoders import Decoder, Outcome
from ...runtime.progress import Progress
from ..distance.logicals import light_logicals
from ..execution.context import Context
from ..judging.batch import Errors
from ..judging.columns import columns
from ..judging.judge import Judge
from .halves import OperatorHalves
from .leads import Lead
from .near_ties import NearDangerous

LEADS: tuple[type[Lead], ...] = (NearDangerous, OperatorHalves)

_LEADS_SHARE = 1 / 2
_ROUND = 256
_POOL = 64
_FAULTS_PER_REUSE = 20_000
"""A new logical operator is costly on a large code, so there each serves several rounds."""
_SECONDS_PER_CANDIDATE = 3e-5


def affordable(code: Code, decoder: Decoder, seconds: float) -> int:
    """About how many decodes fit in that time, or 0 if setting up would not."""
    if code.num_faults > 100_000:
        return 0
    return int(seconds / (_SECONDS_PER_CANDIDATE + decoder.seconds_per_error(code)))


class Heuristic:
    """One search for light failures, whose course depends on the seed alone.

    Attributes:
        decodes: How many errors were tried so far.
        outcome: How the lightest failure so far failed.
    """

    def __init__(self, judge: Judge, seed: int):
        self._judge, self._code = judge, judge.code
        self._rng = np.random.default_rng(seed)
        # Each lead draws from a stream of its own, so adding one disturbs no other source.
        self._leads = [lead(judge, np.random.default_rng(seed)) for lead in LEADS]
        self._checks = columns(self._code)[0]
        self._faults = self._checks.transposed(self._code.num_checks)
        self._pool: list[Vector] = []
        self._best = self._code.num_faults + 1
        self.decodes, self.outcome = 0, Outcome.CORRECTED

    def improvements(self, budget: int, floor: int, context: Context) -> Iterator[Vector]:
        """Ever lighter failures, until `budget` decodes are spent or one has weight `floor`."""
        return (error for error in self.rounds(budget, floor, context) if error is not None)

    def rounds(self, budget: int, floor: int, context: Context) -> Iterator[Vector | None]:
        """`improvements`, with None after each round, when `decodes` has grown."""
        self._budget, self._context = budget, context
        for candidates in chain(self._from_leads(), self._from_general_sources()):
            while failures := self._failing(candidates):
                first, outcome = min(failures, key=lambda failure: len(failure[0]))
                lightest = len(first)
                fresh = [error for error, _ in failures if len(error) == lightest]
                if lightest < self._best:
                    self._best, self._pool, self.outcome = lightest, [], outcome
                    yield first
                if lightest == self._best:
                    self._pool = [*self._pool, *fresh][-_POOL:]
                candidates = [] if self._best <= floor else self._shrunk(fresh)
            yield None
            floor = max([floor, *(lead.floor for lead in self._leads)])
            if self.decodes >= budget or self._best <= floor:
                return

    def _from_leads(self) -> Iterator[list[Vector]]:
        """The leads take turns, until they run dry or their share is spent."""
        share, waiting = int(self._budget * _LEADS_SHARE), deque(self._leads)
        while waiting and self.decodes < share:
            lead = waiting.popleft()
            if candidates := lead.propose(self._best):
                yield candidates[: share - self.decodes]
                waiting.append(lead)

    def _from_general_sources(self) -> Iterator[list[Vector]]:
        logicals = light_logicals(self._code, self._rng)
        for round_number in range(self._budget):
            if round_number % (1 + self._code.num_faults // _FAULTS_PER_REUSE) == 0:
                logical = next(logicals, {})
            half = (len(logical) + 1) // 2 if logical else 2 + round_number
            # Without a failure yet, go past half of the logical, where any decoder must fail.
            past = 0 if self._pool else round_number % 2
            target = max(1, min(self._best - 1, half + past))
            candidates = [
                *self._subsets(logical, target),
                *(self._cluster(target) for _ in range(_ROUND // 8)),
                *self._nudged(),
            ]
            if not self._pool and round_number > 1 and logical:
                candidates.append(logical)  # it has no syndrome, so it fails unless 0 does
            yield candidates

    def _failing(self, candidates: list[Vector]) -> list[tuple[Vector, Outcome]]:
        candidates = candidates[: max(0, self._budget - self.decodes)]
        if not candidates:
            return []
        self.decodes += len(candidates)
        judged = self._judge(Errors.of(candidates))
        self._context.report(Progress("find", self.decodes / self._budget))
        rows = np.flatnonzero(judged.failing)
        return [(candidates[row], Outcome(judged.outcomes[row])) for row in rows]

    def _subsets(self, logical: Vector, size: int) -> list[Vector]:
        faults = list(logical)
        if comb(len(faults), size) <= 2 * _ROUND:
            subsets = [list(subset) for subset in combinations(faults, size)]
        else:
            subsets = self._rng.permuted(np.tile(faults, (_ROUND, 1)), axis=1)[:, :size].tolist()
        return [{fault: logical[fault] for fault in sorted(subset)} for subset in subsets]

    def _near(self, fault: int) -> int:
        """A fault one or two shared checks away."""
        for _ in range(self._rng.integers(1, 3)):
            for matrix in (self._checks, self._faults):
                first, last = matrix.starts[fault : fault + 2]
                if first == last:
                    return int(self._rng.integers(self._code.num_faults))
                fault = int(matrix.places[self._rng.integers(first, last)])
        return fault

    def _value(self) -> int:
        return int(self._rng.integers(1, self._code.modulus))

    def _cluster(self, largest: int) -> Vector:
        faults = [int(self._rng.integers(self._code.num_faults))]
        for _ in range(self._rng.integers(largest)):
            faults.append(self._near(faults[self._rng.integers(len(faults))]))
        return {fault: self._value() for fault in sorted(faults)}

    def _nudged(self) -> list[Vector]:
        nudged = []
        for _ in range(_ROUND // 4 if self._pool and self._pool[0] else 0):
            error = dict(self._pool[self._rng.integers(len(self._pool))])
            moved, anchor = self._rng.choice(list(error), 2).tolist()
            value = error.pop(moved)
            error[self._near(anchor)] = value if self._rng.random() < 0.5 else self._value()
            nudged.append(dict(sorted(error.items())))
        return nudged

    def _shrunk(self, failures: list[Vector]) -> list[Vector]:
        """A few of the failures, each without one of its faults."""
        return [
            {fault: value for fault, value in error.items() if fault != spared}
            for error in failures[: max(1, _ROUND // max(1, len(failures[0])))]
            for spared in error
        ]
