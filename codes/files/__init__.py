"""Codes from files. Each format has a reader of its own."""

from .load import LAYOUTS, code_from_file, from_paulis, gauge_code
from .sources import names_a_file

__all__ = ["LAYOUTS", "code_from_file", "from_paulis", "gauge_code", "names_a_file"]
