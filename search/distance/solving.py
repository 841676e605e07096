"""The distance by SAT: for qudit codes, and as a second opinion."""

from collections.abc import Iterator
from contextlib import closing
from typing import Any

from ...codes import Code, InternalError, Vector, vector
from ...logic import Bit, Circuit
from ...logic.cardinality import Totalizer
from ...logic.cnf import Cnf
from ...runtime.child import Child, notify
from ...runtime.progress import Progress
from ..execution.context import Context
from .method import DistanceMethod


class BySolver(DistanceMethod):
    """Asks CaDiCaL for operators, in a child process, since only a kill can interrupt it."""

    name = "sat"

    def __init__(self, code: Code, context: Context):
        self._code, self._context = code, context

    def rising(self, weights: range) -> Iterator[Vector | None]:
        """For each weight in turn, an operator, which ends the search, or None if there is none.

        The caller must already have ruled out every weight below the first.
        """
        self._context.report(Progress(f"weight {weights.start}, sat"))
        for weight, found in zip(weights, self._answers("rising", weights), strict=False):
            yield found
            self._context.report(Progress(f"weight {weight + 1}, sat"))

    def operators(self, distance: int) -> Iterator[Vector]:
        self._context.report(Progress(f"listing weight {distance}, sat"))
        return self._answers("every", distance)

    def _answers(self, *call: Any) -> Iterator[Any]:
        code = self._code
        with closing(Child(lambda: _Solving(code))) as child:
            child.send(*call)
            yield from self._context.notes(child)


class _Solving:
    """The child process's side: one incremental solver, with the weight as an assumption."""

    def __init__(self, code: Code):
        from pysat.solvers import Solver

        self._modulus, self._cnf = code.modulus, _formula(code)
        self._counter = Totalizer(self._cnf, self._cnf.watched)
        self._solver, self._added = Solver(name="cadical195"), 0

    def rising(self, weights: range) -> None:
        for weight in weights:
            notify(found := self._at_most(weight))
            if found:
                return

    def every(self, weight: int) -> None:
        while found := self._at_most(weight):
            notify(found)
            self._solver.add_clause([-self._cnf.watched[fault] for fault in found])

    def _at_most(self, weight: int) -> Vector | None:
        bound = self._counter.at_most(weight)
        self._solver.append_formula(self._cnf.clauses[self._added :])
        self._added = len(self._cnf.clauses)
        answer = self._solver.solve(assumptions=[bound])
        if answer is True:
            return vector(enumerate(self._cnf.read(self._solver.get_model())), self._modulus)
        if answer is not False:
            raise InternalError("the SAT solver stopped without an answer.")
        return None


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
