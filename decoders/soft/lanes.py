"""The vectors of doubles that soft renormalisation computes with."""

from ...logic import simd
from ...logic.simd import add, divide, minimum, multiply, store

__all__ = ["LANES", "add", "divide", "gather", "load", "minimum", "multiply", "splat", "store"]

LANES = 32
"""Several machine vectors to an operation, which spreads the cost of interpreting a pass."""

load = simd.loader(LANES)
gather = simd.gatherer(LANES)
splat = simd.repeater(LANES)
