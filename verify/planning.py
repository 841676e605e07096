"""Chooses among the registered engines, by what they say of themselves.

The estimates ignore the number of workers, so that the choice, and with it the witness, is the
same everywhere.
"""

import math
from contextlib import closing
from dataclasses import dataclass

from ..codes.weights import errors_of_weight, log10_errors
from ..runtime.errors import InputError
from ..runtime.options import Options
from ..runtime.spelling import spelled
from ..search.engines.base import Engine, Task
from ..search.engines.registry import AUTO, all_engines, engine_named
from ..search.execution.context import Context

DAY, YEAR = 86400.0, 3.156e7
HOPELESS = 3 * YEAR
"""Core time beyond which a search is refused."""
_CLUSTER_CORES = 1000

_TRIAL_SHARE = 1 / 8
_LONGEST_TRIAL = 60.0
_TRIAL_BEFORE_REFUSING = 2.0
_MOST_DIGITS = 300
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


def require_engine(name: str, task: Task) -> None:
    """Refuse a named engine that cannot serve the task."""
    if name != AUTO and (reason := engine_named(name).why_not(task)):
        raise InputError(f"{reason}. Use {spelled('engine', AUTO)}.")


class Planner:
    """The engines that can serve one task. They are closed when the question ends."""

    def __init__(self, task: Task, settings: Options, context: Context):
        self._task, self._wanted = task, settings["engine"]
        remote = settings["executor"] or settings["scheduler"]
        self._limit = HOPELESS * (_CLUSTER_CORES if remote else 1)
        self._reasons = {kind: kind.why_not(task) for kind in all_engines()}
        self._engines = [
            context.cleanup.enter_context(closing(kind(task, context)))
            for kind, reason in self._reasons.items()
            if not reason
        ]
        self._named = [engine for engine in self._engines if engine.name == self._wanted]
        self._volunteers = [engine for engine in self._engines if engine.volunteers(task)]

    def bounding(self) -> list[Engine]:
        """The engines to run first, which bound the radius without going weight by weight."""
        return [engine for engine in self._named or self._volunteers if engine.has("bound")]

    def guessing(self) -> list[Engine]:
        """Bounding engines that the user passed over. Their witnesses are still welcome."""
        return [e for e in self._volunteers if e.has("bound") and e not in self.bounding()]

    def notes(self) -> tuple[str, ...]:
        """Why `auto` does not use a bounding engine that is meant for this kind of decoder."""
        task = self._task
        if self._wanted != AUTO or task.old is not None:
            return ()
        return tuple(
            f"The {kind.name} engine is not used: {reason}."
            for kind, reason in self._reasons.items()
            if reason
            and kind.has("bound")
            and all(map(task.decoder.offers, kind.needs))
            and (kind.has("count") or not task.lists_failures)
        )

    def plan(self, weight: int) -> Plan:
        """The named engine for this weight, or if there is none or it cannot, the best other."""
        for engine in self._named:
            if (seconds := engine.seconds(weight)) < math.inf:
                return Plan(engine, seconds, self._refusal(engine, weight, seconds))

        cost = {engine: engine.seconds(weight) for engine in self._volunteers}
        best = min((engine for engine in cost if engine.foreseeable), key=cost.__getitem__)
        gambles = tuple(engine for engine in cost if not engine.foreseeable)
        longest = _LONGEST_TRIAL if cost[best] < self._limit else _TRIAL_BEFORE_REFUSING
        trial_seconds = min(cost[best] * _TRIAL_SHARE, longest)
        for engine in gambles:
            if cost[best] > DAY and cost[engine] < min(cost[best], self._limit):
                best = engine
        refusal = self._refusal(best, weight, cost[best])
        return Plan(best, cost[best], refusal, gambles, trial_seconds)

    def refusal_up_to(self, limit: int) -> str:
        """Why the weights up to `limit` are out of reach, judged by the one with most supports."""
        return self.plan(min(limit, self._task.code.num_faults // 2)).refusal

    def _refusal(self, engine: Engine, weight: int, seconds: float) -> str:
        if seconds < self._limit or not engine.foreseeable:
            return ""
        code = self._task.code
        digits = log10_errors(code, weight)
        if digits < _MOST_DIGITS:
            size, roughly = f"{errors_of_weight(code, weight):.1e}", "about"
        else:
            size, roughly = f"1e{digits:.0f}", "more than"
        remedies = ["a lower weight", "a smaller code", "`find` for an upper bound"]
        gamble = next((other for other in self._engines if not other.foreseeable), None)
        if gamble:
            remedies.append(spelled("engine", gamble.name))
        if not self._task.symmetry:
            remedies.append("leaving symmetry on")
        return (
            f"weight {weight} has {size} errors, which would take {roughly} "
            f"{seconds / YEAR:.1g} years on one core. "
            f"Try {', '.join(remedies[:-1])} or {remedies[-1]}"
        )
