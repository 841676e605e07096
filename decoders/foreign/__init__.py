"""Other people's decoders. Their code runs in a process of its own, watched for faults."""

from .host import DISCARD
from .ldpc import LdpcBp, LdpcBpLsd, LdpcBpOsd, LdpcUnionFind
from .modules import load_module_decoder
from .pymatching import PyMatching
from .samplers import Sinter
from .userfile import load_file_decoder
from .users import Function, adapt

__all__ = [
    "DISCARD",
    "Function",
    "LdpcBp",
    "LdpcBpLsd",
    "LdpcBpOsd",
    "LdpcUnionFind",
    "PyMatching",
    "Sinter",
    "adapt",
    "load_file_decoder",
    "load_module_decoder",
]
