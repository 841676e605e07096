"""The search behind `radius` and `verify`: clear weights in rising order until an error fails.

Engines that bound the radius at once run first. The planner then picks an engine for each weight
that is left. Before a slow weight, a heuristic search looks for an upper bound.
"""

from collections.abc import Iterable, Iterator

from ..codes import Vector
from ..decoders import Outcome, replay
from ..decoders.outcome import first_discarded_fault, is_postselected
from ..runtime.errors import InternalError
from ..runtime.progress import Progress
from ..runtime.spelling import option_name
from .audit import audit
from .engines.base import Advance, Engine, Task
from .execution.context import Context
from .judging.failure import Failure, shrink
from .planner import Plan, Planner
from .upper_bound import UpperBoundSearch

_SLOW_SECONDS = 5.0
"""A weight that is estimated to take longer may be cut short, so an upper bound comes first."""
_SHORT_SHARE, _SHORT_SECONDS = 1 / 20, 2.0
"""The heuristic search gets this share of the next weight's time, up to these seconds."""
_LONG_SHARE, _LONG_SECONDS = 1 / 400, 10.0
"""Before a very slow weight it gets more. Its time is reckoned at the pace of typical errors, and
errors that nearly fail can take 20 times as long to decode, so 1/400 is at worst 1/20."""
_REPEAT_FACTOR = 4
"""A second heuristic search begins by repeating the first, so it must be this many times longer."""
_LONGEST_GAP = 600.0
"""A bounding engine answers in seconds, so its gap is not worth hours unless the user asks."""


class RadiusSearch:
    """Narrows the bounds on the radius.

    Args:
        task: The code and the decoder.
        context: The workers, the deadline and the checkpoint.
        engine: The name of the engine to use, or "auto".
        seed: Seeds the search for an upper bound.
        claimed: The radius that `verify` is asked about. Refuting it is enough.

    Attributes:
        lower: Every error up to this weight is corrected or discarded.
        failure: The lightest failure known.
        discarded: The lightest error that is discarded, if one is up to weight `lower`.
        last_engine: The name of the engine that ran last.
        rests_on: The engines that `lower` rests on. The last one established it.
        reason: Why the search stopped early, if it did.
    """

    def __init__(self, task: Task, context: Context, engine: str, seed: int, claimed: int | None):
        self._task, self._context, self._claimed = task, context, claimed
        self._planner = Planner(task, context, engine)
        self._upper_bounds = UpperBoundSearch(task, seed, context)
        self.lower = -1
        self.failure: Failure | None = None
        self.discarded: Vector | None = None
        self.last_engine = "none"
        self.rests_on: list[Engine] = []
        self.reason = ""

    @property
    def upper(self) -> int | None:
        """The radius is at most this."""
        return None if self.failure is None else len(self.failure.error) - 1

    @property
    def refuted(self) -> bool:
        """Whether the failure contradicts the claimed radius."""
        return self._claimed is not None and self.upper is not None and self.upper < self._claimed

    def notes(self) -> tuple[str, ...]:
        """What a user should know about the engines."""
        return self._planner.notes()

    def run(self, limit: int) -> Iterator[None]:
        """Search no weight above `limit`, and pause whenever the bounds may have changed."""
        self._context.report(Progress("weight 0"))
        outcome = replay(self._task.code, self._task.decoder, {})[0]
        if outcome.fails:
            yield from self._take_failure({})
            return
        self.lower, self.discarded = 0, {} if outcome is Outcome.DISCARDED else None
        yield
        for engine in self._planner.bounding():
            yield from self._take_advance(engine, engine.bound(limit))

        # An engine's own failure is as light as a heuristic would find. And the heuristic search
        # does not know which errors are degenerate.
        wants_upper = self.failure is None and self.lower < limit and not self._task.non_degenerate
        if wants_upper:
            yield from self._take_failures(self._upper_bounds.at_once())
        spent = 0.0
        while self.lower < limit and self.lower != self.upper and not self.reason:
            plan = self._planner.plan(self.lower + 1)
            obstacle = self._obstacle(plan, limit)
            if plan.seconds > _SLOW_SECONDS:
                if self.refuted and (spent or not wants_upper):
                    return
                seconds = _SHORT_SECONDS if obstacle else _seconds_for_upper_bound(plan.seconds)
                if wants_upper and seconds > _REPEAT_FACTOR * spent:
                    spent = seconds
                    yield from self._take_failures(self._light_failures(seconds, limit))
                    continue
            yield from self._search(self.lower + 1, plan, obstacle)

    def _search(self, weight: int, plan: Plan, obstacle: str) -> Iterator[None]:
        """Clear one weight, find a failure in it, or set the reason for stopping."""
        for engine in plan.trials:
            advance = engine.trial(weight, plan.trial_seconds)
            if advance is not None:
                break
        else:
            if obstacle:
                self.reason = obstacle
                return
            engine, self.last_engine = plan.engine, plan.engine.name
            yield
            advance = engine.search(weight)
        if advance.cleared < weight and len(advance.witness or ()) != weight:
            raise InternalError(f"the {engine.name} engine did not settle weight {weight}.")
        yield from self._take_advance(engine, advance, is_search=True)

    def _obstacle(self, plan: Plan, limit: int) -> str:
        """Why the planned search is not worth starting, or ""."""
        # A claim that cannot be proved may still be refuted, so its quick weights are searched.
        is_slow = plan.seconds > _SLOW_SECONDS
        if self._claimed and is_slow and (out_of_reach := self._planner.refusal_up_to(limit)):
            return out_of_reach
        if plan.refusal:
            return plan.refusal
        bounding = self._planner.bounding()
        if bounding and plan.engine not in bounding and plan.seconds > _LONGEST_GAP:
            other = plan.trials[0] if plan.trials else plan.engine
            return (
                f"closing the gap that the {bounding[-1].name} engine leaves looks slow. "
                f"Try {option_name('engine', other.name)}"
            )
        return ""

    def _light_failures(self, seconds: float, limit: int) -> Iterator[Vector]:
        """The failure of a bounding engine that the user passed over, or else a heuristic's."""
        for engine in self._planner.passed_over():
            error = engine.bound(limit).witness
            if error is not None and not self._is_discarded(error):
                yield error
                return
        yield from self._upper_bounds.within(seconds, self.lower + 1)

    def _take_advance(
        self, engine: Engine, advance: Advance, *, is_search: bool = False
    ) -> Iterator[None]:
        """Audit what an engine has established, and narrow the bounds by it."""
        code, self.last_engine = self._task.code, engine.name
        cleared = min(advance.cleared, code.num_faults)
        if self.upper is not None and cleared > self.upper:
            raise InternalError(
                f"the {engine.name} engine cleared weight {cleared}, but an error of "
                f"weight {self.upper + 1} fails."
            )
        if cleared > self.lower:
            if (unanswered := audit(engine, cleared)) is not None:
                yield from self._withdraw(engine, unanswered)
                return
            self.lower = cleared
            self.rests_on = [other for other in self.rests_on if other is not engine] + [engine]
        if self.discarded is None and self.lower > 0:
            # Not every engine sees what postselection discards, but a single fault shows it.
            is_by_code = is_postselected(code)
            self.discarded = first_discarded_fault(code) if is_by_code else advance.discarded
        # A bounding engine argues about the code as it is without postselection.
        if advance.witness is not None and (is_search or not self._is_discarded(advance.witness)):
            self._context.report(Progress(f"confirming a failure of weight {len(advance.witness)}"))
            yield from self._take_failure(advance.witness)
        yield

    def _withdraw(self, engine: Engine, unanswered: Vector) -> Iterator[None]:
        """Give up all that rests on an engine, since the decoder does not behave as it assumes."""
        self._planner.dismiss(
            engine, "the decoder hangs or crashes on an error that its argument covers"
        )
        if engine in self.rests_on:
            self.lower, self.rests_on = 0, []
            self.discarded = None if self.discarded else self.discarded
            yield
        self._context.report(Progress(f"confirming a failure of weight {len(unanswered)}"))
        yield from self._take_failure(unanswered)

    def _is_discarded(self, error: Vector) -> bool:
        judge = self._task.judge
        return is_postselected(judge.code) and judge.confirm(error) is Outcome.DISCARDED

    def _take_failures(self, errors: Iterable[Vector]) -> Iterator[None]:
        for error in errors:
            yield from self._take_failure(error)
            if self.lower == self.upper:
                return

    def _take_failure(self, error: Vector) -> Iterator[None]:
        """Replay a failure, remove the faults that it can spare, and keep it if it is lightest."""
        task = self._task
        if len(error) <= self.lower:
            raise InternalError(f"the error {error} fails, although its weight had been cleared.")
        if self.failure is not None and len(error) >= len(self.failure.error):
            return
        failure = Failure.confirmed(task.code, task.decoder, error)
        hangs = failure.outcome is Outcome.HANG
        if hangs:  # each further hang takes seconds, so the bound is worth having meanwhile
            self.failure = failure
            yield
        lightest = error
        for lightest in shrink(task.classifier, error, self.lower, one_by_one=hangs):  # noqa: B007
            self._context.tick()
        if lightest is not error:
            failure = Failure.confirmed(task.code, task.decoder, lightest)
        self.failure = failure
        yield


def _seconds_for_upper_bound(search_seconds: float) -> float:
    short = min(search_seconds * _SHORT_SHARE, _SHORT_SECONDS)
    return max(short, min(search_seconds * _LONG_SHARE, _LONG_SECONDS))
