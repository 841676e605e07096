"""Runs one question under its options: here or in a child, with a deadline and a checkpoint."""

import math
import time
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from ..codes import Code
from ..decoders import Decoder
from ..runtime.child import Child, notify
from ..runtime.errors import NotReproducedError
from ..runtime.options import Options
from ..runtime.progress import Progress
from ..runtime.spelling import spelled
from ..search.engines.base import Task
from ..search.execution.checkpoint import Checkpoint
from ..search.execution.context import Context, OutOfTimeError
from ..search.judging.agreement import disagreement
from ..search.judging.judge import Judge, OutcomeSource
from .results import INTERRUPTED, Result
from .resuming import Remarks, resumed
from .settings import cores

R = TypeVar("R", bound=Result)
_Listener = Callable[[Progress], None] | None


@dataclass(frozen=True)
class Question:
    """Everything that decides the results of shards. A checkpoint belongs to one question."""

    name: str
    sides: tuple[OutcomeSource, ...]
    parameters: Mapping[str, Any]

    def open_checkpoint(self, path: Path, symmetry: bool) -> Checkpoint:
        code = self.sides[0].code
        content = {
            "question": self.name,
            "code": code.fingerprint,
            "decoders": [side.identity() for side in self.sides],
            "parameters": dict(self.parameters),
            "symmetry": symmetry,
        }
        words = [self.name, code.name, *(side.spec for side in self.sides)]
        words += [f"{key}={value}" for key, value in self.parameters.items() if value]
        return Checkpoint(path, content, " ".join(words))


@dataclass(frozen=True)
class Delivery(Generic[R]):
    """A last step that writes files. It runs in the calling process, where no timeout cuts it."""

    finish: Callable[[], R]


Steps = Callable[[Context], Iterator[R | Delivery[R]]]


def answer(question: Question | None, settings: Options, start: R, steps: Steps[R]) -> R:
    """Run `steps`, which yields ever better results, and return the last one it reaches.

    `question` is None for work that has no shards to checkpoint.
    """
    result = _last_result(question, settings, start, steps)
    sides = question.sides if question else ()
    return result.noting(*(note for side in sides for note in side.notes()))


def _last_result(question: Question | None, settings: Options, start: R, steps: Steps[R]) -> R:
    work, latest, delivery = _Work(question, settings, start, steps), start, None
    notes: tuple[str, ...] = ()
    deadline = time.monotonic() + (settings["timeout"] or math.inf)
    # Only a child process can be stopped inside a compiler or a solver. An executor cannot follow
    # the work there, but then the heavy part is elsewhere anyway.
    here = settings["timeout"] is None or settings["executor"]
    results = work.results if here else work.in_child
    try:
        with closing(results(deadline, settings["progress"])) as run:
            for item in run:
                if isinstance(item, Delivery):
                    delivery = item
                elif isinstance(item, Remarks):
                    notes = item.notes
                else:
                    latest = item
    except OutOfTimeError:
        return latest.stopped(f"the timeout of {settings['timeout']:g} s was reached").noting(
            *notes
        )
    except KeyboardInterrupt:
        return latest.stopped(INTERRUPTED).noting(*notes)
    return (delivery.finish() if delivery else latest).noting(*notes)


def judge_for(context: Context, code: Code, decoder: Decoder) -> Judge:
    """A judge that is closed when the question ends."""
    return context.cleanup.enter_context(closing(Judge(code, decoder)))


def require_trust(context: Context, task: Task, heaviest: int | None = None) -> None:
    """Probe what a proof about the task takes on trust, and have its judges closed at the end.

    The question ends as unknown if a decoder is not a function of the syndrome alone, or if a
    user's forms disagree. A question whose `heaviest` errors are single faults gets a short probe.
    """
    errors = task.code.num_faults if heaviest is not None and heaviest <= 1 else math.inf
    for side in task.sides:
        context.cleanup.callback(side.close)
    for judge in task.judges:
        judge.expected_errors = errors
        if judge.decoder.foreign:
            context.report(Progress(f"probing {judge.spec}"))
        if reason := judge.decoder.probe_before(judge.code, errors):
            raise NotReproducedError(
                f"{reason}, so nothing can be proved about it. With {spelled('one_run', True)}, "
                "radius, verify, count and find search it all the same"
            )
        if judge.decoder.by_user and (reason := disagreement(judge, task.group)):
            raise NotReproducedError(reason)


class _Work:
    def __init__(
        self,
        question: Question | None,
        settings: Options,
        start: Result,
        steps: Steps[Any],
    ):
        self._question, self._settings, self._start, self._steps = question, settings, start, steps

    def results(self, deadline: float, listener: _Listener) -> Generator[Any, None, None]:
        settings = self._settings
        with ExitStack() as stack:
            context = Context(cores(settings), deadline, settings["executor"], listener=listener)
            if settings["checkpoint"] is not None and self._question is not None:
                path = Path(settings["checkpoint"])
                context.checkpoint = self._question.open_checkpoint(path, settings["symmetry"])
                stack.callback(context.checkpoint.close)
            if settings["scheduler"]:
                from ..search.execution.cluster import DaskCluster

                context.executor = stack.enter_context(DaskCluster(settings["scheduler"]))
            stack.enter_context(context.cleanup)
            try:
                sides = self._question.sides if self._question else ()
                yield from resumed(self._steps, context, sides, self._start)
            except NotReproducedError as doubt:
                yield self._start.stopped(str(doubt))  # nothing learnt so far can be trusted

    def in_child(self, deadline: float, listener: _Listener) -> Generator[Any, None, None]:
        waiting = Context(deadline=deadline, listener=listener)
        with closing(Child(lambda: self)) as child:
            child.send("relay")
            for message in waiting.notes(child):
                if isinstance(message, Progress):
                    waiting.report(message)
                else:
                    yield message

    def relay(self) -> None:
        for result in self.results(math.inf, notify):
            notify(result)
