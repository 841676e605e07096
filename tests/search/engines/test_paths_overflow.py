"""PyMatching's 32-bit radii: the bound stays within them, and the hang beyond is a failure."""

from dataclasses import replace

import numpy as np
import pymatching
import pytest
from support import ROOT

from qradius import check, count, radius, verify
from qradius.codes import as_code, from_matrices, repetition
from qradius.decoders import ExactMatcher, Matching, PyMatching
from qradius.proofs.errors import Rejected
from qradius.proofs.paths import check_paths
from qradius.search.engines.base import Task
from qradius.search.engines.paths import PathsEngine
from qradius.search.execution.context import Context
from qradius.search.judging.batch import Errors
from qradius.search.judging.judge import Judge
from qradius.search.paths.bound import PathBound

LONG = "repetition:151,p=0.05"
IMPATIENT = PyMatching(hang_after=1)


def bound_of(code, decoder=IMPATIENT):
    code = as_code(code)
    return PathBound(code, decoder.matching_graph(code))


def uneven_chain():
    return from_matrices(repetition(401).checks, priors=np.geomspace(1e-4, 0.1, 401))


@pytest.mark.parametrize(
    ("code", "decoder", "cleared"),
    [
        (LONG, IMPATIENT, 64),  # 2^31 over edges of 2^25
        ("ring:301,p=0.05", IMPATIENT, 128),  # two regions share the way
        ("repetition:129,p=0.05", IMPATIENT, 64),
        ("repetition:151", IMPATIENT, 75),  # whole weights are not scaled
        (LONG, Matching(), 75),
    ],
)
def test_the_bound_stops_where_a_radius_may_overflow(code, decoder, cleared):
    assert bound_of(code, decoder).clear(1000) == cleared


def test_uneven_weights_count_at_their_heaviest():
    code = uneven_chain()
    weights = np.log(1 / code.priors - 1)
    doubled = np.cumsum(2 * weights / weights.max() * (2**24 - 1))
    assert bound_of(code).in_range == np.count_nonzero(doubled < 2**31) > 64


@pytest.mark.parametrize("code", [LONG, "ring:301,p=0.05", uneven_chain()], ids=str)
def test_pymatching_corrects_every_run_of_faults_within_the_range(code):
    bound = bound_of(code)
    size, weight = bound.code.num_faults, bound.clear(1000)
    runs = [dict.fromkeys(range(start, start + weight), 1) for start in range(size - weight + 1)]
    judge = Judge(bound.code, PyMatching())
    assert not judge(Errors.of(runs)).failing.any()
    judge.close()


def test_the_checker_refuses_tables_beyond_the_range():
    bound = bound_of(LONG)
    check_paths(bound.code, replace(bound.graph, max_radius=None), bound.evidence(65), 65)
    with pytest.raises(Rejected, match="more than 64 faults"):
        check_paths(bound.code, bound.graph, bound.evidence(65), 65)


def test_a_false_certificate_of_the_last_release_is_rejected():
    result = check(ROOT / "tests/stored/false/paths-overflow", "pymatching")
    assert result.verdict == "refuted" and "may overflow" in result.reason


def test_nothing_beyond_the_range_is_counted():
    assert verify(LONG, "pymatching", 64, jobs=1).verdict == "proved"
    result = count(LONG, "pymatching", 70, jobs=1)
    assert result.verdict == "unknown" and any("may overflow" in note for note in result.notes)


def test_the_hardest_errors_are_the_longest_chains_and_the_nearest_to_a_tie():
    code = uneven_chain()
    engine = PathsEngine(Task(Judge(code, PyMatching())), Context())
    hardest = [list(error) for error in engine.hardest(20)]
    # The chains start at either end, and the unlikeliest faults are the nearest to a tie.
    assert sorted(hardest[:2]) == [list(range(20)), list(range(381, 401))]
    assert hardest[2:] == [list(range(20))]


@pytest.mark.long
def test_the_hang_is_the_witness():
    result = radius(LONG, IMPATIENT, jobs=1)
    assert (result.verdict, result.lower, result.upper) == ("unknown", 64, 65)
    assert result.witness.kind == "hang" and any("may overflow" in note for note in result.notes)


def scaled(code):
    return pymatching.Matching(code.checks, weights=0.7).decode


OVERFLOWING = ExactMatcher(scaled, hang_after=1)


@pytest.mark.long
def test_a_declared_matcher_that_overflows_is_not_proved():
    result = radius("repetition:133", OVERFLOWING, max_weight=2, jobs=1)
    assert result.engine != "paths" and any("exact matcher" in note for note in result.notes)


@pytest.mark.long
def test_nor_does_its_certificate_hold(tmp_path, monkeypatch):
    with monkeypatch.context() as unaudited:  # as the last release was
        unaudited.setattr("qradius.search.paths.probe.broken_promise", lambda *_: None)
        unaudited.setattr("qradius.proofs.paths.checker.longest_chains", lambda *_: [])
        unaudited.setattr(PathsEngine, "hardest", lambda *_: [])
        verify("repetition:133", OVERFLOWING, 66, certificate=tmp_path / "proof", jobs=1)
    assert "long chain" in check(tmp_path / "proof", OVERFLOWING).reason
