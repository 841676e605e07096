"""No error within either bound can fail, whatever the decoder chooses. Each premise is needed."""

import random
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
import stim
from support import all_errors
from unionfind_cases import ORDERS, code_of, graph_of, may_fail, random_case

from qradius.codes import as_code
from qradius.decoders import UnionFind
from qradius.proofs.unionfind import inequalities
from qradius.search.paths.candidates import Candidates
from qradius.search.paths.guesses import Guesser
from qradius.search.paths.links import UnmatchableError
from qradius.search.unionfind import bound as bound_module
from qradius.search.unionfind.bound import ClusterBound

TOGETHER, *ONE_AT_A_TIME, SOME_AT_RANDOM = ORDERS


def weight_for(code, graph, order):
    """The bound for the promise that this order of growth keeps."""
    if order == SOME_AT_RANDOM:
        graph = replace(graph, overshoot=1)
    bound = ClusterBound(code, graph)
    return (bound.simultaneous if order == TOGETHER else bound.any_order).weight


def some_error_fails(code, graph, weights, order):
    rng = random.Random(0)
    errors = (error for weight in weights for error in islice(all_errors(code, weight), 300))
    return any(may_fail(code, graph, error, order, rng) for error in errors)


def unsound(seeds, orders=ORDERS, weight_for=weight_for):
    """The random cases in which an error within the bound fails."""
    for seed in seeds:
        code, graph = random_case(seed)
        for order in orders:
            if some_error_fails(code, graph, range(1, weight_for(code, graph, order) + 1), order):
                yield seed, order


def test_no_error_within_the_bound_fails():
    assert list(unsound(range(6))) == []


@pytest.mark.long
@pytest.mark.parametrize("first", range(6, 306, 100))
def test_no_error_within_the_bound_fails_on_many_graphs(first):
    assert list(unsound(range(first, first + 100))) == []


@pytest.mark.long
def test_the_bound_is_mostly_reached_so_those_tests_are_sharp():
    cases = [random_case(seed) for seed in range(60)]
    weights = [weight_for(*case, TOGETHER) for case in cases]
    reached = [
        some_error_fails(*case, [weight + 1], TOGETHER)
        for case, weight in zip(cases, weights, strict=True)
        if 0 < weight < case[0].num_faults
    ]
    assert len(reached) > 20 and sum(reached) > len(reached) / 2


def noisy_circuit(seed):
    """A small memory whose four noise rates are far apart, which makes the lengths uneven."""
    rng = random.Random(seed)
    task, distance, rounds = rng.choice(
        [
            ("repetition_code:memory", 5, 2),
            ("repetition_code:memory", 7, 1),
            ("repetition_code:memory", 9, 2),
            ("surface_code:rotated_memory_x", 3, 2),
            ("surface_code:unrotated_memory_z", 3, 1),
            ("surface_code:rotated_memory_z", 5, 1),
        ]
    )
    noise = ["after_clifford_depolarization", "before_round_data_depolarization"]
    noise += ["before_measure_flip_probability", "after_reset_flip_probability"]
    rates = {name: 10 ** rng.uniform(-4, -1.5) for name in noise}
    code = as_code(stim.Circuit.generated(task, distance=distance, rounds=rounds, **rates))
    return code, UnionFind(rng.choice([0, 0.3, 0.5, 1])).growth_graph(code)


@pytest.mark.long
@pytest.mark.parametrize("first", [0, 50])
def test_no_near_tie_within_the_bound_fails_on_circuits(first):
    tried = 0
    for seed in range(first, first + 50):
        (code, graph), rng = noisy_circuit(seed), random.Random(seed)
        bound = ClusterBound(code, graph)
        guesser = Guesser(bound.paths, np.random.default_rng(seed))
        for order, certified in [
            (TOGETHER, bound.simultaneous),
            (rng.choice(ONE_AT_A_TIME), bound.any_order),
        ]:
            for error in guesser.draw(certified.weight, 0.5, 16) if certified.weight > 0 else ():
                if len(error) <= certified.weight:
                    assert not may_fail(code, graph, error, order, rng), (seed, order, error)
                    tried += 1
    assert tried > 300


def plant(monkeypatch, name, bug):
    """The search and the checker share these functions, so a bug in one fools both."""
    for module in (inequalities, bound_module):
        monkeypatch.setattr(module, name, bug)


@pytest.mark.long
def test_a_bound_that_charged_a_fault_for_one_link_only_would_be_caught(monkeypatch):
    sums_by_region = inequalities.sums_by_region

    def longest_link(network, cover, values):
        sums = sums_by_region(network, cover, values)
        sums.data = np.minimum(sums.data, values.max(initial=0))
        return sums

    plant(monkeypatch, "sums_by_region", longest_link)
    assert any(unsound(range(100), [TOGETHER]))


def test_a_bound_that_was_one_too_high_would_be_caught():
    assert any(unsound(range(6), weight_for=lambda *given: weight_for(*given) + 1))


def ring(length, lengths):
    """A ring of checks 0 to `length` - 1, of which the last edge flips the observable."""
    return [(n, (n + 1) % length, lengths, int(n == length - 1)) for n in range(length)]


def test_the_sharper_bound_needs_simultaneous_growth():
    """The fault hangs off a ring of length 12. Alone, its end on the ring grows by all 8."""
    code = code_of([([0, 3], 0)], checks=4)
    graph = graph_of(code, [*ring(3, 4), (0, 3, 8, 0)])
    bound = ClusterBound(code, graph)
    assert (bound.any_order.weight, bound.simultaneous.weight) == (0, 1)
    assert not some_error_fails(code, graph, [1], TOGETHER)
    assert some_error_fails(code, graph, [1], "lowest check first")


def test_the_sharper_bound_needs_every_flipping_cycle_to_pass_the_boundary(monkeypatch):
    """The same, but the fault's other end is the boundary, which never grows."""
    code = code_of([([0], 0)], checks=3)
    graph = graph_of(code, [*ring(3, 4), (0, 3, 8, 0)])
    bound = ClusterBound(code, graph)
    assert (bound.is_sharp, bound.simultaneous.weight) == (False, 0)
    assert some_error_fails(code, graph, [1], TOGETHER)

    plant(monkeypatch, "sharp_links", lambda network, _: np.ones(len(network.gains), np.bool_))
    assert ClusterBound(code, graph).simultaneous.weight == 1


def test_the_bound_needs_the_overshoot():
    """Both ends of a fault of length 3 grow by 2, and so fill the other 4 of a ring of 7."""
    code = code_of([([0, 1], 0)], checks=2)
    graph = graph_of(code, [(0, 1, 3, 0), (0, 1, 4, 1)])
    assert some_error_fails(code, graph, [1], TOGETHER)
    assert ClusterBound(code, graph).simultaneous.weight == 0
    assert ClusterBound(code, replace(graph, overshoot=0)).any_order.weight == 1


def test_even_lengths_are_overshot_if_several_clusters_grow_while_others_wait():
    """The outer two of four lit checks on a ring of five grow once, and then all four do."""
    code, rng = as_code("ring:5"), random.Random(0)
    graph = UnionFind().growth_graph(code)
    assert ClusterBound(code, graph).any_order.weight == 2
    assert any(may_fail(code, graph, {0: 1, 2: 1}, SOME_AT_RANDOM, rng) for _ in range(500))
    assert weight_for(code, graph, SOME_AT_RANDOM) == 1


def test_the_bound_needs_the_correction_to_keep_to_full_edges():
    """An edge with both ends in one cluster may be far from full, and flip the observable."""
    code = code_of([([0, 1], 0)], checks=2)
    graph, rng = graph_of(code, [(0, 1, 2, 0), (0, 1, 100, 1)]), random.Random(0)
    assert ClusterBound(code, graph).any_order.weight == 1
    assert not may_fail(code, graph, {0: 1}, TOGETHER, rng)
    assert may_fail(code, graph, {0: 1}, TOGETHER, rng, any_inner_edge=True)


def test_a_fault_that_flips_other_observables_than_its_edge_clears_nothing():
    code = code_of([([0, 1], 1)], checks=2)
    assert ClusterBound(code, graph_of(code, [(0, 1, 2, 0)])).any_order.weight < 1


def test_a_fault_that_no_edges_can_answer_has_no_bound():
    code = code_of([([0], 1)], checks=2)
    with pytest.raises(UnmatchableError):
        ClusterBound(code, graph_of(code, [(0, 1, 2, 0)]))


@pytest.mark.parametrize(("name", "weight"), [("toric:7", 3), ("toric:8", 3), ("planar:9", 4)])
def test_without_weights_it_is_half_the_distance_in_any_order(name, weight):
    code = as_code(name)
    assert ClusterBound(code, UnionFind().growth_graph(code)).any_order.weight == weight


class Unjudged:
    seconds_per_error = 0.0


def missed_candidates(seeds, order):
    """Errors of the two weights above the bound that may fail, and yet are no candidates."""
    for seed in seeds:
        (code, graph), rng = random_case(seed), random.Random(seed)
        bound = ClusterBound(code, replace(graph, simultaneous=order == TOGETHER))
        cleared = max(0, bound.up_to(code.num_faults).weight)
        for weight in range(cleared + 1, min(cleared + 2, code.num_faults) + 1):
            if (walks := bound.spanning_walks(weight)) is None:
                continue
            job = Candidates(walks, Unjudged(), weight, until_failure=True)
            batches = job.batches(job.walks.openings)
            listed = {frozenset(row) for faults, _ in batches for row in faults.tolist()}
            for error in islice(all_errors(code, weight), 300):
                if frozenset(error) not in listed:
                    yield may_fail(code, graph, error, order, rng)


@pytest.mark.long
@pytest.mark.parametrize("order", [TOGETHER, "lowest check first"])
def test_every_error_that_may_fail_is_a_candidate(order):
    missed = list(missed_candidates(range(120), order))
    assert len(missed) > 10 and not any(missed)


@pytest.mark.long
def test_the_candidates_of_a_matcher_would_miss_some(monkeypatch):
    monkeypatch.setattr(ClusterBound, "spanning_walks", lambda self, weight: self.paths)
    assert any(missed_candidates(range(120), TOGETHER))
