"""`threshold`: failure rates over sizes and error rates, and the fit to where they cross."""

import csv
import io
import warnings
from collections import deque
from collections.abc import Collection, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from math import log
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from ...codes import Code, InputError
from ...decoders import DecoderLike
from ...runtime.options import Options
from ...search.execution.context import Context
from ...search.judging.judge import Judge
from ...search.sampling.by_rate import fault_chances
from ..results import Result
from ..runner import Question, answer
from ..settings import paired, settings_for, whole
from .sample import DEFAULT_SHOTS, Sample, running_sample, with_prior
from .sweep import member

_Floats = NDArray[np.float64]
_RESAMPLES = 60
_POSTSELECTED = (
    "The rates are under postselection: a point's shots are those that were not discarded."
)


@dataclass(frozen=True)
class Point:
    size: int
    p: float
    shots: int
    failures: int

    def to_json(self) -> dict[str, Any]:
        return dict(vars(self))


@dataclass(frozen=True)
class Fit:
    """A threshold with its standard error, the exponent nu, and the reduced chi-squared."""

    threshold: float
    uncertainty: float
    nu: float
    chi_squared: float

    def to_json(self) -> dict[str, Any]:
        return dict(vars(self))

    def __str__(self) -> str:
        return (
            f"{self.threshold:.3%} +- {self.uncertainty:.3%} "
            f"(nu {self.nu:.2f}, reduced chi-squared {self.chi_squared:.1f})"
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
    """

    points: tuple[Point, ...] = ()
    fit: Fit | None = None
    crossing: Fit | None = None
    threshold: float | None = None
    hashing_bound: float | None = None

    def headline(self) -> str:
        return (
            "no threshold fitted" if self.threshold is None else f"threshold {self.threshold:.2%}"
        )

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

    def to_csv(self) -> str:
        def inert(text: str) -> str:  # a spreadsheet must not read a name as a formula
            return "'" + text if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text

        buffer = io.StringIO()
        writer = csv.writer(buffer)
        writer.writerow(["code", "decoder", "size", "p", "shots", "failures", "hashing_bound"])
        names = inert(self.code), inert(self.decoder)
        writer.writerows([*names, *vars(x).values(), self.hashing_bound] for x in self.points)
        return buffer.getvalue()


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


def fit_threshold(points: Sequence[Point], *, finite_size: bool) -> Fit | None:
    """Fit p_success = A + B x + C x^2 + D L^(-1/mu), where x = (p - p_th) L^(1/nu).

    mu is free from four sizes on, and 1 with three. The uncertainty is the spread of refits to
    resampled data, widened if the fit is poor. A threshold outside the sampled rates is no fit.
    """
    from scipy.optimize import least_squares

    if not points:
        return None
    size, p, shots, failures = np.array([list(vars(point).values()) for point in points]).T
    smoothed = (failures + 0.5) / (shots + 1)
    sigma = np.sqrt(smoothed * (1 - smoothed) / shots)
    size, span, sizes = size / size.min(), np.ptp(p), len(set(size))
    free_mu = finite_size and sizes > 3
    freedom = len(points) - 5 - finite_size - free_mu
    if freedom < 1 or sizes < 2 + finite_size:
        return None

    def residuals(shape: _Floats, observed: _Floats) -> _Floats:
        """A, B, C and D enter linearly, so they are solved for at each p_th, nu and mu."""
        x = (p - shape[0]) / span * size ** (1 / shape[1])
        terms = [x**0, x, x**2]
        if finite_size:
            terms.append(size ** (-1 / (shape[2] if free_mu else 1)))
        design = np.stack(terms, axis=1) / sigma[:, None]
        misfit: _Floats = design @ np.linalg.lstsq(design, observed / sigma)[0] - observed / sigma
        return misfit

    def best(observed: _Floats, starts: Sequence[Sequence[float]]) -> Any:
        bounds = [p.min() - span, 0.3, 0.2], [p.max() + span, 5.0, 2.0]
        fits = [
            least_squares(residuals, start, bounds=bounds, x_scale=[span, 1, 1], args=(observed,))
            for start in starts
        ]
        return min(fits, key=lambda fit: fit.cost)

    with warnings.catch_warnings(action="ignore"):
        starts = [[p.min() + span * share, 1.5, 1.0] for share in (0.2, 0.5, 0.8)]
        fit = best(1 - failures / shots, starts)
        rng = np.random.default_rng(0)
        refits = [
            best(1 - rng.binomial(shots.astype(int), smoothed) / shots, [fit.x]).x[0]
            for _ in range(_RESAMPLES)
        ]
    if not p.min() <= fit.x[0] <= p.max() or not 0 < failures.sum() < shots.sum():
        return None
    chi_squared = 2 * fit.cost / freedom
    uncertainty = float(np.std(refits)) * max(1.0, chi_squared) ** 0.5
    return Fit(float(fit.x[0]), float(uncertainty), float(fit.x[1]), float(chi_squared))


def threshold(
    family: str,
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
        family: A code's name without its size, such as "toric" or "toric:q=3".
        decoder: As for `radius`.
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
    settings, shots = (
        settings_for("threshold", options),
        whole("the number of shots", shots, least=1),
    )
    if rates is None:
        rates = p
    elif p is not None:
        raise InputError("rates= and p= are two names for the error rates. Give one of them.")
    if not isinstance(rates, Collection):
        raise InputError("a threshold fit needs a list of error rates, as in p=[0.03, 0.04, 0.05].")
    sizes, rates = sorted({whole("a size", size) for size in sizes}), sorted(set(rates))
    if len(sizes) < 2 or len(rates) < 3:
        raise InputError("a threshold fit needs at least two sizes and three error rates.")
    pairs = [paired(member(family, size), decoder) for size in sizes]
    smallest, decoder = pairs[0]
    for rate in rates:
        fault_chances(smallest, rate)
    start = Threshold(code=family, decoder=decoder.spec)

    def steps(context: Context) -> Iterator[Threshold]:
        result = replace(start, hashing_bound=_hashing_bound_of(smallest))
        for size, (code, _) in zip(sizes, pairs, strict=True):
            for p in rates:
                # Points that shared a seed would have correlated noise, which the fit ignores.
                seed = settings["seed"] * 2**20 + len(result.points)
                blank = Sample(code=code.name, decoder=decoder.spec, p=p, seed=seed)
                with closing(Judge(with_prior(code, p), decoder)) as judge:
                    (last,) = deque(running_sample(judge, blank, shots, context), 1)
                result = replace(
                    result,
                    points=(*result.points, Point(size, p, shots - last.discarded, last.failures)),
                )
                if last.discarded:
                    result = result.noting(_POSTSELECTED)
                yield result
        usable = [point for point in result.points if point.shots]
        fit, crossing = (fit_threshold(usable, finite_size=on) for on in (True, False))
        if chosen := fit or crossing:
            yield replace(result, fit=fit, crossing=crossing, threshold=chosen.threshold)
        else:
            yield result.stopped("the curves do not cross within these rates; widen or move them")

    parameters = {"sizes": sizes, "rates": rates, "shots": shots, "seed": settings["seed"]}
    return answer(
        Question("threshold", (Judge(smallest, decoder),), parameters), settings, start, steps
    )
