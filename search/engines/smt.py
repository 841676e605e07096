"""The SMT engine: Z3 on the circuit with its integers kept as words."""

from typing import Any

from ...codes import InternalError, Vector, vector
from ...logic import Bit
from ...logic.smt import script, word_size
from ...proofs.formula import FailureModel
from ...runtime.child import Child
from ...runtime.progress import Progress
from ..execution.context import Context
from .base import Task
from .solver import SolverEngine


class Z3Search:
    """Z3 loaded with a `FailureModel`. It runs in a child."""

    def __init__(self, model: FailureModel):
        import z3

        self._z3, self._modulus = z3, model.code.modulus
        self._solver = z3.SolverFor("QF_FD")
        self._solver.from_string("".join(script(model.circuit, model.require, model.support)))
        self._error = [
            z3.Bool(f"n{wire.node}")
            if isinstance(wire, Bit)
            else z3.BitVec(f"n{wire.node}", word_size(model.circuit, wire.node))
            for wire in model.error
        ]
        flags = [z3.Bool(f"n{bit.node}") for bit in model.support]
        self._support = [
            z3.Not(flag) if bit.literal & 1 else flag
            for flag, bit in zip(flags, model.support, strict=True)
        ]

    def solve(self, weight: int) -> Vector | None:
        """A failure of at most this weight, if there is one."""
        bounded = self._z3.Bool(f"weight{weight}")
        self._solver.add(self._z3.Implies(bounded, self._z3.AtMost(*self._support, weight)))
        return self._solution(bounded)

    def _solution(self, *assumptions: Any) -> Vector | None:
        answer = self._solver.check(*assumptions)
        if answer == self._z3.unsat:
            return None
        if answer != self._z3.sat:
            raise InternalError(f"Z3 gave up: {self._solver.reason_unknown()}.")
        model = self._solver.model()
        values = [model.eval(wire, model_completion=True) for wire in self._error]
        read = self._z3.is_true if self._modulus == 2 else self._z3.BitVecNumRef.as_long
        return vector(enumerate(map(read, values)), self._modulus)


class SmtListing(Z3Search):
    """Every error of exactly one weight that satisfies a `FailureModel`."""

    def __init__(self, model: FailureModel, weight: int):
        super().__init__(model)
        self._solver.add(self._z3.PbEq([(flag, 1) for flag in self._support], weight))

    def next(self) -> Vector | None:
        error = self._solution()
        if error is not None:
            same = [
                self._error[fault] if self._modulus == 2 else self._error[fault] == value
                for fault, value in error.items()
            ]
            self._solver.add(self._z3.Not(self._z3.And(same)))
        return error


class SmtEngine(SolverEngine):
    """Z3, with integers as bit-vectors. It runs only when named."""

    name = "smt"
    listing = SmtListing

    def __init__(self, task: Task, context: Context):
        super().__init__(task, context)
        self._child: Child | None = None

    @classmethod
    def volunteers(cls, task: Task) -> bool:
        return False

    def failure(self, weight: int) -> Vector | None:
        question = self.question
        if self._child is None:
            self._child = Child(lambda: Z3Search(question.model()))
        self.context.report(Progress(f"smt weight {weight}"))
        error: Vector | None = self.context.call(self._child, "solve", weight)
        return error

    def close(self) -> None:
        if self._child:
            self._child.close()
