"""The former name of `upper_bound`."""

from .upper_bound import LightOperators as Scout

__all__ = ["Scout"]
