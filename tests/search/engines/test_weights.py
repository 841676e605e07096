"""The distribution of weights, and errors drawn by weight, against sums over every error."""

from collections import Counter
from fractions import Fraction
from itertools import combinations
from math import comb, prod

import numpy as np
import pytest
from scipy.stats import chisquare

from qradius.codes import from_matrices, repetition, ring
from qradius.search.sampling.by_weight import (
    PriorAtOtherWeights,
    PriorAtWeight,
    UniformAtWeight,
    Weights,
)

UNEVEN = [0.3, 0.01, 0.6, 0.1, 0.2, 0.05]


def weights_for(priors):
    return Weights(from_matrices(repetition(len(priors)).checks, priors=priors), None)


def chances(priors, weights):
    """The exact chance of each set of faults of these weights."""
    exact = [Fraction(p) for p in priors]
    return {
        faults: prod(p if fault in faults else 1 - p for fault, p in enumerate(exact))
        for weight in weights
        for faults in combinations(range(len(priors)), weight)
    }


@pytest.mark.parametrize(
    "priors", [UNEVEN, [1e-9, 2e-12, 1e-7, 1e-9, 1e-30], [0.0, 1.0, 0.5, 0.0, 0.1], [0.2] * 4]
)
def test_chances_are_within_their_stated_rounding(priors):
    weights, size = weights_for(priors), len(priors)
    for weight in range(size + 1):
        close = {"rel": weights.rounding(weight), "abs": 1e-290}
        assert close["rel"] < 1e-6
        for found, among in (
            (weights.exactly(weight), [weight]),
            (weights.above(weight), range(weight + 1, size + 1)),
            (weights.outside({0, weight}), set(range(size + 1)) - {0, weight}),
        ):
            assert found == pytest.approx(float(sum(chances(priors, among).values())), **close)


@pytest.mark.parametrize(
    ("priors", "noise", "among"),
    [
        ([0.5] * 6, lambda weights: UniformAtWeight(weights.code, 4), [4]),
        (UNEVEN, lambda weights: PriorAtWeight(weights, 3), [3]),
        (UNEVEN, lambda weights: PriorAtOtherWeights(weights, {0, 2}), [1, 3, 4, 5, 6]),
        (UNEVEN, lambda weights: PriorAtOtherWeights(weights, {0, 1, 2, 4}), [3, 5, 6]),
        ([0.1] * 6, lambda weights: PriorAtOtherWeights(weights, {0, 1, 2}), [3, 4, 5, 6]),
    ],
)
def test_each_error_is_drawn_at_its_rate(priors, noise, among):
    errors = noise(weights_for(priors)).draw(40_000, np.random.default_rng(0))
    seen = Counter(tuple(errors.error(row)) for row in range(20_000))
    exact = chances(priors, among)
    assert seen.keys() <= exact.keys()
    expected = np.array([float(20_000 * p / sum(exact.values())) for p in exact.values()])
    observed, common = np.array([seen[faults] for faults in exact]), expected > 5
    pooled = [np.append(x[common], x[~common].sum() + 1) for x in (observed, expected)]
    assert chisquare(*pooled).pvalue > 1e-3


def test_heavy_errors_have_their_weight_and_every_value():
    errors = UniformAtWeight(ring(100, 3), 90).draw(300, np.random.default_rng(0))
    assert {len(errors.error(row)) for row in range(300)} == {90}
    assert np.bincount(errors.indices.ravel()) / 300 == pytest.approx(0.9, abs=0.07)
    assert np.bincount(errors.values.ravel())[1:] / 27_000 == pytest.approx(0.5, abs=0.02)


def test_a_tail_keeps_its_precision_on_many_faults():
    size, p = 20_000, Fraction(1, 2**40)
    leading = sum(comb(size, w) * p**w for w in (4, 5)) * (1 - size * p)
    assert Weights(ring(size), float(p)).above(3) == pytest.approx(float(leading), rel=1e-7, abs=0)
