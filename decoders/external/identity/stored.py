"""A decoder's entry in a certificate or a baseline, and how a decoder of today compares with it."""

from collections.abc import Mapping
from typing import Any

from ....codes import Code
from ...base import Decoder
from .tie import Tie, tie_of

TIE = "tie"
_SOMEONE_ELSES = {"library", "sha256", "circuit"}
"""Keys that only the record of a decoder that is not built in has."""
WEAKER_TIE = (
    "was written by an earlier release, which recorded the decoder's name, options and source, but "
    "not its data files, its native state or the libraries under it"
)


class OtherDecoderError(Exception):
    """The entry is about another decoder. The message says what differs."""


def entry_for(decoder: Decoder, code: Code) -> dict[str, Any]:
    """The decoder's identity, with its tie if it is someone else's.

    Args:
        decoder: Any decoder.
        code: The code that the stored file is about.

    Returns:
        JSON data.

    Example:
        >>> from qradius.codes import ring
        >>> from qradius.decoders import load_decoder
        >>> sorted(entry_for(load_decoder("pymatching"), ring(5)))
        ['library', 'name', 'options', 'tie']
    """
    tie = tie_of(decoder, code)
    return decoder.identity(code) | ({TIE: tie.to_json()} if tie else {})


def baseline_notes(entry: Mapping[str, Any], name: str) -> tuple[str, ...]:
    """What to say of a baseline whose entry does not pin down the decoder that it was made with."""
    if TIE not in entry and _SOMEONE_ELSES & set(entry):
        doubt = WEAKER_TIE
    elif opaque := entry.get(TIE, {}).get("opaque"):
        doubt = _cannot_identify(opaque)
    else:
        return ()
    return (f"The baseline {name} {doubt}. It holds what that decoder did then.",)


def _cannot_identify(opaque: list[str]) -> str:
    return f"cannot identify its decoder, which holds native state ({', '.join(opaque)})"


def has_record(entry: Mapping[str, Any], decoder: Decoder, code: Code) -> bool:
    """Whether the entry has the decoder's name, options and source."""
    return decoder.identity(code) == {key: value for key, value in entry.items() if key != TIE}


def doubts(entry: Mapping[str, Any], decoder: Decoder, code: Code) -> str:
    """Why a decoder may not be quite the one of an entry.

    Args:
        entry: What `entry_for` gave, in this release or an earlier one.
        decoder: The decoder of today.
        code: The code that the stored file is about.

    Returns:
        The rest of a sentence about the stored file, or "" if there is no doubt.

    Raises:
        OtherDecoderError: It is certainly another.

    Example:
        >>> from qradius.codes import ring
        >>> from qradius.decoders import MinSum
        >>> doubts(entry_for(MinSum(), ring(5)), MinSum(), ring(5))
        ''
    """
    if not has_record(entry, decoder, code):
        raise OtherDecoderError("the options, the source or the library's version differ")
    if TIE not in entry:
        return WEAKER_TIE if decoder.foreign or decoder.by_user else ""
    try:
        before = Tie.from_json(entry[TIE])
    except ValueError as error:
        raise OtherDecoderError(f"its record of the decoder cannot be read, as {error}") from None
    now = tie_of(decoder, code) or Tie()
    if changes := now.changes_of_behaviour(before):
        raise OtherDecoderError(f"these differ: {'; '.join(changes)}")
    if changes := now.changes(before):
        return f"was written before these changed for the decoder: {'; '.join(changes)}"
    return _cannot_identify(now.opaque) if now.opaque else ""
