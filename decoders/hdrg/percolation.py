"""The syndrome percolation test of Anwar et al., sections 4.3 and 4.4."""

from collections.abc import Mapping
from math import sqrt
from typing import NamedTuple

import numpy as np

from ...codes import Code, InputError, Torus, vector
from ..base import require_torus
from .decoder import Clustering
from .geometry import Level
from .reference import initialise, partition

_BATCH_FAULTS = 1 << 20
"""Errors are drawn as dense arrays of about this many entries, which take 8 MB."""


class Percolation(NamedTuple):
    """How many of a number of random syndromes percolated."""

    shots: int
    percolated: int

    @property
    def rate(self) -> float:
        return self.percolated / self.shots

    @property
    def standard_error(self) -> float:
        return sqrt(self.rate * (1 - self.rate) / self.shots)


def percolates(code: Code, syndrome: Mapping[int, int], *, init: int = 0) -> bool:
    """Whether a path of neighbouring charged checks winds round the torus.

    Args:
        code: A torus.
        syndrome: The charge of each lit check.
        init: The initialisation step to run first, or 0 for none.

    Returns:
        Whether there is such a path.

    Raises:
        InputError: The code is no torus, or `init` is out of range.

    Example:
        >>> from qradius.codes import toric
        >>> percolates(toric(4), {0: 1, 1: 1, 2: 1, 3: 1}), percolates(toric(4), {0: 1, 1: 1})
        (True, False)
    """
    lattice = _lattice(code, init)
    for check in syndrome:
        if check not in range(code.num_checks):
            raise InputError(
                f"{code.name} has no check {check}. Indices run from 0 to {code.num_checks - 1}."
            )
    charges = vector(syndrome.items(), code.modulus)
    initialise(lattice, init, charges, {})
    return any(cluster.winds for cluster in partition(lattice, Level(1, 0), charges))


def percolation_rate(
    code: Code, p: float, shots: int, *, init: int = 0, seed: int = 0
) -> Percolation:
    """Estimate how often the syndrome of random noise `percolates`.

    Args:
        code: A torus.
        p: The probability that an edge has a non-zero value, which is uniform.
        shots: The number of random errors.
        init: The initialisation step to run first, or 0 for none.
        seed: Seeds the errors.

    Returns:
        The number of shots, and how many percolated.

    Raises:
        InputError: An argument is out of range.

    Example:
        >>> from qradius.codes import toric
        >>> percolation_rate(toric(8), 0.0, 10).percolated
        0
    """
    _lattice(code, init)
    if not 0 <= p <= 1:
        raise InputError(f"the error rate p must lie from 0 to 1, but it is {p}.")
    if shots < 1:
        raise InputError(f"shots must be at least 1, but it is {shots}.")
    if seed < 0:
        raise InputError(f"the seed must be 0 or more, but it is {seed}.")
    checks, q = code.checks.astype(np.int32), code.modulus
    kernel, random = Clustering(init=init).kernel(code), np.random.default_rng(seed)
    batch, percolated = max(1, _BATCH_FAULTS // code.num_faults), 0
    for done in range(0, shots, batch):
        hit = random.random((code.num_faults, min(batch, shots - done))) < p
        errors = np.zeros(hit.shape, np.int64)
        errors[hit] = random.integers(1, q, np.count_nonzero(hit))
        rows = (checks @ errors % q).T
        if kernel.packed:
            rows = np.packbits(rows, axis=1, bitorder="little")
        percolated += int(kernel.percolates(rows).sum())
    return Percolation(shots, percolated)


def _lattice(code: Code, init: int) -> Torus:
    decoder = Clustering(init=init)
    decoder.validate(code)
    return require_torus(decoder, code, binary=False)
