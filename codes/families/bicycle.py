"""Bivariate bicycle codes (Bravyi et al., arXiv:2308.07915)."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import numpy as np

from ...runtime.errors import InputError
from ..code import Code
from ..matrix import MatrixCode, derive_logicals
from ..sparse import as_matrix
from .naming import family_name

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

MAX_QUBITS = 20_000
"""Deriving the logicals row-reduces the checks."""

PUBLISHED = {
    72: (6, 6, "x^3+y+y^2", "y^3+x+x^2"),
    90: (15, 3, "x^9+y+y^2", "1+x^2+x^7"),
    108: (9, 6, "x^3+y+y^2", "y^3+x+x^2"),
    144: (12, 6, "x^3+y+y^2", "y^3+x+x^2"),
    288: (12, 12, "x^3+y^2+y^7", "y^3+x+x^2"),
}
"""l, m, A and B of the paper's codes, by number of qubits."""

_EXAMPLE = "bb:l=12,m=6,a=x^3+y+y^2,b=y^3+x+x^2"
_POWER = re.compile(r"([xy])(?:\^?([0-9]{1,9}))?")
_TERM = re.compile(rf"1|{_POWER.pattern}(?:\*?{_POWER.pattern})*")

_Exponents = list[tuple[int, int]]


def bivariate_bicycle(
    n: int | None = None,
    l: int | None = None,  # noqa: E741 (the paper's name)
    m: int | None = None,
    a: str | None = None,
    b: str | None = None,
    errors: str = "x",
    p: float | None = None,
) -> Code:
    """A bivariate bicycle code: bb:144, or any other as bb:l=12,m=6,a=x^3+y+y^2,b=y^3+x+x^2.

    With x and y the cyclic shifts of an l by m grid, Hx = [A | B] and Hz = [B^T | A^T].

    Args:
        n: The number of qubits of a published code: 72, 90, 108, 144 or 288.
        l: The order of x.
        m: The order of y.
        a: The polynomial A, a sum of terms such as `1`, `x^3` and `x*y^2`.
        b: The polynomial B.
        errors: `x` for X errors, which meet Hz, or `z` for Z errors, which meet Hx.
        p: The probability of each fault.

    Returns:
        The code, with the other matrix as its stabilizers.

    Raises:
        InputError: If the options name no code, or one that encodes nothing.

    Example:
        >>> code = bivariate_bicycle(144)
        >>> code.num_faults, code.num_checks, code.num_logicals
        (144, 72, 12)
    """
    from scipy.sparse import hstack

    rows, columns, first, second = _definition(n, l, m, a, b)
    terms = [_parse(key, text, rows, columns) for key, text in (("a", first), ("b", second))]
    spelled_out = f"l={rows},m={columns},a={_written(terms[0])},b={_written(terms[1])}"
    name = family_name("bb", spelled_out if n is None else n, errors=errors, p=p)
    left, right = (_shifts(exponents, rows, columns) for exponents in terms)
    hx = as_matrix(hstack([left, right]), 2, name)
    hz = as_matrix(hstack([right.T, left.T]), 2, name)
    checks, stabilizers = (hx, hz) if errors.lower() == "z" else (hz, hx)
    logicals = derive_logicals(checks, stabilizers, 2)
    if not logicals.shape[0]:
        raise InputError(f"{name} encodes nothing. Choose other polynomials, or other l and m.")
    return MatrixCode(name, checks, logicals, stabilizers, 2, p, family=True)


def _definition(
    n: int | None, rows: int | None, columns: int | None, a: str | None, b: str | None
) -> tuple[int, int, str, str]:
    if n in PUBLISHED and (rows, columns, a, b) == (None,) * 4:
        return PUBLISHED[n]
    if n is not None or rows is None or columns is None or a is None or b is None:
        raise InputError(
            f"bb takes either the size of a published code ({', '.join(map(str, PUBLISHED))}), "
            f"as in bb:144, or all of l, m, a and b, as in {_EXAMPLE}."
        )
    if min(rows, columns) < 1 or 2 * rows * columns > MAX_QUBITS:
        raise InputError(
            f"bb needs l and m of 1 or more, and at most {MAX_QUBITS:,} qubits (2 l m), but l is "
            f"{rows} and m is {columns}."
        )
    return rows, columns, a, b


def _parse(key: str, text: str, rows: int, columns: int) -> _Exponents:
    """The exponents of x and y in each term."""
    exponents: _Exponents = []
    for term in text.replace(" ", "").replace("**", "^").split("+"):
        if not _TERM.fullmatch(term):
            raise InputError(
                f"bb: {key} has the term {term[:40]!r}. Write a sum of terms such as 1, x^3 and "
                f"x*y^2, as in {_EXAMPLE}."
            )
        powers = {"x": 0, "y": 0}
        for letter, power in _POWER.findall(term):
            powers[letter] += int(power or 1)
        pair = powers["x"] % rows, powers["y"] % columns
        if pair in exponents:
            raise InputError(
                f"bb: the term {term[:40]} of {key} equals an earlier one, as x^{rows} = "
                f"y^{columns} = 1, so the two would cancel. Remove both, or correct one."
            )
        exponents.append(pair)
    return exponents


def _written(exponents: _Exponents) -> str:
    terms = []
    for pair in exponents:
        powers = zip("xy", pair, strict=True)
        factors = [f"{letter}^{k}" if k > 1 else letter for letter, k in powers if k]
        terms.append("*".join(factors) or "1")
    return "+".join(terms)


def _shifts(exponents: _Exponents, rows: int, columns: int) -> csr_matrix:
    """The polynomial as a matrix: x^s y^t has a 1 in row (i, j) at column (i + s, j + t)."""
    from scipy.sparse import csr_matrix

    size = rows * columns
    i, j = np.divmod(np.arange(size), columns)
    targets = np.concatenate([(i + s) % rows * columns + (j + t) % columns for s, t in exponents])
    sources = np.tile(np.arange(size), len(exponents))
    return csr_matrix((np.ones(len(targets), np.uint8), (sources, targets)), (size, size))
