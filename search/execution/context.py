"""What a running search may use, and how it reports back."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from typing import Any, Protocol, TypeVar

from ...codes import InternalError
from ...runtime.child import Child, ChildDiedError, ready
from ...runtime.progress import COMPILING, Progress
from .checkpoint import Checkpoint

TICK = 0.2
"""Seconds between looks at the clock while waiting."""


class _Closable(Protocol):
    def close(self) -> None: ...


_C = TypeVar("_C", bound=_Closable)


class OutOfTimeError(Exception):
    """The deadline passed."""


@dataclass
class Context:
    """The workers, the deadline and the checkpoint of one question, and its listener.

    Attributes:
        jobs: The number of local workers.
        deadline: When to stop, on the monotonic clock.
        executor: Where to run shards instead.
        checkpoint: Where to store them.
        listener: Told of progress, a few times a second.

    Example:
        >>> Context(listener=print).report(Progress("counting"))
        Progress(stage='counting', fraction=None, seconds_left=None)
    """

    jobs: int = 1
    deadline: float = math.inf
    executor: Executor | None = None
    checkpoint: Checkpoint | None = None
    listener: Callable[[Progress], None] | None = None
    cleanup: ExitStack = field(default_factory=ExitStack)
    """Unwound when the question ends."""
    _latest: Progress = field(default=Progress("starting"), init=False)
    _last_told: float = field(default=0.0, init=False)
    _began: tuple[float, float] = field(default=(0.0, 0.0), init=False)
    """The time and the fraction at the first report of this stage."""

    def close_at_end(self, resource: _C) -> _C:
        """Have a judge or an engine closed when the question ends, and return it."""
        self.cleanup.callback(resource.close)
        return resource

    def report(self, progress: Progress) -> None:
        """Tell the listener. A fraction without an estimate gets one, from the pace so far."""
        now, fraction = time.monotonic(), progress.fraction or 0.0
        if progress.stage != self._latest.stage:
            self._last_told, self._began = 0.0, (now, fraction)
        began, before = self._began
        if progress.seconds_left is None and fraction > before:
            left = (now - began) * (1 - fraction) / (fraction - before)
            progress = replace(progress, seconds_left=left)
        self._latest = progress
        self.tick()

    def report_compiling(self, is_compiling: bool) -> None:
        """Tell the listener that the compiler is the wait, or that the stage goes on."""
        if self.listener:
            self.listener(COMPILING if is_compiling else self._latest)

    def tick(self) -> None:
        """Stop if time is up, and otherwise keep the listener's display alive."""
        now = time.monotonic()
        if now >= self.deadline:
            raise OutOfTimeError
        if self.listener and now - self._last_told >= TICK:
            self._last_told = now
            self.listener(self._latest)

    def wait(self, children: Sequence[Child]) -> tuple[Child, bool, Any]:
        """The next message from any of the children, as `Child.receive` gives it."""
        while True:
            self.tick()
            for child in ready(children, max(0, min(TICK, self.deadline - time.monotonic()))):
                try:
                    return child, *child.receive()
                except ChildDiedError as death:
                    raise InternalError(f"a worker process ended early ({death}).") from None

    def notes(self, child: Child) -> Iterator[Any]:
        """What a child passes to `notify`, until its call returns."""
        while True:
            _, returned, message = self.wait([child])
            if returned:
                return
            yield message

    def call(self, child: Child, method: str, *arguments: Any) -> Any:
        """Call a method in a child, and wait for the result within the deadline."""
        child.send(method, *arguments)
        return self.wait([child])[2]
