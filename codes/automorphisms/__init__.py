"""Symmetries of a binary code, found from its matrices and verified one by one."""

from .orbits import fault_orbits
from .search import find_automorphisms, with_checks
from .verification import Automorphism, AutomorphismTest

__all__ = ["Automorphism", "AutomorphismTest", "fault_orbits", "find_automorphisms", "with_checks"]
