"""Gauge detectors give way to the products of them that are not random."""

import numpy as np
import pytest
import stim
from support import run, run_json, surface_circuit

from qradius.codes import InputError, as_code, code_from_record, load_code
from qradius.verify import check, distance, radius


def bacon_shor(products):
    """A 3 by 3 Bacon-Shor memory, with a detector on each ZZ gauge, or on their products."""
    pairs = [(row * 3 + column, row * 3 + column + 1) for column in (0, 1) for row in range(3)]
    lines = [
        "R 0 1 2 3 4 5 6 7 8",
        "REPEAT 2 {",
        "MXX 0 3 1 4 2 5 3 6 4 7 5 8",
        "X_ERROR(0.01) 0 1 2 3 4 5 6 7 8",
        "}",
        "M(0.02) 0 1 2 3 4 5 6 7 8",
    ]
    for group in [pairs[:3], pairs[3:]] if products else [[pair] for pair in pairs]:
        lines.append("DETECTOR " + " ".join(f"rec[{q - 9}]" for pair in group for q in pair))
    return stim.Circuit("\n".join([*lines, "OBSERVABLE_INCLUDE(0) rec[-9] rec[-6] rec[-3]"]))


def faults(code):
    return {str(code.effect(fault)): code.priors[fault] for fault in range(code.num_faults)}


def test_a_circuit_or_its_model_becomes_the_one_with_the_products_written_out():
    circuit, expected = bacon_shor(products=False), faults(as_code(bacon_shor(products=True)))
    model = circuit.detector_error_model(allow_gauge_detectors=True)
    for source in (circuit, model):
        code = as_code(source, gauge=True)
        assert faults(code) == pytest.approx(expected)
        assert "4 were removed" in code.notes()[0]
        assert code_from_record(code.record()).notes() == code.notes()
    assert "gauge=True makes them free" in as_code(model).notes()[0]


def test_random_circuits_keep_every_product_that_is_not_random():
    rng = np.random.default_rng(0)
    for _ in range(20):
        circuit = stim.Circuit("X_ERROR(0.1) 9\nM 9\nDETECTOR rec[-1]")
        for measured in range(2, 12):
            circuit.append(rng.choice(["MXX", "MZZ"]), rng.choice(3, 2, replace=False))
            looks = {-1, -int(rng.integers(1, measured + 1))}
            circuit.append("DETECTOR", [stim.target_rec(look) for look in looks])
        shots = circuit.without_noise().compile_detector_sampler(seed=0).sample(2**14)
        random_bits = round(np.log2(len(np.unique(shots, axis=0))))
        assert as_code(circuit, gauge=True).num_checks == circuit.num_detectors - random_bits


@pytest.mark.long
def test_the_refusal_names_the_option_and_a_certificate_holds(tmp_path):
    bacon_shor(products=False).to_file(path := tmp_path / "gauge.stim")
    status, _, complaint = run("distance", path)
    assert (status, "give --gauge" in complaint) == (2, True)
    assert run_json("distance", path, "--gauge")[1]["distance"] == 3
    assert radius(path, "lookup", gauge=True, certificate=tmp_path / "proof").lower == 1
    checked = check(tmp_path / "proof", code=path, gauge=True)
    assert (checked.verdict, "were removed" in checked.notes[0]) == ("proved", True)


@pytest.mark.long
def test_a_circuit_without_gauge_detectors_is_unchanged():
    plain = surface_circuit(3)
    assert as_code(plain, gauge=True).fingerprint == as_code(plain).fingerprint
    assert distance(plain, gauge=True, sector=True).distance == 3


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (stim.Circuit("MX(0.1) 0\nOBSERVABLE_INCLUDE(0) rec[-1]"), "even with gauge"),
        (stim.DetectorErrorModel("error(0.5) D0\nerror(0.5) D0 L0"), "L0 unseen"),
        ("toric:3", "goes with a stim circuit"),
        (load_code("toric:3"), "goes with a stim circuit"),
    ],
)
def test_what_the_option_cannot_mend_is_refused(source, message):
    with pytest.raises(InputError, match=message):
        as_code(source, gauge=True)
