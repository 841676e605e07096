"""A sparse matrix as the plain arrays that compiled loops take."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray


class CompressedRows(NamedTuple):
    """Row i has `values[starts[i] : starts[i + 1]]` at the same slice of `indices`, as in CSR.

    The same layout holds the columns of a matrix, or the adjacency lists of a graph, where
    `indices` are the neighbours and `values` the numbers of the edges. Indices are unsigned so that
    numba need not test them for wrapping round.

    Example:
        >>> rows = CompressedRows.from_entries(2, [1, 0, 1], [0, 2, 2], [5, 6, 7])
        >>> [part.tolist() for part in rows]
        [[0, 1, 3], [2, 0, 2], [6, 5, 7]]
        >>> [part.tolist() for part in rows.transposed(3)]
        [[0, 1, 1, 3], [1, 0, 1], [5, 6, 7]]
    """

    starts: NDArray[np.uint32]
    indices: NDArray[np.uint32]
    values: NDArray[np.int64]

    @classmethod
    def of(cls, starts: ArrayLike, indices: ArrayLike, values: ArrayLike) -> CompressedRows:
        """Copies of the three arrays, in the types for which the kernels are compiled."""
        return cls(
            np.array(starts, np.uint32), np.array(indices, np.uint32), np.array(values, np.int64)
        )

    @classmethod
    def from_scipy(cls, matrix: Any) -> CompressedRows:
        """The rows of a CSR matrix, or the columns of a CSC matrix."""
        return cls.of(matrix.indptr, matrix.indices, matrix.data)

    @classmethod
    def from_entries(
        cls, num_rows: int, rows: ArrayLike, indices: ArrayLike, values: ArrayLike
    ) -> CompressedRows:
        """From entries in any order. Those of one row keep their order."""
        rows = np.asarray(rows, np.int64)
        order = np.argsort(rows, kind="stable")
        starts = np.append(0, np.cumsum(np.bincount(rows, minlength=num_rows)))
        return cls.of(starts, np.asarray(indices)[order], np.asarray(values)[order])

    @classmethod
    def from_edges(cls, num_nodes: int, ends: NDArray[np.integer[Any]]) -> CompressedRows:
        """The adjacency lists of an undirected graph. `ends` has a row for each edge."""
        edges = np.arange(len(ends)).repeat(2)
        return cls.from_entries(num_nodes, ends.ravel(), ends[:, ::-1].ravel(), edges)

    def transposed(self, num_columns: int) -> CompressedRows:
        """The same matrix by columns."""
        rows = np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))
        return self.from_entries(num_columns, self.indices, rows, self.values)
