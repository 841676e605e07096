"""`radius` and `verify`: up to what weight every error is corrected."""

import os
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Unpack

from ...codes import CodeLike
from ...decoders import DecoderLike
from ...proofs.claim import radius_words
from ...proofs.registry import trusted
from ...runtime.files import require_vacant
from ...runtime.options import Options
from ...search.engines.base import Evidence, Task
from ...search.execution.context import Context
from ...search.judging.classify import DISCARDED, FAILURE
from ...search.judging.judge import Judge
from ..certify import certified
from ..clearing import Clearing
from ..one_run import OneRun, require_one_run
from ..planning import require_engine
from ..results import Result, Verdict, Witness
from ..runner import Delivery, Question, answer, require_trust
from ..settings import paired, settings_for, whole


@dataclass(frozen=True, kw_only=True, repr=False)
class Bounds(Result):
    """What `radius` and `verify` return.

    Attributes:
        verdict: For `radius`, proved when the bounds meet. For `verify`, the fate of the claim.
        lower: Every error up to this weight is corrected. It is -1 while not even the absence of
            an error is known to be corrected.
        upper: The radius is at most this, or None if no failure is known.
        witness: A failure of weight `upper + 1`.
        engine: The engine that ran last.
        claimed: The radius that `verify` was asked about.
        non_degenerate: Whether all this is about non-degenerate errors only.
        flawless: Whether `lower` covers every weight that the code has.
        certificate: The folder that was written, if any.
        discarded: The lightest error that the decoder discards, if one is among the weights that
            were cleared. Then "corrected" here means "corrected or discarded".
        one_run: Whether this is one run of a random decoder, in which `lower` stays -1.
        passed: In that run, no error up to this weight failed.
        tried: The number of those errors, not counting the absence of any.
    """

    verdict: Verdict = Verdict.UNKNOWN
    lower: int = -1
    upper: int | None = None
    witness: Witness | None = None
    engine: str = "none"
    claimed: int | None = None
    non_degenerate: bool = False
    flawless: bool = False
    certificate: str | None = None
    discarded: Witness | None = None
    one_run: bool = False
    passed: int | None = None
    tried: int = 0

    @property
    def claim(self) -> str:
        """What is established, in the words that `check` uses for the certificate."""
        if self.one_run:
            return "nothing is proved" if self.upper is None else self._words(None, self.upper)
        return self._words(self.lower, self.upper, self.flawless)

    def _words(self, lower: int | None, upper: int | None, flawless: bool = False) -> str:
        discarded = None if self.discarded is None else self.discarded.weight
        return radius_words(lower, upper, self.non_degenerate, flawless, discarded)

    def headline(self) -> str:
        line = f"{self.claim}, {self.verdict}"
        if self.claimed is not None:
            line = f"{self._words(self.claimed, None)} is {self.verdict}"
        if self.one_run and self.tried:
            kind = "non-degenerate failure" if self.non_degenerate else "failure"
            errors = f"the {self.tried:,} errors up to weight {self.passed}"
            return f"{line}; one run had no {kind} on {errors}"
        return f"{line}, from one run" if self.one_run else line

    def rows(self) -> list[tuple[str, object]]:
        kind = "non-degenerate error" if self.non_degenerate else "error"
        lightest = self.lower == self.upper
        handles = "corrects" if self.discarded is None else "corrects or discards"
        return [
            (handles, f"every {kind} up to weight {self.lower}" if self.lower >= 0 else None),
            ("lightest failure" if lightest else "a failure", self.witness),
            ("lightest discarded", self.discarded),
            ("engine", self.engine),
            ("certificate", self.certificate),
        ]

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | {"claim": self.claim}


def radius(
    code: CodeLike,
    decoder: DecoderLike,
    *,
    max_weight: int | None = None,
    non_degenerate: bool = False,
    certificate: str | os.PathLike[str] | None = None,
    **options: Unpack[Options],
) -> Bounds:
    """The largest weight up to which every error is corrected, and a lightest failure.

    Args:
        code: A code, its name or path, a check matrix, or a stim circuit or error model.
        decoder: A decoder, its name, a sinter decoder, or a function of yours.
        max_weight: Search no weight above this.
        non_degenerate: Ignore failures on errors whose syndrome another error of at most the same
            weight has.
        certificate: A new folder, for evidence that `check` verifies.
        **options: The shared options, such as `engine`, `timeout` and `checkpoint`.

    Returns:
        The bounds. The verdict is proved if they meet, and otherwise unknown, with a `reason`.

    Raises:
        InputError: The code, the decoder and the options do not fit together.

    Example:
        >>> result = radius("toric:16", "rg")
        >>> print(result.verdict, result.lower, result.witness.weight)
        proved 2 3
    """
    settings = settings_for("radius", options)
    limit = None if max_weight is None else whole("the maximum weight", max_weight)
    return _ask(code, decoder, limit, None, non_degenerate, certificate, settings)


def verify(
    code: CodeLike,
    decoder: DecoderLike,
    radius: int,
    *,
    non_degenerate: bool = False,
    certificate: str | os.PathLike[str] | None = None,
    **options: Unpack[Options],
) -> Bounds:
    """Whether every error up to a weight is corrected.

    Args:
        code: As for `radius`.
        decoder: As for `radius`.
        radius: The weight up to which all errors must be corrected.
        non_degenerate: As for `radius`.
        certificate: As for `radius`.
        **options: The shared options.

    Returns:
        Bounds whose verdict is proved, refuted with a witness, or unknown with a `reason`.

    Raises:
        InputError: The code, the decoder and the options do not fit together.

    Example:
        >>> result = verify("toric:5", "minsum", 2)
        >>> print(result.verdict, result.witness.kind)
        refuted unmatched
    """
    settings, claimed = settings_for("verify", options), whole("the radius", radius)
    return _ask(code, decoder, claimed, claimed, non_degenerate, certificate, settings)


def _ask(
    code: CodeLike,
    decoder: DecoderLike,
    limit: int | None,
    claimed: int | None,
    non_degenerate: bool,
    folder: str | os.PathLike[str] | None,
    settings: Options,
) -> Bounds:
    task = Task(
        Judge(*paired(code, decoder, settings)),
        non_degenerate=non_degenerate,
        symmetry=settings["symmetry"],
        certify=folder is not None,
    )
    require_engine(settings["engine"], task)
    if folder is not None:
        require_vacant(Path(folder))
    heaviest = task.code.num_faults if limit is None else min(limit, task.code.num_faults)
    start = Bounds(
        code=task.code.name,
        decoder=task.decoder.spec,
        assumptions=task.decoder.assumptions(),
        claimed=claimed,
        non_degenerate=non_degenerate,
    )

    def steps(context: Context) -> Iterator[Bounds | Delivery[Bounds]]:
        require_trust(context, task, heaviest)
        search = Clearing(task, settings, context, claimed)
        for _ in search.run(heaviest):
            yield _so_far(start, search, task)
        reached = _so_far(start, search, task)
        yield reached
        final = _concluded(reached, search)
        yield final if folder is None else _certified(final, search, task, Path(folder))

    if settings["one_run"]:
        require_one_run(settings, folder)
        start = replace(start, one_run=True, engine="enumerate", assumptions=())
    run = partial(_one_run, start, task, settings["seed"], heaviest) if start.one_run else steps
    question = Question("radius", (task.judge,), {"non_degenerate": non_degenerate})
    result = answer(question, settings, start, run)
    if folder is not None and result.certificate is None:
        return result.stopped(f"{result.reason}; no certificate was written")
    return result


def _one_run(
    result: Bounds, task: Task, seed: int, heaviest: int, context: Context
) -> Iterator[Bounds]:
    run = OneRun(task, seed, context)
    yield (result := result.noting(run.note))
    for weight in range(heaviest + 1):
        (tally,) = deque(run.tallies(weight, until=FAILURE), maxlen=1)
        if witness := run.first_failure(tally):
            result = replace(result, witness=witness, upper=weight - 1)
            if result.claimed is not None:
                yield replace(result, verdict=Verdict.REFUTED)
                return
            break
        discarded = result.discarded or Witness.of_discard(task.code, tally.firsts.get(DISCARDED))
        tried = result.tried + tally.covered if weight else 0
        yield (result := replace(result, passed=weight, tried=tried, discarded=discarded))
    yield result.stopped("one run proves no lower bound")


def _so_far(start: Bounds, search: Clearing, task: Task) -> Bounds:
    return replace(
        start,
        lower=search.lower,
        upper=search.upper,
        witness=search.witness,
        discarded=Witness.of_discard(task.code, search.discarded),
        flawless=search.lower >= task.code.num_faults,
        engine=search.engine,
        reason=search.reason,
        notes=search.notes,
        assumptions=_assumptions(task, (engine.record() for engine in search.clearers)),
    )


def _assumptions(task: Task, records: Iterable[Mapping[str, Any]]) -> tuple[str, ...]:
    listed = list(task.decoder.assumptions())
    for record in records:
        listed += trusted(record, task.code, task.decoder)
    return tuple(dict.fromkeys(listed))


def _concluded(bounds: Bounds, search: Clearing) -> Bounds:
    if bounds.claimed is None:
        if bounds.lower == bounds.upper or bounds.flawless:
            return replace(bounds, verdict=Verdict.PROVED)
        return bounds.stopped(bounds.reason or "the maximum weight was reached")
    if search.refuted:
        return replace(bounds, verdict=Verdict.REFUTED)
    if bounds.lower >= bounds.claimed or bounds.flawless:
        return replace(bounds, verdict=Verdict.PROVED, witness=None, upper=None)
    return bounds


def _certified(bounds: Bounds, search: Clearing, task: Task, folder: Path) -> Delivery[Bounds]:
    evidence = Evidence({"kind": "none"})
    if search.clearers:
        evidence = search.clearers[-1].prove(bounds.lower)
    if evidence.record["kind"] != "rerun":
        # Once checked, a proof covers every weight, so the engines need no longer be trusted.
        bounds = replace(bounds, assumptions=_assumptions(task, [evidence.record]))
    claim = {"lower": bounds.lower, "upper": bounds.upper, "non_degenerate": bounds.non_degenerate}
    if bounds.discarded:
        claim["discarded"] = bounds.discarded.weight
    return certified(bounds, folder, task.code, task.decoder, claim, bounds.witness, evidence)
