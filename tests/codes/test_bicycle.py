import numpy as np
import pytest

from qradius.codes import InputError, code_from_record, load_code


@pytest.mark.parametrize(("n", "k"), [(72, 12), (90, 8), (108, 8), (144, 12), (288, 12)])
def test_published_codes_have_their_parameters(n, k):
    code = load_code(f"bb:{n}")
    assert (code.num_faults, code.num_logicals) == (n, k)
    assert not ((code.checks @ code.stabilizers.T).toarray() % 2).any()


def test_the_matrices_follow_the_definition():
    x = np.kron(np.roll(np.eye(12, dtype=int), 1, axis=1), np.eye(6, dtype=int))
    y = np.kron(np.eye(12, dtype=int), np.roll(np.eye(6, dtype=int), 1, axis=1))
    a, b = x @ x @ x + y + y @ y, y @ y @ y + x + x @ x
    assert (load_code("bb:144,errors=z").checks.toarray() == np.hstack([a, b])).all()
    assert (load_code("bb:144").checks.toarray() == np.hstack([b.T, a.T])).all()


def test_polynomials_give_the_same_code_and_a_name_that_rebuilds_it():
    code = load_code("bb:l=6,m=6,a=x**3 + y + y2,b=y^3+x^7*y^6+xx,p=0.01")
    assert code.name == "bb:l=6,m=6,a=x^3+y+y^2,b=y^3+x+x^2,p=0.01"
    assert (code_from_record(code.record()).checks != load_code("bb:72").checks).nnz == 0


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ("bb", "bb:144"),
        ("bb:100", "72, 90"),
        ("bb:72,l=6", "either"),
        ("bb:l=0,m=3,a=x,b=y", "1 or more"),
        ("bb:l=999,m=999,a=x,b=y", "at most"),
        ("bb:l=3,m=3,a=x+z,b=y", "term 'z'"),
        ("bb:l=3,m=3,a=x+x^4,b=y", "cancel"),
        ("bb:l=3,m=3,a=x,b=y", "encodes nothing"),
    ],
)
def test_a_bad_definition_is_refused(spec, words):
    with pytest.raises(InputError, match=words):
        load_code(spec)
