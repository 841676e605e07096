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


class _FaultError(Exception):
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
        details: After `decode`, what went wrong with each row at fault.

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
        self._owner, self._event, self._chunk = 0, "", 2**15
        self._unbuildable: _FaultError | None = None
        self.packed = code.modulus == 2
        self.details: dict[int, str] = {}
        self.changed_input, self.cpu_seconds = False, 0.0
        self._cold, self._deadline = True, math.inf
        self._slow_start = _SLOW_STARTS.setdefault(code, {}).setdefault(start, _SlowStart())
        try:
            self._running()
        except _FaultError as fault:
            self._unbuildable = _FaultError(fault.kind, f"{fault.detail} while it was being built")

    def _running(self) -> Child:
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
        except _FaultError:  # so this is no slow start, and the search will come to it
            self._slow_start.ruled_out = True
            self._running()

    def _next(self, limit: float) -> tuple[bool, Any]:
        left = self._deadline - time.monotonic()
        try:
            if left < limit and (left <= 0 or not ready([self._child], left)):
                raise TimeoutError
            if self._child.speaks_within(limit):
                return self._child.receive()
            fault = _FaultError(Outcome.HANG, f"no answer within {limit:g} s")
        except ChildDiedError as death:
            fault = _FaultError(Outcome.CRASH, f"its process died ({death})")
        except BaseException:
            self.close()
            raise
        self.close()
        raise fault

    def close(self) -> None:
        if self._owner:
            self._finalize()
        self._owner = 0

    def decode(
        self,
        syndromes: NDArray[Any],
        *,
        singly: bool = False,
        until_fault: bool = False,
        deadline: float = math.inf,
    ) -> Answers:
        """With `until_fault`, the rows after the first death or hang are left unanswered.

        At the `deadline`, on the monotonic clock, it raises `TimeoutError`.
        """
        self._deadline = deadline
        size = self._code.num_logicals if self.predicts else self._code.num_faults
        shape = len(syndromes), -(-size // 8) if self.packed else size
        events = np.zeros(len(syndromes), np.bool_)
        self._answers = Answers(
            np.zeros(shape, syndromes.dtype), np.zeros(len(syndromes), np.uint8)
        )
        self._events, self.details, self._has_room = events, {}, False
        done = 0
        while done < len(syndromes) and not self._unbuildable:
            part = syndromes[done : done + self._chunk]
            fault = None if singly else self._at_once(part, done)
            if singly or fault:
                blamed = self._one_by_one(part, done, until_fault)
                if fault and not blamed and fault.kind == Outcome.CRASH:
                    require_room()
                    raise NotReproducedError(
                        f"{self._name} died on a batch ({fault.detail}) but on none of its "
                        "syndromes alone, so it may corrupt its memory; nothing can be proved"
                    )
                if fault and not blamed:  # the batch was merely too long for the limit
                    self._chunk = max(1, len(part) // 8)
            done += len(part)
        for row in range(len(syndromes) if self._unbuildable else 0):
            self._blame(row, self._unbuildable)
        return Answers(
            self._answers.rows, self._answers.faults, {self._event: events} if self._event else {}
        )

    def explain(self) -> dict[str, Any]:
        """More fields for the `Decoding` of the last syndrome."""
        self._child.send("explain")
        try:
            return dict(self._next(self._limit)[1])
        except _FaultError:  # the answer stands without them
            return {}

    def _at_once(self, syndromes: NDArray[Any], offset: int) -> _FaultError | None:
        try:
            self._running().send("decode", syndromes)
            while not (message := self._next(self._limit))[0]:
                continue  # a heartbeat between two calls
        except _FaultError as fault:
            return fault
        self._accept(syndromes, message[1], offset)
        return None

    def _one_by_one(self, syndromes: NDArray[Any], offset: int, until_fault: bool) -> bool:
        """Whether any syndrome was to blame. A crash counts once a fresh process repeats it."""
        row, blamed, suspect = 0, False, None
        while row < len(syndromes) and not (blamed and until_fault):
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
            except _FaultError as fault:
                if fault.kind == Outcome.HANG and self._cold and not self._slow_start.suspected:
                    self._slow_start.suspected = True  # try again, after warming up
                elif row < len(syndromes) and (
                    fault.kind == Outcome.HANG or (fresh and row == first)
                ):
                    self._blame(offset + row, fault)
                    row, blamed = row + 1, True
                else:
                    suspect = row
        return blamed

    def _accept(self, syndromes: NDArray[Any], reply: Reply, offset: int) -> None:
        self._cold = self._cold and not syndromes.any()
        self._answers.rows[offset : offset + len(reply.rows)] = reply.rows
        self._events[offset : offset + len(reply.rows)] = reply.events
        assert self._answers.faults is not None
        self._answers.faults[offset + np.flatnonzero(reply.discarded)] = Outcome.DISCARDED
        self.changed_input |= reply.changed_input
        self.cpu_seconds += reply.cpu_seconds
        for row, detail in reply.raised.items():
            self._blame(offset + row, _FaultError(Outcome.CRASH, detail))

    def _blame(self, row: int, fault: Any) -> None:
        assert self._answers.faults is not None
        if fault.kind == Outcome.CRASH and not self._has_room:
            require_room()  # a full disk shows as any kind of crash
            self._has_room = True
        self._answers.faults[row], self.details[row] = fault.kind, fault.detail
