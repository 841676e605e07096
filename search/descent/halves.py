"""Halves of light logical operators, as likely failures of any decoder.

The two parts of an operator have one syndrome and different classes, so a decoder that answers
at all gets one of them wrong. One that goes by the priors gets the less likely part wrong.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import combinations, islice
from weakref import WeakKeyDictionary

import numpy as np

from ...codes import Code, Vector
from ...codes.weights import log_likelihood_ratios
from ..distance.logicals import light_logicals, light_operators
from ..judging.batch import Errors
from ..judging.judge import Judge
from .leads import Lead

_MOST_OPERATORS = 2048
"""A code that is not graphlike has many kinds of light operator, and they come cheaply."""
_PARTS_PER_SIZE = 10
"""So many parts of each size are taken from one operator. Later ones are much likelier."""
_LARGEST_SHARE, _MOST_BATCHES = 64, 24
"""After a few thousand parts, the populations make better use of the decodes."""
_STARTING_OPERATORS, _STARTING_WORK = 64, 100_000
"""A walk seldom crosses from one operator to another, so it helps to start from many. Each costs a
pass over the faults, and the second number limits the faults passed over."""

_found: WeakKeyDictionary[Code, tuple[int, list[Vector]]] = WeakKeyDictionary()
"""Each code's latest operators, and their seed. The lead and the populations both need them."""


def _operators(code: Code, rng: np.random.Generator) -> list[Vector]:
    seed = int(rng.integers(2**63))
    if code not in _found or _found[code][0] != seed:
        _found[code] = seed, light_operators(code, np.random.default_rng(seed), _MOST_OPERATORS)
    return _found[code][1]


def operators_to_start_from(code: Code, seed: int, fewest: int = 1) -> list[Vector]:
    """Light logical operators. At least `fewest` are sought, however long each takes to find."""
    rng = np.random.default_rng(seed)
    operators = _operators(code, rng)
    wanted = max(fewest, min(_STARTING_OPERATORS, _STARTING_WORK // code.num_faults))
    if len(operators) < wanted:
        more = islice(light_logicals(code, rng), wanted)
        return operators + [operator for operator in more if operator not in operators]
    return operators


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

    _batches = 0

    def propose(self, lighter_than: int) -> list[Vector]:
        sizes = [size for size, parts in self._parts.items() if size < lighter_than and parts]
        batch, share = [], min(2**self._batches, _LARGEST_SHARE)
        self._batches += 1
        for size in sizes[-2:] if self._batches <= _MOST_BATCHES else []:
            parts = self._parts[size]
            batch += [parts.pop() for _ in range(min(len(parts), share))]
        return batch

    @cached_property
    def _parts(self) -> dict[int, list[Vector]]:
        """By rising size, with the likeliest failure last."""
        code = self.judge.code
        operators = _operators(code, self.rng)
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
    costs = log_likelihood_ratios(code.priors[faults])
    return dict(zip(faults, costs.tolist(), strict=True))


def _costliest_parts(costs: dict[int, float], largest: int) -> Iterator[tuple[int, ...]]:
    """For the three largest sizes, a few parts that are made of the least likely faults."""
    faults = sorted(costs, key=lambda fault: -costs[fault])
    for size in range(max(1, largest - 2), largest + 1):
        yield from islice(combinations(faults[: size + 2], size), _PARTS_PER_SIZE)
