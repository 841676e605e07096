"""`distance` as users meet it: counts, files, limits, checkpoints and certificates."""

import json
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np
import pytest
import scipy.sparse as sp
import stim
from support import run, run_json, surface_circuit

from qradius import InputError, check, distance
from qradius.codes import InternalError, as_code
from qradius.codes.matrix import MatrixCode
from qradius.search.distance import levels, problem, walks
from qradius.search.distance.enumerator import Total, WeightEnumerator
from qradius.search.distance.upper_bound import LightOperators
from qradius.verify.questions import distance as question


@pytest.mark.parametrize(
    ("code", "weight", "count"), [("bb:72", 6, 84), ("bb:144", 12, 1884), ("toric:6", 6, 12)]
)
def test_published_distances_and_counts(code, weight, count):
    result = distance(code, count=True, jobs=1)
    assert (result.lower, result.upper, result.count) == (weight, weight, count)


@pytest.mark.slow
def test_the_largest_bicycle_code():
    result = distance("bb:288", count=True)
    assert (result.distance, result.count) == (18, 336)


@pytest.mark.long
def test_the_search_needs_no_luck(monkeypatch):
    monkeypatch.setattr(LightOperators, "search", lambda *_: None)
    assert distance("bb:90", jobs=1).distance == 10
    assert distance("memory:7,task=color_code:memory_xyz", jobs=1).distance == 4


@pytest.mark.long
def test_a_circuit_and_its_model_without_coordinates_have_one_count():
    circuit = surface_circuit(3)
    errors = [line for line in circuit.detector_error_model().flattened() if line.type == "error"]
    bare = stim.DetectorErrorModel("\n".join(map(str, errors)))
    results = [distance(circuit, count=True), distance(bare, count=True, symmetry=False)]
    assert {each.count for each in results} == {distance(circuit, count=True, engine="sat").count}
    assert all(" at tick " in label for label in results[0].witness.labels)


def test_a_limit_reports_both_bounds():
    status, result = run_json("distance", "bb:144", "--max-weight", 6, "--jobs", 1)
    assert (status, result["lower"], result["upper"], result["distance"]) == (3, 7, 12, None)
    assert result["witness"]["weight"] == 12


@pytest.mark.long
def test_a_timeout_reports_both_bounds_and_writes_nothing(tmp_path):
    distance("bb:72", jobs=1)  # so that the time is not spent on compiling
    code = "bb:l=30,m=12,a=x^9+y+y^2,b=y^3+x^25+x^26"
    result = distance(code, timeout=3, operators=tmp_path / "o", certificate=tmp_path / "c", jobs=1)
    assert not result.verdict and result.lower < result.upper == result.witness.weight
    assert f"distance {result.lower} to {result.upper}, unknown" in str(result)
    assert "was not written; no certificate" in result.reason
    assert not list(tmp_path.iterdir())


def test_a_written_operator_is_one_that_decode_reads(tmp_path):
    status, result = run_json("distance", "toric:4", "--operators", tmp_path / "o.txt")
    lines = (tmp_path / "o.txt").read_text().splitlines()
    assert (status, result["count"], len(set(lines))) == (0, 8, 8)
    assert "logical" in run("decode", "toric:4", "rg", "--error", lines[0])[1]


def test_a_list_that_is_too_long_is_refused_and_the_count_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(question, "MAX_HELD_FAULTS", 20)
    result = distance("toric:4", operators=tmp_path / "o.txt")
    assert (result.verdict, result.count, result.operators) == ("unknown", 8, None)
    assert "at most 20 faults" in result.reason


def test_a_count_that_does_not_fit_is_not_given_as_complete(monkeypatch):
    def too_many(*_):
        yield 5
        raise problem.TooManyOperatorsError

    monkeypatch.setattr(levels.SearchLevel, "count", too_many)
    result = distance("bb:72", count=True, jobs=1)
    assert (result.verdict, result.distance, result.count) == ("unknown", 6, None)
    assert "number of lightest logical operators is unknown" in str(result)


def test_a_count_needs_no_list_of_the_operators(monkeypatch, tmp_path):
    monkeypatch.setattr(problem, "MAX_HELD_FAULTS", 60)
    result = distance("bb:72", operators=tmp_path / "o.txt", symmetry=False, jobs=1)
    assert (result.verdict, result.count, result.operators) == ("unknown", 84, None)


@pytest.mark.long
def test_millions_of_columns_need_no_search(monkeypatch):
    monkeypatch.setattr(levels.SearchLevel, "__init__", None)
    identity = sp.identity(2**21, np.uint8, "csr")
    result = distance(MatrixCode("wide", identity[:2], identity[2:]), count=True)
    assert (result.distance, result.count) == (1, 2**21 - 2)


@pytest.mark.long
def test_workers_executors_and_checkpoints_give_one_answer(tmp_path, monkeypatch):
    monkeypatch.setattr(walks, "_SHARD_SECONDS", 1e-4)
    expected = distance("bb:144", count=True, jobs=1, checkpoint=tmp_path / "s.db").to_json()
    assert distance("bb:144", count=True, jobs=2).to_json() == expected
    with ThreadPoolExecutor(2) as executor:
        assert distance("bb:144", count=True, executor=executor).to_json() == expected

    ran, operators = [], walks.WalkJob.operators
    monkeypatch.setattr(
        walks.WalkJob, "operators", lambda *a, **k: ran.append(a) or operators(*a, **k)
    )
    distance("bb:144", count=True, jobs=1)
    afresh = len(ran)
    ran.clear()
    assert distance("bb:144", count=True, jobs=1, checkpoint=tmp_path / "s.db").count == 1884
    assert len(ran) < afresh / 2
    with pytest.raises(InputError, match="another question"):
        distance("bb:72", checkpoint=tmp_path / "s.db")


def test_an_engine_of_another_question_is_refused():
    with pytest.raises(InputError, match="no engine 'chain'"):
        distance("toric:4", engine="chain")


@pytest.mark.parametrize("options", [{"count": True}, {"engine": "sat"}, {"max_weight": 3}])
def test_a_certificate_holds_and_says_what_it_trusts(tmp_path, options):
    result = distance("bb:72", certificate=tmp_path / "c", jobs=1, **options)
    checked = check(tmp_path / "c", code="bb:72", jobs=1)
    assert checked.verdict == "proved" and result.headline().startswith(checked.claim)
    assert checked.assumptions == result.assumptions != ()


def test_a_code_with_no_logical_operator_is_certified(tmp_path):
    result = distance(np.tril(np.ones((4, 4))), count=True, certificate=tmp_path / "c")
    assert (result.verdict, result.distance, result.count) == ("proved", None, 0)
    assert check(tmp_path / "c").verdict == "proved"


def heavier(manifest):
    code = as_code("bb:72")
    operator = set(manifest["witness"]["indices"])
    faults = max((operator ^ set(row.indices.tolist()) for row in code.stabilizers), key=len)
    manifest["witness"] |= {"indices": sorted(faults), "values": [1] * len(faults)}
    manifest["claim"] = {"lower": len(faults), "upper": len(faults), "count": None}


def harmless(manifest):
    manifest["witness"]["indices"] = as_code("bb:72").stabilizers[0].indices.tolist()


@pytest.mark.parametrize(
    ("forge", "reason"),
    [
        (heavier, "finds a lighter operator"),
        (harmless, "flips no logical"),
        (lambda manifest: manifest["witness"].update(indices=list(range(6))), "trips a check"),
        (lambda manifest: manifest["claim"].update(count=85), "gives 84"),
        (lambda manifest: manifest["claim"].update(count=0), "though its witness is one"),
        (lambda manifest: manifest["claim"].update(lower=7), "forbids"),
        (lambda manifest: manifest["claim"].update(lower=5), "what they weigh"),
        (lambda manifest: manifest["claim"].update(upper=5), "not the weight"),
        (lambda manifest: manifest["evidence"].update(engine="chain"), "none of the engines"),
    ],
)
def test_an_edited_certificate_is_rejected(tmp_path, forge, reason):
    distance("bb:72", count=True, certificate=tmp_path / "c", jobs=1)
    file = tmp_path / "c/certificate.json"
    manifest = json.loads(file.read_text())
    forge(manifest)
    file.write_text(json.dumps(manifest))
    checked = check(tmp_path / "c", jobs=1)
    assert checked.verdict == "refuted" and reason in checked.reason


def by_weight(result):
    return [(row["weight"], row["count"]) for row in result["by_weight"]]


def test_errors_are_counted_by_weight_with_their_probability():
    """Of the 3 x 3 torus's 18 edges, a straight loop has 3, and one with a detour has 5."""
    status, result = run_json("distance", "toric:3,p=0.1", "--up-to", 5, "--count", "--jobs", 1)
    assert (status, result["count"]) == (0, 6)
    assert by_weight(result) == [(1, 0), (2, 0), (3, 6), (4, 0), (5, 36)]
    chances = [row["probability"] for row in result["by_weight"]]
    assert chances == pytest.approx([0, 0, 6 * 0.1**3 * 0.9**15, 0, 36 * 0.1**5 * 0.9**13])
    text = run("distance", "toric:3", "--up-to", 3, "--jobs", 1)[1]
    assert "weight 3" in text and "6 undetected logical errors\n" in text and "weight 2" not in text


def test_weights_below_the_distance_or_beyond_the_code_need_no_search():
    result = distance("bb:144", up_to=3, max_weight=3, jobs=1)
    assert (result.verdict, [row.count for row in result.by_weight]) == ("unknown", [0, 0, 0])
    assert [row.count for row in distance("ring:4", up_to=10**9).by_weight] == [0, 0, 0, 1]


def test_a_count_by_weight_that_stops_keeps_the_finished_weights(monkeypatch):
    monkeypatch.setattr(WeightEnumerator, "seconds", lambda _, weight: 1e12 * (weight > 3))
    result = distance("toric:3", up_to=5, jobs=1)
    assert (result.verdict, result.distance, len(result.by_weight)) == ("unknown", 3, 3)
    assert "errors of weight 4 is unknown" in result.headline() and "years" in result.reason


@pytest.mark.parametrize(
    ("code", "options", "message"),
    [
        ("toric:3", {"up_to": 0}, "1 or more"),
        ("toric:3,q=3", {"up_to": 3}, "binary code"),
        ("toric:3", {"up_to": 3, "engine": "sat"}, "SAT does not serve"),
        ("toric:3", {"up_to": 4, "max_weight": 3}, "rules out"),
    ],
)
def test_a_count_by_weight_that_cannot_be_made_is_refused(code, options, message):
    with pytest.raises(InputError, match=message):
        distance(code, **options)


@pytest.mark.parametrize(
    ("edit", "reason"),
    [
        ({"count": 35}, "gives 36 undetected"),
        ({"probability": 1e-3}, "gives 36 undetected"),
        ({"weight": 6}, "from 1 on"),
        ({"count": "36"}, "not of type int"),
    ],
)
def test_counts_by_weight_are_certified(tmp_path, edit, reason):
    distance("toric:3,p=0.1", up_to=5, certificate=tmp_path / "c", jobs=1)
    checked = check(tmp_path / "c", jobs=1)
    assert checked.verdict == "proved" and checked.claim.endswith("up to weight 5: 42")
    file = tmp_path / "c/certificate.json"
    manifest = json.loads(file.read_text())
    manifest["claim"]["by_weight"][-1] |= edit
    file.write_text(json.dumps(manifest))
    checked = check(tmp_path / "c", jobs=1)
    assert checked.verdict == "refuted" and reason in checked.reason


def chain(nodes, flips):
    ends = [flips, *(f"D{node}" for node in nodes), ""]
    return [f"error(0.01) {left} {right}" for left, right in pairwise(ends)]


CHAINS = stim.DetectorErrorModel(
    "\n".join([*chain([0], "L0 L1"), *chain([1, 2], "L1"), *chain([3, 4, 5], "L2")])
)


@pytest.mark.parametrize(
    ("options", "counts"),
    [
        ({}, [0, 1, 1, 1]),
        ({"observable": 0}, [0, 1, 0, 0]),
        ({"observable": 2}, [0, 0, 0, 1]),
        ({"postselect": "L0"}, [0, 0, 1, 1]),
        ({"postselect": "all"}, [0, 1, 1, 1]),
    ],
)
def test_only_the_chosen_observables_count(tmp_path, options, counts):
    result = distance(CHAINS, up_to=4, certificate=tmp_path / "c", jobs=1, **options)
    assert [row.count for row in result.by_weight] == counts
    assert result.distance == 1 + counts.index(1)
    assert check(tmp_path / "c", jobs=1).verdict == "proved"


def test_each_observable_has_its_own_distance_on_the_command_line(tmp_path):
    CHAINS.to_file(file := tmp_path / "chains.dem")
    for chosen, expected in (((), 2), ((2,), 4), ((2, 1), 2)):
        flags = [word for number in chosen for word in ("--observable", number)]
        status, result = run_json("distance", file, *flags)
        assert (status, result["distance"]) == (0, expected)


def test_an_operator_that_flips_a_postselected_observable_is_no_witness(tmp_path):
    distance(CHAINS, postselect="L0", certificate=tmp_path / "c")
    file = tmp_path / "c/certificate.json"
    manifest = json.loads(file.read_text())
    manifest["witness"] = distance(CHAINS).witness.to_json()
    manifest["claim"] |= {"lower": 2, "upper": 2}
    file.write_text(json.dumps(manifest))
    assert "flips a postselected observable" in check(tmp_path / "c").reason


def test_with_every_observable_postselected_there_is_no_distance():
    result = distance(CHAINS, postselect="L0,L1,L2", up_to=3, count=True)
    assert (result.verdict, result.distance, result.count) == ("proved", None, 0)


NOISY_TWICE = stim.Circuit("""
    R 0 1 2
    X_ERROR(0.01) 0 1 2
    X_ERROR(0.02) 0 1
    M 0 1 2
    DETECTOR rec[-3] rec[-2]
    DETECTOR rec[-2] rec[-1]
    OBSERVABLE_INCLUDE(0) rec[-1]
""")


def test_the_replayed_operator_flips_the_observable_and_no_detector(tmp_path):
    NOISY_TWICE.to_file(file := tmp_path / "noisy.stim")
    assert run("distance", file, "--replay", tmp_path / "replay.stim")[0] == 0
    sampler = stim.Circuit.from_file(tmp_path / "replay.stim").compile_detector_sampler()
    detectors, observables = sampler.sample(20, separate_observables=True)
    assert observables.all() and not detectors.any()


@pytest.mark.parametrize(
    ("options", "times"),
    [({}, 0), ({"count": True}, 1), ({"up_to": 3}, 1), ({"count": True, "up_to": 3}, 1)],
)
def test_a_count_says_once_that_equal_faults_are_merged(options, times):
    notes = distance(NOISY_TWICE, jobs=1, **options).notes
    assert sum("3 here, where stim lists 5" in note for note in notes) == times


def test_no_error_by_weight_beside_a_witness_is_an_internal_error(monkeypatch):
    monkeypatch.setattr(WeightEnumerator, "totals", lambda *_: [Total()])
    with pytest.raises(InternalError, match="no operator of weight 3 is counted"):
        distance("toric:3", up_to=3, jobs=1)
