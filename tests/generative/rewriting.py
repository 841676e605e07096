"""Other ways to write one model or circuit, which must change no distance and no count."""

import random

import stim

from .brute_force import faults_of, members
from .circuits import OTHER_BASIS


def is_circuit(text):
    return "OBSERVABLE_INCLUDE" in text


def parsed(text):
    return stim.Circuit(text) if is_circuit(text) else stim.DetectorErrorModel(text)


def model_of(source, decomposed=False):
    if isinstance(source, stim.DetectorErrorModel):
        return source
    return source.detector_error_model(
        decompose_errors=decomposed, approximate_disjoint_errors=True
    )


def _written(faults, coordinates):
    lines = [
        f"error({fault.probability!r}) "
        + " ".join(f"D{number}" for number in members(fault.detectors))
        + "".join(f" L{number}" for number in members(fault.observables))
        for fault in faults
    ]
    lines += [
        f"detector({', '.join(map(repr, point))}) D{number}"
        for number, point in coordinates.items()
        if point
    ]
    return stim.DetectorErrorModel("\n".join([*lines, "logical_observable L0"]))


def without_coordinates(model):
    """The search cannot collapse the rounds of this one."""
    return _written(faults_of(model), {})


def reversed_faults(model):
    return _written(faults_of(model)[::-1], model.get_detector_coordinates())


def mixed_detectors(model):
    """Each detector is added to the next. That hides the sectors and most symmetries."""
    every = 2**model.num_detectors - 1
    faults = [
        fault._replace(detectors=(fault.detectors ^ fault.detectors << 1) & every)
        for fault in faults_of(model)
    ]
    return _written(faults, model.get_detector_coordinates())


def with_a_hyperedge(model):
    """On three new detectors. A graph's operators are counted as cycles, and this is no graph."""
    targets = " ".join(f"D{model.num_detectors + number}" for number in range(3))
    return model.flattened() + stim.DetectorErrorModel(f"error(0.01) {targets}")


def padded(model):
    """With faults on six new detectors, which flip no observable.

    They make 2^30 undetected errors, too many to go through, so that even a small model gets the
    search that is meant for large ones. They are irregular, so that they add no symmetry.
    """
    lines = [
        "error(0.01) " + " ".join(f"D{model.num_detectors + number}" for number in members(bits))
        for bits in random.Random(0).sample(range(1, 64), 36)
    ]
    return model.flattened() + stim.DetectorErrorModel("\n".join(lines))


def without_ticks(text):
    return "\n".join(line for line in text.split("\n") if line.strip() != "TICK")


def true_sector(text):
    """The circuit without the detectors that its comments put in the other basis."""
    return "\n".join(line for line in text.split("\n") if not line.endswith(OTHER_BASIS))
