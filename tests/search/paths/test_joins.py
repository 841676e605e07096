"""A few edges between the X and Z graphs are found and cut, and their evidence is checked."""

import json

import numpy as np
import pytest
from matching_cases import model, with_joins
from support import surface_circuit

from qradius import check, count, radius
from qradius.codes import as_code
from qradius.decoders import Matching, PyMatching
from qradius.proofs.errors import Rejected
from qradius.proofs.paths import check_paths
from qradius.proofs.paths.evidence import PathsEvidence
from qradius.search.engines.base import Task
from qradius.search.engines.paths import PathsEngine
from qradius.search.execution.context import Context
from qradius.search.judging.classify import FAILURE
from qradius.search.judging.judge import Judge
from qradius.search.paths.bound import PathBound, path_bounds
from qradius.search.paths.candidates import Candidates
from qradius.search.paths.joins import find_joins


def best_bound(code, graph):
    return path_bounds(code, graph)[0]


def bound_of(code, make=best_bound):
    return make(code, Matching().matching_graph(code))


@pytest.fixture(scope="module")
def joined():
    return with_joins(surface_circuit(5), [0, 0.5])


@pytest.mark.parametrize("places", [[0.5], [0, 0.02, 0.4, 1], np.linspace(0, 0.4, 16)])
def test_just_the_joins_are_cut(places):
    bound = bound_of(with_joins(surface_circuit(5), places))
    added = len(bound.graph.ends) - len(Matching().matching_graph(as_code(surface_circuit(5))).ends)
    assert (len(bound.network.joins.edges), bound.unit) == (added, 1)


def test_nothing_is_cut_in_a_graph_that_is_joined_all_over():
    circuit = surface_circuit(3).detector_error_model(decompose_errors=True)
    code = as_code(type(circuit)(f"{circuit}\n" + "\n".join(
        f"error(1e-4) D{u} D{v}" for u in range(24) for v in range(u) if (u + v) % 2
    )))  # fmt: skip
    plain = bound_of(code, PathBound)
    assert find_joins(plain.graph, plain.network.links, code.num_checks) is None


def test_the_bound_is_no_longer_halved_and_its_certificate_holds(joined, tmp_path):
    assert bound_of(joined, PathBound).clear(9) == 1
    result = radius(joined, "matching", certificate=tmp_path / "proof", jobs=1)
    assert (result.claim, result.verdict, result.engine) == ("radius 2", "proved", "paths")
    manifest = json.loads((tmp_path / "proof/certificate.json").read_text())
    assert (manifest["evidence"]["kind"], manifest["evidence"]["version"]) == ("paths", 2)
    assert check(tmp_path / "proof").verdict == "proved"


@pytest.mark.long
def test_one_join_does_not_stall_a_large_memory():
    result = radius(with_joins(surface_circuit(9), [0]), "pymatching", jobs=1)
    assert (result.claim, result.engine, result.notes) == ("radius 3", "paths", ())


def joined_in_the_middle(distance):
    errors = surface_circuit(distance).detector_error_model(decompose_errors=True).flattened()
    at = {tuple(place): n for n, place in errors.get_detector_coordinates().items()}
    u, v = (at[x, distance - 1, distance // 2] for x in (distance - 1, distance + 1))
    return model(f"{errors}; error(0.001) D{u} D{v}")


@pytest.mark.long
def test_stubs_that_clear_less_are_still_used_where_they_leave_fewer_candidates():
    code = joined_in_the_middle(7)
    best, other = path_bounds(code, Matching().matching_graph(code))
    assert (best.network.joins, best.clear(9), other.clear(9)) == (None, 1, 0)
    task = Task(Judge(code, Matching()))
    halved = Candidates(best, task.classifier, 2, until_failure=True)
    assert PathsEngine(task, Context()).seconds(2) < halved.seconds / 10
    result = radius(code, "pymatching", jobs=1)
    assert (result.claim, result.engine) == ("radius 1", "paths")


@pytest.mark.long
def test_their_count_is_enumerations():
    code = joined_in_the_middle(5)
    engine = PathsEngine(Task(Judge(code, PyMatching()), counting=True), Context())
    *_, tally = engine.count(2)
    listed = count(code, "pymatching", 2, engine="enumerate", jobs=1)
    assert tally.counts[FAILURE] == listed.failures > 0


def test_a_count_is_enumerations():
    code = with_joins(surface_circuit(3), [0, 0.5, 1])
    assert bound_of(code).network.joins is not None
    fast, slow = (count(code, "matching", 2, engine=e, jobs=1) for e in ("paths", "enumerate"))
    assert (fast.engine, fast.failures) == ("paths", slow.failures)


@pytest.mark.parametrize(
    ("name", "change", "complaint"),
    [
        ("join_routes", lambda entries: entries[:, 1:], "does not lead"),
        ("join_routes", lambda entries: entries + 10**6, "outside"),
        ("joins", lambda edges: edges[[0, 0]], "lie in one region"),
        ("joins", lambda edges: edges[::-1], "does not lead"),
        ("joins", lambda edges: -edges, "outside"),
    ],
)
def test_forged_joins_are_rejected(joined, name, change, complaint):
    bound = bound_of(joined)
    arrays = bound.evidence(2).to_arrays()
    arrays[name] = change(arrays[name])
    with pytest.raises(Rejected, match=complaint):
        check_paths(joined, bound.graph, PathsEvidence.from_arrays(arrays, joined, bound.graph), 2)
