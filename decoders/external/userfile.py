"""`path/file.py:NAME`: a decoder in a file of the user's."""

from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from itertools import takewhile
from pathlib import Path
from typing import Any

from ...codes import InputError
from ...runtime.child import Child, ChildDiedError, report_self_kills
from ..base import Decoder
from ..parts import Parts
from .identity.libraries import is_library
from .naming import Member, NamedDecoder, imported, is_decoder_subclass
from .sources import Sources

IMPORT_SECONDS = 120
"""Enough for a file that imports a large library, or loads a network, on a slow disk."""


@dataclass(frozen=True, kw_only=True)
class FileFunction(NamedDecoder):
    """A member of a file. The file is run in the sandbox only."""

    sources: Sources = field(repr=False)

    def load(self) -> Any:
        return self.sources.load(self.member.name)

    def record(self) -> dict[str, Any]:
        attribute = self.member.name + (f":{self.member.entry}" if self.member.entry else "")
        own = {"name": "file", "attribute": attribute, "sha256": self.sources.digest}
        return own | super().record()

    def behaviour_parts(self) -> Parts:
        return replace(
            super().behaviour_parts(),
            modules=self.sources.outside_modules(),
            strings=self.sources.strings(),
            folders=[self.sources.folder],
        )


class _Inspector:
    def is_decoder(self, sources: Sources, name: str) -> bool:
        report_self_kills()
        return is_decoder_subclass(sources.load(name), f"{name} in {sources.main}")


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
    member = Member.read(rest) if path else None
    if member is None:
        raise InputError(f"say which decoder in the file to use, as in {text.rstrip(':')}:NAME.")
    return from_file(Path(f"{path}.py"), member, text)


def from_file(path: Path, member: Member, text: str) -> Decoder:
    """The decoder that a member of a file stands for. `text` is what results call it."""
    sources = Sources.read(path)
    _import_libraries(sources)
    with closing(Child(_Inspector)) as child:
        child.send("is_decoder", sources, member.name)
        try:
            if not child.speaks_within(IMPORT_SECONDS):
                raise ChildDiedError(f"still running after {IMPORT_SECONDS} s")
            is_decoder = child.receive()[1]
        except ChildDiedError as death:
            raise InputError(f"{path} does not survive being imported ({death}).") from None
    if not is_decoder:
        return FileFunction.named(text, member, sources=sources)

    # A subclass's forms are called by the search itself, so it must load in this process.
    import cloudpickle

    sources.require_no_clash()
    found = sources.load(member.name)
    for module in sources.own_modules():
        cloudpickle.register_pickle_by_value(module)
    return member.instance_of(found)


def _import_libraries(sources: Sources) -> None:
    """Import the libraries that the file starts with, once for all the sandboxes to come."""
    outside = {*sources.outside_modules(), "qradius"}

    def is_installed(module: str) -> bool:
        return module.partition(".")[0] in outside and is_library(module)

    for module in takewhile(is_installed, sources.leading_imports()):
        with suppress(InputError):  # running the file will say what is wrong
            imported(module)
