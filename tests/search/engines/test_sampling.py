import numpy as np
import pytest
from scipy.stats import binomtest

from qradius.codes import InputError, from_matrices, ring, toric
from qradius.search.execution import shards
from qradius.search.sampling.by_rate import draw
from qradius.verify import count, find, hashing_bound, sample, threshold
from qradius.verify.questions.sample import wilson_interval
from qradius.verify.threshold_fit import Point, fit_threshold


@pytest.mark.parametrize("chances", [0.0, 0.2, 1.0, np.array([0.0, 0.01, 0.3, 0.9, 0.5])])
def test_each_fault_and_value_occurs_at_its_rate(chances):
    errors = draw(ring(5, 3), chances, 20_000, np.random.default_rng(0))
    for value in (1, 2):
        rates = np.bincount(errors.indices[errors.values == value], minlength=5) / 20_000
        assert np.allclose(rates, np.asarray(chances) / 2, atol=0.012)


def test_the_rate_matches_the_exact_sum_over_weights():
    code = from_matrices(ring(5).checks, priors=[0.1, 0.3, 0.2, 0.25, 0.4])
    exact = sum(count(code, "minsum", weight).probability for weight in range(6))
    low, high = sample(code, "minsum", None, 40_000).interval
    assert low < exact < high


def test_a_sample_depends_on_the_seed_alone(monkeypatch):
    first = sample(toric(8), "rg", 0.05, 5000, seed=3, jobs=1)
    monkeypatch.setattr(shards, "SHARD_SECONDS", 1e-5)
    assert sample(toric(8), "rg", 0.05, 5000, seed=3, jobs=3) == first
    assert sample(toric(8), "rg", 0.05, 5000, seed=4).failures != first.failures
    assert first.shots == 5000


@pytest.mark.parametrize(("failures", "shots"), [(0, 10), (3, 50), (50, 50)])
def test_the_interval_is_wilsons(failures, shots):
    expected = binomtest(failures, shots).proportion_ci(method="wilson")
    assert wilson_interval(failures, shots) == pytest.approx(tuple(expected))


def test_the_fit_recovers_a_planted_threshold_that_the_plain_crossing_misses():
    rng, points = np.random.default_rng(1), []
    for size in (8, 16, 32, 64):
        for p in np.linspace(0.09, 0.11, 7):
            x = (p - 0.1) * size ** (1 / 1.5)
            success = 0.7 - 1.2 * x - 1.5 * x * x - 0.3 / size
            points.append(Point(size, p, 10**7, rng.binomial(10**7, 1 - success)))
    fit, crossing = (fit_threshold(points, finite_size=on) for on in (True, False))
    assert abs(fit.threshold - 0.1) < 4 * fit.uncertainty < 1e-3
    assert fit.nu == pytest.approx(1.5, abs=0.05)
    assert abs(crossing.threshold - 0.1) > 1e-3


def test_a_threshold_comes_with_its_points_and_the_hashing_bound():
    result = threshold("toric", "rg", [8, 16, 32], [0.034, 0.038, 0.042, 0.046, 0.05], 6000)
    assert result.crossing.threshold == pytest.approx(0.042, rel=0.1)
    assert result.hashing_bound == hashing_bound(2) == pytest.approx(0.110028, abs=1e-6)
    assert len(result.to_csv().splitlines()) == 16


def test_curves_that_do_not_cross_give_no_threshold():
    result = threshold("toric", "rg", [8, 32], [0.015, 0.018, 0.021, 0.024], 20_000)
    assert result.threshold is None
    assert "do not cross" in result.reason


def test_a_code_without_priors_needs_a_rate():
    with pytest.raises(InputError, match="with p="):
        sample("toric:4", "rg", None, 10)


@pytest.mark.parametrize(
    ("code", "decoder", "lightest"),
    [
        ("toric:9", "minsum", 2),
        ("toric:9", "blowup", 4),
        ("toric:5,q=3", "hdrg", 3),
        ("hamming:4", "lookup", 2),
    ],
)
def test_find_is_seeded_and_reaches_known_failures(code, decoder, lightest):
    found = find(code, decoder, budget=4000, seed=1)
    assert found == find(code, decoder, budget=4000, seed=1)
    assert (found.witness.weight, found.upper, found.decodes) == (lightest, lightest - 1, 4000)
