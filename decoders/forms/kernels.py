"""The two shapes of a fast decoder. Both see syndromes only; the search judges their answers."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...runtime.aliases import with_former_attributes

Words = NDArray[np.uint64]


class SlicedKernel(ABC):
    """Decodes binary syndromes 512 at a time, one per bit.

    Arrays have the shape (blocks, entries, 8): bit b of `array[k, i, w]` is entry i of vector
    number 512*k + 64*w + b. Masks, with one bit per vector, have the shape (blocks, 8).
    """

    efforts = 1
    """The number of passes. Each pass is given only the syndromes that earlier ones left open."""

    fewest_blocks = 1
    """The size below which a batch leaves the kernel idle, for those that pick a size."""

    event = ""
    """What the mask of the last pass stands for, if that pass returns one."""

    @abstractmethod
    def decode(self, syndromes: Words, effort: int) -> tuple[Words, Words | None]:
        """The corrections, and the mask of those still open (on the last pass, see `event`).

        The next call may overwrite the corrections.
        """

    def asymmetric(self, syndromes: Words) -> Words:
        """The mask of syndromes for which a conditional `Symmetry` may not hold."""
        return np.full((len(syndromes), 8), ~np.uint64(0))


@with_former_attributes
@dataclass(frozen=True)
class Answers:
    """What a `BatchKernel` returns, one row per syndrome.

    Attributes:
        rows: The corrections, or the predicted logical classes.
        outcomes: 0 for a row that is to be judged, or else its `Outcome`, such as a crash.
        events: By name, a flag for each row.
    """

    rows: NDArray[Any]
    outcomes: NDArray[np.uint8] | None = None
    events: Mapping[str, NDArray[np.bool_]] = field(default_factory=dict)


class BatchKernel(ABC):
    """Decodes a C-contiguous array with one syndrome per row.

    Rows are int16 values in [0, q), or with `packed` uint8 rows of bits, lowest bit first. The
    answers take the same form: corrections, or with `predicts` logical classes.
    """

    packed = False
    predicts = False

    @abstractmethod
    def decode(self, syndromes: NDArray[Any]) -> Answers: ...

    def asymmetric(self, syndromes: NDArray[Any]) -> NDArray[np.bool_]:
        """A flag for each syndrome for which a conditional `Symmetry` may not hold."""
        return np.ones(len(syndromes), np.bool_)

    def close(self) -> None:  # noqa: B027
        """Release any process that the kernel started."""


Kernel = SlicedKernel | BatchKernel
