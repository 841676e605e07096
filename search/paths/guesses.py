"""Errors that come near to defeating a matcher, which are hard for any other decoder too."""

import numpy as np

from ...codes import Vector
from ...decoders import Decoder, outcome_of
from ..execution.context import Context
from ..judging.batch import Errors
from ..judging.classify import FAILURE, Classifier
from .bound import PathBound
from .walks import Walks

_MOST_TABLES = 4
"""Each table that is drawn from may have to be computed again, for one source alone."""
_ERRORS_PER_WALK = 2
"""Whether a walk's errors fail depends mostly on the walk, so more walks are the better use."""
_TRIES = ((0.0, 16), (0.1, 128), (0.5, 256))
"""The leeway and the number of draws of each try for a witness. The walks with the least total
usually give one. Where ties fall the right way on those, the later tries look more widely."""


class Guesser:
    """Draws errors along the walks whose totals are the least for their weight."""

    def __init__(self, bound: PathBound, rng: np.random.Generator):
        self._bound, self._rng, self._faults_by_link = bound, rng, bound.faults_by_link
        costs = bound.network.costs
        self._typical_cost = float(np.median(costs)) if len(costs) else 0.0

    def draw(self, weight: int, leeway: float, count: int) -> list[Vector]:
        """Up to `count` distinct errors, the lightest first.

        Args:
            weight: The weight to aim for. Where faults have several links, it may be missed.
            leeway: How far a walk's total may be above the least, in typical edges.
            count: The number of draws.
        """
        budget = self._bound.unit * weight
        nearest = sorted(self._bound.tables, key=lambda table: table.totals(budget).min())
        tables = [table.nearest_source(budget) for table in nearest[:_MOST_TABLES]]
        if not tables:
            return []
        least = min(int(table.totals(budget)[0]) for table in tables)
        # A walk has about `weight` edges and as many links. Rounding moves each by up to two
        # margins, which must not decide among walks that are really equal.
        rounding = 4 * weight * self._bound.graph.margin
        walks = Walks(tables, budget, least + rounding + int(leeway * self._typical_cost))
        drawn = {}
        for _ in range(count // _ERRORS_PER_WALK):
            links = walks.random(self._rng)
            for _ in range(_ERRORS_PER_WALK if links else 0):
                error = self._faults_by_link.random_error(links, self._rng)
                drawn[tuple(error)] = error
        return sorted(drawn.values(), key=len)


def guess_failure(
    bound: PathBound, classifier: Classifier, context: Context, lightest: int, limit: int
) -> Vector | None:
    """A failure among the errors nearest to a tie, of weight `lightest` if possible.

    It tries up to about twice that weight, since a link may be charged half of its fault.
    """
    guesser, best = Guesser(bound, np.random.default_rng(0)), None
    for weight in range(lightest, min(2 * lightest + 1, limit, bound.heaviest) + 1):
        for leeway, draws in _TRIES if bound.closes(weight) else ():
            context.tick()
            errors = guesser.draw(weight, leeway, draws)
            lighter = [error for error in errors if best is None or len(error) < len(best)]
            best = first_failure(classifier, lighter, singly=weight > bound.in_range) or best
            if best is not None and len(best) <= weight:
                return best
    return best


def failing_chain(
    bound: PathBound, decoder: Decoder, context: Context, limit: int
) -> Vector | None:
    """The first failure among the longest chains just beyond `bound.in_range`, by rising weight.

    `in_range` supposes that every fault is one of the heaviest, so up to twice that is tried.
    They are decoded one at a time, since finding the row that hung a batch means waiting again.
    """
    code, decode = bound.code, decoder.reference(bound.code)
    for weight in range(bound.in_range + 1, min(2 * bound.in_range + 1, limit) + 1):
        for chain in (chain for chain in bound.chains if len(chain) >= weight):
            context.tick()
            error = dict.fromkeys(sorted(chain[:weight]), 1)
            if outcome_of(code, error, decode(code.syndrome(error))).fails:
                return error
    return None


def first_failure(classifier: Classifier, errors: list[Vector], *, singly: bool) -> Vector | None:
    """The first of the lightest failures. `singly` stops at once, in case failing means hanging."""
    # A batch has one weight, since a test for degeneracy takes errors without padding.
    for weight in sorted(set(map(len, errors))):
        alike = [error for error in errors if len(error) == weight]
        for batch in [[error] for error in alike] if singly else [alike]:
            for row in classifier(Errors.of(batch))[FAILURE]:
                return batch[int(row)]
    return None


def hardest_errors(bound: PathBound, weight: int, draws: int) -> list[Vector]:
    """The longest chains, and up to `draws` errors nearest to a tie, all cut to this weight."""
    near_ties = Guesser(bound, np.random.default_rng(0)).draw(weight, 0.0, draws)
    supports = [*bound.chains, *map(list, near_ties)]
    return [dict.fromkeys(sorted(faults[:weight]), 1) for faults in supports if faults]
