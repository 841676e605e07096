"""The graph, the moves and the learning, each against an obvious version."""

import json

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path
from support import random_errors

from qradius.codes import as_code, vector
from qradius.search.descent.goal import weights_of
from qradius.search.descent.moves import MoveKind, Proposals, normalise, propose
from qradius.search.descent.preferences import Preferences
from qradius.search.descent.starts import draw_starts
from qradius.search.descent.tanner import FaultGraph
from qradius.search.judging.batch import Errors

LONELY = [[1, 1, 0, 0, 0], [0, 1, 1, 0, 0], [0, 0, 0, 1, 0], [0, 0, 0, 0, 0]]
"""A fault that shares no check, one that has none, and a check that has no fault."""
CODES = ["toric:5", "toric:4,q=5", "pauli_toric:4", "memory:3", LONELY]


def rows(errors):
    return [errors.error(row) for row in range(len(errors))]


def apply(code, move, odds=None):
    graph, rng = FaultGraph.of(code), np.random.default_rng(0)
    parents = [error for error in random_errors(code, 300, 4) if error]
    odds = np.ones(len(graph.rarities)) if odds is None else odds
    moves = np.full(len(parents), move, np.int64)
    return parents, propose(graph, odds, Errors.of(parents), moves, rng)


def hops_between_faults(code):
    return shortest_path(code.checks.T @ code.checks != 0, unweighted=True)


@pytest.mark.parametrize("modulus", [2, 3, 7919])
def test_normalising_adds_up_repeated_faults(modulus):
    rng = np.random.default_rng(modulus)
    indices = rng.integers(5, size=(500, 7), dtype=np.int32)
    values = rng.choice([0, 1, modulus - 1], size=indices.shape).astype(np.int16)
    entries = zip(indices.tolist(), values.tolist(), strict=True)
    expected = [vector(zip(*row, strict=True), modulus) for row in entries]
    normalise(indices, values, modulus)
    for faults, amounts, error in zip(indices.tolist(), values.tolist(), expected, strict=True):
        padding = [(0, 0)] * (7 - len(error))
        assert list(zip(faults, amounts, strict=True)) == sorted(error.items()) + padding


@pytest.mark.parametrize("name", CODES, ids=str)
def test_every_move_gives_an_error_of_the_code_that_is_no_heavier(name):
    code = as_code(name)
    for move in MoveKind:
        parents, (errors, _, _) = apply(code, move)
        assert 0 <= errors.indices.min() <= errors.indices.max() < code.num_faults
        assert 0 <= errors.values.min() <= errors.values.max() < code.modulus
        assert list(map(len, rows(errors))) == weights_of(errors).tolist()  # no fault is repeated
        lost = np.array(list(map(len, parents))) - weights_of(errors)
        assert lost.min() >= (move in (MoveKind.DROP, MoveKind.MERGE))
        assert rows(errors) != parents


@pytest.mark.parametrize(("move", "furthest"), [(MoveKind.STEP, 1), (MoveKind.HOP, 2)])
def test_a_swap_goes_to_a_neighbour_and_is_reported_truly(move, furthest):
    code = as_code("toric:7")
    parents, (errors, removed, added) = apply(code, move)
    assert hops_between_faults(code)[removed, added].max() == furthest
    for parent, child, old, new in zip(parents, rows(errors), removed, added, strict=True):
        assert set(child) == set(parent) ^ {old} ^ {new}


def test_moves_add_the_faults_that_the_odds_favour():
    code = as_code("toric:7")
    graph = FaultGraph.of(code)
    odds = np.ones(len(graph.rarities))
    odds[graph.traits[::3, 2]] = 100
    assert (apply(code, MoveKind.ANY, odds)[1].added % 3 == 0).mean() > 0.9


@pytest.mark.parametrize("name", ["toric:6", "memory:3"])
def test_positions_never_overstate_a_distance(name):
    code = as_code(name)
    positions = FaultGraph.of(code).positions
    gaps = np.abs(positions[:, None] - positions[None]).max(axis=2)
    hops = hops_between_faults(code)
    assert (gaps <= hops).all()
    assert gaps.max() >= hops.max() - 1


def test_translates_share_a_trait():
    code = as_code("toric:9")
    shapes = FaultGraph.of(code).traits[:, 1]
    first, second, turned = (shapes[code.index(name)] for name in ("h(2,3)", "h(5,6)", "v(2,3)"))
    assert first == second != turned


def test_starts_are_clusters_and_parts_of_at_least_half_an_operator():
    code = as_code("toric:7,q=3")
    operator = {code.index(f"h({x},0)"): 1 + x % 2 for x in range(7)}
    rng = np.random.default_rng(0)
    starts = rows(draw_starts(FaultGraph.of(code), Errors.of([operator]), 200, 1, rng))
    parts = [start for start in starts if len(start) > 3 and start.items() <= operator.items()]
    assert len(parts) == 150
    assert set(map(len, parts)) == {4, 5}


def test_learning_finds_the_faults_and_the_moves_that_pay():
    graph, rng = FaultGraph.of(as_code("toric:5")), np.random.default_rng(0)
    preferences, is_strong = Preferences.initial(graph), np.arange(50) % 7 == 0
    for _ in range(60):
        removed, added = rng.integers(50, size=(2, 128))
        moves = rng.choice([MoveKind.STEP, MoveKind.HOP], 128)
        chances = np.where(moves == MoveKind.STEP, 0.2, 0.02) * 4.0 ** is_strong[added]
        accepted = rng.random(128) < chances / 4.0 ** is_strong[removed]
        preferences.learn(graph, moves, Proposals(None, removed, added), accepted)
    stored = Preferences.from_json(json.loads(json.dumps(preferences.to_json())))
    odds = stored.odds(graph)[graph.traits].prod(axis=1)
    assert odds[is_strong].min() > 2 * np.median(odds[~is_strong])
    drawn = np.bincount(stored.draw_moves(5000, rng))
    assert drawn[MoveKind.STEP] > 2 * drawn[MoveKind.HOP] > 0
