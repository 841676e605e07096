"""Symmetries of a code, found from its matrices and verified one by one."""

from .orbits import fault_orbits
from .search import find_automorphisms
from .verification import Automorphism, AutomorphismTest, is_signed_automorphism

__all__ = [
    "Automorphism",
    "AutomorphismTest",
    "fault_orbits",
    "find_automorphisms",
    "is_signed_automorphism",
]
