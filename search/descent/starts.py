"""Random errors that may well fail, from which a population starts.

A decoder gets one of the two halves of a logical operator wrong, since they share a syndrome. A
compact cluster can keep message passing from converging, even on a code with no logical operator.
"""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ...logic.jit import compiled
from ..judging.batch import Errors
from .moves import below, like_value, neighbour, normalise
from .tanner import FaultGraph

_CLUSTER_EVERY = 4
"""Where there are operators, one start in this many is a cluster."""
_FIRST_CLUSTER = 4
"""Where there are none, the first clusters have up to this many faults."""


def draw_starts(
    graph: FaultGraph, operators: Errors, count: int, excess: int, rng: Generator
) -> Errors:
    """Parts of logical operators, and clusters.

    Args:
        graph: The code.
        operators: Light logical operators. There may be none.
        count: How many errors to draw.
        excess: A part has up to this many faults more than half of its operator. A whole operator
            lights no check, so with enough excess even a postselected code has a failure.
        rng: The source of all randomness.
    """
    half = (operators.indices.shape[1] + 1) // 2 if len(operators) else _FIRST_CLUSTER
    shape = count, min(half + excess, len(graph.traits))
    starts = Errors(np.zeros(shape, np.int32), np.zeros(shape, np.int16))
    _draw(graph, operators.indices, operators.values, excess, rng, starts.indices, starts.values)
    normalise(starts.indices, starts.values, graph.modulus)
    return starts


@compiled
def _draw(
    graph: FaultGraph, operator_faults: NDArray[np.int32], operator_values: NDArray[np.int16],
    excess: int, rng: Generator, indices: NDArray[np.int32], values: NDArray[np.int16],
) -> None:  # fmt: skip
    for row in range(len(indices)):
        faults, amounts = indices[row], values[row]
        if len(operator_faults) and row % _CLUSTER_EVERY < _CLUSTER_EVERY - 1:
            operator, weight = below(len(operator_faults), rng), 0
            for value in operator_values[operator]:
                weight += value != 0
            wanted = min(weight, (weight + 1) // 2 + below(excess + 1, rng))
            for place in range(weight):  # selection sampling: all parts are equally likely
                if below(weight - place, rng) < wanted:
                    wanted -= 1
                    faults[wanted] = operator_faults[operator, place]
                    amounts[wanted] = operator_values[operator, place]
        else:
            faults[0] = below(len(graph.traits), rng)
            amounts[0] = 1 + below(graph.modulus - 1, rng)
            for place in range(1, 1 + below(len(faults), rng)):
                fault = neighbour(graph, np.int64(faults[below(place, rng)]), rng)
                faults[place] = neighbour(graph, fault, rng) if rng.random() < 0.5 else fault
                amounts[place] = like_value(graph.modulus, np.int64(amounts[0]), rng)
