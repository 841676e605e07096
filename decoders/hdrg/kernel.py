"""The clustering decoder, compiled. It finds the logical class of the correction, not its edges.

Links are taken shortest first, so the levels (r, 0) to (r, r) extend one forest. Level (r + 1, 0)
may lack links of level (r, r), so each r starts afresh.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...codes import Torus
from ...logic.jit import compiled, inlined
from ..forms.kernels import Answers, BatchKernel
from .forest import (
    COLUMNS,
    WINDS,
    Charges,
    Ints,
    Longs,
    X,
    Y,
    annihilate,
    join_listed,
    join_nearby,
    laps,
    list_links,
    make_singletons,
    site_at,
)
from .geometry import init_levels, search_paths
from .reference import WINDING

Flags = NDArray[np.bool_]

FEW_SITES = 1024
"""Up to this many charged sites, comparing all pairs may replace looking round each site."""

_LONGEST_PATH = 4
"""The sites on a search path of the deepest initialisation step, I(2,1)."""


class ClusteringKernel(BatchKernel):
    """Predicts the two logicals, and flags the syndromes in which a neutral cluster winds."""

    predicts = True

    def __init__(self, code: Torus, schedule: str, init: int):
        self.packed = code.modulus == 2
        self._side, self._modulus, self._doubling = code.side, code.modulus, schedule == "original"
        paths: list[list[tuple[int, int, int]]] = []
        levels = []
        for level in init_levels(init):
            levels.append((len(paths), len(paths) + len(search_paths(level)), *level))
            for path in search_paths(level):
                padding = [(0, 0, 0)] * (_LONGEST_PATH - len(path))
                paths.append([(dx, dy, dy * code.side + dx) for dx, dy in path] + padding)
        self._paths = np.array(paths, np.int32).reshape(-1, _LONGEST_PATH, 3)
        self._levels = np.array(levels, np.int64).reshape(-1, 4)

    def decode(self, syndromes: NDArray[Any]) -> Answers:
        classes, winds = self._run(syndromes, only_percolation=False)
        rows = (classes[:, :1] | classes[:, 1:] << 1).astype(np.uint8) if self.packed else classes
        return Answers(rows, events={WINDING: winds})

    def asymmetric(self, syndromes: NDArray[Any]) -> Flags:
        return self._run(syndromes, only_percolation=False)[1]

    def percolates(self, syndromes: NDArray[Any]) -> Flags:
        """Whether a cluster of level (1, 0) winds round the torus, after initialisation."""
        return self._run(syndromes, only_percolation=True)[1]

    def _run(self, syndromes: NDArray[Any], only_percolation: bool) -> tuple[Charges, Flags]:
        # Passing both forms of row, one of them empty, leaves a single function to compile.
        sites, nothing = self._side**2, np.empty((0, 0))
        classes, flags = np.zeros((len(syndromes), 2), np.int16), np.zeros(len(syndromes), np.bool_)
        _decode_rows(
            np.ascontiguousarray(syndromes if self.packed else nothing, np.uint8),
            np.ascontiguousarray(nothing if self.packed else syndromes, np.int16),
            self._side,
            self._modulus,
            self._doubling,
            self._paths,
            self._levels,
            only_percolation,
            FEW_SITES,
            np.empty((sites, COLUMNS), np.int32),
            np.zeros(sites, np.int16),
            np.empty(sites + 1, np.int64),
            np.zeros(sites, np.bool_),
            np.empty(2 * min(sites, FEW_SITES) ** 2, np.int64),  # at most four links per pair
            classes,
            flags,
        )
        return classes, flags


@inlined
def _load(
    bits: NDArray[np.uint8], values: Charges, row: int, side: int, q: int, forest: Ints,
    charges: Charges, live: Longs,
) -> int:  # fmt: skip
    """Read one syndrome, from `bits` if q is 2. Returns the number of charged sites."""
    count = 0
    if q == 2:
        for column in range(bits.shape[1]):
            byte = bits[row, column]
            if byte:
                for bit in range(8):
                    live[np.uint64(count)] = 8 * column + bit
                    count += byte >> bit & 1
    else:
        for site in range(side * side):
            live[np.uint64(count)] = site
            count += values[row, site] != 0
    for slot in range(count):
        site = live[slot]
        charges[site] = 1 if q == 2 else values[row, site]
        y = np.uint32(site) // np.uint32(side)
        forest[site, X], forest[site, Y] = site - y * side, y
    return count


@inlined
def _initialise(
    forest: Ints, charges: Charges, live: Longs, count: int, side: int, q: int, paths: Ints,
    levels: Longs, number: int, near: Flags,
) -> tuple[int, int, int]:  # fmt: skip
    """Run one initialisation level. Returns the sites left and the change in each logical.

    `paths` holds dx, dy and the change of index at each site of each search path. A row of
    `levels` holds its first path, the path after its last, r and s.
    """
    first, last, r, s = levels[number, 0], levels[number, 1], levels[number, 2], levels[number, 3]
    everywhere = count * (2 * r + 1) ** 2 > 2 * side * side
    for slot in range(0 if everywhere else count):
        x, y = forest[live[slot], X], forest[live[slot], Y]
        for dy in range(-r, r + 1):
            reach = min(r, r + s - abs(dy))
            for dx in range(-reach, reach + 1):
                near[site_at(x + dx, y + dy, side)] = True
    class_x = class_y = left = 0
    for y in range(side):
        for x in range(side):
            start = y * side + x
            if not (everywhere or near[start]):
                continue
            near[start] = False
            inside = r <= min(x, y) and max(x, y) + r < side
            for path in range(first, last):
                total = 0
                for step in range(_LONGEST_PATH):
                    site = start + paths[np.uint64(path), step, 2]
                    if not inside:
                        site = site_at(x + paths[path, step, 0], y + paths[path, step, 1], side)
                    total += charges[np.uint64(site)] * (step <= r + s)
                # Four charges add up to less than 4q, and to zero only on an empty path.
                if (total == q) | (total == 2 * q) | (total == 3 * q):
                    for step in range(r + s + 1):
                        at_x, at_y = x + paths[path, step, 0], y + paths[path, step, 1]
                        site = site_at(at_x, at_y, side)
                        class_x += laps(at_x, side) * charges[site]
                        class_y += laps(at_y, side) * charges[site]
                        charges[site] = 0
                    break
    for slot in range(count):
        live[left] = live[slot]
        left += charges[live[slot]] != 0
    return left, class_x, class_y


@compiled
def _decode_rows(
    bits: NDArray[np.uint8], values: Charges, side: int, q: int, doubling: bool, paths: Ints,
    levels: Longs, only_percolation: bool, few_sites: int, forest: Ints, charges: Charges,
    live: Longs, near: Flags, keys: Longs, classes: Charges, flags: Flags,
) -> None:  # fmt: skip
    """Fill in the class and the winding flag of each row."""
    half = side // 2
    one = min(half, 1)  # numba would compile each callee a second time for a literal
    for row in range(len(flags)):
        count = _load(bits, values, row, side, q, forest, charges, live)
        class_x = class_y = 0
        for number in range(len(levels)):
            if count:
                count, change_x, change_y = _initialise(
                    forest, charges, live, count, side, q, paths, levels, number, near
                )
                class_x, class_y = class_x + change_x, class_y + change_y

        if only_percolation:
            make_singletons(forest, charges, live, count)
            join_nearby(forest, charges, live, count, side, q, one, one)
            for slot in range(count):
                flags[row] |= forest[live[slot], WINDS] != 0

        r = one
        while count and not only_percolation:
            # Listing compares count / 2 pairs for each site, and looking round it visits 2 r^2
            # sites, each of which costs somewhat more.
            reach, listed = min(r, half), r > 1 and count <= min(few_sites, 6 * r * r)
            make_singletons(forest, charges, live, count)
            size = next_r = taken = length = one - 1
            if listed:
                size, next_r = list_links(forest, live, count, side, reach, keys)
            while count and length < 2 * reach and not (listed and taken == size):
                shortest, length = length + 1, 2 * reach if doubling else max(length + 1, r)
                if listed:
                    taken, neutral = join_listed(
                        forest, charges, keys, taken, size, side, q, length
                    )
                else:
                    neutral = False
                    for each in range(shortest, length + 1):
                        neutral |= join_nearby(forest, charges, live, count, side, q, reach, each)
                if neutral:
                    count, change_x, change_y, winds = annihilate(forest, charges, live, count)
                    class_x, class_y = class_x + change_x, class_y + change_y
                    flags[row] |= winds
            if r >= half:
                break
            # With no new pair in reach, each level of r + 1 repeats one of r and changes nothing.
            r = 2 * r if doubling else min(max(r + 1, next_r), half)

        for slot in range(count):
            charges[live[slot]] = 0
        if class_x or class_y:
            classes[row, 0], classes[row, 1] = class_x % q, class_y % q
