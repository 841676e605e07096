"""Counts the shortest cycles that flip a logical, without going through them one by one."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from ...codes import Code, Vector
from ...runtime.progress import Progress
from ..execution.context import Context
from .cycles import CheckGraph
from .method import DistanceMethod

State = tuple[int, Any]
"""A node, and the logical class of the way there."""

Layer = dict[State, list[tuple[State, int, int]]]
"""For each state, the earlier states that lead to it, with the fault and its value."""


class ByCycles(DistanceMethod):
    """Counts the lightest operators of a graphlike code, by dynamic programming over layers.

    Such an operator is a shortest closed walk whose logical class is not zero. It is counted at
    the first root that it passes through, where it is met twice, once in each direction.
    """

    name = "cycles"

    def __init__(self, code: Code, context: Context):
        self._code, self._context = code, context

    def counts(self, distance: int) -> Iterator[int]:
        total = 0
        for start, layers in self._searches(distance):
            ways = {start: 1}
            for layer in layers:
                ways = {state: sum(ways[step[0]] for step in layer[state]) for state in layer}
            total += sum(ways.values())
            yield total // 2

    def operators(self, distance: int) -> Iterator[Vector]:
        for _, layers in self._searches(distance):
            steps: list[tuple[int, int]] = []
            waiting = [(0, step) for ways in layers[-1].values() for step in ways]
            while waiting:
                taken, (state, fault, value) = waiting.pop()
                steps[taken:] = [(fault, value)]
                if len(steps) < distance:
                    waiting += [(len(steps), step) for step in layers[-1 - len(steps)][state]]
                elif steps[0] < steps[-1]:  # one direction of the two
                    yield dict(sorted(steps))

    @cached_property
    def _graph(self) -> CheckGraph:
        code = self._code
        return CheckGraph(code.checks, code.logicals, code.modulus, duplicates=True)

    def _searches(self, length: int) -> Iterator[tuple[State, list[Layer]]]:
        """For each root its state, and the layers of the search that avoids all earlier roots."""
        graph, done = self._graph, set[int]()
        for root in graph.roots:
            self._context.report(Progress("counting cycles", len(done) / len(graph.roots)))
            yield (root, graph.zero), self._layers(root, length, done)
            done.add(root)

    def _layers(self, root: int, length: int, avoid: set[int]) -> list[Layer]:
        """A breadth-first search of the states from which the root can be reached in time."""
        graph, away = self._graph, {root: 0}
        seen = {(root, graph.zero)}
        layers: list[Layer] = [{(root, graph.zero): []}]
        for steps in range(1, length + 1):
            layer: Layer = {}
            for state in layers[-1]:
                for node, fault, value, flip in graph.arcs[state[0]]:
                    if node in avoid or steps + away.setdefault(node, steps) > length:
                        continue
                    if (reached := (node, graph.add(state[1], flip))) not in seen:
                        layer.setdefault(reached, []).append((state, fault, value))
            seen.update(layer)
            layers.append(layer)
        return layers[1:]
