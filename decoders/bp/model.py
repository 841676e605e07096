"""Fixed-point belief propagation as a circuit."""

from collections.abc import Iterator, Sequence
from itertools import islice

from ...logic import Bit, Circuit, Int
from ..minsum.model import least_of_others, meets
from .propagation import Propagation


def flipped_faults(circuit: Circuit, plan: Propagation, syndrome: Sequence[Bit]) -> list[Bit]:
    """The correction. Every leg is laid out, and those after the last solution are ignored."""
    totals = [circuit.constant(prior) for prior in plan.priors]
    result = [circuit.false] * len(totals)
    found, best = circuit.constant(0), circuit.constant(0)
    for limit, strengths in zip(plan.legs.iterations, plan.legs.strengths.tolist(), strict=True):
        iterations = islice(_leg_totals(circuit, plan, syndrome, strengths, totals), limit)
        met, flipped, totals = _leg_end(circuit, plan, syndrome, iterations)
        better = found < 1
        if plan.legs.solutions > 1:
            weight = circuit.sum(f.select(p, 0) for f, p in zip(flipped, plan.priors, strict=True))
            better |= met & (found < plan.legs.solutions) & (weight < best)
            best = better.select(weight, best)
        result = [better.select(new, old) for new, old in zip(flipped, result, strict=True)]
        found = found + met
    anything = circuit.any(syndrome)
    return [anything & flip for flip in result]


def _leg_end(
    circuit: Circuit, plan: Propagation, syndrome: Sequence[Bit], iterations: Iterator[list[Int]]
) -> tuple[Bit, list[Bit], list[Int]]:
    """Whether a leg meets the syndrome, and its estimate and totals when it stops."""
    met = circuit.false
    flipped, totals = [met] * len(plan.priors), [circuit.constant(0)] * len(plan.priors)
    for latest in iterations:
        estimate = [total <= 0 for total in latest]
        flipped = [met.select(old, new) for old, new in zip(flipped, estimate, strict=True)]
        if plan.legs.solutions > 1:
            totals = [met.select(old, new) for old, new in zip(totals, latest, strict=True)]
        else:  # a later leg then matters only if this one ran to its limit
            totals = latest
        met |= meets(circuit, plan.graph, estimate, syndrome)
    return met, flipped, totals


def _leg_totals(
    circuit: Circuit,
    plan: Propagation,
    syndrome: Sequence[Bit],
    strengths: Sequence[int],
    memory: Sequence[Int],
) -> Iterator[list[Int]]:
    """The totals after each iteration. Sums are made afresh, so that their bounds stay tight."""
    biases = [circuit.constant(prior) for prior in plan.priors]
    received: list[dict[int, Int]] = [{} for _ in plan.priors]
    while True:
        terms = zip(plan.priors, memory, strengths, strict=True)
        fresh = [_remembered(plan, *each) for each in terms]
        read = received if plan.layered else [dict(messages) for messages in received]
        read_biases = fresh if plan.layered else biases
        for check, row in enumerate(plan.graph.rows):
            incoming = [
                circuit.sum([read_biases[f], *(m for c, m in read[f].items() if c != check)])
                for f in row
            ]
            replies = _replies(circuit, plan, syndrome[check], incoming)
            for fault, reply in zip(row, replies, strict=True):
                received[fault][check] = reply
        memory = [
            circuit.sum([bias, *messages.values()])
            for bias, messages in zip(fresh, received, strict=True)
        ]
        yield memory
        biases = fresh


def _replies(circuit: Circuit, plan: Propagation, lit: Bit, incoming: Sequence[Int]) -> list[Int]:
    signs = [message < 0 for message in incoming]
    sizes = [abs(message).minimum(plan.limit) for message in incoming]
    odd, loss = lit ^ circuit.parity(signs), 1 - plan.scale
    replies = []
    for sign, least in zip(
        signs, least_of_others(sizes, circuit.constant(plan.limit)), strict=True
    ):
        size = (least - least * loss.numerator // loss.denominator - plan.offset).maximum(0)
        replies.append((odd ^ sign).select(-size, size))
    return replies


def _remembered(plan: Propagation, prior: int, total: Int, strength: int) -> Int:
    if strength == 0:
        return total.circuit.constant(prior)
    unit = 1 << plan.legs.precision
    bias = ((total - prior) * strength + unit // 2) // unit + prior
    return bias.minimum(plan.limit).maximum(-plan.limit)
