"""The chain engine against known values, enumeration, SAT and a plain shortest-path search."""

import heapq
import random
from dataclasses import replace
from itertools import count, product

import pytest
from rule_tables import failures, random_table, varied_table

from qradius.codes import InputError, Torus, ring, toric
from qradius.codes.families.points import plus
from qradius.decoders import Decoding
from qradius.decoders.outcome import Outcome, replay
from qradius.decoders.rg import LINE, PLANE, Renormalisation, RuleTable
from qradius.decoders.rg.rules import parity
from qradius.proofs.chain import bounds, check_chain, check_induction, inequalities
from qradius.proofs.chain.relations import relations_of
from qradius.runtime.errors import InternalError
from qradius.search.chain import bound as engine, chain_search, find_induction, witness
from qradius.search.chain.audit import hardest_errors
from qradius.search.chain.tables import find_tables
from qradius.verify import radius

TORIC = [1, 2, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96]
RING = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64]
slow = pytest.mark.slow


def weights(code, decoder):
    result = chain_search(code, decoder)
    assert replay(code, decoder, result.witness)[0] is Outcome.LOGICAL
    return result.bound, len(result.witness)


@pytest.mark.parametrize(
    "k", [k if k in (1, 3, 12) else pytest.param(k, marks=slow) for k in range(1, 15)]
)
def test_the_lightest_failure_on_the_torus_is_exact(k):
    assert weights(toric(2**k), Renormalisation()) == (TORIC[k - 1],) * 2


def test_the_lightest_failure_on_the_ring_is_the_papers():
    assert [weights(ring(2**k), Renormalisation()) for k in range(1, 13)] == [(w, w) for w in RING]


@pytest.mark.long
@pytest.mark.parametrize(("skip", "weight"), [(1, 2), (2, 1)])
def test_without_a_pairing_step_a_constant_weight_fails(skip, weight):
    assert weights(toric(64), Renormalisation(skip)) == (weight, weight)


def test_the_longest_ring_gets_a_bound_without_a_witness():
    result = chain_search(ring(2**30), Renormalisation())
    assert (result.bound, result.witness) == (2**15, None)
    assert check_chain(LINE, 2**30, result.evidence) == 2**15


def test_half_a_row_is_the_witness_of_last_resort(monkeypatch):
    monkeypatch.setattr(witness, "MAX_WORK", -1)
    for seed in range(4):
        assert weights(ring(32), Renormalisation(rules=random_table(seed, 1)))[1] == 16


def test_a_table_outside_the_premises_is_refused():
    with pytest.raises(InputError, match="another engine"):
        chain_search(ring(8), Renormalisation(rules=RuleTable(1, [[[[0], [1], [2]]]], LINE.shifts)))


def test_a_witness_that_is_corrected_or_too_light_gives_no_verdict(monkeypatch):
    monkeypatch.setattr(engine, "check_chain", lambda *arguments: 4)
    with pytest.raises(InternalError, match="weight 3 fails"):
        chain_search(ring(8), Renormalisation())
    monkeypatch.setattr(engine, "_lightest_found", lambda *arguments: {(0, (0,))})
    with pytest.raises(InternalError, match="corrects"):
        chain_search(ring(8), Renormalisation())


def bound_of(table, side, window):
    tables = find_tables(relations_of(table), side.bit_length() - 1, window)
    return check_chain(table, side, tables.evidence())


def lightest(table, side):
    code, decoder = Torus(side, table.dimension), Renormalisation(rules=table)
    return next(w for w in count(1) if next(failures(code, decoder, w), None))


def gaps(tables, sides):
    return [
        lightest(table, side) - bound_of(table, side, 3) for table, side in product(tables, sides)
    ]


def test_on_random_rings_the_bound_never_exceeds_enumeration():
    assert min(gaps([random_table(seed, 1) for seed in range(12)], (2, 4, 8))) == 0


@pytest.mark.long
def test_on_random_tori_the_bound_never_exceeds_enumeration():
    tables = [random_table(seed, conflicts=seed % 2) for seed in range(6)]
    assert min(gaps(tables, (2, 4))) == 0


@pytest.mark.long
@pytest.mark.parametrize("seed", [4, *(pytest.param(n, marks=slow) for n in range(5, 30))])
def test_on_varied_tables_sat_lies_between_the_bound_and_the_witness(seed):
    code, decoder = toric(16), Renormalisation(rules=varied_table(seed))
    bound, weight = weights(code, decoder)
    truth = radius(code, decoder, engine="sat", jobs=1)
    assert bound <= truth.lower + 1 == truth.upper + 1 <= weight


@slow
@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize(("dimension", "side"), [(1, 64), (2, 8)])
def test_on_random_tables_sat_lies_between_the_bound_and_the_witness(dimension, side, seed):
    table = random_table(seed, dimension, conflicts=seed % 4 == 0)
    code, decoder = Torus(side, dimension), Renormalisation(rules=table)
    bound, weight = weights(code, decoder)
    truth = radius(code, decoder, engine="sat", jobs=1)
    assert bound <= truth.lower + 1 == truth.upper + 1 <= weight


def test_too_strong_a_constraint_on_a_segment_is_noticed(monkeypatch):
    """The planted bug: ends that are partners may never both be there, even for an earlier step."""
    honest = inequalities.prices

    def prices(relations, cost):
        price = honest(relations, cost)
        return price * 0 + price[:, -1:, -1:]

    monkeypatch.setattr(inequalities, "prices", prices)
    monkeypatch.setattr("qradius.search.chain.tables.prices", prices)
    assert bound_of(PLANE, 8, 8) > lightest(PLANE, 8)


def test_ignoring_conflicts_is_noticed(monkeypatch):
    """Here a conflict makes two edges fail, although every chain weighs three."""
    first = [*PLANE.steps[0], [(1, 1), (1, 2)], [(0, 1), (0, 2)], [(0, 0), (1, 0)]]
    second = [*PLANE.steps[1], [(0, 0), (1, 0), (1, 1)]]
    table = RuleTable(2, [first, second, [[(1, 0), (0, 0), (0, 1)]]], PLANE.shifts)
    code = toric(16)
    error = {code.index("h(7,0)"): 1, code.index("h(7,15)"): 1}
    assert replay(code, Renormalisation(rules=table), error)[0] is Outcome.LOGICAL
    assert bound_of(table, 16, 4) == 2
    monkeypatch.setattr(bounds, "relations_of", lambda t: replace(relations_of(t), conflicts=False))
    assert bound_of(table, 16, 4) == 3


def plain_potentials(relations, cost, start, cap):
    """Dijkstra's algorithm on the definition of a chain, with no window."""
    near, found, left = cost.shape[0] // 2, {}, set()
    deltas = [d for d in product(range(-near, near + 1), repeat=cost.ndim) if any(d)]
    queue = [(0, "leave", *start)]
    while queue:
        weight, kind, site, step = heapq.heappop(queue)
        partners = relations.partners[parity(site)]
        if kind == "arrive" and (site, step) not in found:
            found[site, step] = weight
            for delta in (delta for delta, when in partners.items() if when == step):
                heapq.heappush(queue, (weight, "leave", plus(site, delta), step))
        elif kind == "leave" and (site, step) not in left:
            left.add((site, step))
            for delta, t in product(deltas, range(relations.steps)):
                total = weight + int(cost[inequalities.at(delta, near)])
                if total < cap and min(step, t) < partners.get(delta, relations.steps):
                    heapq.heappush(queue, (total, "arrive", plus(site, delta), t))
    return found


@pytest.mark.long
@pytest.mark.parametrize("table", [PLANE, varied_table(2), random_table(3, 1)])
def test_the_potentials_are_the_shortest_chains(table):
    relations = relations_of(table)
    tables = find_tables(relations, 3, 3)
    far = inequalities.radius_of(tables.potentials)
    for level, step in product(range(3), range(relations.steps)):
        number, cap = (level + step) % len(relations.block), tables.caps[level]
        found = plain_potentials(
            relations, tables.costs[level], (relations.block[number], step), cap
        )
        potential = tables.potentials[level, number, step]
        assert (potential < cap).sum() == len(found)
        assert all(potential[t][inequalities.at(q, far)] == w for (q, t), w in found.items())


@pytest.mark.parametrize(("dimension", "side"), [(1, 2), (1, 32), (2, 2), (2, 8)])
def test_the_quick_decoder_equals_the_reference(dimension, side):
    code, rng = Torus(side, dimension), random.Random(side)
    for seed in range(5):
        table = random_table(seed, dimension, premises=False)
        for _ in range(12):
            error = dict.fromkeys(rng.sample(range(code.num_faults), rng.randint(1, side)), 1)
            edges = frozenset(map(code.locate, error))
            lit, fails = witness.run_stages(table, edges, side, side.bit_length() - 1)
            outcome = replay(code, Renormalisation(rules=table), error)[0]
            assert (lit, outcome) == (set(), Outcome.LOGICAL if fails else Outcome.CORRECTED)


@pytest.mark.parametrize("seed", [2, pytest.param(3, marks=slow)])
def test_a_users_induction_stays_under_real_failures_far_beyond_its_tables(seed):
    table = random_table(seed, 1)
    growth = check_induction(table, find_induction(table))
    assert growth.exponent > 0.3
    assert growth.bound(15) <= weights(ring(2**15), Renormalisation(rules=table))[1]


def test_the_audit_tries_parts_of_the_witness_and_straight_chains():
    code = toric(64)
    found = chain_search(code, Renormalisation())
    errors = hardest_errors(code, found.witness, 5)
    assert {len(error) for error in errors} == {5} and len(errors) == 64
    assert sum(error.keys() < found.witness.keys() for error in errors) == 6
    assert dict.fromkeys(sorted(code.edge(1, (32, y)) for y in range(30, 35)), 1) in errors
    assert hardest_errors(ring(2**30), None, 2**15 - 1) == []


def test_the_audit_catches_a_decoder_that_does_not_follow_its_table():
    """It is wrong only on a long chain, which no random probe of its forms draws."""

    class Overflowing(Renormalisation):
        rule_table = Renormalisation.rule_table

        def reference(self, code):
            decode = super().reference(code)
            return lambda lit: Decoding({}) if set(lit) == {121, 136} else decode(lit)

    with pytest.raises(InternalError, match="chain engine cleared weight 15"):
        radius(ring(256), Overflowing(), engine="chain", jobs=1)
