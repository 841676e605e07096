"""Seeded small models and circuits for matchers, and what any exact matcher could do on them."""

import re
from itertools import combinations, pairwise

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


def model(text, **options):
    return as_code(stim.DetectorErrorModel(text.replace(";", "\n")), **options)


def joined_model(seed):
    """Two strips, faults with an edge in each, and up to three edges from one to the other.

    Returns the model, and the number of detectors in the first strip.
    """
    rng = np.random.default_rng(seed)
    sizes = int(rng.integers(4, 8)), int(rng.integers(2, 6))
    strips = []
    for first, size, flipped in (0, sizes[0], " L0"), (sizes[0], sizes[1], " L1" * (seed % 2)):
        nodes = [f"D{first + n}" for n in range(size)]
        strips.append([nodes[0] + flipped, *map(" ".join, pairwise(nodes)), nodes[-1]])
    lines = [*strips[0], *strips[1]]
    lines += [" ^ ".join(map(rng.choice, strips)) for _ in range(4)]
    for _ in range(rng.integers(1, 4)):
        u, v = rng.integers(sizes[0]), sizes[0] + rng.integers(sizes[1])
        lines.append(f"D{u} D{v}" + " L0" * int(2 * u < sizes[0]) + " L1" * (seed % 6 == 1))
    chances = _chances(rng, NOISES[seed // 2 % len(NOISES)], len(lines))
    text = ";".join(f"error({p:.17g}) {line}" for p, line in zip(chances, lines, strict=True))
    return model(text), sizes[0]


def with_joins(circuit, places):
    """A memory's model, in which some errors like `D1 ^ D9` across the bases have lost their `^`.

    `places` picks them, each from 0 for the first such error to 1 for the last.
    """
    errors = circuit.detector_error_model(decompose_errors=True).flattened()
    bases = {f"D{n}": (x + y) % 4 for n, (x, y, _) in errors.get_detector_coordinates().items()}
    lines = str(errors).split("\n")
    matches = [re.fullmatch(r"error\S+ (D\d+) \^ (D\d+)", line) for line in lines]
    across = [n for n, m in enumerate(matches) if m and bases[m[1]] != bases[m[2]]]
    for place in places:
        number = across[round(place * (len(across) - 1))]
        lines[number] = lines[number].replace("^ ", "")
    return model(";".join(lines))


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
