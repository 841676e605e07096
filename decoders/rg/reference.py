"""Algorithms 1 and 2 of Rozendaal and Zemor, on sets, so that a huge lattice costs little."""

from collections.abc import Iterator, Sequence

from ...codes import Torus, Vector
from ...codes.families.points import Point
from ..base import Decoding, Stage
from .rules import Path, RuleTable, path_edges


def decode(code: Torus, table: RuleTable, syndrome: Vector) -> Decoding:
    """Run the pairing steps and the shifts level by level, until no site is lit."""
    lit = {code.point(site) for site in syndrome}
    correction: set[int] = set()
    stages: list[Stage] = []
    spacing = 1
    while lit and spacing < code.side:
        side = code.side // spacing
        for step in table.steps:
            pairs = [path for path in _placed(step, lit) if _wrap(path[-1], side) in lit]
            for path in pairs:
                _flip(code, spacing, path, lit, correction)
        for path in list(_placed(table.shifts, lit)):
            _flip(code, spacing, path, lit, correction)
        lit = {tuple(x // 2 for x in point) for point in lit}
        spacing *= 2
        stages.append(Stage(f"level {len(stages) + 1}", dict.fromkeys(sorted(correction), 1)))
    return Decoding(dict.fromkeys(sorted(correction), 1), stages=tuple(stages))


def _wrap(point: Point, side: int) -> Point:
    return tuple(x % side for x in point)


def _placed(rules: Sequence[Path], lit: set[Point]) -> Iterator[Path]:
    """Each rule in each block where it starts at a lit site."""
    for start in lit:
        for rule in rules:
            corner = [x - offset for x, offset in zip(start, rule[0], strict=True)]
            if all(x % 2 == 0 for x in corner):
                yield tuple(tuple(c + x for c, x in zip(corner, p, strict=True)) for p in rule)


def _flip(code: Torus, spacing: int, path: Path, lit: set[Point], correction: set[int]) -> None:
    """Add a path of the current lattice to the correction, and update the syndrome."""
    for end in (path[0], path[-1]):
        lit ^= {_wrap(end, code.side // spacing)}
    for axis, tail in path_edges(path):
        point = [spacing * x for x in tail]
        for _ in range(spacing):
            correction ^= {code.edge(axis, point)}
            point[axis] += 1
