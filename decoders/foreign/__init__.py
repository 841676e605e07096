"""Other people's decoders. Their code runs in a process of its own, watched for faults."""

from .ldpc import LdpcBp, LdpcBpLsd, LdpcBpOsd, LdpcUnionFind
from .pymatching import PyMatching
from .samplers import Sinter
from .userfile import adapt, load_file_decoder
from .users import Function

__all__ = [
    "Function",
    "LdpcBp",
    "LdpcBpLsd",
    "LdpcBpOsd",
    "LdpcUnionFind",
    "PyMatching",
    "Sinter",
    "adapt",
    "load_file_decoder",
]
