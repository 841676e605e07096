"""Soft-decision renormalisation: one algorithm, with the shape of its cells as data.

`cells` has the geometry, `plan` fixes it for one code, and `reference` is the definition. For
speed, `contraction` and `passes` turn a cell into straight-line programs, `kernel` lays out their
memory, and `machine` interprets them on the vectors of `lanes`.
"""

from .decoder import QuditSoftRenormalisation, SoftRenormalisation

__all__ = ["QuditSoftRenormalisation", "SoftRenormalisation"]
