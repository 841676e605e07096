"""The unavoidable part of a failure's probability, against a sum over every error."""

from collections import Counter, defaultdict

import numpy as np
import pytest
import stim
from support import all_errors

from qradius.codes import from_matrices
from qradius.codes.matrix import MatrixCode
from qradius.codes.sparse import as_matrix
from qradius.codes.weights import log_odds
from qradius.search.judging.batch import Errors
from qradius.search.judging.degeneracy import Rivals
from qradius.verify import count


@pytest.mark.parametrize(("modulus", "size", "weight"), [(2, 9, 4), (2, 10, 2), (3, 6, 3)])
def test_shares_are_those_of_a_table_of_every_error(modulus, size, weight):
    rng, seen = np.random.default_rng(size), set()
    for _ in range(8):
        rows = rng.integers(1, modulus, (6, size)) * (rng.random((6, size)) < 0.35)
        checks, logicals = (as_matrix(part, modulus, "") for part in (rows[:4], rows[4:]))
        code = MatrixCode("random", checks, logicals, None, modulus, rng.uniform(0.01, 0.4, size))
        odds, masses = log_odds(code)[1], defaultdict(Counter)
        for lighter in range(weight + 1):
            for error in all_errors(code, lighter):
                syndrome, logical = str(code.syndrome(error)), str(code.logical_class(error))
                masses[syndrome][logical] += np.exp(odds[list(error)].sum())
        errors, expected = list(all_errors(code, weight)), []
        for error in errors:
            others = dict(masses[str(code.syndrome(error))])
            own = others.pop(str(code.logical_class(error)))
            expected.append(min(1, max(others.values(), default=0) / own))
        assert Rivals(code).forced_shares(Errors.of(errors), odds) == pytest.approx(expected)
        seen |= {share if share in (0, 1) else "between" for share in expected}
    assert seen >= {1, "between"}


def test_a_decoder_that_picks_the_less_likely_twin_is_blamed_for_the_difference():
    rare, common = 0.01 * (1 - 0.2), 0.2 * (1 - 0.01)
    for priors, lost in (([0.01, 0.2], common), ([0.2, 0.01], rare)):
        result = count(from_matrices([[1, 1]], priors=priors), "lookup", 1, split=True)
        assert (result.failures, result.unavoidable) == (1, 1)
        assert (result.probability, result.unavoidable_probability) == pytest.approx((lost, rare))
    assert "0.008 is unavoidable" in str(result)


def test_a_failure_with_no_rival_is_all_the_decoders_own():
    model = stim.DetectorErrorModel("error(0.1) D0 L0\nerror(0.1) D1")
    result = count(model, lambda code: lambda syndrome: np.zeros(2, np.uint8), 1, split=True)
    assert (result.probability, result.unavoidable_probability) == (pytest.approx(0.18), 0)
