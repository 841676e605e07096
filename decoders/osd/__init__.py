"""Message passing followed by ordered statistics decoding."""

from .decoder import BeliefPropagationOSD, BlowupOSD, MinSumOSD

__all__ = ["BeliefPropagationOSD", "BlowupOSD", "MinSumOSD"]
