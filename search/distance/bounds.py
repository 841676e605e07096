"""Chooses how to find a code's distance, and narrows the bounds on it."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from ...codes import Code, InternalError, Torus, Vector, format_error
from ...runtime.progress import Progress
from ..execution.context import Context
from .closed_form import ByLines, BySingleFaults, is_large_torus
from .cycles import CheckGraph, relaxed_distance
from .geodesics import ByCycles
from .method import DistanceMethod
from .problem import has_no_operator, with_observables_as_checks
from .solving import BySolver
from .spanning import QUICK_CELLS, ByNullSpace

if TYPE_CHECKING:
    from .connected import ConnectedSearch

MAX_RELAXED_LOGICALS = 64
"""The lower bound from graphs takes a search for each logical, which is slow with more."""

_QUICK_SECONDS = 0.2
"""Work that is shorter than this is done without weighing it against anything else, since it is
lost in the second that the program takes to start."""

_LATER_WEIGHTS = 20
"""How much longer than its next weight the rest of a connected search is taken to be. Each weight
costs several times the one before, so this allows for about two more."""

_HEURISTIC_SHARE, _SHORTEST_HEURISTIC, _LONGEST_HEURISTIC = 0.02, 0.03, 120.0
"""Before a slow weight, this share of its time, within these seconds, goes to looking for a lighter
operator. Little is lost if none turns up, and one that does may spare the slowest weight."""

_REPORT_SECONDS = 2.0
"""A longer look is made in parts of so many seconds, so that a timeout keeps what it found."""

_MOST_DRAWS, _DRAWN_CELLS = 100, 16 * QUICK_CELLS
"""Before SAT, information sets get about a second: so many draws, or eliminations of this size."""


class DistanceSearch:
    """The bounds on one code's distance.

    Args:
        code: Any code. An error that flips a postselected observable counts as detected.
        context: Runs the shards, and keeps the deadline.
        by_solver: Whether SAT alone must establish the lower bound.
        symmetry: Whether the code's symmetries may be used.
        seed: Seeds the search for light operators, on which only the witness depends.

    Attributes:
        lower: No logical operator is lighter. If there is none, it exceeds the number of faults.
        operator: The lightest one so far.
        method_name: What the lower bound rests on.

    Example:
        >>> from qradius.codes import toric
        >>> search = DistanceSearch(toric(4), Context())
        >>> _ = list(search.narrow(limit=4))
        >>> search.lower, len(search.operator), max(search.counting_method().counts(4))
        (4, 4, 8)
    """

    def __init__(
        self,
        code: Code,
        context: Context,
        *,
        by_solver: bool = False,
        symmetry: bool = True,
        seed: int = 0,
    ):
        self._code = with_observables_as_checks(code)
        self._context, self._by_solver = context, by_solver
        self._symmetry, self._rng = symmetry, np.random.default_rng(seed)
        self._method: DistanceMethod | None = None
        self.lower, self.method_name = 1, "none"
        self.operator: Vector | None = None

    @property
    def is_settled(self) -> bool:
        """Whether the bounds meet, or there is no operator."""
        return self.lower == self._upper

    @property
    def _upper(self) -> int:
        return len(self.operator) if self.operator else self._code.num_faults + 1

    def narrow(self, limit: int) -> Iterator[None]:
        """Search no weight above `limit`, and pause whenever a bound may have changed."""
        code = self._code
        self._context.report(Progress("distance"))
        if not self._by_solver and (method := _closed_form(code)):
            self._use(method)
            self._take_operator(next(method.operators(0)))
            self.lower = self._upper
            yield
            return
        if not is_large_torus(code):
            self._try_cycles()
            yield
        if self._by_solver or (code.modulus != 2 and not self._method):
            yield from self._search_by_sat(limit)
            return
        if not self.is_settled:
            self._try_null_space(_QUICK_SECONDS)
            yield
        if not self.is_settled:
            yield from self._search_connected(limit)

    def seconds(self, weight: int) -> float:
        """The least time that the connected search is likely to take on one weight."""
        return 0 if weight < self.lower or self.is_settled else self._connected.seconds(weight)

    def counting_method(self) -> DistanceMethod:
        """What counts and lists the lightest operators, once the search is settled."""
        return self._method or self._connected

    def _use(self, method: DistanceMethod) -> None:
        self._method, self.method_name = method, method.name

    def _take_operator(self, operator: Vector | None) -> None:
        """Lower the upper bound to an operator, once the code's own matrices confirm it."""
        if operator is None or len(operator) >= self._upper:
            return
        code = self._code
        if code.syndrome(operator) or not code.logical_class(operator):
            raise InternalError(f"{format_error(code, operator)} is not a logical operator.")
        if len(operator) < self.lower:
            raise InternalError(f"{format_error(code, operator)} is lighter than the lower bound.")
        self.operator = operator

    def _try_cycles(self) -> None:
        """The shortest cycle is an upper bound, and in a graphlike code it is the distance."""
        code = self._code
        graph = CheckGraph(code.checks, code.logicals, code.modulus)
        self._take_operator(graph.shortest())
        if self._by_solver:
            return
        if graph.has_every_fault:
            self.lower = self._upper
            # `ByCycles` meets each cycle in two directions, but a single fault has only one.
            self._use(ByCycles(code, self._context) if self.lower > 1 else BySingleFaults(code))
        elif self.operator and code.modulus == 2 and code.num_logicals <= MAX_RELAXED_LOGICALS:
            self.lower, self.method_name = relaxed_distance(code), ByCycles.name
            if self.lower > self._upper:
                raise InternalError(f"the lower bound {self.lower} exceeds an operator's weight.")

    def _try_null_space(self, seconds: float) -> None:
        if span := ByNullSpace.within(seconds, self._code, self._context):
            self._context.report(Progress("going through the null space"))
            self._use(span)
            self._take_operator(span.lightest())
            self.lower = self._upper

    def _search_by_sat(self, limit: int) -> Iterator[None]:
        from .information_sets import information_sets

        code, solver = self._code, BySolver(self._code, self._context)
        self._use(solver)
        if not self.is_settled:
            cells = max(1, code.num_checks * code.num_faults)
            draws = information_sets(code.checks, code.logicals, code.modulus, self._rng)
            for operator in islice(draws, 1 + min(_MOST_DRAWS, _DRAWN_CELLS // cells)):
                self._take_operator(operator)
            if self.operator is None and has_no_operator(code.checks, code.logicals, code.modulus):
                self.lower = self._upper
        yield
        for found in solver.rising(range(self.lower, min(limit + 1, self._upper))):
            self._finish_weight(found)
            yield

    @cached_property
    def _connected(self) -> ConnectedSearch:
        from .connected import ConnectedSearch

        return ConnectedSearch(self._code, self._context, self._symmetry, self._rng)

    def _search_connected(self, limit: int) -> Iterator[None]:
        search = self._connected
        self._use(search)
        # With no time, this is one information set. It gives a bound before the kernel compiles.
        self._take_operator(search.light_operator(0, self.lower))
        if self.operator is None and search.is_empty():
            self.lower = self._upper
        yield
        yield from self._improve_upper_bound(_SHORTEST_HEURISTIC)
        while not self.is_settled and self.lower <= limit:
            self._finish_weight(search.search(self.lower))
            yield
            if not self.is_settled and (seconds := search.seconds(self.lower)) > _QUICK_SECONDS:
                self._try_null_space(_LATER_WEIGHTS * seconds)
                yield
                share = max(_HEURISTIC_SHARE * seconds, _SHORTEST_HEURISTIC)
                yield from self._improve_upper_bound(min(share, _LONGEST_HEURISTIC))

    def _improve_upper_bound(self, seconds: float) -> Iterator[None]:
        """Look for a lighter operator for about that long."""
        while seconds > 0 and not self.is_settled:
            self._context.report(Progress("looking for a light operator"))
            part = min(seconds, _REPORT_SECONDS)
            self._take_operator(self._connected.light_operator(part, self.lower))
            seconds -= part
            yield

    def _finish_weight(self, found: Vector | None) -> None:
        """Take the outcome of a search of the weight `lower`."""
        if found is None:
            self.lower += 1
        self._take_operator(found)


def _closed_form(code: Code) -> DistanceMethod | None:
    if isinstance(code, Torus) and is_large_torus(code):
        return ByLines(code)
    if code.modulus == 2 and len((singles := BySingleFaults(code)).faults):
        return singles
    return None
