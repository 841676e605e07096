"""Undetected logical errors by weight, against trying every set of faults."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import stim

from qradius.codes import InternalError, as_code, from_matrices
from qradius.search.distance import enumerator, walks
from qradius.search.distance.enumerator import WeightEnumerator
from qradius.search.distance.roots import OrbitRoots
from qradius.search.execution.context import Context


def random_circuit(seed):
    """Noisy Clifford gates, undone without noise, so that every measurement is determined."""
    rng, size = np.random.default_rng(seed), 6
    gates, lines = [], []
    for _ in range(24):
        a, b = rng.choice(size, 2, replace=False)
        gates.append(rng.choice([f"CX {a} {b}", f"CX {a} {b}", f"CZ {a} {b}", f"H {a}"]))
        noise = rng.choice([f"DEPOLARIZE1(%g) {a}", f"DEPOLARIZE2(%g) {a} {b}", f"X_ERROR(%g) {b}"])
        lines += [gates[-1], noise % rng.uniform(0.001, 0.1)]
    lines += [*reversed(gates), f"M(0.02) {' '.join(map(str, range(size)))}"]
    lines += [f"DETECTOR rec[-{k}] rec[-{k + 1}]" for k in range(1, size - 1)]
    lines += ["OBSERVABLE_INCLUDE(0) rec[-1]", f"OBSERVABLE_INCLUDE(1) rec[-{size}] rec[-3]"]
    return as_code(stim.Circuit("\n".join(lines)))


def torus(priors):
    code = as_code("toric:3")
    return from_matrices(code.checks, code.logicals, priors=priors)


def awkward():
    """Faults with no effect, with no check, and with equal effects."""
    checks = [[0, 0, 1, 1, 1, 0, 0, 1], [0, 0, 0, 0, 1, 1, 1, 1]]
    return from_matrices(checks, [[0, 1, 1, 0, 0, 0, 0, 0]], priors=np.linspace(0.1, 0.6, 8))


def brute_force(code, heaviest):
    """The count and the probability of each weight from 1 on, by growing all sets of faults."""
    rows = np.vstack([code.checks.toarray(), code.logicals.toarray()]).astype(np.int64)
    effects, priors = 2 ** np.arange(len(rows)) @ rows, code.priors
    watched = [
        *range(code.num_checks),
        *(code.num_checks + n for n in code.postselected_observables),
    ]
    mask = sum(2**row for row in watched)
    last, effect, chance = np.array([-1]), np.array([0]), np.array([np.prod(1 - priors)])
    for _ in range(heaviest):
        parent, last = np.nonzero(last[:, None] < np.arange(code.num_faults))
        effect, chance = (
            effect[parent] ^ effects[last],
            chance[parent] * (priors / (1 - priors))[last],
        )
        is_logical = (effect & mask == 0) & (effect != 0)
        yield is_logical.sum(), pytest.approx(chance[is_logical].sum(), rel=1e-9, abs=0)


def compare(code, heaviest, symmetry=True):
    counter = WeightEnumerator(code, Context(), symmetry)
    totals = [list(counter.totals(weight))[-1] for weight in range(1, heaviest + 1)]
    assert [(each.count, each.probability) for each in totals] == list(brute_force(code, heaviest))
    assert sum(each.count for each in totals) > 5


@pytest.mark.parametrize("seed", range(12))
def test_random_circuits_agree_with_brute_force(seed):
    code = random_circuit(seed)
    compare(code, 5)
    compare(as_code(code, postselect="L1"), 4)
    compare(as_code(code, observable=0), 4)


@pytest.mark.parametrize("symmetry", [True, False])
@pytest.mark.parametrize("priors", [[0.1], [0.01, 0.2], np.linspace(0.01, 0.3, 18)])
def test_a_symmetric_code_agrees_whatever_its_priors(priors, symmetry):
    compare(torus(np.resize(priors, 18)), 9, symmetry)


def test_faults_that_trip_nothing_and_equal_faults_are_counted():
    compare(awkward(), 7)


@pytest.mark.parametrize("depth", [0, 2, 3])
def test_tables_shards_and_pauses_change_nothing(monkeypatch, depth):
    monkeypatch.setattr(walks.Walk, "with_best_table", lambda walk: replace(walk, depth=depth))
    monkeypatch.setattr(walks.WalkJob, "shards", lambda job: 3)
    monkeypatch.setattr(walks, "_BATCH", 7)
    compare(torus(np.full(18, 0.1)), 8)
    compare(random_circuit(0), 4)


def connected_only(name, graph, *others, **depth):
    return walks.Walk(name, graph._replace(restarts=graph.restarts[:0]), *others, **depth)


PLANTED = {
    "only connected errors": (enumerator, "Walk", connected_only),
    "priors ignored by the group": (enumerator, "prior_classes", lambda priors: None),
    "orbits not counted": (OrbitRoots, "represented", lambda _, found: Fraction(len(found))),
    "orbits not weighed": (OrbitRoots, "shares", lambda _, found: np.ones(len(found))),
}


@pytest.mark.parametrize("bug", PLANTED)
def test_a_planted_bug_is_caught(monkeypatch, bug):
    monkeypatch.setattr(*PLANTED[bug])
    with pytest.raises((AssertionError, InternalError)):
        compare(torus(np.resize([0.01, 0.2], 18)), 8)
