"""How many errors a code has of each weight, and how likely its faults make them."""

from math import comb, lgamma, log

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .code import Code

_LOG_OF_ZERO = log(1e-300)
"""It is finite so that a fault that is certain, or impossible, needs no case of its own."""


def errors_of_weight(code: Code, weight: int) -> int:
    """The number of errors with exactly this many faults."""
    return comb(code.num_faults, weight) * int((code.modulus - 1) ** weight)


def log10_errors(code: Code, weight: int) -> float:
    """The size of `errors_of_weight`, at once even where that has a million digits."""
    size = code.num_faults
    if weight > size:
        return 0.0
    choices = lgamma(size + 1) - lgamma(weight + 1) - lgamma(size - weight + 1)
    return (choices + weight * log(code.modulus - 1)) / log(10)


def log_probabilities(priors: ArrayLike) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """log(1 - p) and log(p) for each probability, kept finite."""
    chances = np.asarray(priors, np.float64)
    with np.errstate(divide="ignore"):
        absent, present = np.log1p(-chances), np.log(chances)
    return np.maximum(absent, _LOG_OF_ZERO), np.maximum(present, _LOG_OF_ZERO)


def log_likelihood_ratios(priors: ArrayLike, modulus: int = 2) -> NDArray[np.float64]:
    """log((1 - p) / p) for each probability, kept finite: the weight that a decoder gives a fault.

    Over Z_q the q - 1 non-zero values share p, and the ratio is that against one of them.
    """
    absent, present = log_probabilities(priors)
    return absent - present + log(modulus - 1)


def log_odds(code: Code) -> tuple[float, NDArray[np.float64]] | None:
    """The log probability of no error, and what each fault with one given value adds to it."""
    priors = code.priors
    if priors is None:
        return None
    return float(log_probabilities(priors)[0].sum()), -log_likelihood_ratios(priors, code.modulus)
