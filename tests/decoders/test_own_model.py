"""A decoder may be built for another model than the one whose faults it meets."""

import numpy as np
import pymatching
import pytest
import stim
from support import failures, run_json, surface_circuit

from qradius.codes import InputError, as_code, from_matrices, toric
from qradius.decoders import load_decoder
from qradius.decoders.own_model import WithOwnModel
from qradius.verify import check, compare, count, radius

TRUE = stim.DetectorErrorModel("error(0.1) D0 L0\nerror(0.1) D0 D1\nerror(0.1) D1")
SKEWED = stim.DetectorErrorModel("error(0.3) D1\nerror(0.001) D0 L0\nerror(0.3) D0 D1")


@pytest.mark.long
@pytest.mark.parametrize("name", ["pymatching", "matching", "ldpc.bposd", "sinter:pymatching"])
def test_miscalibration_costs_what_it_should(name):
    result = compare(TRUE, name, name, 1, decoder_model=SKEWED)
    assert (result.regressions, result.fixes, result.witness.indices) == (1, 0, (0,))
    assert f"{name} built for" in result.decoder


@pytest.mark.long
def test_another_decomposition_counts_as_a_plain_loop():
    circuit = surface_circuit(3)
    code, whole = as_code(circuit), circuit.detector_error_model()
    predicted = pymatching.Matching(whole).decode_batch(code.checks.toarray().T)
    expected = (predicted != code.logicals.toarray().T).sum()
    result = count(code, "pymatching", 1, decoder_model=whole)
    assert result.failures == expected > 0
    assert "ignores hyperedges" in result.notes[0]


@pytest.mark.long
@pytest.mark.parametrize("name", ["minsum", "minsum.osd", "ldpc.bp", "lookup", "pymatching"])
def test_the_kernel_agrees_with_the_reference_on_other_faults(name):
    code = toric(3)
    kept = np.random.default_rng(0).permutation(18)[:16]
    believed = from_matrices(code.checks[:, kept], logicals=code.logicals[:, kept])
    slow = failures(code, WithOwnModel(load_decoder(name), believed), 2)
    result = count(code, name, 2, decoder_model=believed)
    kinds = [kind for _, kind in slow]
    assert result.by_kind == {kind: kinds.count(kind) for kind in kinds}
    assert result.witness.error == slow[0][0]


@pytest.mark.long
def test_a_certificate_and_a_checkpoint_know_the_model(tmp_path):
    stored = {"certificate": tmp_path / "c", "checkpoint": tmp_path / "db"}
    assert radius(TRUE, "matching", decoder_model=SKEWED, **stored).lower == 0
    checked = check(tmp_path / "c")
    assert (checked.verdict, checked.claim) == ("proved", "radius 0")
    assert "built for" in checked.decoder
    with pytest.raises(InputError, match="another question"):
        radius(TRUE, "matching", checkpoint=tmp_path / "db")


@pytest.mark.long
def test_the_shell_reads_the_model_and_other_detectors_are_refused(tmp_path):
    TRUE.to_file(true := tmp_path / "true.dem")
    SKEWED.to_file(skewed := tmp_path / "skewed.dem")
    flags = "--decoder-model", skewed, "--plot", tmp_path / "a.svg"
    assert run_json("radius", true, "pymatching", *flags)[1]["lower"] == 0
    with pytest.raises(InputError, match="same detectors"):
        radius(TRUE, "pymatching", decoder_model="toric:3")
