"""The former name of `bounds`."""

from .bounds import DistanceSearch

__all__ = ["DistanceSearch"]
