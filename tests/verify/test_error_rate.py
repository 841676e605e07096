"""Samples by weight, and bounds on the logical error rate against exact sums and against stim."""

import random
from fractions import Fraction
from functools import cache
from itertools import product
from math import prod

import numpy as np
import pytest
from support import failures, run, run_json, surface_circuit

from qradius.codes import InputError, from_matrices, from_paulis, hamming, load_code, repetition
from qradius.decoders import as_decoder
from qradius.search.sampling import by_weight as weights
from qradius.verify import count, sample
from qradius.verify.error_rate import Counted, RateBounds, wilson_interval

STEANE = hamming(3).checks
CASES = {
    "uneven": (from_matrices(STEANE, stabilizers=STEANE, priors=np.linspace(0.01, 0.2, 7)), None),
    "lopsided": (from_matrices(repetition(6).checks, priors=[0.4] * 3 + [0.01] * 3), None),
    "certain": (from_matrices(STEANE, priors=[0, 1, 0.1, 0.2, 0, 0.3, 0.1]), None),
    "rare": (from_matrices(STEANE, priors=np.geomspace(1e-12, 1e-8, 7)), None),
    "p over priors": (from_matrices(STEANE, priors=np.linspace(0.01, 0.2, 7)), 0.05),
    "qutrits": (load_code("repetition:5,q=3"), 0.2),
}


@cache
def exact_rate(case):
    """The sum over every failing error, by the reference, in fractions."""
    code, p = CASES[case]
    priors = [Fraction(x) for x in (code.priors if p is None else [p] * code.num_faults)]
    return sum(
        prod(x / (code.modulus - 1) if n in error else 1 - x for n, x in enumerate(priors))
        for weight in range(code.num_faults + 1)
        for error, _ in failures(code, as_decoder("lookup"), weight)
    )


@pytest.mark.parametrize("case", CASES)
def test_the_bounds_hold_the_exact_sum_and_close_in_on_it(case):
    (code, p), exact, widths = CASES[case], exact_rate(case), []
    for counted in range(code.num_faults + 1):
        result = sample(code, "lookup", p, 1500, weight=[3, 5], exact=counted, jobs=1)
        proved, estimate = result.proved, result.estimate
        printed = [Fraction(text) for text in str(proved).split(" to ")]
        assert printed[0] <= proved.lower <= exact <= proved.upper <= printed[1]
        assert proved.lower <= estimate.rate <= proved.upper
        margin = (estimate.interval[1] - estimate.interval[0]) + 1e-6 * exact
        assert abs(estimate.rate - exact) <= margin
        widths.append(proved.upper - proved.lower)
    assert widths[-1] < 1e-6 * exact < widths[1]


def test_the_estimates_interval_mostly_holds_the_exact_sum():
    code, exact = CASES["uneven"][0], exact_rate("uneven")
    intervals = [
        sample(
            code, "lookup", None, 300, weight=[2, 3], exact=1, seed=seed, jobs=1
        ).estimate.interval
        for seed in range(60)
    ]
    assert sum(low <= exact <= high for low, high in intervals) >= 52
    assert max(high - low for low, high in intervals) < 0.1 * exact


def test_a_stabilizer_codes_bounds_are_those_of_depolarising_noise():
    code, p = from_paulis(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]), Fraction(1, 10)
    decode, exact = as_decoder("lookup").reference(code), 0
    for paulis in product(range(4), repeat=5):
        error = {3 * qubit + pauli - 1: 1 for qubit, pauli in enumerate(paulis) if pauli}
        if code.logical_class(decode(code.syndrome(error)).correction) != code.logical_class(error):
            exact += (p / 3) ** len(error) * (1 - p) ** (5 - len(error))
    proved = sample(code, "lookup", 0.1, 10, exact=8, jobs=1).proved
    assert proved.lower <= exact <= proved.upper < 1.00001 * proved.lower


def test_the_bounds_and_the_estimate_agree_with_stims_own_sampling_of_a_circuit():
    pymatching = pytest.importorskip("pymatching")
    circuit, shots = surface_circuit(3), 2_000_000
    matching = pymatching.Matching(circuit.detector_error_model(decompose_errors=True))
    sampler = circuit.compile_detector_sampler(seed=0)
    lit, flipped = sampler.sample(shots, separate_observables=True, bit_packed=True)
    guessed = matching.decode_batch(lit, bit_packed_shots=True, bit_packed_predictions=True)
    failed = int((guessed != flipped).sum())
    low, high = wilson_interval(failed, shots)
    result = sample(circuit, "pymatching", exact=2, jobs=1)
    assert result.proved.lower < failed / shots < result.proved.upper < 3 * result.proved.lower
    assert abs(result.estimate.rate - failed / shots) < high - low


def test_bounds_under_postselection_hold_whatever_the_other_errors_do():
    rng = np.random.default_rng(0)
    for _ in range(300):
        _, failing, discarded, heavier = rng.dirichlet([0.5] * 4)
        bounds = RateBounds.of(Counted(1, failing, discarded, heavier), 1e-9, complete=False)
        for _, fails, drops in heavier * np.vstack([np.eye(3), rng.dirichlet([1] * 3)]):
            assert (
                bounds.lower <= (failing + fails) / (1 - discarded - drops) <= bounds.upper + 1e-9
            )


def test_a_weights_share_estimates_the_count_whatever_the_priors_or_workers():
    code = from_matrices(hamming(4).checks, priors=np.geomspace(1e-4, 0.3, 15))
    exact = count(code, "minsum", 1, jobs=1)
    result = sample(code, "minsum", shots=4000, weight=1, jobs=1)
    assert 0 < result.interval[0] < exact.failures / exact.total < result.interval[1] < 1
    assert sample(code, "minsum", shots=4000, weight=1, jobs=2) == result
    assert sample(code, "minsum", shots=4000, weight=[2, 1], jobs=1).weights[0] == result.weights[0]


def test_a_random_decoder_gets_an_estimate_and_no_bounds():
    def guessing(code):
        return lambda syndrome: np.array([random.random() < 0.5] * code.num_faults, np.uint8)

    result = sample("ring:5", guessing, 0.1, 200, exact=1, jobs=1)
    assert (result.proved, result.counted, "proved" in result.headline()) == (None, (), False)
    assert result.estimate.rate > 0.4
    assert "There are no bounds" in result.notes[0]


def test_limits_cost_the_bounds_and_not_the_samples(monkeypatch):
    hopeless = sample("toric:8", "rg", 0.01, 100, weight=2, exact=30, jobs=1)
    assert (hopeless.shots, hopeless.proved, "years" in hopeless.reason) == (100, None, True)
    monkeypatch.setattr(weights, "MAX_TABLE", 100)
    crowded = sample("toric:8", "rg", 0.01, 100, weight=2, jobs=1)
    assert (crowded.shots, crowded.proved, "too many" in crowded.notes[0]) == (100, None, True)


def test_a_checkpoint_serves_a_wider_range(tmp_path):
    asked = CASES["uneven"][0], "lookup", None, 500
    sample(*asked, weight=[2, 3], exact=1, jobs=1, checkpoint=tmp_path / "c.db")
    wider = sample(*asked, weight=[2, 3, 4], exact=2, jobs=1, checkpoint=tmp_path / "c.db")
    assert wider == sample(*asked, weight=[2, 3, 4], exact=2, jobs=1)


def test_the_command_takes_ranges_and_plots(tmp_path):
    asked = "sample", "ring:7", "lookup", "--shots", 50, "--jobs", 1
    status, data = run_json(*asked, "--weight", "2:4,7", "--plot", tmp_path / "shares.svg")
    assert (status, data["rate"], data["proved"]) == (0, None, None)
    assert {share["weight"]: share["rate"] for share in data["weights"]} == {2: 0, 3: 0, 4: 1, 7: 1}
    assert "none failed" in (tmp_path / "shares.svg").read_text()
    for wrong, said in (("4:2", "cannot read"), ("8", "only 7"), ("1:999999999", "1,000")):
        status, _, complaint = run(*asked, "--weight", wrong)
        assert (status, said in complaint) == (2, True)
    with pytest.raises(InputError, match="with p="):
        sample("ring:7", "lookup", exact=2)
