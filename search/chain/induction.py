"""Tables that reproduce themselves, scaled up, and so bound the lightest failure at every size."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ...codes import InputError
from ...decoders.rg import RuleTable
from ...proofs.chain.evidence import Integers, Tables
from ...proofs.chain.relations import relations_of
from .tables import find_tables

LEVELS, MAX_PERIOD = 16, 8
"""The levels that are worked out, and the longest period that is looked for among them. The paper's
rules have period 2, so this leaves room for rules that settle later."""


def _factor(tables: Tables, earlier: int, later: int) -> Fraction:
    """The most that one level's bounds can be multiplied by and stay under another's."""
    old, new = (np.append(tables.costs[n], tables.slopes[n]) for n in (earlier, later))
    pairs = set(zip(new[old > 0].tolist(), old[old > 0].tolist(), strict=True))
    return min(Fraction(*pair) for pair in pairs)


def find_induction(table: RuleTable) -> dict[str, Integers]:
    """Evidence for `check_induction`, with the best exponent found, and for that the best bounds.

    Args:
        table: A decoder's rules.

    Returns:
        Named arrays of integers.

    Raises:
        InputError: The table breaks a premise, or its bound does not grow.

    Example:
        >>> from qradius.codes import toric
        >>> from qradius.decoders import Renormalisation
        >>> table = Renormalisation().table(toric(2))
        >>> find_induction(table)["factor"].tolist()
        [2, 1]
    """
    relations = relations_of(table)
    if relations.conflicts:
        raise InputError(
            "one site can meet two rules of a step at once, and then the chain argument shows no "
            "growth. Put such rules in different steps, or ask about one size."
        )
    tables = find_tables(relations, LEVELS)
    candidates = [
        (factor, period, later)
        for later in range(1, LEVELS + 1)
        for period in range(1, min(later, MAX_PERIOD) + 1)
        if tables.slopes[later] and (factor := _factor(tables, later - period, later)) > 1
    ]
    if not candidates:
        raise InputError(
            f"the chain argument finds no growth for this table in {LEVELS} levels: an error of "
            "constant weight may fail at every size. Ask about one size to see a failure."
        )
    # Of equal exponents the first wins, which has the fewest levels.
    factor, period, later = max(candidates, key=lambda c: round(math.log2(c[0]) / c[1], 9))
    kept = replace(
        tables,
        slopes=tables.slopes[: later + 1],
        costs=tables.costs[: later + 1],
        caps=tables.caps[:later],
        potentials=tables.potentials[:later],
        drifts=tables.drifts[:later],
    )
    return kept.evidence() | {
        "period": np.array(period, np.int64),
        "factor": np.array(factor.as_integer_ratio(), np.int64),
    }
