"""Fixed-point belief propagation in plain loops, as docs/decoders/bp.md defines it."""

from collections.abc import Collection, Iterator, Sequence
from functools import cache
from itertools import islice

from ..base import Decoding, Stage
from ..minsum.reference import check_replies, iteration_name, meets, ordered_statistics, unsettled
from ..minsum.schedule import OSD
from .propagation import LATER_LEGS, Propagation


def decode(plan: Propagation, lit: Collection[int]) -> Decoding:
    """Decode one syndrome. The stages are the first leg's iterations and each later leg's end."""
    if not lit:
        return Decoding({})
    totals, stages, solutions = plan.priors, list[Stage](), list[set[int]]()
    for leg, limit in enumerate(plan.legs.iterations):
        estimates = []
        run = leg_totals(plan, lit, plan.legs.strengths[leg].tolist(), totals)
        for totals in islice(run, limit):
            estimates.append({fault for fault, total in enumerate(totals) if total <= 0})
            if leg == 0:
                stages.append(_stage(iteration_name(len(estimates)), estimates[-1], totals))
            if meets(plan.graph, estimates[-1], lit):
                solutions.append(estimates[-1])
                break
        if leg > 0:
            name = f"leg {leg + 1}, iteration {len(estimates)}"
            stages.append(_stage(name, estimates[-1], totals))
        if len(solutions) == plan.legs.solutions:
            break

    events: tuple[str, ...] = (LATER_LEGS,) if leg > 0 else ()
    if solutions:
        answer = min(solutions, key=lambda faults: sum(plan.priors[fault] for fault in faults))
    elif plan.osd:
        answer, events = ordered_statistics(plan.graph, totals, lit), (OSD,)
        stages.append(_stage(OSD, answer, totals))
    else:
        answer = estimates[-1]
    return Decoding(
        dict.fromkeys(sorted(answer), 1),
        stages=tuple(stages),
        events=events,
        unsettled=() if solutions else unsettled(estimates),
    )


def leg_totals(
    plan: Propagation, lit: Collection[int], strengths: Sequence[int], memory: Sequence[int]
) -> Iterator[list[int]]:
    """The totals after each iteration of one leg. `memory` has the totals that came before it."""
    scaled = cache(plan.sent)
    to_fault = [[0] * len(row) for row in plan.graph.rows]
    biases = totals = plan.priors
    while True:
        fresh = list(map(plan.remembered, plan.priors, memory, strengths))
        previous = totals
        totals = [total - old + new for total, old, new in zip(totals, biases, fresh, strict=True)]
        read = totals if plan.layered else previous
        for check, row in enumerate(plan.graph.rows):
            sent = to_fault[check]
            incoming = [plan.saturated(read[f] - c) for f, c in zip(row, sent, strict=True)]
            replies = check_replies(incoming, check in lit, plan.limit)
            to_fault[check] = [scaled(reply) for reply in replies]
            for fault, old, new in zip(row, sent, to_fault[check], strict=True):
                totals[fault] += new - old
        yield totals
        biases, memory = fresh, totals


def _stage(name: str, flipped: set[int], totals: Sequence[int]) -> Stage:
    return Stage(name, dict.fromkeys(sorted(flipped), 1), values=dict(enumerate(totals)))
