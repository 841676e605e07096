"""Light logical operators: a lightest one exactly, and a stream of light ones by chance."""

import heapq
from collections.abc import Callable, Iterator
from itertools import count, islice

import numpy as np

from ...codes import Code, Torus, Vector
from ..execution.context import Context
from .bounds import DistanceSearch
from .closed_form import is_large_torus, line
from .cycles import CheckGraph
from .spanning import QUICK_CELLS

MAX_FAULTS = 400_000
"""On a larger code, even building the graph takes seconds, which is too long to spend unasked."""

_HEURISTIC_SECONDS = 0.1
"""What `light_operators` spends on each level of a code that is not graphlike. It runs before other
searches without being asked for, so it must not be noticed."""

_STREAMED = 16
"""The most operators that it takes from `light_logicals`, where each costs a pass over the code."""

_FIRST_DRAWS, _LATER_DRAWS = 8, 3
"""The stream draws this many for each that it hands on, so that it can pass over heavy ones."""

_LARGEST_POOL = 4096
"""An endless stream must not fill the memory. Above this, only the lightest quarter is kept."""


def _random_lines(torus: Torus, rng: np.random.Generator) -> Iterator[Vector]:
    while True:
        start = rng.integers(torus.side, size=torus.dimension).tolist()
        yield line(torus, int(rng.integers(torus.num_logicals)), start)


def _lightest_first(sources: list[Iterator[Vector]], known: list[Vector]) -> Iterator[Vector]:
    """Draw from each source in turn, and hand on the lightest operator not yet handed on."""
    pool: list[tuple[int, int, Vector]] = []
    seen, ticket = set(), count()
    while True:
        draws = _LATER_DRAWS if pool else _FIRST_DRAWS
        drawn, known = known + [item for source in sources for item in islice(source, draws)], []
        if not drawn:
            return
        for item in drawn:
            if (key := hash(tuple(item))) not in seen:
                seen.add(key)
                heapq.heappush(pool, (len(item), next(ticket), item))
        if len(pool) > _LARGEST_POOL:
            pool = heapq.nsmallest(_LARGEST_POOL // 4, pool)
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
    if not graph.has_every_fault and (quick or not shortest):
        from .information_sets import information_sets

        sources.append(information_sets(code.checks, code.logicals, code.modulus, rng))
    return _lightest_first(sources, [shortest] if shortest else [])


def light_operators(code: Code, rng: np.random.Generator, most: int) -> list[Vector]:
    """Some of the lightest logical operators that a moment's search finds, the lightest first."""
    if is_large_torus(code):
        return list(islice(light_logicals(code, rng), min(most, _STREAMED)))
    if code.num_faults > MAX_FAULTS:
        return []
    if code.modulus != 2:
        return sorted(islice(light_logicals(code, rng), _STREAMED), key=len)[:most]
    search = DistanceSearch(code, Context())
    next(search.narrow(0))  # as far as cycles tell
    if search.is_settled:
        wanted = min(most, _STREAMED, MAX_FAULTS // code.num_faults)
        if wanted == 1 and search.operator:
            return [search.operator]
        return sorted(islice(light_logicals(code, rng), wanted), key=len)

    from .connected import ConnectedSearch

    light = ConnectedSearch(code, Context(), True, rng).light
    light.search(_HEURISTIC_SECONDS)
    return [dict.fromkeys(faults, 1) for faults in light.lightest(1)[:most]]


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
