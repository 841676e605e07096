"""The fractal errors of Rozendaal and Zemor, which lie along one row of the lattice.

Each is built backwards from the smallest lattice: a step replaces every path by lighter pieces of
its stretched image, which one level of the decoder turns back into that path.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

from ...codes import Code, InputError, Torus, Vector
from ..base import Decoder, require_torus
from .rules import check_block, check_depth

Paths = list[range]
"""Runs of edges from left to right. Edge x joins site x to site x + 1."""

MAX_WEIGHT = 1 << 22
"""A longer list of edges takes hundreds of megabytes."""


def rg_fractal(k: int) -> list[int]:
    """Section 5.1: the positions of the edges on which `rg` fails at d = 2^k.

    Args:
        k: The number of levels.

    Returns:
        The positions along a row, in rising order.

    Raises:
        InputError: An argument is out of range, or the error is too heavy to list.

    Example:
        >>> rg_fractal(4)
        [3, 4, 6, 7]
    """
    return _grow(k, [range(1)], _rg_preimage)


def block_fractal(k: int, b: int = 3) -> list[int]:
    """Section 6.1: the positions of the edges on which `rg.block` fails at d = b^k.

    Args:
        k: The number of levels.
        b: The side of a block.

    Returns:
        The positions along a row, in rising order.

    Raises:
        InputError: An argument is out of range, or the error is too heavy to list.

    Example:
        >>> block_fractal(2)
        [1, 2, 3, 4]
    """
    check_block(b)
    return _grow(k, [range(b // 2 + 1)], partial(_block_preimage, b))


def passing_fractal(k: int, m: int = 1) -> list[int]:
    """Section 6.2: the positions of the edges on which `rg.passing` fails at d = 2^k.

    The paper gives the case m = 1. For a greater depth the same step leaves longer pieces.

    Args:
        k: The number of levels.
        m: How many blocks away the decoder sees.

    Returns:
        The positions along a row, in rising order.

    Raises:
        InputError: An argument is out of range, or the error is too heavy to list.

    Example:
        >>> passing_fractal(3)
        [0, 1, 2, 3]
    """
    check_depth(m)
    return _grow(k, [range(1)], partial(_passing_preimage, m))


def fractal_error(code: Code, decoder: Decoder) -> Vector:
    """The fractal error of `rg`, `rg.block` or `rg.passing`, on the lattice's first row.

    Args:
        code: A ring or a torus that the decoder takes.
        decoder: One of those three.

    Returns:
        The error.

    Raises:
        InputError: No fractal error is known for the decoder.

    Example:
        >>> from qradius.codes import toric
        >>> from qradius.decoders import Renormalisation
        >>> len(fractal_error(toric(16), Renormalisation()))
        4
    """
    decoder.validate(code)
    row = decoder.fractal_row(code.side) if isinstance(code, Torus) else None
    if row is None:
        raise InputError(
            f"no fractal error is known for {decoder.spec}. Use rg, rg.block or rg.passing."
        )
    lattice = require_torus(decoder, code, (1, 2))
    return {lattice.edge(0, [x]): 1 for x in row}


def levels(side: int, block: int) -> int:
    """The k for which block^k is `side`."""
    k = 1
    while block**k < side:
        k += 1
    return k


def _grow(k: int, paths: Paths, preimage: Callable[[Paths], Iterable[range]]) -> list[int]:
    if k < 1:
        raise InputError(f"a fractal error needs k of at least 1, but it is {k}.")
    for reached in range(1, k):
        paths = list(preimage(paths))
        if sum(map(len, paths)) > MAX_WEIGHT:
            raise InputError(
                f"the fractal error for k = {k} has more than {MAX_WEIGHT:,} edges, too many to "
                f"list. Use k of at most {reached}."
            )
    return [x for path in paths for x in path]


def _rg_preimage(paths: Paths) -> Iterator[range]:
    """Paths of one, two and three edges come from one of two, one of three, and two of two."""
    for path in paths:
        start, stop = 2 * path.start, 2 * path.stop
        if len(path) == 3:
            yield from (range(start + 1, start + 3), range(start + 4, stop))
        else:
            yield range(start + (len(path) == 2), stop)


def _block_preimage(b: int, paths: Paths) -> Iterator[range]:
    """Each edge comes from just over half a block, and two in a row share their lit corner."""
    most = b // 2 + 1
    for path in paths:
        for middle in range(path.start + 1, path.stop, 2):
            yield range(b * middle - most, b * middle + most)
        if len(path) % 2:
            yield range(b * path[-1], b * path[-1] + most)


def _passing_preimage(m: int, paths: Paths) -> Iterator[range]:
    """A stretched path loses one edge in every 2m + 4. If that cuts it, it loses its first edge
    too, provided that the new end sees no lit site within m blocks and so shifts back."""
    previous = None
    for path in paths:
        start, stop = 2 * path.start, 2 * path.stop
        trim = previous is None or path.start - previous.stop > m
        while stop - start >= 2 * m + 6:
            yield range(start + trim, start + 2 * m + 3)
            start, trim = start + 2 * m + 4, False
        yield range(start, stop)
        previous = path
