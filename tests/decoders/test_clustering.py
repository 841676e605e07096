"""The clustering decoder's reference against the paper, and its kernel against the reference."""

import random
import subprocess
import sys
from itertools import combinations, islice, product
from math import comb

import numpy as np
import pytest

from qradius.codes import InputError, as_error, ring, toric, vector
from qradius.decoders import Outcome, decoder_from_record, load_decoder, replay
from qradius.decoders.hdrg import (
    Clustering,
    Level,
    geometry,
    kernel,
    levels,
    percolates,
    percolation_rate,
    reference,
)

DECODERS = [Clustering(), Clustering("original"), Clustering(init=1), Clustering(init=4)]


def random_errors(code, number, densest, seed=0):
    """Values are often 1 or -1, so that charges cancel even at large q."""
    rng, q = random.Random(seed), code.modulus
    for _ in range(number):
        faults = rng.sample(range(code.num_faults), round(rng.random() * densest * code.num_faults))
        yield {fault: rng.choice([1, q - 1, rng.randrange(1, q)]) for fault in faults}


def as_rows(vectors, size, packed):
    rows = np.zeros((len(vectors), size), np.int16)
    for row, entries in zip(rows, vectors, strict=True):
        row[list(entries)] = list(entries.values())
    return np.packbits(rows, axis=1, bitorder="little") if packed else rows


def assert_kernel_matches(code, decoder, errors):
    syndromes = [code.syndrome(error) for error in errors]
    decodings = list(map(decoder.reference(code), syndromes))
    assert [code.syndrome(decoding.correction) for decoding in decodings] == syndromes
    fast = decoder.kernel(code)
    rows = as_rows(syndromes, code.num_checks, fast.packed)
    answers = fast.decode(rows)
    classes = [code.logical_class(decoding.correction) for decoding in decodings]
    assert answers.rows.tolist() == as_rows(classes, 2, fast.packed).tolist()
    winds = ["winding" in decoding.events for decoding in decodings]
    assert answers.events["winding"].tolist() == fast.asymmetric(rows).tolist() == winds


def charges_at(code, charges):
    return {code.site(point): charge % code.modulus for point, charge in charges.items()}


def test_levels_run_in_the_papers_order_and_numbering():
    assert list(islice(levels(), 6)) == [(1, 0), (1, 1), (2, 0), (2, 1), (2, 2), (3, 0)]
    assert [r * (r + 1) // 2 + s for r, s in islice(levels(), 100)] == list(range(1, 101))
    assert list(islice(levels("original"), 4)) == [(1, 1), (2, 2), (4, 4), (8, 8)]


def test_a_later_level_can_split_a_cluster():
    code = toric(21, 5)
    syndrome = charges_at(code, {(0, 0): 2, (2, 2): 1, (5, 2): -1, (15, 0): -2})
    stages = Clustering().reference(code)(syndrome).stages
    first, second, third = code.site((0, 0)), code.site((2, 2)), code.site((5, 2))
    clusters = {stage.name: stage.clusters for stage in stages}
    assert (first, second) in clusters["level 5 (2,2)"]
    assert {(first,), (second, third)} <= set(clusters["level 6 (3,0)"])
    assert list(clusters)[-1] == "level 21 (6,0)"


@pytest.mark.parametrize("side", [2, 5, 8, 13])
def test_clusters_are_the_connected_parts_under_the_papers_distances(side):
    code, rng = toric(side), random.Random(side)
    for r, s in islice(levels(), 20):
        sites = rng.sample(range(side**2), rng.randint(1, max(3, side**2 // (r + 1) ** 2)))
        groups = {site: frozenset([site]) for site in sites}
        for a, b in combinations(sites, 2):
            apart = [abs(u - v) for u, v in zip(code.point(a), code.point(b), strict=True)]
            apart = [min(gap, side - gap) for gap in apart]
            if max(apart) <= r and sum(apart) <= r + s:
                groups.update(dict.fromkeys(groups[a] | groups[b], groups[a] | groups[b]))
        clusters = reference.partition(code, Level(r, s), set(sites))
        assert {frozenset(cluster.sites) for cluster in clusters} == set(groups.values())


def test_search_paths_are_all_the_shortest_paths_to_the_outer_layer():
    inner = Level(0, 0)
    for level in islice(levels(), 4):
        square = product(range(-3, 4), repeat=2)
        layer = {p for p in square if level.contains(*p) and not inner.contains(*p)}
        paths = geometry.search_paths(level)
        assert {path[-1] for path in paths} == layer
        assert len(set(paths)) == len(layer) * comb(level.r + level.s, level.s)
        assert {len(path) for path in paths} == {level.r + level.s + 1}
        inner = level


def test_the_known_weight_four_error_fails_on_toric_9():
    code = toric(9)
    outcome, decoding = replay(code, Clustering(), as_error(code, "h(0,0) h(1,0) h(3,0) h(4,0)"))
    assert outcome == Outcome.LOGICAL
    assert [(stage.name, stage.clusters) for stage in decoding.stages] == [
        ("level 1 (1,0)", ((0,), (2, 3), (5,))),
        ("level 10 (4,0)", ((0, 5),)),
    ]
    assert decoding.stages[0].correction == as_error(code, "h(2,0)")
    assert decoding.events == ()


def test_charge_follows_the_links_even_when_that_is_the_long_way_round():
    code = toric(9, 7)
    error = as_error(code, "h(0,0)=1 h(1,0)=2 h(2,0)=3 h(3,0)=4 h(4,0)=5 h(5,0)=6")
    assert replay(code, Clustering(), error)[1].correction == error


def test_a_half_torus_link_is_taken_from_its_lower_site_and_reported():
    code = toric(4)
    outcome, decoding = replay(code, Clustering(), as_error(code, "h(2,0) h(3,0)"))
    assert outcome == Outcome.LOGICAL
    assert decoding.correction == as_error(code, "h(0,0) h(1,0)")
    assert decoding.events == ("winding",)


def test_initialisation_breaks_up_a_syndrome_that_percolates():
    code = toric(6, 7919)
    error = as_error(code, "h(1,0)=10 h(3,0)=200 h(5,0)=3000")
    assert percolates(code, code.syndrome(error))
    assert not percolates(code, code.syndrome(error), init=1)
    assert replay(code, Clustering(init=1), error)[1].correction == error


def test_a_syndrome_with_net_charge_ends_unmatched_in_both_forms():
    code = toric(5, 3)
    assert Clustering().reference(code)({7: 1}).correction == {}
    rows = as_rows([{7: 1}, code.syndrome({8: 2})], code.num_checks, packed=False)
    assert Clustering().kernel(code).decode(rows).rows.tolist() == [[0, 0], [2, 0]]


@pytest.mark.long
@pytest.mark.parametrize("decoder", DECODERS, ids=lambda decoder: decoder.spec)
@pytest.mark.parametrize("q", [2, 3, 6, 7919])
def test_kernel_equals_reference(decoder, q):
    for side, number, densest in [(3, 20, 0.5), (4, 25, 0.4), (7, 12, 0.3), (12, 5, 0.25)]:
        code = toric(side, q)
        assert_kernel_matches(code, decoder, list(random_errors(code, number, densest)))


@pytest.mark.parametrize("few_sites", [0, 4, kernel.FEW_SITES])
@pytest.mark.parametrize("schedule", geometry.SCHEDULES)
def test_kernel_equals_reference_on_far_apart_charges(monkeypatch, schedule, few_sites):
    """Both ways of finding links, the skipping of levels, and links half the torus long."""
    monkeypatch.setattr(kernel, "FEW_SITES", few_sites)
    rng = random.Random(few_sites)
    for code in (toric(2, 3), toric(6, 3), toric(10), toric(17, 3)):
        errors = []
        for _ in range(20):
            paths = (
                geometry.route(code, rng.randrange(code.num_checks), *rng.choices(range(9), k=2))
                for _ in range(rng.randint(1, 5))
            )
            errors.append(vector((step for path in paths for step in path), code.modulus))
        assert_kernel_matches(code, Clustering(schedule), errors)


@pytest.mark.slow
@pytest.mark.parametrize("decoder", DECODERS, ids=lambda decoder: decoder.spec)
@pytest.mark.parametrize(("q", "densest"), [(2, 0.12), (5, 0.2), (7919, 0.35), (32749, 0.35)])
def test_kernel_equals_reference_on_large_tori(decoder, q, densest):
    for code in (toric(31, q), toric(48, q)):
        assert_kernel_matches(code, decoder, list(random_errors(code, 12, densest)))


def test_a_wrong_tie_rule_is_caught(monkeypatch):
    monkeypatch.setattr(reference, "links", lambda *given: geometry.links(*given)[::-1])
    code = toric(4, 3)
    with pytest.raises(AssertionError):
        assert_kernel_matches(code, Clustering(), list(random_errors(code, 25, 0.4)))


def test_a_wrong_search_order_is_caught(monkeypatch):
    monkeypatch.setattr(kernel, "search_paths", lambda level: geometry.search_paths(level)[::-1])
    code = toric(7, 3)
    with pytest.raises(AssertionError):
        assert_kernel_matches(code, Clustering(init=4), list(random_errors(code, 12, 0.3)))


def test_only_a_path_that_closes_round_the_torus_percolates():
    code = toric(5, 5)
    assert percolates(code, charges_at(code, {(2, y): 1 for y in range(5)}))
    assert not percolates(code, charges_at(code, {(x, x): 1 for x in range(5)}))
    staircase = [(x, x) for x in range(5)] + [(x + 1, x) for x in range(4)]
    assert not percolates(code, charges_at(code, dict.fromkeys(staircase, 1)))
    assert percolates(code, charges_at(code, dict.fromkeys([*staircase, (0, 4)], 1)))


@pytest.mark.parametrize(("q", "init"), [(2, 0), (3, 0), (7919, 0), (7919, 1), (7919, 4)])
def test_compiled_percolation_equals_the_plain_test(q, init):
    code = toric(6, q)
    syndromes = [code.syndrome(error) for error in random_errors(code, 30, 0.9)]
    fast = Clustering(init=init).kernel(code)
    expected = [percolates(code, syndrome, init=init) for syndrome in syndromes]
    assert fast.percolates(as_rows(syndromes, code.num_checks, fast.packed)).tolist() == expected
    assert set(expected) == {False, True}


@pytest.mark.parametrize("q", [2, 3])
def test_the_percolation_rate_is_seeded_and_near_the_exact_value(q):
    code, p, exact = toric(2, q), 0.15, 0.0
    for values in product(range(q), repeat=code.num_faults):
        error = vector(enumerate(values), q)
        chance = (p / (q - 1)) ** len(error) * (1 - p) ** (code.num_faults - len(error))
        exact += chance * percolates(code, code.syndrome(error))
    estimate = percolation_rate(code, p, 20_000, seed=1)
    assert abs(estimate.rate - exact) < 4 * estimate.standard_error < 0.02
    assert estimate == percolation_rate(code, p, 20_000, seed=1)
    assert estimate != percolation_rate(code, p, 20_000, seed=2)


def test_initialisation_moves_percolation_from_near_18_to_near_30_percent():
    code = toric(48, 7919)
    assert percolation_rate(code, 0.15, 60).rate < 0.1 < 0.9 < percolation_rate(code, 0.23, 60).rate
    assert percolation_rate(code, 0.25, 60, init=4).rate < 0.1
    assert percolation_rate(code, 0.35, 60, init=4).rate > 0.9


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: load_decoder("hdrg:schedule=orignal"), "Did you mean 'original'"),
        (lambda: load_decoder("hdrg:init=5"), "1 to 4 for the steps"),
        (lambda: Clustering().validate(ring(8)), "runs on toric:d"),
        (lambda: Clustering(init=3).validate(toric(2)), "d of at least 3"),
        (lambda: percolates(toric(3), {9: 1}), "no check 9"),
        (lambda: percolation_rate(toric(3), float("nan"), 1), "from 0 to 1"),
        (lambda: percolation_rate(toric(3), 0.1, 0), "at least 1"),
        (lambda: percolation_rate(toric(3), 0.1, 1, seed=-1), "seed"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_options_survive_the_command_line_and_a_record():
    decoder = Clustering("original", 3)
    assert load_decoder(decoder.spec) == decoder_from_record(decoder.record()) == decoder


def test_importing_the_decoders_loads_no_compiler():
    script = "import sys, qradius.decoders.hdrg, qradius.decoders.fractal; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"numba", "scipy"} & set(loaded)
