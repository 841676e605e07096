"""PyMatching, and what is known of the graph on which it matches exactly."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from ...codes import Code, DetectorCode, InputError, Vector
from ...codes.weights import log_likelihood_ratios
from ..matching.building import hyperedge_notes, written_errors
from ..matching.decoder import require_edges
from ..matching.graph import Edge, MatchingGraph, matrix_of
from .base import Foreign, library_version
from .host import Runner
from .sandbox import Sandbox

_REPEATED_TARGET = re.compile(r"\b([DL]\d+)\b[^^]*\b\1\b")

_STUDIED_VERSIONS = ("2.4.",)
"""The facts here were read in the source of these versions. Any other is probed on each input."""

_MAX_RADIUS = (2**31 - 1) // 2
"""The library doubles its weights, and keeps a region's radius at each node in a signed 32-bit
integer, `DetectorNode::wrapped_radius_cached`. Once that overflows, it may never return."""

_matchings: WeakKeyDictionary[Code, dict[bool, Any]] = WeakKeyDictionary()
"""A code cannot be changed, so an entry never goes stale."""


@dataclass(frozen=True, kw_only=True)
class PyMatching(Foreign):
    """Minimum-weight perfect matching by PyMatching, weighted by the code's priors.

    Attributes:
        enable_correlations: Match twice, and let the first pass reweight the second.

    Example:
        >>> from qradius import radius
        >>> radius("examples/memory.stim", PyMatching()).claim
        'radius 2'
    """

    name = "pymatching"
    package = "pymatching"
    enable_correlations: bool = False

    def validate(self, code: Code) -> None:
        super().validate(code)
        if self.enable_correlations and not isinstance(code, DetectorCode):
            raise InputError(
                f"correlated matching needs a circuit or a decomposed error model, but {code.name} "
                "is neither. Leave out enable_correlations."
            )
        require_edges(self, code)

    @property
    def _options(self) -> dict[str, Any]:
        return {"enable_correlations": True} if self.enable_correlations else {}

    def _matching(self, code: Code) -> Any:
        """Built once. Only sandboxes decode, each with a copy, so it stays as new."""
        built = _matchings.setdefault(code, {})
        if self.enable_correlations not in built:
            matching = built[self.enable_correlations] = self._build(code)
            # The library lays out its graph at the first batch. After an empty one here, all
            # sandboxes share that memory. They meet any error again, and explain it.
            with suppress(ValueError):
                matching.decode_batch(np.zeros((0, code.num_checks), np.uint8), **self._options)
        return built[self.enable_correlations]

    def _build(self, code: Code) -> Any:
        from pymatching import Matching

        if isinstance(code, DetectorCode):
            return Matching.from_detector_error_model(
                code.stim_model(decomposed=True), **self._options
            )
        weights = None if code.priors is None else log_likelihood_ratios(code.priors)
        return Matching.from_check_matrix(code.checks, weights=weights)

    def kernel(self, code: Code) -> Sandbox:
        with suppress(ValueError):  # the sandbox meets it again, and explains it
            self._matching(code)
        return super().kernel(code)

    def start(self, code: Code) -> Runner:
        packed = {"bit_packed_shots": True, "bit_packed_predictions": True}
        call = partial(self._matching(code).decode_batch, **packed, **self._options)
        return Runner(call, batched=True, packed=True, predicts=isinstance(code, DetectorCode))

    def matching_graph(self, code: Code) -> MatchingGraph:
        """The library's own edges, after it has merged parallel ones and dropped hyperedges."""
        if self.enable_correlations:
            raise InputError("correlated matching changes its weights from shot to shot.")
        # The library cancels `L0 L0` when it decodes, yet lists L0 on the edge.
        if any(map(_REPEATED_TARGET.search, written_errors(code))):
            raise InputError(
                f"an error of {code.name} names one target twice, and PyMatching does not report "
                "such an edge as it uses it."
            )
        try:
            listed = self._matching(code).edges()
        except InputError:
            raise
        except ValueError as error:
            raise InputError(f"PyMatching builds no graph for {code.name}: {error}") from None
        ends = np.array([(u, code.num_checks if v is None else v) for u, v, _ in listed], np.int64)
        weights = [edge["weight"] for _, _, edge in listed]
        marks = [edge["fault_ids"] for _, _, edge in listed]
        if isinstance(code, DetectorCode):
            flips = matrix_of(marks, code.num_logicals)
        else:
            flips = matrix_of(marks, code.num_faults) @ code.logicals.T
        graph = MatchingGraph.of(code, ends, weights, flips)
        # The library scales weights as the graph does, unless they are all whole numbers already.
        is_scaled = any(weight != round(weight) for weight in weights)
        return replace(
            graph,
            tested=library_version(self.package).startswith(_STUDIED_VERSIONS),
            max_radius=_MAX_RADIUS if is_scaled else int(_MAX_RADIUS / graph.step),
        )

    def correction_edges(self, code: Code, syndrome: Vector) -> list[Edge] | None:
        """The edges of its matching, or None if it crashes or hangs on this syndrome.

        With correlations these are the edges of the second pass, with the weights of the first.
        """
        if self.reference(code)(syndrome).fault:  # the sandbox goes first, as it survives a hang
            return None
        matching = self._build(code)  # decoding would change the one that sandboxes copy
        lit = np.zeros(code.num_checks, np.uint8)
        lit[list(syndrome)] = 1
        edges = []
        for pair in matching.decode_to_edges_array(lit, **self._options).tolist():
            checks = tuple(sorted(node for node in pair if node >= 0))
            if len(checks) == 2:
                data = matching.get_edge_data(*checks)
            elif isinstance(code, DetectorCode):
                data = matching.get_boundary_edge_data(*checks)
            else:  # from a matrix, the library makes the boundary a node, numbered last
                data = matching.get_edge_data(*checks, code.num_checks)
            marks = dict.fromkeys(sorted(data["fault_ids"]), 1)
            flipped = marks if isinstance(code, DetectorCode) else code.logical_class(marks)
            edges.append(Edge(checks, data["weight"], tuple(flipped)))
        return edges

    def notes(self, code: Code) -> tuple[str, ...]:
        return hyperedge_notes(self.name, code)

    def seconds_per_error(self, code: Code) -> float:
        """A syndrome is a row of bits, so even a light one costs more on a large code."""
        return (3e-6 if self.enable_correlations else 1e-6) + 1e-9 * code.num_checks
