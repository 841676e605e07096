"""Reading a model's loops without unrolling its text gives what stim's own objects give."""

import pytest
import stim
from support import surface_circuit

from qradius.codes.circuits.effects import distinct_effects

NESTED = """
error[tag](0.1) D0 D1 ^ D1 L1
shift_detectors(1, 2.5) 2
repeat[loop] 3 {
    error(0.125) D0 D0
    error(0) D1
    repeat 2 {
        error(0.01) D3 D1 L0
        detector(1, 2) D5
        shift_detectors 1
        error(0.3) D0 D2 L0
    }
    repeat 0 {
        error(0.2) D9
        shift_detectors 7
    }
    repeat 4 {
    }
    shift_detectors(3) 0
    error(1e-30) L0
}
error(0.02) D0
"""


def by_objects(model):
    effects, detectors = {}, model.num_detectors
    for item in model.flattened():
        if item.type == "error":
            effect = set()
            for target in item.targets_copy():
                if not target.is_separator():
                    effect ^= {target.val + detectors * target.is_logical_observable_id()}
            (p,), key = item.args_copy(), tuple(sorted(effect))
            if key and p:
                effects[key] = effects.get(key, 0.0) * (1 - p) + p * (1 - effects.get(key, 0.0))
    return effects


@pytest.mark.parametrize("decomposed", [False, True, None])
def test_the_order_and_every_bit_of_each_probability_are_stims(decomposed):
    if decomposed is None:
        model = stim.DetectorErrorModel(NESTED)
    else:
        model = surface_circuit(7).detector_error_model(decompose_errors=decomposed)
    assert "repeat" in str(model)
    assert list(distinct_effects(model).items()) == list(by_objects(model).items())
