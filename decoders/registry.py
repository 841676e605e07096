"""From a name or a stored record to a decoder."""

import re
from collections.abc import Callable, Mapping
from typing import Any, Protocol

from ..codes import InputError
from ..codes.spec import parse_spec
from ..runtime.errors import unknown_name
from ..runtime.spelling import spelled
from .base import Decoder
from .blowup import Blowup
from .bp import BeliefPropagation
from .external.ldpc import LdpcBp, LdpcBpLsd, LdpcBpOsd, LdpcUnionFind
from .external.modules import load_module_decoder
from .external.pymatching import PyMatching
from .external.samplers import Sinter
from .external.userfile import load_file_decoder
from .external.users import adapt
from .fractal import BlockRenormalisation, PassingRenormalisation
from .hdrg import Broom, Clustering
from .likelihood import MaximumLikelihood
from .lookup import Lookup
from .matching import Matching
from .minsum import MinSum
from .osd import BeliefPropagationOSD, BlowupOSD, MinSumOSD
from .relay import Relay
from .rg import Renormalisation
from .soft import QuditSoftRenormalisation, SoftRenormalisation

DECODERS: dict[str, type[Decoder]] = {
    kind.name: kind
    for kind in (
        Renormalisation,
        BlockRenormalisation,
        PassingRenormalisation,
        MinSum,
        MinSumOSD,
        Blowup,
        BlowupOSD,
        BeliefPropagation,
        BeliefPropagationOSD,
        Relay,
        Clustering,
        Broom,
        QuditSoftRenormalisation,
        SoftRenormalisation,
        MaximumLikelihood,
        Lookup,
        Matching,
        PyMatching,
        LdpcBp,
        LdpcBpOsd,
        LdpcBpLsd,
        LdpcUnionFind,
        Sinter,
    )
}


class SinterDecoder(Protocol):
    """A decoder written for sinter."""

    def compile_decoder_for_dem(self, *, dem: Any) -> Any: ...


DecoderLike = Decoder | str | SinterDecoder | Mapping[str, Any] | Callable[..., Any]
"""What `as_decoder`, and so every question, takes for a decoder."""

_USER_FILE = re.compile(r".*\.py(:.*)?", re.DOTALL)


def load_decoder(text: str) -> Decoder:
    """The decoder that the command line calls `text`.

    Args:
        text: `name`, `name:key=value,...`, `path/file.py:NAME` or `module:NAME`.

    Returns:
        The decoder.

    Raises:
        InputError: There is no such decoder, or an option does not suit it.

    Example:
        >>> load_decoder("minsum:iterations=30").iterations
        30
    """
    spec_name = text.partition(":")[0].strip()
    if spec_name in DECODERS:
        return DECODERS[spec_name].from_spec(parse_spec(text))
    if _USER_FILE.fullmatch(text):
        return load_file_decoder(text)
    if decoder := load_module_decoder(text):
        return decoder
    raise unknown_name("decoder", spec_name, [*DECODERS, "path/file.py:NAME", "module:NAME"])


def as_decoder(source: DecoderLike) -> Decoder:
    """A decoder from any of the forms that users give.

    Args:
        source: A `Decoder` or its class, a name, a sinter decoder, a class that is built from a
            stim model, or a function that takes the code and returns what decodes.

    Returns:
        The decoder.

    Raises:
        InputError: It has none of those shapes.

    Example:
        >>> as_decoder(Renormalisation) == as_decoder("rg")
        True
    """
    if isinstance(source, type) and issubclass(source, Decoder):
        return source()
    if isinstance(source, Decoder):
        return source
    if isinstance(source, str):
        return load_decoder(source)
    return adapt(source)


def decoder_from_record(record: Mapping[str, Any]) -> Decoder:
    """Rebuild a built-in decoder from `Decoder.record`. It reads no file and runs no user code.

    Args:
        record: What `Decoder.record` gave.

    Returns:
        The decoder.

    Raises:
        InputError: The record is of a library's or a user's decoder.

    Example:
        >>> decoder_from_record(Renormalisation(skip=1).record()).spec
        'rg:skip=1'
    """
    name = record.get("name", "")
    if name not in DECODERS or DECODERS[name].foreign:
        raise InputError(
            f"the stored decoder {name!r} is not built in, and a stored file never starts other "
            f"people's code. Name the decoder yourself with {spelled('decoder')}."
        )
    return DECODERS[name].from_record(record)
