"""Runs pieces of a job here, on local cores or on an executor, and times each."""

from __future__ import annotations

import pickle
import threading
import time
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple

from ...runtime.child import EXPECTED, Child
from ...runtime.errors import InputError, InternalError, MachineError
from ...runtime.machine import machine_trouble
from ...runtime.spelling import option_name
from .context import TICK, Context
from .pieces import Piece

if TYPE_CHECKING:
    from .shards import Job

_FIRST_IN_FLIGHT, _MOST_IN_FLIGHT = 16, 512
"""An executor gets few pieces until their times are known, since the first are cut very small."""
_SECONDS_ALONE = 0.25
"""A job that looks short runs this long before workers are started for it."""


class Done(NamedTuple):
    """A piece, its result, and the time it took."""

    piece: Piece
    result: Any
    seconds: float


_Results = Generator[Done, None, None]


def run_pieces(job: Job, pieces: Iterator[Piece], context: Context, looks_short: bool) -> _Results:
    """The pieces' results in any order. Each piece is taken only when a worker is about to be free.

    Closing the generator stops the workers.
    """
    if context.executor:
        yield from _on_executor(job, pieces, context, context.executor)
        return
    if not job.blocking and (looks_short or context.jobs == 1):
        began = time.monotonic()
        for piece in pieces:
            yield _Worker(job).run(piece)
            if context.jobs > 1 and time.monotonic() - began > _SECONDS_ALONE:
                break
    yield from _on_cores(job, pieces, context)


class _Worker:
    def __init__(self, job: Job):
        self._job = job

    def run(self, piece: Piece) -> Done:
        began = time.monotonic()
        return Done(piece, self._job.run(*piece), time.monotonic() - began)


def _on_cores(job: Job, pieces: Iterator[Piece], context: Context) -> _Results:
    queued: dict[Child, int] = {}

    def feed(child: Child) -> None:
        for piece in islice(pieces, 1):
            child.send("run", piece)
            queued[child] += 1

    try:
        for first in islice(pieces, context.jobs):
            child = Child(lambda: _Worker(job))
            queued[child] = 1
            child.send("run", first)
        if not job.blocking:  # short pieces are queued two deep, so that a worker never waits
            for child in queued:
                feed(child)
        while busy := [child for child, count in queued.items() if count]:
            child, _, done = context.wait(busy)
            queued[child] -= 1
            feed(child)
            yield done
    finally:
        for child in queued:
            child.close()


def _on_executor(
    job: Job, pieces: Iterator[Piece], context: Context, executor: Executor
) -> _Results:
    import cloudpickle

    try:
        payload: Any = cloudpickle.dumps(job)
    except Exception as error:
        raise machine_trouble(error) or InputError(
            f"the decoder cannot be sent to other workers ({error}). Build native objects inside "
            "the function that receives the code, or run on local cores."
        ) from None
    if share := getattr(executor, "share", None):
        payload = share(payload)
    running: set[Future[Done]] = set()
    in_flight = _FIRST_IN_FLIGHT if job.units else _MOST_IN_FLIGHT
    try:
        while True:
            for piece in islice(pieces, in_flight - len(running)):
                running.add(executor.submit(_run_remotely, payload, *piece))
            if not running:
                return
            context.tick()
            for future in wait(running, TICK, FIRST_COMPLETED).done:
                running.remove(future)
                in_flight = min(in_flight + 1, _MOST_IN_FLIGHT)
                yield _outcome(future)
    finally:
        for future in running:
            future.cancel()


def _outcome(future: Future[Done]) -> Done:
    try:
        return future.result()
    except EXPECTED:
        raise
    except Exception as error:
        lost = f"a shard was lost ({type(error).__name__}: {error}), so there is no verdict"
        resumes = f"with {option_name('checkpoint')} the same command resumes"
        # dask's KilledWorker goes by its name, since dask is optional.
        if isinstance(error, BrokenExecutor) or type(error).__name__ == "KilledWorker":
            raise MachineError(f"{lost}. Give the workers more memory; {resumes}.") from None
        raise machine_trouble(error) or InternalError(
            f"{lost}. Check that every worker has this version of qradius; {resumes}."
        ) from error


_loaded = threading.local()


def _run_remotely(payload: bytes, number: int, count: int) -> Done:
    """Each thread of a worker keeps its last job, whose kernel is costly and not thread-safe."""
    if getattr(_loaded, "payload", None) != payload:
        _loaded.worker, _loaded.payload = _Worker(pickle.loads(payload)), payload
    done: Done = _loaded.worker.run(Piece(number, count))
    return done
