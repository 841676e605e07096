"""Many sparse errors, and their outcomes, as arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...codes import Vector
from ...decoders import Outcome


@dataclass(frozen=True)
class Errors:
    """One error per row: its faults, and their values. A value of 0 pads a lighter error."""

    indices: NDArray[np.int32]
    values: NDArray[np.int16]

    @classmethod
    def of(cls, errors: Sequence[Mapping[int, int]]) -> "Errors":
        """From mappings of fault to value."""
        shape = len(errors), max(map(len, errors), default=0)
        batch = cls(np.zeros(shape, np.int32), np.zeros(shape, np.int16))
        for row, error in enumerate(errors):
            batch.indices[row, : len(error)] = list(error)
            batch.values[row, : len(error)] = list(error.values())
        return batch

    def __len__(self) -> int:
        return len(self.indices)

    def take(self, rows: NDArray[Any] | slice) -> "Errors":
        """Some of the rows."""
        if isinstance(rows, slice):
            return Errors(self.indices[rows], self.values[rows])
        return Errors(self.indices.take(rows, axis=0), self.values.take(rows, axis=0))

    def error(self, row: int) -> Vector:
        """One row, as a mapping from fault to value."""
        pairs = zip(self.indices[row].tolist(), self.values[row].tolist(), strict=True)
        return {index: value for index, value in sorted(pairs) if value}


@dataclass(frozen=True)
class Judged:
    """An `Outcome` per error, and a flag per error for each event that the decoder reports."""

    outcomes: NDArray[np.uint8]
    events: Mapping[str, NDArray[np.bool_]] = field(default_factory=dict)

    @property
    def discarded(self) -> NDArray[np.bool_]:
        return np.equal(self.outcomes, int(Outcome.DISCARDED))

    @property
    def failing(self) -> NDArray[np.bool_]:
        return np.not_equal(self.outcomes, 0) & ~self.discarded
