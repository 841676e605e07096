"""`path/file.py:NAME`. The decoder carries the text of that file, and of the user's own modules
that it imports, so that it reaches other machines and its fingerprint covers its source."""

import ast
import hashlib
import importlib.abc
import importlib.machinery
import importlib.util
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from types import ModuleType
from typing import Any

from ...codes import Code, InputError
from ...codes.spec import parse_spec, parse_value
from ...runtime.child import Child, ChildDiedError, own_up_to_kills
from ...runtime.errors import unknown_name
from ..base import Decoder
from ..parts import Parts
from .base import Foreign
from .host import Runner, describe
from .samplers import is_sinter_decoder
from .users import Function, user_runner

IMPORT_SECONDS = 120
_IS_MAIN = "__name__ == '__main__'"
_SPEC = re.compile(r"(?P<path>.*\.py):(?P<name>\w+)(?:[:,](?P<options>.*))?", re.DOTALL)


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


@dataclass(frozen=True, kw_only=True)
class FileFunction(Foreign):
    text: str
    sources: Sources = field(repr=False)
    attribute: str
    options: Mapping[str, object]

    @property
    def spec(self) -> str:
        return self.text

    def record(self) -> dict[str, Any]:
        options = dict(self.options) | {"hang_after": self.hang_after}
        return {
            "name": "file",
            "attribute": self.attribute,
            "options": options,
            "sha256": self.sources.digest,
        }

    def parts(self) -> Parts:
        return replace(
            super().parts(),
            objects=[dict(self.options)],
            modules=self.sources.outside_modules(),
            words=self.sources.words(),
            folders=[self.sources.folder],
        )

    def start(self, code: Code) -> Runner:
        return user_runner(self.sources.load(self.attribute), code, self.options)


class _Inspector:
    def is_decoder(self, sources: Sources, name: str) -> bool:
        own_up_to_kills()
        found = sources.load(name)
        if not callable(found) and not isinstance(found, Decoder) and not is_sinter_decoder(found):
            raise InputError(
                f"{name} in {sources.main} is {type(found).__name__}. Name a function that takes "
                "the code, a sinter decoder, or a ModelDecoder."
            )
        return issubclass(found if isinstance(found, type) else type(found), Decoder)


def load_file_decoder(text: str) -> Decoder:
    match = _SPEC.fullmatch(text)
    if not match:
        raise InputError(f"say which decoder in the file to use, as in {text.rstrip(':')}:NAME.")
    sources, name = Sources.read(Path(match["path"])), match["name"]
    spec = parse_spec(f"{name}:{match['options'] or ''}")
    if spec.values:
        raise InputError(f"write the options of {name} as key=value, unlike {spec.values[0]!r}.")
    options = {key: parse_value(value) for key, value in spec.options.items()}

    with closing(Child(_Inspector)) as child:
        child.send("is_decoder", sources, name)
        try:
            if not child.speaks_within(IMPORT_SECONDS):
                raise ChildDiedError(f"still running after {IMPORT_SECONDS} s")
            is_decoder = child.receive()[1]
        except ChildDiedError as death:
            raise InputError(
                f"{match['path']} does not survive being imported ({death})."
            ) from None
    if not is_decoder:
        limit = options.pop("hang_after", Foreign.hang_after)
        if not isinstance(limit, int | float):
            raise InputError(f"hang_after must be a number of seconds, but it is {limit!r}.")
        return FileFunction(
            text=text, sources=sources, attribute=name, options=options, hang_after=limit
        )

    # A model only describes a circuit, which our own code then runs, so it may load here.
    import cloudpickle

    found = sources.load(name)
    for module in list(sys.modules.values()):
        if getattr(getattr(module, "__spec__", None), "loader", None) is sources:
            cloudpickle.register_pickle_by_value(module)
    try:
        decoder: Decoder = found(**options) if isinstance(found, type) else found
    except TypeError as error:
        raise InputError(f"cannot make {name} with the options {options}: {error}") from None
    return decoder


def adapt(source: object) -> Decoder:
    if not callable(source) and not is_sinter_decoder(source):
        raise InputError(
            f"a {type(source).__name__} is not a decoder. Give a name such as 'minsum', a Decoder, "
            "a sinter decoder, or a function that takes the code and returns what decodes."
        )
    return Function(source)  # type: ignore[arg-type]
