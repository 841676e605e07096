"""Where every check is postselected, the connected search answers `radius` and `count`."""

import numpy as np
import pytest
from support import surface_circuit

from qradius import InputError, check, count, radius
from qradius.codes import as_code, from_matrices


def hypergraph(seed, postselect="all"):
    rng = np.random.default_rng(seed)
    checks, logicals = rng.random((8, 20)) < 0.35, rng.random((2, 20)) < 0.3
    code = from_matrices(checks, logicals, priors=rng.uniform(0.01, 0.2, 20))
    return as_code(code, postselect=postselect)


def both(question, *arguments):
    return [question(*arguments, engine=name, jobs=1) for name in ("connected", "enumerate")]


@pytest.mark.parametrize("postselect", ["all", "all,L1"])
@pytest.mark.parametrize("seed", range(4))
def test_radius_and_counts_are_those_of_enumeration(seed, postselect):
    code = hypergraph(seed, postselect)
    found, expected = both(radius, code, "lookup")
    assert (found.engine, found.verdict, found.claim) == ("connected", "proved", expected.claim)
    for weight in (0, expected.lower + 1, 5):
        found, expected = both(count, code, "lookup", weight)
        assert (found.engine, found.by_kind) == ("connected", expected.by_kind)
        assert found.probability == pytest.approx(expected.probability, rel=1e-9)
    assert found.failures > 0


@pytest.mark.long
def test_it_is_chosen_where_enumeration_could_not_end(tmp_path):
    options = {"postselect": "all", "jobs": 1}
    result = radius("bb:90", zero, certificate=tmp_path / "c", **options)
    assert (result.engine, result.lower, result.upper) == ("connected", 9, 9)
    assert check(tmp_path / "c", zero, jobs=1).verdict == "proved"
    counted = count("bb:72", zero, 6, **options)
    assert (counted.engine, counted.failures, counted.discarded) == ("connected", 84, None)


@pytest.mark.long
def test_a_graphlike_circuit_is_settled_by_its_cycles():
    result = radius(surface_circuit(7), "pymatching", postselect="all", jobs=1)
    assert (result.verdict, result.lower, result.witness.weight) == ("proved", 6, 7)


def zero(code):
    return lambda syndrome: np.zeros(code.num_faults, np.uint8)


def loop(code):
    """It answers the zero syndrome with a logical operator."""
    return lambda syndrome: np.ones(code.num_faults, np.uint8)


@pytest.mark.long
def test_a_decoder_that_gets_the_empty_error_wrong_is_left_to_another_engine():
    result = count("ring:5", loop, 5, postselect="all", engine="connected", jobs=1)
    assert (result.engine, result.failures) == ("enumerate", 0)
    assert count("ring:5", zero, 5, postselect="all", engine="connected", jobs=1).failures == 1


@pytest.mark.parametrize(
    ("code", "options", "message"),
    [
        ("ring:5", {}, "every check"),
        ("ring:5", {"postselect": "D0,D1,D2,D3"}, "every check"),
        ("ring:5,q=3", {"postselect": "all"}, "binary"),
        ("ring:5", {"postselect": "all", "split": True}, "split"),
    ],
)
def test_it_says_when_it_does_not_apply(code, options, message):
    with pytest.raises(InputError, match=message):
        count(code, "lookup", 2, engine="connected", **options)
