"""Seeded small models and circuits for matchers, and what any exact matcher could do on them."""

import re
from itertools import combinations

import numpy as np
import stim

from qradius.codes import as_code

NOISES = ("uneven", "equal", "nearly tied", "wild")


def _chances(rng, noise, count):
    if noise == "uneven":
        return 10 ** rng.uniform(-3, -1.5, count)
    if noise == "wild":
        return np.minimum(10 ** rng.uniform(-7, 0, count), 0.5)
    jitter = 10.0 ** rng.integers(-9, -4) if noise == "nearly tied" else 0
    return 0.01 * (1 + jitter * rng.uniform(-1, 1, count))


def _lattice(rng, first, most_nodes, observable):
    """The edges of a strip, a tube or a torus, as sets of targets."""
    rows = int(rng.integers(1, 4))
    length = int(rng.integers(2, max(3, min(7, most_nodes // rows + 1))))
    wraps = length > 2 and rng.random() < 0.4

    def node(row, column):
        return f"D{first + row % rows * length + column % length}"

    edges = []
    for row in range(rows):
        edges += [{node(row, c), node(row, c + 1)} for c in range(length - 1)]
        if wraps:
            edges.append({node(row, -1), node(row, 0), observable})
        else:
            edges += [{node(row, 0), observable}, {node(row, -1)}]
    for row in range(rows if rows > 2 else rows - 1):
        seam = {"L1"} if row == 2 and rng.random() < 0.3 else set()
        for column in range(length):
            if rng.random() < 0.7:
                edges.append({node(row, column), node(row + 1, column)} | seam)
            if column + 1 < length and rng.random() < 0.3:
                edges.append({node(row, column), node(row + 1, column + 1)} | seam)
    return edges, rows * length


def random_model(seed):
    """A model of at most 15 detectors, often with faults that the plain argument does not cover."""
    rng = np.random.default_rng(seed)
    edges, nodes = _lattice(rng, 0, 12, "L0")
    if nodes <= 9 and rng.random() < 0.4:
        edges += _lattice(rng, nodes, 6, str(rng.choice(["L0", "L1"])))[0]

    def some(count):
        return [edges[i] for i in rng.choice(len(edges), min(count, len(edges)), replace=False)]

    faults = [[edge] for edge in edges]
    if rng.random() < 0.5:  # faults of several edges, with the decomposition written out
        faults += [some(rng.integers(2, 4)) for _ in range(rng.integers(1, 5))]
    if rng.random() < 0.15:  # hyperedges, which a matcher ignores
        faults += [[set.symmetric_difference(*some(2))] for _ in range(2)]
    if rng.random() < 0.1:  # parallel edges whose observables conflict
        faults.insert(rng.integers(len(faults)), [some(1)[0] ^ {"L0"}])
    if rng.random() < 0.1:  # an edge that is only ever a part, or one that is missing
        del faults[rng.integers(len(edges))]
    chances = _chances(rng, NOISES[seed % len(NOISES)], len(faults))
    lines = (
        f"error({chance:.17g}) " + " ^ ".join(" ".join(sorted(part)) for part in parts)
        for chance, parts in zip(chances, faults, strict=True)
    )
    return as_code(stim.DetectorErrorModel("\n".join([*lines, "logical_observable L0"])))


def random_circuit(seed):
    """One of stim's small memories, with a random strength for each line of noise."""
    rng = np.random.default_rng(seed)
    task, distance = [
        ("repetition_code:memory", 4),
        ("repetition_code:memory", 5),
        ("repetition_code:memory", 6),
        ("surface_code:rotated_memory_x", 3),
        ("surface_code:unrotated_memory_z", 3),
    ][seed % 5]
    noise = {"after_clifford_depolarization": 0.01, "before_measure_flip_probability": 0.01}
    circuit = stim.Circuit.generated(task, distance=distance, rounds=2, **noise)
    kind = NOISES[seed % 3]
    text = re.sub(r"\(0\.01\)", lambda _: f"({_chances(rng, kind, 1)[0]:.17g})", str(circuit))
    return as_code(stim.Circuit(text))


def may_fail(code, graph, weight):
    """The errors that some exact matcher on the graph fails on, by going through all edge sets."""

    def effect(checks, observables):
        bits = [*checks, *(code.num_checks + observable for observable in observables)]
        return int(np.bitwise_xor.reduce([0, *(1 << int(bit) for bit in bits)]))

    effects = np.arange(2 ** (code.num_checks + code.num_logicals))
    lightest = np.where(effects == 0, 0, 2**50)
    for ends, flips, cost in zip(graph.ends, graph.flips, graph.weights, strict=True):
        edge = effect(ends[ends < code.num_checks], flips.indices)
        lightest = np.minimum(lightest, lightest[effects ^ edge] + cost)
    by_class = lightest.reshape(-1, 2**code.num_checks)
    is_best = (by_class == by_class.min(axis=0)) & (by_class < 2**50)
    is_safe = (is_best & (is_best.sum(axis=0) == 1)).ravel()

    faults = np.array([effect(*code.effect(fault)) for fault in range(code.num_faults)])
    errors = np.array(list(combinations(range(code.num_faults), weight)), int).reshape(-1, weight)
    return set(map(tuple, errors[~is_safe[np.bitwise_xor.reduce(faults[errors], axis=1)]].tolist()))
