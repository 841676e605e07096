"""A running syndrome and logical class, for searches that add and remove one fault at a time."""

import numpy as np
from numpy.typing import NDArray

from ...codes.compressed import CompressedRows
from ...logic.jit import inlined


@inlined
def add_column(
    matrix: CompressedRows, modulus: int, fault: int, value: int, sums: NDArray[np.int64]
) -> int:
    """Add a multiple of a column to `sums`. Return the change in its non-zero entries."""
    change = 0
    for entry in range(matrix.starts[fault], matrix.starts[fault + 1]):
        place = matrix.indices[entry]
        total = (sums[place] + matrix.values[entry] * value) % modulus
        change += int(total != 0) - int(sums[place] != 0)
        sums[place] = total
    return change


@inlined
def open_check(
    checks: CompressedRows, rows: CompressedRows, faults: NDArray[np.int64], size: int,
    sums: NDArray[np.int64],
) -> int:  # fmt: skip
    """The unexplained check with the fewest faults. It touches one of `faults[:size]`."""
    best, fewest = -1, 1 << 40
    for fault in faults[:size]:
        for entry in range(checks.starts[fault], checks.starts[fault + 1]):
            check = np.int64(checks.indices[entry])
            options = np.int64(rows.starts[check + 1]) - np.int64(rows.starts[check])
            if sums[check] and options < fewest:
                best, fewest = int(check), int(options)
    return best


@inlined
def add_error(
    checks: CompressedRows, logicals: CompressedRows, modulus: int,
    indices: NDArray[np.int32], values: NDArray[np.int16],
    faults: NDArray[np.int64], amounts: NDArray[np.int64],
    syndrome: NDArray[np.int64], classes: NDArray[np.int64],
) -> tuple[int, int, int]:  # fmt: skip
    """Start the stacks `faults` and `amounts`, and the empty sums, with one error.

    Return its weight, and how many checks it lights and how many logicals it flips.
    """
    weight = lit = flipped = 0
    for place in range(len(indices)):
        if values[place]:
            faults[weight], amounts[weight] = indices[place], values[place]
            lit += add_column(checks, modulus, faults[weight], amounts[weight], syndrome)
            flipped += add_column(logicals, modulus, faults[weight], amounts[weight], classes)
            weight += 1
    return weight, lit, flipped
