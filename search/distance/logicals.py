"""Light logical operators: a lightest one exactly, and a stream of light ones by chance."""

import heapq
from collections.abc import Callable, Iterator
from itertools import count, islice

import numpy as np

from ...codes import Code, Torus, Vector
from ...codes.algebra import can_reduce
from ..execution.context import Context
from .cycles import CheckGraph
from .elimination import QUICK_CELLS, information_sets
from .evident import is_large_torus, line
from .narrowing import DistanceSearch


def _random_lines(torus: Torus, rng: np.random.Generator) -> Iterator[Vector]:
    while True:
        start = rng.integers(torus.side, size=torus.dimension).tolist()
        yield line(torus, int(rng.integers(torus.num_logicals)), start)


def _lightest_first(sources: list[Iterator[Vector]], known: list[Vector]) -> Iterator[Vector]:
    """Draw from each source in turn, and hand on the lightest operator not yet handed on."""
    pool: list[tuple[int, int, Vector]] = []
    seen, ticket = set(), count()
    while True:
        draws = 3 if pool else 8
        drawn, known = known + [item for source in sources for item in islice(source, draws)], []
        if not drawn:
            return
        for item in drawn:
            if (key := hash(tuple(item))) not in seen:
                seen.add(key)
                heapq.heappush(pool, (len(item), next(ticket), item))
        if len(pool) > 4096:
            pool = heapq.nsmallest(1024, pool)
        yield heapq.heappop(pool)[2] if pool else drawn[0]


def light_logicals(code: Code, rng: np.random.Generator) -> Iterator[Vector]:
    """An endless stream of varied light logical operators, the lightest kinds first.

    It repeats itself only when it meets nothing new, and proves nothing about the distance. It is
    empty if the code has no logical operator, or has no cycle and cannot be row-reduced.
    """
    if isinstance(code, Torus) and is_large_torus(code):
        return _random_lines(code, rng)
    graph = CheckGraph(code.checks, code.logicals, code.modulus)
    shortest = graph.shortest()
    sources = [graph.random_cycles(code.num_faults, rng)] if shortest else []
    quick = code.num_checks * code.num_faults <= QUICK_CELLS
    reducible = can_reduce(code.num_checks, code.num_faults, code.modulus)
    if not graph.is_whole and reducible and (quick or not shortest):
        sources.append(information_sets(code, rng))
    return _lightest_first(sources, [shortest] if shortest else [])


def lightest_logical(code: Code, report: Callable[[int], object] | None = None) -> Vector | None:
    """A lightest error that flips a logical and trips no check, found on one core.

    Args:
        code: Any code.
        report: Called with each lower bound on the weight, as that is established.

    Returns:
        The error, or None if there is none.

    Example:
        >>> from qradius.codes import repetition
        >>> lightest_logical(repetition(3))
        {0: 1, 1: 1, 2: 1}
    """
    search, told = DistanceSearch(code, Context()), 0
    for _ in search.narrow(code.num_faults):
        if report and told < search.lower <= code.num_faults:
            told = search.lower
            report(told)
    return search.operator
