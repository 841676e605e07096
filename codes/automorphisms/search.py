"""Finds symmetries by colour refinement with backtracking (McKay, Practical graph isomorphism).

Refinement recolours each node of the Tanner graph by the colours of its neighbours until no class
splits. Individualising a check, which gives it a colour of its own, and refining again splits more.
A few such steps tell all checks apart, and two paths of them that end in the same colours suggest a
map from one to the other. Colours are hashes, so a suggestion may be wrong: each is verified.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .orbits import orbit_leaders
from .verification import Automorphism, AutomorphismTest

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

EFFORT = 200_000_000
"""The edges that a search may visit, about a second's work. It is no clock, so results repeat."""

ROUND_COST = 15_000
"""What a round of refinement costs on the smallest graph, in edges."""

MAX_MISSES = 48
"""After so many checks prove to lie in other orbits, the rest of their class is passed over. In a
regular graph with no symmetry all checks look alike, and each would cost a refinement in vain."""

MAX_DEPTH = 64
"""The deepest backtracking. A graph that needs more steps has a group far too large to list."""

_Hashes = NDArray[np.uint64]


def find_automorphisms(
    checks: csr_matrix,
    logicals: csr_matrix | None = None,
    colours: ArrayLike | None = None,
    *,
    effort: int = EFFORT,
    postselected: Sequence[int] = (),
    postselected_observables: Sequence[int] = (),
) -> list[Automorphism]:
    """Find generators of a group of symmetries of a binary code.

    Every generator is verified. The group may be less than the whole: the search gives up when
    its effort is spent, and it leaves out maps that only swap faults with equal columns.

    Args:
        checks: A sparse binary matrix with one column for each fault.
        logicals: If given, symmetries must also keep the set of harmless residues.
        colours: If given, one number for each fault, which symmetries must keep.
        effort: How many edges of the Tanner graph the search may visit.
        postselected: Checks that symmetries must take to each other.
        postselected_observables: Logicals whose span with the checks must be kept by itself too.

    Returns:
        The generators, none of which fixes every fault. Equal arguments give equal lists.

    Example:
        >>> from qradius.codes import repetition
        >>> [each.faults.tolist() for each in find_automorphisms(repetition(4).checks)]
        [[3, 2, 1, 0]]
        >>> find_automorphisms(repetition(4).checks, colours=[1, 1, 1, 2])
        []
    """
    test = AutomorphismTest(
        checks,
        logicals,
        colours,
        postselected=postselected,
        postselected_observables=postselected_observables,
    )
    search, (num_checks, num_faults) = _Search(checks, test, effort), checks.shape
    classes = (
        np.zeros(num_faults) if colours is None else np.unique(colours, return_inverse=True)[1]
    )
    is_postselected = np.isin(np.arange(num_checks), postselected)
    search.run(_Colouring(classes.astype(np.uint64), is_postselected.astype(np.uint64)))
    return [each for each in search.found if (each.faults != np.arange(num_faults)).any()]


def with_checks(checks: csr_matrix, faults: NDArray[np.int32]) -> Automorphism:
    """A permutation of faults, with the permutation of checks that goes with it if any does.

    Rows are matched by hashes, so this is only a candidate for `AutomorphismTest`.
    """
    by_check, names = checks.astype(np.uint64), _scrambled(np.arange(len(faults), dtype=np.uint64))
    return Automorphism(faults, _matching(by_check @ names[faults], by_check @ names))


class _EffortSpentError(Exception):
    pass


@dataclass(frozen=True)
class _Colouring:
    faults: _Hashes
    checks: _Hashes

    def resembles(self, other: _Colouring) -> bool:
        return np.array_equal(np.sort(self.checks), np.sort(other.checks))

    def largest_class(self) -> NDArray[np.intp]:
        colours, sizes = np.unique(self.checks, return_counts=True)
        return np.flatnonzero(self.checks == colours[sizes.argmax()])


def _scrambled(values: _Hashes) -> _Hashes:
    """A hash of each value, such that sums of different multisets almost surely differ."""
    mixed: _Hashes = (values + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed ^= mixed >> np.uint64(32)
    return mixed


def _num_colours(colours: _Hashes) -> int:
    """Sorting is several times quicker than `np.unique`."""
    return 1 + int(np.count_nonzero(np.diff(np.sort(colours))))


def _matching(source: _Hashes, target: _Hashes) -> NDArray[np.int32]:
    """The map that takes each colour's nodes to the same colour's, in order of index."""
    images = np.empty(len(source), np.int32)
    images[np.argsort(source, kind="stable")] = np.argsort(target, kind="stable")
    return images


class _Search:
    """Individualisation and refinement.

    The first path individualises the least check of the largest class, until all checks differ.
    Those checks are the group's *base*. Each other choice of a check is compared with that path.
    """

    def __init__(self, checks: csr_matrix, test: AutomorphismTest, effort: int):
        self._by_check = checks.astype(np.uint64)
        self._by_fault = self._by_check.T
        self._test, self._effort = test, effort
        self._first_path: list[_Colouring] = []
        self.found: list[Automorphism] = []

    def run(self, start: _Colouring) -> None:
        if len(start.checks) < 2:
            return
        try:
            self._first_path.append(self._refined(start))
            while len(alike := self._first_path[-1].largest_class()) > 1:
                if len(self._first_path) > MAX_DEPTH:
                    break
                self._first_path.append(self._individualised(self._first_path[-1], alike[0]))
            # The deepest come first: their maps join orbits, so fewer checks need trying above.
            for depth in reversed(range(len(self._first_path) - 1)):
                self._find_orbit(depth)
        except _EffortSpentError:
            pass

    def _find_orbit(self, depth: int) -> None:
        """Find maps that fix the earlier base points, and take this one to each of its orbit."""
        colouring = self._first_path[depth]
        base, *others = colouring.largest_class()
        misses: list[int] = []
        leaders = self._check_leaders()
        for other in others:
            if leaders[other] == leaders[base] or leaders[other] in leaders[misses]:
                continue
            if self._descend(self._individualised(colouring, other), depth + 1):
                leaders = self._check_leaders()
            else:
                misses.append(other)
                if len(misses) == MAX_MISSES:
                    return

    def _check_leaders(self) -> NDArray[np.int32]:
        return orbit_leaders(self._by_check.shape[0], [each.checks for each in self.found])

    def _descend(self, colouring: _Colouring, depth: int) -> bool:
        """Look for one symmetry that takes the first path at this depth to `colouring`."""
        model = self._first_path[depth]
        if not colouring.resembles(model):
            return False
        if depth + 1 < len(self._first_path):
            choices = colouring.largest_class()
            branches = (self._individualised(colouring, check) for check in choices)
            return any(self._descend(branch, depth + 1) for branch in branches)
        self._spend()
        candidate = Automorphism(
            _matching(model.faults, colouring.faults), _matching(model.checks, colouring.checks)
        )
        if not self._test.passes(candidate):
            return False
        self.found.append(candidate)
        return True

    def _individualised(self, colouring: _Colouring, check: int) -> _Colouring:
        checks = colouring.checks.copy()
        checks[check] = ~checks[check]
        return self._refined(_Colouring(colouring.faults, checks))

    def _refined(self, colouring: _Colouring) -> _Colouring:
        faults, checks = colouring.faults, colouring.checks
        classes = _num_colours(checks)
        while True:
            self._spend()
            checks = _scrambled(checks)
            faults = _scrambled(faults + self._by_fault @ checks)
            checks = checks + self._by_check @ faults
            before, classes = classes, _num_colours(checks)
            if classes <= before:
                return _Colouring(faults, checks)

    def _spend(self) -> None:
        self._effort -= self._by_check.nnz + sum(self._by_check.shape) + ROUND_COST
        if self._effort < 0:
            raise _EffortSpentError
