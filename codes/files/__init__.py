"""Codes from files. Each format has a reader of its own.

`text.py` unpacks and decodes a file, `sources.py` tells its format and calls the reader, and
`load.py` joins checks, logicals and priors into a code. A plain table takes four steps: `cells.py`
splits it, `headings.py` sets aside headings and labels, `blocks.py` makes sure that it is one
matrix, and `table.py` reads the entries.
"""

from .load import LAYOUTS, code_from_file, from_paulis, gauge_code
from .sources import names_a_file

__all__ = ["LAYOUTS", "code_from_file", "from_paulis", "gauge_code", "names_a_file"]
