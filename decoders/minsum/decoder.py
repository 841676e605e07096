"""The min-sum decoder of du Crest, Mhalla and Savin."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral

from ...codes import Code, InputError, Torus, Vector
from ...logic import Bit, Circuit
from ..base import Decoder, Decoding, Reference, Stage, Symmetry, require_binary
from ..forms.kernels import SlicedKernel
from . import model, reference
from .schedule import MinSumOptions, TannerGraph

MAX_ITERATIONS, MAX_FAULTS = 10_000, 2**20
"""Beyond these, exact values or the messages of one batch would fill the memory."""


@dataclass(frozen=True)
class MessagePassing(Decoder):
    """The options that min-sum shares with the decoders built on it."""

    iterations: int = 15
    scale: Fraction = Fraction(1)

    def __post_init__(self) -> None:
        object.__setattr__(self, "scale", Fraction(str(self.scale)))  # so that 0.1 means 1/10
        self._require_range("iterations", 1, MAX_ITERATIONS)
        if not 0 < self.scale <= 1:
            raise InputError(
                f"{self.name}: scale must be above 0 and at most 1, but it is {self.scale}."
            )

    def _require_range(self, option: str, low: int, high: int) -> None:
        value = getattr(self, option)
        if not isinstance(value, Integral) or not low <= int(value) <= high:
            raise InputError(
                f"{self.name}: {option} must be from {low} to {high}, and a whole number, but it "
                f"is {value}."
            )
        object.__setattr__(self, option, int(value))

    @property
    def options(self) -> MinSumOptions:
        return MinSumOptions(self.scale, self.iterations, osd=False)

    def validate(self, code: Code) -> None:
        require_binary(self, code)
        if code.num_faults > MAX_FAULTS:
            raise InputError(
                f"{self.name} keeps a message for every edge, and {code.name} has "
                f"{code.num_faults:,} faults. Choose a code with at most {MAX_FAULTS:,}."
            )

    def model_size(self, code: Code) -> float:
        bits = (
            self.iterations.bit_length()
            + self.iterations * (self.scale.denominator - 1).bit_length()
        )
        return 35.0 * num_messages(code) * self.iterations * bits

    def seconds_per_error(self, code: Code) -> float:
        narrow = isinstance(code, Torus) and self.scale == 1
        return 1e-8 + num_messages(code) * (1e-10 if narrow else 1e-9)


def num_messages(code: Code) -> int:
    """The number of edges of the Tanner graph."""
    return 2 * code.num_faults if isinstance(code, Torus) else int(code.checks.nnz)


def checks_on_one_bit(code: Code) -> int:
    """The number of checks of degree 1. A torus has none, and may be too large to list."""
    return 0 if isinstance(code, Torus) else int((code.checks.getnnz(axis=1) == 1).sum())


def flooding_symmetry(code: Code, priors: Sequence[int] = ()) -> Symmetry:
    """Flooding in exact integers treats alike all checks, and all bits of one prior. So it commutes
    with every automorphism of the Tanner graph that keeps the priors. Those of the torus are known
    without a search, and keep trivial cycles trivial."""
    colours = tuple(priors) if len(set(priors)) > 1 else ()
    lattice = isinstance(code, Torus) and not colours
    return Symmetry(lattice, lattice, lattice, automorphisms=True, colours=colours)


@dataclass(frozen=True)
class MinSum(MessagePassing):
    """Flooded min-sum with all priors 1, on any binary code.

    It stops once the syndrome is met, or after `iterations`. `scale` is the normalisation factor,
    applied in exact arithmetic.

    Args:
        iterations: The limit on iterations.
        scale: A number above 0 and at most 1, such as 0.75 or `Fraction(3, 4)`.

    Raises:
        InputError: An option is out of range.

    Example:
        >>> from qradius.codes import ring
        >>> MinSum().reference(ring(5))({1: 1, 2: 1}).correction
        {1: 1}
    """

    name = "minsum"

    def posteriors(
        self, code: Code, syndrome: Mapping[int, int]
    ) -> Iterator[list[Fraction | float]]:
        """The exact a posteriori value of every bit at iterations 1, 2, ..., without end.

        The syndrome need not be one that an error can cause. A value is infinite once checks on
        one bit have fixed its bit.
        """
        for totals, denominator in reference.posteriors(TannerGraph.of(code), self.scale, syndrome):
            yield [Fraction(n, denominator) if isinstance(n, int) else n for n in totals]

    def reference(self, code: Code) -> Reference:
        graph = TannerGraph.of(code)

        def decode(syndrome: Vector) -> Decoding:
            stages = [
                Stage(name, dict.fromkeys(sorted(flipped), 1), values=dict(enumerate(values)))
                for name, flipped, values in reference.estimates(graph, self.options, syndrome)
            ]
            return reference.decoding(graph, syndrome, stages)

        return decode

    def model(self, code: Code, circuit: Circuit, syndrome: Sequence[Bit]) -> list[Bit]:
        return model.flipped_bits(
            circuit, TannerGraph.of(code), self.scale, self.iterations, syndrome
        )

    def kernel(self, code: Code) -> SlicedKernel | None:
        from .kernel import MinSumKernel

        try:
            return MinSumKernel(TannerGraph.of(code), self.options)
        except OverflowError:
            return None  # the model and the reference have no limit on width

    def erratum(self, code: Code) -> str:
        if not checks_on_one_bit(code):
            return ""
        return "min-sum let other messages outweigh that of a check on one bit"

    def symmetry(self, code: Code) -> Symmetry:
        return flooding_symmetry(code)
