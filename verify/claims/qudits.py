"""Checks on the statements of Anwar, Brown, Campbell and Browne."""

from itertools import islice, pairwise, product

from ...codes import InputError, load_code
from ...decoders.hdrg import levels, percolation_rate
from ...runtime.options import Options
from ..questions.threshold import hashing_bound as bound_of
from .finding import Finding, exhaustive, none_among, sampled, vacuous


def level_numbering(count: int) -> Finding:
    """Level (r, s) has the number r(r+1)/2 + s."""
    for number, level in enumerate(islice(levels(), max(0, count)), 1):
        if number != level.r * (level.r + 1) // 2 + level.s:
            return exhaustive("enumeration", f"level {number} is {level}")
    return none_among("enumeration", count, "level")


def outer_layers(count: int, sizes: list[int]) -> Finding:
    """The number of sites that each region adds to the one before is among `sizes`."""
    for before, level in pairwise(islice(levels(), max(0, count))):
        square = product(range(-level.r, level.r + 1), repeat=2)
        added = sum(level.contains(*point) and not before.contains(*point) for point in square)
        if added not in sizes:
            return exhaustive("enumeration", f"level {level} adds {added} sites")
    return none_among("enumeration", count - 1, "level after the first")


def hashing_bound(moduli: list[int], first: float, tolerance: float, below: float) -> Finding:
    """The bound starts at `first`, rises along `moduli`, and stays under `below`."""
    if not moduli:
        return vacuous("root finding", "there is no modulus")
    if min(moduli) < 2:
        raise InputError(f"moduli must be 2 or more, but one is {min(moduli)}.")
    bounds = [bound_of(modulus) for modulus in moduli]
    holds = abs(bounds[0] - first) <= tolerance and all(
        a < b for a, b in pairwise([*bounds, below])
    )
    return exhaustive("root finding", None if holds else f"the bounds are {bounds}")


def percolation(
    options: Options, code: str, between: list[float], shots: int, init: int = 0
) -> Finding:
    """The share of syndromes that percolate passes one half between two error rates."""
    if len(between) < 2:
        raise InputError("between needs two error rates, as in between = [0.1, 0.2].")
    lattice, seed = load_code(code), options.get("seed", 0)
    rates = [percolation_rate(lattice, p, shots, init=init, seed=seed).rate for p in between]
    return sampled(
        f"{shots:,} shots", None if rates[0] < 0.5 < rates[-1] else f"the shares are {rates}"
    )
