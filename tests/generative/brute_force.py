"""Slow, obvious answers. Stim gives the error model, and nothing here uses qradius."""

from collections import Counter, namedtuple
from itertools import combinations
from math import prod

Fault = namedtuple("Fault", "detectors observables probability")
"""The detectors and the observables are bit masks."""

MAX_STATES = 2**11
"""A wider trellis takes longer than the product does. The time is better spent on other inputs."""


class TooWideError(Exception):
    """The trellis of this model has more than `MAX_STATES` states."""


def mask(numbers):
    """The bit mask of some numbers. One that is named twice cancels."""
    result = 0
    for number in numbers:
        result ^= 1 << int(number)
    return result


def members(bits):
    return [number for number in range(bits.bit_length()) if bits >> number & 1]


def faults_of(model):
    """The faults of a `stim.DetectorErrorModel`."""
    lines = []
    for line in model.flattened():
        if line.type == "error":
            targets = line.targets_copy()
            detectors = mask(each.val for each in targets if each.is_relative_detector_id())
            observables = mask(each.val for each in targets if each.is_logical_observable_id())
            lines.append(Fault(detectors, observables, line.args_copy()[0]))
    return merged(lines)


def merged(faults, detectors=-1, observables=-1):
    """One fault for each effect on the detectors and observables in these masks."""
    chances = {}
    for fault in faults:
        effect, p = (fault.detectors & detectors, fault.observables & observables), fault[2]
        if p and any(effect):
            before = chances.get(effect, 0.0)
            chances[effect] = before * (1 - p) + p * (1 - before)
    return [Fault(*effect, p) for effect, p in chances.items()]


def errors(faults, weight):
    """Each set of that many faults as one fault, with the chance that they alone happen."""
    nothing_happens = prod(1 - fault.probability for fault in faults)
    for chosen in combinations(faults, weight):
        detectors, observables, probability = 0, 0, nothing_happens
        for fault in chosen:
            detectors ^= fault.detectors
            observables ^= fault.observables
            probability *= fault.probability / (1 - fault.probability)
        yield Fault(detectors, observables, probability)


def undetected(faults, weight):
    """The errors of one weight that light no detector and flip an observable."""
    return [each for each in errors(faults, weight) if each.observables and not each.detectors]


def lightest_logicals(faults):
    """The distance and the number of lightest logical operators, or None and 0.

    This is Viterbi's algorithm. It takes one detector's faults at a time, and keeps for each
    effect the least weight that gives it and the number of ways. Once all the faults of a detector
    are taken, the effects that light it are dropped.
    """
    best, left, seen = {(0, 0): (0, 1)}, list(faults), 0
    while left:
        detector = _narrowest(left, seen)
        taken = [fault for fault in left if fault.detectors & detector == detector]
        left = [fault for fault in left if fault not in taken]
        for fault in taken:
            best = _with_or_without(best, fault)
            seen |= fault.detectors
        mendable = 0
        for fault in left:
            mendable |= fault.detectors
        best = {effect: ways for effect, ways in best.items() if not effect[0] & ~mendable}
    numbers = Counter()
    for (_, observables), (weight, ways) in best.items():
        if observables:
            numbers[weight] += ways
    return min(numbers.items(), default=(None, 0))


def _narrowest(faults, seen):
    """The mask of the detector whose faults bring in the fewest new ones, or 0 if none is left."""
    reach = {}
    for fault in faults:
        for detector in members(fault.detectors):
            reach[1 << detector] = reach.get(1 << detector, 0) | fault.detectors
    return min(reach, key=lambda bit: (not bit & seen, (reach[bit] & ~seen).bit_count()), default=0)


def _with_or_without(best, fault):
    if len(best) > MAX_STATES:
        raise TooWideError
    result = dict(best)
    for (detectors, observables), (weight, ways) in best.items():
        effect = detectors ^ fault.detectors, observables ^ fault.observables
        if effect not in result or weight + 1 < result[effect][0]:
            result[effect] = weight + 1, ways
        elif weight + 1 == result[effect][0]:
            result[effect] = weight + 1, ways + result[effect][1]
    return result


def outcome(error, answer, postselected=0):
    """What becomes of an error. `answer` takes lit detectors to observables, or to a failure."""
    if error.detectors & postselected:
        return "discarded"
    predicted = answer(error.detectors)
    if isinstance(predicted, str):
        return predicted
    return "corrected" if predicted == error.observables else "logical"
