"""The rules of a renormalisation decoder, held as data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, product
from typing import Any

from ...codes import InputError
from ...codes.families.points import Point
from ...runtime.errors import unknown_name

Path = tuple[Point, ...]
"""Neighbouring lattice points, relative to the corner of a block of side 2."""

VERSION = 1
MAX_COORDINATE, MAX_POINTS = 64, 10_000
"""Far beyond any local rule. They keep a mistaken table from building a huge model."""


def parity(point: Point) -> Point:
    """The site of the first block that `point` is a copy of."""
    return tuple(x % 2 for x in point)


def _shown(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def _listed(value: object, what: str, example: str) -> Sequence[Any]:
    if not isinstance(value, list | tuple):
        raise InputError(f"{what} must be a list such as {example}, but it is {_shown(value)}.")
    return value


def _path(value: object, dimension: int, what: str) -> Path:
    example = "[[1, 0], [2, 0]]" if dimension == 2 else "[[1], [2]]"
    points = _listed(value, what, example)
    for point in points:
        if not isinstance(point, list | tuple) or [type(x) for x in point] != [int] * dimension:
            raise InputError(
                f"{what} has {_shown(point)} for a point. In dimension {dimension} a path looks "
                f"like {example}, with whole numbers."
            )
        if max(map(abs, point)) > MAX_COORDINATE:
            raise InputError(
                f"{what} goes more than {MAX_COORDINATE} from the corner of its block. "
                "Give coordinates relative to that corner."
            )
    path = tuple(tuple(point) for point in points)
    if len(path) < 2 or path[0] == path[-1]:
        raise InputError(f"{what} needs two different ends, as in {example}.")
    for a, b in pairwise(path):
        if sum(abs(x - y) for x, y in zip(a, b, strict=True)) != 1:
            raise InputError(
                f"{what} goes from {list(a)} to {list(b)}, which are not neighbours. "
                "List every point on the way, once."
            )
    return path


def _paths(value: object, dimension: int, owner: str, kind: str) -> tuple[Path, ...]:
    paths = _listed(value, owner, "[[[1, 0], [0, 0]]]" if dimension == 2 else "[[[1], [0]]]")
    return tuple(_path(path, dimension, kind.format(n)) for n, path in enumerate(paths, 1))


def _check_step(number: int, rules: Sequence[Path]) -> None:
    seen: dict[tuple[Point, Point], int] = {}
    for position, rule in enumerate(rules, 1):
        first, last = sorted((rule[0], rule[-1]))
        ends = parity(first), tuple(b - a for a, b in zip(first, last, strict=True))
        if seen.setdefault(ends, position) != position:
            raise InputError(
                f"pairs {seen[ends]} and {position} of step {number} join the same two sites once "
                "they are repeated in every block, so they would cancel. Keep one of them."
            )


def _check_shifts(dimension: int, shifts: Sequence[Path]) -> None:
    for number, shift in enumerate(shifts, 1):
        if not any(parity(shift[0])):
            raise InputError(
                f"shift {number} starts at {list(shift[0])}, which is already on the next lattice. "
                "A shift runs from a site with an odd coordinate to one with none."
            )
        if any(parity(shift[-1])):
            raise InputError(
                f"shift {number} ends at {list(shift[-1])}, which is not on the next lattice. "
                "End it at even coordinates."
            )
    for site in list(product((0, 1), repeat=dimension))[1:]:
        if (count := sum(parity(shift[0]) == site for shift in shifts)) != 1:
            raise InputError(
                f"{count} shifts start at {list(site)} or at its copy in another block. "
                "Give exactly one, so that a site still lit there reaches the next lattice."
            )


def _check_keys(data: object, what: str, required: Sequence[str], *optional: str) -> None:
    if not isinstance(data, Mapping):
        raise InputError(f"{what} must have the key {required[0]!r}, but it is {_shown(data)}.")
    for key in data:
        if key not in (*required, *optional):
            error = unknown_name("key", str(key)[:40], (*required, *optional))
            hint = " Put it above the first [[step]]." if key in _TOP_KEYS else ""
            raise InputError(f"{what} has an {error}{hint}")
    for key in required:
        if key not in data:
            raise InputError(f"{what} has no {key!r}. Add it: docs/chain.md shows the format.")


_TOP_KEYS = ("version", "dimension", "shifts")


@dataclass(frozen=True)
class RuleTable:
    """One stage of a decoder that halves the lattice.

    `steps` run in order. In a step, every rule of every block reads the same syndrome, and a rule
    whose two ends are both lit flips its path. Then each of `shifts` carries a lit site from its
    first point to its last, which has even coordinates. The even sites form the next lattice.
    `name` is what messages call the table.

    Raises:
        InputError: The rules do not carry every site to a corner, or are malformed.

    Example:
        >>> from qradius.codes import toric
        >>> from qradius.decoders import Renormalisation
        >>> len(Renormalisation().table(toric(8)).steps)
        2
    """

    dimension: int
    steps: tuple[tuple[Path, ...], ...]
    shifts: tuple[Path, ...]
    name: str = field(default="<table>", compare=False)

    def __post_init__(self) -> None:
        if type(self.dimension) is not int or self.dimension not in (1, 2):
            raise InputError(
                f"dimension must be 1 (ring) or 2 (toric), but it is {_shown(self.dimension)}."
            )
        steps = tuple(
            _paths(step, self.dimension, f"the pairs of step {n}", f"pair {{}} of step {n}")
            for n, step in enumerate(_listed(self.steps, "steps", "[]"), 1)
        )
        shifts = _paths(self.shifts, self.dimension, "shifts", "shift {}")
        if len(steps) + sum(len(path) for paths in (*steps, shifts) for path in paths) > MAX_POINTS:
            raise InputError(f"the table has over {MAX_POINTS:,} points and steps. Use fewer.")
        for number, step in enumerate(steps, 1):
            _check_step(number, step)
        _check_shifts(self.dimension, shifts)
        object.__setattr__(self, "steps", steps)
        object.__setattr__(self, "shifts", shifts)

    def record(self) -> dict[str, Any]:
        """The table as JSON data, with the keys of a rule file."""

        def lists(paths: Sequence[Path]) -> list[list[list[int]]]:
            return [[list(point) for point in path] for path in paths]

        return {
            "version": VERSION,
            "dimension": self.dimension,
            "shifts": lists(self.shifts),
            "step": [{"pairs": lists(step)} for step in self.steps],
        }

    @classmethod
    def from_record(cls, data: Mapping[str, Any], name: str = "<table>") -> "RuleTable":
        version = data.get("version", VERSION) if isinstance(data, Mapping) else VERSION
        if type(version) is not int or version != VERSION:
            raise InputError(
                f"the table has version {_shown(version)}, and this qradius reads version = "
                f"{VERSION}. Correct it, or upgrade qradius."
            )
        steps = data.get("step", []) if isinstance(data, Mapping) else []
        if not isinstance(steps, list):
            raise InputError("each step must begin with the line [[step]], in double brackets.")
        for number, step in enumerate(steps, 1):
            _check_keys(step, f"step {number}", ["pairs"])
        _check_keys(data, "the table", _TOP_KEYS, "step")
        return cls(data["dimension"], tuple(step["pairs"] for step in steps), data["shifts"], name)


PLANE = RuleTable(
    dimension=2,
    steps=(
        # The diagonals of cell D.
        (((1, 1), (1, 2), (2, 2)), ((1, 2), (2, 2), (2, 1))),
        # The left and right of cell C, and the top and bottom of cell B.
        (((0, 1), (0, 2)), ((1, 1), (1, 2)), ((1, 0), (2, 0)), ((1, 1), (2, 1))),
    ),
    shifts=(((1, 0), (0, 0)), ((0, 1), (0, 0)), ((1, 1), (0, 1), (0, 0))),
)
"""Algorithm 2 of Rozendaal and Zemor."""

LINE = RuleTable(dimension=1, steps=((), (((1,), (2,)),)), shifts=(((1,), (0,)),))
"""Their section 5.2. Step 1 is empty, so that the steps keep their numbers."""


def path_edges(path: Path) -> list[tuple[int, Point]]:
    """The axis and the tail of each edge along a path."""
    return [
        (next(axis for axis in range(len(a)) if a[axis] != b[axis]), min(a, b))
        for a, b in pairwise(path)
    ]
