"""The outside of the sandbox: survives a decoder's death, and finds the syndrome to blame."""

import math
import os
import time
import weakref
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...codes import Code, Vector
from ...runtime.child import Child, ChildDiedError, ready
from ...runtime.errors import NotReproducedError
from ...runtime.machine import require_room
from ..base import Decoding
from ..forms.kernels import Answers, BatchKernel
from ..outcome import Outcome
from .host import Host, Reply, Runner

BUILD_ALLOWANCE = 12
"""Building a decoder may take this many times the limit for one call. So may the calls that warm
it up, since many decoders put off their building or compiling until they are first used."""

_LARGEST_BATCH = 2**15
"""The rows in one message. It is cut down if a batched decoder cannot answer so many in time."""


class _NoAnswerError(Exception):
    """The decoder crashed or hung."""

    def __init__(self, kind: Outcome, detail: str):
        self.kind, self.detail = kind, detail


@dataclass
class _SlowStart:
    """What is known of a decoder whose first call outlasted the limit."""

    suspected: bool = False
    ruled_out: bool = False


_SLOW_STARTS: weakref.WeakKeyDictionary[Code, dict[object, _SlowStart]] = (
    weakref.WeakKeyDictionary()
)
"""By code and decoder, so that each new sandbox need not wait to find it out again."""


def as_rows(code: Code, syndromes: Sequence[Vector]) -> NDArray[Any]:
    """Sparse syndromes in the layout that a sandbox takes, which is packed on a binary code."""
    rows = np.zeros((len(syndromes), code.num_checks), np.int16)
    for row, syndrome in zip(rows, syndromes, strict=True):
        row[list(syndrome)] = list(syndrome.values())
    return np.packbits(rows, axis=1, bitorder="little") if code.modulus == 2 else rows


def as_decoding(code: Code, row: NDArray[Any], predicts: bool) -> Decoding:
    """One row of a sandbox's answers, as a reference gives it."""
    if code.modulus == 2:
        row = np.unpackbits(row, bitorder="little")
    answer = {index: int(row[index]) for index in np.flatnonzero(row).tolist()}
    return Decoding(prediction=answer) if predicts else Decoding(correction=answer)


def _close(child: Child, owner: int) -> None:
    if os.getpid() == owner:  # a forked worker leaves its parent's sandbox alone
        child.close()


class Sandbox(BatchKernel):
    """A foreign decoder as a kernel, in a process that is started anew whenever it dies.

    Args:
        name: What messages call the decoder.
        code: The code to decode.
        start: Builds the decoder, in that process.
        hang_after: The seconds that one call may take.

    Attributes:
        details: After `decode`, what happened on each row that crashed or hung.

    Raises:
        InputError: Building raised an exception.
        MachineError: The disk or the memory failed, here or in `decode`.

    Example:
        >>> from qradius.codes import ring
        >>> sandbox = Sandbox("broken", ring(3), lambda code: Runner(lambda _: 1 / 0), 10)
        >>> _ = sandbox.decode(as_rows(ring(3), [{}]))
        >>> print(sandbox.details[0])
        ZeroDivisionError: division by zero ...
        >>> sandbox.close()
    """

    def __init__(self, name: str, code: Code, start: Callable[[Code], Runner], hang_after: float):
        self._name, self._code, self._limit = name, code, hang_after
        self._host = partial(Host, name, code, start)
        self._owner = 0  # the process that the child belongs to, or 0 while there is none
        self._event, self._chunk = "", _LARGEST_BATCH
        self._unbuildable: _NoAnswerError | None = None
        self.packed = code.modulus == 2
        self.details: dict[int, str] = {}
        self.changed_input, self.cpu_seconds = False, 0.0
        self._cold = True  # until the child has answered a syndrome that is not empty
        self._deadline = math.inf
        self._slow_start = _SLOW_STARTS.setdefault(code, {}).setdefault(start, _SlowStart())
        try:
            self._running()
        except _NoAnswerError as failure:
            self._unbuildable = _NoAnswerError(
                failure.kind, f"{failure.detail} while it was being built"
            )

    def _running(self) -> Child:
        """The child, which is started and builds the decoder if this process has none."""
        if self._owner != os.getpid():
            self._child, self._owner = Child(self._host), os.getpid()
            self._finalize = weakref.finalize(self, _close, self._child, self._owner)
            self._child.send("build")
            self.predicts, self._event = self._next(BUILD_ALLOWANCE * self._limit)[1]
            self._cold = True
            if self._slow_start.suspected and not self._slow_start.ruled_out:
                self._warm_up()
        return self._child

    def _warm_up(self) -> None:
        """Decode a light syndrome, with the time that building gets."""
        code = self._code
        lit = next(filter(None, (code.effect(fault)[0] for fault in range(code.num_faults))), {})
        self._child.send("decode", as_rows(code, [lit]))
        try:
            while not self._next(BUILD_ALLOWANCE * self._limit)[0]:
                continue
        except _NoAnswerError:  # so this is no slow start, and the search will come to it
            self._slow_start.ruled_out = True
            self._running()

    def _next(self, limit: float) -> tuple[bool, Any]:
        """The child's next message, and whether it is the call's result or only a notification."""
        left = self._deadline - time.monotonic()
        try:
            if left < limit and (left <= 0 or not ready([self._child], left)):
                raise TimeoutError
            if self._child.speaks_within(limit):
                return self._child.receive()
            failure = _NoAnswerError(Outcome.HANG, f"no answer within {limit:g} s")
        except ChildDiedError as death:
            failure = _NoAnswerError(Outcome.CRASH, f"its process died ({death})")
        except BaseException:
            self.close()
            raise
        self.close()
        raise failure

    def close(self) -> None:
        if self._owner:
            self._finalize()
        self._owner = 0

    def decode(
        self,
        syndromes: NDArray[Any],
        *,
        singly: bool = False,
        stop_early: bool = False,
        deadline: float = math.inf,
    ) -> Answers:
        """With `stop_early`, the rows after the first death or hang are left unanswered.

        At the `deadline`, on the monotonic clock, it raises `TimeoutError`.
        """
        self._deadline = deadline
        size = self._code.num_logicals if self.predicts else self._code.num_faults
        shape = len(syndromes), -(-size // 8) if self.packed else size
        self._rows = np.zeros(shape, syndromes.dtype)
        self._outcomes = np.zeros(len(syndromes), np.uint8)
        self._events = np.zeros(len(syndromes), np.bool_)
        self.details, self._has_room = {}, False
        done = 0
        while done < len(syndromes) and not self._unbuildable:
            part = syndromes[done : done + self._chunk]
            failure = None if singly else self._at_once(part, done)
            if singly or failure:
                blamed = self._one_by_one(part, done, stop_early)
                if failure and not blamed and failure.kind == Outcome.CRASH:
                    require_room()
                    raise NotReproducedError(
                        f"{self._name} died on a batch ({failure.detail}) but on none of its "
                        "syndromes alone, so it may corrupt its memory; nothing can be proved"
                    )
                if failure and not blamed:  # the batch was merely too long for the limit
                    self._chunk = max(1, len(part) // 8)
            done += len(part)
        if self._unbuildable:
            for row in range(len(syndromes)):
                self._blame(row, self._unbuildable)
        events = {self._event: self._events} if self._event else {}
        return Answers(self._rows, self._outcomes, events)

    def explain(self) -> dict[str, Any]:
        """More fields for the `Decoding` of the last syndrome."""
        self._child.send("explain")
        try:
            return dict(self._next(self._limit)[1])
        except _NoAnswerError:  # the answer stands without them
            return {}

    def _at_once(self, syndromes: NDArray[Any], offset: int) -> _NoAnswerError | None:
        """Decode a whole batch. Return the crash or the hang, if that ends it."""
        try:
            self._running().send("decode", syndromes)
            while not (message := self._next(self._limit))[0]:
                continue  # a heartbeat between two calls
        except _NoAnswerError as failure:
            return failure
        self._accept(syndromes, message[1], offset)
        return None

    def _one_by_one(self, syndromes: NDArray[Any], offset: int, stop_early: bool) -> bool:
        """Whether any syndrome was to blame. A crash counts once a fresh process repeats it."""
        row, blamed, suspect = 0, False, None
        while row < len(syndromes) and not (blamed and stop_early):
            first, fresh = row, self._owner != os.getpid()
            try:
                self._running().send("stream", syndromes[row:])
                while not (message := self._next(self._limit))[0]:
                    if message[1] is None:
                        continue
                    if row == suspect:
                        self.close()
                        raise NotReproducedError(
                            f"{self._name} died on a syndrome that a fresh copy survives, so it "
                            "keeps state or corrupts its memory; nothing can be proved"
                        )
                    self._accept(syndromes[row], message[1], offset + row)
                    row += 1
            except _NoAnswerError as failure:
                if failure.kind == Outcome.HANG and self._cold and not self._slow_start.suspected:
                    self._slow_start.suspected = True  # try again, after warming up
                elif row < len(syndromes) and (
                    failure.kind == Outcome.HANG or (fresh and row == first)
                ):
                    self._blame(offset + row, failure)
                    row, blamed = row + 1, True
                else:
                    suspect = row
        return blamed

    def _accept(self, syndromes: NDArray[Any], reply: Reply, offset: int) -> None:
        self._cold = self._cold and not syndromes.any()
        self._rows[offset : offset + len(reply.rows)] = reply.rows
        self._events[offset : offset + len(reply.rows)] = reply.events
        self._outcomes[offset + np.flatnonzero(reply.discarded)] = Outcome.DISCARDED
        self.changed_input |= reply.changed_input
        self.cpu_seconds += reply.cpu_seconds
        for row, detail in reply.raised.items():
            self._blame(offset + row, _NoAnswerError(Outcome.CRASH, detail))

    def _blame(self, row: int, failure: _NoAnswerError) -> None:
        if failure.kind == Outcome.CRASH and not self._has_room:
            require_room()  # a full disk shows as any kind of crash
            self._has_room = True
        self._outcomes[row], self.details[row] = failure.kind, failure.detail
