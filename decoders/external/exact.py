"""A user's decoder that is declared to be an exact matcher."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...codes import Code, InputError
from ..base import require_binary
from ..fingerprint import fingerprint
from ..matching.building import fault_graph, prior_graph
from ..matching.graph import MatchingGraph
from .users import Function


@dataclass(frozen=True)
class ExactMatcher(Function):
    """Your function or sinter decoder, with the promise that its matchings are lightest.

    The promise lets the paths engine serve it. It is probed, and listed as an assumption.

    Attributes:
        factory: As for `Function`.
        weights: Takes the code, and returns a weight for each fault or a whole `MatchingGraph`.
            By default the graph is that of the built-in `matching`, weighted by the priors.
        tolerance: How far the decoder's rounding may move a weight, as a share of the largest. A
            `MatchingGraph` carries its own.

    Example:
        >>> import pymatching
        >>> from qradius import radius
        >>> def unweighted(code):
        ...     return pymatching.Matching(code.checks).decode
        >>> mine = ExactMatcher(unweighted, weights=lambda code: [1] * code.num_faults)
        >>> radius("planar:21", mine).claim
        'radius 10'
    """

    weights: Callable[[Code], ArrayLike | MatchingGraph] | None = None
    tolerance: float = 1e-6

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 <= self.tolerance < 1:
            raise InputError(f"tolerance must be from 0 to below 1, but it is {self.tolerance}.")
        if self.weights is not None and not callable(self.weights):
            raise InputError("weights must be a function that takes the code, as `factory` is.")

    def validate(self, code: Code) -> None:
        super().validate(code)
        require_binary(self, code)

    def record(self) -> dict[str, Any]:
        return super().record() | {"matcher": fingerprint([self.weights, self.tolerance])}

    def matching_graph(self, code: Code) -> MatchingGraph:
        if self.weights is None:
            return prior_graph(code, self.tolerance)
        try:
            given = self.weights(code)
            if isinstance(given, MatchingGraph):
                return given
            weights = np.asarray(given, np.float64)
        except Exception as error:
            raise InputError(
                f"the weights of {self.spec} could not be had ({type(error).__name__}: {error})."
            ) from None
        return fault_graph(code, weights, self.tolerance)
