"""Runs a job's shards here, on local cores or on an executor, and hands them back in order."""

import pickle
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import closing
from itertools import islice
from typing import Any

from ...codes import InputError, InternalError
from ...runtime.child import EXPECTED, Child
from ...runtime.progress import Progress
from ...runtime.spelling import spelled
from .context import TICK, Context

SHARD_SECONDS = 0.1
MAX_SHARDS = 2**16
_IN_FLIGHT = 512

_Results = Generator[tuple[int, Any], None, None]


class Job(ABC):
    """Work that divides into shards, each with a JSON result that depends on nothing else."""

    key: str
    """Names the job in a checkpoint, so it must change whenever its shards' meaning does. What
    comes before any semicolon is shown as progress."""
    seconds: float
    """The estimated time on one core."""
    blocking = False
    """Whether a shard may run for long without returning to Python, so needs its own process."""

    def shards(self) -> int:
        """How finely to divide. This never depends on the number of workers."""
        return max(1, round(min(self.seconds / SHARD_SECONDS, MAX_SHARDS)))

    def prepare(self) -> None:  # noqa: B027
        """Do the set-up that forked workers can share."""

    @abstractmethod
    def run(self, shard: int, shards: int) -> Any: ...

    def progress(self, result: Any, shards: int) -> float:
        """The share of the job that one shard's result stands for."""
        return 1 / shards


def run_shards(job: Job, context: Context) -> Generator[Any, None, None]:
    """Every shard's result, once each and in order. Closing the generator stops the workers.

    The order makes sums and first witnesses the same however the shards were spread.
    """
    shards, stage = job.shards(), job.key.partition(";")[0]
    finished: dict[int, Any] = {}
    if context.checkpoint:
        shards, finished = context.checkpoint.resume(job.key, shards)
    missing = [shard for shard in range(shards) if shard not in finished]
    resumed = done = sum(job.progress(result, shards) for result in finished.values())
    context.report(Progress(stage, done, job.seconds * (1 - done) / context.jobs))
    if context.executor:
        source = _on_executor(job, missing, shards, context, context.executor)
    elif job.blocking or (context.jobs > 1 and len(missing) > 1):
        source = _on_cores(job, missing, shards, context)
    else:
        source = ((shard, job.run(shard, shards)) for shard in missing)

    started = time.monotonic()
    with closing(source):
        for wanted in range(shards):
            while wanted not in finished:
                shard, result = next(source, (-1, None))
                if shard < wanted or shard in finished:
                    raise InternalError(f"shard {wanted} of {stage} was lost or run twice.")
                finished[shard] = result
                if context.checkpoint:
                    context.checkpoint.store(job.key, shard, result)
                done += job.progress(result, shards)
                pace = (time.monotonic() - started) / max(done - resumed, 1e-300)
                context.report(Progress(stage, done, pace * (1 - done) if done > resumed else None))
            yield finished.pop(wanted)


def _on_cores(job: Job, missing: Sequence[int], shards: int, context: Context) -> _Results:
    job.prepare()
    waiting = iter(missing)
    queues: dict[Child, list[int]] = {}

    def feed(child: Child) -> None:
        for shard in islice(waiting, 1):
            child.send("run", shard, shards)
            queues[child].append(shard)

    try:
        for _ in range(min(context.jobs, len(missing))):
            queues[Child(lambda: job)] = []
        # Short shards are queued two deep, so that a worker never waits for its next one.
        for child in list(queues) * (1 if job.blocking else 2):
            feed(child)
        while busy := [child for child, queue in queues.items() if queue]:
            child, _, result = context.wait(busy)
            feed(child)
            yield queues[child].pop(0), result
    finally:
        for child in queues:
            child.close()


def _on_executor(
    job: Job, missing: Sequence[int], shards: int, context: Context, executor: Executor
) -> _Results:
    import cloudpickle

    try:
        payload: Any = cloudpickle.dumps(job)
    except Exception as error:
        raise InputError(
            f"the decoder cannot be sent to other workers ({error}). Build native objects inside "
            "the function that receives the code, or run on local cores."
        ) from None
    if share := getattr(executor, "share", None):
        payload = share(payload)
    waiting = iter(missing)
    running: set[Future[tuple[int, Any]]] = set()
    try:
        while True:
            for shard in islice(waiting, _IN_FLIGHT - len(running)):
                running.add(executor.submit(_run_remotely, payload, shard, shards))
            if not running:
                return
            context.tick()
            for future in wait(running, TICK, FIRST_COMPLETED).done:
                running.remove(future)
                try:
                    answer = future.result()
                except EXPECTED:
                    raise
                except Exception as error:
                    raise InternalError(
                        f"a shard was lost ({type(error).__name__}: {error}), so there is no "
                        "verdict. Check that every worker has this version of qradius; with "
                        f"{spelled('checkpoint')} the same command resumes."
                    ) from error
                yield answer
    finally:
        for future in running:
            future.cancel()


_loaded = threading.local()


def _run_remotely(payload: bytes, shard: int, shards: int) -> tuple[int, Any]:
    """Each thread of a worker keeps its last job, whose kernel is costly and not thread-safe."""
    if getattr(_loaded, "payload", None) != payload:
        _loaded.job, _loaded.payload = pickle.loads(payload), payload
    return shard, _loaded.job.run(shard, shards)
