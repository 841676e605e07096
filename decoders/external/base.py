"""What all foreign decoders share: the sandbox as kernel and reference, and the probe."""

import math
from abc import abstractmethod
from contextlib import closing
from dataclasses import dataclass, replace
from importlib import import_module
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from ...codes import Code, InputError, Vector
from ...runtime.randomness import seed_process
from ..base import Decoder, Decoding, Reference
from ..outcome import Outcome
from ..parts import Parts
from .host import Host, Runner
from .probe import nondeterminism
from .sandbox import BUILD_ALLOWANCE, Sandbox, as_decoding, as_rows

DETERMINISTIC = "The decoder is deterministic. It was probed for that, not proved."

_PEERS = ("ldpc", "pymatching", "sinter")


def library_version(package: str) -> str:
    """The installed version of one of the peers, or the message that says how to get it."""
    try:
        return version(package)
    except PackageNotFoundError:
        if package not in _PEERS:
            raise InputError(f"this decoder needs {package}. Run: pip install {package}") from None
        raise InputError(
            f"this decoder needs {package}, from the peers extra. In the checkout, run: "
            f'pip install ".[peers]" (or anywhere: pip install {package})'
        ) from None


@dataclass(frozen=True, kw_only=True)
class Foreign(Decoder):
    """Someone else's decoder. A subclass writes `start`.

    Attributes:
        package: The library to import, if it is an adapter for one.
        explains: Whether its `Runner` has `explain`.
        hang_after: The number of seconds after which one call counts as a hang.
    """

    foreign = True
    package = ""
    explains = False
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
        return (DETERMINISTIC,)

    def reference(self, code: Code) -> Reference:
        sandbox = self.kernel(code)

        def decode(syndrome: Vector) -> Decoding:
            answers = sandbox.decode(as_rows(code, [syndrome]), singly=True)
            if sandbox.details and answers.outcomes is not None:
                hung = answers.outcomes[0] == Outcome.HANG
                return Decoding(fault="hang" if hung else "crash", detail=sandbox.details[0])
            events = tuple(name for name, happened in answers.events.items() if happened[0])
            if answers.outcomes is not None and answers.outcomes[0] == Outcome.DISCARDED:
                return Decoding(discarded=True, events=events)
            answer = as_decoding(code, answers.rows[0], sandbox.predicts)
            known = sandbox.explain() if self.explains and syndrome else {}
            return replace(answer, events=events, **known)

        return decode

    def seeded(self, seed: int) -> Decoder:
        return _Seeded(inner=self, seed=seed, hang_after=self.hang_after)

    def behaviour_parts(self) -> Parts:
        return Parts(
            self._reference_here,
            objects=[self],
            modules=[self.package] if self.package else [],
            seconds_to_build=BUILD_ALLOWANCE * self.hang_after,
            seconds_to_answer=self.hang_after,
        )

    def _reference_here(self, code: Code) -> Reference:
        """The reference without a sandbox, for a caller that is a child process itself."""
        host = Host(self.spec, code, self.start, heartbeat=False)
        predicts, _ = host.build()

        def decode(syndrome: Vector) -> Decoding:
            reply = host.decode(as_rows(code, [syndrome]))
            if reply.raised:
                return Decoding(fault="crash", detail=reply.raised[0])
            if reply.discarded[0]:
                return Decoding(discarded=True)
            return as_decoding(code, reply.rows[0], predicts)

        return decode

    def probe(self, code: Code) -> str | None:
        return self.probe_before(code, math.inf)

    def probe_before(self, code: Code, errors: float) -> str | None:
        with closing(self.kernel(code)) as sandbox:
            return nondeterminism(self.spec, code, sandbox, errors)


@dataclass(frozen=True, kw_only=True)
class _Seeded(Foreign):
    inner: Foreign
    seed: int

    @property
    def spec(self) -> str:
        return self.inner.spec

    def start(self, code: Code) -> Runner:
        seed_process(self.seed)
        return self.inner.start(code)
