"""A random or stateful decoder is searched on request, repeatably, and nothing is proved."""

import random
from itertools import count as numbers

import numpy as np
import pytest

from qradius.codes import InputError, vector
from qradius.decoders import Decoder, Decoding
from qradius.verify import count, find, radius, verify

RING = "ring:11"


def majority(syndrome):
    flips = syndrome.cumsum() % 2
    return flips if 2 * flips.sum() < len(flips) else 1 - flips


def erratic(source):
    """Right up to two faults, and beyond them half of the time."""

    def factory(code):
        draw = source()
        return lambda s: majority(s) ^ (majority(s).sum() > 2 and draw() < 0.5)

    return factory


SOURCES = [lambda: random.random, lambda: np.random.rand, lambda: np.random.default_rng().random]


def test_a_clean_run_is_reported_and_is_no_proof():
    assert "one_run=True" in verify(RING, erratic(SOURCES[0]), 2).reason
    result = verify(RING, erratic(SOURCES[0]), 2, one_run=True)
    assert (result.verdict, result.lower, result.passed, result.tried) == ("unknown", -1, 2, 66)
    assert result.headline().endswith("one run had no failure on the 66 errors up to weight 2")
    assert radius(RING, "lookup", one_run=True).verdict == "unknown"


@pytest.mark.parametrize("source", SOURCES)
def test_the_seed_alone_decides_the_run(source):
    first, again, other = (
        count(RING, erratic(source), 4, one_run=True, seed=seed, jobs=jobs)
        for seed, jobs in ((1, 1), (1, 2), (2, 1))
    )
    assert first == again
    assert first.failures != other.failures
    assert 110 < first.failures < 220
    assert first.verdict == "unknown"
    assert first.headline().startswith("in one run, ")


def test_a_failure_refutes_even_if_it_would_not_show_alone():
    def tires(code):
        calls = numbers()
        return lambda syndrome: majority(syndrome) * (next(calls) != 13)

    result = verify(RING, tires, 3, one_run=True)
    assert (result.verdict, result.upper, result.lower) == ("refuted", 1, -1)
    assert (result.witness.indices, result.witness.kind) == ((0, 2), "unmatched")
    assert radius(RING, tires, one_run=True).claim == "radius at most 1"


@pytest.mark.parametrize("option", [{"certificate": "c"}, {"checkpoint": "db"}, {"engine": "sat"}])
def test_a_run_is_neither_certified_nor_split(option):
    with pytest.raises(InputError, match=f"Leave out {next(iter(option))}"):
        verify(RING, "minsum", 1, one_run=True, **option)


def as_subclass(factory):
    class Erratic(Decoder):
        def reference(self, code):
            decode = factory(code)

            def sparse(lit):
                syndrome = np.array([lit.get(check, 0) for check in range(code.num_checks)])
                return Decoding(vector(enumerate(decode(syndrome).tolist()), 2))

            return sparse

    return Erratic


@pytest.mark.parametrize("source", SOURCES)
def test_a_random_subclass_is_not_proved_and_its_run_repeats(source):
    decoder = as_subclass(erratic(source))
    refused = verify(RING, decoder, 2)
    assert refused.verdict == "unknown" and "draws random numbers" in refused.reason
    first, again, other = (count(RING, decoder, 4, one_run=True, seed=s) for s in (1, 1, 2))
    assert first == again and first.failures != other.failures


def test_a_run_leaves_the_random_numbers_of_its_caller_alone():
    def draws_after(action):
        random.seed(5)
        np.random.seed(5)
        action()
        return random.random(), np.random.rand(), np.random.default_rng().random()

    def run():
        count(RING, as_subclass(erratic(SOURCES[0])), 3, one_run=True)

    plain, first, second = draws_after(lambda: None), draws_after(run), draws_after(run)
    assert first[:2] == plain[:2]
    assert first[2] != second[2]


def test_find_reports_a_failure_that_would_not_show_alone():
    def tires(code):
        calls = numbers()
        return lambda syndrome: majority(syndrome) * (next(calls) < 5)

    assert "one_run=True" in find(RING, tires, budget=300).reason
    result = find(RING, tires, budget=300, one_run=True)
    assert (result.upper, result.witness.kind) == (0, "unmatched")
    assert "from one run" in result.headline()
