"""The sector of a CSS memory, against the detectors that a person would delete by hand."""

import pickle

import pytest
import stim
from support import run, surface_circuit

from qradius import InputError, check, radius
from qradius.codes import as_code, code_from_record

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
        assert sector.kept == kept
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
    assert sector.kept == [0, 2]
    assert merged(sector, [0, 1]) == pytest.approx(merged(as_code(model), [0, 2]))
    assert sector.coordinates == {1: (4, 5)}
    assert code_from_record(sector.record()).fingerprint == sector.fingerprint


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        (stim.Circuit.generated("color_code:memory_xyz", distance=3, rounds=4, **NOISE), "bases"),
        (stim.Circuit("X_ERROR(0.1) 0\nM 0\nDETECTOR rec[-1]"), "no observable"),
        (stim.DetectorErrorModel("error(0.1) D0 L0\nerror(0.1) D1\nerror(0.1) D2"), "the circuit"),
        ("toric:3", "is neither"),
    ],
)
def test_what_has_no_sector_is_refused(code, cause):
    with pytest.raises(InputError, match=cause):
        as_code(code, sector=True)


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
