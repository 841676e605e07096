"""Chooses among the registered engines, by what they say of themselves.

The estimates ignore the number of workers, so that the choice, and with it the witness, is the
same everywhere.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from ..codes.weights import errors_of_weight, log10_errors
from ..runtime.errors import InputError, InternalError
from ..runtime.spelling import option_name
from .engines.base import Engine, Task
from .engines.registry import AUTO, all_engines, engine_named
from .execution.context import Context
from .judging.tally import Tally

DAY, YEAR = 86400.0, 3.156e7
HOPELESS = 3 * YEAR
"""Core time beyond which a search is refused. A workstation would need weeks for it."""
_CLUSTER_CORES = 1000
"""A cluster's size is not known in advance, so it is taken to be large."""

_TRIAL_SHARE, _LONGEST_TRIAL = 1 / 8, 60.0
"""A solver is tried for this share of the planned engine's time, so little is lost if it fails."""
_TRIAL_BEFORE_REFUSING = 2.0
"""The seconds that a solver gets on a hopeless weight, where the user waits for the refusal."""
MOST_DIGITS = 300
"""A float holds numbers of up to about this many digits."""


@dataclass(frozen=True)
class Plan:
    """How to search one weight.

    Attributes:
        engine: The engine to use.
        seconds: Its estimated core time.
        refusal: Why the search could not end, if so.
        trials: Engines whose time cannot be foreseen, to be tried first.
        trial_seconds: The time for each of those.
    """

    engine: Engine
    seconds: float
    refusal: str = ""
    trials: tuple[Engine, ...] = ()
    trial_seconds: float = 0.0


class Planner:
    """The engines that can serve one task. They are closed when the question ends.

    Args:
        task: What is asked.
        context: Where the engines run.
        engine: The name of the engine that the user wants, or "auto".

    Raises:
        InputError: That engine cannot serve the task.
    """

    def __init__(self, task: Task, context: Context, engine: str = AUTO):
        self._task, self._wanted = task, engine
        self._limit = HOPELESS * (_CLUSTER_CORES if context.executor else 1)
        self._reasons = {kind: kind.why_not(task) for kind in all_engines()}
        if engine != AUTO and (reason := self._reasons[engine_named(engine)]):
            raise InputError(f"{reason}. Use {option_name('engine', AUTO)}.")
        self._engines = [
            context.close_at_end(kind(task, context))
            for kind, reason in self._reasons.items()
            if not reason
        ]
        self._volunteers = [each for each in self._engines if each.volunteers(task)]
        self._dismissals: list[str] = []

    @property
    def _named(self) -> list[Engine]:
        return [engine for engine in self._engines if engine.name == self._wanted]

    def bounding(self) -> list[Engine]:
        """The engines to run first, which bound the radius without going weight by weight."""
        return [engine for engine in self._named or self._volunteers if engine.has("bound")]

    def passed_over(self) -> list[Engine]:
        """Bounding engines that the user did not choose. Their failures are still welcome."""
        return [e for e in self._volunteers if e.has("bound") and e not in self.bounding()]

    def dismiss(self, engine: Engine, reason: str) -> None:
        """Never use this engine again, and say why in the notes."""
        self._engines = [other for other in self._engines if other is not engine]
        self._volunteers = [other for other in self._volunteers if other is not engine]
        self._dismissals.append(f"The {engine.name} engine's bound is not used: {reason}.")

    def notes(self) -> tuple[str, ...]:
        """The engines' own notes, and why one that is meant for this decoder is not used."""
        task = self._task
        notes = [*self._dismissals, *(note for each in self._engines for note in each.notes())]
        if self._wanted == AUTO and task.old is None:
            notes += [
                f"The {kind.name} engine is not used: {reason}."
                for kind, reason in self._reasons.items()
                if reason
                and kind.has("bound")
                and kind.needs
                and all(map(task.decoder.offers, kind.needs))
                and (kind.has("count") or not task.lists_failures)
            ]
        return tuple(notes)

    def plan(self, weight: int) -> Plan:
        """The named engine for this weight, or if there is none or it cannot, the best other."""
        for engine in self._named:
            if (seconds := engine.seconds(weight)) < math.inf:
                return Plan(engine, seconds, self._refusal(engine, weight, seconds))

        cost = {engine: engine.seconds(weight) for engine in self._volunteers}
        best = min((engine for engine in cost if engine.foreseeable), key=cost.__getitem__)
        solvers = tuple(engine for engine in cost if not engine.foreseeable)
        longest = _LONGEST_TRIAL if cost[best] < self._limit else _TRIAL_BEFORE_REFUSING
        trial_seconds = min(cost[best] * _TRIAL_SHARE, longest)
        for engine in solvers:
            if cost[best] > DAY and cost[engine] < min(cost[best], self._limit):
                best = engine
        refusal = self._refusal(best, weight, cost[best])
        return Plan(best, cost[best], refusal, solvers, trial_seconds)

    def refusal_up_to(self, limit: int) -> str:
        """Why the weights up to `limit` are out of reach, judged by the one with most supports."""
        return self.plan(min(limit, self._task.code.num_faults // 2)).refusal

    def _refusal(self, engine: Engine, weight: int, seconds: float) -> str:
        if seconds < self._limit or not engine.foreseeable:
            return ""
        code = self._task.code
        digits = log10_errors(code, weight)
        if digits < MOST_DIGITS:
            size, roughly = f"{errors_of_weight(code, weight):.1e}", "about"
        else:
            size, roughly = f"1e{digits:.0f}", "more than"
        remedies = ["a lower weight", "a smaller code", "`find` for an upper bound"]
        solver = next((other for other in self._engines if not other.foreseeable), None)
        if solver:
            remedies.append(option_name("engine", solver.name))
        if not self._task.symmetry:
            remedies.append("leaving symmetry on")
        return (
            f"weight {weight} has {size} errors, which would take {roughly} "
            f"{seconds / YEAR:.1g} years on one core. "
            f"Try {', '.join(remedies[:-1])} or {remedies[-1]}"
        )


def complete_count(engine: Engine, weight: int) -> Iterator[Tally]:
    """The engine's running tallies of one weight, of which the last must cover every error."""
    tally = Tally()
    for tally in engine.count(weight):
        yield tally
    if tally.covered != errors_of_weight(engine.task.code, weight):
        raise InternalError(f"the {engine.name} engine missed errors of weight {weight}.")
