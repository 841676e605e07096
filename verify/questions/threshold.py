"""`threshold`: failure rates over sizes and error rates, and the fit to where they cross."""

from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import product
from math import log
from typing import Any, Unpack

from ...codes import Code, CodeLike, InputError
from ...codes.registry import circuit_at_rate
from ...decoders import DecoderLike
from ...runtime.options import Options
from ...search.execution.context import Context
from ...search.judging.judge import Judge
from ...search.sampling.by_rate import fault_chances
from ..results import Result
from ..run import Question, run
from ..settings import read_code, require_integer, resolve, settings_for
from ..shots_csv import SampledTask, csv_text, inert, sinter_csv
from ..threshold_fit import Fit, Point, curves_cross, fit_threshold
from .sample import DEFAULT_SHOTS, Sample, running_sample, with_prior
from .sweep import member

CodeMaker = Callable[[int, float], CodeLike]
"""Makes the code of a size, with its own noise at an error rate."""

_NO_CLEAR_CROSSING = (
    "The samples do not show clearly that the largest size is better at one rate and worse at a "
    "higher one, so the fit may be noise. Widen the rates, or take more shots."
)
_POSTSELECTED = (
    "The rates are under postselection: a point's shots are those that were not discarded."
)


@dataclass(frozen=True, kw_only=True, repr=False)
class Threshold(Result):
    """What `threshold` returns. It is an estimate, and proves nothing.

    Attributes:
        points: The size, rate, shots and failures of each sample.
        fit: The fit to equation 2 of Anwar et al.
        crossing: The same without its finite-size term.
        threshold: The threshold of `fit`, or else of `crossing`, or None if neither fits.
        hashing_bound: The hashing bound of the family, where it has one.
        curves_cross: Whether the samples clearly show a crossing. If not, the fit may be noise.
        samples: The whole sample behind each point. They are not in the JSON.
    """

    points: tuple[Point, ...] = ()
    fit: Fit | None = None
    crossing: Fit | None = None
    threshold: float | None = None
    hashing_bound: float | None = None
    curves_cross: bool = False
    samples: tuple[Sample, ...] = ()

    def headline(self) -> str:
        if self.threshold is None:
            return "no threshold fitted"
        if not self.curves_cross:
            return f"the curves do not clearly cross, so a fit at {self.threshold:.2%} may be noise"
        return f"threshold {self.threshold:.2%}"

    def rows(self) -> list[tuple[str, object]]:
        rates: dict[int, list[str]] = {}
        for point in self.points:
            rates.setdefault(point.size, []).append(f"{point.failures / max(1, point.shots):.4f}")
        hashing = None if self.hashing_bound is None else f"{self.hashing_bound:.3%}"
        if self.threshold and self.hashing_bound:
            hashing = f"{hashing}, of which this is {self.threshold / self.hashing_bound:.2f}"
        return [
            ("p", " ".join(f"{p:.4f}" for p in sorted({point.p for point in self.points}))),
            *((f"d = {size}", " ".join(row)) for size, row in rates.items()),
            ("finite-size fit", self.fit),
            ("plain crossing", self.crossing),
            ("hashing bound", hashing),
        ]

    def to_json(self) -> dict[str, Any]:
        return {key: value for key, value in super().to_json().items() if key != "samples"}

    def to_csv(self) -> str:
        """The points, one to a row."""
        header = ["code", "decoder", "size", "p", "shots", "failures", "hashing_bound"]
        names = inert(self.code), inert(self.decoder)
        rows = ([*names, *vars(point).values(), self.hashing_bound] for point in self.points)
        return csv_text([header, *rows])

    def to_sinter_csv(self) -> str:
        """The points, for `sinter combine` and `sinter plot`. The metadata has `d` and `p`."""
        return sinter_csv(each.task.row(each, each.seed) for each in self.samples if each.task)


def hashing_bound(modulus: int, capacity: float = 0.5) -> float:
    """The error rate whose entropy per qudit, in base q, equals `capacity`.

    Args:
        modulus: The dimension q of a qudit.
        capacity: Under independent X and Z noise each type may use half of a qudit's capacity.

    Returns:
        The rate, as a probability.

    Example:
        >>> round(hashing_bound(2), 4)
        0.11
    """
    from scipy.optimize import brentq

    def excess(p: float) -> float:
        return (-(1 - p) * log(1 - p) - p * log(p / (modulus - 1))) / log(modulus) - capacity

    return float(brentq(excess, 1e-12, 1 - 1 / modulus, xtol=1e-14))


def _hashing_bound_of(code: Code) -> float | None:
    family = code.name.partition(":")[0]
    if family == "pauli_toric":
        return hashing_bound(4)  # one bit of entropy over the four Paulis
    return hashing_bound(code.modulus) if family in ("toric", "planar", "rotated") else None


def threshold(
    family: str | CodeMaker,
    decoder: DecoderLike,
    sizes: Sequence[int],
    rates: Sequence[float] | None = None,
    shots: int = DEFAULT_SHOTS,
    *,
    p: Sequence[float] | None = None,
    **options: Unpack[Options],
) -> Threshold:
    """Sample a family at every size and error rate, and fit the rate at which the curves cross.

    Args:
        family: A code's name without its size, such as "toric" or "toric:q=3". For "memory" the
            rates are those of the circuit's gates, and the decoder is built for each. Or a function
            of the size and the rate that returns a circuit, or any code with priors.
        decoder: A decoder, its name, a sinter decoder, or a function of yours.
        sizes: At least two sizes.
        rates: At least three error rates.
        shots: The number of random errors at each point.
        p: The command line's name for `rates`.
        **options: The shared options.

    Returns:
        The points and the fits. If the curves do not cross, `reason` says so.

    Raises:
        InputError: There are too few sizes or rates, or the decoder does not take a size.

    Example:
        >>> len(threshold("toric", "rg", [4, 8], p=[0.02, 0.04, 0.06], shots=500).points)
        6
    """
    settings = settings_for("threshold", options)
    shots = require_integer("the number of shots", shots, least=1)
    if rates is None:
        rates = p
    elif p is not None:
        raise InputError("rates= and p= are two names for the error rates. Give one of them.")
    if not isinstance(rates, Collection):
        raise InputError("a threshold fit needs a list of error rates, as in p=[0.03, 0.04, 0.05].")
    if not isinstance(sizes, Collection) or isinstance(sizes, str):
        raise InputError("a threshold fit needs a list of sizes, as in sizes=[8, 16].")
    sizes, rates = sorted({require_integer("a size", size) for size in sizes}), sorted(set(rates))
    if len(sizes) < 2 or len(rates) < 3:
        raise InputError("a threshold fit needs at least two sizes and three error rates.")
    return run(ThresholdQuestion(family, decoder, settings, sizes, rates, shots))


class ThresholdQuestion(Question[Threshold]):
    """`threshold`."""

    name = "threshold"

    def __init__(
        self,
        family: str | CodeMaker,
        decoder: DecoderLike,
        settings: Options,
        sizes: list[int],
        rates: list[float],
        shots: int,
    ):
        self._family, self._sizes, self._rates, self._shots = family, sizes, rates, shots
        self._made: dict[tuple[int, float], Judge] = {}
        if callable(family):
            for size, p in product(sizes, rates):
                self._made[size, p] = Judge(*resolve(family(size, p), decoder, settings))
                fault_chances(self._made[size, p].code, None)
            judges = [self._made[size, rates[0]] for size in sizes]
        else:
            judges = [Judge(*resolve(member(family, size), decoder, settings)) for size in sizes]
            for rate in rates:
                fault_chances(judges[0].code, rate)
        self._judges = dict(zip(sizes, judges, strict=True))
        name = family if isinstance(family, str) else getattr(family, "__name__", "a function")
        super().__init__(Threshold(code=name, decoder=judges[0].spec), settings, judges[:1])

    def parameters(self) -> dict[str, Any]:
        seed = self.settings["seed"]
        given = {"sizes": self._sizes, "rates": self._rates, "shots": self._shots, "seed": seed}
        if self._made:  # a function's name does not say which codes it makes
            given["codes"] = [judge.code.fingerprint[:16] for judge in self._made.values()]
        return given

    def steps(self, context: Context) -> Iterator[Threshold]:
        result = replace(self.start, hashing_bound=_hashing_bound_of(self.sides[0].code))
        for size, p in product(self._sizes, self._rates):
            # Points that shared a seed would have correlated noise, which the fit ignores.
            seed = self.settings["seed"] * 2**20 + len(result.points)
            last = self._sample(size, p, seed, context)
            point = Point(size, p, last.shots - last.discarded, last.failures)
            result = replace(
                result, points=(*result.points, point), samples=(*result.samples, last)
            )
            if last.discarded:
                result = result.noting(_POSTSELECTED)
            yield result
        usable = [point for point in result.points if point.shots]
        fit, crossing = (fit_threshold(usable, finite_size=on) for on in (True, False))
        if chosen := fit or crossing:
            result = replace(result, curves_cross=curves_cross(usable))
            if not result.curves_cross:
                result = result.noting(_NO_CLEAR_CROSSING)
            yield replace(result, fit=fit, crossing=crossing, threshold=chosen.threshold)
        else:
            yield result.stopped("the curves do not cross within these rates; widen or move them")

    def _sample(self, size: int, p: float, seed: int, context: Context) -> Sample:
        code, decoder = self._judges[size].code, self._judges[size].decoder
        blank = Sample(code=code.name, decoder=decoder.spec, p=p, seed=seed)
        label = ""
        if callable(self._family):
            code, blank = self._made[size, p].code, replace(blank, p=None)
            label = f" of size {size} at p = {p}"
        elif (circuit := circuit_at_rate(member(self._family, size), p)) is not None:
            code, blank = read_code(circuit, self.settings), replace(blank, p=None)
        with closing(Judge(with_prior(code, p), decoder)) as judge:
            blank = replace(blank, task=SampledTask.of(judge, d=size, p=p))
            (last,) = deque(running_sample(judge, blank, self._shots, context, label), maxlen=1)
        return last
