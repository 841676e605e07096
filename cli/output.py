"""Results go to standard output, and progress and complaints to standard error."""

from __future__ import annotations

import json
import os
import re
import sys
import time
from collections.abc import Iterable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from ..runtime.errors import MachineError

if TYPE_CHECKING:
    from ..verify import Claims, Progress

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_QUIET_SECONDS = 1.0
"""A command that ends sooner shows no progress, which would only flicker."""
_LOG_SECONDS = 10.0
"""Without a terminal each report is a new line, so they come this far apart."""


def _inert(text: str) -> str:
    """Users' text must not steer the terminal."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def show_lines(lines: Iterable[str]) -> bool:
    """Write to standard output, and say whether the reader took it all."""
    try:
        sys.stdout.writelines(lines)
        sys.stdout.flush()
    except OSError as error:
        # What is still buffered must go somewhere, or Python complains as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return False
        raise MachineError(
            f"cannot write the output ({error.strerror}). Free some space, or send it elsewhere."
        ) from None
    return True


def show(text: str) -> None:
    """Print a result. If the reader has seen enough, files and the exit code still matter."""
    show_lines([_inert(text), "\n"])


def show_json(data: Any) -> None:
    """Print one line of JSON on standard output."""
    show(json.dumps(data))


def show_claims(result: Claims) -> None:
    """A table, then what each claim that did not hold has to say."""
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=None, pad_edge=False)
    for heading in ("claim", "source", "range checked", "method"):
        table.add_column(heading, overflow="fold")
    table.add_column("verdict", no_wrap=True)
    for claim in result.claims:
        label = claim.label + ("" if claim.as_expected else " !")
        cells = claim.name, claim.source, claim.range, claim.method, label
        table.add_row(*(Text(_inert(cell)) for cell in cells))
    console = Console(width=None if sys.stdout.isatty() else 220)
    with console.capture() as captured:
        console.print(table)
    show_lines([captured.get()])
    for claim in result.claims:
        if claim.detail:
            show(f"\n{claim.name} is {claim.verdict}: {claim.detail}\n{claim.note}".rstrip())
    show(f"\n{result.headline()}" + (f"; stopped: {result.reason}" if result.reason else ""))


def complain(text: str) -> None:
    """Print on standard error."""
    with suppress(OSError):  # the exit code must still say what happened
        print(_inert(text), file=sys.stderr, flush=True)


def duration(seconds: float) -> str:
    """A time in the largest unit of which it has at least two."""
    for unit, size in (("years", 3.156e7), ("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:,.0f} {unit}"
    return f"{seconds:.0f} s"


class ProgressDisplay:
    """A bar on a terminal, or a line now and then in a log. Quick work shows nothing.

    It starts no thread, since the search forks.
    """

    def __init__(self) -> None:
        self._started = time.monotonic()
        self._due = self._started + _QUIET_SECONDS * (1 if sys.stderr.isatty() else 3)
        self._bar: Any = None

    def __call__(self, progress: Progress) -> None:
        now = time.monotonic()
        if now < self._due:
            return
        status = f"{duration(now - self._started)} so far"
        if progress.fraction is not None:
            status = f"{progress.fraction:.0%}, {status}"
        if (progress.seconds_left or 0) >= 1:
            status += f", about {duration(progress.seconds_left or 0)} left"
        if not sys.stderr.isatty():
            complain(f"{progress.stage}: {status}")
            self._due = now + _LOG_SECONDS
            return
        if self._bar is None:
            self._bar = _start_bar()
        (task,) = self._bar.tasks
        task.total, task.completed = (
            None if progress.fraction is None else 1,
            progress.fraction or 0,
        )
        self._bar.update(task.id, description=_inert(progress.stage), status=status, refresh=True)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.stop()


def _start_bar() -> Any:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn

    bar = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(20),
        TextColumn("{task.fields[status]}", markup=False),
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    bar.add_task("", status="")
    bar.start()
    return bar
