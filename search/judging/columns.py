"""A code's matrices by columns, which is how errors are turned into syndromes."""

import numpy as np

from ...codes import Code, Torus
from ...codes.compressed import CompressedRows

_SMALL_TORUS = 20_000
"""Up to this many faults, listing a torus's columns in Python is quicker than importing SciPy."""


def columns(code: Code) -> tuple[CompressedRows, CompressedRows]:
    """The checks and the logicals, with one row for each fault."""
    if isinstance(code, Torus) and code.num_faults < _SMALL_TORUS:
        effects = [code.effect(fault) for fault in range(code.num_faults)]
        checks, logicals = (
            CompressedRows.of(
                np.cumsum([0, *map(len, part)]),
                [place for line in part for place in line],
                [value for line in part for value in line.values()],
            )
            for part in zip(*effects, strict=True)
        )
    else:
        matrices = (code.checks.tocsc(), code.logicals.tocsc())
        checks, logicals = map(CompressedRows.from_scipy, matrices)
    return checks, logicals
