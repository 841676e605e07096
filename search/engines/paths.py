"""The paths engine. `search.paths` finds its potentials, and `proofs.paths` checks them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from functools import cached_property, partial
from itertools import chain
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import numpy as np

from ...codes import DetectorCode, Vector
from ...codes.sparse import MAX_SIDE
from ...codes.weights import errors_of_weight, log_odds
from ...proofs.arrays import TABLES, pack_tables
from ...proofs.paths.checker import PLAIN_VERSION as VERSION
from ...runtime.errors import InputError
from ...runtime.progress import Progress
from ..execution.context import Context
from ..execution.shards import run_shards
from ..judging.batch import Errors
from ..judging.classify import FAILURE, FIX, REGRESSION
from ..judging.judge import Judge
from ..judging.tally import Tally
from .base import Advance, Engine, Evidence, Rounds, Task

if TYPE_CHECKING:
    from ..paths.bound import PathBound
    from ..paths.candidates import Candidates

_GUESSES = ((0.0, 16), (0.1, 128), (0.5, 256))
"""The leeway and the number of draws of each try for a witness, at one weight."""
_WORTH_THE_TABLE = 2.0
"""Only this engine says which gates take part in failures, which is worth so many seconds."""
_WORTH_NO_PROMISE = 600.0
"""A comparison looks for what a variant broke, which may be its promise to match exactly. So a
search that does not rest on that promise is worth so many seconds."""


class _Matcher:
    """One decoder's graph on one code, kept from `why_not` for the engine.

    Attributes:
        obstacle: Why the argument does not apply, or "".
        is_promised: Whether only a user's word, and a probe, say that it matches exactly.
    """

    def __init__(self, judge: Judge):
        from ..paths.bound import is_too_wide

        self._code, decoder, self.obstacle = judge.code, judge.decoder, ""
        self.is_promised = True
        try:
            self._graph = decoder.matching_graph(judge.code)
        except InputError as reason:
            self.obstacle = str(reason).rstrip(".")
            return
        self.is_promised = decoder.by_user or not self._graph.tested
        if is_too_wide(judge.code, self._graph):
            self.obstacle = "there are too many observables for a graph of this size"
        elif self.is_promised and not isinstance(self.bound, int):
            from ..paths.probe import broken_promise

            self.obstacle = broken_promise(decoder, self.bound)

    @cached_property
    def bound(self) -> PathBound | int:
        """The tables, or else a fault that no set of edges can answer."""
        from ..paths.bound import PathBound
        from ..paths.links import UnmatchableError

        try:
            return PathBound(self._code, self._graph)
        except UnmatchableError as unmatchable:
            return unmatchable.fault


_matchers: WeakKeyDictionary[Judge, _Matcher] = WeakKeyDictionary()


def _matcher_of(judge: Judge) -> _Matcher:
    if judge not in _matchers:
        _matchers[judge] = _Matcher(judge)
    return _matchers[judge]


class PathsEngine(Engine):
    """Shortest paths for an exact matcher, at any distance and for every tie-break."""

    name = "paths"
    needs = ("matching_graph",)

    def __init__(self, task: Task, context: Context):
        super().__init__(task, context)
        self._jobs: dict[int, list[Candidates]] = {}
        self._has_decoded = task.counting

    @classmethod
    def why_not(cls, task: Task) -> str:
        if reason := super().why_not(task):
            return reason
        if task.code.modulus != 2 or task.code.num_faults > MAX_SIDE:
            return f"the paths engine takes binary codes of up to {MAX_SIDE:,} faults"
        obstacles = (_matcher_of(judge).obstacle for judge in task.judges)
        return next(filter(None, obstacles), "")

    def bound(self, limit: int) -> Advance:
        self.context.report(Progress(self.name))
        bound = _matcher_of(self.task.judge).bound
        if isinstance(bound, int):
            return Advance(0, self._first_failure([{bound: 1}]))
        cleared = max(0, bound.clear(limit))
        return Advance(cleared, self._guess(bound, cleared + 1, limit))

    def _guess(self, bound: PathBound, lightest: int, limit: int) -> Vector | None:
        """A failure among the most dangerous errors, of that weight if possible."""
        from ..paths.guesses import Guesser

        guesser, best = Guesser(bound, np.random.default_rng(0)), None
        for weight in range(lightest, min(2 * lightest + 1, limit, bound.heaviest) + 1):
            for leeway, draws in _GUESSES:
                self.context.tick()
                errors = guesser.draw(weight, leeway, draws)
                lighter = [error for error in errors if best is None or len(error) < len(best)]
                best = self._first_failure(lighter) or best
                if best is not None and len(best) <= weight:
                    return best
        return best

    def _first_failure(self, errors: list[Vector]) -> Vector | None:
        # One weight at a time, since a test for degeneracy takes errors without padding.
        for weight in sorted(set(map(len, errors))):
            batch = [error for error in errors if len(error) == weight]
            for row in self.task.classifier(Errors.of(batch))[FAILURE]:
                return batch[int(row)]
        return None

    def _jobs_of(self, weight: int) -> list[Candidates]:
        """The candidates of a weight for each decoder, or none if nothing can be ruled out there.

        In a comparison, a fix is a failure of the old decoder and a regression one of the new.
        """
        from ..paths.candidates import Candidates

        if weight in self._jobs:
            return self._jobs[weight]
        task, jobs = self.task, []
        categories = [FAILURE] if task.old is None else [FIX, REGRESSION]
        for judge, category in zip(task.judges, categories, strict=True):
            bound = _matcher_of(judge).bound
            if isinstance(bound, int) or not 0 < weight <= bound.heaviest:
                return []
            if bound.clear(weight) < 0:
                return []
            jobs.append(Candidates(bound, task.classifier, weight, not task.counting, category))
        self._jobs[weight] = jobs
        return jobs

    def seconds(self, weight: int) -> float:
        jobs = self._jobs_of(weight)
        if not jobs:
            return math.inf
        task, seconds = self.task, sum(job.seconds for job in jobs)
        if task.old is not None:
            is_promised = any(_matcher_of(judge).is_promised for judge in task.judges)
            return seconds + _WORTH_NO_PROMISE if is_promised else seconds
        has_gates = task.counting and isinstance(task.code, DetectorCode)
        return max(0, seconds - _WORTH_THE_TABLE) if has_gates else seconds

    def _tallies(self, weight: int) -> Iterator[Tally]:
        jobs, tally = self._jobs_of(weight), Tally()
        assert jobs, "a weight is searched only if its time is finite"
        for job in reversed(jobs):  # a regression is the more urgent news
            with closing(run_shards(job, self.context)) as results:
                for result in results:
                    tally.add(Tally.from_json(result))
                    yield tally

    def search(self, weight: int) -> Advance:
        for tally in self._tallies(weight):
            if FAILURE in tally.firsts:
                return Advance.at(weight, tally.firsts[FAILURE])
        self._has_decoded = True
        return Advance(weight)

    def count(self, weight: int) -> Iterator[Tally]:
        tally = Tally()
        for tally in self._tallies(weight):
            yield tally
        yield replace(tally, covered=errors_of_weight(self.task.code, weight))

    def estimate(self, weight: int, seed: int) -> Rounds | None:
        """Above the lightest candidates, an error holds so many walks that a sample says little."""
        from ..paths.sampling import CandidateSample, is_telling

        bound = _matcher_of(self.task.judge).bound
        if isinstance(bound, int) or bound.clear(weight) != weight - 1:
            return None
        (job,), code = self._jobs_of(weight), self.task.code
        sample = partial(
            CandidateSample, job.walks, job.faults_by_link, self.task.classifier, weight
        )
        counting = sample(np.ones(code.num_faults), "count", seed)
        if not counting.is_affordable():
            return None
        counted = list(run_shards(counting, self.context))
        if not is_telling(counted):
            return None
        failures, odds = [each["total"] for each in counted], log_odds(code)
        if odds is None:
            return Rounds(failures, [], {})
        # The odds are taken against the greatest, so that a product of many does not underflow.
        none, logs = odds
        weighing = sample(np.exp(logs - logs.max()), "probability", seed)
        weighed = list(run_shards(weighing, self.context))
        if not is_telling(weighed):
            return Rounds(failures, [], {})
        factor = math.exp(none + weight * logs.max())
        by_fault: dict[int, float] = defaultdict(float)
        for fault, mass in chain.from_iterable(each["by_fault"] for each in weighed):
            by_fault[fault] += mass
        return Rounds(failures, [factor * each["total"] for each in weighed], by_fault)

    def record(self) -> Mapping[str, Any]:
        return (
            {"kind": "candidates"} if self._has_decoded else {"kind": "paths", "version": VERSION}
        )

    def prove(self, cleared: int) -> Evidence:
        bound = _matcher_of(self.task.judge).bound
        if self._has_decoded or isinstance(bound, int):
            return Evidence(self.record())
        return Evidence(self.record(), {TABLES: pack_tables(bound.evidence(cleared).to_arrays())})
