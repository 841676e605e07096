"""The unionfind engine. `search.unionfind` finds its bound, and `proofs.unionfind` checks that."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import closing
from typing import TYPE_CHECKING, Any

from ...codes import Vector, format_error
from ...codes.sparse import MAX_SIDE
from ...proofs.arrays import TABLES, pack_tables
from ...proofs.paths.checker import is_only_declared
from ...proofs.unionfind.checker import VERSION, GrowthCandidatesChecker, GrowthChecker
from ...runtime.errors import InputError
from ...runtime.progress import Progress
from ..execution.context import Context
from ..execution.shards import run_shards
from ..judging.classify import FAILURE
from ..judging.tally import Tally
from .base import Advance, Engine, Evidence, Task

if TYPE_CHECKING:
    from ..paths.candidates import Candidates
    from ..unionfind.bound import Certified, ClusterBound

_AUDIT_DRAWS = 64
"""Near ties to decode before a bound is called proved. They take a small share of its time."""


class UnionFindEngine(Engine):
    """Bounds how far the clusters of union-find spread, at any distance and for every tie-break."""

    name = "unionfind"
    needs = ("growth_graph",)

    def __init__(self, task: Task, context: Context):
        super().__init__(task, context)
        self._bound: ClusterBound | None = None
        self._certified: Certified | None = None
        self._jobs: dict[int, Candidates | None] = {}
        self._notes: tuple[str, ...] = ()
        self._has_decoded = False

    @classmethod
    def why_not(cls, task: Task) -> str:
        if reason := super().why_not(task):
            return reason
        if task.code.modulus != 2 or task.code.num_faults > MAX_SIDE:
            return f"the unionfind engine takes binary codes of up to {MAX_SIDE:,} faults"
        from ..paths.bound import is_too_wide

        try:
            graph = task.decoder.growth_graph(task.code)
            graph.edges.require_fit(task.code)
        except InputError as obstacle:
            return str(obstacle).rstrip(".")
        if is_too_wide(task.code, graph.edges):
            return "there are too many observables for a graph of this size"
        return ""

    def bound(self, limit: int) -> Advance:
        from ..paths.guesses import first_failure, guess_failure
        from ..paths.links import UnmatchableError
        from ..unionfind.bound import ClusterBound
        from ..unionfind.probe import broken_promise

        task, context = self.task, self.context
        context.report(Progress(self.name))
        graph = task.decoder.growth_graph(task.code)
        try:
            bound = ClusterBound(task.code, graph)
        except UnmatchableError as unmatchable:
            return Advance(0, first_failure(task.classifier, [{unmatchable.fault: 1}], singly=True))
        is_declared = is_only_declared(task.decoder, graph.edges)
        if is_declared and (error := broken_promise(task.decoder, bound, context)) is not None:
            self._notes = (
                f"The unionfind engine's bound is not used: {task.decoder.spec} is declared to "
                "grow clusters as union-find does, but on the lengths that it states, that cannot "
                f'give its answer to "{format_error(task.code, error)}".',
            )
            return Advance(0, first_failure(task.classifier, [error], singly=True))

        self._bound, self._certified = bound, bound.up_to(limit)
        cleared = max(0, min(limit, self._certified.weight))
        witness = guess_failure(bound.paths, task.classifier, context, cleared + 1, limit)
        has_gap = cleared < limit and len(witness or ()) != cleared + 1
        self._notes = _weaknesses(bound, cleared) if has_gap else ()
        return Advance(cleared, witness)

    def hardest(self, cleared: int) -> list[Vector]:
        from ..paths.guesses import hardest_errors

        if self._bound is None:
            return []
        weight = min(cleared, self._bound.paths.heaviest)
        return hardest_errors(self._bound.paths, weight, _AUDIT_DRAWS)

    def notes(self) -> tuple[str, ...]:
        if self._bound is None or self._certified is None or not self.record()["simultaneous"]:
            return self._notes
        weaker = max(0, self._bound.any_order.weight)
        premise = (
            "The unionfind engine's bound needs all the active clusters to grow together. If they "
            f"grow one at a time, in any order, the radius is at least {weaker}."
        )
        return premise, *self._notes

    def _candidates(self, weight: int) -> Candidates | None:
        """The errors of a weight whose clusters could span, or None if none can be ruled out."""
        from ..paths.candidates import Candidates

        if self._bound is None or not 0 < weight <= self._bound.paths.heaviest:
            return None
        if weight not in self._jobs:
            walks = self._bound.spanning_walks(weight)
            job = None if walks is None else Candidates(walks, self.task.classifier, weight, True)
            self._jobs[weight] = job
        return self._jobs[weight]

    def seconds(self, weight: int) -> float:
        job = self._candidates(weight)
        return math.inf if job is None else job.seconds

    def search(self, weight: int) -> Advance:
        job = self._candidates(weight)
        assert job, "a weight is searched only if its time is finite"
        with closing(run_shards(job, self.context)) as results:
            for tally in map(Tally.from_json, results):
                if FAILURE in tally.firsts:
                    return Advance.at(weight, tally.firsts[FAILURE])
        self._has_decoded = True
        return Advance(weight)

    def record(self) -> Mapping[str, Any]:
        if self._bound is not None and self._has_decoded:
            simultaneous = self._bound.graph.simultaneous
            return {"kind": GrowthCandidatesChecker.kind, "simultaneous": simultaneous}
        simultaneous = self._certified is not None and self._certified.evidence.simultaneous
        return {"kind": GrowthChecker.kind, "version": VERSION, "simultaneous": simultaneous}

    def prove(self, cleared: int) -> Evidence:
        if self._certified is None or self._has_decoded:
            return Evidence(self.record())
        return Evidence(self.record(), {TABLES: pack_tables(self._certified.evidence.to_arrays())})


def _weaknesses(bound: ClusterBound, cleared: int) -> tuple[str, ...]:
    """What may have kept the bound below the radius."""
    notes = []
    if not bound.graph.simultaneous and bound.simultaneous.weight > cleared:
        notes.append(
            "If the decoder grows all its active clusters together, declare `simultaneous=True`. "
            f"The unionfind engine then clears weight {bound.simultaneous.weight} at once."
        )
    if bound.graph.simultaneous and not bound.is_sharp:
        notes.append(
            "The unionfind engine has only its weaker bound here, since the graph has both a "
            "boundary and a logical operator that avoids it."
        )
    if bound.paths.unit > 1:
        notes.append(
            "Some faults have several edges in one connected part of the decoder's graph. The "
            "unionfind engine's bound takes every fault to be as bad as those, so it may be low."
        )
    return tuple(notes)
