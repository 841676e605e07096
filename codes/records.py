"""The fields that each kind of stored code must have."""

from collections.abc import Mapping
from types import NoneType
from typing import Any

from ..runtime.errors import InputError
from .circuits.sector import SECTOR_KINDS
from .code import POSTSELECTION_KEYS
from .matrix import RECORD_VERSION
from .stabilizer import RECORD_KIND as STABILIZER_KIND

_STIM_FIELDS = {"version": (int,), "name": (str,), "text": (str,), "numbering": (str,)}
_FIELDS: dict[str, Mapping[str, tuple[type, ...]]] = {
    "family": {"spec": (str,)},
    "circuit": _STIM_FIELDS,
    "model": _STIM_FIELDS,
    **dict.fromkeys(SECTOR_KINDS, _STIM_FIELDS),
    "matrix": {
        "version": (int,),
        "name": (str,),
        "modulus": (int,),
        "checks": (dict,),
        "logicals": (dict,),
        "stabilizers": (dict, NoneType),
        "priors": (list, NoneType),
    },
}
_FIELDS[STABILIZER_KIND] = _FIELDS["matrix"]
_SELECTION_KEYS = (*POSTSELECTION_KEYS, "observables")
"""Lists of indices that a record of any kind may have."""


def check_record(record: Mapping[str, Any]) -> None:
    """Refuse a record of an unknown kind or version, or with a missing or mistyped field."""
    kind = record.get("kind") if isinstance(record, Mapping) else None
    if not isinstance(kind, str) or kind not in _FIELDS:
        raise InputError(f"the stored code is of an unknown kind, {str(kind)[:40]!r}.")
    fields = _FIELDS[kind]
    if "version" in fields and record.get("version") != RECORD_VERSION:
        raise InputError(
            f"the stored code has format version {str(record.get('version'))[:40]}, but this "
            f"qradius reads version {RECORD_VERSION}. Use the release that wrote it."
        )
    for key in _SELECTION_KEYS:
        if isinstance(rows := record.get(key), list) and {type(row) for row in rows} == {int}:
            fields = {**fields, key: (list,)}
    for key in sorted((record.keys() | fields.keys()) - {"kind"}, key=str):
        if key not in record or type(record[key]) not in fields.get(key, ()):
            raise InputError(
                f"the stored code's field {str(key)[:40]!r} is missing, unknown or of the wrong "
                "type. Write the file again."
            )
