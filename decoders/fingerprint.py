"""The hash by which stored files name a user's Python objects.

It must stay as it is, or those files would be disowned. It misses native state and more, so work
is never reused on this hash alone: see `external.identity`.
"""

import hashlib
import inspect
import sys
from collections.abc import Mapping
from types import CodeType
from typing import Any

import numpy as np

_RELEASED_FIELDS = {
    "Symmetry": ("translations", "mirrors", "transpose", "scaling", "conditional"),
    "Decoding": ("correction", "prediction", "fault", "detail", "stages", "events"),
}
"""Users may hold instances of these. Fields that were added later must not change the hash."""


def fingerprint(thing: object) -> str:
    """A hash of an object's code and values.

    Args:
        thing: A function, a class or an instance.

    Returns:
        64 hexadecimal digits.

    Example:
        >>> fingerprint({"rounds": 1}) == fingerprint({"rounds": 1}) != fingerprint({"rounds": 2})
        True
    """
    return hashlib.sha256(repr(_essence(thing, {})).encode()).hexdigest()


def _essence(thing: Any, seen: dict[int, object]) -> Any:
    """What decides a function's behaviour, free of addresses and paths: its code, and the values
    and functions that it refers to. Installed libraries count by name and version."""
    if isinstance(thing, str | bytes | int | float | complex | None | range | np.generic):
        return thing
    if isinstance(thing, np.ndarray) and thing.dtype != object:
        return thing.dtype.str, thing.shape, hashlib.sha256(thing.tobytes()).hexdigest()
    if isinstance(thing, list | tuple | set | frozenset):
        parts = [_essence(part, seen) for part in thing]
        return parts if isinstance(thing, list | tuple) else sorted(map(repr, parts))
    if isinstance(thing, Mapping):
        return [_essence(item, seen) for item in thing.items()]
    if isinstance(thing, CodeType):
        return thing.co_code, thing.co_names, _essence(thing.co_consts, seen)
    if id(thing) in seen:
        return "again"
    seen[id(thing)] = thing  # held, or a later object could get the same id
    if inspect.ismodule(thing) or inspect.isclass(thing) or inspect.isroutine(thing):
        if library := _library_of(thing):
            return (
                library,
                getattr(thing, "__qualname__", thing.__name__),
                _essence(getattr(thing, "__self__", None), seen),
            )
        if inspect.isfunction(thing):
            used = [thing.__globals__.get(name) for name in _names(thing.__code__)]
            cells = [cell.cell_contents for cell in thing.__closure__ or ()]
            parts = [thing.__code__, thing.__defaults__, thing.__kwdefaults__, used, cells]
            return _essence([*parts, vars(thing)], seen)
        if inspect.ismodule(thing) or inspect.isclass(thing):
            hidden = (
                "__file__",
                "__cached__",
                "__spec__",
                "__loader__",
                "__builtins__",
                "_abc_impl",
            )
            members = {key: value for key, value in vars(thing).items() if key not in hidden}
            return _essence([members, getattr(thing, "__bases__", ())], seen)
    wrapped = [getattr(thing, name, None) for name in ("__func__", "fget", "__wrapped__")]
    try:
        state: Any = thing.__reduce_ex__(2)[1:3]
    except Exception:  # native objects may have no state to give
        state = getattr(thing, "__dict__", None)
    if type(thing).__module__ == "qradius.decoders.base":
        fields = _RELEASED_FIELDS.get(type(thing).__name__, vars(thing))
        state = state[0], {name: getattr(thing, name) for name in fields}
    return _essence([type(thing), wrapped, state], seen)


def _names(code: CodeType) -> list[str]:
    inner = [name for part in code.co_consts if isinstance(part, CodeType) for name in _names(part)]
    return [*code.co_names, *inner]


def _library_of(thing: Any) -> str | None:
    """The name and version of the package that defines something, unless the user wrote it."""
    module = (
        thing
        if inspect.ismodule(thing)
        else sys.modules.get(getattr(thing, "__module__", None) or "builtins")
    )
    if module is None or module.__name__ == "__main__":
        return None
    top = module.__name__.partition(".")[0]
    if top == "qradius":
        return "qradius "  # without its version, or an upgrade would disown every certificate
    installed = top in sys.stdlib_module_names or _is_installed(getattr(module, "__file__", None))
    return f"{top} {getattr(sys.modules.get(top), '__version__', '')}" if installed else None


def _is_installed(file: str | None) -> bool:
    return file is not None and ("site-packages" in file or "dist-packages" in file)
