import json
import pickle
import subprocess
import sys
from itertools import product

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

from qradius import codes
from qradius.codes import InputError, as_code, code_from_record, from_matrices, load_code
from qradius.codes.algebra import nullspace, overlaps, rank
from qradius.search.distance.logicals import lightest_logical

STEANE = np.arange(1, 8) >> np.arange(3)[:, None] & 1

CSS = {
    **{f"shor:{m}": (m * m, 1, m) for m in (2, 3, 4)},
    **{f"rotated:{d}": (d * d, 1, d) for d in (2, 3, 4, 7)},
    **{f"planar:{d}": (d * d + (d - 1) ** 2, 1, d) for d in (2, 3, 6)},
    "hgp:ring:4": (32, 2, 4),
    "hgp:ring:3,q=5": (18, 2, 3),
    "hgp:repetition:3,q=3": (13, 1, 3),
    "hgp:hamming:3": (58, 16, 3),
    "hgp:hamming:3,repetition:3": (27, 4, 3),
}
CLASSICAL = {
    "repetition:6,q=3": (6, 1, 6),
    "parity:5": (5, 4, 2),
    "parity:4,q=7": (4, 3, 2),
    "hamming:4": (15, 11, 3),
    "petersen": (15, 6, 5),
    "tanner:heawood": (21, 8, 6),
    "tanner:cycle:7": (7, 1, 7),
    "tanner:complete:4,repetition": (6, 1, 6),
    "tanner:bipartite:7,hamming": (49, 16, 9),
}


def assert_complete(code):
    """The logicals tell apart exactly the undetected errors that are not stabilizers."""
    q, both = code.modulus, sp.vstack([code.checks, code.logicals])
    assert rank(both, q) == rank(code.checks, q) + code.num_logicals
    if code.stabilizers is None:
        assert rank(both, q) == code.num_faults
    else:
        assert not overlaps(both, code.stabilizers, q).nnz
        assert rank(both, q) + rank(code.stabilizers, q) == code.num_faults


def parameters(code):
    assert_complete(code)
    return code.num_faults, code.num_logicals, len(lightest_logical(code))


@pytest.mark.parametrize("spec", CSS)
def test_both_sides_of_a_css_family_have_its_parameters(spec):
    x, z = load_code(spec), load_code(spec + ",errors=z")
    assert parameters(x) == parameters(z) == CSS[spec]
    assert not (x.checks != z.stabilizers).nnz and not (z.checks != x.stabilizers).nnz
    assert rank(overlaps(x.logicals, z.logicals, x.modulus), x.modulus) == x.num_logicals


@pytest.mark.parametrize("spec", CLASSICAL)
def test_a_classical_family_has_its_parameters(spec):
    assert parameters(load_code(spec)) == CLASSICAL[spec]


def test_shor_meets_x_errors_with_checks_inside_blocks():
    assert set(load_code("shor:3").checks.getnnz(axis=1)) == {2}
    assert set(load_code("shor:3,errors=z").checks.getnnz(axis=1)) == {6}


def test_tanner_codewords_are_those_whose_every_local_view_is_one():
    graph, local = nx.MultiGraph([(0, 1), (0, 1), (0, 2), (1, 3), (2, 3), (2, 3)]), [[1, 2, 1]]
    code = codes.tanner(graph, local, q=3)
    views = [[i for i, edge in enumerate(graph.edges()) if node in edge] for node in graph]
    for word in map(np.array, product(range(3), repeat=6)):
        valid = not any(word[view] @ local[0] % 3 for view in views)
        assert valid == (not (code.checks @ word % 3).any())
    with pytest.raises(InputError, match="degree"):
        codes.tanner(nx.path_graph(4), codes.hamming(3))


@pytest.mark.parametrize(
    "spec", ["planar:3,errors=z,p=0.1", "rotated:4", "hgp:ring:3,q=3,p=0.2", "petersen:p=0.01"]
)
def test_codes_survive_json_and_pickle_and_read_their_own_labels(spec):
    code = load_code(spec)
    stored = code_from_record(json.loads(json.dumps(code.record())))
    for copy in (stored, pickle.loads(pickle.dumps(code))):
        assert (copy.name, copy.fingerprint) == (code.name, code.fingerprint)
        assert not (copy.checks != code.checks).nnz and not (copy.logicals != code.logicals).nnz
        assert np.array_equal(copy.priors, code.priors)
    error = dict.fromkeys(range(code.num_faults), 1)
    assert codes.as_error(code, codes.format_error(code, error)) == error
    column = code.checks[:, 2].toarray().ravel()
    assert code.effect(2)[0] == {row: value for row, value in enumerate(column) if value}


@pytest.mark.parametrize("q", [2, 3, 7])
def test_logicals_are_derived_for_random_css_codes(q):
    rng = np.random.default_rng(q)
    for _ in range(20):
        checks = rng.integers(q, size=(rng.integers(1, 5), 9))
        kernel = nullspace(checks, q)
        stabilizers = rng.integers(q, size=(rng.integers(1, 4), len(kernel))) @ kernel % q
        code = from_matrices(checks, stabilizers=stabilizers, modulus=q)
        assert_complete(code)
        assert_complete(from_matrices(checks, code.logicals[:1], stabilizers, q))
        assert_complete(from_matrices(checks, modulus=q))


@pytest.mark.parametrize(
    "convert",
    [
        *(np.ndarray.tolist, np.asfortranarray, lambda m: np.repeat(m, 2, axis=1)[:, ::2]),
        *(lambda m: m.astype(bool), lambda m: m.astype("float16"), lambda m: -m.astype("int8")),
        *(sp.csr_array, sp.csc_matrix, sp.coo_array, sp.lil_matrix, sp.dok_array, sp.dia_matrix),
        *(sp.bsr_array, lambda m: sp.csr_matrix(m.astype(bool))),
    ],
)
def test_every_form_of_a_matrix_gives_one_code(convert):
    code = as_code(convert(STEANE), stabilizers=convert(STEANE))
    assert code.fingerprint == from_matrices(STEANE, stabilizers=STEANE).fingerprint
    assert code.checks.dtype == np.uint8 and isinstance(code.checks, sp.csr_matrix)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"stabilizers": [STEANE[0], np.eye(7)[3]]}, "check row 2 with stabilizer row 1"),
        ({"stabilizers": STEANE, "logicals": np.eye(7)[0]}, "logical row 0 with stabilizer row 0"),
        ({"stabilizers": nullspace(STEANE)}, "encodes nothing"),
        ({"logicals": STEANE}, "sum of checks"),
        ({"logicals": STEANE.T}, "Transpose"),
        ({"logicals": [[2] * 7]}, "entry 2 .* modulus="),
        ({"logicals": [[np.nan] * 7]}, "whole numbers"),
        ({"logicals": [[1], [1, 0]]}, "differ in length"),
        ({"logicals": sp.coo_array(([True, True], ([0, 0], [1, 1])), (1, 7))}, "entry 2"),
        ({"priors": [0.1, 0.2]}, "each of the 7"),
        ({"priors": 1.5}, "from 0 to 1"),
        ({"modulus": 4, "stabilizers": np.zeros(7)}, "prime"),
    ],
)
def test_bad_matrices_are_refused_with_the_cause(options, message):
    with pytest.raises(InputError, match=message):
        from_matrices(STEANE, **options)


@pytest.mark.parametrize(
    "spec",
    [
        *("shor:1", "planar:99999", "rotated:3,errors=y", "hamming:64", "parity:3,p=2", "torus:3"),
        *("tanner:complete:99999", "tanner:petersen,golay", "hgp:ring:4000", "missing.alist"),
    ],
)
def test_bad_specs_are_refused(spec):
    with pytest.raises(InputError):
        load_code(spec)


def test_a_record_never_names_a_file(tmp_path):
    np.save(path := tmp_path / "h.npy", STEANE)
    code = load_code(f"hgp:{path}")
    for spec in (str(path), f"hgp:{path}", f"tanner:{path}"):
        with pytest.raises(InputError, match="unknown"):
            code_from_record({"kind": "family", "spec": spec})
    path.unlink()
    assert code_from_record(code.record()).num_faults == 58


def test_a_record_with_any_field_damaged_is_refused():
    record = from_matrices(STEANE, stabilizers=STEANE, priors=0.1).record()
    damaged = [None, [], {"kind": []}, {"kind": "family"}, record | {"extra": 1}]
    for junk in (-1, 2.5, True, {}, ["1"], [9] * 4, [0.5], 2**70):
        damaged += [record | {key: junk} for key in record]
        damaged += [record | {"checks": record["checks"] | {key: junk}} for key in record["checks"]]
    for item in damaged:
        with pytest.raises(InputError):
            code_from_record(item)


def test_importing_codes_loads_nothing_heavy():
    probe = "import sys, qradius.codes; print(*{'scipy', 'stim', 'networkx'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", probe]).strip() == b""
