"""Runs a job in pieces, from a checkpoint where it can, and hands the results back in order."""

import json
import time
from abc import ABC, abstractmethod
from collections.abc import Generator, Mapping
from contextlib import closing
from typing import Any

from ...runtime.errors import InternalError
from ...runtime.progress import Progress
from .checkpoint import StaleWorkError
from .context import Context
from .pieces import Cutter, Piece
from .workers import run_pieces

SHARD_SECONDS = 0.1
"""Long beside the cost of a message to a worker, and short enough for Ctrl-C to feel immediate."""
MAX_SHARDS = 2**16
"""Enough for any cluster. The shards of a longer job are cut into pieces."""


class Job(ABC):
    """Work that divides into shards, each with a JSON result that depends on nothing else.

    Example:
        >>> class Squares(Job):
        ...     key, seconds = "squares", 0.3
        ...     def run(self, shard, shards):
        ...         return shard**2
        >>> list(run_shards(Squares(), Context()))
        [0, 1, 4]
    """

    key: str
    """Names the job in a checkpoint, so it must change whenever its shards' meaning does. What
    comes before any semicolon is shown as progress."""
    seconds: float
    """The estimated time on one core."""
    blocking = False
    """Whether a shard may run for long without returning to Python, so needs its own process."""
    reruns_on_resume = True
    """Whether a sample of its stored shards is run again, in case a change went unseen."""

    @property
    def units(self) -> int:
        """How many indivisible things the job has, or 0 if its shards must be run whole.

        With units, shards are cut into pieces by the time that they are seen to take. So
        `run(2 * n, 2 * m)` and `run(2 * n + 1, 2 * m)` must add up to exactly `run(n, m)`.
        """
        return 0

    def shards(self) -> int:
        """How finely to divide. This never depends on the number of workers."""
        return max(1, round(min(self.seconds / SHARD_SECONDS, MAX_SHARDS)))

    def prepare(self) -> None:  # noqa: B027
        """Do the set-up that forked workers can share."""

    @abstractmethod
    def run(self, shard: int, shards: int) -> Any:
        """The result for one of `shards` equal parts of the job."""

    def progress(self, result: Any, shards: int) -> float:
        """The share of the job that one shard's result stands for."""
        return 1 / shards

    def confirms(self, stored: Any, fresh: Any) -> bool:
        """Whether running a shard again bears out its stored result. Both have been JSON."""
        return bool(stored == fresh)


def run_shards(job: Job, context: Context) -> Generator[Any, None, None]:
    """The results of a job's parts, once each and in order.

    The order makes sums and first witnesses the same however the work was spread.

    Args:
        job: What to run.
        context: The workers, the deadline and the checkpoint.

    Returns:
        A generator. Closing it stops the workers.

    Raises:
        StaleWorkError: Work in the checkpoint does not come out the same again.
        OutOfTimeError: The deadline passed.
    """
    shards, stage = job.shards(), job.key.partition(";")[0]
    stored: dict[Piece, Any] = {}
    if context.checkpoint:
        shards, stored = context.checkpoint.resume(job.key, shards)
    resumed = done = sum(job.progress(result, piece.count) for piece, result in stored.items())
    context.report(Progress(stage, done))
    if not context.executor:
        job.prepare()
    if not job.blocking and job.reruns_on_resume:
        _replay_some(job, stored, context)

    cutter = Cutter(shards, job.units, job.seconds, SHARD_SECONDS, stored)
    ahead = {cutter.span(piece)[0]: (piece, result) for piece, result in stored.items()}
    place, started = 0, time.monotonic()
    with closing(run_pieces(job, cutter, context, looks_short=shards == 1)) as source:
        while place < cutter.end:
            if place in ahead:
                piece, result = ahead.pop(place)
                place = cutter.span(piece)[1]
                yield result
                continue
            piece, result, seconds = next(source, (Piece(-1, shards), None, 0.0))
            start = cutter.span(piece)[0]
            if start < place or start in ahead:
                raise InternalError(f"a shard of {stage} was lost or run twice.")
            ahead[start] = piece, result
            cutter.took(piece, seconds)
            if context.checkpoint:
                context.checkpoint.store(job.key, piece, result)
            done += job.progress(result, piece.count)
            pace = (time.monotonic() - started) / max(done - resumed, 1e-300)
            context.report(Progress(stage, done, pace * (1 - done) if done > resumed else None))


def _replay_some(job: Job, stored: Mapping[Piece, Any], context: Context) -> None:
    """Run the first, the middle and the last stored piece again, in case a change went unseen."""
    pieces = sorted(stored, key=lambda piece: piece.number / piece.count)
    sample = dict.fromkeys(pieces[:1] + pieces[len(pieces) // 2 :][:1] + pieces[-1:])
    if not sample:
        return
    with closing(run_pieces(job, iter(sample), context, looks_short=True)) as source:
        for piece, fresh, _ in source:
            if not job.confirms(stored[piece], json.loads(json.dumps(fresh))):
                raise StaleWorkError
            context.tick()
