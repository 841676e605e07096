"""The connected search and its reductions, against a list of every undetected error."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
import scipy.sparse as sp
import stim

from qradius import distance
from qradius.codes import InternalError, as_code, from_matrices
from qradius.codes.algebra import nullspace, rank
from qradius.search.distance import levels, roots, spanning, splits, tables, walks
from qradius.search.distance.levels import SearchLevel
from qradius.search.distance.problem import Problem, no_operators
from qradius.search.distance.reductions import reductions, summed
from qradius.search.distance.splits import Splits
from qradius.search.execution.context import Context
from qradius.search.symmetry import permutations

RING = 3


def random_problem(rng):
    """Blocks of checks and faults that turning a ring keeps. Some faults are sums of two others."""
    blocks, seeds = int(rng.integers(3, 6)), []
    for _ in range(blocks + 2):
        seed = np.zeros(blocks * RING + 2, np.uint8)
        seed[rng.choice(blocks * RING, rng.integers(2, 5), replace=False)] = 1
        seed[-2:] = rng.random(2) < 0.3
        seeds.append(seed)
    seeds += [seeds[0] ^ seeds[1], seeds[2] ^ seeds[rng.integers(2)]]
    columns = [
        np.append(np.roll(seed[:-2].reshape(blocks, RING), turn, axis=1), seed[-2:])
        for seed in seeds
        for turn in range(RING)
    ]
    effects = np.array(columns).T
    if rng.random() < 0.25:
        effects[-1, rng.integers(len(columns))] ^= 1  # the logicals break the symmetry
    return Problem("whole", sp.csc_matrix(effects), blocks * RING)


def random_chain(rng, problem):
    """Drop a block, then add up blocks, or else checks at random, which breaks the symmetry."""
    checks = np.arange(problem.num_checks)
    first = summed(problem, np.maximum(checks - RING, -1), "sector")
    checks = checks[:-RING]
    sums = checks % (len(checks) - RING) if rng.random() < 0.7 else rng.permutation(checks) // 2
    return [first, summed(first.problem, sums, "collapsed")]


def undetected(problem):
    """Every logical operator, by going through the null space."""
    errors = np.zeros((1, problem.num_faults), np.uint8)
    for row in nullspace(problem.checks):
        errors = np.vstack([errors, errors ^ row])
    return errors[(problem.logicals @ errors.T % 2).any(axis=0)]


def supports(errors, weight):
    return {tuple(np.flatnonzero(error).tolist()) for error in errors[errors.sum(1) == weight]}


def listed(level, weight):
    parts = level.group.members(level.operators(weight, Context()))
    return [tuple(faults) for part in parts for faults in part.tolist()]


def compare(trials, *, reduced, symmetry=True):
    """Returns how many problems had a group, and how many a reduction that is not tight."""
    rng, symmetric, loose = np.random.default_rng(5), 0, 0
    for _ in range(trials):
        problem = random_problem(rng)
        chain, errors = random_chain(rng, problem) if reduced else [], undetected(problem)
        if not len(errors):
            continue
        least, level = int(errors.sum(1).min()), SearchLevel(problem, chain, symmetry)
        assert not any(level.first(weight, Context()) for weight in range(1, least))
        assert tuple(level.first(least, Context())) in supports(errors, least)
        assert list(level.count(least, Context()))[-1] == len(supports(errors, least))
        assert sorted(listed(level, least)) == sorted(supports(errors, least))
        for weight in (least + 1, least + 2):
            every, dense = supports(errors, weight), problem.checks.toarray()
            minimal = {faults for faults in every if rank(dense[:, faults]) == weight - 1}
            assert minimal <= set(listed(level, weight)) <= every
        symmetric += len(level.group) > 1
        loose += reduced and any(len(level.below.known.get(w, ())) for w in range(least))
    return symmetric, loose


@pytest.fixture
def always_lifting(monkeypatch):
    """On problems this small, the plain search would be chosen as the cheaper."""
    monkeypatch.setattr(walks.Walk, "seconds", 0.0)
    monkeypatch.setattr(walks, "_PROBES", 10)


@pytest.mark.parametrize("symmetry", [True, False])
def test_the_plain_search_finds_and_counts_what_brute_force_does(symmetry):
    symmetric, _ = compare(25, reduced=False, symmetry=symmetry)
    assert symmetric > 12 if symmetry else symmetric == 0


@pytest.mark.parametrize("symmetry", [True, pytest.param(False, marks=pytest.mark.long)])
def test_lifting_does_too_where_the_reductions_are_not_tight(always_lifting, symmetry):
    _, loose = compare(20, reduced=True, symmetry=symmetry)
    assert loose > 8


@pytest.mark.long
@pytest.mark.parametrize("reduced", [True, False])
@pytest.mark.parametrize("pieces", [2, 40])
def test_shards_miss_nothing_and_repeat_nothing(always_lifting, monkeypatch, reduced, pieces):
    monkeypatch.setattr(walks.WalkJob, "shards", lambda job: 3)
    monkeypatch.setattr(walks, "_PIECES_PER_SHARD", 0)
    monkeypatch.setattr(walks, "_FEWEST_PIECES", pieces)
    monkeypatch.setattr(walks, "_BATCH", 2)  # so that the kernel pauses and goes on
    compare(6, reduced=reduced)


@pytest.mark.long
@pytest.mark.parametrize("depth", [0, 2, 3])
def test_every_depth_of_table_gives_the_same(monkeypatch, depth):
    monkeypatch.setattr(walks.Walk, "with_best_table", lambda walk: replace(walk, depth=depth))
    compare(8, reduced=False)


def test_a_subgroup_serves_where_the_group_is_too_large(monkeypatch):
    monkeypatch.setattr(permutations, "MAX_ORDER", 12)
    assert distance("bb:72", count=True, jobs=1).count == 84


@pytest.mark.long
def test_splits_are_done_without_where_there_are_too_many(always_lifting, monkeypatch):
    monkeypatch.setattr(splits, "MAX_SPLITS", 2)
    assert not len(Splits(random_problem(np.random.default_rng(0))).partners.indices)
    compare(6, reduced=True)


def narrower(incidence):
    return property(lambda level: incidence(level)._replace(widest=1))


PLANTED = {
    "no splits": (Splits, "heavier", lambda _, some: no_operators(some.shape[1] + 1)),
    "empty table": (tables, "_fill", lambda *_: None),
    "too narrow": (SearchLevel, "_graph", narrower(SearchLevel._graph.func)),
    "no twins": (Problem, "has_distinct_syndromes", True),
    "all even": (Problem, "only_even_weights", True),
    "groups taken as equal": (permutations.PermutationGroup, "contains", lambda *_: True),
    "logicals ignored": (
        roots,
        "find_automorphisms",
        lambda h, *_, f=roots.find_automorphisms: f(h),
    ),
}


@pytest.mark.long
@pytest.mark.parametrize("bug", PLANTED)
def test_a_planted_bug_is_caught(always_lifting, monkeypatch, bug):
    monkeypatch.setattr(*PLANTED[bug])
    with pytest.raises((AssertionError, InternalError)):
        compare(20, reduced=True)


def test_tables_keep_within_their_limit(monkeypatch):
    monkeypatch.setattr(tables, "MAX_TABLE_BYTES", 2**12)
    assert tables.fits(80, 2) and not tables.fits(80, 3)
    keys = np.random.default_rng(0).integers(2**63, size=80, dtype=np.uint64)
    assert np.diff(tables.SyndromeTables(keys).up_to(2).starts).max() * 8 == 2**12


@pytest.mark.long
def test_a_level_with_too_many_operators_is_passed_over(always_lifting, monkeypatch):
    def too_many(*_):
        raise levels.TooManyOperatorsError

    monkeypatch.setattr(SearchLevel, "_targets", too_many)
    compare(4, reduced=True)


def steane_memory(rng, rounds):
    """Both kinds of checks of the Steane code, each with an ancilla and a random gate order."""
    rows = [[0, 2, 4, 6], [1, 2, 5, 6], [3, 4, 5, 6]]
    orders, lines = [rng.permutation(row) for row in rows * 2], ["R 0 1 2 3 4 5 6"]
    noise = rng.choice(["DEPOLARIZE2(0.01)", "E(0.01)"])
    for time in range(rounds):
        for check, order in enumerate(orders):
            lines.append("RX 7")
            for qubit in order:
                lines.append(f"{'CZ' if check < 3 else 'CX'} 7 {qubit}")
                if noise == "E(0.01)":
                    lines += [f"E(0.01) {rng.choice(list('XYZ'))}{qubit}", f"E(0.01) Y7 Y{qubit}"]
                elif rng.random() < 0.3:
                    lines.append(f"{noise} 7 {qubit}")
            lines.append("MX(0.01) 7")
            if time or check < 3:
                lines.append(f"DETECTOR({check}, {time}) rec[-1]{' rec[-7]' if time else ''}")
    lines.append("M(0.01) 0 1 2 3 4 5 6")
    for check, row in enumerate(rows):
        records = " ".join(f"rec[{qubit - 7}]" for qubit in row)
        lines.append(f"DETECTOR({check}, {rounds}) {records} rec[{check - 13}]")
    return stim.Circuit("\n".join([*lines, "OBSERVABLE_INCLUDE(0) rec[-7] rec[-6] rec[-5]"]))


def pairs_and_triples(code):
    """The distance and the count, by trying every set of up to three faults."""
    effects = [
        tuple(sum(1 << row for row in part) for part in code.effect(f))
        for f in range(code.num_faults)
    ]
    for weight in (1, 2, 3):
        count = 0
        for faults in combinations(effects, weight):
            checks = flips = 0
            for fault in faults:
                checks, flips = checks ^ fault[0], flips ^ fault[1]
            count += bool(flips and not checks)
        if count:
            return weight, count
    raise AssertionError("the Steane code has distance 3")


@pytest.mark.long
@pytest.mark.parametrize("seed", range(8))
def test_random_circuits_agree_with_brute_force_and_sat(always_lifting, monkeypatch, seed):
    monkeypatch.setattr(spanning, "MAX_WORDS", 0)
    code = as_code(steane_memory(np.random.default_rng(seed), rounds=2))
    for engine in ("auto", "sat"):
        result = distance(code, count=True, engine=engine, jobs=1)
        assert (result.distance, result.count) == pairs_and_triples(code)


def test_a_sector_that_lacks_its_own_faults_is_not_believed():
    """With D2 dropped the lightest operator has weight 2, but its second fault trips D2."""
    model = stim.DetectorErrorModel("""
        error(0.1) D0 D1 D3 L0
        error(0.1) D0 D1 D3 D2
        error(0.1) D2
    """)
    problem = Problem.of(as_code(model).checks, as_code(model).logicals)
    dropped = summed(problem, np.array([0, 1, -1, 2]), "sector")
    assert dropped.twins is None
    assert len(SearchLevel(dropped.problem, [], True).first(2, Context())) == 2
    assert not SearchLevel(problem, [dropped], True).first(2, Context())
    assert distance(model).distance == 3


def test_the_example_in_the_manual_has_the_operators_that_it_shows():
    faults = ["AB", "AC", "ADE", "BDE", "BF", "CF"]
    checks = [[check in fault for fault in faults] for check in "ABCDEF"]
    code = from_matrices(checks, [[1, 0, 0, 0, 0, 0]])
    level = SearchLevel(Problem.of(code.checks, code.logicals), [], symmetry=False)
    found = [listed(level, weight) for weight in (2, 3, 4)]
    assert found == [[], [(0, 2, 3)], [(0, 1, 4, 5)]]


def test_twins_are_verified_on_the_matrices():
    code = as_code("pauli_toric:3")
    (sector,) = reductions(Problem.of(code.checks, code.logicals[:1]), {})
    assert sector.twins is not None
    assert replace(sector, images=np.roll(sector.images, 3)).twins is None


def test_the_reductions_are_found_with_coordinates_and_the_sector_without():
    noise = {"after_clifford_depolarization": 0.001, "before_measure_flip_probability": 0.001}
    task = "surface_code:rotated_memory_x"
    code = as_code(stim.Circuit.generated(task, distance=5, rounds=5, **noise))
    problem = Problem.of(code.checks, code.logicals)
    sector, collapsed = reductions(problem, code.coordinates)
    assert sector.twins is not None and collapsed.twins is None
    assert collapsed.problem.num_checks * 6 == sector.problem.num_checks <= 72
    assert [each.problem.name for each in reductions(problem, {})] == ["sector"]
