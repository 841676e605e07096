"""The paths engine under postselection and with chosen observables, against brute force."""

from itertools import combinations

import numpy as np
import pytest
from matching_cases import joined_model, model, random_model

from qradius import check, count, radius
from qradius.codes import as_code
from qradius.decoders import Matching, PyMatching, as_decoder
from qradius.proofs.errors import Rejected
from qradius.proofs.paths import check_paths
from qradius.search.paths import bound as bounds, links


def selected(seed):
    rng = np.random.default_rng(seed)
    code = joined_model(seed)[0] if seed % 2 else random_model(seed)
    checks = ",".join(f"D{n}" for n in rng.permutation(code.num_checks)[: 1 + seed % 2])
    if code.num_logicals == 1 or seed % 3 == 0:
        return as_code(code, postselect=checks)
    if seed % 3 == 1:
        return as_code(code, postselect=f"L{rng.integers(2)}")
    return as_code(code, observable=int(rng.integers(2)))


def brute_force(code, decoder, weight):
    """The number of failures, by the definition and the decoder's reference."""
    decode, failures = as_decoder(decoder).reference(code), 0
    for faults in combinations(range(code.num_faults), weight):
        error = dict.fromkeys(faults, 1)
        syndrome = code.syndrome(error)
        if syndrome.keys().isdisjoint(code.postselected):
            answer = decode(syndrome)
            wrong = set(answer.prediction or ()) ^ set(code.logical_class(error))
            is_kept = wrong.isdisjoint(code.postselected_observables)
            failures += bool(answer.fault or (wrong and is_kept))
    return failures


def assert_as_brute_force(code, decoder):
    found = radius(code, decoder, engine="paths", max_weight=3, jobs=1)
    engines = []
    for weight in range(1, min(found.lower + 1, 3) + 1):
        expected = brute_force(code, decoder, weight)
        assert bool(expected) == (weight > found.lower), "the radius is wrong"
        counted = count(code, decoder, weight, engine="paths", jobs=1)
        assert counted.failures == expected, "the count is wrong"
        engines.append(counted.engine)
    return engines


@pytest.mark.parametrize(
    ("decoder", "seeds"),
    [
        ("matching", range(3)),
        pytest.param("matching", range(3, 30), marks=pytest.mark.long),
        pytest.param("pymatching", range(6), marks=pytest.mark.long),
        pytest.param("matching", range(30, 200), marks=pytest.mark.slow),
    ],
)
def test_the_radius_and_the_counts_are_those_of_brute_force(decoder, seeds, monkeypatch):
    monkeypatch.setattr(PyMatching, "probe_before", lambda *_: None)
    engines = [name for seed in seeds for name in assert_as_brute_force(selected(seed), decoder)]
    assert engines.count("paths") > 0.7 * len(engines)


CHAIN = "error(0.1) D0 L0; error(0.1) D0 D1; error(0.1) D1 D2; error(0.1) D2 D3; error(0.1) D3"


@pytest.mark.parametrize(
    ("more", "postselect"),
    [("error(0.1) D1 D2 D4", "D4"), ("error(0.1) D4 L1; error(0.2) D4", "L1")],
    ids=["a flag that no edge meets", "an observable"],
)
def test_the_tables_alone_see_past_what_is_postselected(more, postselect, tmp_path):
    text = f"{CHAIN}; {more}"
    assert radius(model(text), "matching", jobs=1).lower == 0
    code = model(text, postselect=postselect)
    result = radius(code, "matching", certificate=tmp_path / "proof", jobs=1)
    assert (result.lower, result.upper, result.engine) == (2, 2, "paths")
    checked = check(tmp_path / "proof")
    assert checked.verdict == "proved" and "potentials" in checked.evidence

    bound = bounds.PathBound(code, Matching().matching_graph(code))
    with pytest.raises(Rejected):
        check_paths(model(text), bound.graph, bound.evidence(2), 2)


def test_a_count_does_not_claim_to_know_the_discards():
    result = count(model(CHAIN, postselect="D1"), "matching", 3, engine="paths", jobs=1)
    assert (result.engine, result.discarded) == ("paths", None)


def test_ignoring_a_postselected_check_that_has_edges_is_caught(monkeypatch):
    def too_few(code, graph):
        checks = code.checks.tolil()
        checks[list(code.postselected)] = 0
        return checks.tocsr()

    code = model(CHAIN, postselect="D1")
    monkeypatch.setattr(links, "matched_checks", too_few)
    bound = bounds.PathBound(code, Matching().matching_graph(code))
    with pytest.raises(Rejected, match="add up to its checks"):
        check_paths(code, bound.graph, bound.evidence(1), 1)
