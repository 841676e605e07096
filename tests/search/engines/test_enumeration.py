"""Enumeration and its reductions, against plain loops."""

from collections import Counter
from dataclasses import dataclass
from itertools import combinations
from math import comb, prod

import numpy as np
import pytest
from support import all_errors, failures, surface_circuit

from qradius.codes import InternalError, as_code, from_matrices, load_code, ring, toric
from qradius.decoders import Blowup, MinSum, ModelDecoder, Renormalisation, Symmetry, load_decoder
from qradius.decoders.blowup.kernel import BlowupKernel
from qradius.search.execution import shards
from qradius.search.judging.batch import Errors
from qradius.search.judging.degeneracy import Rivals
from qradius.search.symmetry import supports
from qradius.search.symmetry.group import Group
from qradius.verify import count, radius

WHOLE = Symmetry(translations=True, mirrors=True, transpose=True)


def walk(size, weight, group, parts, batch):
    limit = supports.rank_limit(size, weight, group)
    return [
        (tuple(support), orbit)
        for part in range(parts)
        for found, orbits in supports.supports(
            size, weight, group, limit * part // parts, limit * (part + 1) // parts, batch
        )
        for support, orbit in zip(found.tolist(), orbits.tolist(), strict=True)
    ]


@pytest.mark.parametrize(("size", "weight"), [(1, 1), (5, 0), (5, 5), (9, 1), (9, 4), (12, 3)])
@pytest.mark.parametrize(("parts", "batch"), [(1, 1000), (7, 3), (300, 2)])
def test_shards_list_every_support_once_and_in_order(size, weight, parts, batch):
    expected = [(support, 1) for support in combinations(range(size), weight)]
    assert walk(size, weight, Group(), parts, batch) == expected


def test_ranks_beyond_64_bits_are_exact():
    total = comb(10**6, 6)
    assert supports.unrank(10**6, 6, total - 1).tolist() == list(range(10**6 - 6, 10**6))
    assert supports.unrank(10**6, 6, comb(10**6 - 1, 5)).tolist() == [1, 2, 3, 4, 5, 6]


def generators(code, symmetry):
    """Permutations of the edges, worked out from where their end points go."""
    size = code.dimension
    maps = [lambda p: (p[1], p[0], *p[2:])] * (symmetry.transpose and size > 1)
    for a in range(size):
        maps += [lambda p, a=a: (*p[:a], p[a] + 1, *p[a + 1 :])] * symmetry.translations
        maps += [lambda p, a=a: (*p[:a], -p[a], *p[a + 1 :])] * symmetry.mirrors
    edges = {frozenset(code.effect(fault)[0]): fault for fault in range(code.num_faults)}
    return [
        [edges[frozenset(code.site(f(code.point(s))) for s in ends)] for ends in edges]
        for f in maps
    ]


@pytest.mark.parametrize(
    "symmetry",
    [WHOLE, Symmetry(translations=True), Symmetry(transpose=True), Symmetry(mirrors=True)],
)
@pytest.mark.parametrize(
    ("name", "weight"), [("ring:8", 4), ("toric:3", 4), ("toric:4", 3), ("toric3d:3", 2)]
)
def test_representatives_are_the_first_of_each_orbit(name, weight, symmetry):
    code, seen, expected = load_code(name), set(), []
    moves, group = generators(code, symmetry), Group.of(code, symmetry)
    for support in combinations(range(code.num_faults), weight):
        if support not in seen:
            orbit = [support]
            for member in orbit:
                orbit += {tuple(sorted(move[f] for f in member)) for move in moves} - set(orbit)
            seen.update(orbit)
            expected.append((support, len(orbit)))
            assert sorted(
                map(tuple, group.orbit(np.array(support), len(orbit)).tolist())
            ) == sorted(orbit)
    assert walk(code.num_faults, weight, group, 5, 7) == expected


class Leftward(ModelDecoder):
    """Over Z_q, explains each lit check by the edge that ends there, if its tail agrees."""

    def model(self, code, circuit, syndrome):
        size = code.num_faults
        heads = [syndrome[(fault + 1) % size] for fault in range(size)]
        return [
            ((tail + head) % code.modulus).equals(0).select(head, 0)
            for tail, head in zip(syndrome, heads, strict=True)
        ]

    def symmetry(self, code):
        return Symmetry(translations=True, scaling=True)


@pytest.mark.parametrize(
    ("name", "decoder", "weight"),
    [
        ("toric:4", Renormalisation(), 3),
        ("toric:4", Renormalisation(1), 2),
        ("ring:16", Renormalisation(), 4),
        ("toric:2", MinSum(), 3),
        ("toric:4", MinSum(5), 2),
        ("toric3d:2", MinSum(3), 2),
        ("ring:6", MinSum(), 3),
        ("toric:4", Blowup(4), 2),
        ("ring:5,q=5", Leftward(), 2),
        ("ring:4,q=4", Leftward(), 3),
        ("toric:3,q=3", load_decoder("hdrg"), 2),
        ("petersen", load_decoder("lookup"), 3),
    ],
    ids=lambda value: getattr(value, "spec", None),
)
def test_counts_and_witnesses_match_a_plain_loop(name, decoder, weight):
    code = load_code(name)
    expected = failures(code, decoder, weight)
    for symmetry in (False, True):
        result = count(code, decoder, weight, symmetry=symmetry)
        assert result.by_kind == Counter(kind for _, kind in expected)
        assert result.total == result.covered == len(list(all_errors(code, weight)))
        assert (result.witness.error, result.witness.kind) in (
            expected if symmetry else expected[:1]
        )


@pytest.mark.parametrize(
    ("side", "weight", "iterations"), [(3, 5, 15), (5, 4, 15), (6, 4, 3), (8, 3, 4), (7, 4, 15)]
)
def test_blowups_conditional_symmetry_gives_the_full_count(side, weight, iterations):
    reduced, full = (
        count(toric(side), Blowup(iterations), weight, symmetry=on) for on in (True, False)
    )
    assert reduced.by_kind == full.by_kind != {}


def test_a_planted_blindness_to_the_scan_order_is_caught(monkeypatch):
    monkeypatch.setattr(
        BlowupKernel, "asymmetric", lambda self, s: np.zeros((len(s), 8), np.uint64)
    )
    reduced, full = (count(toric(5), Blowup(), 4, symmetry=on) for on in (True, False))
    assert reduced.failures != full.failures


def test_a_planted_false_symmetry_is_caught():
    @dataclass(frozen=True)
    class Overclaiming(Renormalisation):
        def symmetry(self, code):
            return WHOLE

    assert (
        count(toric(8), Overclaiming(), 2).failures
        != count(toric(8), Overclaiming(), 2, symmetry=False).failures
    )


def test_a_planted_gap_in_the_walk_gives_no_verdict(monkeypatch):
    right = supports.rank_limit
    monkeypatch.setattr(supports, "rank_limit", lambda *arguments: right(*arguments) - 1)
    with pytest.raises(InternalError, match="covered"):
        radius(ring(9), MinSum(), symmetry=False, engine="enumerate")


@pytest.mark.long
def test_results_do_not_depend_on_the_number_of_jobs(monkeypatch):
    monkeypatch.setattr(shards, "SHARD_SECONDS", 1e-4)
    for question in (
        lambda **o: count("toric:6,p=0.03", "blowup", 3, **o),
        lambda **o: radius("toric:16", "rg", engine="enumerate", **o),
    ):
        results = [question(jobs=jobs).to_json() for jobs in (1, 2, 5)]
        assert results[0] == results[1] == results[2]
        assert results[0]["witness"]


def repeated_columns():
    return from_matrices([[1, 1, 0, 0, 0, 1], [0, 0, 1, 1, 0, 1]], logicals=[[1, 0, 0, 0, 0, 0]])


@pytest.mark.parametrize(
    ("make", "heaviest"),
    [
        (lambda: toric(3), 4),
        (lambda: toric(2, 3), 3),
        (lambda: load_code("shor:3"), 4),
        (repeated_columns, 3),
        (lambda: ring(4, 4), 4),
        (lambda: as_code(surface_circuit(3)), 1),
    ],
)
def test_rivals_match_a_table_of_all_light_errors(make, heaviest):
    code, table = make(), {}
    rivals = Rivals(code)
    for weight in range(heaviest + 1):
        errors = list(all_errors(code, weight))
        classes = [table.setdefault(str(code.syndrome(error)), []) for error in errors]
        for error, found in zip(errors, classes, strict=True):
            found.append(str(code.logical_class(error)))
        assert rivals.degenerate(Errors.of(errors)).tolist() == [
            len(found) > 1 for found in classes
        ]
        assert rivals.unavoidable(Errors.of(errors)).tolist() == [
            len(set(found)) > 1 for found in classes
        ]


def test_probability_is_the_sum_over_the_failures():
    priors = np.array([0.1, 0.2, 0.5, 0.05, 0.7, 1.0])
    code = from_matrices(ring(6).checks, priors=priors)
    expected = sum(
        prod(p if fault in error else 1 - p for fault, p in enumerate(priors))
        for error, _ in failures(code, MinSum(), 3)
    )
    for engine in ("enumerate", "sat"):
        assert count(code, MinSum(), 3, engine=engine).probability == pytest.approx(expected)
    reduced = count("toric:5,p=0.1", "minsum", 2)
    assert reduced.probability == pytest.approx(reduced.failures * 0.1**2 * 0.9**48)
    assert count("toric:5", "minsum", 2).probability is None
