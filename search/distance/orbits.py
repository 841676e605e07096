"""Sets of faults up to symmetry: one of each orbit is kept, and stands for all."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...codes.automorphisms import AutomorphismTest, find_automorphisms, with_checks
from ...logic.jit import inlined
from ..symmetry.permutations import Permutations
from .problem import Indices, Operators, Problem

_CHUNK_CELLS = 2**22


class ListedGroup:
    """A group that acts on faults. Row g of `elements` takes fault f to `elements[g, f]`."""

    def __init__(self, elements: Indices):
        self.elements = np.ascontiguousarray(elements)

    @classmethod
    def of(cls, problem: Problem, symmetry: bool) -> ListedGroup:
        """Verified symmetries that take logical operators to logical operators, or none at all."""
        found = []
        if symmetry:
            found = find_automorphisms(problem.checks.tocsr(), problem.logicals.tocsr())
        return cls(Permutations(problem.num_faults, found).table.astype(np.uint32))

    def __len__(self) -> int:
        return len(self.elements)

    @cached_property
    def digest(self) -> str:
        """Tells this group from another in a checkpoint."""
        return hashlib.sha256(self.elements.astype("<u4").tobytes()).hexdigest()[:16]

    def on_images(self, images: NDArray[np.int64], reduced: Problem) -> ListedGroup:
        """The maps that this group induces on a reduced problem and that are symmetries of it.

        A member induces a map if it takes faults with one image to faults with one image. That
        need not be a symmetry, since the member may not respect which checks were added up.
        The image `reduced.num_faults` stands for no effect at all, and must stay where it is.
        """
        kept, num_images, checks = {}, reduced.num_faults, reduced.checks.tocsr()
        test = AutomorphismTest(checks, reduced.logicals.tocsr())
        for element in self.elements:
            moved = np.full(num_images + 1, num_images, np.uint32)
            moved[images] = images[element]
            if moved[-1] == num_images and np.array_equal(moved[images], images[element]):
                kept[moved.tobytes()] = moved[:-1]
        identity, *others = kept.values()
        verified = [each for each in others if test.passes(with_checks(checks, each))]
        return ListedGroup(np.array([identity, *verified]))

    def contains(self, other: ListedGroup) -> bool:
        """Whether every element of the other group is one of this."""
        return set(map(bytes, other.elements)) <= set(map(bytes, self.elements))

    def least(self, operators: Operators) -> Operators:
        """The least member of each orbit that these meet, once each and in rising order."""
        return distinct(self._least_and_fixers(operators)[0])

    def orbit_sizes(self, operators: Operators) -> NDArray[np.int64]:
        """How many sets each of these stands for."""
        return len(self) // self._least_and_fixers(operators)[1]

    def orbits(self, operators: Operators) -> Iterator[Operators]:
        """Every member of the orbits of these, a few orbits at a time."""
        step = max(1, _CHUNK_CELLS // (len(self) * operators.shape[1]))
        for start in range(0, len(operators), step):
            moved = self.elements[:, operators[start : start + step]]
            yield distinct(np.sort(moved.reshape(-1, operators.shape[1]), axis=1))

    def _least_and_fixers(self, operators: Operators) -> tuple[Operators, NDArray[np.int64]]:
        least, fixers = np.sort(operators, axis=1), np.ones(len(operators), np.int64)
        if len(self) > 1 and len(operators):
            scratch = np.empty(operators.shape[1], np.uint32)
            _minimise(self.elements, np.ascontiguousarray(operators), least, fixers, scratch)
        return least, fixers


def distinct(operators: Operators) -> Operators:
    """The rows in rising order, once each."""
    weight = operators.shape[1]
    # As big-endian bytes, whole rows sort in one pass.
    rows = np.ascontiguousarray(operators, ">u4").view(f"V{4 * weight}").ravel()
    return np.unique(rows).view(">u4").reshape(-1, weight).astype(np.uint32)


@inlined
def _sorted_image(element: Indices, operator: Indices, image: Indices) -> None:
    for size in range(len(operator)):
        place, fault = size, element[operator[size]]
        while place > 0 and image[place - 1] > fault:
            image[place] = image[place - 1]
            place -= 1
        image[place] = fault


@inlined
def _minimise(
    elements: Indices,
    operators: Operators,
    least: Operators,
    fixers: NDArray[np.int64],
    image: Indices,
) -> None:
    """As many elements take a set to its least image as leave it in place."""
    weight = operators.shape[1]
    for row in range(len(operators)):
        fixers[row] = 0
        for element in elements:
            lowest = element[operators[row, 0]]
            for fault in operators[row]:
                lowest = min(lowest, element[fault])
            if lowest > least[row, 0]:
                continue
            _sorted_image(element, operators[row], image)
            place = 0
            while place < weight and image[place] == least[row, place]:
                place += 1
            if place == weight:
                fixers[row] += 1
            elif image[place] < least[row, place]:
                fixers[row] = 1
                for rest in range(place, weight):
                    least[row, rest] = image[rest]
