"""Forged evidence for the unionfind engine is rejected."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
from support import ROOT
from unionfind_cases import code_of, graph_of

from qradius import InputError, check
from qradius.codes import as_code
from qradius.decoders import UnionFind
from qradius.proofs.errors import Rejected
from qradius.proofs.unionfind import certified_weight
from qradius.proofs.unionfind.evidence import GrowthEvidence
from qradius.search.unionfind.bound import ClusterBound


class Subject:
    """Honest arrays for the sharper bound, which is the true radius."""

    def __init__(self, code, graph, radius):
        self.code, self.graph, self.radius = code, graph, radius
        self.arrays = ClusterBound(code, graph).simultaneous.evidence.to_arrays()

    def weight(self, graph=None, simultaneous=True, **changed):
        graph = graph or self.graph
        arrays = {name: a for name, a in (self.arrays | changed).items() if a is not None}
        evidence = GrowthEvidence.from_arrays(arrays, self.code, graph, simultaneous)
        return certified_weight(self.code, graph, evidence)


@pytest.fixture(scope="module", params=["memory:5", "toric:5"])
def subject(request):
    code = as_code(request.param)
    return Subject(code, UnionFind().growth_graph(code), radius=2)


def test_honest_tables_prove_the_radius_and_no_more(subject):
    assert subject.weight() == subject.radius


def odd_states_raised(tables):
    tables[:, 1::2] += 1000
    return tables


@pytest.mark.parametrize(
    ("name", "change", "complaint"),
    [
        ("potentials0", lambda tables: 2 * tables, "more than its length"),
        ("potentials0", odd_states_raised, "more than its length"),
        ("potentials0", lambda tables: tables[:, 2:], "other nodes"),
        ("potentials0", lambda tables: np.full_like(tables, 2**63 - 1), "outside"),
        ("potentials0", lambda tables: -1 - tables, "outside"),
        ("potentials0", lambda tables: tables * np.nan, "whole numbers"),
        ("parts", lambda entries: entries[:, 1:], "add up to its checks"),
        ("flips", lambda entries: entries[:, :0], "add up to its observables"),
        ("routes", lambda entries: entries[:, 1:], "does not join"),
        ("links", lambda ends: ends - 1, "outside"),
        ("sides", lambda sides: sides + 2, "outside"),
        ("sides", lambda sides: None, "missing"),
    ],
)
def test_forged_arrays_are_rejected(subject, name, change, complaint):
    with pytest.raises(Rejected, match=complaint):
        subject.weight(**{name: change(subject.arrays[name].copy())})


@pytest.mark.parametrize("change", [np.zeros_like, lambda tables: None])
def test_flat_or_missing_tables_show_nothing(subject, change):
    last = f"potentials{subject.code.num_logicals - 1}"
    assert subject.weight(**{last: change(subject.arrays[last])}) == -1


def test_the_sharper_bound_needs_the_decoders_promise(subject):
    with pytest.raises(Rejected, match="does not promise"):
        subject.weight(replace(subject.graph, simultaneous=False))


def test_its_tables_show_less_in_any_order_or_with_overshoot():
    code = as_code("memory:5")
    subject = Subject(code, UnionFind().growth_graph(code), radius=2)
    assert subject.weight(simultaneous=False) == 1
    assert subject.weight(replace(subject.graph, overshoot=8)) == 1


def test_a_link_that_is_a_short_cut_is_rejected():
    """The fault flips the observable and its edge does not, so the edges alone close no cycle."""
    code = code_of([([0, 1], 1)], checks=2)
    subject = Subject(code, graph_of(code, [(0, 1, 2, 0)], simultaneous=True), radius=0)
    links = {"links": [[0, 1]], "flips": [[0], [0]], "parts": [[0], [0]], "routes": [[0], [0]]}
    forged = {name: np.array(array) for name, array in links.items()}
    forged |= {"sides": np.zeros((1, 3), int), "potentials0": np.array([[0, 99, 0, 99, 0, 0]])}
    with pytest.raises(Rejected, match="more than its gain"):
        subject.weight(**forged)


def test_no_choice_of_sides_makes_a_region_sharp_that_is_not():
    """A cycle avoids the boundary, and the only fault makes it fill."""
    code = code_of([([0], 0)], checks=3)
    edges = [(0, 1, 4, 0), (1, 2, 4, 0), (2, 0, 4, 1), (0, 3, 8, 0)]
    subject = Subject(code, graph_of(code, edges, simultaneous=True), radius=0)
    tables = np.array([[0, 12, 4, 8, 8, 4, 0, 12]])  # the link's span is 0
    weights = {
        subject.weight(sides=np.array([[bits >> n & 1 for n in range(4)]]), potentials0=tables)
        for bits in range(16)
    }
    assert weights == {0}


@pytest.mark.long
def test_no_random_change_proves_a_false_claim(subject):
    rng, passed = np.random.default_rng(0), 0
    for _ in range(150):
        name = str(rng.choice(list(subject.arrays)))
        array = subject.arrays[name].copy()
        array.flat[rng.integers(array.size, size=rng.integers(1, 4))] += rng.choice([-1, 1])
        try:
            assert subject.weight(**{name: array}) <= subject.radius
            passed += 1
        except Rejected:
            pass
    assert 0 < passed < 150


def edited(tmp_path, sample, **changes):
    folder = shutil.copytree(ROOT / "tests/stored" / sample, tmp_path / sample)
    manifest = json.loads((folder / "certificate.json").read_text())
    for key, change in changes.items():
        manifest[key] = change and manifest[key] | change
    (folder / "certificate.json").write_text(json.dumps(manifest))
    return folder


@pytest.mark.parametrize(
    ("sample", "changes", "complaint"),
    [
        ("unionfind", {"claim": {"lower": 3, "upper": None}, "witness": None}, "do not rule out"),
        ("unionfind", {"evidence": {"simultaneous": False}}, "do not rule out"),
        ("unionfind", {"decoder": {"options": {"resolution": "1"}}}, "more than its length"),
        ("unionfind", {"decoder": {"name": "matching", "options": {}}}, "says nothing about"),
        ("unionfind-candidates", {"evidence": {"simultaneous": False}}, "misstates"),
    ],
)
def test_an_edited_certificate_is_refuted(tmp_path, sample, changes, complaint):
    changes = {"witness": None, "claim": {"upper": None}} | changes
    result = check(edited(tmp_path, sample, **changes), jobs=1)
    assert result.verdict == "refuted" and complaint in result.reason


def test_a_later_format_asks_for_an_upgrade(tmp_path):
    with pytest.raises(InputError, match="Upgrade"):
        check(edited(tmp_path, "unionfind", evidence={"version": 2}), jobs=1)
