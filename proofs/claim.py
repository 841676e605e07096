"""What a certificate claims: reading it, and the one wording that results and checks share."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

from ..codes import Code, InputError, Vector, as_error, code_from_record
from ..decoders import Decoder, decoder_from_record
from ..decoders.external.identity.stored import has_record
from ..decoders.outcome import is_postselected
from ..decoders.own_model import OWN_MODEL, WithOwnModel
from .certificate import Certificate, entry
from .errors import Rejected


@dataclass(frozen=True)
class Claim(ABC):
    """A statement about a code, which was rebuilt from the certificate."""

    code: Code

    @abstractmethod
    def words(self) -> str:
        """The statement, with every condition that it depends on."""

    def names(self) -> tuple[str, str]:
        """What to call the code and the decoder."""
        return self.code.name, ""

    def bounds(self) -> tuple[int | None, int | None]:
        """The lower and upper bound, where the statement is one of bounds."""
        return None, None

    def assumptions(self) -> tuple[str, ...]:
        """What the statement takes on trust, whatever the evidence."""
        return ()

    def notes(self) -> tuple[str, ...]:
        """What a reader needs, so as not to be misled."""
        return self.code.notes()


@dataclass(frozen=True)
class RadiusClaim(Claim):
    """Every error up to `lower` is corrected, and `witness`, of weight `upper + 1`, is not.

    If `discarded` is set, errors of that weight and heavier ones may be discarded instead.
    """

    decoder: Decoder
    lower: int
    upper: int | None
    witness: Vector | None
    non_degenerate: bool
    discarded: int | None = None

    def words(self) -> str:
        flawless = self.lower >= self.code.num_faults
        bounds = radius_words(self.lower, self.upper, self.non_degenerate, flawless)
        return bounds + postselection_words(is_postselected(self.code), self.discarded)

    def names(self) -> tuple[str, str]:
        return self.code.name, self.decoder.spec

    def bounds(self) -> tuple[int, int | None]:
        return self.lower, self.upper

    def assumptions(self) -> tuple[str, ...]:
        return self.decoder.assumptions()

    def notes(self) -> tuple[str, ...]:
        return *self.code.notes(), *self.decoder.notes(self.code)


def radius_words(lower: int | None, upper: int | None, non_degenerate: bool, flawless: bool) -> str:
    """Bounds on a radius as text. `flawless` says that `lower` covers every weight."""
    condition = "non-degenerate " if non_degenerate else ""
    if flawless:
        return f"no {condition}error of any weight fails"
    if upper is None and (lower is None or lower < 0):
        return f"{condition}radius unknown"
    if upper is None:
        return f"{condition}radius at least {lower}"
    if lower is None:
        return f"{condition}radius at most {upper}"
    if lower == upper:
        return f"{condition}radius {lower}"
    return f"{condition}radius {lower} to {upper}"


def postselection_words(is_by_code: bool, discarded: int | None) -> str:
    """The condition on a radius, if the code or the decoder discards errors.

    `discarded` is the weight of the lightest discarded error, if one was among those cleared.
    """
    if discarded is not None:
        return f" under postselection (the lightest discarded error has weight {discarded})"
    return " under postselection" if is_by_code else ""


def read_code(certificate: Certificate) -> Code:
    """The code that the certificate is about. No file is read."""
    try:
        return code_from_record(certificate.code)
    except InputError as error:
        raise Rejected(f"its code is not valid: {error}") from None


def read_decoder_model(certificate: Certificate) -> Code | None:
    """The model that the decoder was built for, if that is not the code itself."""
    if OWN_MODEL not in certificate.decoder:
        return None
    return read_code(replace(certificate, code=entry(certificate.decoder, OWN_MODEL, dict)))


def read_decoder(certificate: Certificate, code: Code, given: Decoder | None) -> Decoder:
    """The decoder that the certificate is about. `given` is the user's own copy, if any."""
    decoder = given
    if decoder is None:
        entry(certificate.decoder, "name", str)
        try:
            decoder = decoder_from_record(certificate.decoder)
        except (KeyError, TypeError, AttributeError):
            raise Rejected("its record of the decoder is malformed.") from None
    if (model := read_decoder_model(certificate)) is not None:
        decoder = WithOwnModel(decoder, model)
    decoder.validate(code)
    if not has_record(certificate.decoder, decoder, code):
        raise Rejected(
            f"it is about another decoder than {decoder.spec}: the options, the source or the "
            "library's version differ."
        )
    return decoder


def read_witness(certificate: Certificate, code: Code) -> Vector | None:
    """The stored witness as an error of the code."""
    if certificate.witness is None:
        return None
    indices, values = (entry(certificate.witness, key, list) for key in ("indices", "values"))
    try:
        return as_error(code, dict(zip(indices, values, strict=True)))
    except (ValueError, TypeError) as error:
        raise Rejected(f"its witness is not an error of this code: {error}") from None


def read_radius_claim(certificate: Certificate, given: Decoder | None) -> RadiusClaim:
    """The claim of a certificate from `radius` or `verify`, if its parts fit together."""
    code = read_code(certificate)
    decoder = read_decoder(certificate, code, given)
    stored, witness = certificate.claim, read_witness(certificate, code)
    lower = entry(stored, "lower", int)
    upper = None if stored.get("upper") is None else entry(stored, "upper", int)
    if upper != (None if witness is None else len(witness) - 1):
        raise Rejected(f"the upper bound {upper} is not one less than the weight of a witness.")
    if not -1 <= lower <= (code.num_faults if upper is None else upper):
        raise Rejected(
            f"it claims a radius of at least {lower}, which its witness or code forbids."
        )
    non_degenerate = entry(stored, "non_degenerate", bool)
    discarded = entry(stored, "discarded", int) if "discarded" in stored else None
    if discarded is not None and not 0 <= discarded <= lower:
        raise Rejected(f"its lightest discarded weight, {discarded}, is not among those cleared.")
    return RadiusClaim(code, decoder, lower, upper, witness, non_degenerate, discarded)
