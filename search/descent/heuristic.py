"""The search for a light failure: first the `LEADS`, then independent populations, in rounds.

Its course is counted in decodes and never in seconds, and the shards of a round are taken in order.
So the result depends on the seed alone, however the work is spread.
"""

import math
import time
from collections import Counter, deque
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from enum import StrEnum
from functools import cached_property

import numpy as np

from ...codes import Vector
from ...codes.weights import log10_errors
from ...decoders import Outcome
from ...runtime.progress import Progress
from ..execution.checkpoint import StaleWorkError
from ..execution.context import Context
from ..execution.shards import run_shards
from ..judging.batch import Errors
from .goal import Goal, Hit, weight_of, weights_of
from .halves import OperatorHalves, operators_to_start_from
from .leads import Lead
from .near_ties import NearDangerous
from .population import PARTICLES, Landscape, Population, patience_at
from .preferences import Preferences
from .rounds import DescentRound, Stretch
from .tanner import FaultGraph

LEADS: tuple[type[Lead], ...] = (NearDangerous, OperatorHalves)

_LEADS_SHARE, _MOST_FOR_LEADS = 1 / 2, 25_000
"""The built-in leads run dry long before. This keeps an endless one from taking over."""
_PATIENCE_PER_FAULT = 40_000
"""With no budget, the search ends after this many decodes without a gain, for each fault of the
lighter error that it is looking for. benchmarks/find.py measures how often that is enough."""
_WEIGHT_IF_NONE = 5
"""While nothing is found, the search is as patient as after a failure of this weight."""
_TIMES_ALL_ERRORS = 16
"""On a tiny code it is patient for only this many times the number of lighter errors."""
_FEWEST_POPULATIONS, _MOST_POPULATIONS = 4, 1024
"""The number at once doubles as a search goes on, so that a long one can use many cores. It never
follows the number of cores, since the result must not."""
_FIRST_ALLOWANCE, _GROWTH = 8, 1 / 2
"""Results arrive as shards end. So the first are tiny, for a slow decoder's sake, and a round then
adds this share to the decodes spent, so that few rounds pay for starting workers."""
_LONG_SEARCH, _OPERATORS_IF_LONG = 100_000, 16
"""On a large code a search begins from few operators, since each takes up to a second to find.
After so many decodes it is worth more, as the lightest failures may lie elsewhere in the code."""
_WORTH_WORKERS = 0.5
"""A round that should take fewer seconds than this runs in the present process."""
_ALWAYS_WORTH_WORKERS = 2**17
"""A round of more decodes never does. Rounds read from a checkpoint make any seem short."""
_SETTLING_ROUNDS = 3
"""The first rounds always do. They compile the moves, so their pace says nothing of later ones."""


class Ending(StrEnum):
    """Why a search ended."""

    FLOOR = "floor"
    BUDGET = "budget"
    NO_GAIN = "no gain"
    HANG = "hang"


class Heuristic:
    """One search for the lightest error that a goal asks for.

    Args:
        goal: Which errors are sought.
        seed: Decides the whole course of the search.
        context: The workers, the deadline and the checkpoint.

    Attributes:
        lightest: The lightest such error so far. Nothing has replayed it.
        floor: The search ends at this weight. Raise it to a known lower bound, or to a target.
        suggestions: Errors to try before all others, such as an engine's failure.
        decodes: How many errors were tried.
        gained_at: What `decodes` was when `lightest` was found.
    """

    def __init__(self, goal: Goal, seed: int, context: Context):
        self._goal, self._code, self._seed, self._context = goal, goal.judge.code, seed, context
        # Each lead draws from a stream of its own, so adding one disturbs no other.
        self._leads = deque(lead(goal.judge, np.random.default_rng(seed)) for lead in LEADS)
        self._seeds: list[Vector] = []
        self._populations: list[Population] = []
        self._retired: Counter[float] = Counter()
        self._budget: int | None = None
        self._rounds, self._has_begun, self._has_hung = 0, False, False
        self._seconds_per_decode, self._worth_workers = 0.0, _WORTH_WORKERS
        self.lightest: Hit | None = None
        self.suggestions: list[Vector] = []
        self.floor = self.decodes = self.gained_at = 0

    @property
    def weight(self) -> float:
        """That of `lightest`, or infinity."""
        return weight_of(self.lightest)

    @property
    def weights_reached(self) -> Counter[float]:
        """The number of populations that got down to each weight and no further."""
        running = Counter(each.weight for each in self._populations if each.decodes)
        return self._retired + running

    @property
    def ending(self) -> Ending | None:
        """Why the search is over, if it is."""
        if self.weight <= self.floor:
            return Ending.FLOOR
        if self._has_hung:  # the neighbours of that error would hang too, for seconds each
            return Ending.HANG
        if self.decodes < self._limit:
            return None
        return Ending.NO_GAIN if self._budget is None else Ending.BUDGET

    @property
    def _scale(self) -> int:
        """The weight that sets how patient the search is."""
        return _WEIGHT_IF_NONE if self.lightest is None else len(self.lightest.error)

    @property
    def _limit(self) -> int:
        """The number of decodes at which the search ends, unless it gains before."""
        if self._budget is not None:
            return self._budget
        lighter = max(1, self._scale - 1)
        patience = _PATIENCE_PER_FAULT * lighter
        widest = min(lighter, self._code.num_faults // 2)
        if log10_errors(self._code, widest) < math.log10(patience / _TIMES_ALL_ERRORS):
            patience = _TIMES_ALL_ERRORS * round(10 ** log10_errors(self._code, widest))
        return self.gained_at + max(patience, self.gained_at)

    def _offer(self, errors: list[Vector]) -> None:
        """Decode errors that may fail. The lightest that do will seed the first population."""
        trial = self._goal(Errors.of(errors))
        self.decodes += len(errors)
        self._has_hung = self._has_hung or trial.hangs
        if hit := trial.lightest(self.weight):
            self.lightest, self.gained_at = hit, self.decodes
        rows = np.flatnonzero(trial.failing)
        rows = rows[np.argsort(weights_of(trial.errors)[rows], kind="stable")[:PARTICLES]]
        found = [trial.errors.error(row) for row in rows.tolist()]
        self._seeds = sorted([*self._seeds, *found], key=len)[:PARTICLES]

    def run(self, budget: int | None, *, leads_only: bool = False) -> Iterator[None]:
        """Search, and pause whenever the attributes have changed.

        Args:
            budget: The most decodes, those of earlier calls included. With None, the search goes on
                until it has stopped gaining.
            leads_only: Start no population, as on a code that is too large to set one up quickly.
        """
        self._budget = budget
        if not self._has_begun:
            self._has_begun = True
            self.lightest = self._goal(Errors.of([{}])).lightest(math.inf)  # outside the budget
            self.floor = max(self.floor, 1)  # the only error of weight 0 has now been tried
            if self.suggestions and not self.lightest:
                self._offer(self.suggestions[:budget])
            yield
        share = _MOST_FOR_LEADS
        if budget is not None:
            share = min(share, budget if leads_only else int(budget * _LEADS_SHARE))
        yield from self._follow_leads(share)
        while not self.ending and not leads_only:
            yield from self._round()

    def shed_a_fault(self) -> bool:
        """Remove a fault that `lightest` can spare, if any. These decodes are not counted."""
        lighter = self.lightest and self._goal.without_a_fault(self.lightest)
        if lighter is None:
            return False
        self.lightest, self._has_hung = lighter, self._has_hung or lighter.outcome is Outcome.HANG
        return True

    def _report(self) -> None:
        if self._rounds < _SETTLING_ROUNDS:
            self._context.report(Progress("find"))
        else:  # a new stage starts a new estimate of the time left
            stage = f"find, below weight {self.weight}" if self.lightest else "find, nothing yet"
            self._context.report(Progress(stage, min(1.0, self.decodes / self._limit)))

    def _follow_leads(self, share: int) -> Iterator[None]:
        """The leads take turns, until they run dry or their share is spent."""
        while self._leads and self.decodes < share and not self.ending:
            self._report()
            lead = self._leads.popleft()
            errors = lead.propose(int(min(self.weight, self._code.num_faults + 1)))
            self.floor = max(self.floor, lead.floor)
            if errors:
                self._offer(errors[: share - self.decodes])
                self._leads.append(lead)
                yield

    @property
    def _landscape(self) -> Landscape:
        return self._wide_landscape if self.decodes >= _LONG_SEARCH else self._first_landscape

    @cached_property
    def _first_landscape(self) -> Landscape:
        operators = Errors.of(operators_to_start_from(self._code, self._seed))
        return Landscape(self._goal, FaultGraph.of(self._code), operators)

    @cached_property
    def _wide_landscape(self) -> Landscape:
        operators = Errors.of(operators_to_start_from(self._code, self._seed, _OPERATORS_IF_LONG))
        return Landscape(self._goal, self._first_landscape.graph, operators)

    def _round(self) -> Iterator[None]:
        self._report()
        self._add_populations()
        count = len(self._populations)
        total = max(count * _FIRST_ALLOWANCE, int(self.decodes * _GROWTH))
        total = min(total, self._limit - self.decodes)
        allowances = [(total + count - 1 - shard) // count for shard in range(count)]
        job = DescentRound(
            self._landscape, self._populations, allowances, self.floor, self._seed, self._rounds
        )
        # The job's own progress is that of one round, so it only keeps the display alive.
        context = replace(self._context, listener=lambda _: self._context.tick())
        is_short = total * self._seconds_per_decode < self._worth_workers
        is_local = self._rounds < _SETTLING_ROUNDS or (is_short and total < _ALWAYS_WORTH_WORKERS)
        if is_local:
            context = replace(context, jobs=1, executor=None)
        self._rounds += 1
        began = time.monotonic()
        with closing(run_shards(job, context)) as results:
            for shard, result in enumerate(results):
                self._take(shard, Stretch.from_json(result))
                yield
                self._report()
                if self.ending:
                    return
        self._note_pace(total, time.monotonic() - began, is_local)

    def _add_populations(self) -> None:
        """As many as leaves each, in one round, the patience that the present weight needs."""
        wanted, patience = _FEWEST_POPULATIONS, patience_at(max(self._scale, _WEIGHT_IF_NONE))
        while wanted < _MOST_POPULATIONS and 2 * wanted * patience <= _GROWTH * self.decodes:
            wanted *= 2
        while len(self._populations) < wanted:
            self._populations.append(Population(Preferences.initial(self._landscape.graph)))
        if self._seeds and not self._rounds:  # the others stay independent of the leads
            self._populations[0].start_from(self._seeds)
            self._populations[0].lightest = self.lightest

    def _take(self, shard: int, stretch: Stretch) -> None:
        hit = stretch.lightest
        if hit is not None and len(hit.error) < self.weight:
            is_stored = self._context.checkpoint is not None and hit.outcome is not Outcome.HANG
            if is_stored and not self._goal(Errors.of([hit.error])).sought[0]:
                raise StaleWorkError
            self.lightest, self.gained_at = hit, self.decodes + stretch.gained_at
        self.decodes += stretch.decodes
        self._populations[shard] = stretch.population
        self._retired.update(math.inf if each is None else each for each in stretch.retired)
        self._has_hung = self._has_hung or stretch.population.hung

    def _note_pace(self, decodes: int, seconds: float, is_local: bool) -> None:
        """The clock decides only where rounds run. Each new worker may have to build a decoder."""
        if is_local:
            self._seconds_per_decode = seconds / decodes
        elif seconds > decodes * self._seconds_per_decode:
            self._worth_workers = 2 * seconds
