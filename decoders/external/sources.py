"""The text of a user's file, and of the user's own modules that it imports.

A decoder carries it, so that it reaches other machines and its record covers its source.
"""

import ast
import hashlib
import importlib.abc
import importlib.machinery
import importlib.util
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

from ...runtime.errors import InputError, unknown_name
from .host import describe
from .identity.libraries import is_library

_IS_MAIN = "__name__ == '__main__'"


@dataclass(frozen=True)
class Sources(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    """The text of a file and of its neighbours, by path from their folder, and how to run it."""

    folder: str
    main: str
    texts: Mapping[str, bytes]

    @classmethod
    def read(cls, path: Path) -> "Sources":
        texts: dict[str, bytes] = {}
        waiting = [path.name]
        while waiting:
            name = waiting.pop()
            if name not in texts and (name == path.name or (path.parent / name).is_file()):
                try:
                    texts[name] = (path.parent / name).read_bytes()
                    waiting += _imported(ast.parse(texts[name], name), Path(name).parent)
                except OSError as error:
                    raise InputError(
                        f"cannot read {path.parent / name} ({error.strerror}). Check the path."
                    ) from None
                except (SyntaxError, ValueError) as error:
                    raise InputError(f"{path.parent / name} is not valid Python: {error}") from None
        return cls(str(path.parent.resolve()), path.name, texts)

    @property
    def digest(self) -> str:
        others = sorted((name, text) for name, text in self.texts.items() if name != self.main)
        return hashlib.sha256(repr((self.texts[self.main], others)).encode()).hexdigest()

    def outside_modules(self) -> list[str]:
        """The top-level modules that the texts import, other than each other."""
        tops = {
            file.partition("/")[0].removesuffix(".py")
            for name, text in self.texts.items()
            for file in _imported(ast.parse(text), Path(name).parent)
        }
        return sorted(tops - {name.partition("/")[0].removesuffix(".py") for name in self.texts})

    def leading_imports(self) -> list[str]:
        """The modules that the main file imports before it does anything else."""
        names = []
        for part in ast.parse(self.texts[self.main]).body:
            if isinstance(part, ast.Import):
                names += [alias.name for alias in part.names]
            elif isinstance(part, ast.ImportFrom):
                names.append(part.module or "")
            elif not (isinstance(part, ast.Expr) and isinstance(part.value, ast.Constant)):
                break
        return names

    def strings(self) -> list[str]:
        """The string literals in the texts, except those under `if __name__ == "__main__"`."""
        statements = (part for text in self.texts.values() for part in ast.parse(text).body)
        return [
            node.value
            for part in statements
            if not (isinstance(part, ast.If) and ast.unparse(part.test) == _IS_MAIN)
            for node in ast.walk(part)
            if isinstance(node, ast.Constant) and isinstance(node.value, str)
        ]

    def find_spec(self, fullname: str, path: Any, target: Any = None) -> Any:
        stem = fullname.replace(".", "/")
        for name in (f"{stem}/__init__.py", f"{stem}.py"):
            if name in self.texts:
                spec = importlib.machinery.ModuleSpec(fullname, self, origin=name)
                if name.endswith("__init__.py"):
                    spec.submodule_search_locations = [str(Path(self.folder, stem))]
                return spec
        if any(name.startswith(f"{stem}/") for name in self.texts):
            return importlib.machinery.ModuleSpec(fullname, None, is_package=True)
        return None

    def exec_module(self, module: ModuleType) -> None:
        name = str(module.__spec__ and module.__spec__.origin)
        module.__file__ = str(Path(self.folder, name))
        exec(compile(self.texts[name], module.__file__, "exec", dont_inherit=True), vars(module))

    def load(self, name: str) -> Any:
        """Run the file as a script would see it, and take one of its names.

        A process runs it once for each `Sources`. The text alone would not do as a key, since the
        file may read data that has changed, or that lies in another folder.
        """
        module_name = f"_qradius_user_{self.digest[:16]}"
        if _loader_of(sys.modules.get(module_name)) is not self:
            self._take_over_imports()
            spec = importlib.machinery.ModuleSpec(module_name, self, origin=self.main)
            module = sys.modules[module_name] = importlib.util.module_from_spec(spec)
            try:
                self.exec_module(module)
            except BaseException as error:
                del sys.modules[module_name]
                if isinstance(error, KeyboardInterrupt):
                    raise
                raise InputError(f"running {self.main} raised {describe(error)}") from None
        names = vars(sys.modules[module_name])
        if name not in names:
            own = [
                key
                for key, value in names.items()
                if getattr(value, "__module__", "") == module_name
            ]
            raise unknown_name(f"name in {self.main}:", name, own)
        return names[name]

    def _take_over_imports(self) -> None:
        """Make the neighbours' names mean these texts, and not an older copy or another folder's
        file that this process has imported."""
        for file in self.texts:
            parts = file.removesuffix(".py").removesuffix("/__init__").split("/")
            for depth in range(1, len(parts) + 1):
                dotted = ".".join(parts[:depth])
                if dotted in sys.modules and not is_library(dotted):
                    del sys.modules[dotted]
        sys.meta_path.insert(0, self)
        sys.path.append(self.folder)

    def own_modules(self) -> list[ModuleType]:
        """The modules that this process has made from the texts."""
        return [module for module in list(sys.modules.values()) if _loader_of(module) is self]

    def require_no_clash(self) -> None:
        """Refuse to share this process with a loaded file that may yet import one of our names.

        A process has one module for each name. A file keeps those that it imported at its top,
        but an import inside a function would get the module that was loaded last.
        """
        for other in sys.meta_path:
            if not isinstance(other, Sources) or other.folder == self.folder:
                continue
            for file in other._late_imports():
                if file in self.texts and self.texts[file] != other.texts[file]:
                    raise InputError(
                        f"{self.folder} and {other.folder} each have a {file}, and the second is "
                        "imported inside a function. Import it at the top, or rename one."
                    )

    def _late_imports(self) -> Iterator[str]:
        for name, text in self.texts.items():
            for node in ast.walk(ast.parse(text)):
                if isinstance(node, ast.FunctionDef):
                    yield from filter(self.texts.__contains__, _imported(node, Path(name).parent))


def _loader_of(module: object) -> object:
    return getattr(getattr(module, "__spec__", None), "loader", None)


def _imported(tree: ast.AST, package: Path) -> Iterator[str]:
    """The files that a module's import statements could mean, at any depth of its code."""
    for node in ast.walk(tree):
        dotted: list[list[str]] = []
        if isinstance(node, ast.Import):
            dotted = [alias.name.split(".") for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = list(package.parts[: len(package.parts) - node.level + 1]) if node.level else []
            base += node.module.split(".") if node.module else []
            dotted = [[*base, alias.name] for alias in node.names]
        for parts in (parts for parts in dotted if parts[0] != "qradius"):
            for depth in range(1, len(parts) + 1):
                yield "/".join(parts[:depth]) + ".py"
                yield "/".join(parts[:depth]) + "/__init__.py"
