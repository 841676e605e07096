"""Light logical operators: a lightest one exactly, and a stream of light ones by chance."""

import heapq
from collections.abc import Callable, Iterator, Sequence
from itertools import count, islice

import numpy as np

from ...codes import Code, InternalError, Torus, Vector, vector
from ...codes.algebra import can_reduce, free_columns, row_reduce
from ...logic import Bit, Circuit
from ...logic.cardinality import Totalizer
from ...logic.cnf import Cnf
from .cycles import CheckGraph, relaxed_distance

MAX_SEARCHED_TORUS = 10_000
"""On a torus with more faults, the answer is written down instead of searched for."""

MAX_RELAXED_LOGICALS = 64
QUICK_CELLS = 2**23
"""The size of check matrix up to which an elimination is cheap beside a graph search."""

_PER_SET = 4

Report = Callable[[int], object]


def _is_large_torus(code: Code) -> bool:
    return isinstance(code, Torus) and code.num_faults > MAX_SEARCHED_TORUS


def _line(torus: Torus, axis: int, start: Sequence[int]) -> Vector:
    """A straight loop. None is lighter: a logical operator crosses each of d disjoint cuts."""
    points = ([*start[:axis], step, *start[axis + 1 :]] for step in range(torus.side))
    return {torus.edge(axis, point): 1 for point in points}


def _random_lines(torus: Torus, rng: np.random.Generator) -> Iterator[Vector]:
    while True:
        start = rng.integers(torus.side, size=torus.dimension).tolist()
        yield _line(torus, int(rng.integers(torus.num_logicals)), start)


def _information_sets(code: Code, rng: np.random.Generator) -> Iterator[Vector]:
    """Row-reduce with the columns in random order. Each column without a pivot then closes one
    undetected error, and these span them all. Yield the lightest few that flip a logical."""
    q, checks = code.modulus, code.checks.tocsc()
    logicals = code.logicals.astype(np.int64).tocsc()
    while True:
        order = rng.permutation(code.num_faults)
        reduced, pivots = row_reduce(checks[:, order], q)
        free = free_columns(code.num_faults, pivots)
        sums, basis = reduced[:, free], order[pivots]
        ranked, chosen = np.argsort(np.count_nonzero(sums, axis=0), kind="stable"), list[int]()
        for start in range(0, len(ranked), 256):
            part = ranked[start : start + 256]
            classes = logicals[:, order[free[part]]].toarray() - logicals[:, basis] @ sums[:, part]
            chosen += part[(classes % q).any(axis=0)].tolist()
            if len(chosen) >= _PER_SET:
                break
        if not chosen:
            return
        for column in chosen[:_PER_SET]:
            rows = np.flatnonzero(sums[:, column])
            entries = zip(basis[rows].tolist(), sums[rows, column].tolist(), strict=True)
            yield vector([(int(order[free[column]]), -1), *entries], q)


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
    if isinstance(code, Torus) and _is_large_torus(code):
        return _random_lines(code, rng)
    graph = CheckGraph(code.checks, code.logicals, code.modulus)
    shortest = graph.shortest()
    sources = [graph.random_cycles(code.num_faults, rng)] if shortest else []
    quick = code.num_checks * code.num_faults <= QUICK_CELLS
    reducible = can_reduce(code.num_checks, code.num_faults, code.modulus)
    if not graph.is_whole and reducible and (quick or not shortest):
        sources.append(_information_sets(code, rng))
    return _lightest_first(sources, [shortest] if shortest else [])


def _formula(code: Code) -> Cnf:
    """An error with no syndrome that flips a logical. The watched bits are its support."""
    circuit, q = Circuit(), code.modulus
    if q == 2:
        support = [circuit.bit() for _ in range(code.num_faults)]
    else:
        values = [circuit.integer(0, q - 1) for _ in range(code.num_faults)]
        support = [value > 0 for value in values]

    def is_tripped(faults: list[int], entries: list[int]) -> Bit:
        if q == 2:
            return circuit.parity(support[fault] for fault in faults)
        terms = zip(faults, entries, strict=True)
        return circuit.sum(values[fault] * entry % q for fault, entry in terms) % q > 0

    checks, logicals = (
        [is_tripped(row.indices.tolist(), row.data.tolist()) for row in matrix]
        for matrix in (code.checks, code.logicals)
    )
    return Cnf(circuit, [*(~check for check in checks), circuit.any(logicals)], support)


def _solve(code: Code, lower: int, known: Vector | None, report: Report) -> Vector | None:
    """A logical operator of the least weight from `lower` up, given that none is lighter."""
    from pysat.solvers import Solver

    cnf, added = _formula(code), 0
    counter = Totalizer(cnf, cnf.watched)
    with Solver(name="cadical195") as solver:
        for weight in range(lower, len(known) if known else code.num_faults + 1):
            bound = counter.at_most(weight)
            solver.append_formula(cnf.clauses[added:])
            added = len(cnf.clauses)
            answer = solver.solve(assumptions=[bound])
            if answer is True:
                return vector(enumerate(cnf.read(solver.get_model())), code.modulus)
            if answer is not False:
                raise InternalError("the SAT solver stopped without an answer.")
            report(weight + 1)
    return known


def _search(code: Code, report: Report) -> Vector | None:
    if isinstance(code, Torus) and _is_large_torus(code):
        return _line(code, 0, [0] * code.dimension)
    graph = CheckGraph(code.checks, code.logicals, code.modulus)
    best, lower = graph.shortest(), 1
    if graph.is_whole:
        return best
    if code.modulus == 2 and code.num_logicals <= MAX_RELAXED_LOGICALS:
        lower = relaxed_distance(code)
    if lower > code.num_faults:
        return None
    report(lower)
    reducible = can_reduce(code.num_checks, code.num_faults, code.modulus)
    if reducible and (best is None or len(best) > lower):
        tries = 1 + min(
            code.num_faults, 100, 16 * QUICK_CELLS // max(1, code.num_checks * code.num_faults)
        )
        for item in islice(_information_sets(code, np.random.default_rng(0)), _PER_SET * tries):
            best = item if best is None or len(item) < len(best) else best
            if len(best) == lower:
                break
        if best is None:
            return None
    return best if best and len(best) == lower else _solve(code, lower, best, report)


def lightest_logical(code: Code, report: Report | None = None) -> Vector | None:
    """A lightest error that flips a logical and trips no check, or None if there is none.

    `report` is called with each lower bound on its weight as that is established.
    """
    found = _search(code, report or (lambda bound: None))
    if found is not None:
        if code.syndrome(found) or not code.logical_class(found):
            raise InternalError(f"the lightest operator found on {code.name} is not a logical one.")
        if report:
            report(len(found))
    return found
