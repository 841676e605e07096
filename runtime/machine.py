"""Tells the machine's troubles from a program's, so that they never become a verdict."""

import errno
import os
import signal
import tempfile

from .errors import MachineError
from .spelling import option_name

_DISK = {errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO}
_NO_MORE_HANDLES = {errno.EMFILE, errno.ENFILE, errno.EAGAIN}
_NO_TEMPORARY_FOLDER = "No usable temporary directory"
_FROM_OUTSIDE = ("SIGKILL", "SIGTERM", "SIGHUP", "SIGXCPU", "SIGXFSZ")
"""No bug raises these signals. The system sends them, or a person does."""
_SPARE_BYTES = 2**20
"""A folder that cannot take this much more counts as full."""


def machine_trouble(error: BaseException) -> MachineError | None:
    """The trouble of the machine behind an exception, or behind one that caused it.

    Args:
        error: Any exception.

    Returns:
        The error to raise in its place, or None if the machine is not to blame.

    Example:
        >>> print(machine_trouble(MemoryError()))
        memory ran out, so there is no verdict. ...
        >>> print(machine_trouble(KeyError("x")))
        None
    """
    chain: list[BaseException] = []
    cause: BaseException | None = error
    while cause is not None and cause not in chain:
        chain.append(cause)
        cause = cause.__cause__ or cause.__context__
    for cause in chain:
        number = cause.errno if isinstance(cause, OSError) else None
        if isinstance(cause, MachineError):
            return cause
        if isinstance(cause, MemoryError) or number == errno.ENOMEM:
            return MachineError(f"memory ran out, so there is no verdict. {_less_memory()}")
        if number in _DISK or (number and _NO_TEMPORARY_FOLDER in str(cause)):
            return MachineError(
                f"the disk is full or failing ({cause}), so there is no verdict. Free some space, "
                "or set TMPDIR to a larger folder."
            )
        if number in _NO_MORE_HANDLES:
            return MachineError(
                f"the machine allows no more processes or open files ({cause}), so there is no "
                f"verdict. Use fewer workers with {option_name('jobs')}, or raise the limit."
            )
    return None


def death_by_machine(exit_code: int) -> MachineError | None:
    """The trouble of the machine behind the end of a process.

    Args:
        exit_code: As `multiprocessing` gives it, which is minus the number of a fatal signal.

    Returns:
        The error to raise, or None if the process brought its end on itself.

    Example:
        >>> print(death_by_machine(-9))
        a worker process was ended from outside (Killed...
    """
    if any(-exit_code == getattr(signal, name, None) for name in _FROM_OUTSIDE):
        return MachineError(
            f"a worker process was ended from outside ({signal.strsignal(-exit_code)}), so there "
            f"is no verdict. That usually means that memory ran out. {_less_memory()}"
        )
    if -exit_code == signal.SIGABRT and _memory_is_limited():
        return MachineError(
            "a worker process aborted under a limit on memory, as native code does when it gets "
            "none, so there is no verdict. Lift the limit (ulimit -v or -d) to rule that out."
        )
    return None


def require_room(folder: str | None = None) -> None:
    """Check that a scratch folder has room. Native code often ignores a write that failed.

    Args:
        folder: The temporary folder by default.

    Raises:
        MachineError: It is full.

    Example:
        >>> require_room(".")
    """
    try:
        with tempfile.TemporaryFile(dir=folder) as file:
            file.write(os.urandom(_SPARE_BYTES))  # zeros would take no room on some disks
    except OSError as error:
        if machine_trouble(error):
            raise MachineError(
                f"the disk that holds temporary files is full ({error.strerror}), so there is no "
                "verdict. Free some space, or set TMPDIR to a larger folder."
            ) from None


def _less_memory() -> str:
    return (
        f"Free some, use fewer workers with {option_name('jobs')}, or ask a smaller question. With "
        f"{option_name('checkpoint')} the same command resumes."
    )


def _memory_is_limited() -> bool:
    import resource

    limits = (resource.RLIMIT_AS, resource.RLIMIT_DATA)
    return any(resource.getrlimit(limit)[0] != resource.RLIM_INFINITY for limit in limits)
