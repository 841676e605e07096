"""How many errors a code has of each weight, and how likely its faults make them."""

from math import comb, lgamma, log

import numpy as np
from numpy.typing import NDArray

from .code import Code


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


def log_odds(code: Code) -> tuple[float, NDArray[np.float64]] | None:
    """The log probability of no error, and what each fault with one given value adds to it."""
    priors = code.priors
    if priors is None:
        return None
    tiny = 1e-300  # stands for 0, so that a certain fault needs no case of its own
    absent = np.log(np.maximum(1 - priors, tiny))
    return float(absent.sum()), np.log(np.maximum(priors, tiny) / (code.modulus - 1)) - absent
