"""Named arrays as one file of a certificate."""

import io
import zipfile
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .certificate import Certificate
from .errors import Rejected

TABLES = "tables.npz"
MAX_TABLE_BYTES = 2**31
"""A small archive can unpack to any size. No engine writes tables near this."""


def pack_tables(tables: Mapping[str, NDArray[Any]]) -> bytes:
    """The content of the file."""
    packed = io.BytesIO()
    np.savez_compressed(packed, allow_pickle=False, **tables)
    return packed.getvalue()


def read_tables(certificate: Certificate) -> dict[str, NDArray[Any]]:
    """The arrays of a certificate. Nothing is unpickled."""
    data = io.BytesIO(certificate.file(TABLES))
    try:
        if sum(part.file_size for part in zipfile.ZipFile(data).infolist()) > MAX_TABLE_BYTES:
            raise ValueError("it unpacks to more than 2 GiB")
        data.seek(0)
        return dict(np.load(data, allow_pickle=False))
    except Exception as error:  # a damaged archive can fail in many ways, and all mean the same
        raise Rejected(f"{TABLES} cannot be read ({error}).") from None
