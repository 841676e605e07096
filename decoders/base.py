"""What every decoder offers: a reference, and where it can a model, a kernel and a symmetry."""

from __future__ import annotations

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from ..codes import Code, InputError, Torus, Vector
from ..codes.spec import Spec, build, format_value
from ..logic import Bit, Circuit, Int
from ..runtime.aliases import with_former_attributes
from ..runtime.spelling import option_name
from .fingerprint import fingerprint
from .parts import Parts

if TYPE_CHECKING:
    from .forms.kernels import Kernel
    from .matching.graph import Edge, MatchingGraph
    from .rg.rules import RuleTable
    from .unionfind.graph import GrowthGraph

FORMS = {
    "model": "model",
    "kernel": "kernel",
    "rule_table": "rule table",
    "matching_graph": "matching graph",
    "growth_graph": "growth graph",
    "symmetry": "symmetry",
}
"""What a decoder can offer beside its reference: the method to define, and what it gives."""

DEFAULT_PRIOR = 0.05
"""The probability of each fault on a code without priors, for the decoders that need one."""

Wire = Bit | Int
"""One entry of a vector in a model: a `Bit` on a binary code, else an `Int` in [0, q)."""


@dataclass(frozen=True)
class Stage:
    """A decoder's state after one level, iteration or pass.

    Attributes:
        name: What `decode` calls it.
        correction: The whole estimate so far.
        clusters: Groups of check indices, for the decoders that have them.
        values: Soft values by fault index, likewise.

    Example:
        >>> from qradius import decode
        >>> decode("ring:8", "rg", [1]).decoding.stages[0].name
        'level 1'
    """

    name: str
    correction: Vector
    clusters: tuple[tuple[int, ...], ...] = ()
    values: Mapping[int, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Decoding:
    """A decoder's answer to one syndrome. Unless it is `discarded`, one of the first three is set.

    Attributes:
        correction: Its estimate of the error, so that the residue is error - correction.
        prediction: Its estimate of the logical class alone.
        fault: Why there is no answer: the decoder crashed, hung or did not meet the syndrome.
        detail: What happened, in words.
        stages: Its state along the way, for `decode` and pictures.
        events: Things worth counting, such as a fallback.
        unsettled: Where message passing gave up, the faults whose estimate was still changing.
        discarded: Whether the decoder rejects this shot.
        converged: From a library that shows no stages: whether its message passing converged.
        iterations: Likewise, how many it ran.
        answered_by: Likewise, the part of it that gave the answer.
        soft_values: Likewise, its last value for each fault.

    Example:
        >>> Decoding(correction={3: 1}).prediction is None
        True
    """

    correction: Vector | None = None
    prediction: Vector | None = None
    fault: Literal["crash", "hang", "unmatched"] | None = None
    detail: str = ""
    stages: tuple[Stage, ...] = ()
    events: tuple[str, ...] = ()
    unsettled: tuple[int, ...] = ()
    discarded: bool = False
    converged: bool | None = None
    iterations: int | None = None
    answered_by: str = ""
    soft_values: Mapping[int, float] = field(default_factory=dict)


Reference = Callable[[Vector], Decoding]


@dataclass(frozen=True)
class Symmetry:
    """Maps of errors that never change the outcome, for one decoder on one code.

    `translations`: every shift of the torus. `mirrors`: reversing any axis. `transpose`: swapping
    x and y. `scaling`: multiplying the error by a non-zero constant, for prime q.
    `automorphisms`: on a binary code, every permutation of faults and checks that keeps the check
    matrix, the harmless residues and `colours`, which has a number for each fault or is empty.
    `conditional`: the maps other than scaling hold only for the syndromes that the kernel's
    `asymmetric` does not flag; the orbits it flags are searched member by member.
    """

    translations: bool = False
    mirrors: bool = False
    transpose: bool = False
    scaling: bool = False
    conditional: bool = False
    automorphisms: bool = False
    colours: tuple[int, ...] = field(default=(), repr=False)

    def colours_on(self, code: Code) -> Sequence[int] | None:
        """The colour of each fault of `code`, or None if all are alike."""
        if len(self.colours) not in (0, code.num_faults):
            raise InputError(
                f"a symmetry has {len(self.colours)} colours, but {code.name} has "
                f"{code.num_faults} faults. Give one for each fault, or none."
            )
        return self.colours if len(self.colours) else None


@with_former_attributes
class Decoder(ABC):
    """A decoder with its options, tied to no code.

    A subclass writes `reference`, and may offer other forms. Built-in ones are frozen dataclasses
    whose fields are the options. `qradius list` prints the first paragraph of the docstring.

    Example:
        >>> from qradius import radius
        >>> class Idle(Decoder):
        ...     def reference(self, code):
        ...         return lambda syndrome: Decoding(correction={})
        >>> radius("ring:5", Idle()).witness.kind
        'unmatched'
    """

    name: ClassVar[str] = ""
    foreign: ClassVar[bool] = False
    """Whether it runs a library's or a user's code. Such a decoder is probed before a proof, and
    a certificate alone never starts it."""
    floating_point: ClassVar[bool] = False
    """Whether rounding may decide an answer, so that its forms may differ on a near tie."""

    @classmethod
    def from_spec(cls, spec: Spec) -> Decoder:
        """The decoder with the options that the command line gives."""
        return build(cls, spec)

    @property
    def spec(self) -> str:
        """How the command line names this decoder, with the options that differ from default."""
        options = ",".join(
            f"{option.name}={format_value(getattr(self, option.name))}"
            for option in self._fields()
            if getattr(self, option.name) != option.default
        )
        return (self.name or type(self).__name__) + (f":{options}" if options else "")

    def _fields(self) -> tuple[dataclasses.Field[Any], ...]:
        return dataclasses.fields(self) if dataclasses.is_dataclass(self) else ()

    def record(self) -> dict[str, Any]:
        """JSON data that fixes this decoder's behaviour, for certificates and checkpoints."""
        values = {option.name: getattr(self, option.name) for option in self._fields()}
        options = {key: format_value(value) for key, value in values.items() if value is not None}
        return {"name": self.name, "options": options}

    def identity(self, code: Code) -> dict[str, Any]:
        """The record that is stored for a question about `code`. A user's subclass adds a hash of
        its own code, which its name and options do not determine."""
        if type(self).__module__.startswith("qradius."):
            return self.record()
        return self.record() | {"sha256": fingerprint(self)}

    def behaviour_parts(self) -> Parts:
        """What else decides the answers of a decoder that is not built in."""
        return Parts(self.reference, objects=[self])

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> Decoder:
        """The inverse of `record` for built-in decoders. It must read no file."""
        return cls.from_spec(Spec(cls.name, (), record["options"]))

    def validate(self, code: Code) -> None:  # noqa: B027
        """Raise `InputError` if this decoder cannot run on `code`. It must be quick."""

    @abstractmethod
    def reference(self, code: Code) -> Reference:
        """The plain form, which defines the decoder. Every witness is replayed through it."""

    @classmethod
    def offers(cls, form: str) -> bool:
        """Whether this kind of decoder defines one of the `FORMS`, such as "model"."""
        return getattr(cls, form) is not getattr(Decoder, form)

    @property
    def has_model(self) -> bool:
        """Whether it defines `model`, which the SAT and SMT engines need."""
        return self.offers("model")

    def model(self, code: Code, circuit: Circuit, syndrome: Sequence[Any]) -> Sequence[Wire]:
        """The correction as a circuit of the syndrome: a `Wire` per fault, from one per check."""
        raise InputError(f"{self.spec} has no model. Use {option_name('engine', 'enumerate')}.")

    def residue_model(self, code: Code, circuit: Circuit, error: Sequence[Any]) -> list[Bit] | None:
        """A form of the model that solvers prefer, for a decoder that always meets the syndrome:
        for each logical, whether the residue flips it. Tests hold it equal to `model`."""
        return None

    def model_size(self, code: Code) -> float:
        """A rough count of the model's gates, to refuse a hopeless one before building it."""
        return 20.0 * code.num_faults

    def kernel(self, code: Code) -> Kernel | None:
        """A hand-tuned form. Without one, the search lowers the model or loops the reference."""
        return None

    def rule_table(self, code: Code) -> RuleTable:
        """The rules that define this decoder on `code`, if it renormalises by a table of rules."""
        raise InputError(f"{self.spec} has no rule table. Use rg, with a table of your own or not.")

    def matching_graph(self, code: Code) -> MatchingGraph:
        """The graph on which this decoder always finds a lightest matching, for the paths engine.

        Raise `InputError` with the reason if, on this code or with these options, there is none.
        """
        raise InputError(f"{self.spec} has no matching graph. Use matching or pymatching.")

    def correction_edges(self, code: Code, syndrome: Vector) -> list[Edge] | None:
        """The correction as weighted edges, for pictures, if the decoder works on a graph."""
        return None

    def growth_graph(self, code: Code) -> GrowthGraph:
        """The graph on which it grows clusters as union-find does, for the unionfind engine.

        Raise `InputError` with the reason if, on this code or with these options, there is none.
        """
        raise InputError(f"{self.spec} has no growth graph. Use unionfind.")

    def fractal_row(self, side: int) -> list[int] | None:
        """The positions along one row of a torus of a fractal error that defeats this decoder."""
        return None

    def seconds_per_error(self, code: Code) -> float:
        """A rough cost of one light error in the fastest form, for choosing engines and shards."""
        return 1e-8 + 2e-12 * self.model_size(code) if self.has_model else 1e-6 * code.num_faults

    def symmetry(self, code: Code) -> Symmetry:
        """Override this only with the argument beside it and a test against the full count."""
        return Symmetry()

    def assumptions(self) -> tuple[str, ...]:
        """What a verdict on this decoder takes on trust, in sentences."""
        return ()

    def notes(self, code: Code) -> tuple[str, ...]:
        """Sentences for every result, where it does not treat `code` as a user would think."""
        return ()

    def erratum(self, code: Code) -> str:
        """How earlier releases decoded `code` wrongly, as a clause, or "" if they did not.

        What those releases stored about this decoder on this code is then worked out again, or, for
        a baseline, flagged.
        """
        return ""

    @property
    def has_untested_forms(self) -> bool:
        """Whether its forms must be probed against its reference, since no test of ours has."""
        return False

    def probe(self, code: Code) -> str | None:
        """Why this decoder is not a function of the syndrome alone, if a probe shows that."""
        return None

    def seeded(self, seed: int) -> Decoder:
        """This decoder, with any random numbers that it draws made to follow from a seed."""
        return self

    def probe_before(self, code: Code, errors: float) -> str | None:
        """`probe`, at a cost in proportion to a question about that many errors."""
        return self.probe(code)


def require_torus(
    decoder: Decoder, code: Code, dimensions: Sequence[int] = (2,), *, binary: bool = True
) -> Torus:
    """The code as a torus, or the message that says which codes the decoder takes."""
    if not isinstance(code, Torus) or code.dimension not in dimensions:
        families = " or ".join(("ring:d", "toric:d", "toric3d:d")[n - 1] for n in dimensions)
        raise InputError(f"{decoder.name} runs on {families}, but the code is {code.name}.")
    if binary:
        require_binary(decoder, code)
    return code


def require_binary(decoder: Decoder, code: Code) -> None:
    """Raise `InputError` unless the code is over Z_2."""
    if code.modulus != 2:
        raise InputError(
            f"{decoder.spec} decodes binary codes, but {code.name} has q = {code.modulus}. "
            "Use q = 2, or a qudit decoder such as hdrg."
        )


def is_graphlike(code: Code) -> bool:
    """Whether every fault trips at most two checks."""
    return bool(code.checks.getnnz(axis=0).max(initial=0) <= 2)
