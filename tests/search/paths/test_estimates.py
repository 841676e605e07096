"""Estimates of a count, against the count itself."""

from math import comb
from statistics import fmean, stdev
from unittest.mock import ANY

import pytest
from matching_cases import random_circuit, random_model
from support import run_json, surface_circuit

from qradius import count, radius
from qradius.codes import as_code
from qradius.decoders import as_decoder
from qradius.search import planner
from qradius.search.engines.base import Task
from qradius.search.engines.paths import PathsEngine
from qradius.search.execution.context import Context
from qradius.search.judging.judge import Judge
from qradius.search.paths import sampling
from qradius.search.paths.incidence import FaultsByLink
from qradius.search.paths.walks import Walks
from qradius.verify.questions import count as counting


@pytest.fixture(autouse=True)
def few_particles(monkeypatch):
    monkeypatch.setattr(sampling, "_PARTICLES", 128)
    monkeypatch.setattr(sampling, "_LONGEST_DECODING", 100)  # however busy the machine is


def is_near(replicates, exact):
    error = stdev(replicates) / len(replicates) ** 0.5
    return abs(fmean(replicates) - exact) <= 4 * error + 0.02 * exact and error < 0.2 * exact


def replicates_of(code, decoder="matching", excess=0):
    """The weight of the lightest failure, or a higher one, and its estimate."""
    weight = radius(code, decoder, jobs=1).lower + 1 + excess
    task = Task(Judge(code, as_decoder(decoder)), counting=True)
    return weight, PathsEngine(task, Context()).estimate(weight, seed=0)


def agrees(code):
    """None if no whole estimate is made."""
    weight, replicates = replicates_of(code)
    if replicates is None or not replicates.probabilities:
        return None
    exact = count(code, "matching", weight, engine="enumerate", jobs=1)
    return is_near(replicates.failures, exact.failures) and is_near(
        replicates.probabilities, exact.probability
    )


@pytest.mark.long
def test_every_estimate_that_is_made_is_near_the_count():
    verdicts = [agrees(random_model(seed)) for seed in range(12)]
    assert False not in verdicts and verdicts.count(True) >= 6


@pytest.mark.long
def test_the_same_on_a_circuit_and_a_torus(monkeypatch):
    assert agrees(random_circuit(3))
    monkeypatch.setattr(sampling, "_PARTICLES", 1024)  # here an error holds many walks
    assert is_near(replicates_of(as_code("toric:7"))[1].failures, 2 * 7 * comb(7, 4))


def test_counting_an_error_under_each_of_its_walks_is_caught(monkeypatch):
    code = random_model(1)
    monkeypatch.setattr(Walks, "first_within", lambda self, links: ANY)
    assert agrees(code) is False


def test_forgetting_that_a_link_has_several_faults_is_caught(monkeypatch):
    draw = FaultsByLink.draw
    monkeypatch.setattr(FaultsByLink, "draw", lambda *given: (draw(*given)[0], 1.0))
    assert agrees(random_circuit(3)) is False


def test_no_estimate_is_made_where_a_sample_says_little(monkeypatch):
    code = random_circuit(3)
    assert replicates_of(code, excess=1)[1] is None
    with monkeypatch.context() as slow:
        slow.setattr(sampling, "_LONGEST_DECODING", 0)
        assert replicates_of(code)[1] is None
    monkeypatch.setattr(sampling, "_LEAST_EFFECTIVE_SIZE", 10**6)
    assert replicates_of(code)[1] is None


def test_the_estimated_causes_are_the_counted_ones_and_give_way_to_them(monkeypatch):
    estimates, of = [], counting.CountEstimate.of
    monkeypatch.setattr(counting, "_WORTH_AN_ESTIMATE", -1)
    monkeypatch.setattr(counting.CountEstimate, "of", lambda *a: estimates.append(of(*a)) or of(*a))
    exact = count(as_code(surface_circuit(3)), "matching", 2, engine="paths", jobs=1)
    assert (exact.verdict, exact.estimate) == ("proved", None)
    (estimate,) = estimates
    assert estimate.interval[0] < exact.failures < estimate.interval[1]
    shares = {row.cause: row.share for row in estimate.causes}
    assert shares == pytest.approx({row.cause: row.share for row in exact.causes}, abs=0.05)


@pytest.mark.long
def test_a_count_that_is_refused_stays_unknown_and_draws_its_estimate(tmp_path, monkeypatch):
    monkeypatch.setattr(counting, "_WORTH_AN_ESTIMATE", -1)
    monkeypatch.setattr(planner, "HOPELESS", 0)
    surface_circuit(7).to_file(tmp_path / "d7.stim")
    question = "count", tmp_path / "d7.stim", "pymatching", "--weight", 3, "--jobs", 1
    status, report = run_json(*question, "--plot", tmp_path / "causes.svg")
    assert (status, report["verdict"], report["failures"]) == (3, "unknown", None)
    assert report["estimate"]["failures"] == pytest.approx(576, rel=0.1)
    assert report["estimate"]["causes"] and not report["causes"]
    assert "estimated" in (tmp_path / "causes.svg").read_text()
