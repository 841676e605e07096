"""Min-sum belief propagation in small saturating integers, as hardware runs it."""

from .decoder import BeliefPropagation

__all__ = ["BeliefPropagation"]
