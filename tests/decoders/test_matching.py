"""The built-in matcher: its reference is exact, and its kernel agrees with it."""

from itertools import product

import numpy as np
import pytest
import stim
from matching_cases import may_fail, random_model
from support import failures, random_errors, surface_circuit

from qradius import InputError
from qradius.codes import as_code
from qradius.decoders import Matching, MatchingGraph, PyMatching
from qradius.decoders.matching import kernel
from qradius.decoders.matching.reference import PlainMatcher
from qradius.search.judging.backend import ReferenceBackend
from qradius.search.judging.batch import Errors
from qradius.search.judging.judge import Judge


@pytest.mark.parametrize("seed", range(8))
def test_the_reference_finds_a_lightest_set_of_edges(seed):
    rng = np.random.default_rng(seed)
    ends, weights = rng.integers(7, size=(8, 2)), rng.integers(4, size=8)

    def syndrome(edges):
        return tuple(np.flatnonzero(np.bincount(ends[edges].ravel(), minlength=7)[:6] % 2).tolist())

    lightest = {}
    for chosen in product((False, True), repeat=8):
        lit, weight = syndrome(np.array(chosen)), weights[np.array(chosen)].sum()
        lightest[lit] = min(lightest.get(lit, weight), weight)
    matcher = PlainMatcher(ends.tolist(), weights.tolist(), boundary=6)
    for bits in product((0, 1), repeat=6):
        lit = tuple(np.flatnonzero(bits).tolist())
        edges = matcher.match(lit)
        if lit in lightest:
            assert (syndrome(edges), weights[edges].sum()) == (lit, lightest[lit])
        else:
            assert edges is None


def test_it_fails_only_where_an_exact_matcher_may():
    for code in map(random_model, range(8)):
        failing = {tuple(error) for error, _ in failures(code, Matching(), 1)}
        assert failing <= may_fail(code, Matching().matching_graph(code), 1)


def disagreements():
    for code in [as_code("toric:4"), as_code("planar:4"), *map(random_model, range(12))]:
        errors = Errors.of(random_errors(code, 40, min(5, code.num_faults)))
        expected = ReferenceBackend(code, Matching()).judge(errors).outcomes
        yield int((Judge(code, Matching())(errors).outcomes != expected).sum())


def test_the_kernel_agrees_with_the_reference_on_ties_too():
    assert not any(disagreements())


def test_a_kernel_that_settled_ties_itself_would_be_caught(monkeypatch):
    classes = kernel.Pairings.classes
    monkeypatch.setattr(kernel.Pairings, "classes", lambda *given: classes(*given).clip(0))
    assert any(disagreements())


def test_its_graph_of_a_circuit_is_pymatchings():
    code = as_code(surface_circuit(3))
    ours, theirs = (
        {
            (*sorted(ends), *flips.indices.tolist()): weight
            for ends, flips, weight in zip(
                g.ends.tolist(), g.flips, g.weights.tolist(), strict=True
            )
        }
        for g in (Matching().matching_graph(code), PyMatching().matching_graph(code))
    )
    assert ours == pytest.approx(theirs, abs=1)


@pytest.mark.parametrize(
    ("code", "complaint"),
    [
        ("hamming:3", "at most two checks"),
        ("toric:3,q=3", "binary"),
        ("planar:3,p=0.6", "up to 1/2"),
    ],
)
def test_it_refuses_what_it_cannot_match(code, complaint):
    with pytest.raises(InputError, match=complaint):
        Matching().validate(as_code(code))


def test_a_graph_cannot_be_given_a_negative_weight_or_a_stray_node():
    code = as_code("repetition:3")
    graph = Matching().matching_graph(code)
    with pytest.raises(InputError, match="whole numbers from 0"):
        MatchingGraph(graph.ends, -graph.weights, graph.flips, 0)
    with pytest.raises(InputError, match="must be from 0 to 2"):
        MatchingGraph.of(code, graph.ends - 1, graph.weights, graph.flips)


@pytest.mark.parametrize("decoder", [Matching(), PyMatching()], ids=str)
@pytest.mark.parametrize(
    "code",
    [
        "repetition:5,p=0.1",
        stim.DetectorErrorModel("""
            error(0.1) D0 L0
            error(0.1) D0 D1
            error(0.1) D1 D2
            error(0.1) D2 D3
            error(0.1) D3
        """),
    ],
    ids=["matrix", "model"],
)
def test_a_correction_is_given_as_weighted_edges(decoder, code):
    code = as_code(code)
    error = {0: 1, 1: 1, 2: 1}
    edges = sorted(decoder.correction_edges(code, code.syndrome(error)))
    assert [edge.checks for edge in edges] == [(2, 3), (3,)]
    assert [edge.weight for edge in edges] == pytest.approx([np.log(9)] * 2)
    flips = sum(len(edge.observables) for edge in edges)
    assert flips % 2 != len(code.logical_class(error))


@pytest.mark.parametrize("decoder", [Matching(), PyMatching()], ids=str)
def test_a_syndrome_with_no_matching_has_no_edges(decoder):
    assert decoder.correction_edges(as_code("ring:5"), {0: 1}) is None
