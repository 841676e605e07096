"""The evidence of the paths engine as named arrays, which are validated when they are read."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ...codes import Code
from ...decoders.matching.graph import Integers, MatchingGraph
from ..errors import Rejected
from .network import Joins, Links

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

MAX_UNIT = 2**22
"""A table has a layer for each unit, so no real one comes near this."""
MAX_POTENTIAL = 2**61
"""With gains below this too, no sum in the check can overflow 64 bits."""

_Arrays = Mapping[str, NDArray[Any]]


@dataclass(frozen=True, eq=False)
class PathsEvidence:
    """Nothing in here is trusted until `check_paths` has passed it.

    Attributes:
        links: How the faults decompose into links.
        unit: The charge of one whole fault.
        charges: The share of a fault that each link stands for, in those units.
        sides: For each observable, a side for each node. See `WalkNetwork.cover`.
        potentials: For each observable, some tables, each with a row per charge and a column per
            state.
        joins: The edges that are replaced by stubs, if any are.
    """

    links: Links
    unit: int
    charges: Integers
    sides: NDArray[np.integer]
    potentials: Sequence[Sequence[Integers]]
    joins: Joins | None = None

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        """The arrays that a certificate stores."""
        arrays = links_to_arrays(self.links)
        arrays["unit"], arrays["charges"] = np.array(self.unit), self.charges.astype(np.int32)
        arrays["sides"] = self.sides.astype(np.int8)
        if self.joins is not None:
            arrays["joins"] = self.joins.edges.astype(np.int32)
            arrays["join_routes"] = np.array(self.joins.routes.nonzero(), np.int32)
        for observable, tables in enumerate(self.potentials):
            if len(tables):
                arrays[f"potentials{observable}"] = np.array(tables)
        return arrays

    @classmethod
    def from_arrays(cls, arrays: _Arrays, code: Code, graph: MatchingGraph) -> PathsEvidence:
        """The inverse of `to_arrays`. Raises `Rejected` for a wrong shape or a wild number."""
        links = read_links(arrays, code, graph)
        unit = int(read_array(arrays, "unit", (), 1, MAX_UNIT))
        potentials = [
            list(read_array(arrays, name, (None, None, None), -MAX_POTENTIAL, MAX_POTENTIAL))
            if name in arrays
            else []
            for name in (f"potentials{observable}" for observable in range(code.num_logicals))
        ]
        charges = read_array(arrays, "charges", (len(links.ends),), 0, unit)
        sides = read_array(arrays, "sides", (code.num_logicals, code.num_checks + 1), 0, 1)
        joins = None
        if "joins" in arrays:
            edges = read_array(arrays, "joins", (None,), 0, len(graph.ends) - 1)
            joins = Joins(
                edges, read_matrix(arrays, "join_routes", 2 * len(edges), len(graph.ends))
            )
        return cls(links, unit, charges, sides, potentials, joins)


def links_to_arrays(links: Links) -> dict[str, NDArray[Any]]:
    """The links as a certificate stores them."""
    matrices = {"flips": links.flips, "parts": links.parts, "routes": links.routes}
    arrays = {name: np.array(matrix.nonzero(), np.int32) for name, matrix in matrices.items()}
    return arrays | {"links": links.ends.astype(np.int32)}


def read_links(arrays: _Arrays, code: Code, graph: MatchingGraph) -> Links:
    """The inverse of `links_to_arrays`. Only the shapes are checked, and not `check_links`."""
    ends = read_array(arrays, "links", (None, 2), 0, code.num_checks)
    return Links(
        ends,
        read_matrix(arrays, "flips", len(ends), code.num_logicals),
        read_matrix(arrays, "parts", code.num_faults, len(ends)),
        read_matrix(arrays, "routes", len(ends), len(graph.ends)),
    )


def read_array(
    arrays: _Arrays, name: str, shape: tuple[int | None, ...], least: int, most: int
) -> Integers:
    """The named array, if it has this shape and range. None in the shape allows any length."""
    array = arrays.get(name)
    if not isinstance(array, np.ndarray) or array.dtype.kind != "i" or array.ndim != len(shape):
        raise Rejected(f"the table {name!r} is missing or is no array of whole numbers.")
    if any(wanted not in (None, size) for wanted, size in zip(shape, array.shape, strict=True)):
        raise Rejected(f"the table {name!r} has the shape {array.shape}, which does not fit.")
    if array.size and not least <= int(array.min()) <= int(array.max()) <= most:
        raise Rejected(f"the table {name!r} has numbers outside {least} to {most}.")
    return array.astype(np.int64, copy=False)


def read_matrix(arrays: _Arrays, name: str, height: int, width: int) -> csr_matrix:
    """The named matrix, which is stored as the rows and columns of its ones."""
    from scipy.sparse import csr_matrix

    rows, columns = read_array(arrays, name, (2, None), 0, max(height, width))
    if (rows >= height).any() or (columns >= width).any():
        raise Rejected(f"the table {name!r} has an entry outside {height} by {width}.")
    return csr_matrix((np.ones(len(rows), np.int64), (rows, columns)), (height, width))
