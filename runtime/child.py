"""An object that lives in another process, so that it can crash or be killed at any moment."""

import contextlib
import ctypes
import gc
import multiprocessing
import os
import pickle
import signal
import sys
import traceback
from collections.abc import Callable, Sequence
from multiprocessing.connection import Connection, wait
from typing import Any

from . import pausing
from .errors import InputError, InternalError, NotReproducedError, users_mistake
from .machine import death_by_machine, machine_trouble
from .spelling import in_shell, shell_spelling
from .stopwatch import LOOK_SECONDS, Stopwatch

START_METHOD = "fork" if sys.platform == "linux" else "spawn"
"""A forked child inherits compiled kernels. Other systems cannot fork safely, so there the
child's work is pickled, and a calling script needs the usual `if __name__ == "__main__"`."""

EXPECTED = (InputError, InternalError, NotReproducedError)
"""The exceptions that cross from a worker to its parent as they are."""

_PR_SET_PDEATHSIG = 1
_SECONDS_TO_DIE = 30
"""A large process closes its pipe well before a busy machine has its exit status."""
_parent: Connection | None = None


class ChildDiedError(Exception):
    """The process ended by its own doing, without answering. The message says how."""


class Child:
    """Runs `factory()` in a new process, then calls methods of the result on request.

    Args:
        factory: Makes the object, in the new process.

    Raises:
        MachineError: The machine has no room for another process.

    Example:
        >>> child = Child(lambda: "text")
        >>> child.send("upper")
        >>> child.receive()
        (True, 'TEXT')
        >>> child.close()
    """

    def __init__(self, factory: Callable[[], Any]):
        self._kills_itself = False
        try:
            self._launch(factory)
        except (OSError, MemoryError) as error:
            raise machine_trouble(error) or error from None
        if self._leads_group:
            with contextlib.suppress(OSError):  # the child does so too, but perhaps later
                os.setpgid(self._process.pid, 0)
            pausing.pause_with_us(self._process.pid)

    def _launch(self, factory: Callable[[], Any]) -> None:
        context: Any = multiprocessing.get_context(START_METHOD)
        self._pipe, theirs = context.Pipe()
        self._leads_group = _parent is None and hasattr(os, "setpgid")
        recipe: Callable[[], Any] | bytes = factory
        if START_METHOD != "fork":
            import cloudpickle

            recipe = cloudpickle.dumps(factory)
        arguments = (recipe, theirs, os.getpid(), self._leads_group, in_shell())
        self._process = context.Process(target=_start, args=arguments, daemon=True)
        # multiprocessing forbids a daemon, such as a worker of dask, to have children, since they
        # could outlive it. Ours die with their parent, so the flag is cleared while one starts.
        own = multiprocessing.current_process()
        was_daemon, own.daemon = own.daemon, False
        try:
            self._process.start()
        finally:
            own.daemon = was_daemon
        theirs.close()

    def send(self, method: str, *arguments: Any) -> None:
        """Start a call. Answers come back in the order of the calls."""
        with contextlib.suppress(OSError):  # `receive` reports the death
            self._pipe.send((method, arguments))

    def receive(self) -> tuple[bool, Any]:
        """(True, a call's result), or (False, something the child passed to `notify`).

        Raises:
            ChildDiedError: The process crashed or left.
            MachineError: It was killed from outside, or the machine failed it.
        """
        try:
            if not ready([self], None) or not self._pipe.poll():
                raise EOFError
            kind, value = self._pipe.recv()
        except (EOFError, OSError):
            self._process.join(_SECONDS_TO_DIE)
            status = self._process.exitcode or 0
            if not self._kills_itself and (trouble := death_by_machine(status)):
                raise trouble from None
            how = signal.strsignal(-status) if status < 0 else f"exit status {status}"
            raise ChildDiedError(how) from None
        if kind == "error":
            raise value
        if kind == "kills itself":
            self._kills_itself = True
            return self.receive()
        return kind == "result", value

    def speaks_within(self, seconds: float) -> bool:
        """Wait for something to `receive`. Time that the machine withholds does not count."""
        if ready([self], min(seconds, LOOK_SECONDS)):
            return True
        stopwatch = Stopwatch(self._process.pid)
        while not ready([self], LOOK_SECONDS):
            if stopwatch.read() >= seconds:
                return False
        return True

    def close(self) -> None:
        """Kill the process, and whatever it started."""
        if self._leads_group:
            pausing.release(self._process.pid)
            with contextlib.suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.join()
        self._pipe.close()


def ready(children: Sequence[Child], timeout: float | None) -> list[Child]:
    """The children that have something to `receive`, after waiting for one if need be."""
    handles = {handle: c for c in children for handle in (c._pipe, c._process.sentinel)}
    return list(dict.fromkeys(handles[handle] for handle in wait(list(handles), timeout)))


def notify(message: Any) -> None:
    """From inside a call, pass a message to the parent."""
    if _parent is not None:
        _parent.send(("note", message))


def report_self_kills() -> None:
    """From now on, tell the parent before this process sends itself SIGKILL.

    The parent could not otherwise tell that crash from a kill for lack of memory.
    """
    own = os.getpid()

    def watch(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "os.kill" and arguments == (own, signal.SIGKILL) and _parent is not None:
            _parent.send(("kills itself", None))

    sys.addaudithook(watch)


def _start(
    recipe: Callable[[], Any] | bytes, pipe: Connection, parent: int, leads_group: bool, shell: bool
) -> None:
    with shell_spelling(shell):
        _serve(recipe, pipe, parent, leads_group)


def _serve(
    recipe: Callable[[], Any] | bytes, pipe: Connection, parent: int, leads_group: bool
) -> None:
    global _parent
    _parent = pipe
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the top process decides what Ctrl-C means
    gc.freeze()  # or collecting garbage would copy every page that was inherited
    pausing.release_all()
    if leads_group:
        os.setpgid(0, 0)
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent:
            return
    with contextlib.suppress(OSError):
        os.dup2(2, 1)  # standard output is for results, whatever a decoder prints
    sys.stdout = sys.stderr
    target = None
    with contextlib.suppress(EOFError, OSError):
        while True:
            method, arguments = pipe.recv()
            try:
                if target is None:
                    target = _unpickled(recipe)()
                answer: tuple[str, Any] = "result", getattr(target, method)(*arguments)
            except EXPECTED as error:
                answer = "error", error
            except Exception as error:
                failure = InternalError(f"{type(error).__name__} in a worker process: {error}")
                failure.add_note(traceback.format_exc())
                answer = "error", machine_trouble(error) or users_mistake(error) or failure
            pipe.send(answer)


def _unpickled(recipe: Callable[[], Any] | bytes) -> Any:
    return pickle.loads(recipe) if isinstance(recipe, bytes) else recipe
