"""`LevelRules` run on the set of lit sites, so that a huge lattice costs little."""

from collections import defaultdict

from ...codes import Torus, Vector
from ...codes.families.points import Point
from ..base import Decoding, Stage
from .rules import LevelRules, Rule


def decode(code: Torus, plan: LevelRules, syndrome: Vector) -> Decoding:
    """Run the rules level by level, until no site is lit."""
    lit = {code.point(site) for site in syndrome}
    correction: set[int] = set()
    stages: list[Stage] = []
    spacing = 1
    while lit and spacing < code.side:
        for path in _reduce(plan, code.side // spacing, lit):
            for axis, tail in path.edges():
                point = [spacing * x for x in tail]
                for _ in range(spacing):
                    correction ^= {code.edge(axis, point)}
                    point[axis] += 1
        lit = {tuple(x // plan.block for x in point) for point in lit}
        spacing *= plan.block
        stages.append(Stage(f"level {len(stages) + 1}", dict.fromkeys(sorted(correction), 1)))
    return Decoding(dict.fromkeys(sorted(correction), 1), stages=tuple(stages))


def _reduce(plan: LevelRules, side: int, lit: set[Point]) -> list[Rule]:
    """Leave only corners in `lit`, and return the paths that do so."""
    at_place: defaultdict[Point, list[Point]] = defaultdict(list)
    for site in sorted(lit, key=lambda point: point[::-1], reverse=True):
        at_place[tuple(x % plan.block for x in site)].append(site)
    paths = []
    for rules, needs_both_ends in ((plan.pairs_on(side), True), (plan.shifts, False)):
        for rule in rules:
            for site in at_place[rule.start]:
                path = Rule(site, rule.offset)
                end = tuple(x % side for x in path.end)
                if site in lit and (end in lit or not needs_both_ends):
                    lit ^= {site, end}
                    paths.append(path)
    return paths
