"""The syndrome trellis of a code, on which all errors are summed one fault at a time.

Rows are the checks followed by the logicals. A row is open from its first fault on. A check closes
after its last fault, when it must show its syndrome. A state gives a value to each open row.
"""

from dataclasses import dataclass

from ...codes import Code, Vector


@dataclass(frozen=True)
class Step:
    """One fault: what value 1 adds to each row, the rows open before and after it in increasing
    order, and the checks that it closes."""

    effect: Vector
    before: tuple[int, ...]
    after: tuple[int, ...]
    closes: tuple[int, ...]


def steps(code: Code) -> list[Step]:
    """The sections of the trellis, one for each fault in order."""
    effects = []
    for fault in range(code.num_faults):
        syndrome, flips = code.effect(fault)
        effects.append(syndrome | {code.num_checks + row: value for row, value in flips.items()})
    last = {row: fault for fault, effect in enumerate(effects) for row in effect}
    found = []
    before: tuple[int, ...] = ()
    for fault, effect in enumerate(effects):
        closes = tuple(row for row in effect if row < code.num_checks and last[row] == fault)
        after = tuple(sorted({*before, *effect}.difference(closes)))
        found.append(Step(effect, before, after, closes))
        before = after
    return found
