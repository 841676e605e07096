"""Hashes everything that a Python object holds or refers to, and lists what it cannot see."""

import copyreg
import dis
import hashlib
import inspect
import io
import logging
import os
import sys
import threading
import types
import weakref
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from importlib import import_module
from pathlib import PurePath
from typing import Any

import numpy as np

from ....codes import Code
from ....runtime.aliases import hashed_path
from .libraries import is_library

_ATOMS = (str, bytes, int, float, complex, bool, type(None), range, type(...), type(NotImplemented))
_IGNORED_TYPES = (
    logging.Logger,
    type(threading.Lock()),
    type(threading.RLock()),
    types.GetSetDescriptorType,
    types.MemberDescriptorType,
)
_BOOKKEEPING = {
    *("__file__", "__cached__", "__spec__", "__loader__", "__builtins__", "__path__", "__doc__"),
    *("__name__", "__package__", "__module__", "__firstlineno__", "__slotnames__", "_abc_impl"),
    *("__annotations__", "__dataclass_fields__", "__dataclass_params__", "__warningregistry__"),
}
"""Entries of modules and classes that differ between two runs of one program, or only describe."""
_NATIVE_FUNCTION_RECORDS = ("PyCapsule", "pybind11_detail_function_record")
"""What the plain functions of a pybind11 library have in place of an object."""
_UNBOUND = "unbound"


class State:
    """What decides an object's behaviour: its code, and all the values that it can reach.

    Addresses and paths of source files are left out, so the digest is the same in every process.

    Args:
        thing: A function, a class or an instance.

    Attributes:
        digest: The hash.
        opaque: The types of objects whose content is hidden in native code.
        modules: The modules that it uses or imports. Libraries are not looked into.
        strings: The strings that it holds, some of which may name files.

    Example:
        >>> State([1, 2]).digest == State([1, 2]).digest != State([2, 1]).digest
        True
        >>> State(n for n in range(3)).opaque
        {'builtins.generator'}
    """

    def __init__(self, thing: object):
        self.opaque: set[str] = set()
        self.modules: set[str] = set()
        self.strings: set[str] = set()
        # Each object is kept, or a later one could get its id.
        self._seen: dict[int, tuple[int, object]] = {}
        digest, waiting = hashlib.sha256(), [thing]
        while waiting:  # not by recursion, which a long chain of objects would exhaust
            label, parts = self._expand(waiting.pop())
            digest.update(ascii((label, len(parts))).encode())
            waiting += reversed(parts)
        self.digest = digest.hexdigest()

    def _expand(self, thing: Any) -> tuple[object, list[Any]]:
        """What the object is by itself, and the objects that it is made of."""
        kind = type(thing)
        if kind is str or isinstance(thing, PurePath):
            self.strings.add(str(thing))
            return (kind.__name__, str(thing)), []
        if kind in _ATOMS:
            return (kind.__name__, hex(thing) if kind is int else thing), []
        if kind is tuple:
            return "tuple", list(thing)
        if id(thing) in self._seen:
            return ("again", self._seen[id(thing)][0]), []
        self._seen[id(thing)] = len(self._seen), thing
        if kind is list:
            return "list", thing
        if kind in (dict, types.MappingProxyType):
            return "dict", list(thing.items())
        if kind in (set, frozenset):
            return "set", sorted(thing, key=_sort_key)
        if kind is np.ndarray and not thing.dtype.hasobject:
            return (str(thing.dtype), thing.shape, hashlib.sha256(thing.tobytes()).hexdigest()), []
        if kind is types.CodeType:
            return self._code(thing)
        if inspect.ismodule(thing) or inspect.isclass(thing):
            return self._namespace(thing)
        if inspect.isfunction(thing):
            return self._function(thing)
        return self._instance(thing)

    def _code(self, code: types.CodeType) -> tuple[object, list[Any]]:
        steps = dis.get_instructions(code)
        imports = [step.argval for step in steps if step.opname == "IMPORT_NAME"]
        self.modules.update(imports)
        arguments = code.co_argcount, code.co_kwonlyargcount, code.co_varnames
        label = code.co_code, code.co_names, code.co_exceptiontable, arguments
        return label, [code.co_consts, *users_modules(imports)]

    def _namespace(self, thing: Any) -> tuple[object, list[Any]]:
        module = thing.__name__ if inspect.ismodule(thing) else str(thing.__module__)
        name = getattr(thing, "__qualname__", "")
        if is_library(module) and (inspect.ismodule(thing) or _is_exported(thing, module)):
            self.modules.add(module)
            return (hashed_path(module), name), []
        members = [item for item in vars(thing).items() if item[0] not in _BOOKKEEPING]
        return name, [*members, getattr(thing, "__bases__", ())]

    def _function(self, function: Any) -> tuple[object, list[Any]]:
        module = str(function.__globals__.get("__name__"))
        held = [*map(_content, function.__closure__ or ()), vars(function)]
        held += [function.__defaults__, function.__kwdefaults__]
        if is_library(module):
            self.modules.add(module)
            made_for_the_user = "<locals>" in function.__code__.co_qualname
            label = hashed_path(module), function.__code__.co_qualname
            return label, held if made_for_the_user else []
        names = dict.fromkeys(_global_names(function.__code__))
        if "globals" in names:
            names = function.__globals__
        used = [function.__globals__.get(name) for name in names if name not in _BOOKKEEPING]
        return "function", [function.__code__, *used, *held]

    def _instance(self, thing: Any) -> tuple[object, list[Any]]:
        kind = type(thing)
        name = f"{kind.__module__}.{kind.__qualname__}"
        is_output = isinstance(thing, io.IOBase) and (thing.closed or not thing.readable())
        if isinstance(thing, _IGNORED_TYPES) or is_output or thing is os.environ:
            return "no bearing", []
        if isinstance(thing, Code) and is_library(kind.__module__):
            return thing.fingerprint, []
        if (inner := _wrapped(thing)) is not None:
            return name, inner
        if isinstance(thing, types.BuiltinMethodType | types.MethodWrapperType):
            self.modules.add(getattr(thing, "__module__", None) or "builtins")
            is_bound = not type(thing.__self__).__name__.startswith(_NATIVE_FUNCTION_RECORDS)
            return thing.__name__, [thing.__self__] if is_bound else []
        if isinstance(thing, types.MethodDescriptorType | types.WrapperDescriptorType):
            return thing.__qualname__, [thing.__objclass__]
        try:
            registered = copyreg.dispatch_table.get(kind)
            recipe = registered(thing) if registered else thing.__reduce_ex__(4)
        except Exception:
            self.opaque.add(name)
            return "opaque", [kind, getattr(thing, "__dict__", None)]
        if isinstance(recipe, str):  # it is known by its name, as NumPy's functions are
            module = getattr(thing, "__module__", None) or kind.__module__
            if is_library(module):
                self.modules.add(module)
            return recipe, [kind, getattr(thing, "__wrapped__", None)]
        items = [list(part) for part in recipe[3:5] if part is not None]
        # A class may leave anything out of its pickle, so its attributes are taken as well.
        attributes = getattr(thing, "__dict__", None)
        return "object", [kind, recipe[:3], items, attributes, _unrounded(thing)]


def users_modules(names: Iterable[str]) -> list[types.ModuleType]:
    """Those of the modules that the user wrote, imported now if need be."""
    found = []
    for name in names:
        if name and not is_library(name):
            with suppress(Exception):  # it is optional, or the decoder will fail and say why
                found.append(import_module(name))
    return found


def _wrapped(thing: Any) -> list[Any] | None:
    """What a mere wrapper holds, or None if it is not one."""
    if isinstance(thing, types.MethodType):
        return [thing.__func__, thing.__self__]
    if isinstance(thing, staticmethod | classmethod) or type(thing).__name__ == "instancemethod":
        return [thing.__func__]
    if isinstance(thing, property):
        return [thing.fget]
    if isinstance(thing, cached_property):
        return [thing.func]
    if isinstance(thing, weakref.ref):
        return [thing()]
    if type(thing).__module__.startswith("numba.") and hasattr(thing, "py_func"):
        return [thing.py_func, thing.targetoptions]
    return None


def _unrounded(thing: Any) -> list[list[float]]:
    """A stim circuit's probabilities, which its pickle rounds."""
    if not type(thing).__module__.startswith("stim.") or type(thing).__name__ != "Circuit":
        return []
    return [gate.gate_args_copy() for gate in thing.flattened()]


def _is_exported(kind: type, module: str) -> bool:
    """False for a class that a library made on request, with the user's values in it."""
    is_native = not any(map(inspect.isfunction, vars(kind).values()))
    outermost = kind.__qualname__.partition(".")[0]
    found = hasattr(sys.modules.get(module), outermost) and "<locals>" not in kind.__qualname__
    return found or (is_native and "__dict__" not in vars(kind))


def _sort_key(member: object) -> str:
    """Orders a set in the same way in every process."""
    return ascii(member) if type(member) in _ATOMS else State(member).digest


def _content(cell: types.CellType) -> Any:
    try:
        return cell.cell_contents
    except ValueError:
        return _UNBOUND


def _global_names(code: types.CodeType) -> Iterator[str]:
    for step in dis.get_instructions(code):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_FROM_DICT_OR_GLOBALS"):
            yield step.argval
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _global_names(constant)
