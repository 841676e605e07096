"""Where a plain search starts, and how many operators each one that it finds represents."""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ...codes.automorphisms import find_automorphisms
from ..symmetry.permutations import PermutationGroup
from .kernel import Roots
from .problem import Operators, Problem


def symmetries(
    problem: Problem, symmetry: bool, colours: NDArray[np.intp] | None = None
) -> PermutationGroup:
    """Verified maps that take operators to operators. Without `symmetry`, only the identity."""
    generators = []
    if symmetry:
        generators = find_automorphisms(problem.checks.tocsr(), problem.logicals.tocsr(), colours)
    return PermutationGroup.generated(problem.num_faults, generators)


class OrbitRoots:
    """One root for each orbit of faults that has a member which flips a logical.

    Every operator meets such an orbit. Take the first that it meets. A symmetry moves the operator
    so that it holds this orbit's leader, and it still meets no earlier orbit. So the search starts
    from each leader in turn, with the earlier orbits banned.
    """

    def __init__(self, problem: Problem, group: PermutationGroup):
        self._leaders = leaders = group.leaders
        self._orbit_sizes = np.bincount(leaders)
        flips = np.diff(problem.logicals.indptr) > 0
        faults = np.flatnonzero(np.isin(leaders, leaders[flips]))
        # Faults of many checks come first, because banning them raises the prices in later walks.
        order = faults[np.lexsort((faults, leaders[faults], -problem.sizes[faults]))]
        no_target, spans = np.zeros((1, 0), np.uint32), np.array([[0, len(order)]])
        self.roots = Roots(no_target, spans, order.astype(np.uint32), leaders[order] == order)

    def represented(self, found: Operators) -> Fraction:
        """How many operators the found ones represent together: the sum of their `shares`."""
        sizes, held = self._sizes_and_held(found)
        totals = np.bincount(held, sizes)
        return sum((Fraction(int(totals[k]), int(k)) for k in np.flatnonzero(totals)), Fraction())

    def shares(self, found: Operators) -> NDArray[np.float64]:
        """How many operators each found one represents.

        Let the root's orbit have n faults, of which an operator holds k. Of that operator's images
        under the group, the share k/n holds the root and is found. So each counts for n/k.
        """
        sizes, held = self._sizes_and_held(found)
        return sizes / held

    def _sizes_and_held(self, found: Operators) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        leaders = self._leaders[found]
        return self._orbit_sizes[leaders[:, 0]], (leaders == leaders[:, :1]).sum(axis=1)
