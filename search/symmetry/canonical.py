"""The canonical form of a set of faults under a group: its lexicographically least image."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...logic.jit import inlined

_Indices = NDArray[np.integer[Any]]


def least_images(
    table: NDArray[np.int32], sets: NDArray[np.uint32]
) -> tuple[NDArray[np.uint32], NDArray[np.int64]]:
    """Each set's least image under the group in `table`, and the order of its stabiliser."""
    least, stabilisers = np.sort(sets, axis=1).view(np.int32), np.zeros(len(sets), np.int64)
    _minimise(table, sets, least, stabilisers, np.empty(sets.shape[1], np.int32))
    return least.view(np.uint32), stabilisers


@inlined
def insert_sorted(image: _Indices, filled: int, fault: int) -> None:
    """One step of an insertion sort, without branches."""
    for slot in range(filled):
        image[slot], fault = min(image[slot], fault), max(image[slot], fault)
    image[filled] = fault


@inlined
def first_difference(image: _Indices, support: _Indices, size: int) -> int:
    """Negative if the image comes before the support, and 0 if they are equal."""
    for slot in range(size):
        if image[slot] != support[slot]:
            return int(image[slot] - support[slot])
    return 0


@inlined
def _minimise(
    table: _Indices, sets: _Indices, least: _Indices, stabilisers: _Indices, image: _Indices
) -> None:
    """The members that take a set to its least image are a coset of its stabiliser, so they are
    counted in its place."""
    size = sets.shape[1]
    for row in range(len(sets)):
        for member in table:
            lowest = member[sets[row, 0]]
            for fault in sets[row]:
                lowest = min(lowest, member[fault])
            if lowest > least[row, 0]:  # most images lose on their first fault, unsorted
                continue
            for filled in range(size):
                insert_sorted(image, filled, member[sets[row, filled]])
            difference = first_difference(image, least[row], size)
            if difference < 0:
                stabilisers[row] = 0
                for place in range(size):
                    least[row, place] = image[place]
            stabilisers[row] += difference <= 0
