from itertools import islice, product

import numpy as np
import pytest
import scipy.sparse as sp
import stim

from qradius import distance
from qradius.codes import InternalError, as_code, as_error, load_code
from qradius.codes.algebra import nullspace
from qradius.codes.matrix import MatrixCode
from qradius.codes.sparse import as_matrix
from qradius.search.distance import bounds, closed_form, cycles, information_sets, spanning
from qradius.search.distance.logicals import light_logicals, lightest_logical


def random_code(rng, q, graphlike):
    width, height = {2: 11, 3: 7}.get(q, 5), rng.integers(2, 7)
    checks = np.zeros((height, width), int)
    for column in checks.T:
        size = min(
            height, rng.choice(4, p=[0.02, 0.18, 0.8, 0] if graphlike else [0, 0.2, 0.4, 0.4])
        )
        values = rng.integers(1, q) * np.array([1, -1]) if graphlike else rng.integers(1, q, 3)
        column[rng.choice(height, size, replace=False)] = values[:size]
    logicals = rng.integers(q, size=(2, width)) * (rng.random((2, width)) < 0.25)
    return MatrixCode("random", as_matrix(checks, q, ""), as_matrix(logicals, q, ""), modulus=q)


def lightest_supports(code):
    errors = np.array(list(product(range(code.modulus), repeat=code.num_faults))).T
    tripped, flipped = ((m @ errors % code.modulus).any(0) for m in (code.checks, code.logicals))
    found = errors.T[flipped & ~tripped]
    weights = np.count_nonzero(found, axis=1)
    lightest = found[weights == weights.min(initial=code.num_faults)]
    return sorted({tuple(np.flatnonzero(error)) for error in lightest})


def brute_force(code):
    return min(map(len, lightest_supports(code)), default=None)


def compare_with_brute_force(q, graphlike, trials=60):
    rng = np.random.default_rng(q)
    for _ in range(trials):
        code, told = random_code(rng, q, graphlike), []
        found, expected = lightest_logical(code, told.append), brute_force(code)
        assert (found and len(found)) == expected
        assert not found or (told == sorted(told) and told[-1] == expected)


def memory(task, d):
    noise = {"after_clifford_depolarization": 0.001, "before_measure_flip_probability": 0.001}
    return as_code(stim.Circuit.generated(task, distance=d, rounds=d, **noise))


@pytest.mark.parametrize("graphlike", [True, False])
@pytest.mark.parametrize("q", [2, *(pytest.param(q, marks=pytest.mark.long) for q in (3, 4, 5))])
def test_the_distance_is_that_of_brute_force(q, graphlike):
    compare_with_brute_force(q, graphlike, 60 if q == 2 or graphlike else 25)


@pytest.mark.long
@pytest.mark.parametrize("graphlike", [True, False])
@pytest.mark.parametrize(
    ("q", "engine", "spanned"),
    [
        (2, "auto", True),
        (2, "auto", False),
        (2, "sat", False),
        (3, "auto", False),
        (4, "auto", False),
    ],
)
def test_the_operators_are_those_of_brute_force(
    monkeypatch, tmp_path, q, engine, spanned, graphlike
):
    monkeypatch.setattr(spanning, "_BLOCK_BITS", 2)
    if not spanned:
        monkeypatch.setattr(spanning, "MAX_WORDS", 0)
    rng, file = np.random.default_rng(q), tmp_path / "operators.txt"
    for _ in range(40 if q == 2 and engine == "auto" else 10):
        code = random_code(rng, q, graphlike)
        result = distance(code, operators=file, engine=engine, jobs=1)
        listed = [as_error(code, line) for line in file.read_text().splitlines()]
        assert (result.verdict, result.distance) == ("proved", brute_force(code))
        assert sorted(map(tuple, listed)) == lightest_supports(code)
        assert result.count == len(listed)
        assert all(code.logical_class(each) and not code.syndrome(each) for each in listed)


@pytest.mark.long
@pytest.mark.parametrize("q", [2, 3])
def test_sat_alone_finds_the_distance(monkeypatch, q):
    monkeypatch.setattr(information_sets, "information_sets", lambda *_: iter(()))
    monkeypatch.setattr(bounds, "has_no_operator", lambda *_: False)
    monkeypatch.setattr(cycles.CheckGraph, "shortest", lambda graph: None)
    rng = np.random.default_rng(q)
    for _ in range(15):
        code = random_code(rng, q, graphlike=False)
        assert distance(code, engine="sat").distance == brute_force(code)


def test_a_dense_code_of_low_rate_is_gone_through():
    simplex = nullspace(load_code("hamming:6").checks)
    result = distance(simplex, count=True)
    assert (result.distance, result.count, result.engine) == (32, 63, "null space")


@pytest.mark.long
def test_the_relaxed_distance_is_a_lower_bound_and_often_tight():
    rng, tight = np.random.default_rng(1), 0
    for _ in range(100):
        code = random_code(rng, 2, graphlike=False)
        if expected := brute_force(code):
            assert cycles.relaxed_distance(code) <= expected
            tight += 1 < cycles.relaxed_distance(code) == expected
    assert tight > 10


def test_a_planted_wrong_bound_is_caught(monkeypatch):
    monkeypatch.setattr(bounds, "relaxed_distance", lambda code: cycles.relaxed_distance(code) + 1)
    with pytest.raises((AssertionError, InternalError)):
        compare_with_brute_force(2, graphlike=False)


@pytest.mark.long
def test_a_planted_early_stop_is_caught(monkeypatch):
    cycle = cycles.CheckGraph.cycle
    monkeypatch.setattr(
        cycles.CheckGraph,
        "cycle",
        lambda graph, root, below, avoid: cycle(graph, root, below=below - 1),
    )
    with pytest.raises(AssertionError):
        compare_with_brute_force(2, graphlike=True, trials=200)


def test_a_witness_that_is_no_logical_operator_is_an_internal_error(monkeypatch):
    monkeypatch.setattr(cycles.CheckGraph, "shortest", lambda graph: {0: 1})
    with pytest.raises(InternalError):
        lightest_logical(load_code("toric:3"))


@pytest.mark.parametrize("spec", ["ring:7", "toric:2", "toric:6,q=4", "toric3d:4,q=3"])
def test_the_written_down_line_is_as_light_as_the_search_finds(monkeypatch, tmp_path, spec):
    code = load_code(spec)
    searched = distance(code, operators=tmp_path / "searched")
    monkeypatch.setattr(closed_form, "MAX_SEARCHED_TORUS", 0)
    written = distance(code, operators=tmp_path / "written")
    assert (searched.engine, written.engine) == ("cycles", "lines")
    assert (searched.distance, searched.count) == (code.side, written.count)
    assert written.distance == code.side
    first, second = (
        sorted(tuple(as_error(code, line)) for line in (tmp_path / name).read_text().splitlines())
        for name in ("searched", "written")
    )
    assert first == second


@pytest.mark.long
def test_surface_code_circuits_need_no_search(monkeypatch):
    monkeypatch.setattr(bounds.DistanceSearch, "_search_connected", None)
    assert len(lightest_logical(memory("surface_code:rotated_memory_x", 11))) == 11
    assert len(lightest_logical(load_code("pauli_toric:8"))) == 8


def test_a_hyperedge_can_beat_every_cycle():
    ring = load_code("ring:9")
    shortcut = np.zeros((9, 2), int)
    shortcut[[0, 3, 6]] = 1
    logicals = np.append(ring.logicals.toarray(), [0, 1])
    code = as_code(sp.hstack([ring.checks, shortcut]), logicals=logicals)
    assert lightest_logical(code) == {9: 1, 10: 1}


@pytest.mark.parametrize(
    "spec", ["toric:7", "toric:5,q=3", "toric:128", "hgp:hamming:3", "hgp:parity:5,q=5", "circuit"]
)
def test_the_stream_is_seeded_varied_and_lightest_first(spec):
    code = memory("surface_code:rotated_memory_z", 3) if spec == "circuit" else load_code(spec)
    first, again, other = (
        list(islice(light_logicals(code, np.random.default_rng(seed)), 30)) for seed in (0, 0, 1)
    )
    assert first == again != other and len({tuple(item) for item in first}) >= 15
    assert all(code.logical_class(item) and not code.syndrome(item) for item in first)
    assert {len(item) for item in first[:4]} == {len(lightest_logical(code))}


def test_the_stream_is_endless_with_one_operator_and_empty_with_none():
    rng = np.random.default_rng(0)
    assert len(list(islice(light_logicals(load_code("repetition:3"), rng), 20))) == 20
    for checks in (np.eye(3), np.tril(np.ones((3, 3)))):
        assert list(light_logicals(as_code(checks), rng)) == []
        assert lightest_logical(as_code(checks)) is None
