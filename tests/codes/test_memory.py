"""The family of stim's generated circuits."""

import pytest
import stim

from qradius import InputError
from qradius.codes import as_code, circuit_at_rate, code_from_record


def generated(task, distance, rounds, p):
    return stim.Circuit.generated(
        task,
        distance=distance,
        rounds=rounds,
        after_clifford_depolarization=p,
        before_round_data_depolarization=p,
        before_measure_flip_probability=p,
        after_reset_flip_probability=p,
    )


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("memory:3", ("surface_code:rotated_memory_z", 3, 3, 0.001)),
        (
            "memory:5,rounds=2,p=0.0123456789,task=repetition_code:memory",
            ("repetition_code:memory", 5, 2, 0.0123456789),
        ),
    ],
)
def test_a_memory_is_stims_circuit(name, arguments):
    code = as_code(name)
    assert (code.name, code.circuit) == (name, generated(*arguments))
    assert code_from_record(code.record()).fingerprint == as_code(generated(*arguments)).fingerprint


def test_another_rate_rebuilds_the_circuit():
    code = as_code(circuit_at_rate("memory:3,p=0.2,rounds=2", 0.004))
    assert code.circuit == generated("surface_code:rotated_memory_z", 3, 2, 0.004)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("memory:1", "size d"),
        ("memory:3,p=0", "noise p"),
        ("memory:3,rounds=0", "rounds"),
        ("memory:3,task=surface_code:rotated", "surface_code:rotated_memory"),
        ("memory:4,task=color_code:memory_xyz", "odd"),
    ],
)
def test_a_bad_option_is_named(name, cause):
    with pytest.raises(InputError, match=cause):
        as_code(name)
