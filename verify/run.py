"""Runs any question: here or in a child process, with a deadline and a checkpoint."""

import math
import time
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar

from ..decoders.external.identity.libraries import own_release, releases
from ..decoders.external.identity.provenance import Provenance, provenance_of
from ..proofs.certificate import Certificate, write_certificate
from ..runtime.child import Child, notify
from ..runtime.errors import NotReproducedError
from ..runtime.files import write_file
from ..runtime.options import Options
from ..runtime.progress import Progress, watching_compiler
from ..search.execution.checkpoint import Checkpoint, StaleWorkError
from ..search.execution.context import Context, OutOfTimeError
from ..search.judging.judge import Judge, OutcomeSource
from .results import INTERRUPTED, Result
from .settings import cores

R = TypeVar("R", bound=Result)


@dataclass
class Outputs:
    """Files that a question has prepared. They are written where no timeout can cut them short."""

    certificates: dict[Path, Certificate] = field(default_factory=dict)
    texts: dict[Path, str] = field(default_factory=dict)

    def write(self) -> None:
        """Write each file or folder, whole or not at all."""
        for folder, certificate in self.certificates.items():
            write_certificate(certificate, folder)
        for path, text in self.texts.items():
            write_file(path, [text])


class Question(ABC, Generic[R]):
    """The work of one command. Making one checks the input and searches nothing.

    `steps` may run in a child process. Only the results that it yields, and `outputs`, come back.

    Attributes:
        name: What a checkpoint calls this kind of question, or "" if it stores no work.
        start: The result before any work is done.
        settings: The shared options.
        sides: The judges that it is about, after the baseline if there is one.
        outputs: The files to write. `steps` adds them just before its last result.
    """

    name: ClassVar[str] = ""

    def __init__(self, start: R, settings: Options, sides: Sequence[OutcomeSource] = ()):
        self.start, self.settings, self.sides = start, settings, sides
        self.outputs = Outputs()

    @abstractmethod
    def steps(self, context: Context) -> Iterator[R]:
        """Ever better results. Each must be true by itself, since any may be the last."""

    def finish(self, result: R) -> R:
        """Complete the last result that was reached. This runs in the calling process."""
        self.outputs.write()
        return result.noting(*(note for side in self.sides for note in side.notes()))

    def parameters(self) -> dict[str, Any]:
        """What decides the results of shards, beside the code and the decoders."""
        return {}

    def open_checkpoint(self, path: Path) -> Checkpoint:
        """The file of finished work, which is refused if it belongs to another question."""
        code, parameters = self.sides[0].code, self.parameters()
        content = {
            "question": self.name,
            "code": code.fingerprint,
            "decoders": [side.identity() for side in self.sides],
            "parameters": parameters,
            "symmetry": self.settings["symmetry"],
        }
        words = [self.name, code.name, *(side.spec for side in self.sides)]
        words += [f"{key}={value}" for key, value in parameters.items() if value]
        return Checkpoint(path, content, " ".join(words))


@dataclass(frozen=True)
class _Snapshot(Generic[R]):
    """All that the calling process needs if the work stops now."""

    result: R
    outputs: Outputs = field(default_factory=Outputs)
    checkpoint_notes: tuple[str, ...] = ()


def run(question: Question[R]) -> R:
    """The question's last result, or the best one so far after a timeout or Ctrl-C."""
    settings, state, stopped_by = question.settings, _Snapshot(question.start), ""
    deadline = time.monotonic() + (settings["timeout"] or math.inf)
    # Only a child process can be stopped inside a compiler or a solver. An executor cannot follow
    # the work there, but then the heavy part is elsewhere anyway.
    if settings["timeout"] is None or settings["executor"]:
        states = _work(question, deadline, settings["progress"])
    else:
        states = _work_in_child(question, deadline)
    try:
        with closing(states):
            for state in states:  # noqa: B007 (only the last one is wanted)
                pass
    except OutOfTimeError:
        stopped_by = f"the timeout of {settings['timeout']:g} s was reached"
    except KeyboardInterrupt:
        stopped_by = INTERRUPTED
    result = state.result.stopped(stopped_by) if stopped_by else state.result
    question.outputs = state.outputs
    return question.finish(result.noting(*state.checkpoint_notes))


def _work(
    question: Question[R], deadline: float, listener: Callable[[Progress], None] | None
) -> Generator[_Snapshot[R], None, None]:
    """Run the question's steps in this process, and again if its stored work turns out stale."""
    with ExitStack() as stack:
        context = _open_context(question, deadline, listener, stack)
        for _ in range(2):
            notes = context.checkpoint.notes if context.checkpoint else ()
            blank = _Snapshot(question.start, checkpoint_notes=notes)
            yield blank
            try:
                for result in question.steps(context):
                    yield _Snapshot(result, question.outputs, notes)
                return
            except NotReproducedError as doubt:  # nothing learnt so far can be trusted
                yield replace(blank, result=question.start.stopped(str(doubt)))
                return
            except StaleWorkError:
                if context.checkpoint is None:
                    raise
                context.checkpoint.set_aside()
        reason = "the same work came out in two ways in one run"
        yield replace(blank, result=question.start.stopped(reason))


def _open_context(
    question: Question[Any],
    deadline: float,
    listener: Callable[[Progress], None] | None,
    stack: ExitStack,
) -> Context:
    """The workers and the checkpoint that the options ask for. They are closed with `stack`."""
    settings = question.settings
    context = Context(cores(settings), deadline, settings["executor"], listener=listener)
    if settings["checkpoint"] is not None and question.name:
        checkpoint = question.open_checkpoint(Path(settings["checkpoint"]))
        context.checkpoint = stack.enter_context(closing(checkpoint))
    if settings["scheduler"]:
        from ..search.execution.cluster import DaskCluster

        context.executor = stack.enter_context(DaskCluster(settings["scheduler"]))
    stack.enter_context(context.cleanup)
    stack.enter_context(watching_compiler(context.report_compiling))
    if context.checkpoint:
        _select_stored_work(context.checkpoint, question.sides)
    return context


def _select_stored_work(checkpoint: Checkpoint, sides: Sequence[OutcomeSource]) -> None:
    """Use only work that was done by these decoders, with the libraries that are installed now."""
    search = Provenance(libraries={"qradius": own_release()} | releases(["numba", "pysat"]))
    judges = [side for side in sides if isinstance(side, Judge)]
    decoders = [provenance_of(judge.decoder, judge.code) or Provenance() for judge in judges]
    errata = [judge.decoder.erratum(judge.code) for judge in judges]
    checkpoint.tie_to([search, *decoders], next(filter(None, errata), ""))
    if not checkpoint.keeps_work:  # said now, while there is time to do something about it
        warnings.warn(checkpoint.notes[0], stacklevel=1)


def _work_in_child(question: Question[R], deadline: float) -> Generator[_Snapshot[R], None, None]:
    """`_work` in a process of its own, which is killed at the deadline."""
    waiting = Context(deadline=deadline, listener=question.settings["progress"])
    with closing(Child(partial(_Relay, question))) as child:
        child.send(_Relay.send_states.__name__)
        for state, progress in waiting.notes(child):
            if state is not None:
                yield state
            if progress is not None:
                waiting.report(progress)


@dataclass(frozen=True)
class _Relay:
    """The child's end of `_work_in_child`. Each message has a new state or a report of progress."""

    question: Question[Any]

    def send_states(self) -> None:
        for state in _work(self.question, math.inf, self.send_progress):
            notify((state, None))

    def send_progress(self, progress: Progress) -> None:
        notify((None, progress))
