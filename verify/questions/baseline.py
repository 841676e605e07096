"""`save_baseline`: lists a decoder's failures into a baseline file."""

import os
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from ...codes import CodeLike, InputError, InternalError
from ...decoders import DecoderLike, Outcome
from ...runtime.files import require_writable, write_file
from ...runtime.options import Options
from ...runtime.spelling import spelled
from ...search.engines.base import Task
from ...search.engines.enumeration import Enumeration
from ...search.execution.context import Context
from ...search.execution.shards import run_shards
from ...search.judging.judge import Judge
from ...search.symmetry.group import Group
from ..baseline_file import baseline_text, error_text, read_baseline
from ..planning import Planner
from ..results import Result, Verdict
from ..runner import Delivery, Question, answer, require_trust
from ..settings import paired, settings_for, whole

MAX_FAILURES = 2_000_000


@dataclass(frozen=True, kw_only=True, repr=False)
class Saved(Result):
    """What `save_baseline` returns.

    Attributes:
        verdict: Proved if the file was written.
        path: The file.
        max_weight: The heaviest errors that it covers.
        failures: How many failures it holds.
        discarded: How many discarded errors it holds beside them.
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
        code: As for `radius`.
        decoder: As for `radius`.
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
    settings, max_weight = (
        settings_for("save_baseline", options),
        whole("the maximum weight", max_weight),
    )
    code, decoder = paired(code, decoder, settings)
    task = Task(Judge(code, decoder), counting=True, symmetry=False)
    require_writable(Path(path))
    if Path(path).exists():
        read_baseline(Path(path))  # only an earlier baseline may be replaced
    start = Saved(
        code=code.name,
        decoder=decoder.spec,
        assumptions=decoder.assumptions(),
        path=str(path),
        max_weight=max_weight,
    )

    def steps(context: Context) -> Iterator[Saved | Delivery[Saved]]:
        weights = range(min(max_weight, code.num_faults) + 1)
        refusal = Planner(task, settings | {"engine": "enumerate"}, context).refusal_up_to(
            max_weight
        )
        if refusal:
            yield start.stopped(refusal)
            return
        require_trust(context, task)
        by_kind: dict[str, list[str]] = {}
        for job in (_Gathering(task.classifier, weight, Group()) for weight in weights):
            covered = 0
            with closing(run_shards(job, context)) as results:
                for result in results:
                    covered += result["covered"]
                    for kind, text in result["failures"]:
                        by_kind.setdefault(str(Outcome(kind)), []).append(text)
                    if sum(map(len, by_kind.values())) > MAX_FAILURES:
                        raise InputError(
                            f"over {MAX_FAILURES:,} errors fail or are discarded by weight "
                            f"{job.weight}, too many for a baseline. Lower "
                            f"{spelled('max_weight')}, or compare the decoders directly."
                        )
            if covered != job.total:
                raise InternalError(f"the search missed errors of weight {job.weight}.")
        discarded = len(by_kind.get(str(Outcome.DISCARDED), ()))
        failures = sum(map(len, by_kind.values())) - discarded
        saved = replace(start, verdict=Verdict.PROVED, failures=failures, discarded=discarded)
        yield Delivery(partial(_written, saved, baseline_text(code, decoder, max_weight, by_kind)))

    return answer(Question("baseline", (task.judge,), {}), settings, start, steps)


def _written(saved: Saved, text: str) -> Saved:
    write_file(Path(saved.path), [text])
    return saved
