"""Which code is a library's, and which release of it is installed."""

import hashlib
import importlib.metadata
import importlib.util
import re
import sys
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path

from .... import __version__

_OWN_ROOT = Path(str(sys.modules["qradius"].__file__)).parent
_DECIDING_LAYERS = ("codes", "logic", "decoders", "proofs", "search", "verify")
_CODE_SUFFIXES = (".py", ".so", ".pyd")
_ONLY_FOR_DISPLAY = {"matplotlib", "tqdm", "rich", "pytest", "setuptools", "pip"}
"""Libraries that decoders' packages require, and that have no part in decoding."""
_REQUIRED_NAME = re.compile(r"[\w.-]+")


def location(module: str) -> Path | None:
    """The file or folder of a module's top package. Nothing is imported."""
    top = module.partition(".")[0]
    try:
        spec = importlib.util.find_spec(top) if top else None
    except (ImportError, ValueError):
        return None
    if spec is None:
        return None
    if spec.submodule_search_locations:
        return Path(next(iter(spec.submodule_search_locations)))
    return Path(spec.origin) if spec.origin and spec.has_location else None


def is_library(module: str) -> bool:
    """Whether a module came with Python, with qradius or from an installer, or is native code.

    Args:
        module: Its dotted name.

    Returns:
        False for code that the user may be editing.

    Example:
        >>> is_library("numpy.linalg"), is_library("__main__")
        (True, False)
    """
    top = module.partition(".")[0]
    if top in sys.stdlib_module_names or top in ("qradius", "pybind11_builtins"):
        return True
    path = None if top == "__main__" else location(top)
    if path is None:
        return False
    if path.suffix in _CODE_SUFFIXES[1:] or {"site-packages", "dist-packages"} & set(path.parts):
        return True
    return any(path.parent.glob(f"{top}-*.dist-info"))  # as `pip install --target` leaves it


def releases(modules: Iterable[str]) -> dict[str, str]:
    """The release of each library behind these modules, and of all that those require.

    Args:
        modules: Dotted names. Those of Python's own modules and of missing ones are passed over.

    Returns:
        A version by name. A module that came from no package index gets a hash of its code, which
        may change while its version stays.

    Example:
        >>> sorted(releases(["scipy.sparse", "json"]))
        ['numpy', 'scipy']
    """
    found: dict[str, str] = {}
    waiting: list[str] = []
    tops = {module.partition(".")[0] for module in modules} - {"qradius", "__main__"}
    for top in sorted(tops - sys.stdlib_module_names - _ONLY_FOR_DISPLAY):
        if path := location(top):
            owners = _owners(top) if is_library(top) else []
            waiting += owners
            if not owners or not _is_from_an_index(owners[0]):
                found[f"module {top}"] = _code_digest([path])
    while waiting:
        name = waiting.pop().lower().replace("_", "-")
        if name in found or name in _ONLY_FOR_DISPLAY:
            continue
        try:
            package = importlib.metadata.distribution(name)
        except importlib.metadata.PackageNotFoundError:
            continue
        found[name] = package.version
        needed = (line for line in package.requires or () if "extra" not in line.partition(";")[2])
        waiting += [match[0] for match in map(_REQUIRED_NAME.match, needed) if match]
    return dict(sorted(found.items()))


@cache
def own_release() -> str:
    """The version of qradius, with a hash of the code that decides results."""
    return f"{__version__} {_code_digest(_OWN_ROOT / layer for layer in _DECIDING_LAYERS)}"


def _owners(top: str) -> list[str]:
    try:
        return [importlib.metadata.distribution(top).name]  # the usual case, and quick
    except importlib.metadata.PackageNotFoundError:
        return _packages().get(top, [])


@cache
def _packages() -> Mapping[str, list[str]]:
    return importlib.metadata.packages_distributions()


def _is_from_an_index(name: str) -> bool:
    """One that was installed from a folder or a repository keeps its version through changes."""
    return importlib.metadata.distribution(name).read_text("direct_url.json") is None


def _code_digest(roots: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for root in roots:
        for path in sorted(root.rglob("*")) if root.is_dir() else [root]:
            if path.suffix in _CODE_SUFFIXES and path.is_file():
                digest.update(hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()[:16]
