"""`blindness`: whether message passing next to a lit check ever notices the other lit checks."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...codes import CodeLike, InputError, as_code
from ...codes.weights import log_likelihood_ratios
from ...decoders import MinSum
from ...decoders.minsum.schedule import TannerGraph
from ...runtime.errors import unknown_name
from ..results import Result, Verdict
from ..settings import require_integer

RULES = ("min-sum", "sum-product")
_TOLERANCE = 1e-6
"""Sum-product works in floating point, so smaller differences are put down to rounding."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Blindness(Result):
    """What `blindness` returns.

    Attributes:
        verdict: Proved if no value differs within the iterations that were run.
        iterations: Their number.
        difference: The first value that other checks change, in words.
        met_at: The first iteration whose estimate has the syndrome, if any has.
    """

    verdict: Verdict
    iterations: int
    difference: str = ""
    met_at: int | None = None

    def headline(self) -> str:
        return f"blind for {self.iterations} iterations" if self.verdict else "not blind"

    def rows(self) -> list[tuple[str, object]]:
        return [("difference", self.difference), ("syndrome met at", self.met_at)]


def flood(
    graph: TannerGraph,
    syndromes: NDArray[np.bool_],
    scale: Fraction,
    iterations: int,
    ratio: float | None,
) -> Iterator[tuple[NDArray[Any], int]]:
    """A posteriori values by bit and syndrome, and their denominator, for each iteration.

    This is min-sum in exact integers, or with a prior log-likelihood `ratio` sum-product. All the
    checks of one degree, and all the syndromes (the columns of `syndromes`), go at once.
    """
    rounds = list(islice(graph.rounds(scale), iterations))
    kind = float if ratio else np.int64 if rounds[-1].largest < 2**63 else object
    layers = []
    for degree in sorted({len(row) for row in graph.rows} - {0}):
        checks = [check for check, row in enumerate(graph.rows) if len(row) == degree]
        layers.append((np.array([graph.rows[check] for check in checks]).T, syndromes[checks]))
    totals = np.full((graph.num_bits, syndromes.shape[1]), ratio or 1, kind)
    messages = [np.zeros_like(totals[bits]) for bits, _ in layers]
    for prior, factor, certainty, _ in rounds:
        fresh = np.full_like(totals, ratio or prior)
        for (bits, lit), outgoing in zip(layers, messages, strict=True):
            incoming = totals[bits] - outgoing
            negative, sizes = incoming < 0, np.abs(incoming)
            odd = np.logical_xor.reduce(negative, axis=0) ^ lit
            for place in range(len(bits)):
                others = np.delete(sizes, place, axis=0)
                if ratio:
                    size = 2 * np.arctanh(np.minimum(np.tanh(others / 2).prod(axis=0), 1 - 1e-15))
                else:
                    size = others.min(axis=0, initial=certainty) * factor
                outgoing[place] = np.where(odd ^ negative[place], -size, size)
                np.add.at(fresh, bits[place], outgoing[place])
        totals = fresh
        yield totals, 1 if ratio else prior


def blindness(
    code: CodeLike,
    syndrome: Collection[int],
    *,
    iterations: int = 100,
    scale: Fraction | float | str = 1,
    around: Sequence[int] | None = None,
    rule: str = "min-sum",
    p: float = 0.05,
) -> Blindness:
    """Test definition 12 of du Crest, Mhalla and Savin on any set of lit checks, even an odd one.

    Decoding is blind around a lit check if its bits get the same a posteriori values, at every
    iteration, as they do when that check alone is lit.

    Args:
        code: A binary code, as for `radius`.
        syndrome: The indices of the lit checks.
        iterations: How many iterations to compare.
        scale: Min-sum's normalisation factor.
        around: The lit checks to look around; all of them by default.
        rule: "min-sum" or "sum-product".
        p: Sum-product's prior.

    Returns:
        The verdict, with the first difference if there is one.

    Raises:
        InputError: A check does not exist, or one in `around` is not lit.

    Example:
        >>> print(blindness("toric:16", [0, 5, 88], iterations=20).verdict)
        proved
    """
    code = as_code(code)
    decoder = MinSum(require_integer("iterations", iterations, least=1), scale)  # type: ignore[arg-type]
    decoder.validate(code)
    if rule not in RULES:
        raise unknown_name("rule", rule, RULES)
    if not 0 < p < 0.5:
        raise InputError(f"the prior p must lie between 0 and 0.5, but it is {p}.")
    lit = sorted(set(syndrome))
    centres = list(lit if around is None else around)
    if not centres or not set(centres) <= set(lit) or not 0 <= lit[0] <= lit[-1] < code.num_checks:
        raise InputError(
            f"give a syndrome of check indices from 0 to {code.num_checks - 1}, and look only "
            "around checks that it lights."
        )
    graph = TannerGraph.of(code)
    syndromes = np.zeros((code.num_checks, 1 + len(centres)), np.bool_)
    syndromes[lit, 0] = syndromes[centres, 1 + np.arange(len(centres))] = True
    ratio = float(log_likelihood_ratios(p)) if rule == "sum-product" else None

    difference, met_at = "", None
    values = flood(graph, syndromes, decoder.scale, iterations, ratio)
    for iteration, (totals, denominator) in enumerate(values, 1):
        estimate = (totals[:, 0] <= 0).astype(np.int64)
        if met_at is None and np.array_equal(code.checks @ estimate % 2, syndromes[:, 0]):
            met_at = iteration
        for column, centre in enumerate(centres if not difference else (), 1):
            for bit in graph.rows[centre]:
                real, alone = totals[bit, 0], totals[bit, column]
                if abs(real - alone) > (_TOLERANCE if ratio else 0) and not difference:
                    difference = (
                        f"at iteration {iteration}, {code.label(bit)} has {real / denominator:.6g},"
                        f" which is {(real - alone) / denominator:+.3g} from its value with check "
                        f"{centre} lit alone"
                    )
    return Blindness(
        code=code.name,
        decoder=decoder.spec if ratio is None else rule,
        verdict=Verdict.REFUTED if difference else Verdict.PROVED,
        iterations=iterations,
        difference=difference,
        met_at=met_at,
    )
