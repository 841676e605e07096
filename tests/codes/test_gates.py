"""Naming a fault's causes, and putting an error back in the circuit."""

import numpy as np
import pytest
import stim
from support import random_errors, run, run_json, surface_circuit

from qradius import InputError, count, sweep
from qradius.codes import as_code, faulty_circuit

EVERY_KIND = """
R 0 1 2 3
X_ERROR(0.01) 0 1
REPEAT 2 {
    TICK
    REPEAT 2 {
        CX 0 2 1 3
        PAULI_CHANNEL_2(1e-4, 2e-4, 0, 3e-4, 4e-4, 0, 0, 0, 0, 5e-4, 0, 0, 6e-4, 0, 0) 0 2 1 3
        MR(0.002) 2 3
        DETECTOR rec[-1]
        DETECTOR rec[-2]
    }
    TICK
    PAULI_CHANNEL_1(0.001, 0.002, 0.004) 0
    HERALDED_ERASE(0.003) 0 1
    DETECTOR rec[-1]
    HERALDED_PAULI_CHANNEL_1(0.001, 0.002, 0.003, 0.004) 1
    DETECTOR rec[-1]
    E(0.001) X0 X1
    ELSE_CORRELATED_ERROR(0.002) X0 X2
    MPP(0.004) Z0*Z1 Z2 Z0*Z1*Z3
    DETECTOR rec[-1]
    DETECTOR rec[-2]
    DETECTOR rec[-3]
    MZZ(0.005) 0 1 2 3
    DETECTOR rec[-1]
    MPAD 0 1
    DETECTOR rec[-1]
    DEPOLARIZE1(0.001) 1
}
M(0.001) 0 !1
DETECTOR rec[-1]
OBSERVABLE_INCLUDE(0) rec[-2]
"""


@pytest.fixture(scope="module", params=["every kind", "surface"])
def code(request):
    return as_code(surface_circuit(3) if request.param == "surface" else stim.Circuit(EVERY_KIND))


def shots(circuit):
    samples = circuit.compile_detector_sampler().sample(4, append_observables=True)
    return {tuple(np.flatnonzero(row).tolist()) for row in samples}


def effect(code, error):
    return (*code.syndrome(error), *(code.num_checks + n for n in code.logical_class(error)))


def test_every_shot_of_a_faulty_circuit_has_the_errors_effect(code):
    singles = [{fault: 1} for fault in range(min(code.num_faults, 80))]
    for error in [*singles, *random_errors(code, 30, 5)]:
        assert shots(faulty_circuit(code, error)) == {effect(code, error)}, error


def test_a_fault_that_stim_cannot_trace_is_refused():
    code = as_code(stim.Circuit("MPAD(0.1) 0\nDETECTOR rec[-1]"))
    with pytest.raises(InputError, match="noisy MPAD"):
        faulty_circuit(code, [0])


def test_the_causes_probabilities_add_up_to_the_prior(code):
    causes = code.causes(range(code.num_faults), every=True)
    sums = [sum(cause.probability for cause in each) for each in causes]
    assert sums == pytest.approx(code.priors, rel=0.03)


def test_the_number_of_unmerged_faults_is_the_number_that_stim_lists(code):
    listed = code.circuit.explain_detector_error_model_errors()
    total = sum(len(error.circuit_error_locations) for error in listed)
    assert code.num_unmerged_faults == total
    assert f"{code.num_faults} here, where stim lists {total:,}" in code.count_notes()[0]


def kinds(text):
    code = as_code(stim.Circuit(text.replace(";", "\n")))
    causes = code.causes(range(code.num_faults), every=True)
    return {cause.kind() for each in causes for cause in each}


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("CZ 0 1; DEPOLARIZE2(0.1) 0 1; TICK", {"DEPOLARIZE2 after CZ"}),
        ("CZ 0 1; TICK; DEPOLARIZE2(0.1) 0 1; TICK", {"DEPOLARIZE2 after CZ"}),
        ("CZ 0 1; TICK; DEPOLARIZE2(0.1) 1 0; S 2; TICK", {"DEPOLARIZE2 after CZ"}),
        ("REPEAT 2 {; CZ 0 1; TICK; }; DEPOLARIZE2(0.1) 0 1; TICK", {"DEPOLARIZE2 after CZ"}),
        (
            "REPEAT 2 {; TICK; Y_ERROR(0.1) 0; TICK; S 0; }; TICK",
            {"Y_ERROR after S", "Y_ERROR while idle"},
        ),
        (
            "S 0; I 1; TICK; DEPOLARIZE1(0.1) 0 1; TICK; TICK",
            {"DEPOLARIZE1 after S", "DEPOLARIZE1 while idle"},
        ),
        ("S 0; TICK; S 1; DEPOLARIZE1(0.1) 0; TICK", {"DEPOLARIZE1 while idle"}),
        ("S 0; TICK; X_ERROR(0.1) 0; TICK", {"X_ERROR before M"}),
        ("R 0; TICK; X_ERROR(0.1) 0; TICK", {"X_ERROR after R"}),
        ("S[slow] 0; Y_ERROR[heating](0.1) 0; TICK", {"Y_ERROR[heating] after S[slow]"}),
    ],
)
def test_noise_is_put_down_to_its_gate_in_the_same_tick_or_the_next(body, expected):
    assert kinds(f"{body}; M 0 1; DETECTOR rec[-1]; DETECTOR rec[-2]") == expected


def test_a_witness_shows_the_tags_of_the_noise_and_of_the_gate():
    code = as_code(stim.Circuit("R[cool] 0\nX_ERROR[stray light](0.1) 0\nM 0\nDETECTOR rec[-1]"))
    assert code.describe(0) == "0 [D0]: X0 from X_ERROR[stray light] 0 after R[cool] 0 at tick 0"


def test_faults_are_named_together_as_they_are_alone():
    faults = [200, 3, 77]
    alone = [as_code(surface_circuit(3)).describe(fault) for fault in faults]
    assert as_code(surface_circuit(3)).describe_all(faults) == alone
    assert all(" at tick " in label for label in alone)


@pytest.mark.long
def test_the_command_line_writes_a_witness_that_stim_replays(tmp_path):
    source, written = tmp_path / "memory.stim", tmp_path / "witness.stim"
    surface_circuit(3).to_file(source)
    witness = run_json("radius", source, "matching", "--replay", written)[1]["witness"]
    error = dict.fromkeys(witness["indices"], 1)
    assert shots(stim.Circuit.from_file(written)) == {effect(as_code(source), error)}
    assert written.read_text().startswith(f"# {witness['labels'][0]}\n")

    written.unlink()
    complaint = run("verify", source, "matching", "--radius", 1, "--replay", written)[2]
    assert "no failure to replay" in complaint and not written.exists()
    status, _, complaint = run("radius", "toric:3", "matching", "--replay", written)
    assert status == 2 and "Give the .stim file" in complaint


@pytest.mark.long
def test_a_share_predicts_what_less_of_that_noise_would_gain():
    def memory(scale):
        return stim.Circuit.generated(
            "repetition_code:memory",
            distance=3,
            rounds=3,
            after_clifford_depolarization=1e-6 * scale,
            before_round_data_depolarization=2e-6,
            before_measure_flip_probability=3e-6,
        )

    before, after = (count(memory(scale), "matching", 2) for scale in (1, 0.999))
    shares = {row.cause: row.share for row in before.causes}
    assert before.failures == after.failures and sum(shares.values()) == pytest.approx(1)
    gain = (1 - after.probability / before.probability) / 0.001
    assert gain == pytest.approx(2 * shares["DEPOLARIZE2 after CX"], rel=0.01)
    assert {"X_ERROR before M", "DEPOLARIZE1 while idle"} <= set(shares)


@pytest.mark.long
def test_a_count_shows_its_causes_as_text_as_json_and_as_a_plot(tmp_path):
    source, plot = tmp_path / "$memory$.stim", tmp_path / "causes.svg"
    surface_circuit(3).to_file(source)
    question = "count", source, "matching", "--weight", 2, "--jobs", 1
    out = run(*question, "--plot", plot)[1]
    top = run_json(*question)[1]["causes"][0]
    assert f"{top['share']:.1%}  {top['cause']}" in out and "worst gates" in out
    assert top["cause"] in plot.read_text() and "$memory$" in plot.read_text()


@pytest.mark.long
def test_a_sweep_takes_the_sector_of_each_file(tmp_path):
    surface_circuit(3).to_file(tmp_path / "d3.stim")
    (row,) = run_json("sweep", tmp_path / "d3.stim", "matching", "--sector")[1]["radii"]
    assert (row["code"], row["lower"]) == ("the sector of d3.stim", 1)


@pytest.mark.long
def test_a_sweep_takes_files(tmp_path):
    files = [tmp_path / f"d{d}.stim" for d in (3, 5)]
    for distance, path in zip((3, 5), files, strict=True):
        surface_circuit(distance).to_file(path)
    status, out, _ = run("sweep", *files, "matching", "--plot", tmp_path / "radii.svg")
    assert status == 0 and "d5.stim  radius 2, proved by paths" in out
    assert "d5.stim" in (tmp_path / "radii.svg").read_text()
    rows = run_json("sweep", *files, "matching", "--sizes", "3,5")[1]["radii"]
    assert [(row["size"], row["lower"]) for row in rows] == [(3, 1), (5, 2)]
    with pytest.raises(InputError, match="as many different sizes"):
        sweep(files, "matching", [3, 3])
    assert "Give --sizes" in run("sweep", "toric", "matching")[2]
