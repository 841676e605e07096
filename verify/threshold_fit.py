"""Fits the error rate at which the failure curves of several sizes cross."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float64]
_RESAMPLES = 60
"""The spread of so many bootstrap fits is good to about a tenth: enough for an error bar."""


@dataclass(frozen=True)
class Point:
    """The sample of one size at one error rate."""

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


def curves_cross(points: Sequence[Point]) -> bool:
    """Whether the largest size beats the smallest at one rate and loses at a higher one.

    Each of the two differences must exceed twice its standard error.
    """
    sizes = [point.size for point in points]
    smallest = {point.p: point for point in points if point.size == min(sizes)}
    better, worse = [], []
    for large in (point for point in points if point.size == max(sizes) and point.p in smallest):
        small = smallest[large.p]
        pooled = (large.failures + small.failures) / (large.shots + small.shots)
        error = (pooled * (1 - pooled) * (1 / large.shots + 1 / small.shots)) ** 0.5
        difference = large.failures / large.shots - small.failures / small.shots
        if difference < -2 * error:
            better.append(large.p)
        elif difference > 2 * error:
            worse.append(large.p)
    return bool(better and worse) and min(better) < max(worse)
