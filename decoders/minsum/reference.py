"""Flooded min-sum with every prior 1, in Python integers, which cannot overflow."""

from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from itertools import islice

from ..base import Decoding, Stage
from .schedule import OSD, MinSumOptions, TannerGraph


def posteriors(
    graph: TannerGraph, scale: Fraction, lit: Collection[int]
) -> Iterator[tuple[list[int], int]]:
    """Each iteration's a posteriori values, as numerators and their one denominator."""
    to_check = [[1] * len(row) for row in graph.rows]
    for prior, factor, certainty, _ in graph.rounds(scale):
        to_bit = []
        for check, incoming in enumerate(to_check):
            outgoing = []
            for place in range(len(incoming)):
                others = incoming[:place] + incoming[place + 1 :]
                odd = ((check in lit) + sum(message < 0 for message in others)) % 2
                size = factor * min(map(abs, others), default=certainty)
                outgoing.append(-size if odd else size)
            to_bit.append(outgoing)

        totals = [prior] * graph.num_bits
        for row, outgoing in zip(graph.rows, to_bit, strict=True):
            for bit, message in zip(row, outgoing, strict=True):
                totals[bit] += message
        yield totals, prior
        to_check = [
            [totals[bit] - message for bit, message in zip(row, outgoing, strict=True)]
            for row, outgoing in zip(graph.rows, to_bit, strict=True)
        ]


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
        yield f"iteration {number}", flipped, values
        if all(
            len(flipped.intersection(row)) % 2 == (check in lit)
            for check, row in enumerate(graph.rows)
        ):
            return
    if options.osd:
        yield OSD, ordered_statistics(graph, totals, lit), values


def ordered_statistics(graph: TannerGraph, totals: Sequence[int], lit: Collection[int]) -> set[int]:
    """OSD of order 0: the one solution on the most suspect bits with independent columns."""
    columns: list[set[int]] = [set() for _ in totals]
    for check, row in enumerate(graph.rows):
        for bit in row:
            columns[bit].add(check)
    basis: dict[int, tuple[set[int], set[int]]] = {}

    def reduced(checks: set[int], bits: set[int]) -> tuple[set[int], set[int]]:
        while checks and (pivot := min(checks)) in basis:
            checks, bits = checks ^ basis[pivot][0], bits ^ basis[pivot][1]
        return checks, bits

    for bit in sorted(range(graph.num_bits), key=totals.__getitem__):
        checks, bits = reduced(columns[bit], {bit})
        if checks:
            basis[min(checks)] = checks, bits
    return reduced(set(lit), set())[1]


def decoding(stages: Sequence[Stage]) -> Decoding:
    last = stages[-1]
    return Decoding(last.correction, stages=tuple(stages), events=(OSD,) * (last.name == OSD))
