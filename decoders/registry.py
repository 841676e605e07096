"""From a name or a stored record to a decoder."""

import re
from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass, replace
from typing import Any, Protocol

from ..codes import InputError
from ..codes.spec import parse_spec, parse_value
from ..runtime.errors import unknown_name
from ..runtime.spelling import option_name
from .base import Decoder
from .blowup import Blowup
from .bp import BeliefPropagation
from .external.ldpc import LdpcBp, LdpcBpLsd, LdpcBpOsd, LdpcUnionFind
from .external.modules import load_module_decoder
from .external.naming import NamedDecoder
from .external.pymatching import PyMatching
from .external.samplers import SINTER_NAMES, Sinter
from .external.userfile import load_file_decoder
from .external.users import Function, adapt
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
from .unionfind import UnionFind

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
        UnionFind,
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
        text: `name`, `name:key=value,...`, `path/file.py:NAME` or `module:NAME`. A name is
            one of `DECODERS`, or one that sinter knows.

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
    if spec_name in SINTER_NAMES:
        return load_decoder(_from_sinter_name(spec_name, text.partition(":")[2]))
    if _USER_FILE.fullmatch(text):
        return load_file_decoder(text)
    if decoder := load_module_decoder(text):
        return decoder
    known = [*DECODERS, *SINTER_NAMES, "path/file.py:NAME", "module:NAME"]
    raise unknown_name("decoder", spec_name, known)


def _from_sinter_name(name: str, options: str) -> str:
    """Our name for a decoder of sinter's. Its two forms of PyMatching need no sinter."""
    is_correlated = name == "pymatching-correlated"
    ours = "pymatching:enable_correlations=true" if is_correlated else f"sinter:{name}"
    return f"{ours},{options}" if options else ours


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


def with_option(source: DecoderLike, option: str, value: str) -> Decoder:
    """A decoder with one option set, whether or not it was set before.

    Args:
        source: Anything that `as_decoder` takes.
        option: The option's name. For a function it is a keyword argument.
        value: Its value, written as on the command line.

    Returns:
        The decoder.

    Raises:
        InputError: The value does not suit the option, or there is no such option. For a function
            that may only show when the decoder is built.

    Example:
        >>> with_option("minsum:iterations=5,scale=3/4", "iterations", "30").spec
        'minsum:iterations=30,scale=3/4'
    """
    if isinstance(source, str):
        return load_decoder(_with_option_in_text(source, option, value))
    decoder = as_decoder(source)
    if isinstance(decoder, NamedDecoder):
        return with_option(decoder.spec, option, value)
    setting: dict[str, Any] = {option: parse_value(value)}
    known: list[str] = [field.name for field in fields(decoder)] if is_dataclass(decoder) else []
    if isinstance(decoder, Function) and option not in known:
        return replace(decoder, options={**decoder.options, **setting})
    if not is_dataclass(decoder):
        raise InputError(
            f"{decoder.spec} is already built, so {option} cannot be set. Make it a dataclass, or "
            "name it as file.py:NAME."
        )
    if option not in known:
        raise unknown_name(f"{decoder.spec} option", option, known)
    return replace(decoder, **setting)


def _with_option_in_text(text: str, option: str, value: str) -> str:
    setting = f"{option}={value}"
    old_setting = re.compile(rf"(?<=[:,])\s*{re.escape(option)}\s*=[^,]*")
    if old_setting.search(text):
        return old_setting.sub(lambda _: setting, text)
    name, _, rest = text.rpartition(".py:") if ".py:" in text else text.partition(":")
    if name.strip() in (*DECODERS, *SINTER_NAMES):
        return f"{text},{setting}" if rest.strip() else f"{name}:{setting}"
    return f"{text}{':' if rest.isidentifier() else ','}{setting}"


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
            f"people's code. Name the decoder yourself with {option_name('decoder')}."
        )
    return DECODERS[name].from_record(record)
