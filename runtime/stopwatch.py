"""How long a process has had for its work, which on a busy machine is less than a clock shows."""

import os
import time
from contextlib import suppress
from pathlib import Path

LOOK_SECONDS = 0.1
"""How often a stopwatch should be read."""

_RUNNABLE = "R"
_HELD_UP = set("TtD")  # paused, in a debugger, or waiting for the disk
_STATE, _CPU_TIMES = 0, slice(11, 15)  # places in /proc/PID/stat, after the command's name


class Stopwatch:
    """Runs while a process computes or sleeps, and not while it is paused or waits its turn.

    Where there is no /proc it runs with the clock, except while the reader is paused too.

    Args:
        pid: The process. Its threads and descendants count with it.

    Example:
        >>> Stopwatch(os.getpid()).read() < 1
        True
    """

    def __init__(self, pid: int):
        self._pid, self._seconds = pid, 0.0
        self._last_read, self._cpu = time.monotonic(), _activity(pid)[1]

    def read(self) -> float:
        """The seconds so far. What the process does now stands for the time since the last read."""
        now, (states, cpu) = time.monotonic(), _activity(self._pid)
        passed = min(now - self._last_read, 2 * LOOK_SECONDS)
        if _RUNNABLE in states:
            self._seconds += min(passed, max(0.0, cpu - self._cpu))
        elif not states & _HELD_UP:
            self._seconds += passed
        self._last_read, self._cpu = now, cpu
        return self._seconds


def _activity(pid: int) -> tuple[set[str], float]:
    """The states of all threads of a process and its descendants, and their CPU seconds."""
    states: set[str] = set()
    cpu, waiting = 0.0, [str(pid)]
    while waiting:
        process = Path("/proc", waiting.pop())
        with suppress(OSError):  # it has ended, or this system does not tell
            cpu += sum(map(int, _stat(process)[_CPU_TIMES])) / os.sysconf("SC_CLK_TCK")
            threads = list((process / "task").iterdir())
            states.update(_stat(thread)[_STATE] for thread in threads)
            for thread in threads:
                waiting += (thread / "children").read_text().split()
    return states, cpu


def _stat(folder: Path) -> list[str]:
    return (folder / "stat").read_text(errors="replace").rpartition(")")[2].split()
