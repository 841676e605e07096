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

    def words(self) -> list[str]:
        """The strings in the texts, but for those that only run in a script's main part."""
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
        """Run the file as a script would see it, and take one of its names."""
        module_name = f"_qradius_user_{self.digest[:16]}"
        if module_name not in sys.modules:
            for other in self.texts:  # an older copy that this process holds must not be reused
                dotted = other.removesuffix(".py").removesuffix("/__init__").replace("/", ".")
                held = getattr(sys.modules.get(dotted), "__file__", None)
                if held and Path(held).resolve() == Path(self.folder, other):
                    del sys.modules[dotted]
            sys.meta_path.insert(0, self)
            sys.path.append(self.folder)
            spec = importlib.machinery.ModuleSpec(module_name, self, origin=self.main)
            module = sys.modules[module_name] = importlib.util.module_from_spec(spec)
            try:
                self.exec_module(module)
            except (Exception, SystemExit) as error:
                del sys.modules[module_name]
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
