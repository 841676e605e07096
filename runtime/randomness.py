"""Seeds the random numbers that other people's code draws from Python and NumPy."""

import random
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

_NUMPY = vars(np.random.bit_generator)
_FRESH_SEEDS = "randbits"
"""This is where NumPy gets the seed of a generator that is given none."""


def seed_process(seed: int) -> None:
    """Make the global generators, and NumPy's new ones, follow from a seed from now on."""
    random.seed(seed)
    np.random.seed(random.getrandbits(32))
    _NUMPY[_FRESH_SEEDS] = random.Random(seed).getrandbits


@contextmanager
def seeded_process(seed: int) -> Iterator[None]:
    """`seed_process` for a while. Afterwards the generators go on as if it had not been."""
    pythons, numpys, fresh_seeds = random.getstate(), np.random.get_state(), _NUMPY[_FRESH_SEEDS]
    seed_process(seed)
    try:
        yield
    finally:
        random.setstate(pythons)
        np.random.set_state(numpys)
        _NUMPY[_FRESH_SEEDS] = fresh_seeds
