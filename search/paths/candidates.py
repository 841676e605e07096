"""Decodes the candidates of one weight: the errors that hold all the links of a closing walk.

No other error can fail. An error may hold several walks, so it is counted under the first of them
only. That is decided from the error alone, so shards share nothing and nothing is remembered.
"""

import hashlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...codes.weights import log_odds
from ...decoders.matching.graph import Integers
from ..execution.shards import Job
from ..judging.batch import Errors
from ..judging.classify import EVENT, FAILURE, FORCED, UNAVOIDABLE, Classifier
from ..judging.tally import Tally
from .bound import PathBound
from .cost import estimated_seconds
from .walks import Walk, Walks

_BATCH = 2**12
"""Enough errors that the cost of one call to a decoder does not count."""
_MOST_SHARDS = 2**10
"""Each shard's result has a share for every fault in its failures, so many would fill memory."""


class Candidates(Job):
    """The errors of one weight that the matcher behind `bound` may fail on.

    A shard's tally covers only the failures in it. Its other errors are not counted.

    Args:
        bound: The matcher's tables.
        classifier: Sorts the candidates.
        weight: Their weight.
        until_failure: Whether a shard stops after the batch in which it meets a failure.
        failure: The category to take for a failure. Only errors that the matcher fails on may
            be in it, as with regressions if it is the new side of a comparison.
    """

    def __init__(
        self,
        bound: PathBound,
        classifier: Classifier,
        weight: int,
        until_failure: bool,
        failure: str = FAILURE,
    ):
        self.classifier, self.weight, self._until_failure = classifier, weight, until_failure
        self._failure = failure
        self.faults_by_link, self._odds = bound.faults_by_link, log_odds(bound.code)
        self.walks = Walks(bound.tables, bound.unit * weight)
        digest = hashlib.sha256(self.walks.openings.astype("<i8").tobytes()).hexdigest()
        self.key = f"candidates of weight {weight}; {failure}, openings {digest}"
        self.seconds = estimated_seconds(
            self.walks, self.faults_by_link, weight, classifier.seconds_per_error, not until_failure
        )

    def shards(self) -> int:
        return max(1, min(super().shards(), _MOST_SHARDS, len(self.walks.openings)))

    def prepare(self) -> None:
        self.classifier(Errors.of([{}]))

    def run(self, shard: int, shards: int) -> dict[str, Any]:
        tally = Tally()
        for faults, walks in self.batches(np.array_split(self.walks.openings, shards)[shard]):
            self._judge(faults, walks, tally)
            if self._until_failure and tally.covered:
                break
        return tally.to_json()

    def _judge(self, faults: Integers, walks: list[Walk], tally: Tally) -> None:
        """Add the failures of one batch, each only if its walk is the first that it holds."""
        errors = Errors(faults.astype(np.int32), np.ones(faults.shape, np.int16))
        found, chances = self.classifier(errors), self._chances(faults)
        is_counted = np.zeros(len(errors), np.bool_)
        is_counted[found[self._failure]] = True
        if not self._until_failure:
            # `batches` has compared the walk with all others on its own links. So only an error
            # that has further links can hold an earlier walk.
            has_more = self.faults_by_link.link_counts[faults].sum(axis=1) > list(map(len, walks))
            for row in np.flatnonzero(is_counted & has_more).tolist():
                is_counted[row] = self._is_first(walks[row], faults[row])
        for category, members in found.items():
            rows = members[is_counted[members]]
            if category.startswith(EVENT) or not len(rows):
                continue
            first = errors.error(int(rows[0]))
            tally.note(category, len(rows), float(chances[rows].sum()), first)
            if category == UNAVOIDABLE and self._odds:
                shares = self.classifier.forced_shares(errors.take(rows), self._odds[1])
                tally.note(FORCED, len(rows), float(chances[rows] @ shares), first)
        tally.covered += int(is_counted.sum())
        if self._failure == FAILURE:
            tally.blame_all(faults[is_counted], chances[is_counted])

    def batches(self, openings: Integers) -> Iterator[tuple[Integers, list[Walk]]]:
        """The candidates as rows of faults, and the walk that each row comes from."""
        blocks: list[Integers] = []
        walks: list[Walk] = []
        for walk in self.walks.closing(openings):
            links = [move.link for move in walk]
            if self.walks.first_within(set(links)) != walk:
                continue  # every error on this walk is counted under an earlier one
            for block in self.faults_by_link.errors(links, self.weight):
                blocks.append(block)
                walks += [walk] * len(block)
                if len(walks) >= _BATCH:
                    yield np.concatenate(blocks), walks
                    blocks, walks = [], []
        if blocks:
            yield np.concatenate(blocks), walks

    def _is_first(self, walk: Walk, faults: Integers) -> bool:
        return self.walks.first_within(self.faults_by_link.all_links(faults.tolist())) == walk

    def _chances(self, faults: Integers) -> Any:
        """The probability of each row's error, or 0 if the code has no priors."""
        if self._odds is None:
            return np.zeros(len(faults))
        log_no_fault, logs = self._odds
        return np.exp(log_no_fault + logs[faults].sum(axis=1))
