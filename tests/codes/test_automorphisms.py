from itertools import permutations, product

import numpy as np
import pytest
from scipy.sparse import csr_matrix

from qradius.codes import load_code
from qradius.codes.automorphisms import (
    Automorphism,
    AutomorphismTest,
    fault_orbits,
    find_automorphisms,
)


def closure(size, generators):
    members, fresh = set(), {tuple(range(size))}
    while fresh:
        members |= fresh
        fresh = {tuple(g.faults[list(m)].tolist()) for m in fresh for g in generators} - members
    return members


def by_trying_all(checks, logicals, colours):
    size = checks.shape[1]
    words = np.array(list(product((0, 1), repeat=size)))
    harmless = words[~(words @ np.vstack([checks, logicals]).T % 2).any(axis=1)]
    return {
        order
        for order in permutations(range(size))
        if (colours[list(order)] == colours).all()
        and sorted(checks[:, order].tolist()) == sorted(checks.tolist())
        and sorted(harmless[:, order].tolist()) == sorted(harmless.tolist())
    }


def test_the_whole_group_is_found_on_small_random_codes():
    rng, orders = np.random.default_rng(0), set()
    for _ in range(60):
        row = rng.integers(0, 2, 6)
        checks = np.array([np.roll(row, shift) for shift in range(0, 6, rng.integers(1, 3))])
        if len(np.unique(checks, axis=1).T) < 6:
            continue
        logicals, colours = rng.integers(0, 2, (1, 6)), rng.random(6) < 0.1
        found = find_automorphisms(csr_matrix(checks), csr_matrix(logicals), colours)
        group = closure(6, found)
        assert group == by_trying_all(checks, logicals, colours)
        assert fault_orbits(6, found).tolist() == np.array(list(group)).min(axis=0).tolist()
        orders.add(len(group))
    assert len(orders) > 3


@pytest.mark.parametrize(("spec", "order"), [("toric:5", 200), ("hamming:3", 6), ("bb:144", 144)])
def test_known_groups_are_found(spec, order):
    code = load_code(spec)
    assert len(closure(code.num_faults, find_automorphisms(code.checks, code.logicals))) == order


def test_watching_one_logical_of_the_torus_loses_the_transpose():
    code = load_code("toric:5")
    assert len(closure(50, find_automorphisms(code.checks, code.logicals[:1]))) == 100


def test_a_search_without_effort_finds_nothing():
    assert find_automorphisms(load_code("toric:5").checks, effort=0) == []


def test_maps_that_are_no_symmetries_are_refused():
    test, same = AutomorphismTest(load_code("ring:4").checks), np.arange(4)
    assert test.passes(Automorphism(same, same))
    for faults in ([1, 0, 2, 3], [0, 0, 2, 3], [0, 1, 2], [0, 1, 2, 9]):
        assert not test.passes(Automorphism(np.array(faults), same))
