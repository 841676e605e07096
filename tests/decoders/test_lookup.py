import numpy as np
import pytest
from support import all_errors, dense

from qradius.codes import load_code
from qradius.decoders import load_decoder
from qradius.verify import count, radius


@pytest.mark.parametrize(
    ("name", "heaviest"), [("toric:3", 4), ("toric:2,q=3", 3), ("ring:5,q=4", 3), ("shor:3", 3)]
)
def test_both_forms_return_the_first_lightest_error(name, heaviest):
    code, decoder = load_code(name), load_decoder("lookup")
    first = {}
    for weight in range(heaviest + 1):
        for error in sorted(all_errors(code, weight), key=lambda e: list(e.items())):
            first.setdefault(tuple(code.syndrome(error).items()), error)
    syndromes = [dict(key) for key in first]
    decode = decoder.reference(code)
    assert [decode(syndrome).correction for syndrome in syndromes] == list(first.values())
    answers = decoder.kernel(code).decode(dense(syndromes, code.num_checks).astype(np.int16))
    assert np.array_equal(answers.rows, dense(list(first.values()), code.num_faults))


@pytest.mark.long
def test_every_failure_of_an_exact_decoder_is_unavoidable():
    result = count("toric:4", "lookup", 3, split=True)
    assert result.failures == result.unavoidable > 0


def test_a_code_too_large_for_a_table_is_searched():
    assert load_decoder("lookup").kernel(load_code("toric:6")) is None
    assert radius("toric:6", "lookup", max_weight=1).lower == 1
