"""The enumeration engine: every error of one weight, one per symmetry orbit, counted exactly."""

from collections.abc import Iterator
from contextlib import closing
from functools import cached_property
from math import exp, log
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...codes import DetectorCode, InternalError
from ...codes.weights import errors_of_weight, log10_errors, log_odds
from ..execution.context import Context
from ..execution.shards import MAX_SHARDS, Job, run_shards
from ..judging.batch import Errors
from ..judging.classify import DISCARDED, FAILURE, FORCED, UNAVOIDABLE, Classifier
from ..judging.tally import Tally, exact_sum
from ..symmetry.group import Group
from .base import Advance, Engine

_SECONDS_PER_ORBIT = 2e-7
"""The measured cost of finding an orbit's representative, in a group of more than 8 maps."""
_Sizes = NDArray[np.int64]


class Enumeration(Job):
    """Judges every error of one weight, or with a symmetry one representative of each orbit.

    Supports are numbered in lexicographic order, and a shard is a range of those ranks. With
    `until`, a shard stops after the batch in which it meets that category.
    """

    def __init__(self, classifier: Classifier, weight: int, group: Group, until: str | None = None):
        self.classifier, self.weight, self.group, self.until = classifier, weight, group, until
        self.code = classifier.judges[0].code
        self._scaled = group.symmetry.scaling and weight > 0
        self._singles = weight == 1 and group.order == 1  # these need no compiled code
        reduction = group.order * (self.code.modulus - 1 if self._scaled else 1)
        # A representative does not have the faults of the rest of its orbit.
        is_circuit = isinstance(self.code, DetectorCode) and self.code.is_circuit
        self._keeps_causes = is_circuit and until is None and group.order == 1
        self.key = f"enumerate weight {weight}; reduced by {reduction}{group.label}"
        each = classifier.seconds_per_error + (_SECONDS_PER_ORBIT if group.order > 8 else 0)
        self.seconds = exp(min(700, log10_errors(self.code, weight) * log(10))) / reduction * each

    @cached_property
    def total(self) -> int:
        return errors_of_weight(self.code, self.weight)

    @cached_property
    def _odds(self) -> tuple[float, NDArray[np.float64]] | None:
        return log_odds(self.code)

    def shards(self) -> int:
        # Every representative starts on the first fault of some orbit of faults. They are therefore
        # spread unevenly over the ranks, and finer shards keep the workers evenly loaded.
        shards = super().shards()
        is_uneven = self.group.last_leader is not None and shards > 1
        return min(shards * (8 if is_uneven else 1), MAX_SHARDS)

    @cached_property
    def units(self) -> int:
        """The number of supports, from the first, that hold every orbit's representative."""
        if self._singles:
            return self.code.num_faults
        from ..symmetry.supports import rank_limit

        return rank_limit(self.code.num_faults, self.weight, self.group)

    def confirms(self, stored: Any, fresh: Any) -> bool:
        before, now = Tally.from_json(stored), Tally.from_json(fresh)
        if self.until in now.counts:  # how far it went on after that depends on the batches
            return self.until in before.counts
        return (before.covered, before.counts) == (now.covered, now.counts)

    def prepare(self) -> None:
        self.classifier(Errors.of([{}]))
        next(self.batches(0, 1), None)

    def progress(self, result: Any, shards: int) -> float:
        return float(result["covered"] / max(1, self.total))

    def ranks(self, shard: int, shards: int) -> tuple[int, int]:
        """The range of supports that a shard covers."""
        return self.units * shard // shards, self.units * (shard + 1) // shards

    def run(self, shard: int, shards: int) -> dict[str, Any]:
        tally = Tally()
        scalings = self.code.modulus - 1 if self._scaled else 1
        for errors, sizes in self.batches(*self.ranks(shard, shards)):
            tally.covered += int(sizes.sum()) * scalings
            for category, rows in self.classifier(errors).items():
                if len(rows):
                    count = int(sizes[rows].sum()) * scalings
                    chances = self._chances(errors.indices[rows], sizes[rows])
                    first = errors.error(int(rows[0]))
                    tally.note(category, count, exact_sum(chances) * scalings, first)
                    if category == FAILURE and self._keeps_causes:
                        tally.blame_all(errors.indices[rows], chances)
                    if category == UNAVOIDABLE and self._odds:
                        shares = self.classifier.forced_shares(errors.take(rows), self._odds[1])
                        tally.note(FORCED, count, exact_sum(chances * shares) * scalings, first)
            if self.until in tally.counts:
                break
        return tally.to_json()

    def _chances(self, supports: NDArray[np.int32], sizes: _Sizes) -> NDArray[np.float64]:
        """The probability of all that each error stands for. It is empty without priors."""
        if self._odds is None:
            return np.zeros(0)
        # Under a conditional symmetry, an error that has an orbit may stand for itself alone.
        chances, alone = np.empty(len(sizes)), sizes == 1
        for rows, group in ((alone, Group()), (~alone, self.group)):
            if rows.any():
                chances[rows] = group.chances(supports[rows], *self._odds) * sizes[rows]
        return chances

    def batches(self, start: int, stop: int) -> Iterator[tuple[Errors, _Sizes]]:
        """Errors on the supports with ranks in [start, stop), and the size of each one's orbit."""
        batch = max(judge.backend.batch for judge in self.classifier.judges)
        size = max(1, batch // (self.code.modulus - 1) ** (self.weight - self._scaled))
        for found, sizes in self._unconditional(self._supports(start, stop, size), size):
            for errors in self._with_values(found, batch):
                copies = len(errors) // len(found)
                yield errors, sizes if copies == 1 else sizes.repeat(copies)

    def _supports(
        self, start: int, stop: int, size: int
    ) -> Iterator[tuple[NDArray[np.int32], _Sizes]]:
        if self._singles:
            for first in range(start, stop, size):
                faults = np.arange(first, min(first + size, stop), dtype=np.int32)
                yield faults[:, None], np.ones(len(faults), np.int64)
            return
        from ..symmetry.supports import supports

        yield from supports(self.code.num_faults, self.weight, self.group, start, stop, size)

    def _with_values(self, found: NDArray[np.int32], batch: int) -> Iterator[Errors]:
        """Every error on these supports. With scaling, the first value stays 1."""
        base, free = self.code.modulus - 1, self.weight - self._scaled
        if base**free == 1:
            yield Errors(found, np.ones(found.shape, np.int16))
            return
        for first in range(0, base**free, batch):
            numbers = np.arange(first, min(first + batch, base**free))
            values = np.ones((len(numbers), self.weight), np.int16)
            for place in range(free):
                numbers, digit = np.divmod(numbers, base)
                values[:, -1 - place] = 1 + digit
            yield Errors(found.repeat(len(values), axis=0), np.tile(values, (len(found), 1)))

    def _unconditional(
        self, walk: Iterator[tuple[NDArray[np.int32], _Sizes]], batch: int
    ) -> Iterator[tuple[NDArray[np.int32], _Sizes]]:
        """Replace each representative that cannot stand for its orbit by the orbit's members."""
        conditional = [
            judge.backend
            for judge in self.classifier.judges
            if self.group.order > 1 and judge.symmetry.conditional
        ]
        for found, sizes in walk:
            if not conditional:
                yield found, sizes
                continue
            flagged = np.zeros(len(found), np.bool_)
            for form in conditional:
                for errors in self._with_values(found, form.batch):
                    flagged |= form.asymmetric(errors).reshape(len(found), -1).any(axis=1)
            if flagged.any():
                yield from self._with_orbits(found, sizes, flagged, batch)
            else:
                yield found, sizes

    def _with_orbits(
        self, found: NDArray[np.int32], sizes: _Sizes, flagged: NDArray[np.bool_], batch: int
    ) -> Iterator[tuple[NDArray[np.int32], _Sizes]]:
        """Each orbit takes its representative's place, so that no batch decides the order."""
        lengths = np.where(flagged, sizes, 1)
        batch_numbers = (np.cumsum(lengths) - 1) // batch
        for rows in np.split(np.arange(len(found)), np.flatnonzero(np.diff(batch_numbers)) + 1):
            places, opened = rows.repeat(lengths[rows]), rows[flagged[rows]]
            supports, is_member = found[places], flagged[places]
            supports[is_member] = self.group.orbits(found[opened], sizes[opened])
            stands_for = np.where(is_member, 1, sizes[places])
            parts = -(-len(places) // batch)
            yield from zip(
                np.array_split(supports, parts), np.array_split(stands_for, parts), strict=True
            )


def enumerate_weight(job: Enumeration, context: Context) -> Iterator[Tally]:
    """The running tally after each shard. The last one covers every error of the weight, unless
    the job met the category it was looking for."""
    tally = Tally()
    with closing(run_shards(job, context)) as results:
        for result in results:
            tally.add(Tally.from_json(result))
            yield tally
            if job.until in tally.counts:
                return
    if tally.covered != job.total:
        raise InternalError(
            f"the search covered {tally.covered:,} errors of weight {job.weight}, but there are "
            f"{job.total:,}."
        )


class EnumerationEngine(Engine):
    """Every error, one per symmetry orbit, in constant memory."""

    name = "enumerate"
    counts_discards = True

    def _job(self, weight: int, until: str | None = None) -> Enumeration:
        return Enumeration(self.task.classifier, weight, self.task.group, until)

    def seconds(self, weight: int) -> float:
        return self._job(weight).seconds

    def search(self, weight: int) -> Advance:
        failure, tally = None, Tally()
        for tally in enumerate_weight(self._job(weight, until=FAILURE), self.context):
            failure = tally.firsts.get(FAILURE)
        if failure is None:
            return Advance(weight, discarded=tally.firsts.get(DISCARDED))
        return Advance.at(weight, failure)

    def count(self, weight: int) -> Iterator[Tally]:
        return enumerate_weight(self._job(weight), self.context)
