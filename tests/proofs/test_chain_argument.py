"""Each step of the chain argument, against particles followed one by one through real errors."""

import random
from dataclasses import dataclass, replace
from itertools import combinations, product

import numpy as np
import pytest
from rule_tables import random_table, varied_table

from qradius.codes import InputError, Torus, toric
from qradius.codes.families.points import minus, plus
from qradius.decoders.outcome import replay
from qradius.decoders.rg import LINE, PLANE, Renormalisation, RuleTable
from qradius.decoders.rg.rules import parity
from qradius.proofs.chain import check_premises
from qradius.proofs.chain.inequalities import at, check_levels, lightest_loop, radius_of
from qradius.proofs.chain.relations import relations_of
from qradius.search.chain.tables import find_tables


@dataclass(frozen=True)
class Segment:
    """Its ends are in the plane, so their difference remembers the way round the torus."""

    first: tuple
    last: tuple
    weight: int


class ConflictError(Exception):
    pass


def wrap(point, side):
    return tuple(x % side for x in point)


def fired(rules, lit, side):
    """For each lit site that a step pairs, the way to its partner."""
    ways = {}
    for rule, corner in product(rules, product(range(0, side, 2), repeat=len(rules[0][0]))):
        a, b = (wrap(plus(corner, end), side) for end in (rule[0], rule[-1]))
        if a in lit and b in lit:
            if a in ways or b in ways:
                raise ConflictError
            ways[a], ways[b] = minus(rule[-1], rule[0]), minus(rule[0], rule[-1])
    return ways


def follow(ends, joins):
    """Chains of (first end, its step, last end, its step, weight), each with the translation
    that closes it, or None if its outer ends survive. `ends` maps a particle to its site, its
    other end and the segment; `joins` maps it to a step, a partner and the way there."""
    unused = set(ends)
    for start in sorted(ends, key=lambda particle: (particle in joins, particle)):
        if start not in unused:
            continue
        particle, site, links = start, ends[start][0], []
        while True:
            here, other, weight = ends[particle]
            unused -= {particle, other}
            end = plus(site, minus(ends[other][0], here))
            steps = [joins[p][0] if p in joins else None for p in (particle, other)]
            links.append((site, steps[0], end, steps[1], weight))
            if other not in joins:
                yield links, None
                break
            _, particle, way = joins[other]
            site = plus(end, way)
            if particle == start:
                yield links, minus(site, ends[start][0])
                break


def particles(segments):
    return {
        (n, k): ((s.first, s.last)[k], (n, 1 - k), s.weight)
        for n, s in enumerate(segments)
        for k in (0, 1)
    }


def pair_off(groups, step, joins, way):
    """Annihilate the particles of each group in pairs, the two ends of one segment first."""
    for group in groups.values():
        group.sort(key=lambda p, group=tuple(group): ((p[0], 1 - p[1]) not in group, p))
        for a, b in zip(group[::2], group[1::2], strict=False):
            joins[a], joins[b] = (step, b, way(a, b)), (step, a, way(b, a))


def stage(table, segments, side):
    """The chains of one stage, and where a survivor lands. This reads the table alone."""
    ends, joins = particles(segments), {}
    lit = {wrap(site, side): particle for particle, (site, _, _) in ends.items()}
    steps = [rules for rules in table.steps if rules]
    for step, rules in enumerate(steps):
        ways = fired(rules, lit, side)
        for site, way in ways.items():
            joins[lit[site]] = step, lit[wrap(plus(site, way), side)], way
        lit = {site: particle for site, particle in lit.items() if site not in ways}
    moves = {parity(shift[0]): minus(shift[-1], shift[0]) for shift in table.shifts}

    def move(site):
        return moves.get(parity(site), (0,) * len(site))

    groups = {}
    for site, particle in lit.items():
        groups.setdefault(wrap(plus(site, move(site)), side), []).append(particle)
    pair_off(groups, len(steps), joins, lambda a, b: minus(move(ends[a][0]), move(ends[b][0])))
    return list(follow(ends, joins)), lambda site: tuple(x // 2 for x in plus(site, move(site)))


def history(code, table, error):
    """For each level from -1, the side, the chains, and the segments that they leave."""
    edges = [
        Segment(tail, tuple(x + (a == axis) for a, x in enumerate(tail)), 1)
        for axis, tail in map(code.locate, error)
    ]
    ends, joins, groups = particles(edges), {}, {}
    for particle, (site, _, _) in ends.items():
        groups.setdefault(wrap(site, code.side), []).append(particle)
    pair_off(groups, 0, joins, lambda a, b: (0,) * code.dimension)
    chains, land, side, level = list(follow(ends, joins)), tuple, code.side, -1
    while True:
        segments = [
            Segment(land(links[0][0]), land(links[-1][2]), sum(link[4] for link in links))
            for links, translation in chains
            if translation is None
        ]
        yield level, side, chains, segments
        level, side = level + 1, code.side >> level + 1
        if side == 1:
            assert not segments
            return
        chains, land = stage(table, segments, side)


def check_chain_of_links(relations, tables, level, links, closed):
    last, radius = relations.steps - 1, radius_of(tables.potentials)
    links = [
        (p, last if s is None else s, q, last if t is None else t, w) for p, s, q, t, w in links
    ]
    corner = minus(links[0][0], parity(links[0][0]))
    potential = tables.potentials[level, relations.block.index(parity(links[0][0])), links[0][1]]
    total = 0
    for number, (p, s, q, t, weight) in enumerate(links):
        if number:
            before = links[number - 1][2]
            assert relations.partners[parity(before)].get(minus(p, before)) == s
        if closed is None or any(closed):
            assert min(s, t) < relations.partners[parity(p)].get(minus(q, p), last + 1)
            total += weight * tables.unit
            inside = max(map(abs, minus(q, corner))) <= radius
            assert total >= (
                potential[t][at(minus(q, corner), radius)] if inside else tables.caps[level]
            )


def check_argument(code, table, relations, tables, error):
    """Returns the lightest weight seen for each level and D."""
    winding, seen, near = np.zeros(code.dimension, int), {}, radius_of(tables.costs)
    for level, side, chains, segments in history(code, table, error):
        for links, translation in chains:
            if level >= 0:
                check_chain_of_links(relations, tables, level, links, translation)
            if translation is not None:
                turns = np.array(translation) // side
                weight = sum(link[4] for link in links) * tables.unit
                winding += turns
                if level >= 0:
                    assert 2 * weight >= tables.slopes[level + 1] * max(map(abs, translation))
                if (turns % 2).any():
                    assert weight >= tables.bound
        for segment in segments:
            delta = minus(segment.last, segment.first)
            length, weight = max(map(abs, delta)), segment.weight * tables.unit
            assert length > 0
            assert weight >= tables.slopes[level + 1] * length
            assert length > near or weight >= tables.costs[level + 1][at(delta, near)]
            seen[level + 1, delta] = min(weight, seen.get((level + 1, delta), weight))
    correction = replay(code, Renormalisation(rules=table), error)[1].correction
    residue = dict.fromkeys(set(error) ^ set(correction), 1)
    assert set(code.logical_class(residue)) == set(np.flatnonzero(winding % 2))
    return seen


class Checked:
    """Tables that passed the checker, with their bound."""

    def __init__(self, relations, levels, radius):
        tables = find_tables(relations, levels, radius)
        check_levels(relations, tables)
        vars(self).update(vars(tables), bound=lightest_loop(relations, tables, levels - 1))


def every_error(code, weight):
    for size in range(1, weight + 1):
        for support in combinations(range(code.num_faults), size):
            yield dict.fromkeys(support, 1)


def random_errors(code, count):
    rng = random.Random(code.side)
    for _ in range(count):
        p = rng.choice((0.03, 0.1, 0.3, 0.5))
        yield {fault: 1 for fault in range(code.num_faults) if rng.random() < p}


def check_table(table, side, errors, relations=None):
    code, relations = Torus(side, table.dimension), relations or relations_of(table)
    tables = Checked(relations, side.bit_length() - 1, 3)
    for error in errors(code):
        check_argument(code, table, relations, tables, error)


TABLES = [PLANE, varied_table(2), random_table(4)]
MORE = [
    pytest.param(make(n), marks=pytest.mark.slow)
    for make in (varied_table, random_table)
    for n in (3, 5, 9)
]


@pytest.mark.parametrize("table", TABLES + MORE)
def test_every_error_on_the_smallest_torus_obeys_the_argument(table):
    check_table(table, 2, lambda code: every_error(code, 8))


@pytest.mark.long
@pytest.mark.parametrize("table", TABLES + MORE)
def test_light_and_random_errors_obey_the_argument(table):
    check_table(table, 4, lambda code: every_error(code, 2))
    check_table(table, 16, lambda code: random_errors(code, 12))


@pytest.mark.long
@pytest.mark.parametrize("table", [LINE, *(random_table(seed, 1) for seed in (2, 3, 11))])
def test_every_error_on_a_ring_obeys_the_argument(table):
    for side in (2, 4, 8):
        check_table(table, side, lambda code: every_error(code, code.side))
    check_table(table, 64, lambda code: random_errors(code, 60))


def test_the_costs_of_short_segments_are_the_least_that_enumeration_finds():
    code, relations = Torus(16, 1), relations_of(LINE)
    tables, least = Checked(relations, 4, 8), {}
    for error in every_error(code, 3):
        for key, weight in check_argument(code, LINE, relations, tables, error).items():
            least[key] = min(weight, least.get(key, weight))
    for level, length in [(0, 3), (1, 1), (1, 2), (2, 1)]:
        found = min(least.get((level, (x,)), np.inf) for x in (length, -length))
        assert found == tables.costs[level][8 + length]


@pytest.mark.parametrize("step", range(3))
def test_a_forgotten_join_is_noticed(step):
    relations = relations_of(PLANE)
    partners = {site: dict(found) for site, found in relations.partners.items()}
    delta = next(delta for delta, when in partners[1, 1].items() if when == step)
    del partners[1, 1][delta], partners[parity(plus((1, 1), delta))][minus((0, 0), delta)]
    with pytest.raises(AssertionError):
        check_table(
            PLANE, 16, lambda code: random_errors(code, 12), replace(relations, partners=partners)
        )


def meets_a_conflict(table, lit, side):
    try:
        for rules in filter(None, table.steps):
            lit = lit - set(fired(rules, lit, side))
    except ConflictError:
        return True
    return False


def test_conflicts_are_foreseen_and_need_three_lit_sites():
    rng, flags = random.Random(0), set()
    skipping = Renormalisation(1).table(toric(4))
    for table in (*TABLES, skipping, *(random_table(n, conflicts=True) for n in range(6))):
        sizes = set()
        for side, _ in product((2, 4, 8), range(40)):
            sites = list(product(range(side), repeat=2))
            lit = set(rng.sample(sites, rng.choice((2, 3, len(sites) // 3, len(sites) // 2))))
            sizes |= {len(lit)} if meets_a_conflict(table, lit, side) else set()
        assert bool(sizes) == relations_of(table).conflicts
        assert min(sizes, default=3) >= 3
        flags.add(bool(sizes))
    assert flags == {False, True}


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ([[[[0], [1], [2]]]], r"step 1 pairs \[0\] with both"),
        ([[], [[[0], [1]], [[1], [2]]]], r"step 2 pairs \[0\] with both"),
        ([[[[x] for x in range(6)]]], "5 apart"),
        ([[[[1], [2]]]] * 7, "up to 6 pairing steps"),
    ],
)
def test_a_table_outside_the_premises_is_refused(steps, message):
    with pytest.raises(InputError, match=message):
        check_premises(RuleTable(1, steps, LINE.shifts))
