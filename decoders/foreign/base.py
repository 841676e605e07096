"""What all foreign decoders share: the sandbox as kernel and reference, and the probe."""

import time
import warnings
from abc import abstractmethod
from contextlib import closing
from dataclasses import dataclass
from importlib import import_module
from importlib.metadata import PackageNotFoundError, version
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...codes import Code, InputError, Vector
from ..base import Decoder, Decoding, Reference
from ..forms.kernels import Answers
from ..outcome import Outcome
from .host import Runner
from .sandbox import Sandbox

_PROBES, _PROBE_STEP, _PROBE_SECONDS = 256, 16, 1.5


def library_version(package: str) -> str:
    """The installed version of one of the peers, or the message that says how to get it."""
    try:
        return version(package)
    except PackageNotFoundError:
        raise InputError(
            f"this decoder needs {package}, from the peers extra. In the checkout, run: "
            f'pip install ".[peers]" (or anywhere: pip install {package})'
        ) from None


@dataclass(frozen=True, kw_only=True)
class Foreign(Decoder):
    """`hang_after` is the number of seconds after which one call counts as a hang."""

    foreign = True
    package = ""
    hang_after: float = 10.0

    def __post_init__(self) -> None:
        if not 0 < self.hang_after <= 1e5:
            raise InputError(f"hang_after must be from 0 to 1e5 s, but it is {self.hang_after}.")

    @abstractmethod
    def start(self, code: Code) -> Runner:
        """Build the decoder. This runs inside the sandbox."""

    def validate(self, code: Code) -> None:
        if self.package:
            library_version(self.package)

    def record(self) -> dict[str, Any]:
        return super().record() | (
            {"library": library_version(self.package)} if self.package else {}
        )

    def kernel(self, code: Code) -> Sandbox:
        if self.package:
            import_module(self.package)  # once, for all the sandboxes that are forked from here
        return Sandbox(self.spec, code, self.start, self.hang_after)

    def seconds_per_error(self, code: Code) -> float:
        return 1e-5 + 5e-8 * code.num_faults

    def assumptions(self) -> tuple[str, ...]:
        return ("The decoder is deterministic. It was probed for that, not proved.",)

    def reference(self, code: Code) -> Reference:
        sandbox = self.kernel(code)

        def decode(syndrome: Vector) -> Decoding:
            dense = np.zeros((1, code.num_checks), np.int16)
            dense[0, list(syndrome)] = list(syndrome.values())
            answers = sandbox.decode(_rows(code, dense), singly=True)
            if sandbox.details and answers.faults is not None:
                hung = answers.faults[0] == Outcome.HANG
                return Decoding(fault="hang" if hung else "crash", detail=sandbox.details[0])
            row = (
                np.unpackbits(answers.rows[0], bitorder="little")
                if sandbox.packed
                else answers.rows[0]
            )
            answer = {index: int(row[index]) for index in np.flatnonzero(row).tolist()}
            events = tuple(name for name, happened in answers.events.items() if happened[0])
            if sandbox.predicts:
                return Decoding(prediction=answer, events=events)
            return Decoding(correction=answer, events=events)

        return decode

    def probe(self, code: Code) -> str | None:
        """Decode the same syndromes again in another order, singly, and in fresh processes."""
        rng = np.random.default_rng(0)
        with closing(self.kernel(code)) as sandbox:
            syndromes, first = _first_pass(code, sandbox, rng)
            if sandbox.changed_input:
                warnings.warn(
                    f"{self.spec} changes its input. It is given a copy here, so the results "
                    "hold, but other callers may not be so careful.",
                    stacklevel=1,
                )
            order = rng.permutation(len(first))

            def agrees(rows: NDArray[Any], singly: bool) -> bool:
                again = _comparable(sandbox.decode(syndromes[rows], singly=singly))
                return bool(np.array_equal(again, first[rows]))

            if not agrees(order, singly=False) or not agrees(order[::-1], singly=False):
                return (
                    f"{self.spec} gave other answers when the same syndromes came again in another "
                    "order: it keeps state between calls or draws random numbers"
                )
            if not agrees(order, singly=True):
                return f"{self.spec} gives other answers to single syndromes than to a batch"
            for rows in (order, order[::-1]):
                sandbox.close()
                if not agrees(rows, singly=False):
                    return (
                        f"a fresh copy of {self.spec} answers otherwise than a used one: it keeps "
                        "state between calls or is seeded at random"
                    )
        return None


def _rows(code: Code, syndromes: NDArray[Any]) -> NDArray[Any]:
    """Dense syndromes in the kernel's layout."""
    rows = np.ascontiguousarray(syndromes, np.int16)
    return np.packbits(rows, axis=1, bitorder="little") if code.modulus == 2 else rows


def _comparable(answers: Answers) -> NDArray[Any]:
    return np.column_stack([np.asarray(answers.faults), answers.rows])


def _first_pass(
    code: Code, sandbox: Sandbox, rng: np.random.Generator
) -> tuple[NDArray[Any], NDArray[Any]]:
    """Syndromes of ever heavier errors, which bring ties, and the answers to them.

    It stops before the first fault, which the search itself will report, and after a short time.
    """
    heaviest = min(code.num_faults, max(4, min(code.num_faults // 10, 24)))
    syndromes, answers, started = [], [], time.monotonic()
    for done in range(0, _PROBES, _PROBE_STEP):
        errors = np.zeros((code.num_faults, _PROBE_STEP), np.int64)
        for column in range(_PROBE_STEP):
            weight = 1 + (done + column) * heaviest // _PROBES
            faults = rng.integers(code.num_faults, size=weight)
            errors[faults, column] = rng.integers(1, code.modulus, weight)
        rows = _rows(code, (code.checks @ errors % code.modulus).T)
        answer = _comparable(sandbox.decode(rows, until_fault=True))
        good = min(sandbox.details, default=len(rows))
        syndromes.append(rows[:good])
        answers.append(answer[:good])
        if sandbox.details or time.monotonic() - started > _PROBE_SECONDS:
            break
    return np.concatenate(syndromes), np.concatenate(answers)
