"""The draws, the moves and the populations, against sums over every error of small codes."""

from collections import Counter
from functools import cache
from itertools import combinations
from math import prod

import numpy as np
import pytest
from scipy.stats import binom, chisquare
from support import all_errors

from qradius.codes import as_code, from_matrices, load_code
from qradius.decoders import as_decoder
from qradius.search.judging.batch import Errors
from qradius.search.judging.judge import Judge
from qradius.search.sampling.by_weight import Weights
from qradius.search.spectrum import moves
from qradius.search.spectrum.ladder import FaultNoise, Ladder
from qradius.search.spectrum.populations import Populations

# The faults trip from none to four checks, and their priors differ thirtyfold.
CHECKS = [
    [1, 1, 0, 0, 1, 0, 0, 1, 0, 0, 1, 0],
    [1, 0, 1, 0, 1, 1, 0, 0, 0, 1, 0, 0],
    [1, 0, 0, 1, 0, 1, 1, 0, 0, 0, 1, 0],
    [1, 0, 0, 0, 1, 0, 1, 0, 1, 1, 0, 0],
]
LOGICAL = [[1, 1, 1, 0, 0, 0, 1, 0, 1, 0, 0, 1]]
UNEVEN = from_matrices(np.array(CHECKS), np.array(LOGICAL), priors=np.geomspace(0.3, 0.01, 12))
ODDS = UNEVEN.priors / (1 - UNEVEN.priors)
SIGNIFICANT = 1e-4


def exact_supports(weight):
    masses = {s: prod(ODDS[list(s)]) for s in combinations(range(len(ODDS)), weight)}
    return list(masses), np.array(list(masses.values()))


def p_value_after_swaps(table):
    """Exact draws are moved a dozen times, and then compared with the exact distribution."""
    rng, (supports, masses) = np.random.default_rng(0), exact_supports(2)
    faults = Weights(UNEVEN, None).supports(2, 20_000, rng).astype(np.int32)
    errors = Errors(faults, np.ones(faults.shape, np.int16))
    moved = moves.with_swaps(table, errors, 12.5, rng)
    assert (np.sort(moved.indices) != faults).any(axis=1).mean() > 0.5
    seen = Counter(map(tuple, np.sort(moved.indices).tolist()))
    assert seen.keys() <= set(supports)
    return chisquare([seen[s] for s in supports], masses / masses.sum() * len(faults)).pvalue


def test_swaps_keep_the_distribution_of_independent_faults():
    assert p_value_after_swaps(FaultNoise(UNEVEN, None).table) > SIGNIFICANT


def test_a_move_that_ignores_the_odds_is_seen():
    even = FaultNoise(UNEVEN, 0.1).table.running_by_check
    biased = FaultNoise(UNEVEN, None).table._replace(running_by_check=even)
    assert p_value_after_swaps(biased) < SIGNIFICANT


@pytest.mark.long
def test_a_move_without_its_hastings_ratio_is_seen(monkeypatch):
    def always_accepted(check_starts, checks, fault_starts, faults, within, fault, rng):
        if check_starts[fault] == check_starts[fault + 1]:
            return fault
        check = rng.choice(checks[check_starts[fault] : check_starts[fault + 1]])
        span = slice(fault_starts[check], fault_starts[check + 1])
        return faults[span][within[span].searchsorted(rng.random() * within[span][-1])]

    monkeypatch.setattr(moves, "_hop", always_accepted)
    monkeypatch.setattr(moves, "_swap", moves._swap.py_func)
    monkeypatch.setattr(moves, "_absent_fault", moves._absent_fault.py_func)
    assert p_value_after_swaps(FaultNoise(UNEVEN, None).table) < SIGNIFICANT


@pytest.mark.parametrize("weight", [1, 3, 5])
def test_importance_weights_of_draws_add_up_to_each_sets_odds(weight):
    table, (supports, masses) = FaultNoise(UNEVEN, None).table, exact_supports(weight)
    errors, logs = moves.draw_in_turn(table, weight, 40_000, np.random.default_rng(0))
    for fault in (0, 11):
        terms = np.exp(logs) * (errors.indices == fault).any(axis=1)
        exact = masses[[fault in support for support in supports]].sum()
        assert abs(terms.mean() - exact) < 4 * terms.std() / len(terms) ** 0.5


def test_draws_go_on_once_the_likely_faults_are_used_up():
    code = from_matrices(np.array(CHECKS), np.array(LOGICAL), priors=[0.5] * 2 + [1e-30] * 10)
    errors, logs = moves.draw_in_turn(
        FaultNoise(code, None).table, 3, 2000, np.random.default_rng(0)
    )
    assert set(errors.indices[:, 2].tolist()) == set(range(2, 12))
    assert np.exp(logs) == pytest.approx(2 * 1 * 10e-30 / 6)


def test_the_chances_of_weights_and_their_tail():
    noise, weights = FaultNoise(UNEVEN, None), Weights(UNEVEN, None)
    logs = noise.log_chances(12)
    assert logs == pytest.approx([weights.log_exactly(weight) for weight in range(13)])
    assert all(weights.above(w) <= noise.tail(logs, w) * (1 + 1e-9) for w in range(-1, 12))
    assert noise.tail(logs, 6) < 1.1 * weights.above(6)
    tripled = FaultNoise(UNEVEN, 0.1).scaled_log_chances(12, 3)  # odds of 1/9 become 1/3
    assert tripled == pytest.approx(binom.logpmf(np.arange(13), 12, 1 / 4))


@cache
def problem(name):
    """A judge, an error rate, the weight to start from, and the exact Z(w) up to there."""
    code, p, top = {
        "uneven": (UNEVEN, None, 6),
        "qutrits": (load_code("toric:3,q=3"), 0.05, 4),
        "postselected": (as_code("toric:3", postselect=[0]), 0.05, 5),
    }[name]
    judge = Judge(code, as_decoder("lookup"))
    priors = np.full(code.num_faults, p) if p else code.priors
    odds, exact = priors / (1 - priors) / (code.modulus - 1), []
    for weight in range(1, top + 1):
        errors = Errors.of(list(all_errors(code, weight)))
        exact.append(odds[errors.indices[judge(errors).failing]].prod(axis=1).sum())
    return judge, p, top, np.prod(1 - priors) * np.array(exact)


def standard_errors_off(name):
    """For each weight, how far the mean of many tiny populations is from the exact sum."""
    judge, p, top, exact = problem(name)
    ladder, rng = Ladder(top, 0.5, top), np.random.default_rng(0)
    replicates = Populations(judge, None, FaultNoise(judge.code, p), ladder, 600, 4, rng).run()
    rates = np.nan_to_num(np.exp(np.array([each.log_rates[1:] for each in replicates], float)))
    assert ((rates.sum(axis=0) > 0) == (exact > 0)).all()
    errors = rates.std(axis=0) / len(rates) ** 0.5
    assert (errors <= 0.15 * exact).all()
    return np.abs(rates.mean(axis=0) - exact)[exact > 0] / errors[exact > 0]


@pytest.mark.parametrize("name", ["uneven", "qutrits", "postselected"])
def test_even_tiny_populations_are_unbiased_at_every_weight(name):
    assert standard_errors_off(name).max() < 4


def test_a_code_too_large_for_exact_draws_is_unbiased_too(monkeypatch):
    monkeypatch.setattr("qradius.search.spectrum.ladder.MAX_TABLE", 0)
    assert standard_errors_off("uneven").max() < 4


def test_a_bias_in_the_moves_shows_in_the_estimate(monkeypatch):
    even, fair = FaultNoise(UNEVEN, 0.1).table, moves.with_swaps
    monkeypatch.setattr(moves, "with_swaps", lambda _, *others: fair(even, *others))
    assert standard_errors_off("uneven").max() > 4


def test_critical_faults_are_those_without_which_the_error_is_corrected():
    # A ring of 3 fails with any two faults, so each is critical in proportion to its pairs' odds.
    ring = load_code("ring:3")
    code = from_matrices(ring.checks, ring.logicals, priors=[0.02, 0.02, 0.03])
    judge, rng = Judge(code, as_decoder("lookup")), np.random.default_rng(0)
    batch = Populations(judge, None, FaultNoise(code, None), Ladder(3, 1, 3), 8, 500, rng)
    seen = Counter(fault for each in batch.run() for fault in each.critical)
    assert seen[2] / seen.total() == pytest.approx(12 / 32, abs=0.03)
