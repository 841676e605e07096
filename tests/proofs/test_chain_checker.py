"""The chain checker against forgeries, and against the inequalities written out one by one."""

import io
import random
import subprocess
import sys
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from rule_tables import random_table

from qradius.codes import InputError, ring, toric
from qradius.codes.families.points import minus, plus
from qradius.decoders.rg import LINE, PLANE, Renormalisation, RuleTable
from qradius.decoders.rg.rules import parity
from qradius.proofs.chain import check_chain, check_induction, inequalities
from qradius.proofs.chain.relations import relations_of
from qradius.proofs.errors import Rejected
from qradius.search.chain import find_induction
from qradius.search.chain.tables import find_tables


@pytest.fixture(scope="module")
def honest():
    return find_tables(relations_of(PLANE), 4, 4).evidence()


@pytest.fixture(scope="module")
def induction():
    return find_induction(PLANE)


def changed(evidence, name, index, by):
    forged = {key: value.copy() for key, value in evidence.items()}
    forged[name][index] += by
    return forged


def test_evidence_survives_a_file(honest):
    file = io.BytesIO()
    np.savez(file, **honest)
    file.seek(0)
    with np.load(file) as stored:
        assert check_chain(PLANE, 16, stored) == 3


@pytest.mark.parametrize(
    ("name", "index", "by", "reason"),
    [
        ("unit", (), -1, r"level 0.*\(B\)"),
        ("slopes", 0, 1, r"level 0.*\(B\)"),
        ("costs", (0, 4, 5), 1, r"level 0.*\(B\)"),
        ("caps", 2, 1, r"level 2.*long segment \(C\)"),
        ("caps", 2, -1, r"level 2.*above the cap \(C\)"),
        ("potentials", (1, 0, 2, 2, 12, 10), 1, r"level 1.*potential.*\(S\)"),
        ("potentials", (1, 0, 2, 1, 11, 10), -1, r"level 1.*potential.*\(S\)"),
        ("costs", (2, 4, 5), -1, r"level 2.*potential.*\(S\)"),
        ("costs", (2, 4, 5), 1, r"level 2.*\(T\)"),
        ("costs", (4, 0, 0), 1, r"level 4.*\(T\)"),
        ("slopes", 4, 1, r"level 3.*drift.*\(S\)"),
        ("slopes", 2, 1, r"level 1.*drift.*\(L\)"),
        ("drifts", (3, 1, 2, 0, 0), 9000, r"level 3.*axis 1"),
        ("format", (), 1, "format 2"),
    ],
)
def test_an_entry_that_breaks_an_inequality_is_rejected(honest, name, index, by, reason):
    with pytest.raises(Rejected, match=reason):
        check_chain(PLANE, 16, changed(honest, name, index, by))


def test_evidence_for_something_else_is_rejected(honest):
    with pytest.raises(Rejected, match="is for d = 16, but d is 32"):
        check_chain(PLANE, 32, honest)
    for table in (LINE, Renormalisation(2).table(toric(4))):
        with pytest.raises(Rejected, match="must have shape"):
            check_chain(table, 16, honest)
    weaker = RuleTable(2, (PLANE.steps[0], PLANE.steps[1][1:]), PLANE.shifts)
    with pytest.raises(Rejected, match=r"\(S\)"):
        check_chain(weaker, 16, honest)
    with pytest.raises(Rejected, match="does not cover"):
        check_chain(RuleTable(1, [[[[0], [1], [2]]]], LINE.shifts), 16, honest)


DAMAGE = {
    "missing": lambda array: None,
    "list": lambda array: array.tolist(),
    "float": lambda array: array.astype(float),
    "boolean": lambda array: array.astype(bool),
    "object": lambda array: array.astype(object),
    "extra axis": lambda array: array[None],
    "empty": lambda array: np.zeros(0, int),
    "cut": lambda array: np.atleast_1d(array)[..., 1:],
    "negative": lambda array: -1 - array,
    "huge": lambda array: array + 2**62,
    "unsigned": lambda array: np.full(array.shape, 2**64 - 1, np.uint64),
    "masked": lambda array: np.ma.masked_array(array - 2**62, True),
    "vast": lambda array: np.broadcast_to(0, (10**6, 10**6 + 1)),
}


@pytest.mark.long
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_malformed_array_is_rejected(damage):
    evidence = find_induction(LINE)
    for name, array in evidence.items():
        with pytest.raises(Rejected):
            check_induction(LINE, {**evidence, name: DAMAGE[damage](array)})


def test_narrow_integers_do_not_wrap_round(honest):
    narrow = {name: array.astype(">u2") for name, array in honest.items()}
    assert all((narrow[name] == honest[name]).all() for name in honest)
    assert check_chain(PLANE, 16, narrow) == 3


def slow_check(relations, evidence):
    """The inequalities of docs/chain-proof.md, one number at a time."""
    slopes, costs, caps = (evidence[name].tolist() for name in ("slopes", "costs", "caps"))
    near, far = (evidence[name].shape[-1] // 2 for name in ("costs", "potentials"))
    steps, last, size = range(relations.steps), relations.steps - 1, relations.dimension

    def window(radius):
        return list(product(range(-radius, radius + 1), repeat=size))

    def table(array, radius):
        return dict(zip(window(radius), np.ravel(array).tolist(), strict=True))

    def leave(arrive, p, s):
        partners = relations.partners[parity(p)].items()
        return min((arrive(plus(p, d), s) for d, when in partners if when == s), default=np.inf)

    def segments(arrive, p, s, before, cost, scale):
        return all(
            arrive(plus(p, delta), t) <= before + scale * weight
            for (delta, weight), t in product(cost.items(), steps)
            if any(delta) and min(s, t) < relations.partners[parity(p)].get(delta, last + 1)
        )

    unit = int(evidence["unit"])
    yield slopes[0] <= unit
    yield all(c <= unit * sum(map(abs, d)) for d, c in table(costs[0], near).items())
    for level, cap in enumerate(caps):
        cost, following = table(costs[level], near), table(costs[level + 1], near)
        slope, rise = slopes[level : level + 2]
        yield evidence["potentials"][level].max() <= cap <= slope * (near + 1)
        for (number, start), first in product(enumerate(relations.block), steps):
            known = [table(part, far) for part in evidence["potentials"][level, number, first]]

            def arrive(q, t, known=known, cap=cap):
                return known[t].get(q, cap)

            for p, s in product(window(far + relations.reach), steps):
                before = 0 if (p, s) == (start, first) else leave(arrive, p, s)
                yield before >= cap or segments(arrive, p, s, before, cost, 1)
            for q in window(2 * near + 7) if first == last else ():
                delta = minus(relations.land(q), relations.land(start))
                yield following.get(delta, 0) <= max(arrive(q, last), rise * max(map(abs, delta)))
        for axis, drift in enumerate(evidence["drifts"][level]):

            def rising(q, t, drift=drift, rise=rise, axis=axis):
                return int(drift[t][parity(q)]) + rise * q[axis]

            height = {p: 2 * rise * relations.land(p)[axis] for p in relations.block}
            base = min(rising(p, last) - height[p] for p in height)
            for p, s in product(relations.block, steps):
                before = min(leave(rising, p, s), base + height[p] if s == last else np.inf)
                yield segments(rising, p, s, before, cost, 2)
                yield rise <= 2 * slope
                yield drift.max() + rise * p[axis] - before <= (2 * slope - rise) * (near + 1)


def verdicts_of_both(table, levels, radius, trials):
    """Nudge one entry at a time, and list the verdicts of the two checkers."""
    relations, rng = relations_of(table), random.Random(levels)
    evidence = find_tables(relations, levels, radius).evidence()
    assert all(slow_check(relations, evidence))
    verdicts = {(bool(check_chain(table, 2**levels, evidence)), True)}
    for _ in range(trials):
        name = rng.choice(["slopes", "caps", *["costs", "potentials", "drifts"] * 3])
        array = evidence[name]
        below_cap = (evidence["caps"] > array.T).T if name == "potentials" else array >= 0
        index = tuple(rng.choice(np.argwhere(below_cap)))
        forged = changed(evidence, name, index, rng.choice((-1, 1, 900)) if array[index] else 1)
        try:
            accepted = bool(check_chain(table, 2**levels, forged))
        except Rejected:
            accepted = False
        verdicts.add((accepted, all(slow_check(relations, forged))))
    return verdicts


@pytest.mark.long
@pytest.mark.parametrize(
    ("table", "levels", "radius", "trials"),
    [
        (LINE, 3, 4, 100),
        (random_table(3, 1), 2, 5, 12),
        (PLANE, 2, 2, 4),
        pytest.param(random_table(3, 1), 4, 5, 300, marks=pytest.mark.slow),
        pytest.param(PLANE, 4, 3, 80, marks=pytest.mark.slow),
    ],
)
def test_the_checker_accepts_just_what_the_written_inequalities_do(table, levels, radius, trials):
    assert verdicts_of_both(table, levels, radius, trials) == {(True, True), (False, False)}


@pytest.mark.long
@pytest.mark.parametrize("part", ["_check_potentials", "_check_drifts"])
def test_a_checker_that_skips_inequalities_is_noticed(monkeypatch, part):
    monkeypatch.setattr(inequalities, part, lambda *arguments: None)
    assert (True, False) in verdicts_of_both(LINE, 3, 4, 40)


def test_the_bound_doubles_every_two_levels_for_ever(induction):
    growth = check_induction(PLANE, induction)
    assert (growth.factor, growth.levels, growth.exponent) == (2, 2, 0.5)
    assert [growth.bound(k) for k in range(1, 13)] == [1, 2, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48]
    assert growth.bound(203) == 2**101
    assert "by 2 every 2 levels" in str(growth)
    assert "d^0.5" in str(growth)
    with pytest.raises(InputError, match="at least 1"):
        growth.bound(0)


def test_on_the_ring_the_bound_is_the_papers_sequence():
    growth = check_induction(LINE, find_induction(LINE))
    assert [growth.bound(k) for k in range(1, 9)] == [1, 2, 3, 4, 6, 8, 12, 16]


@pytest.mark.parametrize(
    ("name", "index", "by", "reason"),
    [
        ("factor", 0, 1, r"not 3 times.*\(I\)"),
        ("period", (), -1, r"\(I\)"),
        ("period", (), 30, "only 3 levels"),
        ("factor", 1, -1, "outside the range"),
        ("costs", (-1, 0), -5000, r"\(I\)"),
        ("slopes", -1, 1, "drift"),
    ],
)
def test_a_forged_induction_is_rejected(name, index, by, reason):
    with pytest.raises(Rejected, match=reason):
        check_induction(LINE, changed(find_induction(LINE), name, index, by))


@pytest.mark.long
def test_the_repeated_stages_meet_the_inequalities(induction):
    """The induction step, carried out: append the last stages, scaled, and check them too."""
    period, longer = int(induction["period"]), dict(induction)
    factor = int(Fraction(*induction["factor"].tolist()))
    for name in ("caps", "potentials", "drifts"):
        longer[name] = np.concatenate([induction[name], factor * induction[name][-period:]])
    for name in ("slopes", "costs"):
        longer[name] = np.concatenate(
            [induction[name][:-1], factor * induction[name][-period - 1 :]]
        )
    k = len(longer["caps"])
    assert check_chain(PLANE, 2**k, longer) == check_induction(PLANE, induction).bound(k)


def test_no_growth_is_claimed_without_a_pairing_step(induction):
    conflicting, constant = Renormalisation(1).table(toric(4)), Renormalisation(2).table(ring(4))
    with pytest.raises(InputError, match="two rules of a step"):
        find_induction(conflicting)
    with pytest.raises(Rejected, match="two rules of a step"):
        check_induction(conflicting, induction)
    with pytest.raises(InputError, match="no growth"):
        find_induction(constant)


def test_the_checker_loads_no_search_and_no_heavy_library():
    script = (
        "import sys, qradius.proofs.chain as chain, qradius.decoders.rg as rg;"
        "chain.check_premises(rg.PLANE);"
        "print([m for m in ('numba', 'scipy', 'pysat', 'qradius.search') if m in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
