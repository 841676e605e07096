"""The evidence of the paths engine as named arrays: writing it, and reading it with suspicion."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ...codes import Code
from ...decoders.matching.graph import Integers, MatchingGraph
from ..errors import Rejected
from .network import Links

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

MAX_UNIT = 2**22
MAX_POTENTIAL = 2**61
"""With gains below this too, no sum in the check can overflow 64 bits."""

_Arrays = Mapping[str, NDArray[Any]]


@dataclass(frozen=True, eq=False)
class PathsEvidence:
    """Nothing in here is trusted until `check_paths` has passed it.

    Attributes:
        links: How the faults are cut into links.
        unit: The charge of one whole fault.
        charges: The share of a fault that each link stands for, in those units.
        sides: For each observable, a side for each node. See `WalkNetwork.cover`.
        potentials: For each observable, some tables, each with a row per charge and a column per
            state.
    """

    links: Links
    unit: int
    charges: Integers
    sides: NDArray[np.integer]
    potentials: Sequence[Sequence[Integers]]

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        """The arrays that a certificate stores. A matrix is the rows and columns of its ones."""
        links = self.links
        matrices = {"flips": links.flips, "parts": links.parts, "routes": links.routes}
        arrays = {name: np.array(matrix.nonzero(), np.int32) for name, matrix in matrices.items()}
        arrays["links"] = links.ends.astype(np.int32)
        arrays["unit"], arrays["charges"] = np.array(self.unit), self.charges.astype(np.int32)
        arrays["sides"] = self.sides.astype(np.int8)
        for observable, tables in enumerate(self.potentials):
            if len(tables):
                arrays[f"potentials{observable}"] = np.array(tables)
        return arrays

    @classmethod
    def from_arrays(cls, arrays: _Arrays, code: Code, graph: MatchingGraph) -> PathsEvidence:
        """The inverse of `to_arrays`. Raises `Rejected` for a wrong shape or a wild number."""
        ends = _array(arrays, "links", (None, 2), 0, code.num_checks)
        links = Links(
            ends,
            _matrix(arrays, "flips", len(ends), code.num_logicals),
            _matrix(arrays, "parts", code.num_faults, len(ends)),
            _matrix(arrays, "routes", len(ends), len(graph.ends)),
        )
        unit = int(_array(arrays, "unit", (), 1, MAX_UNIT))
        potentials = [
            list(_array(arrays, name, (None, None, None), -MAX_POTENTIAL, MAX_POTENTIAL))
            if name in arrays
            else []
            for name in (f"potentials{observable}" for observable in range(code.num_logicals))
        ]
        charges = _array(arrays, "charges", (len(ends),), 0, unit)
        sides = _array(arrays, "sides", (code.num_logicals, code.num_checks + 1), 0, 1)
        return cls(links, unit, charges, sides, potentials)


def _array(
    arrays: _Arrays, name: str, shape: tuple[int | None, ...], least: int, most: int
) -> Integers:
    array = arrays.get(name)
    if not isinstance(array, np.ndarray) or array.dtype.kind != "i" or array.ndim != len(shape):
        raise Rejected(f"the table {name!r} is missing or is no array of whole numbers.")
    if any(wanted not in (None, size) for wanted, size in zip(shape, array.shape, strict=True)):
        raise Rejected(f"the table {name!r} has the shape {array.shape}, which does not fit.")
    if array.size and not least <= int(array.min()) <= int(array.max()) <= most:
        raise Rejected(f"the table {name!r} has numbers outside {least} to {most}.")
    return array.astype(np.int64, copy=False)


def _matrix(arrays: _Arrays, name: str, height: int, width: int) -> csr_matrix:
    from scipy.sparse import csr_matrix

    rows, columns = _array(arrays, name, (2, None), 0, max(height, width))
    if (rows >= height).any() or (columns >= width).any():
        raise Rejected(f"the table {name!r} has an entry outside {height} by {width}.")
    return csr_matrix((np.ones(len(rows), np.int64), (rows, columns)), (height, width))
