"""The bound and the candidates, against what every exact matcher could do."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from matching_cases import joined_model, may_fail, model, random_model, with_joins
from support import surface_circuit

from qradius.codes import as_code
from qradius.decoders import Matching, MatchingGraph
from qradius.proofs.errors import Rejected
from qradius.proofs.paths import check_paths, network
from qradius.search.judging.classify import FAILURE, Classifier
from qradius.search.judging.tally import Tally
from qradius.search.paths import bound as bounds, candidates, links, potentials
from qradius.search.paths.bound import PathBound
from qradius.search.paths.joins import joins_at
from qradius.search.paths.links import UnmatchableError

HEAVIEST = 4


@pytest.fixture(autouse=True)
def no_estimates(monkeypatch):
    monkeypatch.setattr(candidates, "estimated_seconds", lambda *_: 0.0)


class AnyMatcher(Classifier):
    """Fails on whatever some tie-break could fail on."""

    judges = ()

    def __init__(self, failures):
        self.failures = failures

    def __call__(self, errors):
        rows = [tuple(sorted(row)) in self.failures for row in errors.indices.tolist()]
        return {FAILURE: np.flatnonzero(rows)}


def counted(bound, failures, weight, shards):
    job, tally = candidates.Candidates(bound, AnyMatcher(failures), weight, False), Tally()
    for shard in range(shards):
        tally.add(Tally.from_json(job.run(shard, shards)))
    return tally


def plain_case(seed):
    code = random_model(seed)
    return code, Matching().matching_graph(code), None


def joined_case(seed):
    """Every edge between the strips is cut, whether that helps or not."""
    code, size = joined_model(seed)
    graph = Matching().matching_graph(code)
    low, high = np.sort(graph.ends).T
    edges = np.flatnonzero((low < size) & (size <= high) & (high < code.num_checks))
    return code, graph, joins_at(graph, edges, code.num_checks)


def examine(seed, case=plain_case, checking=True):
    """Assert the argument on one model, and say what kind of case it was."""
    code, graph, joins = case(seed)
    try:
        bound = PathBound(code, graph, joins)
    except UnmatchableError as unmatchable:
        assert (unmatchable.fault,) in may_fail(code, graph, 1)
        return {"unmatchable"}
    cleared = bound.clear(HEAVIEST)
    kinds = {f"cleared {cleared}"}
    if cleared < 0:
        return kinds
    if checking:
        check_paths(code, graph, bound.evidence(cleared), cleared)
    lightest = None
    for weight in range(1, min(HEAVIEST, code.num_faults) + 1):
        if lightest is not None and weight > 2:
            break  # past the lightest failure, only where spare faults are cheap
        failures = may_fail(code, graph, weight)
        assert weight > cleared or not failures, "the bound is too high"
        if failures and checking:
            with pytest.raises(Rejected):
                check_paths(code, graph, bound.evidence(weight), weight)
        tally = counted(bound, failures, weight, shards=1 + seed % 3)
        assert tally.counts.get(FAILURE, 0) == len(failures), "the count is wrong"
        blamed, odds = Counter(), code.priors / (1 - code.priors)
        for error in failures:
            blamed.update(dict.fromkeys(error, odds[list(error)].prod() * (1 - code.priors).prod()))
        assert tally.by_fault == pytest.approx(blamed, rel=1e-9, abs=0)
        if failures and lightest is None:
            lightest = weight
            kinds.add("tight" if weight == cleared + 1 else "loose")
    if bound.unit > 1:
        kinds.add("shared charges")
    if bound.network.slack and cleared > 0:
        kinds.add("cleared despite slack")
    if any(len(table.sources) > 1 for table in bound.tables):
        kinds.add("shared table")
    return kinds


def test_the_worked_example_of_the_manual():
    code = model(";".join(f"error(0.1) {x}" for x in ("D0 L0", "D0 D1", "D1 D2", "D2 D3", "D3")))
    ends = np.array([(4, 0), (0, 1), (1, 2), (2, 3), (3, 4)])
    graph = MatchingGraph(ends, np.array([7, 7, 2, 2, 2]), code.logicals.T, margin=0)
    bound = PathBound(code, graph)
    (table,) = bound.tables
    flipped = table.up_to(2)[:, 1::2]
    assert flipped.tolist() == [[7, 14, 16, 18, 20], [-7, 0, 2, 4, 6], [-7, -14, -12, -10, -8]]
    assert bound.clear(5) == 1


def test_no_tie_break_fails_below_the_bound_or_outside_the_candidates():
    assert set().union(*map(examine, range(6))) >= {"tight", "shared charges"}


def test_the_same_where_joins_are_cut():
    kinds = set().union(*(examine(seed, joined_case) for seed in range(6)))
    assert "cleared despite slack" in kinds


@pytest.mark.long
def test_the_same_on_every_kind_of_case():
    kinds = set().union(*map(examine, range(6, 80)))
    assert kinds >= {"tight", "loose", "shared charges", "shared table", "cleared 0", "cleared 2"}
    kinds = set().union(*(examine(seed, joined_case) for seed in range(6, 60)))
    assert kinds >= {"tight", "loose", "cleared despite slack", "cleared 2"}


@pytest.mark.slow
def test_the_same_on_many_more():
    assert "cleared 3" in set().union(*map(examine, range(80, 800)))
    assert "cleared 2" in set().union(*(examine(seed, joined_case) for seed in range(60, 600)))


def whole_charges(network, walked):
    return 1, np.ones(len(network.gains), np.int64)


def boundary_only(cover):
    return [[len(cover.nodes) - 1]]


def ties_are_safe(self, last):
    return next((k for k in range(last + 1) if self.totals(k).min() < 0), None)


def without_loops(code, graph, joins, cut=bounds.decompose_faults):
    whole = cut(code, graph, joins)
    is_edge = (whole.ends[:, 0] != whole.ends[:, 1])[:, None]
    return replace(whole, flips=whole.flips.multiply(is_edge).tocsr())


@pytest.mark.parametrize(
    ("owner", "name", "bug"),
    [
        (bounds, "charge_links", whole_charges),
        (bounds, "choose_roots", boundary_only),
        (bounds, "decompose_faults", without_loops),
        (potentials.Potentials, "first_closing", ties_are_safe),
        (candidates.Candidates, "_is_first", lambda *_: True),
    ],
    ids=["charges", "roots", "observables", "ties", "double counting"],
)
def test_a_planted_bug_is_caught(monkeypatch, owner, name, bug):
    monkeypatch.setattr(owner, name, bug)
    with pytest.raises(AssertionError, match=r"too high|count is wrong"):
        for seed in range(240):
            examine(seed, checking=False)
    if owner is not candidates.Candidates:
        with pytest.raises(Rejected):
            for seed in range(240):
                code = random_model(seed)
                with suppress(UnmatchableError):
                    bound = PathBound(code, Matching().matching_graph(code))
                    if (cleared := bound.clear(HEAVIEST)) > 0:
                        check_paths(code, bound.graph, bound.evidence(cleared), cleared)


def without_slack(cls, network, cover, charges, of=potentials.CoverArcs.of):
    return of(network, cover, charges)._replace(slack=0)


def free_routes(graph, savings, joins, boundary, with_stubs=network._with_stubs):
    ends, wrong, flips = with_stubs(graph, savings, joins, boundary)
    wrong[-2 * len(joins.edges) :] = np.tile(savings[joins.edges], 2)
    return ends, wrong, flips


@pytest.mark.parametrize(
    ("owner", "name", "bug"),
    [
        (potentials.CoverArcs, "of", classmethod(without_slack)),
        (network, "_with_stubs", free_routes),
    ],
    ids=["slack", "routes"],
)
def test_a_planted_bug_in_cutting_joins_is_caught(monkeypatch, owner, name, bug):
    monkeypatch.setattr(owner, name, bug)
    with pytest.raises(AssertionError, match=r"too high|count is wrong"):
        for seed in range(100):
            examine(seed, joined_case, checking=False)


def test_searches_that_are_cut_short_pair_the_checks_as_whole_ones_do(monkeypatch):
    codes = [with_joins(surface_circuit(3), [0.5]), *map(random_model, (1, 2, 3, 4, 8))]
    found = []
    for settled in 1, 10**6:
        monkeypatch.setattr(links, "_FIRST_SETTLED", settled)
        cut = [links.decompose_faults(code, Matching().matching_graph(code)) for code in codes]
        found.append([(each.ends.tolist(), each.parts.indices.tolist()) for each in cut])
    assert found[0] == found[1]


def test_tables_that_do_not_fit_give_a_lower_bound_that_still_checks(monkeypatch):
    code = as_code("toric:11")
    graph = Matching().matching_graph(code)
    monkeypatch.setattr(potentials, "MAX_ENTRIES", 4 * 2 * 122)
    bound = PathBound(code, graph)
    assert bound.clear(100) == bound.heaviest == 3
    check_paths(code, graph, bound.evidence(3), 3)
