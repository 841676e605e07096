"""What an engine is. docs/extending.md has a recipe for writing one."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

from ...codes import Code, Vector
from ...decoders import Decoder
from ...decoders.base import FORMS
from ...runtime.aliases import former_names
from ..execution.context import Context
from ..judging.classify import Classifier, Differences, Failures
from ..judging.judge import Judge, OutcomeSource
from ..judging.tally import Replicates, Tally
from ..symmetry.group import Group

__getattr__ = former_names(__name__)

_MAX_SYMMETRIC_FAULTS = 2**21
"""Beyond this a symmetry's table costs more memory than any feasible search is worth."""


@dataclass(frozen=True)
class Task:
    """What engines are asked about. Making one builds nothing.

    Attributes:
        judge: Holds the code and the decoder, and judges batches of errors.
        old: In a comparison, the decoder or baseline that `judge` is set against.
        counting: Whether every failure of a weight is wanted, and not just one.
        non_degenerate: Whether failures on degenerate errors are ignored.
        split: Whether unavoidable failures are counted apart.
        symmetry: Whether the decoder's symmetry may be used.
        certify: Whether `Engine.prove` will be called.
    """

    judge: Judge
    old: OutcomeSource | None = None
    counting: bool = False
    non_degenerate: bool = False
    split: bool = False
    symmetry: bool = True
    certify: bool = False

    @property
    def code(self) -> Code:
        return self.judge.code

    @property
    def decoder(self) -> Decoder:
        return self.judge.decoder

    @property
    def sides(self) -> list[OutcomeSource]:
        """The judge, after the old side if there is one."""
        return [self.judge] if self.old is None else [self.old, self.judge]

    @property
    def judges(self) -> list[Judge]:
        """The sides that decode, which a baseline does not."""
        return [side for side in self.sides if isinstance(side, Judge)]

    @property
    def lists_failures(self) -> bool:
        """Whether failures must be gone through one by one, to be counted or sifted."""
        return self.counting or self.non_degenerate

    @cached_property
    def classifier(self) -> Classifier:
        """Sorts a batch of errors into the categories of a `Tally`."""
        if self.old is not None:
            return Differences(self.old, self.judge)
        return Failures(self.judge, split=self.split, non_degenerate=self.non_degenerate)

    @cached_property
    def group(self) -> Group:
        """The symmetries that a search may use."""
        if not self.symmetry or self.code.num_faults > _MAX_SYMMETRIC_FAULTS:
            return Group.of(self.code)
        # Splitting a probability weighs each failure against its rivals, by the priors.
        return Group.of(self.code, *(side.symmetry for side in self.sides), keep_priors=self.split)


@dataclass(frozen=True)
class Advance:
    """What an engine has established.

    Attributes:
        cleared: Every error up to this weight is corrected.
        witness: An error that fails. The caller replays it through the decoder's reference.
        discarded: An error of weight `cleared` that the decoder discards, which is no failure.
    """

    cleared: int
    witness: Vector | None = None
    discarded: Vector | None = None

    @classmethod
    def at(cls, weight: int, failure: Vector | None) -> "Advance":
        """The end of a search of one weight, below which nothing fails."""
        return cls(weight) if failure is None else cls(weight - 1, failure)


@dataclass(frozen=True)
class Evidence:
    """What a certificate stores. `record["kind"]` names the checker that reads it."""

    record: Mapping[str, Any]
    files: Mapping[str, bytes] = field(default_factory=dict, repr=False)


class Engine:
    """One way to search, made anew for each question. `qradius list` prints a subclass's docstring.

    An engine has `bound`, or `seconds` and `search`, or all three. With `count` it also serves
    `count`, `compare` and non-degenerate radii.

    Attributes:
        name: What `--engine` calls it.
        needs: The forms that a decoder must offer, from `qradius.decoders.base.FORMS`.
        foreseeable: Whether `seconds` can be relied on. If not, `auto` prefers other engines, and
            gives this one a `trial` before a long search.
        counts_discards: Whether `count` meets every discarded error, and not only the failures.
    """

    name: ClassVar[str]
    needs: ClassVar[tuple[str, ...]] = ()
    foreseeable: ClassVar[bool] = True
    counts_discards: ClassVar[bool] = False

    def __init__(self, task: Task, context: Context):
        """This must be quick. Use `context` to run shards and to report progress."""
        self.task, self.context = task, context

    @classmethod
    def has(cls, method: str) -> bool:
        """Whether this engine defines one of the optional methods, such as "count"."""
        return getattr(cls, method) is not getattr(Engine, method)

    @classmethod
    def why_not(cls, task: Task) -> str:
        """Why this engine cannot serve the task, or "" if it can. This must be quick."""
        if task.lists_failures and not cls.has("count"):
            return (
                f"the {cls.name} engine bounds the plain radius and cannot count or filter errors"
            )
        for side in task.sides:
            for form in cls.needs:
                if not side.offers(form):
                    return f"{side.spec} has no {FORMS[form]}, which the {cls.name} engine needs"
        return ""

    @classmethod
    def volunteers(cls, task: Task) -> bool:
        """Whether `auto` may pick this engine for a task that it can serve."""
        return True

    def bound(self, limit: int) -> Advance:
        """All that the engine can say at once. Weights above `limit` are of no interest.

        It is called before any weight is searched, and only weight 0 is known to be corrected.
        """
        raise NotImplementedError

    def seconds(self, weight: int) -> float:
        """The core time to search or count one weight, or infinity if this engine cannot.

        It must not depend on the number of workers, so that every machine picks the same engine.
        """
        return math.inf

    def search(self, weight: int) -> Advance:
        """Clear this weight or find a failure in it, given that nothing lighter fails."""
        raise NotImplementedError

    def trial(self, weight: int, seconds: float) -> Advance | None:
        """`search`, given up with None after about that much work."""
        return None

    def count(self, weight: int) -> Iterator[Tally]:
        """Running tallies of one weight, by `task.classifier`. The last covers the whole weight."""
        raise NotImplementedError

    def estimate(self, weight: int, seed: int) -> Replicates | None:
        """A few seconds' sample of the failures of one weight, if the engine can draw one."""
        return None

    def hardest(self, cleared: int) -> list[Vector]:
        """Errors of at most the cleared weight that would be the first to show a wrong bound.

        An engine that reasons about a decoder without running it gives the errors nearest to a tie
        and the longest chains: a few hundred at most, for a small share of the search's time. The
        real decoder must correct them all before the bound is called proved.
        """
        return []

    def notes(self) -> tuple[str, ...]:
        """Sentences for the result, such as what weakened a bound. It is asked after each step."""
        return ()

    def record(self) -> Mapping[str, Any]:
        """The kind of evidence that the engine's results rest on, with what decides its trust.

        By default there is no short proof, and checking a certificate runs this engine again.
        """
        return {
            "kind": "rerun",
            "engine": self.name,
            "symmetry": self.task.symmetry,
            "note": "This engine leaves no short proof, so checking runs the search again.",
        }

    def prove(self, cleared: int) -> Evidence:
        """Evidence that every error up to the weight that this engine cleared is corrected."""
        return Evidence(self.record())

    def close(self) -> None:
        """Release any process that the engine started."""
