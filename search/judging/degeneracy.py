"""Whether another error, no heavier, has the same syndrome.

Such an error is called a rival. A depth-first search picks a check that is still unexplained and
tries every fault on it, so it reaches every minimal error with that syndrome. Any other error with
the syndrome is a minimal one plus an undetected error.
"""

import numpy as np
from numpy.typing import NDArray

from ...codes import Code
from ...codes.compressed import CompressedRows
from ...logic.jit import compiled
from .batch import Errors
from .columns import columns
from .likelier import forced_shares
from .sums import add_column, add_error, open_check


class Rivals:
    """Finds the rivals of errors: other errors, no heavier, with the same syndrome."""

    def __init__(self, code: Code):
        self._code = code
        self._checks, self._logicals = columns(code)
        self._rows = self._checks.transposed(code.num_checks)
        self._most_checks = max(1, int(np.diff(self._checks.starts).max(initial=0)))
        self._undetected_exists: dict[tuple[int, bool], bool] = {}

    def degenerate(self, errors: Errors) -> NDArray[np.bool_]:
        """Another error of no greater weight has the same syndrome."""
        return self._search(errors, -1, 0)

    def unavoidable(self, errors: Errors) -> NDArray[np.bool_]:
        """An error of no greater weight has the same syndrome and another logical class."""
        distance = self._lightest_undetected(errors.indices.shape[1], logical=True)
        return self._search(errors, -1, distance)

    def forced_shares(self, errors: Errors, odds: NDArray[np.float64]) -> NDArray[np.float64]:
        """The share of each error's probability that is lost whichever class is answered.

        `odds` is what each fault, with one given value, adds to an error's log probability.
        """
        lightest = self._lightest_undetected(errors.indices.shape[1], logical=False)
        return forced_shares(
            self._checks, self._logicals, self._rows, self._code.num_logicals, self._code.modulus,
            self._most_checks, lightest, odds, errors.indices, errors.values,
        )  # fmt: skip

    def _lightest_undetected(self, limit: int, *, logical: bool) -> int:
        """The least weight of an error with no syndrome, or `limit + 1` if it is over `limit`.

        With `logical` the error must flip a logical too, so that this is the code's distance.
        """
        size = self._code.num_faults
        faults = np.arange(size, dtype=np.int32)[:, None]
        for weight in range(1, limit + 1):
            if (weight, logical) not in self._undetected_exists:
                # Such an error is a single fault with a rival of one fault fewer.
                self._undetected_exists[weight, logical] = any(
                    self._search(
                        Errors(faults, np.full((size, 1), value, np.int16)),
                        weight - 1,
                        size + 1 if logical else 0,
                    ).any()
                    for value in range(1, self._code.modulus)
                )
            if self._undetected_exists[weight, logical]:
                return weight
        return limit + 1

    def _search(self, errors: Errors, budget: int, distance: int) -> NDArray[np.bool_]:
        return _have_rivals(
            self._checks, self._logicals, self._rows, self._code.num_logicals, self._code.modulus,
            self._most_checks, errors.indices, errors.values, budget, distance,
        )  # fmt: skip


@compiled
def _have_rivals(
    checks: CompressedRows, logicals: CompressedRows, rows: CompressedRows, num_logicals: int,
    modulus: int, most_checks: int, indices: NDArray[np.int32], values: NDArray[np.int16],
    fixed_budget: int, distance: int,
) -> NDArray[np.bool_]:  # fmt: skip
    """Whether each error has a rival, by a depth-first search with an explicit stack.

    A rival has at most `fixed_budget` faults, or if that is negative the error's own weight. With
    `distance` 0 any other error is a rival, and otherwise only one of another class. No fault
    lights more than `most_checks` checks, which prunes the search.
    """
    found = np.zeros(len(indices), np.bool_)
    syndrome, classes = np.zeros(len(rows.starts) - 1, np.int64), np.zeros(num_logicals, np.int64)
    # One stack holds the error's faults, then the rival's with negated values.
    faults, amounts, choice, choices = np.zeros(
        (4, 2 * indices.shape[1] + max(fixed_budget, 0) + 1), np.int64
    )
    for row in range(len(indices)):
        weight, lit, flipped = add_error(
            checks, logicals, modulus, indices[row], values[row], faults, amounts, syndrome, classes
        )
        budget = weight if fixed_budget < 0 else fixed_budget
        top, arrived = weight, True
        while True:
            if arrived:
                spare = budget - (top - weight)
                choice[top] = choices[top] = 0
                if lit == 0 and distance:
                    found[row] = flipped > 0 or spare >= distance
                elif lit == 0:
                    same = 0
                    for mine in range(weight):
                        for other in range(weight, top):
                            cancels = amounts[mine] + amounts[other] == modulus
                            same += int(faults[mine] == faults[other] and cancels)
                    found[row] = same < weight
                elif lit <= spare * most_checks:
                    check = open_check(checks, rows, faults, top, syndrome)
                    choice[top] = rows.starts[check] * (modulus - 1)
                    choices[top] = rows.starts[check + 1] * (modulus - 1)
                arrived = False
            if not found[row] and choice[top] < choices[top]:
                faults[top] = rows.indices[choice[top] // (modulus - 1)]
                amounts[top] = 1 + choice[top] % (modulus - 1)
                choice[top] += 1
                arrived = True
                for earlier in range(weight, top):
                    arrived &= faults[earlier] != faults[top]
                if arrived:
                    lit += add_column(checks, modulus, faults[top], amounts[top], syndrome)
                    flipped += add_column(logicals, modulus, faults[top], amounts[top], classes)
                    top += 1
            elif top > 0:  # step back, and in the end take the error itself off the sums
                top -= 1
                lit += add_column(checks, modulus, faults[top], modulus - amounts[top], syndrome)
                flipped += add_column(
                    logicals, modulus, faults[top], modulus - amounts[top], classes
                )
                if top < weight:
                    choices[top] = 0
            else:
                break
    return found
