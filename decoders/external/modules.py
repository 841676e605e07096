"""`module:NAME`: a decoder in an installed package."""

import sys
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...runtime.errors import unknown_name
from ..base import Decoder
from ..parts import Parts
from .identity.libraries import is_library, location
from .naming import Member, NamedDecoder, imported, is_decoder_subclass
from .shapes import has_a_known_shape
from .userfile import from_file


@dataclass(frozen=True, kw_only=True)
class ModuleMember(NamedDecoder):
    """A member of a module. The module's release is part of the provenance, not of the record."""

    module: str

    def load(self) -> Any:
        return getattr(imported(self.module), self.member.name)

    def record(self) -> dict[str, Any]:
        path = [self.module, self.member.name, self.member.entry]
        return {"name": "module", "member": path} | super().record()

    def behaviour_parts(self) -> Parts:
        return replace(super().behaviour_parts(), modules=[self.module])


def load_module_decoder(text: str) -> Decoder | None:
    """The decoder that `module:NAME:entry,key=value` names.

    Args:
        text: The entry and the options are optional. The module may be in the working folder.

    Returns:
        The decoder, or None if the text has another form or there is no such module.

    Raises:
        InputError: The module cannot be imported, or the name is missing or is no decoder.

    Example:
        >>> load_module_decoder("ldpc:SinterBpOsdDecoder:max_iter=5").member.options
        {'max_iter': 5}
    """
    module, _, rest = text.partition(":")
    if not all(part.isidentifier() for part in module.split(".")):
        return None
    if (member := Member.read(rest)) is None:
        return None
    top = module.partition(".")[0]
    place = location(top) or next(filter(Path.exists, [Path(f"{top}.py"), Path(top)]), None)
    if place is None:
        return None
    if place.suffix == ".py" and module == top and not is_library(top):
        return from_file(place, member, text)
    if location(top) is None:
        sys.path.append(str(Path.cwd()))
    loaded = imported(module)  # once, for all the sandboxes that are forked from here
    if not hasattr(loaded, member.name):
        public = [(name, each) for name, each in vars(loaded).items() if not name.startswith("_")]
        known = [name for name, each in public if has_a_known_shape(each)]
        raise unknown_name(f"name in {module}:", member.name, known)
    found = getattr(loaded, member.name)
    if is_decoder_subclass(found, f"{member.name} in {module}"):
        return member.instance_of(found)
    return ModuleMember.named(text, member, module=module)
