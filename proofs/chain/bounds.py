"""What checked tables say about the lightest failure: at one size, and at every size."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from ...codes import InputError
from ...decoders.rg.rules import RuleTable
from ..errors import Rejected
from .evidence import Tables, read_array, read_tables
from .inequalities import check_levels, lightest_loop
from .relations import Relations, relations_of

CONFLICT_WEIGHT = 2
"""A conflict takes three lit sites. One edge lights two, and no step adds to their number."""


def _relations(table: RuleTable) -> Relations:
    try:
        return relations_of(table)
    except InputError as error:
        raise Rejected(f"the chain argument does not cover this decoder: {error}") from None


def _weight(relations: Relations, tables: Tables, level: int) -> Fraction:
    return Fraction(lightest_loop(relations, tables, level), tables.unit)


def check_chain(table: RuleTable, side: int, evidence: Mapping[str, object]) -> int:
    """Check the tables for one size, with no search.

    Args:
        table: A decoder's rules.
        side: The side of the lattice.
        evidence: The tables that `chain_search` found.

    Returns:
        A weight below which the decoder corrects every error.

    Raises:
        Rejected: An inequality fails.

    Example:
        >>> from qradius.codes import toric
        >>> from qradius.decoders import Renormalisation
        >>> table = Renormalisation().table(toric(2))
        >>> from qradius.search.chain import chain_search
        >>> check_chain(table, 64, chain_search(toric(64), Renormalisation()).evidence)
        6
    """
    relations = _relations(table)
    tables = read_tables(relations, evidence)
    if side != 2**tables.levels:
        raise Rejected(f"the chain evidence is for d = {2**tables.levels}, but d is {side}.")
    check_levels(relations, tables)
    bound = max(1, math.ceil(_weight(relations, tables, tables.levels - 1)))
    return min(bound, CONFLICT_WEIGHT) if relations.conflicts else bound


@dataclass(frozen=True)
class GrowthBound:
    """A bound on the lightest failure at every side 2^k.

    It is `first[k - 1]` as far as those go. After them it is multiplied by `factor` every
    `levels` levels.
    """

    factor: Fraction
    levels: int
    first: tuple[Fraction, ...]

    @property
    def exponent(self) -> float:
        """The bound grows as d to this power."""
        return math.log2(self.factor) / self.levels

    def bound(self, k: int) -> int:
        """At side 2^k the decoder corrects every error that is lighter than this."""
        if k < 1:
            raise InputError(f"the side 2^k needs k to be at least 1, but it is {k}.")
        periods = max(0, math.ceil(Fraction(k - len(self.first), self.levels)))
        return max(1, math.ceil(self.first[k - 1 - periods * self.levels] * self.factor**periods))

    def __str__(self) -> str:
        known = len(self.first)
        weights = ", ".join(str(self.bound(k)) for k in range(1, known + 1))
        sides = ", ".join(str(2**k) for k in range(1, known + 1))
        period = "level" if self.levels == 1 else f"{self.levels} levels"
        return (
            f"A failure weighs at least {weights} at d = {sides}. From there the bound is "
            f"multiplied by {self.factor} every {period} (before rounding up), for every power of "
            f"two, so it grows as d^{rounded_down(self.exponent)}."
        )


def rounded_down(exponent: float) -> str:
    """An exponent to four places, never more than was proved."""
    return f"{math.floor(exponent * 1e4 + 1e-9) / 1e4:g}"


def check_induction(table: RuleTable, evidence: Mapping[str, object]) -> GrowthBound:
    """The growth that `evidence` establishes for every side.

    The inequalities of a stage still hold when every weight in them is multiplied by one factor.
    So if the last level's bounds are at least that factor times an earlier level's, the stages
    between the two can be repeated for ever.

    Args:
        table: A decoder's rules.
        evidence: The tables that `find_induction` found.

    Returns:
        The bound for every side.

    Raises:
        Rejected: An inequality fails.

    Example:
        >>> from qradius.codes import toric
        >>> from qradius.decoders import Renormalisation
        >>> table = Renormalisation().table(toric(2))
        >>> from qradius.search.chain import find_induction
        >>> check_induction(table, find_induction(table)).bound(12)
        48
    """
    relations = _relations(table)
    if relations.conflicts:
        raise Rejected("one site can meet two rules of a step, so no growth can be shown.")
    tables = read_tables(relations, evidence)
    period = int(read_array(evidence, "period", (), least=1))
    factor = Fraction(*read_array(evidence, "factor", (2,), least=1).tolist())
    if period > tables.levels:
        raise Rejected(f"the period is {period}, but there are only {tables.levels} levels.")
    check_levels(relations, tables)
    earlier, later = (
        [int(tables.slopes[level]), *tables.costs[level].ravel().tolist()]
        for level in (tables.levels - period, tables.levels)
    )
    if any(new < factor * old for old, new in zip(earlier, later, strict=True)):
        raise Rejected(
            f"level {tables.levels} is not {factor} times level {tables.levels - period} (I)."
        )
    first = tuple(_weight(relations, tables, level) for level in range(tables.levels))
    if not all(first):
        raise Rejected("the tables bound a failure by 0, which no factor makes grow.")
    return GrowthBound(factor, period, first)
