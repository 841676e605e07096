"""The SAT engine: CaDiCaL, incremental in the weight, split into cubes when a weight is hard."""

import base64
import os
import tempfile
import zlib
from contextlib import closing
from functools import cached_property, partial
from typing import Any

from ...codes import Vector
from ...proofs.clausal import CubeProof, generator_records, proof_name
from ...proofs.formula import FORMULA_VERSION, FailureModel, Formula
from ...runtime.child import Child
from ...runtime.errors import InternalError, MachineError
from ...runtime.progress import Progress
from ..execution.context import Context
from ..execution.shards import Job, run_shards
from ..symmetry.permutations import digest_of
from .base import Advance, Evidence, Task
from .solver import SolverEngine, SolverQuestion

SOLVER = "cadical195"
CONFLICT_BUDGET = 60_000
"""A weight that takes more conflicts than this may be split. Counting conflicts, not seconds,
keeps the witness the same on every machine and for every number of workers."""
_ENDLESS = 2**31 - 1
_SECONDS_PER_CONFLICT, _SECONDS_PER_CONFLICT_AND_GATE = 2e-5, 1e-8
"""Rough costs that turn the seconds of a trial into a number of conflicts."""
_SHORTEST_TRIAL = 0.5
"""Starting a process and loading the solver would take up a shorter trial."""


def new_solver(clauses: list[list[int]], with_proof: bool = False) -> Any:
    """CaDiCaL with these clauses, set up for sparse solutions."""
    from pysat.solvers import Solver

    solver = Solver(name=SOLVER, with_proof=with_proof)
    # Nearly every variable is false in a light error, and each restart sets them all again.
    solver.configure({"phase": 0, "stabilizeonly": 1})
    solver.append_formula(clauses)
    return solver


class Incremental:
    """One solver that keeps what it has learnt as the weight rises. It runs in a child."""

    def __init__(self, question: SolverQuestion):
        self._formula = Formula(question.model())
        self._solver = new_solver([])
        self._given = 0

    def solve(self, weight: int, budget: int) -> tuple[bool, Vector | None]:
        """Whether the solver decided within the budget, and if so a failure or None."""
        bound, clauses = self._formula.at_most(weight), self._formula.cnf.clauses
        self._solver.append_formula(clauses[self._given :])
        self._given = len(clauses)
        self._solver.conf_budget(budget)
        answer = self._solver.solve_limited([bound])
        if answer is True:
            return True, self._formula.error(self._solver.get_model())
        return answer is False, None


class Cubes(Job):
    """One weight, with a fresh solver for each case. Without `split` there is a single case."""

    blocking = True
    seconds = 0.0

    def __init__(self, question: SolverQuestion, weight: int, *, split: bool, prove: bool):
        self._question, self._weight = question, weight
        self._split, self._prove = split, prove
        self.key = f"sat weight {weight}"
        if split:
            self.key += ", split"
        if prove:
            self.key += ", with proof"
        self.key += f"; formula {FORMULA_VERSION}"
        if question.generators:
            self.key += f", group {digest_of(question.generators)}"

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_formula"}

    @cached_property
    def _formula(self) -> Formula:
        return Formula(self._question.model())

    def shards(self) -> int:
        return Formula.CUBES if self._split else 1

    def run(self, shard: int, shards: int) -> dict[str, Any]:
        clauses = self._formula.bounded(self._weight)
        cube = self._formula.cubes()[shard] if self._split else []
        with new_solver([*clauses, *([literal] for literal in cube)], self._prove) as solver:
            if solver.solve():
                return {"failure": sorted(self._formula.error(solver.get_model()).items())}
            proof = raw_proof(solver) if self._prove else b""
        return {"cube": cube, "proof": base64.b64encode(zlib.compress(proof, 1)).decode()}


def raw_proof(solver: Any) -> bytes:
    """The binary proof as CaDiCaL wrote it. python-sat's own reader is slow, and strips bytes
    that look like white space from the ends."""
    import pysolvers

    pysolvers.flushpr(solver.solver.prfp)
    file = solver.solver.prfile
    file.seek(0)
    proof = bytes(file.read())
    # The solver ignores a failed write. If the file cannot grow now, it was cut short.
    try:
        os.pwrite(file.fileno(), b"\0", len(proof))
    except OSError as error:
        raise MachineError(
            f"the solver's proof does not fit in {tempfile.gettempdir()} ({error.strerror}), so "
            "there is no certificate. Free some space, or set TMPDIR to a larger folder."
        ) from None
    return proof


class SatListing:
    """Every error of exactly one weight that satisfies a `FailureModel`. It runs in a child."""

    def __init__(self, model: FailureModel, weight: int):
        model.require.append(model.circuit.sum(model.support).equals(weight))
        self._formula = Formula(model)
        self._solver = new_solver(self._formula.bounded(weight))

    def next(self) -> Vector | None:
        if not self._solver.solve():
            return None
        assignment = self._solver.get_model()
        error = self._formula.error(assignment)
        variables = [v for fault in error for v in self._formula.cnf.inputs[fault]]
        self._solver.add_clause([-assignment[variable - 1] for variable in variables])
        return error


class SatEngine(SolverEngine):
    """CaDiCaL, one weight at a time. Its certificates hold a clausal proof."""

    name = "sat"
    listing = SatListing

    def __init__(self, task: Task, context: Context):
        super().__init__(task, context)
        self._child: Child | None = None
        self._split = False
        self._proofs: dict[int, list[CubeProof]] = {}

    @classmethod
    def volunteers(cls, task: Task) -> bool:
        """Nothing says beforehand how many failures there would be to list."""
        return not task.lists_failures

    def trial(self, weight: int, seconds: float) -> Advance | None:
        building = self.seconds(0)
        if seconds <= max(building, _SHORTEST_TRIAL):
            return None
        per_conflict = _SECONDS_PER_CONFLICT + _SECONDS_PER_CONFLICT_AND_GATE * self.gates
        decided, error = self._attempt(weight, int(seconds / per_conflict))
        return Advance.at(weight, error) if decided else None

    def failure(self, weight: int) -> Vector | None:
        # Cubes relearn each other's lemmas, so they pay only as units to store or to spread.
        may_split = bool(self.context.checkpoint or self.context.executor)
        while not self._split:
            decided, error = self._attempt(weight, CONFLICT_BUDGET if may_split else _ENDLESS)
            if decided:
                return error
            self._split = may_split
        self.close()
        return self._by_cubes(weight, self.task.certify)

    def prove(self, cleared: int) -> Evidence:
        if self.task.non_degenerate:
            return super().prove(cleared)
        if cleared not in self._proofs and self._by_cubes(cleared, prove=True) is not None:
            raise InternalError(f"two SAT runs disagree about weight {cleared}.")
        proofs, generators = self._proofs[cleared], self.question.generators
        record = {
            "kind": "clausal",
            "formula_version": FORMULA_VERSION,
            "symmetry": self.task.symmetry,
            "cubes": [list(proof.cube) for proof in proofs],
        }
        if generators:
            record["generators"] = generator_records(generators)
        return Evidence(record, {proof_name(n): proof.steps for n, proof in enumerate(proofs)})

    def _attempt(self, weight: int, conflicts: int) -> tuple[bool, Vector | None]:
        """Whether that many conflicts decide the weight, and if so a failure or None."""
        self.context.report(Progress(f"sat weight {weight}"))
        if self._child is None:
            self._child = Child(partial(Incremental, self.question))
        decided, error = self.context.call(self._child, "solve", weight, conflicts)
        return decided, error

    def _by_cubes(self, weight: int, prove: bool) -> Vector | None:
        job = Cubes(self.question, weight, split=self._split, prove=prove)
        proofs = []
        with closing(run_shards(job, self.context)) as results:
            for result in results:
                if "failure" in result:
                    return dict(result["failure"])
                steps = zlib.decompress(base64.b64decode(result["proof"]))
                proofs.append(CubeProof(tuple(result["cube"]), steps))
        if prove:
            self._proofs = {weight: proofs}
        return None

    def close(self) -> None:
        if self._child:
            self._child.close()
            self._child = None
