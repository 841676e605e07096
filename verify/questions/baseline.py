"""`save_baseline`: lists a decoder's failures into a baseline file."""

import os
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from ...codes import CodeLike, InputError, InternalError
from ...decoders import DecoderLike, Outcome
from ...runtime.files import require_writable
from ...runtime.options import Options
from ...runtime.spelling import option_name
from ...search.engines.base import Task
from ...search.engines.enumeration import Enumeration
from ...search.execution.context import Context
from ...search.execution.shards import run_shards
from ...search.judging.judge import Judge
from ...search.planner import Planner
from ...search.symmetry.group import Group
from ..baseline_file import baseline_text, error_text, read_baseline
from ..results import Result, Verdict
from ..run import Question, run
from ..settings import require_integer, resolve, settings_for
from ..trust import probe_decoders

MAX_FAILURES = 2_000_000
"""A longer list would make a file of hundreds of megabytes, too large for version control."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Saved(Result):
    """What `save_baseline` returns.

    Attributes:
        verdict: Proved if the file was written.
        path: The file.
        max_weight: The heaviest errors that it covers.
        failures: How many failures it holds.
        discarded: How many errors the decoder discards, which it holds too.
    """

    verdict: Verdict = Verdict.UNKNOWN
    path: str
    max_weight: int
    failures: int = 0
    discarded: int = 0

    def headline(self) -> str:
        if not self.verdict:
            return "no baseline was written"
        discarded = f" and {self.discarded:,} discarded errors" if self.discarded else ""
        saved = f"saved {self.failures:,} failures{discarded}"
        return f"{saved} up to weight {self.max_weight} in {self.path}"


class _Gathering(Enumeration):
    """Each shard returns its failures themselves."""

    def confirms(self, stored: Any, fresh: Any) -> bool:
        return bool(stored == fresh)

    def run(self, shard: int, shards: int) -> dict[str, Any]:
        start, stop = self.ranks(shard, shards)
        covered, found = 0, []
        for errors, _ in self.batches(start, stop):
            outcomes = self.classifier.judges[0](errors).outcomes
            covered += len(errors)
            if self.code.postselected:  # the code says which these are, so the file need not
                from ...search.judging.postselection import lights_any

                checks = self.code.checks[list(self.code.postselected)]
                outcomes = outcomes * ~lights_any(checks, self.code.modulus, errors)
            found += [
                (int(outcomes[r]), error_text(errors.error(r)))
                for r in np.flatnonzero(outcomes).tolist()
            ]
        return {"covered": covered, "failures": found}


def save_baseline(
    code: CodeLike,
    decoder: DecoderLike,
    max_weight: int,
    path: str | os.PathLike[str],
    **options: Unpack[Options],
) -> Saved:
    """Write every failure up to a weight to a file, which `compare` takes as the old side.

    Args:
        code: A code, a family's name, a path, a check matrix, or a stim or sinter object.
        decoder: A decoder, its name, a sinter decoder, or a function of yours.
        max_weight: The heaviest errors to try.
        path: The file to write. Only an earlier baseline is replaced.
        **options: The shared options.

    Returns:
        What was saved. If the search was cut short, nothing was.

    Raises:
        InputError: The file cannot be written, or over two million errors fail.

    Example:
        >>> save_baseline("toric:5", "minsum", 2, "minsum.json").failures
        150
    """
    settings = settings_for("save_baseline", options)
    max_weight = require_integer("the maximum weight", max_weight)
    judge = Judge(*resolve(code, decoder, settings))
    return run(BaselineQuestion(judge, settings, max_weight, Path(path)))


class BaselineQuestion(Question[Saved]):
    """`save_baseline`."""

    name = "baseline"

    def __init__(self, judge: Judge, settings: Options, max_weight: int, path: Path):
        require_writable(path)
        if path.exists():
            read_baseline(path)  # only an earlier baseline may be replaced
        self._task, self._path = Task(judge, counting=True, symmetry=False), path
        start = Saved(
            code=judge.code.name,
            decoder=judge.spec,
            assumptions=judge.decoder.assumptions(),
            path=str(path),
            max_weight=max_weight,
        )
        super().__init__(start, settings, [judge])

    def steps(self, context: Context) -> Iterator[Saved]:
        task, max_weight = self._task, self.start.max_weight
        if refusal := Planner(task, context, "enumerate").refusal_up_to(max_weight):
            yield self.start.stopped(refusal)
            return
        probe_decoders(context, task)
        by_kind: dict[str, list[str]] = {}
        for weight in range(min(max_weight, task.code.num_faults) + 1):
            _gather(_Gathering(task.classifier, weight, Group()), context, by_kind)
        discarded = len(by_kind.get(str(Outcome.DISCARDED), ()))
        failures = sum(map(len, by_kind.values())) - discarded
        self.outputs.texts[self._path] = baseline_text(task.code, task.decoder, max_weight, by_kind)
        yield replace(self.start, verdict=Verdict.PROVED, failures=failures, discarded=discarded)


def _gather(job: _Gathering, context: Context, by_kind: dict[str, list[str]]) -> None:
    """Add the errors of one weight that are not corrected to the lists of their kinds."""
    covered = 0
    with closing(run_shards(job, context)) as results:
        for result in results:
            covered += result["covered"]
            for kind, text in result["failures"]:
                by_kind.setdefault(str(Outcome(kind)), []).append(text)
            if sum(map(len, by_kind.values())) > MAX_FAILURES:
                raise InputError(
                    f"over {MAX_FAILURES:,} errors fail or are discarded by weight {job.weight}, "
                    f"too many for a baseline. Lower {option_name('max_weight')}, or compare the "
                    "decoders directly."
                )
    if covered != job.total:
        raise InternalError(f"the search missed errors of weight {job.weight}.")
