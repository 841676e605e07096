"""The inside of the sandbox: builds a foreign decoder, calls it, and vets what it returns."""

import math
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...codes import Code, InputError
from ...runtime.child import notify, report_self_kills
from ...runtime.machine import machine_trouble
from .identity.libraries import is_library

_HEARTBEAT = 0.02
"""Seconds between signs of life in a batch: rare enough to cost nothing, and far below any
sensible limit on one call."""

DISCARD = "discard"
"""What a function returns, in place of a correction, to reject a shot."""


@dataclass(frozen=True)
class Runner:
    """A foreign decoder, ready to call.

    `call` takes one syndrome, or with `batched` one per row, or with `packed` rows of packed bits.
    It returns corrections in the same form, or with `predicts` logical classes. `fell_back` tells
    after each single call whether the thing named `event` happened, and `explain` gives more
    fields for its `Decoding`.

    A shot is discarded by `DISCARD` in place of its answer, or by one more byte after packed
    logical classes that is not 0, as in sinter.
    """

    call: Callable[[NDArray[Any]], Any]
    batched: bool = False
    packed: bool = False
    predicts: bool = False
    event: str = ""
    fell_back: Callable[[], bool] | None = None
    explain: Callable[[], dict[str, Any]] = dict


class Reply(NamedTuple):
    """Answers in the kernel's layout, which is packed on a binary code."""

    rows: NDArray[Any]
    events: NDArray[np.bool_]
    discarded: NDArray[np.bool_]
    raised: dict[int, str]
    changed_input: bool
    cpu_seconds: float


def describe(error: BaseException) -> str:
    """An exception of the decoder's on one line, with the last line of the user's that it passed.

    Raises:
        MachineError: It is the machine that failed.
    """
    if trouble := machine_trouble(error):
        raise trouble from None
    place = ""
    for frame, line in traceback.walk_tb(error.__traceback__):
        if not is_library(str(frame.f_globals.get("__name__"))):
            file, function = Path(frame.f_code.co_filename).name, frame.f_code.co_name
            place = f" ({file}, line {line}, in {function})"
    return f"{type(error).__name__}: {' '.join(str(error).split())[:300]}{place}"


def _is_discard(answer: object) -> bool:
    return isinstance(answer, str) and answer == DISCARD


def _as_array(answer: Any) -> NDArray[Any]:
    """The answer as NumPy reads it, or an array of objects if it cannot."""
    try:
        return np.asarray(answer)
    except Exception:
        pass
    # A tensor that has a gradient, or lives on a GPU, gives its values only as a list.
    try:
        parts = answer if isinstance(answer, list | tuple) else None
        return np.asarray(answer.tolist() if parts is None else [_as_array(p) for p in parts])
    except Exception:
        return np.asarray(None)


class Host:
    """Lives in the sandbox's process, whose parent calls these methods.

    It catches `BaseException`, which covers `sys.exit` and the panic of a Rust extension. Ctrl-C
    never arrives here, since only the top process heeds it.
    """

    def __init__(
        self, name: str, code: Code, start: Callable[[Code], Runner], heartbeat: bool = True
    ):
        self._name, self._code, self._start = name, code, start
        self._beat_seconds = _HEARTBEAT if heartbeat else math.inf

    def build(self) -> tuple[bool, str]:
        """Whether the decoder predicts logical classes, and the name of its event."""
        report_self_kills()
        try:
            self._runner = self._start(self._code)
        except InputError:
            raise
        except BaseException as error:
            raise InputError(
                f"{self._name} could not be built for {self._code.name}: {describe(error)}. "
                "Check its options, and that it suits this code."
            ) from None
        return self._runner.predicts, self._runner.event

    def explain(self) -> dict[str, Any]:
        """What the decoder knows about its last call."""
        return self._runner.explain()

    def stream(self, syndromes: NDArray[Any]) -> None:
        """Send each answer as it comes, so that a death points at one syndrome."""
        for row in range(len(syndromes)):
            notify(self.decode(syndromes[row : row + 1]))

    def decode(self, syndromes: NDArray[Any]) -> Reply:
        runner, code = self._runner, self._code
        if runner.packed:
            return self._calls(syndromes)
        if code.modulus != 2:
            return self._calls(syndromes.astype(np.int64))
        reply = self._calls(np.unpackbits(syndromes, 1, code.num_checks, bitorder="little"))
        return reply._replace(rows=np.packbits(reply.rows, axis=1, bitorder="little"))

    def _calls(self, syndromes: NDArray[Any]) -> Reply:
        runner, code = self._runner, self._code
        size = code.num_logicals if runner.predicts else code.num_faults
        width = -(-size // 8) if runner.packed else size
        rows = np.zeros((len(syndromes), width), np.uint8 if code.modulus == 2 else np.int64)
        events, given = np.zeros(len(syndromes), np.bool_), syndromes.copy()
        discarded = np.zeros(len(syndromes), np.bool_)
        raised: dict[int, str] = {}
        began = time.process_time()
        at_once = runner.batched and len(syndromes) > 1
        if at_once:
            try:
                answer = runner.call(given)
            except BaseException:  # also MemoryError, since one row needs less
                at_once, given = False, syndromes.copy()  # go one by one, to see which raise
            else:
                rows[:], discarded[:] = self._read_answer(answer, rows.shape)
        beat = time.monotonic()
        for row in range(0 if at_once else len(syndromes)):
            place = slice(row, row + 1) if runner.batched else row
            try:
                answer = runner.call(given[place])
            except BaseException as error:
                raised[row] = describe(error)
            else:
                rows[place], discarded[place] = self._read_answer(answer, rows[place].shape)
                events[row] = runner.fell_back is not None and runner.fell_back()
            if time.monotonic() - beat > self._beat_seconds:
                notify(None)
                beat = time.monotonic()

        rows[discarded] = 0
        if not runner.packed:
            rows = rows & 1 if code.modulus == 2 else (rows % code.modulus).astype(np.int16)
        elif size % 8:
            rows[:, -1] &= (1 << size % 8) - 1
        changed = not np.array_equal(given, syndromes)
        return Reply(rows, events, discarded, raised, changed, time.process_time() - began)

    def _read_answer(self, answer: Any, shape: tuple[int, ...]) -> tuple[Any, Any]:
        """The answer to one syndrome or to a batch, and which of it is discarded."""
        if _is_discard(answer):
            return 0, True
        if len(shape) == 2 and isinstance(answer, list) and any(map(_is_discard, answer)):
            blank = np.zeros(shape[1], np.uint8)
            rows = [blank if _is_discard(row) else row for row in answer]
            return self._vetted(rows, shape), list(map(_is_discard, answer))
        for_sinter = self._runner.packed and self._runner.predicts
        if for_sinter and getattr(answer, "shape", None) == (shape[0], shape[1] + 1):
            return self._vetted(answer[:, :-1], shape), answer[:, -1] != 0
        return self._vetted(answer, shape), False

    def _vetted(self, answer: Any, shape: tuple[int, ...]) -> Any:
        if type(answer) is np.ndarray and answer.shape == shape and answer.dtype.kind in "bui":
            return answer
        array, remedy = _as_array(answer), ""
        if array.dtype.kind not in "buif":
            problem = f"{type(answer).__name__}, which is not an array of numbers"
        elif array.shape != shape:
            problem = f"an array of the wrong length, with shape {array.shape}"
            remedy = self._remedy_for_length(array.shape[-1] if array.ndim else 1, shape[-1])
        elif not np.isfinite(array).all():
            problem = "NaN or infinity"
        elif (array != np.round(array.astype(np.float64))).any():
            problem = "numbers that are not whole"
            remedy = " If they are probabilities, round them."
        else:
            return np.mod(
                array.astype(np.float64), 256 if self._runner.packed else self._code.modulus
            ).astype(np.int64)
        unit = "bit" if self._runner.packed else "value"
        entry = "logical" if self._runner.predicts else "fault"
        raise InputError(
            f"{self._name} returned {problem}. It must return whole numbers of shape {shape}: "
            f"one {unit} for each {entry} of {self._code.name}.{remedy}"
        )

    def _remedy_for_length(self, given: int, wanted: int) -> str:
        if self._runner.packed or given == wanted:
            return ""
        if given == self._code.num_logicals:
            return " If it predicts the observables, set `predicts = True` on what decodes."
        if given == self._code.num_faults:
            return " If it returns a correction, set `predicts = False` on what decodes."
        return ""
