"""Halves of light logical operators, as likely failures of any decoder.

The two parts of an operator have one syndrome and different classes, so a decoder that answers
at all gets one of them wrong. One that goes by the priors gets the less likely part wrong.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import combinations, islice

import numpy as np

from ...codes import Code, Vector
from ..distance.evident import is_large_torus
from ..distance.logicals import light_logicals
from ..distance.narrowing import DistanceSearch
from ..execution.context import Context
from ..judging.batch import Errors
from ..judging.judge import Judge
from .leads import Lead

MAX_FAULTS = 400_000
"""On a larger code, looking for an operator takes too long to be done unasked."""

_SCOUTING = 0.1
_STREAMED, _MOST_OPERATORS = 16, 2048
_PARTS_PER_SIZE = 10
_LARGEST_SHARE = 64
_LEAST_PRIOR = 1e-300


def light_operators(code: Code, rng: np.random.Generator, most: int) -> list[Vector]:
    """Some of the lightest logical operators that a moment's search finds, the lightest first."""
    if is_large_torus(code):
        return list(islice(light_logicals(code, rng), min(most, _STREAMED)))
    if code.num_faults > MAX_FAULTS:
        return []
    if code.modulus != 2:
        return sorted(islice(light_logicals(code, rng), _STREAMED), key=len)[:most]
    search = DistanceSearch(code, Context())
    next(search.narrow(0))  # as far as cycles tell
    if search.is_settled:
        wanted = min(most, _STREAMED, MAX_FAULTS // code.num_faults)  # each takes a pass over all
        if wanted == 1 and search.operator:
            return [search.operator]
        return sorted(islice(light_logicals(code, rng), wanted), key=len)

    from ..distance.connected import ByConnectedSets

    scout = ByConnectedSets(code, Context(), True, rng).scout
    scout.search(_SCOUTING)
    return [dict.fromkeys(faults, 1) for faults in scout.lightest(1)[:most]]


def failing_half(judge: Judge, seed: int) -> Vector | None:
    """A failure of at most half the weight of a light operator, rounded up, in two decodes.

    Args:
        judge: Holds the code and the decoder.
        seed: Seeds the search for the operator.

    Returns:
        The failure. It is None if no operator turns up, or if the decoder discards both halves.

    Example:
        >>> from qradius.codes import toric
        >>> from qradius.decoders import load_decoder
        >>> len(failing_half(Judge(toric(4), load_decoder("rg")), seed=0))
        2
    """
    code = judge.code
    for operator in light_operators(code, np.random.default_rng(seed), most=1):
        faults, middle = sorted(operator), len(operator) // 2
        halves = [
            {fault: operator[fault] for fault in faults[:middle]},
            {fault: -operator[fault] % code.modulus for fault in faults[middle:]},
        ]
        for row in np.flatnonzero(judge(Errors.of(halves)).failing):
            return halves[int(row)]
    return None


class OperatorHalves(Lead):
    """Parts of the lightest operators, by how much likelier than the part the rest is.

    A batch is shared between the two largest sizes that would improve on the best failure. The
    first batches are small, so that a slow decoder has a result early.
    """

    _share = 1

    def propose(self, lighter_than: int) -> list[Vector]:
        sizes = [size for size, parts in self._parts.items() if size < lighter_than and parts]
        batch = []
        for size in sizes[-2:]:
            parts = self._parts[size]
            batch += [parts.pop() for _ in range(min(len(parts), self._share))]
        self._share = min(2 * self._share, _LARGEST_SHARE)
        return batch

    @cached_property
    def _parts(self) -> dict[int, list[Vector]]:
        """By rising size, with the likeliest failure last."""
        code = self.judge.code
        operators = light_operators(code, self.rng, _MOST_OPERATORS)
        if not operators:
            return {}
        largest = (len(operators[0]) + 1) // 2
        margins: dict[int, dict[tuple[tuple[int, int], ...], float]] = {}
        for operator in operators:
            costs = _costs(code, list(operator))
            for part in _costliest_parts(costs, largest):
                margin = 2 * sum(map(costs.__getitem__, part)) - sum(costs.values())
                entries = tuple((fault, operator[fault]) for fault in sorted(part))
                known = margins.setdefault(len(part), {})
                known[entries] = max(margin, known.get(entries, margin))
        return {
            size: [dict(part) for part in sorted(known, key=known.__getitem__)]
            for size, known in sorted(margins.items())
        }


def _costs(code: Code, faults: list[int]) -> dict[int, float]:
    """The log-likelihood ratio against each fault, or 1 on a code with no priors."""
    if code.priors is None:
        return dict.fromkeys(faults, 1.0)
    priors = code.priors[faults]
    costs = np.log(np.maximum(1 - priors, _LEAST_PRIOR) / np.maximum(priors, _LEAST_PRIOR))
    return dict(zip(faults, costs.tolist(), strict=True))


def _costliest_parts(costs: dict[int, float], largest: int) -> Iterator[tuple[int, ...]]:
    """For the three largest sizes, a few parts that are made of the least likely faults."""
    faults = sorted(costs, key=lambda fault: -costs[fault])
    for size in range(max(1, largest - 2), largest + 1):
        yield from islice(combinations(faults[: size + 2], size), _PARTS_PER_SIZE)
