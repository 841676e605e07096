"""`radius` and `verify`: up to what weight every error is corrected."""

import os
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Unpack

from ...codes import CodeLike
from ...decoders import DecoderLike
from ...decoders.outcome import is_postselected
from ...proofs.claim import postselection_words, radius_words
from ...proofs.registry import trusted
from ...runtime.files import require_vacant
from ...runtime.options import Options
from ...search.engines.base import Evidence, Task
from ...search.execution.context import Context
from ...search.judging.classify import DISCARDED, FAILURE
from ...search.judging.judge import Judge
from ...search.radius import RadiusSearch
from ..certify import checked_certificate
from ..one_run import OneRun, require_one_run
from ..results import Result, Verdict, Witness
from ..run import Question, run
from ..settings import require_integer, resolve, settings_for
from ..trust import probe_decoders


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
        postselected: Whether the code has postselected checks or observables.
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
    postselected: bool = False

    @property
    def claim(self) -> str:
        """What is established, in the words that `check` uses for the certificate."""
        if self.one_run:
            return "nothing is proved" if self.upper is None else self._words(None, self.upper)
        return self._words(self.lower, self.upper, self.flawless)

    def _words(self, lower: int | None, upper: int | None, flawless: bool = False) -> str:
        discarded = None if self.discarded is None else self.discarded.weight
        bounds = radius_words(lower, upper, self.non_degenerate, flawless)
        return bounds + postselection_words(self.postselected, discarded)

    def headline(self) -> str:
        is_blank = self.lower < 0 and self.upper is None and not self.one_run
        line = self.claim if is_blank else f"{self.claim}, {self.verdict}"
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
        handles = "corrects or discards" if self.discarded or self.postselected else "corrects"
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
        code: A code, a family's name, a path, a check matrix, or a stim or sinter object.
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
    limit = None if max_weight is None else require_integer("the maximum weight", max_weight)
    judge = Judge(*resolve(code, decoder, settings))
    return run(RadiusQuestion(judge, settings, limit, None, non_degenerate, certificate))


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
        code: A code, a family's name, a path, a check matrix, or a stim or sinter object.
        decoder: A decoder, its name, a sinter decoder, or a function of yours.
        radius: The weight up to which all errors must be corrected.
        non_degenerate: Ignore failures on degenerate errors, as `radius` does.
        certificate: A new folder, for evidence that `check` verifies.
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
    settings, claimed = settings_for("verify", options), require_integer("the radius", radius)
    judge = Judge(*resolve(code, decoder, settings))
    return run(RadiusQuestion(judge, settings, claimed, claimed, non_degenerate, certificate))


class RadiusQuestion(Question[Bounds]):
    """`radius`, or with a `claimed` radius, `verify`."""

    name = "radius"

    def __init__(
        self,
        judge: Judge,
        settings: Options,
        limit: int | None,
        claimed: int | None,
        non_degenerate: bool,
        folder: str | os.PathLike[str] | None,
    ):
        code = judge.code
        self._limit = code.num_faults if limit is None else min(limit, code.num_faults)
        self._folder = None if folder is None else Path(folder)
        if self._folder is not None:
            require_vacant(self._folder)
        self._task = Task(
            judge,
            non_degenerate=non_degenerate,
            symmetry=settings["symmetry"],
            certify=folder is not None,
        )
        start = Bounds(
            code=code.name,
            decoder=judge.spec,
            assumptions=judge.decoder.assumptions(),
            claimed=claimed,
            non_degenerate=non_degenerate,
            postselected=is_postselected(code),
        )
        if settings["one_run"]:
            require_one_run(settings, folder)
            start = replace(start, one_run=True, engine="enumerate", assumptions=())
        super().__init__(start, settings, [judge])

    def parameters(self) -> dict[str, Any]:
        return {"non_degenerate": self.start.non_degenerate}

    def steps(self, context: Context) -> Iterator[Bounds]:
        if self.start.one_run:
            yield from self._one_run(context)
            return
        engine, seed = self.settings["engine"], self.settings["seed"]
        search = RadiusSearch(self._task, context, engine, seed, self.start.claimed)
        probe_decoders(context, self._task, self._limit)
        bounds = self.start
        for _ in search.run(self._limit):
            bounds = self._updated(bounds, search)
            yield bounds
        bounds = _with_verdict(self._updated(bounds, search), search)
        yield bounds if self._folder is None else self._certified(bounds, search, self._folder)

    def finish(self, result: Bounds) -> Bounds:
        if self._folder is not None and result.certificate is None:
            result = result.stopped(f"{result.reason}; no certificate was written")
        return super().finish(result)

    def _updated(self, bounds: Bounds, search: RadiusSearch) -> Bounds:
        """The bounds as the search has them now."""
        code = self._task.code
        if search.failure and search.upper != bounds.upper:  # labels are costly on a circuit
            bounds = replace(bounds, witness=Witness.of_failure(code, search.failure))
        if search.discarded != (bounds.discarded and bounds.discarded.error):
            bounds = replace(bounds, discarded=Witness.of_discard(code, search.discarded))
        return replace(
            bounds,
            lower=search.lower,
            upper=search.upper,
            flawless=search.lower >= code.num_faults,
            engine=search.last_engine,
            reason=search.reason,
            notes=search.notes(),
            assumptions=self._assumptions(engine.record() for engine in search.rests_on),
        )

    def _assumptions(self, records: Iterable[Mapping[str, Any]]) -> tuple[str, ...]:
        code, decoder = self._task.code, self._task.decoder
        listed = list(decoder.assumptions())
        for record in records:
            listed += trusted(record, code, decoder)
        return tuple(dict.fromkeys(listed))

    def _certified(self, bounds: Bounds, search: RadiusSearch, folder: Path) -> Bounds:
        evidence = Evidence({"kind": "none"})
        if search.rests_on:
            evidence = search.rests_on[-1].prove(bounds.lower)
        if evidence.record["kind"] != "rerun":
            # Once checked, a proof covers every weight, so the engines need no longer be trusted.
            bounds = replace(bounds, assumptions=self._assumptions([evidence.record]))
        claim = {
            "lower": bounds.lower,
            "upper": bounds.upper,
            "non_degenerate": bounds.non_degenerate,
        }
        if bounds.discarded:
            claim["discarded"] = bounds.discarded.weight
        self.outputs.certificates[folder] = checked_certificate(
            self._task.code, self._task.decoder, claim, bounds.witness, evidence, bounds.assumptions
        )
        return replace(bounds, certificate=str(folder))

    def _one_run(self, context: Context) -> Iterator[Bounds]:
        code, one_run = self._task.code, OneRun(self._task, self.settings["seed"], context)
        result = self.start.noting(one_run.note)
        yield result
        for weight in range(self._limit + 1):
            (tally,) = deque(one_run.tallies(weight, until=FAILURE), maxlen=1)
            if witness := one_run.first_failure(tally):
                result = replace(result, witness=witness, upper=weight - 1)
                if result.claimed is not None:
                    yield replace(result, verdict=Verdict.REFUTED)
                    return
                break
            discarded = result.discarded or Witness.of_discard(code, tally.firsts.get(DISCARDED))
            tried = result.tried + tally.covered if weight else 0
            result = replace(result, passed=weight, tried=tried, discarded=discarded)
            yield result
        yield result.stopped("one run proves no lower bound")


def _with_verdict(bounds: Bounds, search: RadiusSearch) -> Bounds:
    if bounds.claimed is None:
        if bounds.lower == bounds.upper or bounds.flawless:
            return replace(bounds, verdict=Verdict.PROVED)
        return bounds.stopped(bounds.reason or "the maximum weight was reached")
    if search.refuted:
        return replace(bounds, verdict=Verdict.REFUTED)
    if bounds.lower >= bounds.claimed or bounds.flawless:
        return replace(bounds, verdict=Verdict.PROVED, witness=None, upper=None)
    return bounds
