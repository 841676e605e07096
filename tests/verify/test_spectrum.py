"""`spectrum` against known rates, and the cases in which it must say that it is not settled."""

import math
import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binom
from support import run, run_json

from qradius import count, sample, spectrum
from qradius.codes import InputError, as_code, from_matrices, load_code
from qradius.search.spectrum.ladder import FaultNoise
from qradius.search.spectrum.populations import Replicate
from qradius.verify.spectrum_estimate import SpectrumData, SpectrumEstimate

BLOCKS = 9


def shor_rate(p):
    """Shor's code fails just if an odd number of its blocks have most of their qubits flipped."""
    return -math.expm1(BLOCKS * math.log1p(-2 * binom.sf(BLOCKS // 2, BLOCKS, p))) / 2


def shor_spectrum(p=0.02, **options):
    return spectrum(f"shor:{BLOCKS}", "unionfind", p, **{"jobs": 1} | options)


def test_the_command_gives_the_rate_and_its_parts(tmp_path):
    status, result = run_json("spectrum", "toric:8", "rg", "--p", "0.002", "--jobs", 1)
    exact = sample("toric:8", "rg", 0.002, 1, exact=4, jobs=1).proved
    assert (status, result["settled"], result["doubts"]) == (0, True, [])
    assert result["interval"][0] <= exact.upper and exact.lower <= result["interval"][1]
    assert result["interval"][1] <= 1.2 * result["rate"] <= 1.2**2 * result["interval"][0]
    assert sum(row["part"] for row in result["weights"]) == pytest.approx(1)
    assert (result["witness"]["weight"], result["carrying"][0], result["distance"]) == (2, 2, 8)
    counted, row = count("toric:8", "rg", 2, jobs=1), result["weights"][2]
    assert (row["exact"], row["share"]) == (True, counted.failures / counted.total)
    light = sum(row["part"] for row in result["weights"][:4])
    assert result["light_part"] == pytest.approx(light)
    assert light < result["light_part_at_most"] <= 1


@pytest.mark.long
def test_the_interval_holds_an_exact_sum_for_most_seeds_and_at_other_noise():
    results = [shor_spectrum(seed=seed) for seed in range(20)]
    assert all(result.settled for result in results)
    assert sum(r.interval[0] <= shor_rate(0.02) <= r.interval[1] for r in results) >= 17
    points = [point for result in results for point in result.scaled if point.settled]
    odds = [point.factor * 0.02 / 0.98 for point in points]
    truths = [shor_rate(each / (1 + each)) for each in odds]
    held = [
        p.interval[0] <= truth <= p.interval[1] for p, truth in zip(points, truths, strict=True)
    ]
    assert len(held) > 100 and np.mean(held) > 0.85


@pytest.mark.long
def test_postselection_gives_the_rate_of_the_kept_shots():
    code = as_code("toric:8", postselect=range(8))
    result, direct = spectrum(code, "rg", 0.02, jobs=1), sample(code, "rg", 0.02, 200_000, jobs=1)
    assert result.settled and "under postselection" in result.headline()
    assert result.discard_rate == pytest.approx(direct.discarded / direct.shots, abs=0.02)
    assert result.rate == pytest.approx(direct.rate, rel=0.15)


@pytest.mark.long
def test_the_ratio_of_two_decoders_holds_that_of_their_counts():
    decoders = "rg", "hdrg"
    new, old = (sample("toric:8", name, 1e-4, 1, exact=4, jobs=1).proved for name in decoders)
    result = spectrum("toric:8", "rg", 1e-4, against="hdrg", jobs=1)
    low, high = result.ratio_interval
    assert result.settled and low <= new.upper / old.lower and new.lower / old.upper <= high
    assert high < 1.6 * low and "times that of hdrg" in result.headline()


@pytest.mark.long
def test_decoders_that_are_alike_get_a_ratio_closer_than_either_rate():
    result = shor_spectrum(against="unionfind:resolution=0")
    low, high = result.ratio_interval
    assert low < 1 < high and result.ratio == pytest.approx(1)
    assert high / low < result.interval[1] / result.interval[0]


@pytest.mark.long
def test_workers_and_checkpoints_change_nothing(tmp_path):
    alone, stored = shor_spectrum().to_json(), {"checkpoint": tmp_path / "work.db"}
    with ThreadPoolExecutor(2) as executor:
        assert shor_spectrum(executor=executor).to_json() == alone
    assert shor_spectrum(jobs=2, **stored).to_json() == alone
    assert shor_spectrum(**stored).to_json() == alone
    assert shor_spectrum(seed=1).rate != alone["rate"]


@pytest.mark.long
def test_dask_changes_nothing():
    distributed = pytest.importorskip("distributed")
    address = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, processes=False, **address) as cluster:
        spread = shor_spectrum(scheduler=cluster.scheduler_address)
        assert sum(worker.state.executed_count for worker in cluster.workers.values())
    assert spread.to_json() == shor_spectrum().to_json()


@pytest.mark.long
def test_a_circuit_names_its_noise_and_is_drawn(tmp_path):
    picture = tmp_path / "spectrum.svg"
    status, out, _ = run("spectrum", "memory:3", "unionfind", "--plot", picture, "--jobs", 1)
    assert status == 0 and "estimated logical error rate" in out and "proved" not in out
    assert "DEPOLARIZE2 after CX" in out
    assert "factor on all priors" in picture.read_text()


def test_a_rate_that_underflows_is_not_taken_for_zero():
    result = spectrum("toric:4", "rg", 1e-200, budget=1, jobs=1)
    assert not result.settled and "too small" in result.doubts[0]


def test_a_run_that_is_cut_short_says_so():
    status, out, _ = run("spectrum", "toric:16", "rg", "--p", "0.004", "--budget", 1, "--jobs", 1)
    assert status == 3 and "not settled" in out.splitlines()[0] and "budget of 1 " in out


@pytest.mark.long
def test_failures_that_no_removal_reaches_leave_it_unsettled():
    # Only whole logical operators fail, and the lightest have 12 faults.
    code = as_code("toric:12", postselect="all")
    result = spectrum(code, "unionfind", 1e-4, jobs=1)
    assert not result.settled and result.headline().startswith("not settled")
    assert result.interval[0] <= 24 * 1e-4**12 <= result.interval[1]


@pytest.mark.long
def test_a_random_decoder_is_estimated_and_never_counted():
    def coin(code):
        return lambda syndrome: np.full(3, random.random() < 0.5, np.uint8)

    code = from_matrices(np.array([[1, 1, 0], [0, 1, 1]]), np.array([[1, 0, 0]]))
    result = spectrum(code, coin, 0.001, budget=20_000, jobs=1)
    assert result.rate == pytest.approx(0.5, abs=0.1)
    assert not any(row.exact for row in result.weights)
    assert any("No weight is counted" in note for note in result.notes)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({}, "has no priors"),
        ({"p": 0}, "possible and not certain"),
        ({"p": 1}, "possible and not certain"),
        ({"p": 0.1, "precision": 20}, "0.2 is for 20%"),
        ({"p": 0.1, "precision": math.nan}, "0.2 is for 20%"),
        ({"p": 0.1, "budget": 0}, "the budget"),
    ],
)
def test_bad_input_is_refused(arguments, complaint):
    with pytest.raises(InputError, match=complaint):
        spectrum("toric:4", "rg", **arguments)


def made_up(factors, p=0.01, lightest=4, counted=(0.0,), **fields):
    """Two rounds of populations on 100 faults. Each finds its factor times one spectrum."""
    noise = FaultNoise(load_code("ring:100"), p)
    logs = noise.log_chances(30) + np.log(
        1e-8 * np.maximum(1, [math.comb(w, 4) for w in range(31)])
    )
    replicates = [
        Replicate(64, [*[None] * lightest, *(logs[lightest:] + math.log(factor))], **fields)
        for factor in factors
    ]
    return SpectrumData(noise, replicates, len(factors) // 2, list(counted))


AGREEING = [0.7, 1.3] * 32


@pytest.mark.parametrize(
    ("evidence", "doubt"),
    [
        (lambda: made_up([*AGREEING[1:], 50]), "disagree"),
        (lambda: made_up([*AGREEING[:32], *(1.5 * x for x in AGREEING[32:])]), "drifts"),
        (lambda: made_up(AGREEING, p=1e-5), "die out below weight 4"),
        (lambda: made_up(AGREEING, counted=(0, 0, 0, 1e-8)), "what they missed"),
        (lambda: made_up(AGREEING, stranded=0.1), "any further fault"),
        (lambda: replace(made_up(AGREEING), earlier=0), "no second round"),
        (lambda: made_up(AGREEING, kept=0.0), "discarded"),
    ],
)
def test_each_sign_of_trouble_unsettles_the_estimate(evidence, doubt):
    assert SpectrumEstimate(made_up(AGREEING)).doubts == ()
    assert doubt in SpectrumEstimate(evidence()).doubts[0]


def test_counts_of_the_lighter_weights_settle_what_the_populations_cannot():
    assert SpectrumEstimate(made_up(AGREEING, p=1e-5, counted=(0, 0, 0, 0))).doubts == ()
