"""The one way this project compiles a function."""

import pickle
from collections.abc import Callable, Iterator
from contextlib import suppress
from numbers import Number
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, ParamSpec, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.dispatcher import Dispatcher
from numba.core.extending import _Intrinsic

from ..runtime.progress import report_compiling

P = ParamSpec("P")
R = TypeVar("R")

_UNUSABLE = (OSError, EOFError, pickle.UnpicklingError, ImportError, AttributeError)
"""The last two come from a cache that an earlier release left, naming types that have moved."""


def compiled(function: Callable[P, R]) -> Callable[P, R]:
    """Compile with numba on the first call, and keep the machine code on disk.

    Args:
        function: One that numba's nopython mode takes.

    Returns:
        The compiled function. It is compiled anew once its file changes, or a compiled function,
        an intrinsic or a number that it takes from another file.
    """
    return _dispatcher(function)


def inlined(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a helper of an inner loop. It may not allocate, and in return it is spared the
    atomic reference counts on its arrays, which can cost more than its work."""
    return _dispatcher(function, _nrt=False, forceinline=True)


def _dispatcher(function: Callable[P, R], **options: bool) -> Callable[P, R]:
    dispatcher = numba.njit(nogil=True, error_model="numpy", **options)(function)
    with suppress(RuntimeError):  # neither the install folder nor the user's cache is writable
        dispatcher._cache = _Cache(function)
    return cast(Callable[P, R], dispatcher)


class _CompileEvents(event.Listener):  # type: ignore[misc]
    """Passes on numba's events. They nest, since a function's callees compile within it."""

    depth = 0

    def on_start(self, _: object) -> None:
        self.depth += 1
        report_compiling(True)

    def on_end(self, _: object) -> None:
        self.depth -= 1
        report_compiling(self.depth > 0)


event.register("numba:compile", _CompileEvents())


class _Cache(FunctionCache):  # type: ignore[misc]
    """numba's cache, which only saves time, so a full disk or a damaged file must stop nothing."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except _UNUSABLE:
            self._forget()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except _UNUSABLE:
            self._forget()  # the index is written first, and may now point at older code

    def _forget(self) -> None:
        with suppress(OSError):
            Path(self._cache_file._index_path).unlink()

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        """numba watches only a function's own file, though the functions, intrinsics and constants
        that it names are compiled into it."""
        files, constants = _compiled_into(self._py_func)
        others = sorted(files - {self._py_func.__code__.co_filename})
        stamps = [(stat.st_mtime, stat.st_size) for stat in map(Path.stat, map(Path, others))]
        return *super()._index_key(signature, codegen), *stamps, *constants


def _compiled_into(function: Any) -> tuple[set[str], list[str]]:
    """The source files and the constants that a function's machine code holds, at any depth."""
    functions, files, constants = [function], set(), []
    for caller in functions:
        files.add(caller.__code__.co_filename)
        for value in _named_values(caller):
            if isinstance(value, Dispatcher):
                if value.py_func not in functions:
                    functions.append(value.py_func)
            elif isinstance(value, _Intrinsic):
                files.add(value._defn.__code__.co_filename)
            elif _is_constant(value):
                constants.append(repr(value))
    return files, constants


def _named_values(function: Any) -> list[Any]:
    """The globals that a function names, and the members of those that are modules."""
    names = list(_names(function.__code__))
    values = [function.__globals__.get(name) for name in names]
    modules = [value for value in values if isinstance(value, ModuleType)]
    return values + [vars(module).get(name) for module in modules for name in names]


def _is_constant(value: object) -> bool:
    if isinstance(value, tuple):
        return all(map(_is_constant, value))
    return isinstance(value, Number)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
