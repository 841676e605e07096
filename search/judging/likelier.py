"""How much of a failure's probability no decoder could save.

Take the errors with a failure's syndrome that are no heavier than it, and add up their
probabilities by logical class. If the failure's own class is not the likeliest, the best answer
gets it wrong too. If it is, answering with that class gives up the next likeliest instead, and
only the difference is saved.

A depth-first search meets each such error exactly once. It picks an unexplained check and branches
on the check's faults. Once a branch has been searched, its fault is barred from the later ones. If
no check is unexplained, it branches on all the faults.
"""

import numpy as np
from numpy.typing import NDArray

from ...codes.compressed import CompressedRows
from ...logic.jit import compiled
from .sums import add_column, add_error, open_check


@compiled
def forced_shares(
    checks: CompressedRows, logicals: CompressedRows, rows: CompressedRows, num_logicals: int,
    modulus: int, most_checks: int, lightest_undetected: int, odds: NDArray[np.float64],
    indices: NDArray[np.int32], values: NDArray[np.int16],
) -> NDArray[np.float64]:  # fmt: skip
    """For each error, the likeliest other class's probability over its own class's, up to 1.

    `odds` is what each fault adds to an error's log probability, and no error lighter than
    `lightest_undetected` has an empty syndrome.
    """
    shares = np.zeros(len(indices))
    syndrome, classes = np.zeros(len(rows.starts) - 1, np.int64), np.zeros(num_logicals, np.int64)
    size, depth = len(odds), 2 * indices.shape[1] + 1
    # One stack holds the error's faults, then the other error's with negated values.
    faults, amounts, first, choice, last, check = np.zeros((6, depth), np.int64)
    barred_at = np.zeros(size, np.int64)  # the level that has tried a fault, or 0
    for row in range(len(indices)):
        weight, lit, flipped = add_error(
            checks, logicals, modulus, indices[row], values[row], faults, amounts, syndrome, classes
        )
        own, keys, masses = -np.inf, [classes[:0].copy()], [-np.inf]
        top, arrived = weight, True
        while True:
            if arrived:
                spare = 2 * weight - top
                first[top] = last[top] = 0
                if lit == 0:
                    mass = 0.0
                    for fault in faults[weight:top]:
                        mass += odds[fault]
                    if flipped == 0:
                        own = np.logaddexp(own, mass)
                    else:
                        _add_to_class(classes, mass, keys, masses)
                    if spare >= lightest_undetected:
                        check[top], last[top] = -1, size * (modulus - 1)
                elif lit <= spare * most_checks:
                    check[top] = open_check(checks, rows, faults, top, syndrome)
                    first[top] = rows.starts[check[top]] * (modulus - 1)
                    last[top] = rows.starts[check[top] + 1] * (modulus - 1)
                choice[top], arrived = first[top], False
            if choice[top] < last[top]:
                entry, value = divmod(choice[top], modulus - 1)
                fault = entry if check[top] < 0 else int(np.int64(rows.indices[entry]))
                choice[top] += 1
                if barred_at[fault] == 0 or barred_at[fault] == top + 1:
                    barred_at[fault] = top + 1
                    faults[top], amounts[top] = fault, value + 1
                    lit += add_column(checks, modulus, fault, value + 1, syndrome)
                    flipped += add_column(logicals, modulus, fault, value + 1, classes)
                    top, arrived = top + 1, True
                continue
            for entry in range(first[top] // (modulus - 1), last[top] // (modulus - 1)):
                fault = entry if check[top] < 0 else int(np.int64(rows.indices[entry]))
                if barred_at[fault] == top + 1:
                    barred_at[fault] = 0
            if top == weight:
                break
            top -= 1
            lit += add_column(checks, modulus, faults[top], modulus - amounts[top], syndrome)
            flipped += add_column(logicals, modulus, faults[top], modulus - amounts[top], classes)
        for place in range(weight):
            add_column(checks, modulus, faults[place], modulus - amounts[place], syndrome)
            add_column(logicals, modulus, faults[place], modulus - amounts[place], classes)
        shares[row] = np.exp(min(0.0, max(masses) - own))
    return shares


@compiled
def _add_to_class(
    classes: NDArray[np.int64], mass: float, keys: list[NDArray[np.int64]], masses: list[float]
) -> None:
    """Add a log probability to that of a logical class. The first key stands for no class."""
    for place in range(1, len(keys)):
        if (keys[place] == classes).all():
            masses[place] = np.logaddexp(masses[place], mass)
            return
    keys.append(classes.copy())
    masses.append(mass)
