"""What the SAT and SMT engines share. Both count by listing the failures one by one."""

from abc import ABC, abstractmethod
from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property, partial
from math import exp, log
from typing import Any, ClassVar

from ...codes import Code, Vector
from ...codes.automorphisms import Automorphism
from ...codes.weights import errors_of_weight, log_odds
from ...decoders import Decoder
from ...proofs.formula import FailureModel, too_large
from ...runtime.child import Child
from ...runtime.errors import InternalError
from ...runtime.progress import Progress
from ..judging.batch import Errors
from ..judging.classify import FAILURE, FORCED, UNAVOIDABLE
from ..judging.judge import Judge
from ..judging.tally import Tally
from .base import Advance, Engine, Task

_SECONDS_TO_BUILD_A_GATE = 2e-5
"""Measured in Python, from the model to its clauses."""
_SLOWDOWN_PER_WEIGHT = 3
"""A rough figure. It only orders the solvers against searches that would take days."""
_LARGEST_EXPONENT = 200
"""Keeps an estimate within the range of a float."""


@dataclass(frozen=True)
class SolverQuestion:
    """What a `FailureModel` is built from. It is small enough to send to a worker."""

    code: Code
    decoder: Decoder
    symmetry: bool
    generators: tuple[Automorphism, ...] = ()

    def model(self) -> FailureModel:
        """Build the circuit."""
        return FailureModel(
            self.code, self.decoder, symmetry=self.symmetry, generators=self.generators
        )


class SolverEngine(Engine, ABC):
    """An engine that gives the decoder's model to a solver, in a child process."""

    needs = ("model",)
    foreseeable = False
    listing: ClassVar[type]
    """Takes a `FailureModel` and a weight. Its `next()` gives each solution of that weight."""

    @classmethod
    def why_not(cls, task: Task) -> str:
        reasons = (too_large(task.code, judge.decoder) for judge in task.judges)
        return super().why_not(task) or next(filter(None, reasons), "")

    @cached_property
    def question(self) -> SolverQuestion:
        """Whether the task's decoder fails, with the symmetries that the task allows."""
        task = self.task
        return SolverQuestion(task.code, task.decoder, task.symmetry, task.group.generators)

    @property
    def gates(self) -> float:
        """The size of the models."""
        return sum(judge.decoder.model_size(judge.code) for judge in self.task.judges)

    def seconds(self, weight: int) -> float:
        """Very rough: the time grows with the circuit, and steeply with the weight."""
        growth = exp(min(_LARGEST_EXPONENT, weight * log(_SLOWDOWN_PER_WEIGHT)))
        return _SECONDS_TO_BUILD_A_GATE * self.gates * growth

    @abstractmethod
    def failure(self, weight: int) -> Vector | None:
        """A failure of at most this weight, if there is one."""

    def search(self, weight: int) -> Advance:
        if not self.task.non_degenerate:
            return Advance.at(weight, self.failure(weight))
        # No formula says that an error is non-degenerate, so the failures are listed and sifted.
        with closing(self.count(weight)) as tallies:
            for tally in tallies:
                if FAILURE in tally.firsts:
                    return Advance.at(weight, tally.firsts[FAILURE])
        return Advance(weight)

    def count(self, weight: int) -> Generator[Tally, None, None]:
        code, odds, tally = self.task.code, log_odds(self.task.code), Tally()
        judges = self.task.judges
        for failing in judges:
            passing = next((judge for judge in judges if judge is not failing), None)
            for error in self._listed(failing, passing, weight):
                chance = exp(odds[0] + odds[1][list(error)].sum()) if odds else 0.0
                for category, rows in self.task.classifier(Errors.of([error])).items():
                    if len(rows):
                        tally.note(category, 1, chance, error)
                    if len(rows) and category == UNAVOIDABLE and odds:
                        (share,) = self.task.classifier.forced_shares(Errors.of([error]), odds[1])
                        tally.note(FORCED, 1, chance * float(share), error)
                tally.covered += 1
                self.context.report(Progress(f"{self.name} listing weight {weight}"))
                yield tally
        tally.covered = errors_of_weight(code, weight)
        yield tally

    def _listed(
        self, failing: Judge, passing: Judge | None, weight: int
    ) -> Generator[Vector, None, None]:
        """The errors on which one decoder fails and the other does not, each one confirmed."""
        unless = passing.decoder if passing else None
        start = partial(_start, self.listing, failing.code, failing.decoder, unless, weight)
        with closing(Child(start)) as child:
            while (error := self.context.call(child, "next")) is not None:
                errors = Errors.of([error])
                both_fail = passing is not None and passing(errors).failing[0]
                if len(error) != weight or not failing(errors).failing[0] or both_fail:
                    raise InternalError(f"the model and the decoder disagree on the error {error}.")
                yield error


def _start(listing: type, code: Code, decoder: Decoder, unless: Decoder | None, weight: int) -> Any:
    return listing(FailureModel(code, decoder, symmetry=False, unless=unless), weight)
