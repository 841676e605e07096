"""Passes Ctrl-Z on to the workers, which the terminal does not reach in their own groups."""

import os
import signal
import threading
from contextlib import suppress

_groups: set[int] = set()


def pause_with_us(group: int) -> None:
    """Pause and resume a process group with this process, unless Ctrl-Z has another use here."""
    _groups.add(group)
    if _is_main_thread() and signal.getsignal(signal.SIGTSTP) == signal.SIG_DFL:
        signal.signal(signal.SIGTSTP, _pause)


def release(group: int) -> None:
    """Undo `pause_with_us`. After the last group, Ctrl-Z is as it was."""
    _groups.discard(group)
    if not _groups and _is_main_thread() and signal.getsignal(signal.SIGTSTP) is _pause:
        signal.signal(signal.SIGTSTP, signal.SIG_DFL)


def release_all() -> None:
    """In a forked child, forget the parent's groups."""
    for group in list(_groups):
        release(group)


def _is_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


def _pause(*_: object) -> None:
    _signal_groups(signal.SIGSTOP)
    signal.signal(signal.SIGTSTP, signal.SIG_DFL)
    try:
        signal.raise_signal(signal.SIGTSTP)  # this returns once the process is resumed
    finally:
        signal.signal(signal.SIGTSTP, _pause)
        _signal_groups(signal.SIGCONT)


def _signal_groups(number: int) -> None:
    for group in list(_groups):
        with suppress(OSError):
            os.killpg(group, number)
