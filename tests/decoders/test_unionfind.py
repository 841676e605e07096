"""The built-in union-find: its reference follows the definition, and its forms agree with it."""

import random
from itertools import combinations

import numpy as np
import pytest
from support import dense, random_errors, run
from unionfind_cases import code_of, decoder_on, even_case, graph_of

from qradius import InputError, count, radius
from qradius.codes import as_code
from qradius.decoders import GrowthGraph, UnionFind, load_decoder
from qradius.decoders.forms.model_kernel import lowered_kernel
from qradius.decoders.unionfind.kernel import UnionFindKernel
from qradius.decoders.unionfind.reference import GrowingClusters, PlainGraph
from qradius.logic.sliced import slice_rows, unslice_rows
from qradius.search.judging.backend import ReferenceBackend
from qradius.search.judging.batch import Errors
from qradius.search.judging.judge import Judge


def forest_by_single_steps(graph, boundary, lit):
    """The definition, word for word. No edge between two clusters may be overshot."""
    ends, missing = [sorted(pair) for pair in graph.edges.ends.tolist()], graph.lengths.tolist()
    labels, forest = list(range(boundary + 1)), []
    while True:
        lit_labels = [labels[node] for node in lit]
        active = {label for label in lit_labels if lit_labels.count(label) % 2} - {labels[boundary]}
        if not active:
            return forest
        for edge, (u, v) in enumerate(ends):
            missing[edge] -= (labels[u] in active) + (labels[v] in active)
            assert missing[edge] >= 0 or labels[u] == labels[v]
        for edge in sorted(range(len(ends)), key=ends.__getitem__):
            first, second = (labels[node] for node in ends[edge])
            if missing[edge] <= 0 and first != second:
                labels = [first if label == second else label for label in labels]
                forest.append(edge)


def checks_met(graph, edges, boundary):
    met = np.bincount(graph.edges.ends[edges].ravel(), minlength=boundary + 1)[:boundary]
    return np.flatnonzero(met % 2).tolist()


def test_the_reference_follows_the_definition_and_overshoots_no_edge():
    for seed in range(40):
        (code, graph), rng = even_case(seed), random.Random(seed)
        plain, boundary = PlainGraph(graph, code.num_checks), code.num_checks
        for _ in range(8):
            lit = checks_met(graph, rng.sample(range(len(plain.ends)), 3), boundary)
            growth = GrowingClusters(plain, lit)
            list(growth.run())
            assert growth.forest == forest_by_single_steps(graph, boundary, lit)
            assert set(growth.correction()) <= set(growth.forest)
            assert checks_met(graph, growth.correction(), boundary) == lit


def kernel_disagreements(seeds, spoil=lambda graph: graph):
    """On any syndromes at all, so also on those that no set of edges has."""
    for seed in seeds:
        code, graph = even_case(seed)
        rows = np.random.default_rng(seed).integers(2, size=(30, code.num_checks), dtype=np.uint8)
        kernel, decode = UnionFindKernel(code, spoil(graph)), decoder_on(graph).reference(code)
        for _ in range(2):  # the second time from the cache
            answers = kernel.decode(np.packbits(rows, axis=1, bitorder="little"))
            for row, answer, fault in zip(rows, answers.rows, answers.outcomes, strict=True):
                expected = decode(dict.fromkeys(np.flatnonzero(row).tolist(), 1)).prediction
                found = None if fault else {bit: 1 for bit in range(2) if answer[0] >> bit & 1}
                yield found != expected


def test_the_kernel_agrees_with_the_reference():
    assert not any(kernel_disagreements(range(10)))


@pytest.mark.long
def test_the_kernel_agrees_with_the_reference_on_many_graphs():
    assert not any(kernel_disagreements(range(10, 120)))


class TiesReversed(GrowthGraph):
    @property
    def order(self):
        return super().order[::-1]


def test_a_kernel_that_broke_ties_otherwise_would_be_caught():
    assert any(kernel_disagreements(range(10), lambda graph: TiesReversed(graph.edges)))


@pytest.mark.long
@pytest.mark.parametrize("spec", ["unionfind:resolution=0", "unionfind", "unionfind:resolution=8"])
@pytest.mark.parametrize("name", ["memory:3", "memory:5", "toric:6", "planar:5,p=0.1"])
def test_the_kernel_agrees_on_heavy_errors_of_real_codes(name, spec):
    code, decoder = as_code(name), load_decoder(spec)
    errors = Errors.of(random_errors(code, 80, 30))
    expected = ReferenceBackend(code, decoder).judge(errors).outcomes
    assert expected.any()
    assert Judge(code, decoder)(errors).outcomes.tolist() == expected.tolist()


def model_disagreements(seeds, spoil=lambda graph: graph):
    for seed in seeds:
        code, graph = even_case(seed)
        errors = random_errors(code, 64, code.num_faults, seed)
        syndromes = [code.syndrome(error) for error in errors]
        kernel = lowered_kernel(code, decoder_on(spoil(graph)))
        answers = kernel.decode(slice_rows(dense(syndromes, code.num_checks)), kernel.efforts - 1)
        decode = decoder_on(graph).reference(code)
        rows = unslice_rows(answers[0], len(errors))
        for error, syndrome, row in zip(errors, syndromes, rows, strict=True):
            correction = dict.fromkeys(np.flatnonzero(row).tolist(), 1)
            is_met = code.syndrome(correction) == syndrome
            is_right = is_met and code.logical_class(correction) == code.logical_class(error)
            yield is_right != (decode(syndrome).prediction == code.logical_class(error))


@pytest.mark.long
def test_the_model_agrees_with_the_reference():
    assert not any(model_disagreements(range(16)))


@pytest.mark.long
def test_a_model_that_broke_ties_otherwise_would_be_caught():
    assert any(model_disagreements(range(16), lambda graph: TiesReversed(graph.edges)))


@pytest.mark.long
@pytest.mark.parametrize("engine", ["sat", "smt"])
def test_the_solvers_find_the_radius_of_a_small_code(engine):
    assert radius("rotated:3", "unionfind", engine=engine, jobs=1).claim == "radius 1"


@pytest.mark.parametrize(
    ("name", "resolution", "weight", "failures"),
    [
        ("memory:3", 0, 2, 3607),
        ("memory:3", 2, 2, 3531),
        ("toric:4", 0, 2, 24),
        ("toric:5", 0, 3, 240),
    ],
)
def test_known_counts(name, resolution, weight, failures):
    assert count(name, UnionFind(resolution), weight, jobs=1).failures == failures


@pytest.mark.parametrize(
    ("name", "resolution", "length"),
    [
        ("repetition:3", 8, 2),
        ("repetition:3,p=0.01", 0, 2),
        ("repetition:3,p=0.01", 1, 10),
        ("repetition:3,p=0.01", 0.5, 4),
        ("repetition:3,p=0.5", 8, 2),
        ("repetition:3,p=0.9", 8, 2),
    ],
)
def test_lengths_follow_the_priors_and_are_never_below_two(name, resolution, length):
    assert UnionFind(resolution).growth_graph(as_code(name)).lengths.tolist() == [length] * 3


@pytest.mark.parametrize("resolution", [-1, 1001, float("nan"), "fine"])
def test_a_resolution_out_of_range_is_refused(resolution):
    with pytest.raises(InputError, match="resolution must be from 0"):
        UnionFind(resolution)


@pytest.mark.parametrize("length", [0, -2, 1.5, float("nan"), 2**24])
def test_a_length_that_is_no_whole_number_above_zero_is_refused(length):
    with pytest.raises(InputError, match="whole numbers from 1"):
        graph_of(code_of([([0], 1)], checks=1), [(0, 1, length, 1)])


def test_a_code_whose_faults_are_no_edges_is_refused():
    with pytest.raises(InputError, match="at most two checks"):
        radius("hamming:3", "unionfind")


def test_decode_shows_the_growth():
    _, shown, _ = run("decode", "repetition:7", "unionfind", "--error", "1 2 4")
    steps = [line.split("  ")[1] for line in shown.splitlines() if "active" in line]
    assert steps == ["step 1, 2 of 2 active", "step 2, 0 of 1 active"]


def test_some_cluster_spans_if_and_only_if_the_error_fails():
    code, decoder = as_code("memory:3"), UnionFind()
    decode, seen = decoder.reference(code), set()
    for faults in random.Random(0).sample(list(combinations(range(code.num_faults), 2)), 30):
        error = dict.fromkeys(faults, 1)
        fails = decode(code.syndrome(error)).prediction != code.logical_class(error)
        assert any(cluster.spans for cluster in decoder.grown_clusters(code, error)) == fails
        seen.add(fails)
    assert seen == {False, True}
