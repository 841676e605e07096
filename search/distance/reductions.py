"""Smaller problems whose distance is no greater: one sector, and all rounds added up.

Both replace the checks by sums of checks. An error with no syndrome still has none, and flips the
same logicals. So each is sound whatever rows it picks, and only its use depends on picking well.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ...codes import InternalError
from ...codes.automorphisms import AutomorphismTest
from ...codes.automorphisms.search import with_checks
from ...codes.circuits.bases import inseparable_parts
from ..symmetry.permutations import PermutationGroup
from .problem import Problem, column_keys

_LIGHTEST_SHARE, _FEW_FAULTS = 1 / 5, 10_000
"""Above 10,000 faults, finding the sector takes a good part of a second. The fifth that trip the
fewest checks are then tried first, since they include nearly all pure X and Z errors."""

_LEAST_SHRINKING = 0.9
"""A reduction that keeps a greater share of the faults is nearly as slow to search, in vain."""


@dataclass(frozen=True)
class Reduction:
    """A smaller problem, and how the faults of the larger one map onto it.

    Attributes:
        larger: The problem that was reduced.
        problem: The smaller problem. Its faults have distinct effects.
        images: For each larger fault its smaller one, or `problem.num_faults` if it has no effect.
        sums: For each larger check the smaller one that it is added to, or -1 if it is dropped.
    """

    larger: Problem
    problem: Problem
    images: NDArray[np.int64]
    sums: NDArray[np.int64]

    @cached_property
    def twins(self) -> NDArray[np.int64] | None:
        """For each smaller fault a larger one with the very same effect, if all have one.

        Then every smaller operator is a larger one too, and the two distances are equal. The
        candidate is the preimage with the fewest checks, and its column is compared in full.
        """
        larger, smaller = self.larger, self.problem
        kept = np.flatnonzero(self.sums >= 0)
        if len(kept) != smaller.num_checks:
            return None
        by_size = np.argsort(larger.sizes, kind="stable")
        twins = by_size[np.unique(self.images[by_size], return_index=True)[1][: smaller.num_faults]]
        rows = np.append(kept, np.arange(larger.num_checks, larger.effects.shape[0]))
        columns = larger.effects[:, twins]
        if columns.nnz != smaller.effects.nnz or (columns[rows] != smaller.effects).nnz:
            return None
        return twins

    def induced(self, group: PermutationGroup) -> PermutationGroup:
        """The maps that the larger problem's group induces and that are symmetries of the smaller.

        A member induces a map if it takes faults with one image to faults with one image. That
        need not be a symmetry, since the member may not respect which checks were added up. So the
        maps are verified on the smaller problem's matrices.
        """
        checks = self.problem.checks.tocsr()
        test = AutomorphismTest(checks, self.problem.logicals.tocsr())
        return self.unverified(group).subgroup(lambda each: test.passes(with_checks(checks, each)))

    def unverified(self, group: PermutationGroup) -> PermutationGroup:
        """All maps that the larger problem's group induces, symmetries or not."""
        size, maps = self.problem.num_faults, {}
        for member in group.table:
            moved, wanted = np.full(size + 1, size, np.int32), self.images[member]
            moved[self.images] = wanted
            if moved[size] == size and np.array_equal(moved[self.images], wanted):
                maps[moved.tobytes()] = moved[:size]
        return PermutationGroup(np.array(list(maps.values())))


def summed(problem: Problem, sums: NDArray[np.int64], name: str) -> Reduction:
    """Replace the checks by sums of them, and merge the faults that then have one effect.

    Args:
        problem: The larger problem.
        sums: For each check the new one that it is added to, or -1 to drop it.
        name: What to call the smaller problem.

    Returns:
        The smaller problem, with the map onto it.

    Example:
        >>> from qradius.codes import ring
        >>> whole = Problem.of(ring(4).checks, ring(4).logicals)
        >>> summed(whole, np.array([0, 1, 1, 1]), "merged").problem.num_faults
        2
    """
    from scipy.sparse import csr_matrix

    num_checks, num_logicals = int(sums.max(initial=-1)) + 1, problem.logicals.shape[0]
    rows = np.append(sums, num_checks + np.arange(num_logicals))
    kept = np.flatnonzero(rows >= 0)
    shape = num_checks + num_logicals, len(rows)
    adding = csr_matrix((np.ones(len(kept), np.uint8), (rows[kept], kept)), shape).tocsc()
    effects = adding @ problem.effects
    effects.data %= 2
    effects.eliminate_zeros()
    _, first, kinds = np.unique(column_keys(effects), return_index=True, return_inverse=True)
    if (effects[:, first[kinds]] != effects).nnz:
        raise InternalError("two faults with different effects have the same hash.")
    chosen = np.sort(first[np.diff(effects.indptr)[first] > 0])
    numbers = np.full(problem.num_faults, len(chosen))
    numbers[chosen] = np.arange(len(chosen))
    smaller = Problem(name, effects[:, chosen], num_checks)
    return Reduction(problem, smaller, numbers[first[kinds]], sums)


def sector(problem: Problem) -> Reduction | None:
    """Drop the checks that meet the logicals only through sums of two faults, such as Y errors."""
    by_size = np.argsort(np.diff(problem.effects.indptr), kind="stable")
    if len(by_size) > _FEW_FAULTS:
        guess = _sector_shown_by(problem, by_size[: int(len(by_size) * _LIGHTEST_SHARE)])
        if guess and guess.twins is not None:
            return guess
    return _sector_shown_by(problem, by_size)


def _sector_shown_by(problem: Problem, faults: NDArray[np.intp]) -> Reduction | None:
    columns = problem.effects[:, faults]
    rows = columns.indices.tolist()
    effects = [tuple(rows[start:end]) for start, end in pairwise(columns.indptr.tolist())]
    labels = inseparable_parts(effects, columns.shape[0])
    inside = np.isin(labels[: problem.num_checks], labels[problem.num_checks :])
    if inside.all():
        return None
    return _if_smaller(problem, np.where(inside, np.cumsum(inside) - 1, -1), "sector")


def collapse(problem: Problem, points: Sequence[Sequence[float] | None]) -> Reduction | None:
    """Add up the checks that have the same coordinates but for time. Any without stay apart."""
    axis = _time_axis([point for point in points if point])
    if axis is None:
        return None
    places: dict[object, int] = {}
    sums = [
        places.setdefault((*point[:axis], *point[axis + 1 :]) if point else check, len(places))
        for check, point in enumerate(points)
    ]
    return _if_smaller(problem, np.array(sums), "collapsed")


def _time_axis(points: list[Sequence[float]]) -> int | None:
    """Of the coordinates that vary, the one that falls least often from a detector to the next."""
    width = min(map(len, points), default=0)
    if not width:
        return None
    steps = np.diff([point[:width] for point in points], axis=0)
    varying = np.flatnonzero(steps.any(axis=0)).tolist()
    return min(varying, key=lambda axis: np.count_nonzero(steps[:, axis] < 0), default=None)


def _if_smaller(problem: Problem, sums: NDArray[np.int64], name: str) -> Reduction | None:
    reduction = summed(problem, sums, name)
    is_smaller = 0 < reduction.problem.num_faults <= _LEAST_SHRINKING * problem.num_faults
    return reduction if is_smaller else None


def reductions(problem: Problem, coordinates: Mapping[int, Sequence[float]]) -> list[Reduction]:
    """The sector of the problem and then the collapse of that, as far as they exist.

    Args:
        problem: A code's own problem.
        coordinates: Those of each check that has any.

    Returns:
        Up to two reductions, each of the problem before it.

    Example:
        >>> from qradius.codes import ring
        >>> reductions(Problem.of(ring(4).checks, ring(4).logicals), {})
        []
    """
    chain, checks = [], range(problem.num_checks)
    points = [coordinates.get(check) for check in checks]
    if first := sector(problem):
        chain.append(first)
        problem, points = first.problem, [points[c] for c in checks if first.sums[c] >= 0]
    if second := collapse(problem, points):
        chain.append(second)
    return chain
