"""Checks on the statements of du Crest, Mhalla and Savin about min-sum."""

from collections.abc import Collection, Iterator
from itertools import combinations, islice, product

import numpy as np
from numpy.typing import NDArray

from ...codes import InputError, Torus, format_error, load_code, toric
from ...decoders import MinSum
from ...decoders.minsum.schedule import TannerGraph
from ...search.judging.batch import Errors
from ...search.judging.judge import Judge
from ...search.symmetry.group import Group
from ..questions.blindness import blindness as test_blindness
from .finding import Finding, exhaustive, none_among, vacuous


def blindness(
    code: str,
    iterations: int,
    syndrome: list[int] | None = None,
    pairs_from: int | None = None,
    slope: list[int] | None = None,
    scale: str = "1",
    rule: str = "min-sum",
    blind: bool = True,
    undecodable: bool = False,
) -> Finding:
    """Min-sum's values around each lit check are as if no other check were lit.

    The syndrome is a list of checks; or each pair at least `pairs_from` apart; or with
    `slope = [a, m]` the checks where y = a x modulo m.
    """
    lattice = load_code(code)
    if (syndrome, pairs_from, slope).count(None) != 2 or (slope and len(slope) != 2):
        raise InputError("give exactly one of syndrome, pairs_from and slope = [a, m].")
    syndromes, around = [syndrome or []], None
    if syndrome is None:
        if not isinstance(lattice, Torus) or lattice.dimension != 2:
            raise InputError(f"pairs_from and slope need toric:d, but the code is {code}.")
        points = list(product(range(lattice.side), repeat=2))
        if slope and slope[1] < 1:
            raise InputError(f"in slope = [a, m], m must be positive, but it is {slope[1]}.")
        if slope:
            syndromes = [
                [lattice.site(p) for p in points if (p[1] - slope[0] * p[0]) % slope[1] == 0]
            ]
        else:
            far = [
                (x, y)
                for x, y in points
                if y <= x <= lattice.side // 2 and x + y >= (pairs_from or 1)
            ]
            syndromes = [[0, lattice.site(point)] for point in far]
        # A symmetry of the syndrome carries each lit check to the first, if the pattern tiles.
        around = None if slope and lattice.side % slope[1] else [0]
    method = "exact messages" if rule == "min-sum" else "floating-point messages"
    if not syndromes:
        return vacuous(method, f"no two checks of {code} are that far apart")
    for lit in syndromes:
        found = test_blindness(
            lattice, lit, iterations=iterations, scale=scale, around=around, rule=rule
        )
        if bool(found.verdict) != blind:
            return exhaustive(
                method, f"with checks {lit[:4]} lit, {found.difference or 'it is blind'}"
            )
        if undecodable and found.met_at:
            return exhaustive(method, f"checks {lit[:4]} are decoded at iteration {found.met_at}")
    return exhaustive(method, None)


def decoding_tree(d: int, depth: int, lit_checks: int) -> Finding:
    """The a posteriori value is the difference of two minimal configurations' weights, for every
    syndrome of at most `lit_checks` checks. All edges are alike, so the root is the first."""
    code = toric(d)
    rows = TannerGraph.of(code).rows

    def lightest(check: int, parent: int, levels: int, lit: Collection[int]) -> list[int]:
        """The least weight below a vertex of the tree, with its parent edge unlabelled or not."""
        children = []
        for edge in (edge for edge in rows[check] if edge != parent):
            (beyond,) = code.effect(edge)[0].keys() - {check}
            below = lightest(beyond, edge, levels - 1, lit) if levels > 1 else [0, 0]
            children.append((below[0], below[1] + 1))
        return [
            min(
                sum(child[label] for child, label in zip(children, labels, strict=True))
                for labels in product((0, 1), repeat=len(children))
                if (sum(labels) + above) % 2 == (check in lit)
            )
            for above in (0, 1)
        ]

    for size in range(lit_checks + 1):
        for lit in combinations(range(code.num_checks), size):
            values = islice(MinSum().posteriors(code, dict.fromkeys(lit, 1)), max(0, depth))
            for levels, value in enumerate(values, 1):
                halves = [lightest(end, 0, levels, lit) for end in code.effect(0)[0]]
                gap = 1 + sum(labelled - unlabelled for unlabelled, labelled in halves)
                if value[0] != gap:
                    problem = f"checks {lit} give {value[0]} at iteration {levels}, not {gap}"
                    return exhaustive("explicit trees", problem)
    return none_among("explicit trees", min(depth, lit_checks + 1), "such tree")


def _gaps(code: Torus, supports: NDArray[np.int32]) -> NDArray[np.int64]:
    """The distance between the ends of edges, by error, edge, end, other edge and its end."""
    tails = np.stack(np.divmod(supports // 2, code.side)[::-1], axis=-1)
    ends = np.stack([tails, tails + np.eye(2, dtype=np.int64)[supports % 2]], axis=2)
    steps = (ends[:, :, :, None, None] - ends[:, None, None]) % code.side
    gaps: NDArray[np.int64] = np.minimum(steps, code.side - steps).sum(axis=-1)
    return gaps


def _diameters(code: Torus, errors: Errors) -> NDArray[np.int64]:
    """For each error, the greatest distance between two of its lit checks."""
    ends = 2 * errors.indices.shape[1]
    gaps = _gaps(code, errors.indices).reshape(-1, ends, ends)
    lit = (gaps == 0).sum(axis=2) % 2  # an end is lit if an odd number of ends meet there
    diameters: NDArray[np.int64] = (gaps * lit[:, :, None] * lit[:, None]).max((1, 2), initial=0)
    return diameters


def _shapes(
    code: Torus,
    weight: int,
    degenerate: bool | None,
    nearest: list[int] | None,
    loneliest: list[int] | None,
) -> Iterator[Errors]:
    """One error of each shape, up to the torus's symmetries, that passes the filters."""
    from ...search.judging.degeneracy import Rivals
    from ...search.symmetry.supports import rank_limit, supports

    if weight > code.num_faults:
        return
    group, rivals = Group.of(code, MinSum().symmetry(code)), Rivals(code)
    limit = rank_limit(code.num_faults, weight, group)
    for found, _ in supports(code.num_faults, weight, group, 0, limit, 4096):
        errors, kept = Errors(found, np.ones(found.shape, np.int16)), np.ones(len(found), np.bool_)
        apart = _gaps(code, found).min(axis=(2, 4)) + code.side * np.eye(weight, dtype=np.int64)
        for limits, distances in (
            (nearest, apart.min(axis=(1, 2))),
            (loneliest, apart.min(axis=2).max(axis=1)),
        ):
            if limits:
                low, high = limits[0], limits[1] if len(limits) > 1 else np.inf
                kept &= (low <= distances) & (distances <= high)
        if degenerate is not None:
            kept &= rivals.degenerate(errors) == degenerate
        yield errors.take(np.flatnonzero(kept))


def shapes(
    d: int,
    weight: int,
    degenerate: bool | None = None,
    nearest: list[int] | None = None,
    loneliest: list[int] | None = None,
    iterations: int = 15,
    corrected: str | None = None,
    number: int | None = None,
    diameter: int | None = None,
) -> Finding:
    """Statements about the errors of one weight on toric:d, up to symmetry.

    `nearest = [low, high]` keeps those whose two closest edges are that far apart, and `loneliest`
    those whose most isolated edge is that far from the rest; high may be left out. Then min-sum
    must correct `all`, `some` or `none` of them, there must be `number` of them, and no two lit
    checks may be further apart than `diameter`.
    """
    if corrected not in (None, "all", "some", "none") or weight < 1:
        raise InputError('corrected must be "all", "some" or "none", and weight must be positive.')
    if (corrected, number, diameter) == (None, None, None):
        raise InputError("it claims nothing. Give corrected, number or diameter.")
    code, method = toric(d), "enumeration"
    judge, total, successes = Judge(code, MinSum(iterations)), 0, 0
    for errors in _shapes(code, weight, degenerate, nearest, loneliest):
        works = judge(errors).outcomes == 0
        total, successes = total + len(errors), successes + int(works.sum())
        if corrected in ("all", "none") and (wrong := works != (corrected == "all")).any():
            row = int(wrong.argmax())
            outcome = "is corrected" if works[row] else "is not corrected"
            error = format_error(code, errors.error(row))
            return exhaustive(method, f"{error} {outcome} by iteration {iterations}")
        if diameter is not None and ((spans := _diameters(code, errors)) > diameter).any():
            row = int((spans > diameter).argmax())
            error = format_error(code, errors.error(row))
            return exhaustive(method, f"{error} has diameter {spans[row]} or more")
    if number is not None and total != number:
        return exhaustive(method, f"there are {total} shapes")
    if not total and (corrected, diameter) != (None, None):
        return vacuous(method, "there is no such error")
    return exhaustive(
        method, "none is corrected" if corrected == "some" and not successes else None
    )


def steady(d: int, error: list[int], iterations: int) -> Finding:
    """Left running, min-sum returns this error at every iteration, and an edge whose tree holds
    no lit check has the value 1 + 2i at iteration i."""
    code = toric(d)
    syndrome = code.syndrome(dict.fromkeys(error, 1))
    rows, reached = TannerGraph.of(code).rows, set(syndrome)
    for number, values in enumerate(
        islice(MinSum().posteriors(code, syndrome), max(0, iterations)), 1
    ):
        near = {edge for check in reached for edge in rows[check]}
        reached = {check for edge in near for check in code.effect(edge)[0]}
        flipped = [edge for edge, value in enumerate(values) if value <= 0]
        if flipped != sorted(error):
            return exhaustive("exact messages", f"iteration {number} returns the edges {flipped}")
        if any(value != 1 + 2 * number for edge, value in enumerate(values) if edge not in near):
            return exhaustive(
                "exact messages", f"a far edge has another value at iteration {number}"
            )
    return none_among("exact messages", iterations, "iteration")
