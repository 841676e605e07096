"""`distance` as users meet it: counts, files, limits, checkpoints and certificates."""

import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.sparse as sp
import stim
from support import run, run_json, surface_circuit

from qradius import InputError, check, distance, find, radius, verify
from qradius.codes import as_code
from qradius.codes.matrix import MatrixCode
from qradius.decoders import load_decoder
from qradius.search import radius as radius_search, upper_bound
from qradius.search.descent import heuristic
from qradius.search.descent.halves import OperatorHalves, failing_half
from qradius.search.distance import levels, walks
from qradius.search.distance.scouting import Scout
from qradius.search.judging.judge import Judge
from qradius.verify.questions import distance as question


def colour_circuit(size):
    return stim.Circuit.generated(
        "color_code:memory_xyz",
        distance=size,
        rounds=size,
        after_clifford_depolarization=0.001,
        before_round_data_depolarization=0.001,
        before_measure_flip_probability=0.001,
        after_reset_flip_probability=0.001,
    )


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


def test_the_search_needs_no_luck(monkeypatch):
    monkeypatch.setattr(Scout, "search", lambda *_: None)
    assert distance("bb:90", jobs=1).distance == 10
    assert distance(colour_circuit(7), jobs=1).distance == 4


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
    monkeypatch.setattr(walks, "MAX_HELD_FAULTS", 60)
    result = distance("bb:72", count=True, symmetry=False, jobs=1)
    assert (result.verdict, result.distance, result.count) == ("unknown", 6, None)
    assert "number of lightest logical operators is unknown" in str(result)


def test_millions_of_columns_need_no_search(monkeypatch):
    monkeypatch.setattr(levels.SearchLevel, "__init__", None)
    identity = sp.identity(2**21, np.uint8, "csr")
    result = distance(MatrixCode("wide", identity[:2], identity[2:]), count=True)
    assert (result.distance, result.count) == (1, 2**21 - 2)


def test_workers_executors_and_checkpoints_give_one_answer(tmp_path, monkeypatch):
    monkeypatch.setattr(walks, "_SHARD_SECONDS", 1e-4)
    expected = distance("bb:144", count=True, jobs=1, checkpoint=tmp_path / "s.db").to_json()
    assert distance("bb:144", count=True, jobs=2).to_json() == expected
    with ThreadPoolExecutor(2) as executor:
        assert distance("bb:144", count=True, executor=executor).to_json() == expected

    ran, operators = [], walks.WalkJob.operators
    monkeypatch.setattr(walks.WalkJob, "operators", lambda *a: ran.append(a) or operators(*a))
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


@pytest.mark.parametrize(("code", "half"), [("bb:72", 3), ("toric:5", 3), ("toric:3,q=3", 2)])
def test_one_half_of_an_operator_fails(code, half):
    decoder = "lookup" if "q=" in code else "minsum"
    error = failing_half(Judge(as_code(code), load_decoder(decoder)), seed=0)
    assert 0 < len(error) <= half


def test_radius_is_capped_by_half_the_distance(monkeypatch):
    monkeypatch.setattr(heuristic, "affordable", lambda *_: 0)
    monkeypatch.setattr(radius_search, "_SLOW_SECONDS", 0)
    result = radius("bb:144", "minsum", max_weight=1, engine="enumerate", jobs=1)
    assert result.lower == 1 and result.upper <= 5


def test_a_longer_guess_precedes_a_far_slower_weight(monkeypatch):
    guesses = []
    monkeypatch.setattr(radius_search, "_SLOW_SECONDS", 0)
    monkeypatch.setattr(
        radius_search.RadiusSearch, "_light_failures", lambda _, s, limit: guesses.append(s) or ()
    )
    assert verify("toric:9", "blowup", 3, engine="enumerate", symmetry=False, jobs=1).verdict
    assert len(guesses) == 3 and guesses == sorted(guesses)
    guesses.clear()
    assert "years" in verify("toric:25", "blowup", 12, engine="enumerate", jobs=1).reason
    assert guesses == [radius_search._SHORT_SECONDS]


def test_a_library_decoder_on_a_large_code_is_capped_whatever_its_estimate(monkeypatch):
    pytest.importorskip("ldpc")
    monkeypatch.setattr(upper_bound, "_MANY_FAULTS", 100)
    result = radius("bb:144", "ldpc.bposd", max_weight=1, engine="enumerate", jobs=1)
    assert result.lower == 1 and result.upper <= 5


def test_the_least_likely_half_is_proposed_first():
    priors = np.full(7, 0.1)
    priors[[1, 4, 5]] = 1e-4
    code = as_code(as_code("repetition:7").checks, priors=priors)
    lead = OperatorHalves(Judge(code, load_decoder("lookup")), np.random.default_rng(0))
    assert lead.propose(lighter_than=4)[0].keys() <= {1, 4, 5}
    assert all(len(error) < 4 for error in lead.propose(lighter_than=4))


def test_find_meets_the_failures_of_a_good_decoder_early():
    pytest.importorskip("ldpc")
    assert find("bb:72", "ldpc.bposd", budget=200).witness.weight <= 3
