"""What a decoder that is not built in is made of."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..runtime.aliases import with_former_attributes

if TYPE_CHECKING:
    from ..codes import Code
    from .base import Reference


@with_former_attributes
@dataclass(frozen=True)
class Parts:
    """Where to look for whatever decides a decoder's answers. See `provenance_of`.

    Attributes:
        reference: Like `Decoder.reference`, but it decodes in the calling process.
        objects: Python objects, whose code and values count.
        modules: The names of modules that it imports.
        strings: The string literals in its source, which may name files or environment variables.
        folders: Where such files may be, beside the working folder.
        seconds_to_build: After this long, building counts as a hang.
        seconds_to_answer: Likewise for one syndrome.
    """

    reference: Callable[[Code], Reference]
    objects: Sequence[object] = ()
    modules: Sequence[str] = ()
    strings: Sequence[str] = ()
    folders: Sequence[str] = ()
    seconds_to_build: float = math.inf
    seconds_to_answer: float = math.inf
