"""A check on one bit sends infinity, however far other checks pass it on.

The files in `stored` were written by the release 8df7d32, whose value for it was finite, and
`format-1.checkpoint` by 09cbe26.
"""

import shutil
from fractions import Fraction
from itertools import islice, product
from math import inf
from pathlib import Path

import ldpc
import numpy as np
import pytest
from support import by_kernel, by_model, by_reference

from qradius import InputError, check, compare, radius, save_baseline, verify
from qradius.codes import from_matrices
from qradius.decoders import MinSum, load_decoder
from qradius.decoders.minsum.schedule import TannerGraph

STORED = Path(__file__).parent / "stored"
TAIL = np.loadtxt(STORED / "tail.txt", int)
"""A dense core, whose messages grow fast, and four checks away from it a check on one bit."""
EARLIER = "earlier release, in which min-sum"

pytestmark = pytest.mark.filterwarnings("ignore:.*no logical observable")


def syndromes_of(checks):
    errors = np.array(list(product((0, 1), repeat=checks.shape[1])))
    return np.unique(errors @ checks.T % 2, axis=0).astype(np.uint8)


def with_tails(seed):
    """Random checks, a path of checks that ends in one on a single bit, and one more of those."""
    rng = np.random.default_rng(seed)
    path = np.eye(4, 8, 4, int) + np.eye(4, 8, 5, int)
    return np.vstack([rng.random((4, 8)) < 0.55, path, np.eye(8, dtype=int)[seed % 4]])


@pytest.mark.long
def test_a_single_fault_fails_behind_a_long_tail_as_it_does_in_ldpc():
    found = radius(TAIL, "minsum", jobs=1)
    assert (found.lower, found.upper, found.witness.text) == (0, 0, "2")
    theirs = ldpc.BpDecoder(
        TAIL, error_rate=0.1, max_iter=15, bp_method="minimum_sum", ms_scaling_factor=1.0,
        input_vector_type="syndrome",
    )  # fmt: skip
    assert np.flatnonzero(theirs.decode(TAIL[:, 2])).tolist() != [2]


def test_infinity_travels_one_check_in_each_iteration():
    values = islice(MinSum().posteriors(from_matrices(TAIL), {9: 1, 8: 1}), 3)
    assert [[(n, v) for n, v in enumerate(row) if abs(v) == inf] for row in values] == [
        [(9, -inf)],
        [(8, inf), (9, -inf)],
        [(7, inf), (8, inf), (9, -inf)],
    ]


@pytest.mark.parametrize(
    "spec",
    [
        "minsum",
        *(
            pytest.param(spec, marks=pytest.mark.long)
            for spec in ("minsum:scale=1/3", "minsum.osd:iterations=6,scale=5/8", "minsum.osd")
        ),
        *(pytest.param(spec, marks=pytest.mark.long) for spec in ("bp.osd", "relay:legs=2")),
    ],
)
def test_the_kernel_agrees_with_the_reference_on_every_syndrome(spec):
    for checks in (TAIL, *map(with_tails, range(4))):
        code, decoder = from_matrices(checks), load_decoder(spec)
        syndromes = syndromes_of(checks)[:: 4 if checks is TAIL else 1]
        expected = by_reference(code, decoder, syndromes)
        assert np.array_equal(by_kernel(decoder.kernel(code), syndromes), expected)


@pytest.mark.parametrize("scale", [Fraction(1), pytest.param(0.5, marks=pytest.mark.long)])
def test_the_model_agrees_and_a_finite_value_that_ignores_the_tail_is_caught(scale, monkeypatch):
    code, decoder, syndromes = from_matrices(TAIL), MinSum(7, scale), syndromes_of(TAIL)[::4]
    expected = by_reference(code, decoder, syndromes)
    assert np.array_equal(by_model(code, decoder, syndromes), expected)
    monkeypatch.setattr(TannerGraph, "peeling_steps", lambda graph, iterations: 1)
    assert not np.array_equal(by_model(code, decoder, syndromes), expected)


@pytest.mark.parametrize("spec", ["bp", "bp.osd", "relay"])
def test_saturating_decoders_say_that_such_a_check_can_be_outweighed(spec):
    assert "1 of the 10 checks are on one fault" in load_decoder(spec).notes(from_matrices(TAIL))[0]
    assert load_decoder(spec).notes(from_matrices(TAIL[:-1])) == ()


@pytest.mark.parametrize(
    "name", ["false-search", pytest.param("false-clausal", marks=pytest.mark.long)]
)
def test_a_false_certificate_of_the_earlier_release_is_rejected(name):
    checked = check(STORED / name, jobs=1)
    assert checked.verdict == "refuted" and "lighter failure, 2" in checked.reason


def test_a_true_one_holds_though_its_proof_is_of_other_clauses(tmp_path):
    checked = check(STORED / "true-clausal", jobs=1)
    assert checked.verdict == "proved" and EARLIER in checked.notes[-1]
    with pytest.raises(InputError, match="Make a new certificate"):
        check(STORED / "true-clausal", export=tmp_path / "text", jobs=1)


@pytest.mark.long
def test_a_new_clausal_proof_is_checked_as_it_stands(tmp_path):
    verify(STORED / "path.txt", MinSum(4), 2, engine="sat", certificate=tmp_path / "new", jobs=1)
    checked = check(tmp_path / "new", jobs=1)
    assert (checked.verdict, checked.evidence) == ("proved", "a clausal proof")
    assert EARLIER not in " ".join(checked.notes)


@pytest.mark.parametrize(
    ("name", "why"), [("false.checkpoint", "qradius (0.2.0"), ("format-1.checkpoint", EARLIER)]
)
def test_its_checkpoint_carries_no_false_bound_in(name, why, tmp_path):
    options = {"engine": "enumerate", "checkpoint": shutil.copy(STORED / name, tmp_path), "jobs": 1}
    first, second = (verify(STORED / "tail.txt", "minsum", 1, **options) for _ in range(2))
    assert first.verdict == second.verdict == "refuted"
    assert any("kept but not used" in note and why in note for note in first.notes)


def test_its_baseline_says_what_has_changed_and_a_new_one_does_not(tmp_path):
    old = compare(STORED / "tail.txt", STORED / "baseline.json", "minsum", jobs=1)
    assert old.verdict == "refuted" and EARLIER in " ".join(old.notes)
    save_baseline(TAIL, "minsum", 1, tmp_path / "new.json", jobs=1)
    new = compare(TAIL, tmp_path / "new.json", "minsum", jobs=1)
    assert new.verdict == "proved" and EARLIER not in " ".join(new.notes)
