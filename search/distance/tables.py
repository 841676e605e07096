"""Which syndromes a few faults can make, as Bloom filters of their hashes.

A filter may say yes wrongly, and the search then goes on and finds nothing. It never says no
wrongly, so no proof rests on a hash.
"""

from math import comb
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...logic.jit import inlined
from .problem import Keys

MAX_TABLE_BYTES = 2**27
"""The limit for the largest filter of a search, which workers on one machine share. It holds the
pairs of 16,000 faults or the triples of 900, and leaves a laptop room for three problems."""

MAX_DEPTH = 3
"""Sums of four would fit only for problems of some 400 faults, which need no table."""

_BITS_PER_ENTRY, _FEWEST_BITS_PER_ENTRY = 16, 8
"""With three bits set for each entry, these give about 1% and 4% of false positives."""


class Filters(NamedTuple):
    """The filter for sums of up to t faults is `words[starts[t] : starts[t + 1]]`."""

    starts: NDArray[np.int64]
    words: Keys


def entries(num_faults: int, depth: int) -> int:
    """The number of sets of up to `depth` faults."""
    return sum(comb(num_faults, size) for size in range(depth + 1))


def fits(num_faults: int, depth: int) -> bool:
    """Whether a filter that deep is of use within the memory limit."""
    bits = entries(num_faults, depth) * _FEWEST_BITS_PER_ENTRY
    return depth <= MAX_DEPTH and bits <= 8 * MAX_TABLE_BYTES


class SyndromeTables:
    """Builds the filters for one problem's hashes on demand. They are never pickled."""

    def __init__(self, keys: Keys):
        self.keys = keys
        self._deepest: Filters | None = None

    def __reduce__(self) -> tuple[type, tuple[Keys]]:
        return SyndromeTables, (self.keys,)

    def up_to(self, depth: int) -> Filters:
        """The filters for sums of 0 to `depth` faults."""
        if self._deepest is None or len(self._deepest.starts) < depth + 2:
            self._deepest = _built(self.keys, depth)
        return Filters(self._deepest.starts[: depth + 2], self._deepest.words)


def _built(keys: Keys, depth: int) -> Filters:
    wanted = [entries(len(keys), size) * _BITS_PER_ENTRY // 64 for size in range(depth + 1)]
    lengths = [min(1 << words.bit_length(), MAX_TABLE_BYTES // 8) for words in wanted]
    table = Filters(np.cumsum([0, *lengths]), np.zeros(sum(lengths), np.uint64))
    for size in range(depth + 1):
        _fill(table, size, keys)
    return table


@inlined
def _place(table: Filters, size: int, key: np.uint64) -> tuple[np.uint64, np.uint64]:
    """A word of the filter, whose length is a power of two, and three bits in it."""
    start = table.starts[size]
    word = np.uint64(start) + (key & np.uint64(table.starts[size + 1] - start - 1))
    one, last = np.uint64(1), np.uint64(63)
    bits = one << (key >> np.uint64(58))
    bits |= one << ((key >> np.uint64(52)) & last)
    bits |= one << ((key >> np.uint64(46)) & last)
    return word, bits


@inlined
def may_be_sum(table: Filters, size: int, key: np.uint64) -> bool:
    """False only if no set of at most `size` faults has a syndrome with this hash."""
    if size >= len(table.starts) - 1:
        return True
    word, bits = _place(table, size, key)
    return bool(table.words[word] & bits == bits)


@inlined
def _add(table: Filters, size: int, key: np.uint64) -> None:
    word, bits = _place(table, size, key)
    table.words[word] |= bits


@inlined
def _fill(table: Filters, size: int, keys: Keys) -> None:
    _add(table, size, np.uint64(0))
    for first in range(len(keys) if size >= 1 else 0):
        _add(table, size, keys[first])
        for second in range(first if size >= 2 else 0):
            pair = keys[first] ^ keys[second]
            _add(table, size, pair)
            for third in range(second if size >= 3 else 0):
                _add(table, size, pair ^ keys[third])
