"""SAT and SMT against enumeration."""

from concurrent.futures import ThreadPoolExecutor

import pytest
import z3
from pysat.examples.rc2 import RC2
from pysat.formula import CNF, WCNF
from pysat.solvers import Solver
from rule_tables import random_table

from qradius.codes import InternalError, ring, toric
from qradius.decoders import MinSum, Renormalisation
from qradius.search.chain import chain_search
from qradius.search.engines import sat
from qradius.verify import check, compare, count, export, radius, verify

ENGINES = ("enumerate", "sat", "smt")


@pytest.mark.parametrize(
    ("code", "decoder"),
    [
        *((f"toric:{side}", "rg") for side in (2, 4, 8, 16)),
        ("toric:8", "rg:skip=1"),
        ("toric:8", "rg:skip=2"),
        ("ring:16", "rg"),
        ("toric:5", "minsum:iterations=3"),
        ("toric:5", "blowup:iterations=2"),
        ("ring:7", "minsum:iterations=3"),
        ("toric3d:2", "minsum:iterations=1"),
        ("petersen", "minsum:iterations=2,scale=3/4"),
        pytest.param("toric:5", "blowup:iterations=4", marks=pytest.mark.slow),
    ],
)
@pytest.mark.long
def test_the_engines_agree_on_the_radius(code, decoder):
    results = [radius(code, decoder, engine=engine) for engine in ENGINES]
    results.append(radius(code, decoder, engine="sat", symmetry=False))
    assert len({(r.verdict, r.lower, r.upper, r.witness.weight) for r in results}) == 1
    assert [result.engine for result in results[:3]] == list(ENGINES)
    assert results[0].verdict == "proved"


@pytest.mark.parametrize(
    ("code", "decoder", "weight"),
    [
        ("toric:4", "rg", 2),
        ("toric:4", "minsum:iterations=2", 2),
        ("toric:3", "blowup:iterations=2", 2),
        ("toric:2,q=3", "hdrg", 1),
    ],
)
def test_the_engines_agree_on_counts(code, decoder, weight):
    results = [count(code, decoder, weight, split=True, engine=engine) for engine in ENGINES]
    assert len({(str(r.by_kind), r.total, r.unavoidable) for r in results}) == 1
    assert results[0].failures > 0


def test_the_engines_agree_on_a_comparison_and_on_non_degenerate_errors():
    results = [compare("toric:4", "rg", "rg:skip=1", 2, engine=engine) for engine in ENGINES]
    assert results[0].by_weight == results[1].by_weight == results[2].by_weight
    assert results[0].regressions > 0 < results[0].fixes
    bounds = [
        radius("toric:5", MinSum(1), non_degenerate=True, engine=engine) for engine in ENGINES
    ]
    assert len({(b.lower, b.upper) for b in bounds}) == 1


def test_a_model_that_differs_from_its_reference_gives_no_verdict(monkeypatch):
    right = Renormalisation.residue_model
    monkeypatch.setattr(
        Renormalisation, "residue_model", lambda self, *rest: right(Renormalisation(2), *rest)
    )
    with pytest.raises(InternalError, match="its reference corrects it"):
        radius(toric(8), Renormalisation(), engine="sat")


@pytest.mark.long
def test_an_exhausted_budget_splits_and_is_never_read_as_a_proof(monkeypatch, tmp_path):
    monkeypatch.setattr(sat, "CONFLICT_BUDGET", 1)
    results = [
        radius(
            "toric:16",
            "rg",
            engine="sat",
            jobs=jobs,
            certificate=tmp_path / str(jobs),
            checkpoint=tmp_path / f"{jobs}.db",
        )
        for jobs in (1, 2)
    ]
    assert (results[0].lower, results[0].upper) == (2, 2)
    assert results[0].witness == results[1].witness
    assert len(list((tmp_path / "1").glob("proof-*"))) > 1
    assert check(tmp_path / "1").verdict == "proved"


def test_cubes_run_on_an_executor(monkeypatch, tmp_path):
    monkeypatch.setattr(sat, "CONFLICT_BUDGET", 1)
    with ThreadPoolExecutor(2) as executor:
        result = radius(
            "toric:8", "rg", engine="sat", executor=executor, certificate=tmp_path / "c"
        )
    assert (result.lower, result.upper) == (1, 1)
    assert len(list((tmp_path / "c").glob("proof-*"))) > 1
    assert check(tmp_path / "c").verdict == "proved"


@pytest.mark.long
def test_auto_says_what_it_picked():
    assert radius("toric:8", "rg").engine == "chain"
    assert radius("toric:5", "minsum").engine == "enumerate"
    wins_its_trial = radius("ring:64", "rg.passing")
    assert (wins_its_trial.engine, wins_its_trial.lower, wins_its_trial.upper) == ("sat", 8, 8)


def test_an_undecided_trial_of_sat_falls_back_on_enumeration(monkeypatch):
    tried = []
    monkeypatch.setattr(sat.SatEngine, "trial", lambda self, weight, seconds: tried.append(weight))
    result = verify("toric:9", "rg.block", 2)
    assert (result.verdict, result.lower, result.engine) == ("proved", 2, "enumerate")
    assert tried == [1, 2]


@pytest.mark.parametrize(("weight", "fails"), [(1, False), (2, True)])
def test_exported_formulas_are_satisfiable_exactly_when_something_fails(weight, fails):
    def text(form):
        return "".join(export("toric:8", "rg", weight, format=form))

    with Solver(bootstrap_with=CNF(from_string=text("dimacs"))) as solver:
        assert solver.solve() == fails
    solver = z3.Solver()
    solver.from_string(text("smtlib"))
    assert (solver.check() == z3.sat) == fails


def test_the_optimum_of_the_weighted_export_is_the_lightest_failure():
    with RC2(WCNF(from_string="".join(export("toric:8", "rg", format="wcnf")))) as solver:
        solver.compute()
        assert solver.cost == 2


@pytest.mark.long
def test_a_gap_in_the_chain_bound_goes_to_sat_or_is_reported(tmp_path):
    decoder = Renormalisation(rules=random_table(3, 1))
    assert chain_search(ring(64), decoder).bound == 6
    closed = radius(ring(64), decoder, engine="chain", certificate=tmp_path / "c")
    assert (closed.lower, closed.upper, closed.engine) == (7, 7, "sat")
    assert check(tmp_path / "c").verdict == "proved"
    wide = radius(ring(1024), decoder)
    assert wide.verdict == "unknown"
    assert 19 <= wide.lower < wide.upper == 31
