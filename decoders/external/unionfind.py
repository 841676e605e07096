"""A user's decoder that is declared to grow clusters as union-find does."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...codes import Code, InputError
from ..base import require_binary
from ..fingerprint import fingerprint
from ..matching.building import fault_graph
from ..unionfind.graph import GrowthGraph, prior_lengths, require_promise, require_resolution
from .users import Function


@dataclass(frozen=True)
class ClusterGrower(Function):
    """Your function or sinter decoder, with the promise that it is of the union-find family.

    `GrowthGraph` states the promise, which lets the unionfind engine serve the decoder. It is
    probed, and listed as an assumption.

    Attributes:
        factory: As for `Function`.
        lengths: Takes the code, and returns a length for each fault or a whole `GrowthGraph`. By
            default the graph is that of the built-in `unionfind`.
        resolution: That of the default graph. At 0 it has no weights.
        simultaneous: As for `GrowthGraph`. It may be set here or in a graph that `lengths` returns.
        overshoot: Likewise. The greater of the two holds.

    Example:
        >>> from qradius import radius
        >>> def majority(code):  # what union-find comes to on two checks in a row
        ...     return lambda lit: [lit[0] > lit[1], lit[0] & lit[1], lit[1] > lit[0]]
        >>> radius("repetition:3", ClusterGrower(majority), engine="unionfind").claim
        'radius 1'
    """

    lengths: Callable[[Code], ArrayLike | GrowthGraph] | None = None
    resolution: float = 0
    simultaneous: bool = False
    overshoot: int = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        require_resolution(self.resolution)
        require_promise(self.simultaneous, self.overshoot)
        if self.lengths is not None and not callable(self.lengths):
            raise InputError("lengths must be a function that takes the code, as `factory` is.")
        if self.lengths is not None and self.resolution:
            raise InputError("a resolution is only for the default lengths. Give one of the two.")

    def validate(self, code: Code) -> None:
        super().validate(code)
        require_binary(self, code)

    def record(self) -> dict[str, Any]:
        promise = [self.lengths, self.resolution, self.simultaneous, self.overshoot]
        return super().record() | {"growth": fingerprint(promise)}

    def growth_graph(self, code: Code) -> GrowthGraph:
        if self.lengths is None:
            graph = prior_lengths(code, self.resolution)
            return replace(graph, simultaneous=self.simultaneous, overshoot=self.overshoot)
        try:
            given = self.lengths(code)
            if isinstance(given, GrowthGraph):
                return GrowthGraph(
                    replace(given.edges, tested=False),
                    given.simultaneous or self.simultaneous,
                    max(given.overshoot, self.overshoot),
                )
            lengths = np.asarray(given, np.float64)
        except Exception as error:
            raise InputError(
                f"the lengths of {self.spec} could not be had ({type(error).__name__}: {error})."
            ) from None
        edges = fault_graph(code, np.ones(code.num_faults))
        return GrowthGraph.of(
            code,
            edges.ends,
            lengths,
            edges.flips,
            simultaneous=self.simultaneous,
            overshoot=self.overshoot,
        )
