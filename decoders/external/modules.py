"""`module:NAME`: a decoder in an installed package."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...codes import Code
from ...runtime.errors import unknown_name
from ..base import Decoder
from .base import Foreign
from .host import Runner
from .identity.libraries import is_library, location
from .naming import Wanted, imported, is_our_kind
from .parts import Parts
from .shapes import has_a_known_shape, user_runner
from .userfile import from_file


@dataclass(frozen=True, kw_only=True)
class ModuleMember(Foreign):
    """Whatever a name in a module stands for. Its release is part of the tie, not of the record."""

    text: str
    module: str
    attribute: str
    options: Mapping[str, object]
    entry: str = ""

    @property
    def spec(self) -> str:
        return self.text

    def record(self) -> dict[str, Any]:
        return {
            "name": "module",
            "member": [self.module, self.attribute, self.entry],
            "options": dict(self.options) | {"hang_after": self.hang_after},
        }

    def behaviour_parts(self) -> Parts:
        return replace(
            super().behaviour_parts(), objects=[dict(self.options)], modules=[self.module]
        )

    def start(self, code: Code) -> Runner:
        found = getattr(imported(self.module), self.attribute)
        return user_runner(found, code, self.options, self.entry)


def load_module_decoder(text: str) -> Decoder | None:
    """The decoder that `module:NAME:entry,key=value` names.

    Args:
        text: The entry and the options are optional. The module may be in the working folder.

    Returns:
        The decoder, or None if the text has another form or there is no such module.

    Raises:
        InputError: The module cannot be imported, or the name is missing or is no decoder.

    Example:
        >>> load_module_decoder("ldpc:SinterBpOsdDecoder:max_iter=5").options
        {'max_iter': 5}
    """
    module, _, rest = text.partition(":")
    if not all(part.isidentifier() for part in module.split(".")):
        return None
    if (wanted := Wanted.read(rest)) is None:
        return None
    top = module.partition(".")[0]
    place = location(top) or next(filter(Path.exists, [Path(f"{top}.py"), Path(top)]), None)
    if place is None:
        return None
    if place.suffix == ".py" and module == top and not is_library(top):
        return from_file(place, wanted, text)
    if location(top) is None:
        sys.path.append(str(Path.cwd()))
    loaded = imported(module)  # once, for all the sandboxes that are forked from here
    if not hasattr(loaded, wanted.name):
        public = [(name, each) for name, each in vars(loaded).items() if not name.startswith("_")]
        known = [name for name, each in public if has_a_known_shape(each)]
        raise unknown_name(f"name in {module}:", wanted.name, known)
    found = getattr(loaded, wanted.name)
    if is_our_kind(found, f"{wanted.name} in {module}"):
        return wanted.made_of(found)
    return ModuleMember(text=text, module=module, attribute=wanted.name, **wanted.fields())
