from itertools import product

import numpy as np
import pytest

from qradius.codes import InputError, as_error, toric
from qradius.codes.families.pauli import pauli_toric


def rank(matrix):
    basis = []
    for row in matrix.toarray():
        bits = int("".join(map(str, row)), 2)
        for other in basis:
            bits = min(bits, bits ^ other)
        if bits:
            basis.append(bits)
    return len(basis)


@pytest.mark.parametrize("d", [2, 3, 4])
def test_matrices_agree_with_effects(d):
    code = pauli_toric(d)
    for part, matrix in enumerate([code.checks, code.logicals]):
        assert matrix.dtype == np.uint8 and matrix.data.all()
        for fault, column in enumerate(matrix.toarray().T):
            assert dict.fromkeys(np.flatnonzero(column), 1) == code.effect(fault)[part]


@pytest.mark.parametrize("d", [2, 3, 4])
def test_stabilizers_span_exactly_the_errors_without_effect(d):
    code = pauli_toric(d)
    for matrix in (code.checks, code.logicals):
        assert not ((matrix @ code.stabilizers.T).toarray() % 2).any()
    assert rank(code.logicals) == 4
    assert rank(code.stabilizers) + rank(code.checks) + 4 == code.num_faults


def test_x_acts_as_on_the_plain_torus_and_y_as_x_with_z():
    code = pauli_toric(4)
    for edge in range(32):
        assert code.effect(3 * edge) == toric(4).effect(edge)
        both = {3 * edge: 1, 3 * edge + 2: 1}
        assert code.effect(3 * edge + 1) == (code.syndrome(both), code.logical_class(both))


def test_each_loop_flips_its_own_logical():
    code = pauli_toric(3)
    for logical, loop in enumerate(["Xh({},1)", "Xv(1,{})", "Zh(1,{})", "Zv({},1)"]):
        error = as_error(code, " ".join(loop.format(n) for n in range(3)))
        assert (code.syndrome(error), code.logical_class(error)) == ({}, {logical: 1})


def test_labels_read_back():
    code = pauli_toric(3)
    assert code.label(3 * 10 + 1) == "Yh(2,1)"
    assert [code.index(code.label(fault)) for fault in range(54)] == list(range(54))


@pytest.mark.parametrize("p", [1e-20, 0.1, 0.75])
def test_independent_faults_depolarise_at_the_given_rate(p):
    rate = pauli_toric(2).fault_probability(p)
    chance = np.zeros((2, 2))
    for x, y, z in product((0, 1), repeat=3):
        chance[x ^ y, y ^ z] += rate ** (x + y + z) * (1 - rate) ** (3 - x - y - z)
    np.testing.assert_allclose(chance.ravel(), [1 - p, p / 3, p / 3, p / 3])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pauli_toric(1), "size d from 2"),
        (lambda: pauli_toric(4, 0.8), "between 0 and 0.75"),
        (lambda: pauli_toric(4).fault_probability(0.8), "from 0 to 0.75"),
        (lambda: pauli_toric(4).index("h(0,0)"), r"from Xh\(0,0\) to Zv\(3,3\)"),
        (lambda: pauli_toric(4).index("Xh(4,0)"), "no fault"),
        (lambda: pauli_toric(2048).checks, "too many"),
    ],
)
def test_bad_input_is_explained(call, message):
    with pytest.raises(InputError, match=message):
        call()
