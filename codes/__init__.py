"""Codes: checks and logicals over Z_q, from a family or from a file."""

from ..runtime.errors import InputError, InternalError
from .circuits.detectors import DetectorCode
from .circuits.faulty import faulty_circuit
from .code import Code, Vector, is_prime, vector
from .families.bicycle import bivariate_bicycle
from .families.classical import hamming, parity, petersen, repetition, tanner
from .families.css import planar, rotated, shor
from .families.memory import memory
from .families.pauli import pauli_toric
from .families.torus import Torus, ring, toric, toric3d
from .files import from_paulis
from .matrix import from_matrices
from .notation import ErrorLike, as_error, format_error
from .registry import (
    FAMILIES,
    CodeLike,
    as_code,
    circuit_at_rate,
    code_from_record,
    hypergraph_product,
    load_code,
)

__all__ = [
    "FAMILIES",
    "Code",
    "CodeLike",
    "DetectorCode",
    "ErrorLike",
    "InputError",
    "InternalError",
    "Torus",
    "Vector",
    "as_code",
    "as_error",
    "bivariate_bicycle",
    "circuit_at_rate",
    "code_from_record",
    "faulty_circuit",
    "format_error",
    "from_matrices",
    "from_paulis",
    "hamming",
    "hypergraph_product",
    "is_prime",
    "load_code",
    "memory",
    "parity",
    "pauli_toric",
    "petersen",
    "planar",
    "repetition",
    "ring",
    "rotated",
    "shor",
    "tanner",
    "toric",
    "toric3d",
    "vector",
]
