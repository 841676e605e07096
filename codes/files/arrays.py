"""NumPy files, dense or as SciPy saves a sparse matrix. Nothing is unpickled."""

import zipfile
import zlib
from io import BytesIO
from tokenize import TokenError
from typing import Any

import numpy as np

from ...runtime.errors import InputError, unknown_name
from ...runtime.spelling import option_name
from ..sparse import check_shape

MAX_UNPACKED_BYTES = 2**30
"""A small archive of zeros can expand until it fills the memory."""


def looks_like_arrays(data: bytes) -> bool:
    """Whether it begins as a .npy file or a zip archive does."""
    return data.startswith((b"\x93NUMPY", b"PK\x03\x04", b"PK\x05\x06"))


def _sparse(data: bytes, shape: Any, name: str) -> Any:
    from scipy.sparse import load_npz

    check_shape(name, int(shape[0]), int(shape[-1]))
    matrix = load_npz(BytesIO(data))
    if hasattr(matrix, "check_format"):  # SciPy trusts the indices unless asked not to
        matrix.check_format(full_check=True)
    return matrix


def _pick(data: bytes, archive: Any, key: str | None, name: str) -> Any:
    members = archive.zip.infolist()
    if not members or not all(member.filename.endswith(".npy") for member in members):
        raise InputError(
            f"{name} is a zip archive or a spreadsheet, not a NumPy file. Save the matrix as CSV."
        )
    if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{name} unpacks to over {MAX_UNPACKED_BYTES >> 30} GiB. Save it as a sparse matrix."
        )
    keys = archive.files
    if {"format", "shape", "data"} <= set(keys):
        if key is not None:
            raise InputError(f"{name} holds one sparse matrix. Remove ':{key}'.")
        return _sparse(data, archive["shape"], name)
    if key is None and len(keys) > 1:
        spelt = {other.lower(): other for other in keys}
        example = f"{name}:{spelt.get('hx', keys[0])}"
        if "hx" in spelt and "hz" in spelt:
            example += " " + option_name("stabilizers", f"{name}:{spelt['hz']}")
        raise InputError(f"{name} holds the arrays {', '.join(keys)}. Pick one, as in {example}")
    if key is not None and key not in keys:
        raise unknown_name("array", key, keys)
    return archive[key or keys[0]]


def read_arrays(data: bytes, key: str | None, name: str) -> Any:
    """The file's only matrix, or the one called `key`."""
    if not looks_like_arrays(data):
        raise InputError(f"{name} is not a NumPy file. Write it with numpy.save or numpy.savez.")
    try:
        loaded = np.load(BytesIO(data), allow_pickle=False)
        if not isinstance(loaded, np.ndarray):
            return _pick(data, loaded, key, name)
    except InputError:
        raise
    except (
        *(ValueError, TypeError, LookupError, OverflowError, MemoryError, EOFError, OSError),
        *(RuntimeError, AttributeError, SyntaxError, TokenError, zipfile.BadZipFile, zlib.error),
    ) as error:
        if "allow_pickle" in str(error):
            raise InputError(
                f"{name} holds pickled Python objects, which are never loaded. Save a dense "
                "array with numpy.save, or a sparse one with scipy.sparse.save_npz."
            ) from None
        raise InputError(f"{name} is damaged ({str(error)[:100]}). Write it again.") from None
    if key is not None:
        raise InputError(f"{name} holds one array. Remove ':{key}'.")
    return loaded
