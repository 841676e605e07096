"""Sparse matrices in the plain arrays that compiled loops take."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...codes import Code, Torus


class Sparse(NamedTuple):
    """Line i has `values[starts[i]:starts[i+1]]` at `places[starts[i]:starts[i+1]]`."""

    starts: NDArray[np.uint32]
    places: NDArray[np.uint32]
    values: NDArray[np.int64]

    @classmethod
    def of(cls, starts: Any, places: Any, values: Any) -> "Sparse":
        return cls(
            np.array(starts, np.uint32), np.array(places, np.uint32), np.array(values, np.int64)
        )

    def transposed(self, size: int) -> "Sparse":
        lines = np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))
        order = np.argsort(self.places, kind="stable")
        starts = np.concatenate([[0], np.cumsum(np.bincount(self.places, minlength=size))])
        return Sparse.of(starts, lines[order], self.values[order])


def columns(code: Code) -> tuple[Sparse, Sparse]:
    """The checks and the logicals, with one line per fault."""
    if isinstance(code, Torus) and code.num_faults < 20_000:  # quicker than importing SciPy
        effects = [code.effect(fault) for fault in range(code.num_faults)]
        checks, logicals = (
            Sparse.of(
                np.cumsum([0, *map(len, part)]),
                [place for line in part for place in line],
                [value for line in part for value in line.values()],
            )
            for part in zip(*effects, strict=True)
        )
    else:
        matrices = (code.checks.tocsc(), code.logicals.tocsc())
        checks, logicals = (Sparse.of(m.indptr, m.indices, m.data) for m in matrices)
    return checks, logicals
