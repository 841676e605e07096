"""Postselection and chosen observables, on every kind of code."""

import json
import pickle

import numpy as np
import pytest
import stim

from qradius import InputError
from qradius.codes import InternalError, as_code, code_from_record
from qradius.codes.circuits import observables, sector
from qradius.codes.circuits.parsing import renamed_targets

TWO_BLOCKS = stim.Circuit("""
    R 0 1 2 3 4
    REPEAT 2 {
        X_ERROR(0.125) 0 1 2 3 4
        OBSERVABLE_INCLUDE(0)
    }
    M 0 1 2 3 4
    DETECTOR(0, 0, 0, 0) rec[-5] rec[-4]
    DETECTOR(1, 0, 0, 2) rec[-3] rec[-2]
    DETECTOR(2, 0) rec[-2] rec[-1]
    OBSERVABLE_INCLUDE[short](0) rec[-5]
    OBSERVABLE_INCLUDE[long (3)](1) rec[-1]
""")
KINDS = {
    "circuit": TWO_BLOCKS,
    "model": TWO_BLOCKS.detector_error_model(),
    "torus": "toric:3,q=3",
    "pauli torus": "pauli_toric:3",
    "family": "hamming:3",
    "product": "hgp:ring:3",
    "matrix": np.array([[1, 1, 0, 0, 1], [0, 1, 1, 0, 0], [0, 0, 1, 1, 0]]),
    "stabilizer": ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"],
}


def stored(code):
    return code_from_record(json.loads(json.dumps(code.record())))


def effects(code):
    return [code.effect(fault) for fault in range(code.num_faults)]


@pytest.mark.parametrize("kind", KINDS)
def test_postselection_makes_another_code_of_the_same_class(kind):
    plain = as_code(KINDS[kind])
    before = plain.fingerprint
    code = as_code(plain, postselect="D2, d0,L1")
    assert type(code) is type(plain)
    assert (plain.postselected, plain.fingerprint) == ((), before)
    assert not {"postselected", "postselected_observables", "observables"} & plain.record().keys()
    assert code.fingerprint not in (before, as_code(plain, postselect=[0, 2]).fingerprint)
    for form in (code, stored(code), pickle.loads(pickle.dumps(code))):
        assert (form.postselected, form.postselected_observables) == ((0, 2), (1,))
        assert (form.fingerprint, effects(form)) == (code.fingerprint, effects(plain))
        assert any("postselected" in note for note in form.notes())
    assert as_code(plain, postselect="all").postselected == tuple(range(plain.num_checks))


@pytest.mark.parametrize("kind", KINDS)
def test_one_observable_is_kept(kind):
    plain = as_code(KINDS[kind])
    code = as_code(KINDS[kind], observable=[1])
    expected = {(str(lit), flips.get(1)) for lit, flips in effects(plain)}
    for form in (code, stored(code)):
        assert form.num_logicals == 1 and form.name == f"L1 of {plain.name}"
        assert {(str(lit), flips.get(0)) for lit, flips in effects(form)} == expected
        assert form.fingerprint == code.fingerprint != plain.fingerprint
        assert "keeps only L1" in " ".join(form.notes())
    assert code.label(1) == plain.label(1)
    assert as_code(plain, observable=range(plain.num_logicals)) is plain


@pytest.mark.parametrize("kind", KINDS)
def test_the_order_of_the_choices_does_not_matter(kind):
    at_once = as_code(KINDS[kind], observable=1, postselect=[1])
    in_turn = as_code(as_code(KINDS[kind], observable=1), postselect=[1])
    assert at_once.fingerprint == in_turn.fingerprint == stored(in_turn).fingerprint
    assert stored(in_turn).postselected == (1,)


def test_faults_that_differ_only_in_a_deleted_observable_merge():
    model = stim.DetectorErrorModel("error(0.25) D0 L0 ^ L1\nerror(0.25) D0 L0\nerror(0.1) L1")
    assert as_code(model, observable=0).priors.tolist() == [0.375]


@pytest.mark.parametrize("options", [{"observable": 1}, {"sector": True}])
def test_a_rewriting_that_loses_a_fault_is_caught(monkeypatch, options):
    def without_first_error(model, letter, names):
        return list(renamed_targets(model, letter, names))[1:]

    for module in (observables, sector):
        monkeypatch.setattr(module, "renamed_targets", without_first_error)
    model = stim.DetectorErrorModel("error(0.1) D0 L1\nerror(0.1) D0 D1 L0\nerror(0.1) D1")
    with pytest.raises(InternalError, match="changed the rest"):
        as_code(model, **options)


def test_a_postselected_observable_is_kept_beside_the_chosen_one():
    code = as_code("hamming:3", observable=3, postselect="L1")
    assert (code.num_logicals, code.postselected_observables) == (2, (0,))
    assert stored(code).fingerprint == code.fingerprint


@pytest.mark.parametrize("kind", ["circuit", "model"])
def test_marked_detectors_draw_a_note_until_they_are_postselected(kind):
    plain, code = as_code(KINDS[kind]), as_code(KINDS[kind], postselect="marked")
    assert plain.marked_checks == code.postselected == (1,)
    assert "fourth coordinate" in " ".join(plain.notes())
    assert "fourth coordinate" not in " ".join(code.notes())


def test_a_sector_keeps_the_postselected_detectors_of_the_other_basis():
    basis = as_code("memory:3", sector=True)
    other = min(set(range(24)) - set(basis.kept))
    code = as_code("memory:3", sector=True, postselect=[other, basis.kept[-1]])
    assert list(code.kept) == sorted([*basis.kept, other])
    assert [code.kept[check] for check in code.postselected] == [other, basis.kept[-1]]
    assert stored(code).postselected == code.postselected
    everything = as_code("memory:3", sector=True, postselect="all")
    assert everything.postselected == stored(everything).postselected == tuple(range(16))
    assert stored(everything).fingerprint == everything.fingerprint


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"postselect": "D9"}, "no check D9. They run from D0 to D8"),
        ({"postselect": [-1]}, "takes all, marked"),
        ({"postselect": "marked"}, "fourth coordinate"),
        ({"postselect": np.array([True, False])}, "flatnonzero"),
        ({"postselect": True}, "indices"),
        ({"observable": [2]}, "no observable L2"),
        ({"observable": "D0"}, "an observable's number"),
    ],
)
def test_a_bad_choice_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        as_code("toric:3", **options)


@pytest.mark.parametrize("rows", [[], ["all"], [99], [True], "D0"])
def test_a_damaged_record_is_refused(rows):
    with pytest.raises(InputError):
        code_from_record(as_code("toric:3").record() | {"postselected": rows})
