"""MacKay's alist format for binary matrices, with or without zero padding."""

from __future__ import annotations

from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from ...runtime.errors import InputError
from ..sparse import check_shape
from .text import content_lines, whole_number

if TYPE_CHECKING:
    from scipy.sparse import coo_matrix


def looks_like_alist(text: str) -> bool:
    """Whether the text opens with two sizes, two weights and a list as long as the first size."""
    lines = list(islice(filter(None, (line.split() for _, line in content_lines(text))), 4))
    return (
        len(lines) == 4
        and len(lines[0]) == len(lines[1]) == 2
        and lines[0] == [str(len(lines[2])), str(len(lines[3]))] != ["2", "2"]
    )


def read_alist(text: str, name: str) -> coo_matrix:
    """The matrix as the standard reads it, columns first. Both halves of the file must agree."""
    from scipy.sparse import coo_matrix

    numbers = [
        (whole_number(word, name, number), number)
        for number, line in content_lines(text)
        for word in line.split()
    ]
    short = InputError(f"{name} ends before its alist does. Check that it was written in full.")
    if len(numbers) < 4:
        raise short
    width, height = numbers[0][0], numbers[1][0]
    check_shape(name, height, width)
    start = 4 + width + height
    if len(numbers) < start:
        raise short
    weights = [weight for weight, _ in numbers[4:start]]
    entries = [entry for entry in numbers[start:] if entry[0]]
    if min(weights, default=0) < 0 or len(entries) != sum(weights):
        raise InputError(
            f"{name}: its weights promise {sum(weights)} indices, but it lists {len(entries)}. "
            "Check that the alist is complete, binary, and counts from 1."
        )
    halves: tuple[dict[tuple[int, int], int], ...] = {}, {}
    remaining = iter(entries)
    for owner, weight in enumerate(weights):
        is_row = owner >= width
        limit = width if is_row else height
        for index, line in islice(remaining, weight):
            cell = (owner - width, index - 1) if is_row else (index - 1, owner)
            if not 1 <= index <= limit or cell in halves[is_row]:
                raise InputError(
                    f"{name}, line {line}: the index {index} is repeated or not from 1 to "
                    f"{limit}. Correct it."
                )
            halves[is_row][cell] = line
    if odd := halves[0].keys() ^ halves[1].keys():
        line = (halves[0] | halves[1])[min(odd)]
        raise InputError(
            f"{name}, line {line}: the column lists and the row lists describe different "
            "matrices. Write the alist again."
        )
    rows, columns = np.array(list(halves[0]), np.int64).reshape(-1, 2).T
    return coo_matrix((np.ones(len(rows), np.uint8), (rows, columns)), (height, width))
