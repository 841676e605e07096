"""The evidence of the unionfind engine as named arrays, which are validated when they are read."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...codes import Code
from ...decoders import GrowthGraph
from ...decoders.matching.graph import Integers
from ..paths.evidence import MAX_POTENTIAL, links_to_arrays, read_array, read_links
from ..paths.network import Links


@dataclass(frozen=True, eq=False)
class GrowthEvidence:
    """Nothing in here is trusted until `certified_weight` has passed it.

    Attributes:
        links: How the faults are cut into links.
        sides: For each observable, a side for each node. See `WalkNetwork.cover`.
        potentials: For each observable, some tables, each with a number for each state.
        simultaneous: Whether it needs all the active clusters to grow together.
    """

    links: Links
    sides: NDArray[np.integer]
    potentials: Sequence[Sequence[Integers]]
    simultaneous: bool

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        """The arrays that a certificate stores. `simultaneous` goes in its record."""
        arrays = links_to_arrays(self.links) | {"sides": self.sides.astype(np.int8)}
        for observable, tables in enumerate(self.potentials):
            if len(tables):
                arrays[f"potentials{observable}"] = np.array(tables)
        return arrays

    @classmethod
    def from_arrays(
        cls, arrays: Mapping[str, NDArray[Any]], code: Code, graph: GrowthGraph, simultaneous: bool
    ) -> GrowthEvidence:
        """The inverse of `to_arrays`. Raises `Rejected` for a wrong shape or a wild number."""
        potentials: list[list[Integers]] = [[] for _ in range(code.num_logicals)]
        for observable, tables in enumerate(potentials):
            if (name := f"potentials{observable}") in arrays:
                tables.extend(read_array(arrays, name, (None, None), 0, MAX_POTENTIAL))
        sides = read_array(arrays, "sides", (code.num_logicals, code.num_checks + 1), 0, 1)
        return cls(read_links(arrays, code, graph.edges), sides, potentials, simultaneous)
