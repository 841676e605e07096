"""Channels whose outcomes exclude each other are named, and results say what they mean."""

import pytest
import stim

from qradius.codes import as_code, code_from_record
from qradius.verify import count, distance


def chain(noise, heralds=0):
    """A repetition code on four qubits, with detectors on the noise's last few results."""
    reads = "".join(f"DETECTOR rec[-{n + 1}]\n" for n in range(heralds))
    checks = "".join(f"DETECTOR rec[-{n}] rec[-{n + 1}]\n" for n in (1, 2, 3))
    text = f"R 0 1 2 3\n{noise}\n{reads}M 0 1 2 3\n{checks}OBSERVABLE_INCLUDE(0) rec[-1]"
    return as_code(stim.Circuit(text))


@pytest.mark.parametrize(
    "channel", ["HERALDED_ERASE(0.02)", "HERALDED_PAULI_CHANNEL_1(0.01, 0.02, 0, 0)"]
)
@pytest.mark.long
def test_an_erasure_is_said_to_count_twice_and_the_remedy_counts_it_once(channel):
    code = chain(f"{channel} 0 1 2 3", heralds=4)
    (note,) = code.notes()
    assert note in count(code, "lookup", 1).notes
    assert note.startswith(f"{channel.partition('(')[0]} is not one fault")
    assert "delete the heralds' detectors" in note
    assert code_from_record(code.record()).notes() == (note,)
    causes = [code.describe(fault).partition(": ")[2] for fault in range(code.num_faults)]
    assert sum(cause.startswith("a herald alone from HERALDED") for cause in causes) == 4
    assert sum(" and its herald from HERALDED" in cause for cause in causes) == 4

    remedied = chain(f"{channel} 0 1 2 3")
    assert (distance(code).distance, distance(remedied).distance) == (8, 4)
    assert remedied.notes()[0].startswith("No detector reads the heralds")


def test_a_herald_in_a_loop_is_found():
    code = chain("REPEAT 2 {\nHERALDED_ERASE(0.1) 0\nMPAD 0\nDETECTOR rec[-2]\n}")
    assert "counts twice" in code.notes()[0]


def test_a_noisy_padding_bit_has_a_cause():
    assert ":  from" not in chain("MPAD(0.1) 0", heralds=1).describe(0)


@pytest.mark.parametrize(
    ("noise", "said"),
    [
        ("E(0.1) X0\nELSE_CORRELATED_ERROR(0.1) X1", "cannot occur"),
        ("PAULI_CHANNEL_1(0.1, 0.1, 0) 0", "cannot occur"),
        (f"PAULI_CHANNEL_2(0.1, 0, 0, 0.1{', 0' * 11}) 0 1", "cannot occur"),
        (f"PAULI_CHANNEL_2(0.02{', 0.01' * 14}) 0 1", "first order"),
        ("E(0.1) X0\nELSE_CORRELATED_ERROR(0.1) X1\nELSE_CORRELATED_ERROR(0.1) X0 X1", "first"),
        ("PAULI_CHANNEL_1(0.01, 0.02, 0.03) 0", None),
        ("PAULI_CHANNEL_1(0.1, 0, 0) 0", None),
        ("E(0.1) X0\nE(0.1) X1\nELSE_CORRELATED_ERROR(0) X2\nHERALDED_ERASE(0) 0", None),
        ("DEPOLARIZE2(0.1) 0 1", None),
    ],
)
def test_only_a_channel_that_independent_faults_get_wrong_is_noted(noise, said):
    assert [said in note for note in chain(noise).notes()] == ([True] if said else [])
