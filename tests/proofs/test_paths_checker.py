"""Forged evidence for the paths engine is rejected."""

import json
from dataclasses import replace

import numpy as np
import pytest
import stim
from matching_cases import may_fail, random_model
from support import surface_circuit

from qradius import InputError, check, radius
from qradius.codes import as_code
from qradius.decoders import Matching
from qradius.proofs.errors import Rejected
from qradius.proofs.paths import check_paths
from qradius.proofs.paths.evidence import PathsEvidence
from qradius.search.paths.bound import PathBound


class Subject:
    """Honest arrays for a weight at which the matcher does fail."""

    def __init__(self, code, weight):
        self.code, self.weight, self.graph = code, weight, Matching().matching_graph(code)
        bound = PathBound(code, self.graph)
        assert bound.clear(weight) == weight - 1
        self.arrays = bound.evidence(weight).to_arrays()

    def check(self, weight=None, **changed):
        arrays = {name: a for name, a in (self.arrays | changed).items() if a is not None}
        evidence = PathsEvidence.from_arrays(arrays, self.code, self.graph)
        check_paths(self.code, self.graph, evidence, weight or self.weight)


@pytest.fixture(scope="module", params=["circuit", "toric:5"])
def subject(request):
    if request.param == "circuit":
        return Subject(as_code(surface_circuit(3)), 2)
    return Subject(as_code(request.param), 3)


def test_honest_tables_prove_no_more_than_is_true(subject):
    subject.check(subject.weight - 1)
    with pytest.raises(Rejected, match="do not rule out"):
        subject.check()


def potentials(subject, change):
    return {n: change(a.copy()) for n, a in subject.arrays.items() if n.startswith("potentials")}


def last_layer_repeated(tables):
    tables[:, -1] = tables[:, -2]
    return tables


def odd_states_raised(tables):
    tables[:, :, 1::2] += 2**40
    return tables


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        (last_layer_repeated, "along a link"),
        (odd_states_raised, "along an edge"),
        (np.zeros_like, "along a link"),
        (lambda tables: tables[:, :-1], "stops short"),
        (lambda tables: tables[:, :, 2:], "other nodes"),
        (lambda tables: np.full_like(tables, 2**63 - 1), "outside"),
        (lambda tables: tables * np.nan, "whole numbers"),
        (lambda tables: None, "do not rule out"),
    ],
)
def test_forged_potentials_are_rejected(subject, change, complaint):
    with pytest.raises(Rejected, match=complaint):
        subject.check(**potentials(subject, change))


@pytest.mark.parametrize(
    ("name", "change", "complaint"),
    [
        ("parts", lambda entries: entries[:, 1:], "add up to its checks"),
        ("flips", lambda entries: entries[:, :0], "add up to its observables"),
        ("routes", lambda entries: entries[:, 1:], "does not join"),
        ("routes", lambda entries: entries + 10**6, "outside"),
        ("links", lambda ends: ends - 1, "outside"),
        ("charges", lambda charges: charges + 1, "outside"),
        ("charges", lambda charges: charges[1:], "does not fit"),
        ("sides", lambda sides: sides + 2, "outside"),
        ("unit", np.zeros_like, "outside"),
        ("unit", lambda unit: None, "missing"),
    ],
)
def test_forged_links_are_rejected(subject, name, change, complaint):
    with pytest.raises(Rejected, match=complaint):
        subject.check(subject.weight - 1, **{name: change(subject.arrays[name])})


def test_a_fault_of_two_links_cannot_be_charged_twice():
    lines = ["D0 L0", "D0 D1", "D1 D2", "D2 D3", "D3", "D0 D1 ^ D2 D3"]
    code = as_code(stim.DetectorErrorModel("\n".join(f"error(0.01) {line}" for line in lines)))
    bound = PathBound(code, Matching().matching_graph(code))
    evidence = bound.evidence(1)
    forged = replace(evidence, charges=np.full_like(evidence.charges, evidence.unit))
    with pytest.raises(Rejected, match="more than a fault"):
        check_paths(code, bound.graph, forged, 1)


def test_no_random_change_proves_a_false_claim():
    rng = np.random.default_rng(0)
    code = random_model(1)
    graph = Matching().matching_graph(code)
    weight = next(w for w in range(1, 5) if may_fail(code, graph, w))
    subject = Subject(code, weight)
    for _ in range(150):
        name = str(rng.choice(list(subject.arrays)))
        array = subject.arrays[name].copy()
        step = 2**24 if name.startswith("potentials") else 1
        array.flat[rng.integers(array.size, size=2)] += step * rng.choice([-1, 1])
        with pytest.raises(Rejected):
            subject.check(**{name: array})


def test_a_certificate_is_tied_to_its_decoder_and_its_format(tmp_path):
    radius("planar:5", "matching", certificate=tmp_path / "proof")
    path = tmp_path / "proof/certificate.json"
    manifest = json.loads(path.read_text())
    unwitnessed = manifest | {"witness": None, "claim": manifest["claim"] | {"upper": None}}
    path.write_text(json.dumps(unwitnessed | {"decoder": {"name": "lookup", "options": {}}}))
    assert "say nothing about lookup" in check(path).reason
    path.write_text(json.dumps(manifest | {"evidence": {"kind": "paths", "version": 3}}))
    with pytest.raises(InputError, match="Upgrade"):
        check(path)
