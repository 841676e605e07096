"""Flooded min-sum with every prior 1, in Python integers, which cannot overflow."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from heapq import nsmallest
from itertools import islice, pairwise
from math import inf
from typing import TypeVar

from ..base import Decoding, Stage
from .schedule import OSD, MinSumOptions, TannerGraph

_OSCILLATING = 2 / 3
"""An unsettled bit changes at least this often, as a share of the bit that changes most. The bits
of a trapping set change in nearly every iteration, and their neighbours only now and then."""

SUSPECTS = 8
"""As many soft values as fit on one line of `decode`."""

Number = TypeVar("Number", int, float)


def check_replies(incoming: Sequence[Number], lit: bool, infinity: Number) -> list[Number]:
    """What a check tells each of its bits, before scaling.

    The size is the least among the other bits' messages, or `infinity` if there are none. It is
    negative if the syndrome bit and the number of negative others add up to an odd number.
    """
    least, second = nsmallest(2, [abs(message) for message in incoming] + [infinity] * 2)
    odd = (lit + sum(message < 0 for message in incoming)) % 2
    replies = []
    for message in incoming:
        size = second if abs(message) == least else least
        replies.append(-size if odd != (message < 0) else size)
    return replies


def posteriors(
    graph: TannerGraph, scale: Fraction, lit: Collection[int]
) -> Iterator[tuple[list[float], int]]:
    """Each iteration's a posteriori values, as numerators and their one denominator.

    A numerator is an integer, or infinite where checks on one bit leave no doubt about its bit.
    """
    to_check: list[list[float]] = [[1] * len(row) for row in graph.rows]
    prior, factor = 1, scale.numerator
    while True:
        prior *= scale.denominator
        sums: list[float] = [prior] * graph.num_bits  # of the finite messages
        infinite: dict[int, dict[int, float]] = {}  # the others, by bit and check
        to_bit = []
        for check, row in enumerate(graph.rows):
            replies = check_replies(to_check[check], check in lit, inf)
            to_bit.append([0 if abs(reply) == inf else factor * reply for reply in replies])
            for bit, reply, message in zip(row, replies, to_bit[check], strict=True):
                sums[bit] += message
                if abs(reply) == inf:
                    infinite.setdefault(bit, {})[check] = reply

        # Infinities of both signs meet only if no error has the syndrome. Then the positive wins.
        totals = list(sums)
        for bit, by_check in infinite.items():
            totals[bit] = max(by_check.values())
        yield totals, prior

        for check, row in enumerate(graph.rows):
            for place, bit in enumerate(row):
                message = sums[bit] - to_bit[check][place]
                if bit in infinite:
                    others = [value for source, value in infinite[bit].items() if source != check]
                    message = max(others, default=message)
                to_check[check][place] = message


def estimates(
    graph: TannerGraph, options: MinSumOptions, lit: Collection[int]
) -> Iterator[tuple[str, set[int], list[float]]]:
    """Each stage's name, flipped bits and values, until the syndrome is met or the limit reached.

    A bit whose value is exactly 0 is flipped, as ldpc does.
    """
    rounds = islice(posteriors(graph, options.scale, lit), options.iterations)
    for number, (totals, denominator) in enumerate(rounds, 1):
        flipped = {bit for bit, total in enumerate(totals) if total <= 0}
        limit = denominator << 1000  # the values are for display, so they stop at a float's range
        values = [max(-limit, min(limit, total)) / denominator for total in totals]
        yield iteration_name(number), flipped, values
        if meets(graph, flipped, lit):
            return
    if options.osd:
        yield OSD, ordered_statistics(graph, totals, lit), values


def meets(graph: TannerGraph, flipped: set[int], lit: Collection[int]) -> bool:
    """Whether the flipped bits have this syndrome."""
    return all(
        len(flipped.intersection(row)) % 2 == (check in lit) for check, row in enumerate(graph.rows)
    )


def ordered_statistics(
    graph: TannerGraph, totals: Sequence[float], lit: Collection[int]
) -> set[int]:
    """OSD of order 0: the one solution on the most suspect bits with independent columns.

    A bit with an infinite total is in every such set, so the order among those does not matter.
    """
    columns: list[set[int]] = [set() for _ in totals]
    for check, row in enumerate(graph.rows):
        for bit in row:
            columns[bit].add(check)
    basis: dict[int, tuple[set[int], set[int]]] = {}

    def reduced(checks: set[int], bits: set[int]) -> tuple[set[int], set[int]]:
        while checks and (pivot := min(checks)) in basis:
            checks, bits = checks ^ basis[pivot][0], bits ^ basis[pivot][1]
        return checks, bits

    unexplained, solution = set(lit), set[int]()
    for bit in sorted(range(graph.num_bits), key=totals.__getitem__):
        checks, bits = reduced(columns[bit], {bit})
        if checks:
            basis[min(checks)] = checks, bits
            unexplained, solution = reduced(unexplained, solution)
            if not unexplained:
                break
    return solution


def unsettled(estimates: Sequence[Collection[int]]) -> tuple[int, ...]:
    """The core of an oscillation: of the bits that still change in the second half of a run of
    estimates, those that changed most often in all of it."""
    steps = [set(before) ^ set(after) for before, after in pairwise(estimates)]
    late = set[int]().union(*steps[len(steps) // 2 :])
    changes = Counter(bit for step in steps for bit in step & late)
    most = max(changes.values(), default=0)
    return tuple(sorted(bit for bit, count in changes.items() if count >= _OSCILLATING * most))


def most_suspect(stages: Sequence[Stage]) -> list[tuple[int, float]]:
    """The bits with the lowest last totals, with those totals, if the stages are iterations."""
    if not stages or stages[0].name != iteration_name(1):
        return []
    return nsmallest(SUSPECTS, stages[-1].values.items(), key=lambda item: item[1])


def iteration_name(number: int) -> str:
    """What the stage of an iteration is called."""
    return f"iteration {number}"


def decoding(graph: TannerGraph, lit: Collection[int], stages: Sequence[Stage]) -> Decoding:
    """The answer after these stages: iterations, and perhaps OSD."""
    estimates = [stage.correction for stage in stages if stage.name != OSD]
    return Decoding(
        stages[-1].correction,
        stages=tuple(stages),
        events=(OSD,) if stages[-1].name == OSD else (),
        unsettled=() if meets(graph, set(estimates[-1]), lit) else unsettled(estimates),
    )
