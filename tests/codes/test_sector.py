"""The sector of a CSS memory, against the detectors that a person would delete by hand."""

import pickle
import re

import numpy as np
import pytest
import stim
from support import ROOT, run, surface_circuit

from qradius import InputError, check, distance, radius
from qradius.codes import as_code, code_from_record
from qradius.codes.circuits import bases, sector as sectors

NOISE = {"after_clifford_depolarization": 0.001, "before_measure_flip_probability": 0.002}


def without(circuit, *names):
    """The circuit with no coordinates, and none of the named instructions."""
    bare = stim.Circuit()
    for item in circuit.flattened():
        if item.name == "DETECTOR":
            bare.append("DETECTOR", item.targets_copy())
        elif item.name not in names:
            bare.append(item)
    return bare


def of_the_first_round(circuit):
    """In stim's memories, only the checks of the observable's basis have a first detector."""
    points = circuit.get_detector_coordinates()
    places = {tuple(point[:-1]) for point in points.values() if point[-1] == 0}
    return [detector for detector, point in points.items() if tuple(point[:-1]) in places]


def merged(code, kept):
    numbers, faults = {old: new for new, old in enumerate(kept)}, {}
    for fault, p in enumerate(code.priors):
        detectors, observables = code.effect(fault)
        effect = tuple(numbers[d] for d in detectors if d in numbers), tuple(observables)
        earlier = faults.get(effect, 0)
        faults[effect] = earlier + p - 2 * earlier * p
    faults.pop(((), ()), None)
    return faults


@pytest.mark.parametrize("size", [3, 5])
@pytest.mark.parametrize(
    "task",
    [
        "surface_code:rotated_memory_x",
        "surface_code:rotated_memory_z",
        "surface_code:unrotated_memory_z",
        "repetition_code:memory",
    ],
)
def test_the_sector_is_the_basis_of_the_observable_with_or_without_coordinates(task, size):
    circuit = stim.Circuit.generated(task, distance=size, rounds=3, **NOISE)
    kept = of_the_first_round(circuit)
    expected = merged(as_code(circuit), kept)
    for form in (circuit, without(circuit), without(circuit, "TICK")):
        sector = as_code(form, sector=True)
        assert list(sector.kept) == kept
        assert merged(sector, range(len(kept))) == pytest.approx(expected)


def test_a_model_splits_where_its_faults_leave_one_way():
    model = stim.DetectorErrorModel("""
        error(0.1) D0 L0
        error(0.1) D0 D2
        error(0.1) D2
        error(0.1) D1 D3
        error(0.2) D0 D2 ^ D1 D3
        detector(4, 5) D2
    """)
    sector = as_code(model, sector=True)
    assert sector.kept == (0, 2)
    assert merged(sector, [0, 1]) == pytest.approx(merged(as_code(model), [0, 2]))
    assert sector.coordinates == {1: (4, 5)}
    assert code_from_record(sector.record()).fingerprint == sector.fingerprint


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        (stim.Circuit.generated("color_code:memory_xyz", distance=3, rounds=4, **NOISE), "bases"),
        (stim.Circuit("X_ERROR(0.1) 0\nM 0\nDETECTOR rec[-1]"), "no observable"),
        (stim.DetectorErrorModel("error(0.1) D0 L0\nerror(0.1) D0 D1 D2"), "the circuit"),
        ("toric:3", "is neither"),
    ],
)
def test_what_has_no_sector_is_refused(code, cause):
    with pytest.raises(InputError, match=cause):
        as_code(code, sector=True)


@pytest.mark.long
def test_a_verdict_names_the_sector_and_its_gates_and_is_certified(tmp_path):
    result = radius(surface_circuit(3), "lookup", sector=True, certificate=tmp_path / "c", jobs=1)
    assert "on the sector of circuit: radius 1" in str(result)
    assert "decoder of that sector" in str(result)
    assert all(" at tick " in label for label in result.witness.labels)
    checked = check(tmp_path / "c", jobs=1)
    assert checked
    assert "the sector of circuit" in str(checked)


def test_a_sector_is_not_taken_for_the_whole():
    whole, sector = as_code(surface_circuit(3)), as_code(surface_circuit(3), sector=True)
    assert whole.fingerprint != sector.fingerprint
    assert pickle.loads(pickle.dumps(sector)).fingerprint == sector.fingerprint
    with pytest.raises(InputError, match="not those that were stored"):
        code_from_record(whole.record() | {"kind": "circuit sector"})


def test_the_flag_is_named_in_a_refusal():
    status, _, complaint = run("radius", "toric:3", "lookup", "--sector")
    assert status != 0
    assert "--sector goes with a stim circuit" in complaint


ROUNDS = """
R 0 1 2 3
MZZ 0 1 1 2 2 3
REPEAT 2 {
    TICK
    X_ERROR(0.02) 0 1 2 3
    MZZ(0.01) 0 1 1 2 2 3
    DETECTOR rec[-3] rec[-6]
    DETECTOR rec[-2] rec[-5]
    DETECTOR rec[-1] rec[-4]
}
M(0.01) 0 1 2 3
DETECTOR rec[-4] rec[-3] rec[-7]
DETECTOR rec[-3] rec[-2] rec[-6]
DETECTOR rec[-2] rec[-1] rec[-5]
OBSERVABLE_INCLUDE(0) rec[-1]
"""
"""The last three detectors live after the last TICK."""

ERASURES = """
R 0 1
TICK
HERALDED_ERASE(0.01) 0 1
DETECTOR rec[-1]
DETECTOR rec[-2]
TICK
M 0 1
DETECTOR rec[-1] rec[-2]
OBSERVABLE_INCLUDE(0) rec[-1]
"""


@pytest.mark.parametrize("seed", range(4))
def test_the_sector_does_not_depend_on_where_the_ticks_are(seed):
    circuit = stim.Circuit.generated("surface_code:rotated_memory_x", distance=3, rounds=3, **NOISE)
    rng = np.random.default_rng(seed)
    lines = str(circuit.flattened()).split("\n")
    sparse = [line for line in lines if line != "TICK" or rng.random() < 0.1]
    code = as_code(stim.Circuit("\n".join(["TICK", *sparse])), sector=True)
    assert list(code.kept) == of_the_first_round(circuit) and code.keeps_distance


@pytest.mark.parametrize(
    "text",
    [
        ROUNDS,
        ERASURES,
        # A result that is measured twice: the second detector overlaps no other.
        "R 0\nX_ERROR(0.1) 0\nM(0.1) 0 0\nDETECTOR rec[-1] rec[-2]\nOBSERVABLE_INCLUDE(0) rec[-2]",
        # A flag that only the noise ties to the data.
        "R 0 1\nE(0.1) X0 X1\nM 0 1\nDETECTOR rec[-1]\nOBSERVABLE_INCLUDE(0) rec[-2]",
    ],
    ids=["between ticks", "heralds", "measured twice", "flag"],
)
def test_a_circuit_with_one_basis_keeps_every_detector(text):
    whole = as_code(stim.Circuit(text))
    assert as_code(whole, sector=True).numbering == whole.numbering


def test_a_wrong_choice_of_detectors_fails_the_premise(monkeypatch):
    monkeypatch.setattr(sectors, "circuit_basis", bases.basis_at_ticks)
    with pytest.raises(InputError, match="both bases"):
        as_code(stim.Circuit(ROUNDS), sector=True)


def test_the_premise_fails_if_any_detector_of_the_basis_is_deleted():
    whole = as_code("memory:3")
    basis = np.isin(np.arange(whole.num_checks), as_code(whole, sector=True).kept)
    assert sectors.separates(whole, basis)
    assert not any(sectors.separates(whole, basis ^ one) for one in np.diag(basis)[basis])


def test_a_note_says_when_the_whole_may_have_a_higher_distance():
    circuit = stim.Circuit.generated(
        "surface_code:rotated_memory_z", distance=3, rounds=2, before_round_data_depolarization=0.1
    )
    only_y = stim.Circuit(str(circuit).replace("DEPOLARIZE1", "Y_ERROR"))
    assert "may be higher" in as_code(only_y, sector=True).notes()[-1]
    assert "may be higher" not in " ".join(as_code(circuit, sector=True).notes())


@pytest.mark.parametrize("coordinates", [True, False])
@pytest.mark.parametrize("decomposed", [True, False])
@pytest.mark.parametrize("task", ["surface_code:rotated_memory_z", "repetition_code:memory"])
def test_a_model_has_the_sector_of_its_circuit(task, decomposed, coordinates):
    circuit = stim.Circuit.generated(task, distance=3, rounds=4, **NOISE)
    model = (circuit if coordinates else without(circuit)).detector_error_model(
        decompose_errors=decomposed
    )
    assert as_code(model, sector=True).kept == as_code(circuit, sector=True).kept


def test_an_edge_between_the_bases_leaves_the_coordinates_to_go_by():
    circuit = stim.Circuit.generated("surface_code:rotated_memory_z", distance=3, rounds=3, **NOISE)
    text = str(circuit.detector_error_model(decompose_errors=True))
    joined = stim.DetectorErrorModel(re.sub(r"\) (D\d+) \^ (D\d+)\n", r") \1 \2\n", text))
    assert str(joined) != text
    assert list(as_code(joined, sector=True).kept) == of_the_first_round(circuit)


def test_a_fitted_model_splits_by_its_decomposition():
    model = stim.DetectorErrorModel("""
        error(0.1) D0 L0
        error(0.1) D0 D1 ^ D2 D3
        error(0.1) D1
        error(0.1) D2
    """)
    sector = as_code(model, sector=True)
    assert sector.kept == (0, 1) and not sector.keeps_distance


def test_a_released_certificate_of_a_wrong_sector_is_rejected():
    result = check(ROOT / "tests/stored/false/sector-ticks", jobs=1)
    assert result.verdict == "refuted" and "between two TICKs" in result.reason
    assert distance(stim.Circuit(ROUNDS), sector=True, jobs=1).distance == 4


def test_a_released_sector_without_its_heralds_still_opens_and_says_what_it_lacks():
    whole = as_code(stim.Circuit(ERASURES))
    code = code_from_record(sectors.released_sector(whole).record())
    assert code.kept == (2,) and "may be higher" in code.notes()[-1]
