"""The search behind `radius` and `verify`: clear weights in rising order until an error fails."""

from collections.abc import Iterator

from ..codes import Vector
from ..decoders import replay
from ..runtime.errors import InternalError
from ..runtime.options import Options
from ..runtime.progress import Progress
from ..runtime.spelling import spelled
from ..search.engines.base import Advance, Engine, Task
from ..search.execution.context import Context
from .planning import Plan, Planner
from .results import Witness

_SLOW_SECONDS = 5.0
"""Before a weight that is estimated to take longer than this, a guess is worth its time."""
_MANY_FAULTS = 2000
"""On a larger code, someone else's decoder may be far slower than its estimate."""
_GUESS_SHARE, _SHORT_GUESS = 1 / 20, 2.0
_LONG_GUESS_SHARE, _LONGEST_GUESS = 1 / 400, 10.0
"""Its errors are the decoder's hardest, so a guess may take twenty times as long as it looks."""
_GUESS_GROWTH = 4
"""A guess repeats the one before it at first, so it must be this many times as long."""
_LONGEST_GAP = 600.0
"""A bounding engine answers in seconds, so its gap is not worth hours unless the user asks."""


class Clearing:
    """Narrows the bounds on the radius, and pauses whenever they may have changed.

    Attributes:
        lower: Every error up to this weight is corrected.
        witness: The lightest failure known.
        discarded: The lightest error that is discarded, if one is up to weight `lower`.
        engine: The name of the engine that ran last.
        clearers: The engines that `lower` rests on. The last one established it.
        reason: Why the search stopped early, if it did.
        notes: What a user should know about the choice of engine.
    """

    def __init__(self, task: Task, settings: Options, context: Context, claimed: int | None):
        self._task, self._context, self._claimed = task, context, claimed
        self._seed = settings["seed"]
        self._planner = Planner(task, settings, context)
        self._is_capped = False
        self.lower = -1
        self.witness: Witness | None = None
        self.discarded: Vector | None = None
        self.engine = "none"
        self.clearers: list[Engine] = []
        self.reason = ""
        self.notes = self._planner.notes()

    @property
    def upper(self) -> int | None:
        """The radius is at most this."""
        return None if self.witness is None else self.witness.weight - 1

    @property
    def refuted(self) -> bool:
        """Whether the witness contradicts the radius that `verify` was asked about."""
        return self._claimed is not None and self.upper is not None and self.upper < self._claimed

    def run(self, limit: int) -> Iterator[None]:
        """Search no weight above `limit`."""
        self._context.report(Progress("weight 0"))
        outcome = replay(self._task.code, self._task.decoder, {})[0]
        if outcome.fails:
            self._note_failure({})
            return
        self.discarded = {} if outcome else None
        self.lower = 0
        yield
        for engine in self._planner.bounding():
            self._note_advance(engine, engine.bound(limit))
            yield

        # A guess cannot help once there is a witness, and it does not know what is degenerate.
        may_guess = self.witness is None and self.lower < limit and not self._task.non_degenerate
        if may_guess and self._task.decoder.foreign and self._task.code.num_faults > _MANY_FAULTS:
            yield from self._cap()
        guessed = 0.0
        while self.lower < limit and self.lower != self.upper and not self.reason:
            plan = self._planner.plan(self.lower + 1)
            if plan.seconds > _SLOW_SECONDS:
                if self.refuted and (guessed or not may_guess):
                    return
                seconds = self._seconds_to_guess(plan, limit)
                if may_guess and seconds > _GUESS_GROWTH * guessed:
                    guessed = seconds
                    yield from self._guess(seconds, limit)
                    continue
            yield from self._search(self.lower + 1, plan, limit)

    def _search(self, weight: int, plan: Plan, limit: int) -> Iterator[None]:
        """Clear one weight, find a failure in it, or set the reason for stopping."""
        for engine in plan.trials:
            advance = engine.trial(weight, plan.trial_seconds)
            if advance is not None:
                self._note_search(engine, weight, advance)
                yield
                return
        self.reason = self._reason_to_stop(plan, limit)
        if not self.reason:
            self.engine = plan.engine.name
            yield
            self._note_search(plan.engine, weight, plan.engine.search(weight))
            yield

    def _reason_to_stop(self, plan: Plan, limit: int) -> str:
        # A claim that cannot be proved may still be refuted, so its quick weights are searched.
        slow = plan.seconds > _SLOW_SECONDS
        if self._claimed and slow and (out_of_reach := self._planner.refusal_up_to(limit)):
            return out_of_reach
        if plan.refusal:
            return plan.refusal
        bounding = self._planner.bounding()
        if bounding and plan.engine not in bounding and plan.seconds > _LONGEST_GAP:
            other = plan.trials[0] if plan.trials else plan.engine
            return (
                f"closing the gap that the {bounding[-1].name} engine leaves looks slow. "
                f"Try {spelled('engine', other.name)}"
            )
        return ""

    def _seconds_to_guess(self, plan: Plan, limit: int) -> float:
        if self._reason_to_stop(plan, limit):
            return _SHORT_GUESS
        short = min(plan.seconds * _GUESS_SHARE, _SHORT_GUESS)
        return max(short, min(plan.seconds * _LONG_GUESS_SHARE, _LONGEST_GUESS))

    def _guess(self, seconds: float, limit: int) -> Iterator[None]:
        """Look for any light failure, so that there is an upper bound before a slow search."""
        from ..search.descent.heuristic import Heuristic, affordable
        from ..search.descent.near_ties import near_failures

        for engine in self._planner.guessing():
            if (error := engine.bound(limit).witness) is not None:
                self._note_failure(error)
                yield
                return
        self._context.report(Progress("errors that nearly defeat matching"))
        for error in near_failures(self._task.judge, self._seed, self.lower + 1, seconds):
            self._note_failure(error)
            yield
        if self.lower == self.upper:
            return
        if self.witness is None and not self._is_capped:
            yield from self._cap()
        if budget := affordable(self._task.code, self._task.decoder, seconds):
            heuristic = Heuristic(self._task.judge, self._seed)
            for error in heuristic.improvements(budget, self.lower + 1, self._context):
                self._note_failure(error)
                yield

    def _cap(self) -> Iterator[None]:
        """Bound the radius by half the weight of a light logical operator, in two decodes."""
        from ..search.descent.halves import failing_half

        self._is_capped = True
        self._context.report(Progress("half of a logical operator"))
        if (error := failing_half(self._task.judge, self._seed)) is not None:
            self._note_failure(error)
            yield

    def _note_search(self, engine: Engine, weight: int, advance: Advance) -> None:
        self._note_advance(engine, advance)
        if self.lower < weight and self.lower != self.upper:
            raise InternalError(f"the {engine.name} engine did not settle weight {weight}.")

    def _note_advance(self, engine: Engine, advance: Advance) -> None:
        self.engine = engine.name
        if self.upper is not None and advance.cleared > self.upper:
            raise InternalError(
                f"the {engine.name} engine cleared weight {advance.cleared}, but an error of "
                f"weight {self.upper + 1} fails."
            )
        if advance.cleared > self.lower:
            self.lower = min(advance.cleared, self._task.code.num_faults)
            self.clearers = [other for other in self.clearers if other is not engine] + [engine]
        if self.discarded is None:
            self.discarded = advance.discarded
        if advance.witness is not None:
            self._note_failure(advance.witness)

    def _note_failure(self, error: Vector) -> None:
        if len(error) <= self.lower:
            raise InternalError(f"the error {error} fails, although its weight had been cleared.")
        if self.witness is None or len(error) < self.witness.weight:
            self.witness = Witness.replayed(self._task.code, self._task.decoder, error)
