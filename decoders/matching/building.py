"""The matching graph that a code's own faults and priors define."""

from __future__ import annotations

import re
from bisect import bisect_left
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...codes import Code, DetectorCode, InputError
from ...codes.circuits.effects import decomposed_effects
from ...codes.weights import log_likelihood_ratios
from ..base import is_graphlike
from .graph import Integers, MatchingGraph, matrix_of

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

_ERROR_LINE = re.compile(r"^\s*error\((?!0\))[^)]*\)(.*)", re.MULTILINE)
_HYPEREDGE = re.compile(r"D[^^D]*D[^^D]*D")


def prior_graph(code: Code, tolerance: float = 0.0) -> MatchingGraph:
    """The graph of a binary code, weighted by its priors if it has any.

    Args:
        code: A circuit or model, whose decomposed errors give the edges, or a code whose faults
            are edges already.
        tolerance: As for `MatchingGraph.of`.

    Returns:
        The graph.

    Raises:
        InputError: The faults are not edges and do not decompose, or a prior is above 1/2.

    Example:
        >>> from qradius.codes import as_code
        >>> prior_graph(as_code("repetition:3")).ends.tolist()
        [[0, 2], [0, 1], [1, 2]]
    """
    ends, weights, flips = prior_edges(code)
    if weights is None:
        weights = np.ones(len(ends))
    return MatchingGraph.of(code, ends, weights, flips, tolerance)


def prior_edges(code: Code) -> tuple[Integers, NDArray[np.float64] | None, csr_matrix]:
    """The ends, the real weights and the flips of `prior_graph`. No priors give no weights."""
    if isinstance(code, DetectorCode):
        return _model_edges(code)
    weights = None if code.priors is None else log_likelihood_ratios(code.priors)
    return _fault_ends(code), weights, code.logicals.T.tocsr()


def fault_graph(code: Code, weights: ArrayLike, tolerance: float = 0.0) -> MatchingGraph:
    """The graph whose edge number i is fault number i. One that trips no check is a loop."""
    return MatchingGraph.of(code, _fault_ends(code), weights, code.logicals.T, tolerance)


def _fault_ends(code: Code) -> Integers:
    if not is_graphlike(code):
        raise InputError(f"{code.name} has faults that trip more than two checks, so are no edges.")
    columns = code.checks.tocsc()
    ends = np.full((code.num_faults, 2), code.num_checks)
    for end in range(2):
        faults = np.flatnonzero(np.diff(columns.indptr) > end)
        ends[faults, end] = columns.indices[columns.indptr[faults] + end]
    return ends


def _model_edges(code: DetectorCode) -> tuple[Integers, NDArray[np.float64], csr_matrix]:
    """Each part between `^` signs that has one or two detectors is an edge. Equal ones merge."""
    model = code.stim_model(decomposed=True)
    first_observable, ends, flipped, chances = model.num_detectors, [], [], []
    for effect, chance in decomposed_effects(model).items():
        detectors = bisect_left(effect, first_observable)
        if chance and detectors in (1, 2):
            ends.append((effect[0], effect[1] if detectors == 2 else code.num_checks))
            flipped.append([target - first_observable for target in effect[detectors:]])
            chances.append(chance)
    flips = matrix_of(flipped, code.num_logicals)
    return np.array(ends, np.int64).reshape(-1, 2), log_likelihood_ratios(chances), flips


def written_errors(code: Code) -> list[str]:
    """The targets of each possible error of a model that a user wrote. Other codes have none."""
    if not isinstance(code, DetectorCode) or code.circuit is not None:
        return []
    return _ERROR_LINE.findall(str(code.stim_model().without_tags()))


def hyperedge_notes(decoder: str, code: Code) -> tuple[str, ...]:
    """The warning for a model whose author left errors of three or more detectors whole."""
    ignored = sum(bool(_HYPEREDGE.search(targets)) for targets in written_errors(code))
    if not ignored:
        return ()
    return (
        f"{decoder} ignores hyperedges, and {code.name} leaves them undecomposed on {ignored:,} of "
        "its error lines. They still count as faults, so the decoder may do worse here than it "
        "should. Give the circuit itself, or write the model with `decompose_errors=True` "
        "(`stim analyze_errors --decompose_errors`).",
    )
