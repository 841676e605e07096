"""What a running question tells its listener."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """What is running. The `progress` option of a question is called with these.

    Attributes:
        stage: A few words, such as "enumerate weight 4".
        fraction: The share of that stage that is done, or None where nobody can tell.
        seconds_left: An estimate for that stage, or None.

    Example:
        >>> from qradius import radius
        >>> seen = []
        >>> _ = radius("toric:4", "minsum", progress=seen.append)
        >>> seen[0].stage
        'weight 0'
    """

    stage: str
    fraction: float | None = None
    seconds_left: float | None = None


COMPILING = Progress("compiling on first use")

_watcher: ContextVar[tuple[int, Callable[[bool], None]] | None] = ContextVar(
    "watcher", default=None
)


@contextmanager
def watching_compiler(watcher: Callable[[bool], None]) -> Iterator[None]:
    """Within this block, tell `watcher` whether this thread of this process is compiling."""
    before = _watcher.get()
    _watcher.set((os.getpid(), watcher))
    try:
        yield
    finally:
        _watcher.set(before)


def report_compiling(is_compiling: bool) -> None:
    """Tell the watcher, if there is one. A forked worker inherits it, but may not use it."""
    if (watching := _watcher.get()) and watching[0] == os.getpid():
        watching[1](is_compiling)
