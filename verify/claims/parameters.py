"""Checks on the parameters of codes, from the recitation on CSS and Tanner codes."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations, product

from ...codes import Code, InputError, from_matrices, load_code, tanner
from ...codes.algebra import overlaps, rank
from ...codes.families.pauli import PauliTorus
from ...codes.stabilizer import StabilizerCode
from .finding import Finding, exhaustive


def _distance(code: Code) -> int:
    from ...search.distance.logicals import lightest_logical

    return len(lightest_logical(code) or ())


def parameters(code: str, n: int, k: int, d: int) -> Finding:
    """A classical code is [n, k, d]; any other is [[n, k, d]]."""
    built, method = load_code(code), "ranks and exact distance"
    if isinstance(built, StabilizerCode | PauliTorus):
        found = [built.num_faults // 3, built.num_logicals // 2, _distance(built)]
        return exhaustive(method, None if found == [n, k, d] else f"its parameters are {found}")
    checks, others, q = built.checks, built.stabilizers, built.modulus
    sides = [from_matrices(checks, modulus=q)]
    dimension = built.num_faults - rank(checks, q)
    if others is not None:
        if overlaps(checks, others, q).nnz:
            return exhaustive(method, "its two kinds of check do not commute")
        sides = [
            from_matrices(a, stabilizers=b, modulus=q)
            for a, b in ((checks, others), (others, checks))
        ]
        dimension -= rank(others, q)
    found = [built.num_faults, dimension, min(map(_distance, sides))]
    return exhaustive(method, None if found == [n, k, d] else f"its parameters are {found}")


def _binary_codes(length: int) -> Iterator[list[int]]:
    """Every non-zero subspace once, as the rows of its reduced echelon form."""
    for size in range(1, length + 1):
        for pivots in combinations(range(length), size):
            taken = sum(1 << pivot for pivot in pivots)
            rows = [[1 << p | rest for rest in range(1 << p) if not rest & taken] for p in pivots]
            yield from map(list, product(*rows))


def singleton(n: int, slack: int = 1, only_trivial_meet_it: bool = False) -> Finding:
    """k + d <= n + slack for every binary linear code of this length. The trivial codes are those
    of dimension 1, n - 1 and n."""
    if not 1 <= n <= 8:
        raise InputError(f"every code can be listed only for n from 1 to 8, but n is {n}.")
    for rows in _binary_codes(n):
        words = [0]
        for row in rows:
            words += [word ^ row for word in words]
        k, d = len(rows), min(word.bit_count() for word in words[1:])
        if k + d > n + slack or (only_trivial_meet_it and k + d == n + slack and 1 < k < n - 1):
            return exhaustive("enumeration", f"the [{n}, {k}, {d}] code with the rows {rows}")
    return exhaustive("enumeration", None)


def tanner_rate(graph: str, local: str, local_rate: str) -> Finding:
    """The Tanner code's rate is at least twice the local code's, less one."""
    code = tanner(graph, local)
    rate = 1 - Fraction(rank(code.checks), code.num_faults)
    return exhaustive(
        "ranks", None if rate >= 2 * Fraction(local_rate) - 1 else f"the rate is {rate}"
    )
