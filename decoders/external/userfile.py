"""`path/file.py:NAME`: a decoder in a file of the user's."""

import sys
from collections.abc import Mapping
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from itertools import takewhile
from pathlib import Path
from typing import Any

from ...codes import Code, InputError
from ...runtime.child import Child, ChildDiedError, own_up_to_kills
from ..base import Decoder
from .base import Foreign
from .host import Runner
from .identity.libraries import is_library
from .naming import Wanted, imported, is_our_kind
from .parts import Parts
from .shapes import user_runner
from .sources import Sources

IMPORT_SECONDS = 120


@dataclass(frozen=True, kw_only=True)
class FileFunction(Foreign):
    """Whatever a name in a file stands for. The file is run in the sandbox only."""

    text: str
    sources: Sources = field(repr=False)
    attribute: str
    options: Mapping[str, object]
    entry: str = ""

    @property
    def spec(self) -> str:
        return self.text

    def record(self) -> dict[str, Any]:
        options = dict(self.options) | {"hang_after": self.hang_after}
        return {
            "name": "file",
            "attribute": self.attribute + (f":{self.entry}" if self.entry else ""),
            "options": options,
            "sha256": self.sources.digest,
        }

    def behaviour_parts(self) -> Parts:
        return replace(
            super().behaviour_parts(),
            objects=[dict(self.options)],
            modules=self.sources.outside_modules(),
            words=self.sources.words(),
            folders=[self.sources.folder],
        )

    def start(self, code: Code) -> Runner:
        return user_runner(self.sources.load(self.attribute), code, self.options, self.entry)


class _Inspector:
    def is_decoder(self, sources: Sources, name: str) -> bool:
        own_up_to_kills()
        return is_our_kind(sources.load(name), f"{name} in {sources.main}")


def load_file_decoder(text: str) -> Decoder:
    """The decoder that `path/file.py:NAME:entry,key=value` names.

    Args:
        text: The entry and the options are optional.

    Returns:
        The decoder. It keeps the file's text, so a later edit does not change it.

    Raises:
        InputError: The file cannot be run, or the name is missing or is no decoder.

    Example:
        >>> load_file_decoder("examples/bit_flip.py:BitFlip:rounds=2").has_model
        True
    """
    path, _, rest = text.rpartition(".py:")
    wanted = Wanted.read(rest) if path else None
    if wanted is None:
        raise InputError(f"say which decoder in the file to use, as in {text.rstrip(':')}:NAME.")
    return from_file(Path(f"{path}.py"), wanted, text)


def from_file(path: Path, wanted: Wanted, text: str) -> Decoder:
    """The wanted decoder of a file. `text` is what results call it."""
    sources = Sources.read(path)
    _import_libraries(sources)
    with closing(Child(_Inspector)) as child:
        child.send("is_decoder", sources, wanted.name)
        try:
            if not child.speaks_within(IMPORT_SECONDS):
                raise ChildDiedError(f"still running after {IMPORT_SECONDS} s")
            is_decoder = child.receive()[1]
        except ChildDiedError as death:
            raise InputError(f"{path} does not survive being imported ({death}).") from None
    if not is_decoder:
        return FileFunction(text=text, sources=sources, attribute=wanted.name, **wanted.fields())

    # A model only describes a circuit, which our own code then runs, so it may load here.
    import cloudpickle

    found = sources.load(wanted.name)
    for module in list(sys.modules.values()):
        if getattr(getattr(module, "__spec__", None), "loader", None) is sources:
            cloudpickle.register_pickle_by_value(module)
    return wanted.made_of(found)


def _import_libraries(sources: Sources) -> None:
    """Import the libraries that the file starts with, once for all the sandboxes to come."""
    outside = {*sources.outside_modules(), "qradius"}

    def is_installed(module: str) -> bool:
        return module.partition(".")[0] in outside and is_library(module)

    for module in takewhile(is_installed, sources.leading_imports()):
        with suppress(InputError):  # running the file will say what is wrong
            imported(module)
