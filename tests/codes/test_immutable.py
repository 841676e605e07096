"""A code cannot change under a result that depends on it."""

import copy
import pickle

import numpy as np
import pytest
import stim
from scipy.sparse import issparse

from qradius import radius
from qradius.codes import Torus, as_code, code_from_record, from_matrices

CHAIN = (np.eye(4, 5) + np.eye(4, 5, 1)).astype(int)
MAKERS = {
    "matrix": lambda: from_matrices(CHAIN, priors=0.01),
    "torus": lambda: as_code("toric:3,p=0.1"),
    "pauli torus": lambda: as_code("pauli_toric:2,p=0.1"),
    "surface": lambda: as_code("rotated:3,p=0.1"),
    "stabilizer": lambda: as_code(["XXXX", "ZZZZ"], priors=0.1),
    "circuit": lambda: as_code("memory:2"),
    "model": lambda: as_code(as_code("memory:2").stim_model()),
    "sector": lambda: as_code("memory:2", sector=True, postselect=[0]),
    "one observable": lambda: as_code("toric:3,p=0.1", observable=1),
}


def content(value):
    """Plain data that later edits of `value` cannot reach."""
    if issparse(value):
        return value.toarray().tolist()
    return value.tolist() if isinstance(value, np.ndarray) else repr(value)


def public_values(code):
    values = {key: getattr(code, key) for key in dir(code) if not key.startswith("_")}
    values = {key: value for key, value in values.items() if not callable(value)}
    if hasattr(code, "model"):
        values |= {"model()": code.model(), "stim_model()": code.stim_model()}
    return values | {"record()": code.record(), "effect()": code.effect(1)[0]}


def try_to_edit(value):
    if issparse(value):
        value.data[:] = 0
        value.indices[:] = 0
    elif isinstance(value, np.ndarray):
        with pytest.raises(ValueError, match="read-only"):
            value[:] = 0
        with pytest.raises(ValueError, match="WRITEABLE"):
            value.flags.writeable = True
    elif hasattr(value, "clear"):
        value.clear()


@pytest.mark.parametrize("kind", MAKERS)
def test_nothing_that_a_code_hands_out_can_change_it(kind):
    made = MAKERS[kind]()
    for code in (made, pickle.loads(pickle.dumps(made)), copy.deepcopy(made)):
        before = {key: content(value) for key, value in public_values(code).items()}
        assert {"checks", "logicals", "priors"} <= before.keys()
        for value in public_values(code).values():
            try_to_edit(value)
        assert {key: content(value) for key, value in public_values(code).items()} == before


@pytest.mark.parametrize("kind", MAKERS)
def test_only_the_name_can_be_set(kind):
    code = MAKERS[kind]()
    for key in filter(str.isidentifier, public_values(code).keys() - {"name"}):
        with pytest.raises(AttributeError, match="cannot change"):
            setattr(code, key, None)
        with pytest.raises(AttributeError, match="cannot change"):
            delattr(code, key)
    code.name = "mine"
    assert code_from_record(code.record()).fingerprint == MAKERS[kind]().fingerprint


def test_a_code_keeps_no_hold_on_what_it_was_made_from():
    checks, priors = as_code(CHAIN).checks, np.full(5, 0.01)
    circuit = stim.Circuit("X_ERROR(0.1) 0\nM 0\nDETECTOR rec[-1]")
    matrix_code, circuit_code = from_matrices(checks, priors=priors), as_code(circuit)
    checks.data[:], priors[:] = 0, 0.5
    circuit.clear()
    assert matrix_code.fingerprint == from_matrices(CHAIN, priors=0.01).fingerprint
    assert circuit_code.circuit.num_detectors == 1


class Drifting(Torus):
    """A user's class, which can change, and whose record is still that of a ring."""

    def __init__(self):
        super().__init__(5, 1, p=0.01)
        self.rates = np.full(5, 0.01)

    @property
    def priors(self):
        return self.rates


def test_a_subclass_that_differs_from_its_record_is_not_taken_for_its_parent():
    code = Drifting()
    assert isinstance(as_code(code), Drifting) and as_code(code) is not code
    code.rates[3:] = 1e-5
    taken = as_code(code)
    assert not isinstance(taken, Torus)
    assert code_from_record(taken.record()).priors.tolist() == code.rates.tolist()


@pytest.mark.long
def test_a_users_code_that_changed_gets_a_new_answer():
    code = Drifting()
    assert radius(code, "matching", jobs=1).claim == "radius 2"
    code.rates[3:] = 1e-5  # faults 3 and 4 now weigh 23.0, and the other three 13.8
    assert radius(code, "matching", jobs=1).claim == "radius 1"
