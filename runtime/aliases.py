"""The import paths and names of earlier releases, which programs and pickles may still use.

Every alias in the project is listed here. Nothing inside the project uses one.
"""

import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import is_dataclass
from functools import wraps
from importlib import import_module
from importlib.machinery import ModuleSpec
from operator import attrgetter
from types import ModuleType
from typing import Any, TypeVar

T = TypeVar("T")

MOVED_MODULES = {
    "decoders.foreign": "decoders.external",
    "decoders.identity": "decoders.external.identity",
    "decoders.subclass": "decoders.external.subclass",
    "search.engines.heuristic": "search.descent.heuristic",
    "search.engines.leads": "search.descent.leads",
    "search.engines.sampling": "search.sampling.by_rate",
    "search.engines.weights": "search.sampling.by_weight",
}
"""Old and new paths below `qradius`. The modules of a package move with it."""

HASHED_PATHS = {
    "decoders.external": "decoders.foreign",
    "decoders.osd.decoder": "decoders.osd",
    "decoders.relay.decoder": "decoders.relay",
}
"""New and old paths. A provenance names a class or a function of ours by its module, and stored
files hold a hash of that, so a module that moves is still hashed by the path that was released."""

MOVED_NAMES = {
    "runtime.spelling.spelled": "runtime.spelling.option_name",
    "proofs.chain.Growth": "proofs.chain.bounds.GrowthBound",
    "search.engines.base.Rounds": "search.judging.tally.Replicates",
    "decoders.external.DISCARD": "decoders.external.host.DISCARD",
    "decoders.external.Function": "decoders.external.users.Function",
    "decoders.external.LdpcBp": "decoders.external.ldpc.LdpcBp",
    "decoders.external.LdpcBpLsd": "decoders.external.ldpc.LdpcBpLsd",
    "decoders.external.LdpcBpOsd": "decoders.external.ldpc.LdpcBpOsd",
    "decoders.external.LdpcUnionFind": "decoders.external.ldpc.LdpcUnionFind",
    "decoders.external.PyMatching": "decoders.external.pymatching.PyMatching",
    "decoders.external.Sinter": "decoders.external.samplers.Sinter",
    "decoders.external.adapt": "decoders.external.users.adapt",
    "decoders.external.load_file_decoder": "decoders.external.userfile.load_file_decoder",
    "decoders.external.load_module_decoder": "decoders.external.modules.load_module_decoder",
}
"""Names that a module no longer has, and where each is now. The module sets its `__getattr__`
to `former_names(__name__)`."""

RENAMED_ATTRIBUTES = {
    "Answers": {"faults": "outcomes"},
    "Decoder": {"by_user": "has_untested_forms"},
    "Parts": {"words": "strings"},
}
"""By class, old and new names. The class is decorated with `with_former_attributes`."""


def with_former_attributes(kind: type[T]) -> type[T]:
    """Let a class's old attributes be read, and if it is a dataclass be passed as keywords."""
    renamed = RENAMED_ATTRIBUTES[kind.__name__]
    for old, new in renamed.items():
        setattr(kind, old, property(attrgetter(new), doc=f"The former name of `{new}`."))
    if is_dataclass(kind):
        initialise = kind.__init__

        @wraps(initialise)
        def with_old_keywords(self: T, *values: Any, **keywords: Any) -> None:
            for old in renamed.keys() & keywords.keys():
                keywords[renamed[old]] = keywords.pop(old)
            initialise(self, *values, **keywords)

        kind.__init__ = with_old_keywords  # type: ignore[method-assign, assignment]
    return kind


def former_names(module: str) -> Callable[[str], Any]:
    """The `__getattr__` that gives a module its entries of `MOVED_NAMES`."""

    def look_up(name: str) -> Any:
        moved = MOVED_NAMES.get(f"{module.removeprefix('qradius.')}.{name}")
        if moved is None:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        path, _, attribute = moved.rpartition(".")
        return getattr(import_module(f"qradius.{path}"), attribute)

    return look_up


def current_path(module: str) -> str:
    """Where a module lives today, given its full name in any release."""
    return _translated(module, MOVED_MODULES)


def hashed_path(module: str) -> str:
    """The name by which stored hashes know a module, given its full name today."""
    return _translated(module, HASHED_PATHS)


def _translated(module: str, paths: Mapping[str, str]) -> str:
    for source, target in paths.items():
        if f"{module}.".startswith(f"qradius.{source}."):
            return module.replace(source, target, 1)
    return module


class _MovedModules:
    """An import hook that answers an old path with the module at the new one."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if current_path(name) == name:
            return None
        return ModuleSpec(name, self)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, placeholder: ModuleType) -> None:
        # Python returns whatever `sys.modules` holds after loading, so both paths give one module.
        sys.modules[placeholder.__name__] = import_module(current_path(placeholder.__name__))


def install() -> None:
    """Make the old paths importable. The hook goes first, or a moved file would load twice."""
    sys.meta_path.insert(0, _MovedModules())
