"""Min-sum as a circuit."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate

from ...logic import Bit, Circuit, Int
from .schedule import TannerGraph


def flipped_bits(
    circuit: Circuit,
    graph: TannerGraph,
    scale: Fraction,
    iterations: int,
    syndrome: Sequence[Bit],
    present: Sequence[Bit] | None = None,
) -> list[Bit]:
    """The estimate at the first iteration that meets the syndrome, or else at the last.

    A bit that is not `present` takes no part: it sends infinity and is never flipped.
    """
    present = present or [circuit.true] * graph.num_bits
    to_check = [[circuit.constant(1)] * len(row) for row in graph.rows]
    result, done = [circuit.false] * graph.num_bits, circuit.false
    for prior, factor, infinity, _ in graph.rounds(scale, iterations):
        received: list[dict[int, Int]] = [{} for _ in range(graph.num_bits)]
        for check, (row, incoming) in enumerate(zip(graph.rows, to_check, strict=True)):
            pairs = list(zip(row, incoming, strict=True))
            signs = [present[bit] & (message < 0) for bit, message in pairs]
            sizes = [present[bit].select(abs(message), infinity) for bit, message in pairs]
            odd = syndrome[check] ^ circuit.parity(signs)
            least = least_of_others(sizes, circuit.constant(infinity))
            for bit, sign, size in zip(row, signs, least, strict=True):
                received[bit][check] = (odd ^ sign).select(-(size * factor), size * factor)

        flipped = [
            here & (circuit.sum([prior, *messages.values()]) <= 0)
            for here, messages in zip(present, received, strict=True)
        ]
        result = [done.select(old, new) for old, new in zip(result, flipped, strict=True)]
        done |= meets(circuit, graph, flipped, syndrome)
        to_check = [
            [
                circuit.sum([prior, *(m for other, m in received[bit].items() if other != check)])
                for bit in row
            ]
            for check, row in enumerate(graph.rows)
        ]
    return result


def meets(
    circuit: Circuit, graph: TannerGraph, flipped: Sequence[Bit], syndrome: Sequence[Bit]
) -> Bit:
    """Whether the flipped bits have this syndrome."""
    return circuit.all(
        ~(lit ^ circuit.parity(flipped[bit] for bit in row))
        for lit, row in zip(syndrome, graph.rows, strict=True)
    )


def least_of_others(sizes: Sequence[Int], empty: Int) -> list[Int]:
    """For each place the minimum of the other places, from running minima in both directions."""
    if len(sizes) < 2:
        return [empty] * len(sizes)
    before = list(accumulate(sizes[:-1], Int.minimum))
    after = list(accumulate(sizes[:0:-1], Int.minimum))[::-1]
    return [after[0], *map(Int.minimum, before[:-1], after[1:]), before[-1]]
