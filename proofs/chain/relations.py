"""Which particles a rule table annihilates together, and where it sends the rest."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations, product

from ...codes import InputError
from ...codes.families.points import Point, minus, plus
from ...decoders.rg.rules import RuleTable, parity

MAX_REACH, MAX_STEPS = 3, 6
"""The tables of the argument grow with the fourth power of the reach, and the cube of the steps."""

_REMEDY = "Change the table, or use another engine."


@dataclass(frozen=True)
class Relations:
    """One stage, as the particles see it. The keys of both mappings are the sites of one block.

    Steps are counted from 0, without the empty ones, and the shifts are the last of the `steps`.
    `partners[p][delta]` is the first step that annihilates particles at p and p + delta together.
    `landing[p]` is the site of the next lattice that a particle at p is shifted to.
    `conflicts` says whether one particle can meet two rules of a step at once.
    """

    dimension: int
    steps: int
    partners: Mapping[Point, Mapping[Point, int]]
    landing: Mapping[Point, Point]
    conflicts: bool

    @property
    def block(self) -> list[Point]:
        return list(self.partners)

    @property
    def reach(self) -> int:
        """How far apart two partners can be, along any axis."""
        return max(abs(x) for found in self.partners.values() for delta in found for x in delta)

    def land(self, site: Point) -> Point:
        return plus(tuple(x // 2 for x in site), self.landing[parity(site)])


def relations_of(table: RuleTable) -> Relations:
    """The relations of a table, or the `InputError` that names the premise it breaks."""
    block = list(product((0, 1), repeat=table.dimension))
    steps = [(number, rules) for number, rules in enumerate(table.steps, 1) if rules]
    if len(steps) > MAX_STEPS:
        raise InputError(
            f"the chain engine takes up to {MAX_STEPS} pairing steps, but the table has "
            f"{len(steps)}. {_REMEDY}"
        )

    partners: dict[Point, dict[Point, int]] = {site: {} for site in block}
    conflicts = False
    for step, (number, rules) in enumerate(steps):
        for rule in rules:
            for a, b in ((rule[0], rule[-1]), (rule[-1], rule[0])):
                partners[parity(a)].setdefault(minus(b, a), step)
        for site, found in partners.items():
            rivals = [plus(site, delta) for delta, when in found.items() if when == step]
            for a, b in combinations(rivals, 2):
                if parity(a) == parity(b):
                    raise InputError(
                        f"step {number} pairs {list(site)} with both {list(a)} and {list(b)}, "
                        "which are one site of the smallest lattice. The chain engine needs the "
                        f"partners of a site in one step to differ in parity. {_REMEDY}"
                    )
                # If an earlier step pairs a with b, they are never both lit at this one.
                conflicts |= partners[parity(a)].get(minus(b, a), step) == step

    moves = {parity(shift[0]): minus(shift[-1], shift[0]) for shift in table.shifts}
    moves[block[0]] = block[0]
    for a, b in product(block, block):
        if a != b:
            partners[a].setdefault(minus(moves[a], moves[b]), len(steps))
    landing = {site: tuple(x // 2 for x in plus(site, moves[site])) for site in block}

    relations = Relations(table.dimension, len(steps) + 1, partners, landing, conflicts)
    if relations.reach > MAX_REACH:
        raise InputError(
            f"the table brings together sites that are {relations.reach} apart along an axis, "
            f"and the chain engine takes up to {MAX_REACH}. {_REMEDY}"
        )
    return relations


def check_premises(table: RuleTable) -> None:
    """Refuse a table that the chain argument does not cover.

    Args:
        table: A decoder's rules.

    Raises:
        InputError: The argument does not cover them. The message says why.

    Example:
        >>> from qradius.codes import toric
        >>> from qradius.decoders import Renormalisation
        >>> table = Renormalisation().table(toric(2))
        >>> check_premises(table)
    """
    relations_of(table)
