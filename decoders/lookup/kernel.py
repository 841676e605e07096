"""A table of each syndrome's least weight, filled breadth first and only as deep as needed."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...codes import Code, InternalError
from ...logic.jit import compiled, inlined
from ..forms.kernels import Answers, BatchKernel

_Keys = NDArray[np.int64]


class LookupKernel(BatchKernel):
    """A syndrome's key is its values on `rows`, read as a number in base q."""

    def __init__(self, code: Code, rows: Sequence[int]):
        self._rows, self._modulus = list(rows), code.modulus
        self._places = code.modulus ** np.arange(len(rows), dtype=np.int64)
        columns = code.checks[self._rows].toarray().T.astype(np.int64)
        multiples = [
            columns * -value % code.modulus @ self._places for value in range(1, code.modulus)
        ]
        self._undo = np.stack(multiples, axis=1)
        self._depths = np.zeros(code.modulus ** len(rows), np.uint8)  # weight + 1, or 0 if unknown
        self._depths[0] = self._filled = 1

    def decode(self, syndromes: NDArray[Any]) -> Answers:
        keys = syndromes[:, self._rows].astype(np.int64) @ self._places
        while not self._depths[keys].all():
            if not _deepen(self._depths, self._undo.ravel(), self._modulus, self._filled):
                raise InternalError("lookup met a syndrome that no error has.")
            self._filled += 1
        return Answers(_descend(self._depths, self._undo, self._modulus, keys))


@inlined
def _sum(a: int, b: int, modulus: int) -> int:
    if modulus == 2:
        return a ^ b
    total, place = 0, 1
    while a or b:
        total += (a % modulus + b % modulus) % modulus * place
        a, b, place = a // modulus, b // modulus, place * modulus
    return total


@compiled
def _deepen(depths: NDArray[np.uint8], steps: _Keys, modulus: int, depth: int) -> bool:
    grew = False
    for key in range(len(depths)):
        if depths[key] == depth:
            for step in steps:
                neighbour = _sum(key, step, modulus)
                if not depths[neighbour]:
                    depths[neighbour], grew = depth + 1, True
    return grew


@compiled
def _descend(
    depths: NDArray[np.uint8], undo: _Keys, modulus: int, keys: _Keys
) -> NDArray[np.int16]:
    """Taking the first fault that leads downhill, each time, gives the first lightest error."""
    corrections = np.zeros((len(keys), len(undo)), np.int16)
    for row in range(len(keys)):
        key = keys[row]
        for fault in range(len(undo)):
            if key == 0:
                break
            for value in range(1, modulus):
                lower = _sum(key, undo[fault, value - 1], modulus)
                if depths[lower] == depths[key] - 1:
                    corrections[row, fault], key = value, lower
                    break
    return corrections
