"""The paths engine as users meet it, against enumeration and known values."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pymatching
import pytest
from matching_cases import model, random_circuit, random_model
from support import surface_circuit

from qradius import InputError, check, compare, count, find, radius, verify
from qradius.codes import as_code
from qradius.decoders import Decoder, ExactMatcher, Matching, PyMatching, as_decoder
from qradius.search.engines import paths
from qradius.search.execution import shards
from qradius.search.judging import classify
from qradius.search.paths.candidates import Candidates

CORRELATED = "pymatching:enable_correlations=true"


def assert_as_enumeration(code, decoder):
    found = radius(code, decoder, engine="paths", jobs=1)
    assert found.verdict == "proved"
    for weight in range(1, min(found.lower + 1, code.num_faults) + 1):
        expected = count(code, decoder, weight, engine="enumerate", jobs=1)
        assert bool(expected.failures) == (weight > found.lower)
    counted = count(code, decoder, weight, engine="paths", jobs=1)
    assert counted.by_kind == expected.by_kind
    assert counted.probability == pytest.approx(expected.probability, rel=1e-9)
    return counted.engine


@pytest.fixture
def unprobed(monkeypatch):
    """The probe for determinism would take most of the time."""
    monkeypatch.setattr(PyMatching, "probe_before", lambda *_: None)


@pytest.mark.parametrize(
    ("decoder", "models"),
    [
        ("matching", 5),
        pytest.param("matching", 24, marks=pytest.mark.long),
        pytest.param("pymatching", 8, marks=pytest.mark.long),
    ],
)
@pytest.mark.usefixtures("unprobed")
def test_the_radius_and_the_count_are_enumerations(decoder, models):
    codes = [*map(random_model, range(models)), *map(random_circuit, range(2, 4))]
    engines = [assert_as_enumeration(code, decoder) for code in codes]
    assert engines.count("paths") > 0.8 * len(codes)


@pytest.mark.slow
@pytest.mark.parametrize("decoder", ["matching", "pymatching"])
@pytest.mark.usefixtures("unprobed")
def test_the_same_on_hundreds(decoder):
    codes = [*map(random_model, range(100, 400)), *map(random_circuit, range(5, 105))]
    engines = [assert_as_enumeration(code, decoder) for code in codes]
    assert engines.count("paths") > 0.8 * len(codes)


@pytest.mark.parametrize(("distance", "lightest"), [(5, 3), (7, 3)])
def test_stims_memory_fails_before_half_its_distance(distance, lightest):
    result = radius(surface_circuit(distance), "pymatching")
    assert (result.verdict, result.engine, result.witness.weight) == ("proved", "paths", lightest)
    assert all(" at tick " in label for label in result.witness.labels)


@pytest.mark.slow
@pytest.mark.parametrize(("distance", "lightest"), [(9, 4), (11, 5), (15, 7), (25, 11)])
def test_the_same_at_larger_distances(distance, lightest):
    code = as_code(surface_circuit(distance))
    assert radius(code, "pymatching").claim == f"radius {lightest - 1}"
    assert find(code, "pymatching").witness.weight == lightest


@pytest.fixture(scope="module")
def seven():
    return as_code(surface_circuit(7))


@pytest.mark.parametrize("decoder", ["matching", "pymatching"])
def test_the_count_at_distance_seven(seven, decoder):
    result = count(seven, decoder, 3, jobs=1)
    assert (result.failures, result.engine, result.covered) == (576, "paths", result.total)


@pytest.mark.long
def test_a_count_is_the_same_on_an_executor_and_resumes(seven, tmp_path, monkeypatch):
    whole = count(seven, "matching", 3, jobs=1)
    monkeypatch.setattr(shards, "SHARD_SECONDS", 1e-4)
    with ThreadPoolExecutor(2) as pool:
        spread = count(seven, "matching", 3, executor=pool, checkpoint=tmp_path / "db")
    run, ran = Candidates.run, []
    monkeypatch.setattr(Candidates, "run", lambda *given: ran.append(given) or run(*given))
    resumed = count(seven, "matching", 3, checkpoint=tmp_path / "db", jobs=1)
    assert resumed.to_json()["causes"] == spread.to_json()["causes"]
    assert resumed.failures == spread.failures and len(ran) < ran[0][2]  # a few are spot-checked
    assert (spread.failures, spread.witness) == (whole.failures, whole.witness)
    assert spread.probability == pytest.approx(whole.probability)


@pytest.mark.parametrize(
    ("code", "expected"), [("toric:21", 10), ("toric:12", 5), ("ring:101", 50), ("rotated:15", 7)]
)
def test_even_weights_reach_half_the_distance(code, expected):
    result = radius(code, "matching")
    assert (result.claim, result.engine) == (f"radius {expected}", "paths")


def test_verify_needs_no_witness_to_prove_and_gives_one_to_refute(seven):
    assert verify(seven, "matching", 2).verdict == "proved"
    assert verify(seven, "matching", 9).witness.weight == 3


@pytest.mark.long
def test_the_non_degenerate_radius_is_enumerations():
    results = [
        radius("planar:4", "matching", non_degenerate=True, max_weight=3, engine=engine)
        for engine in ("paths", "enumerate")
    ]
    assert results[0].claim == results[1].claim


def test_a_graph_with_no_logical_cycle_never_fails(tmp_path):
    code = model("error(0.1) D0 L0; error(0.2) D0 D1; error(0.1) D1 D2 L0")
    result = radius(code, "matching", certificate=tmp_path / "proof")
    assert (result.flawless, result.engine) == (True, "paths")
    assert check(tmp_path / "proof").verdict == "proved"


def test_a_weight_that_only_decoding_clears_says_so_and_is_decoded_again(tmp_path):
    # The fault of two links halves their charges, but lies across the cycle and is of no help.
    chain = "; ".join(f"error(0.01) D{n} D{n + 1}" for n in range(5))
    pairs = "error(1e-5) D0 D1 ^ D7 D8; error(1e-5) D2 D3 ^ D7 D8; error(1e-5) D4 D5 ^ D7 D8"
    code = model(f"error(0.01) D0 L0; {chain}; error(0.01) D5; error(0.01) D2 D7; {pairs}")
    result = radius(code, "matching", engine="paths", certificate=tmp_path / "proof")
    assert result.lower == radius(code, "matching", engine="enumerate").lower
    checked = check(tmp_path / "proof")
    assert checked.verdict == "proved" and "decoded again" in checked.evidence
    assert any("lists every candidate" in line for line in result.assumptions)


@pytest.mark.parametrize(
    ("code", "decoder", "why"),
    [
        (surface_circuit(3), CORRELATED, "changes its weights"),
        ("error(0.7) D0 L0; error(0.1) D0 D1; error(0.1) D1", "pymatching", "negative weight"),
        # PyMatching lists L0 on the first edge, so the failing second fault would look safe.
        ("error(0.1) D0 L0 L0; error(0.1) D0 L0", "pymatching", "names one target twice"),
    ],
    ids=["correlated", "negative", "repeated"],
)
def test_where_the_argument_does_not_apply_it_says_why_and_falls_back(code, decoder, why):
    code = model(code) if isinstance(code, str) else code
    result = radius(code, decoder, jobs=1)
    assert result.verdict == "proved" and result.engine != "paths"
    assert any("paths engine is not used" in note and why in note for note in result.notes)
    with pytest.raises(InputError, match=why):
        radius(code, decoder, engine="paths")


@pytest.mark.parametrize("decoder", ["matching", "pymatching"])
def test_a_fault_with_no_matching_is_the_witness(decoder):
    code = model("error(0.1) D0 D1 L0; error(0.1) D1 D2; error(0.1) D0 D1 D2")
    result = radius(code, decoder)
    assert (result.claim, result.witness.error, result.witness.kind) == (
        "radius 0",
        {2: 1},
        "crash",
    )
    assert count(code, decoder, 1).failures == 1


@pytest.mark.parametrize(
    "decoder", ["matching", pytest.param("pymatching", marks=pytest.mark.long)]
)
def test_undecomposed_hyperedges_are_noted_with_the_remedy(decoder):
    circuit = surface_circuit(3)
    result = radius(circuit.detector_error_model(), decoder)
    assert result.lower == 0
    assert any("ignores hyperedges" in n and "decompose_errors" in n for n in result.notes)
    for code in (circuit, circuit.detector_error_model(decompose_errors=True)):
        result = radius(code, decoder)
        assert (result.lower, result.notes) == (1, ())


@pytest.mark.parametrize(
    "decoder", ["matching", pytest.param("pymatching", marks=pytest.mark.long)]
)
def test_a_matcher_that_was_built_for_other_noise_is_served(decoder, tmp_path):
    code, believed = random_circuit(1), random_circuit(6)
    asked = {"decoder_model": believed, "jobs": 1}
    result = radius(code, decoder, certificate=tmp_path / "proof", **asked)
    assert (result.engine, result.verdict) == ("paths", "proved")
    assert result.claim == radius(code, decoder, engine="enumerate", **asked).claim
    counts = (count(code, decoder, 3, engine=e, **asked) for e in ("paths", "enumerate"))
    assert next(counts).failures == next(counts).failures != count(code, decoder, 3).failures
    assert check(tmp_path / "proof", decoder).verdict == "proved"


def comparisons(seed, **options):
    """A matcher against one that is built for other noise, by paths and by enumeration."""
    asked = {"decoder_model": random_circuit(seed + 5), "max_weight": 3, "jobs": 1} | options
    code = random_circuit(seed)
    return [
        compare(code, "matching", "matching", engine=e, **asked) for e in ("paths", "enumerate")
    ]


@pytest.mark.parametrize("seed", [0, 1, 7])
def test_two_matchers_compare_as_by_enumeration(seed):
    fast, slow = comparisons(seed)
    assert (fast.engine, fast.by_weight, fast.verdict) == ("paths", slow.by_weight, slow.verdict)
    assert fast.regressions and fast.fixes


def test_taking_the_candidates_of_the_wrong_side_is_caught(monkeypatch):
    monkeypatch.setattr(paths, "FIX", classify.REGRESSION)
    monkeypatch.setattr(paths, "REGRESSION", classify.FIX)
    fast, slow = comparisons(1)
    assert fast.by_weight != slow.by_weight


@pytest.mark.long
def test_matchers_are_compared_where_enumeration_cannot_go(seven):
    result = compare(seven, "pymatching", "matching", max_weight=3, jobs=1)
    assert (result.verdict, result.engine, result.complete_to) == ("proved", "paths", 3)
    assert compare("planar:3", "matching", "minsum", max_weight=1).engine == "enumerate"


@pytest.mark.long
def test_find_uses_the_priors(seven):
    found = find(seven, "pymatching")
    assert found.witness.weight == 3 and found.decodes < 1000
    assert find(seven, CORRELATED, target=3, budget=1000).witness.weight == 3
    assert find(seven, "sinter:pymatching", budget=1000).witness.weight == 3


def unweighted(code):
    return pymatching.Matching(code.checks).decode


@pytest.mark.long
def test_a_comparison_that_can_do_without_a_promise_does():
    honest = ExactMatcher(unweighted, weights=lambda code: [1] * code.num_faults)
    assert compare("planar:7", "pymatching", honest, 3, jobs=1).engine == "enumerate"
    assert compare("planar:21", "pymatching", honest, 9, jobs=1).engine == "paths"


def uneven(code):
    return 1 + 0.9 * np.sin(np.arange(code.num_faults))


def unevenly_weighted(code):
    return pymatching.Matching(code.checks, weights=uneven(code)).decode


@pytest.mark.long
def test_a_declared_matcher_is_served_and_its_promise_is_listed(tmp_path):
    mine = ExactMatcher(unevenly_weighted, weights=uneven)
    result = radius("planar:7", mine, certificate=tmp_path / "proof")
    expected = radius("planar:7", unevenly_weighted, jobs=1)
    assert (result.engine, expected.engine) == ("paths", "enumerate")
    assert result.claim == expected.claim != "radius 3"
    assert any("lightest matching" in line for line in result.assumptions)
    assert check(tmp_path / "proof", mine).verdict == "proved"
    assert check(tmp_path / "proof", ExactMatcher(unevenly_weighted)).verdict == "refuted"


@pytest.mark.parametrize(
    "mine", [ExactMatcher(unevenly_weighted), ExactMatcher(unweighted, weights=uneven)]
)
def test_a_false_declaration_is_found_out(mine):
    result = radius("planar:5", mine, jobs=1)
    assert result.engine == "enumerate"
    assert any("not that of a lightest matching" in note for note in result.notes)


@pytest.mark.long
def test_ties_do_not_count_against_a_declaration():
    assert radius("toric:6", ExactMatcher(unweighted), engine="paths").claim == "radius 2"


def test_a_subclass_that_borrows_a_tested_graph_is_probed():
    class Borrower(Decoder):
        def reference(self, code):
            return as_decoder("minsum").reference(code)

        def matching_graph(self, code):
            return Matching().matching_graph(code)

    result = radius("toric:7", Borrower(), engine="paths", max_weight=1, jobs=1)
    assert result.engine != "paths" and "declared to be an exact matcher" in result.notes[0]


@pytest.mark.parametrize(
    ("weights", "complaint"),
    [
        (lambda code: [1, 2], "Give a weight"),
        (lambda code: [np.nan] * code.num_faults, "no finite weight"),
        (lambda code: 1 / 0, "ZeroDivisionError"),
    ],
)
def test_bad_weights_are_explained(weights, complaint):
    with pytest.raises(InputError, match=complaint):
        radius("planar:3", ExactMatcher(unweighted, weights=weights), engine="paths")
