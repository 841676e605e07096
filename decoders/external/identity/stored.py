"""A decoder's entry in a certificate or a baseline, and how a decoder of today compares with it."""

from collections.abc import Mapping
from typing import Any

from ....codes import Code
from ...base import Decoder
from .provenance import Provenance, provenance_of

_PROVENANCE = "tie"
_CORRECTED = "corrected"
"""The key that marks an entry as written after the decoder's `erratum` was corrected."""
_FOREIGN_KEYS = {"library", "sha256", "circuit"}
"""Keys that only the record of a decoder that is not built in has."""
NO_PROVENANCE = (
    "was written by an earlier release, which recorded the decoder's name, options and source, but "
    "not its data files, its native state or the libraries under it"
)


class OtherDecoderError(Exception):
    """The entry is about another decoder. The message says what differs."""


def entry_for(decoder: Decoder, code: Code) -> dict[str, Any]:
    """The decoder's identity, with its provenance if it is not built in.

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
    entry = dict(decoder.identity(code))
    if provenance := provenance_of(decoder, code):
        entry[_PROVENANCE] = provenance.to_json()
    if decoder.erratum(code):
        entry[_CORRECTED] = True
    return entry


def has_record(entry: Mapping[str, Any], decoder: Decoder, code: Code) -> bool:
    """Whether the entry has the decoder's name, options and source."""
    identity = {key: entry[key] for key in entry if key not in (_PROVENANCE, _CORRECTED)}
    return decoder.identity(code) == identity


def predates_correction(entry: Mapping[str, Any], decoder: Decoder, code: Code) -> str:
    """The decoder's `erratum`, if the release that wrote the entry had it, or else ""."""
    return "" if _CORRECTED in entry else decoder.erratum(code)


def baseline_notes(entry: Mapping[str, Any], name: str, erratum: str) -> tuple[str, ...]:
    """What to say of a baseline that predates an erratum, or does not pin down its decoder."""
    if erratum:
        reason = f"was written by an earlier release, in which {erratum}"
    elif _PROVENANCE not in entry and _FOREIGN_KEYS & set(entry):
        reason = NO_PROVENANCE
    elif opaque := entry.get(_PROVENANCE, {}).get("opaque"):
        reason = _cannot_identify(opaque)
    else:
        return ()
    return (f"The baseline {name} {reason}. It holds what that decoder did then.",)


def _cannot_identify(opaque: list[str]) -> str:
    return f"cannot identify its decoder, which holds native state ({', '.join(opaque)})"


def mismatches(entry: Mapping[str, Any], decoder: Decoder, code: Code) -> str:
    """How a decoder differs from the one of an entry, short of being certainly another.

    Args:
        entry: What `entry_for` gave, in this release or an earlier one.
        decoder: The decoder of today.
        code: The code that the stored file is about.

    Returns:
        The rest of a sentence about the stored file, or "" if nothing differs.

    Raises:
        OtherDecoderError: It is certainly another.

    Example:
        >>> from qradius.codes import ring
        >>> from qradius.decoders import MinSum
        >>> mismatches(entry_for(MinSum(), ring(5)), MinSum(), ring(5))
        ''
    """
    if not has_record(entry, decoder, code):
        raise OtherDecoderError("the options, the source or the library's version differ")
    if erratum := predates_correction(entry, decoder, code):
        return f"was written by an earlier release, in which {erratum}"
    if _PROVENANCE not in entry:
        return NO_PROVENANCE if decoder.foreign else ""
    try:
        before = Provenance.from_json(entry[_PROVENANCE])
    except ValueError as error:
        raise OtherDecoderError(f"its record of the decoder cannot be read, as {error}") from None
    now = provenance_of(decoder, code) or Provenance()
    if changes := now.changes_of_behaviour(before):
        raise OtherDecoderError(f"these differ: {'; '.join(changes)}")
    if changes := now.changes(before):
        return f"was written before these changed for the decoder: {'; '.join(changes)}"
    return _cannot_identify(now.opaque) if now.opaque else ""
