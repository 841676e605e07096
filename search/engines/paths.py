"""The paths engine. `search.paths` finds its potentials, and `proofs.paths` checks them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

from ...codes import Vector, format_error
from ...codes.sparse import MAX_SIDE
from ...codes.weights import errors_of_weight
from ...proofs.arrays import TABLES, pack_tables
from ...proofs.paths.checker import JOINS_VERSION, PLAIN_VERSION, is_only_declared
from ...runtime.errors import InputError
from ...runtime.progress import Progress
from ..execution.context import Context
from ..execution.shards import run_shards
from ..judging.classify import FAILURE, FIX, REGRESSION
from ..judging.judge import Judge
from ..judging.tally import Replicates, Tally
from .base import Advance, Engine, Evidence, Task
from .enumeration import EnumerationEngine

if TYPE_CHECKING:
    from ..paths.bound import PathBound
    from ..paths.candidates import Candidates

_QUICK_SECONDS = 2.0
"""Candidates that take no longer than this are not worth a note, or a change of engine."""
_UNTRUSTED_PENALTY = 600.0
"""Seconds that are added to this engine's time when a comparison involves a declared matcher. The
change under test may have broken the exact matching that this engine assumes, so enumeration, which
assumes nothing, is preferred unless it takes ten minutes longer."""
_AUDITED_DRAWS = 16
"""The audit's errors near a tie. They are much alike, and drawing 16 costs as much as finding one
witness does."""
_AUDITED_CHECKS = 12
"""The built-in matcher is audited only on errors that light at most this many checks. It is slow on
more, and has no integers that long chains could overflow."""


class _Matcher:
    """One decoder's graph on one code, kept from `why_not` for the engine. It decodes nothing.

    Attributes:
        obstacle: Why the argument does not apply, or "".
        is_promised: Whether only the decoder's word, and a probe, say that it matches exactly.
    """

    def __init__(self, judge: Judge):
        from ...decoders.matching.kernel import MAX_OBSERVABLES
        from ..paths.bound import is_too_wide

        self._code, self.obstacle, self.is_promised = judge.code, "", True
        try:
            self._graph = judge.decoder.matching_graph(judge.code)
            self._graph.require_fit(judge.code)
        except InputError as reason:
            self.obstacle = str(reason).rstrip(".")
            return
        self.is_promised = is_only_declared(judge.decoder, self._graph)
        if is_too_wide(judge.code, self._graph):
            self.obstacle = "there are too many observables for a graph of this size"
        elif self.is_promised and judge.code.num_logicals > MAX_OBSERVABLES:
            self.obstacle = (
                f"a declared matcher can be probed on at most {MAX_OBSERVABLES} observables"
            )

    @cached_property
    def bounds(self) -> list[PathBound] | Vector:
        """One or two bounds, the best first, or else a fault that no set of edges can answer."""
        from ..paths.bound import path_bounds
        from ..paths.links import UnmatchableError

        try:
            return path_bounds(self._code, self._graph)
        except UnmatchableError as unmatchable:
            return {unmatchable.fault: 1}


_matchers: WeakKeyDictionary[Judge, _Matcher] = WeakKeyDictionary()
"""A judge's code and decoder cannot be changed, so an entry never goes stale."""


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
        self._bounds: dict[Judge, PathBound | Vector] = {}
        self._jobs: dict[int, list[Candidates]] = {}
        self._notes: dict[str, str] = {}
        # Once a result rests on decoded candidates, the potentials alone are no evidence for it.
        self._has_decoded = task.counting

    @classmethod
    def why_not(cls, task: Task) -> str:
        if reason := super().why_not(task):
            return reason
        if task.code.modulus != 2 or task.code.num_faults > MAX_SIDE:
            return f"the paths engine takes binary codes of up to {MAX_SIDE:,} faults"
        obstacles = (_matcher_of(judge).obstacle for judge in task.judges)
        return next(filter(None, obstacles), "")

    def _bound_of(self, judge: Judge) -> PathBound | Vector:
        """The tables for one decoder, or else an error that shows that they do not describe it."""
        if judge in self._bounds:
            return self._bounds[judge]
        self.context.report(Progress(self.name))
        matcher = _matcher_of(judge)
        bound = matcher.bounds if isinstance(matcher.bounds, dict) else matcher.bounds[0]
        if matcher.is_promised and not isinstance(bound, dict):
            from ..paths.probe import broken_promise

            self.context.report(Progress("probing the matcher"))
            if (error := broken_promise(judge.decoder, bound, self.context)) is not None:
                bound = error
                self._notes["promise"] = (
                    f"The paths engine is not used: {judge.spec} is declared to be an exact "
                    f'matcher, but its answer to "{format_error(judge.code, error)}" is not that '
                    "of a lightest matching."
                )
        self._bounds[judge] = bound
        return bound

    def bound(self, limit: int) -> Advance:
        from ..paths.guesses import failing_chain, first_failure, guess_failure
        from ..paths.weaknesses import limit_note

        bound, classifier = self._bound_of(self.task.judge), self.task.classifier
        if isinstance(bound, dict):
            return Advance(0, first_failure(classifier, [bound], singly=True))
        cleared, witness = max(0, bound.clear(limit)), None
        stops_at_overflow = cleared == bound.in_range < min(limit, self.task.code.num_faults)
        if stops_at_overflow:
            self._notes["limit"] = limit_note(bound, self.task.judge.spec, cleared + 1)
            self.context.report(Progress("the longest chains"))
            witness = failing_chain(bound, self.task.decoder, self.context, limit)
            if witness and self.task.non_degenerate:
                witness = first_failure(classifier, [witness], singly=True)
        witness = witness or guess_failure(bound, classifier, self.context, cleared + 1, limit)
        return Advance(cleared, witness)

    def hardest(self, cleared: int) -> list[Vector]:
        from ..paths.guesses import hardest_errors

        bound, code = self._bound_of(self.task.judge), self.task.code
        if isinstance(bound, dict):
            return []
        errors = hardest_errors(bound, cleared, _AUDITED_DRAWS)
        if self.task.decoder.foreign or self.task.decoder.has_untested_forms:
            return errors
        return [error for error in errors if len(code.syndrome(error)) <= _AUDITED_CHECKS]

    def notes(self) -> tuple[str, ...]:
        return tuple(self._notes.values())

    def _jobs_of(self, weight: int) -> list[Candidates]:
        """The candidates of a weight for each decoder, or none if nothing can be ruled out there.

        In a comparison, a fix is a failure of the old decoder and a regression one of the new.
        """
        from ..paths.weaknesses import limit_note

        if weight in self._jobs:
            return self._jobs[weight]
        task, jobs = self.task, []
        if not 0 < weight <= task.code.num_faults:
            return []
        categories = [FAILURE] if task.old is None else [FIX, REGRESSION]
        for judge, category in zip(task.judges, categories, strict=True):
            bound = self._bound_of(judge)
            if isinstance(bound, dict):
                return []
            if note := limit_note(bound, judge.spec, weight):
                self._notes["limit"] = note
                return []
            jobs.append(self._cheapest_job(judge, weight, category))
        self._jobs[weight] = jobs
        return jobs

    def _cheapest_job(self, judge: Judge, weight: int, category: str) -> Candidates:
        """The candidates that the best bound leaves, or if they are slow, those of any bound."""
        from ..paths.candidates import Candidates
        from ..paths.weaknesses import limit_note

        task, bounds, jobs = self.task, _matcher_of(judge).bounds, []
        assert isinstance(bounds, list)
        for bound in bounds:
            if limit_note(bound, judge.spec, weight):
                continue
            jobs.append(Candidates(bound, task.classifier, weight, not task.counting, category))
            if jobs[-1].seconds <= _QUICK_SECONDS:
                break
        return min(jobs, key=lambda job: job.seconds)

    def seconds(self, weight: int) -> float:
        """Infinite where enumeration is cheaper, so that it runs even if this engine is named."""
        jobs = self._jobs_of(weight)
        if not jobs:
            return math.inf
        task, seconds = self.task, sum(job.seconds for job in jobs)
        if seconds > _QUICK_SECONDS:
            self._note_weaknesses(weight)
            if seconds > EnumerationEngine(task, self.context).seconds(weight):
                return math.inf
        if task.old is not None and any(_matcher_of(judge).is_promised for judge in task.judges):
            return seconds + _UNTRUSTED_PENALTY
        return seconds

    def _note_weaknesses(self, weight: int) -> None:
        from ..paths.weaknesses import weaknesses

        bounds = (bound for bound in self._bounds.values() if not isinstance(bound, dict))
        if causes := dict.fromkeys(cause for bound in bounds for cause in weaknesses(bound)):
            why = "; ".join(causes)
            note = f"Shortest paths rule out few errors from weight {weight} on: {why}."
            self._notes.setdefault("weak", note)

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

    def estimate(self, weight: int, seed: int) -> Replicates | None:
        from ..paths.candidates import Candidates
        from ..paths.sampling import estimate_count

        task, bound = self.task, self._bound_of(self.task.judge)
        if isinstance(bound, dict) or not self._jobs_of(weight):
            return None
        if bound.clear(weight) != weight - 1:  # only the lightest candidates can be sampled
            return None
        candidates = Candidates(bound, task.classifier, weight, until_failure=False)
        return estimate_count(task.code, candidates, seed, self.context)

    def record(self) -> Mapping[str, Any]:
        if self._has_decoded:
            return {"kind": "candidates"}
        bound = self._bound_of(self.task.judge)
        has_joins = not isinstance(bound, dict) and bound.network.joins is not None
        return {"kind": "paths", "version": JOINS_VERSION if has_joins else PLAIN_VERSION}

    def prove(self, cleared: int) -> Evidence:
        bound = self._bound_of(self.task.judge)
        if self._has_decoded or isinstance(bound, dict):
            return Evidence(self.record())
        return Evidence(self.record(), {TABLES: pack_tables(bound.evidence(cleared).to_arrays())})
