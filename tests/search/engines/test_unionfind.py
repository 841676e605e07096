"""The unionfind engine, on the built-in decoder and on decoders that only promise to be like it."""

import json
import random
from dataclasses import replace

import numpy as np
import pytest
import stim
from support import ROOT, failures
from unionfind_cases import even_case, full_edges

from qradius import InputError, check, radius, sweep, verify
from qradius.codes import as_code
from qradius.decoders import ClusterGrower, Decoding, Matching, UnionFind, replay
from qradius.decoders.matching.decoder import class_of
from qradius.decoders.matching.reference import PlainMatcher
from qradius.decoders.unionfind.graph import prior_lengths
from qradius.runtime.errors import InternalError
from qradius.search.unionfind import probe
from qradius.search.unionfind.bound import ClusterBound

TOGETHER, ANY_ORDER = "all at the same rate", "in any order"


def assumes(result, words):
    return any(words in assumption for assumption in result.assumptions)


def notes(result, words):
    return any(words in note for note in result.notes)


@pytest.mark.parametrize(
    ("distance", "unweighted", "weighted", "shortest_cycle"),
    [
        (5, 2, 2, 112),
        pytest.param(7, 3, 2, 160, marks=pytest.mark.long),
        pytest.param(9, 4, 3, 208, marks=pytest.mark.long),
        pytest.param(11, 5, 4, 256, marks=pytest.mark.long),
        pytest.param(15, 7, 6, 352, marks=pytest.mark.long),
    ],
)
def test_the_radius_of_a_surface_code_memory(distance, unweighted, weighted, shortest_cycle):
    code = as_code(f"memory:{distance}")
    for decoder, expected in [(UnionFind(0), unweighted), (UnionFind(2), weighted)]:
        result = radius(code, decoder, jobs=1)
        assert (result.claim, result.engine) == (f"radius {expected}", "unionfind")
    certified = ClusterBound(code, UnionFind(2).growth_graph(code)).any_order
    (table,) = certified.evidence.potentials[0]
    assert abs(table[-1] - table[-2]) == shortest_cycle
    assert certified.weight == (shortest_cycle - 1) // (2 * 32)


@pytest.mark.long
def test_enumeration_confirms_the_sharper_bound_on_a_circuit():
    assert verify("memory:5", "unionfind", 2, engine="enumerate", jobs=1).verdict == "proved"


def test_the_order_of_growth_is_assumed_only_where_it_is_needed():
    needed, spared = (verify("memory:5", "unionfind", weight, jobs=1) for weight in (2, 1))
    assert assumes(needed, TOGETHER) and notes(needed, "the radius is at least 1")
    assert assumes(spared, ANY_ORDER) and not spared.notes


def lightest_failure(code, decoder):
    for weight in range(1, code.num_faults + 1):
        if any(kind != "discarded" for _, kind in failures(code, decoder, weight)):
            return weight
    return None


def random_model(seed):
    """The faults of a random case, with uneven priors. Some checks may be postselected."""
    code, rng = even_case(seed)[0], random.Random(seed)
    lines = str(code.stim_model()).split("\n")
    text = "\n".join(line.replace("0.01", str(rng.choice([0.2, 0.1, 0.03])), 1) for line in lines)
    postselect = [f"D{rng.randrange(code.num_checks)}"] if seed % 3 == 0 else []
    return as_code(stim.DetectorErrorModel(text), postselect=postselect)


@pytest.mark.long
def test_the_radius_is_that_of_a_plain_loop_on_random_models(tmp_path):
    kinds = set()
    for seed in range(40):
        code, folder = random_model(seed), tmp_path / str(seed)
        if code.num_faults > 11:
            continue
        result = radius(code, UnionFind(1), engine="unionfind", certificate=folder, jobs=1)
        assert result.verdict == check(folder, jobs=1).verdict == "proved"
        assert (result.witness and result.witness.weight) == lightest_failure(code, UnionFind(1))
        kinds.add(json.loads((folder / "certificate.json").read_text())["evidence"]["kind"])
    assert kinds >= {"unionfind", "unionfind-candidates"}


def test_a_gap_is_closed_by_decoding_the_candidates():
    stored = json.loads((ROOT / "tests/stored/unionfind-candidates/certificate.json").read_text())
    code, decoder = as_code(stim.DetectorErrorModel(stored["code"]["text"])), UnionFind(1)
    assert ClusterBound(code, decoder.growth_graph(code)).simultaneous.weight == 1
    result = radius(code, decoder, engine="unionfind", jobs=1)
    assert (result.claim, result.engine) == ("radius 2", "unionfind")
    assert lightest_failure(code, decoder) == 3 and assumes(result, "lists every candidate")


def test_a_fault_that_no_edge_answers_is_the_witness():
    model = stim.DetectorErrorModel("error(0.1) D0 D1 L0\nerror(0.1) D0 D1 D2")
    result = radius(model, "unionfind", engine="unionfind", jobs=1)
    assert (result.claim, result.witness.kind) == ("radius 0", "crash")


@pytest.mark.long
def test_a_sweep_shows_what_weights_cost():
    found = sweep("memory:5", "unionfind", vary={"resolution": [0, 1, 2]}, jobs=1)
    assert [result.lower for result in found.radii.values()] == [2, 1, 2]


def imitating(decoder):
    """A user's function that answers as this decoder does."""

    def build(code):
        reference = decoder.reference(code)

        def decode(syndrome):
            decoding = reference(dict.fromkeys(np.flatnonzero(syndrome).tolist(), 1))
            flipped = decoding.prediction
            if flipped is None:
                flipped = code.logical_class(decoding.correction)
            return [flipped.get(observable, 0) for observable in range(code.num_logicals)]

        decode.predicts = True
        return decode

    return build


@pytest.mark.long
def test_a_declared_decoder_gets_a_certificate_that_lists_its_promise(tmp_path):
    mine = ClusterGrower(imitating(UnionFind()), resolution=2, simultaneous=True)
    result = radius("memory:5,rounds=2", mine, certificate=tmp_path / "proof", jobs=1)
    assert (result.claim, result.engine) == ("radius 2", "unionfind")
    checked = check(tmp_path / "proof", mine, jobs=1)
    assert checked.verdict == "proved" and assumes(checked, TOGETHER)
    assert mine.record() != replace(mine, simultaneous=False).record()


@pytest.mark.long
def test_a_decoder_that_promises_less_than_it_could_is_told_so():
    mine = ClusterGrower(imitating(UnionFind()), resolution=2)
    model = stim.DetectorErrorModel("""
        error(0.01) D0 L0
        error(0.01) D0 D1
        error(0.01) D1
        error(0.0001) D1 D2
    """)
    result = radius(model, mine, jobs=1)
    assert notes(result, "declare `simultaneous=True`")


@pytest.mark.long
def test_a_decoder_that_breaks_its_promise_is_not_given_the_bound():
    idle = ClusterGrower(lambda code: lambda syndrome: [0] * code.num_faults)
    result = radius("rotated:5", idle, jobs=1)
    assert result.claim == "radius 0" and notes(result, "bound is not used")
    assert not assumes(result, "active clusters")


class NoDeadline:
    def tick(self):
        pass


def broken_promise(code, decoder, graph):
    return probe.broken_promise(decoder, ClusterBound(code, graph), NoDeadline())


@pytest.mark.long
def test_a_weighted_decoder_that_is_declared_unweighted_is_caught_by_the_priors(monkeypatch):
    code = as_code("memory:7")
    error = broken_promise(code, UnionFind(), prior_lengths(code, 0))
    assert len(error) == 3 and replay(code, UnionFind(), error)[0].fails
    monkeypatch.setattr(probe, "_paths_by_priors", lambda code: None)
    assert broken_promise(code, UnionFind(), prior_lengths(code, 0)) is None


@pytest.mark.long
def test_with_simultaneous_growth_errors_above_the_bound_show_wrong_lengths():
    code = as_code("memory:5,rounds=2")
    graph = UnionFind().growth_graph(code)
    assert broken_promise(code, UnionFind(0), replace(graph, simultaneous=False)) is None
    assert len(broken_promise(code, UnionFind(0), graph)) > 2


@pytest.mark.long
def test_the_probe_passes_any_correction_along_full_edges():
    """The matcher is free to take any full edges, so it need not agree with a forest."""
    for seed in range(12):
        code, graph = even_case(seed)
        assert broken_promise(code, LightestOfFullEdges(graph), graph) is None


class LightestOfFullEdges:
    def __init__(self, graph):
        self.graph = graph

    def reference(self, code):
        def decode(syndrome):
            full, _ = full_edges(self.graph, code.num_checks, syndrome, "together", random.Random())
            ends = self.graph.edges.ends[full].tolist()
            chosen = PlainMatcher(ends, [1] * len(full), code.num_checks).match(syndrome)
            return Decoding(prediction=class_of(self.graph.edges, [full[n] for n in chosen]))

        return decode


def test_without_the_probe_the_audit_still_stops_a_false_proof(monkeypatch):
    monkeypatch.setattr(probe, "broken_promise", lambda *_: None)
    idle = ClusterGrower(lambda code: lambda syndrome: [0] * code.num_faults)
    with pytest.raises(InternalError, match="not of the kind"):
        verify("rotated:5", idle, 2, engine="unionfind", jobs=1)


def test_a_subclass_that_decodes_otherwise_does_not_inherit_the_promise():
    class Other(UnionFind):
        def reference(self, code):
            return Matching().reference(code)

    with pytest.raises(InputError, match="no growth graph"):
        radius("rotated:3", Other(), engine="unionfind", jobs=1)


def test_lengths_may_be_a_list_or_a_graph_and_an_odd_one_allows_for_overshoot():
    code, build = as_code("repetition:3"), imitating(UnionFind())
    listed = ClusterGrower(build, lengths=lambda code: [2, 3, 2]).growth_graph(code)
    assert (listed.lengths.tolist(), listed.overshoot, listed.simultaneous) == ([2, 3, 2], 1, False)
    whole = ClusterGrower(build, lengths=UnionFind().growth_graph).growth_graph(code)
    assert whole.simultaneous and not whole.edges.tested


@pytest.mark.parametrize(
    ("promise", "complaint"),
    [
        ({"lengths": [2, 2, 2]}, "must be a function"),
        ({"lengths": len, "resolution": 2}, "one of the two"),
        ({"simultaneous": "no"}, "True or False"),
        ({"overshoot": -1}, "overshoot must be"),
        ({"lengths": lambda code: [2, 0, 2]}, "whole numbers from 1"),
        ({"lengths": lambda code: [2, 2]}, "for each edge"),
        ({"lengths": lambda code: 1 / 0}, "ZeroDivisionError"),
    ],
)
def test_a_promise_that_makes_no_sense_is_refused(promise, complaint):
    with pytest.raises(InputError, match=complaint):
        mine = ClusterGrower(imitating(UnionFind()), **promise)
        radius("repetition:3", mine, engine="unionfind", jobs=1)
