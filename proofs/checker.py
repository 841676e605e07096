"""What a checker is. There is one for each kind of evidence, listed in `proofs.registry`.

A checker rebuilds the code and the decoder from the claim, and searches nothing. Evidence that is
only the record of a search comes back as a `Rerun`, for the caller to carry out.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

from ..codes import Code
from ..decoders import Decoder, replay
from ..decoders.outcome import first_discarded_fault, is_postselected
from ..runtime.errors import InputError
from ..runtime.files import Chunks
from ..runtime.spelling import option_name
from .certificate import Certificate
from .claim import Claim, RadiusClaim, read_radius_claim
from .errors import Rejected

C = TypeVar("C", bound=Claim)


@dataclass(frozen=True)
class Rerun:
    """The claim holds if this engine, run again, agrees."""

    engine: str
    symmetry: bool


class Checker(ABC, Generic[C]):
    """Decides whether one kind of evidence establishes a claim. One is made per certificate.

    Attributes:
        kind: The `kind` in the evidence's record.
        description: What `check` calls this evidence.
    """

    kind: ClassVar[str]
    description: ClassVar[str]

    @abstractmethod
    def read(self, certificate: Certificate, decoder: Decoder | None) -> C:
        """The claim. `decoder` is the user's own copy, if any. Raises `Rejected` if malformed."""

    @abstractmethod
    def check(self, certificate: Certificate, claim: C, symmetry: bool) -> Rerun | None:
        """Raise `Rejected` unless the claim holds, subject to the `Rerun` if one is returned.

        Without `symmetry` the user does not trust a declared symmetry, so nothing may rest on it.
        """

    def trusts(
        self, record: Mapping[str, Any], code: Code, decoder: Decoder | None
    ) -> tuple[str, ...]:
        """What evidence with this record takes on trust, in sentences.

        Results, certificates and checks all take their list of assumptions from here.
        """
        return ()

    def export(self, certificate: Certificate, claim: C) -> Mapping[str, Chunks]:
        """The evidence as files for other people's checkers."""
        raise InputError(
            f"only clausal evidence can be exported. Certify with {option_name('engine', 'sat')}."
        )


class RadiusChecker(Checker[RadiusClaim]):
    """The base for evidence of a lower bound on the radius. A subclass writes `check_lower`."""

    def read(self, certificate: Certificate, decoder: Decoder | None) -> RadiusClaim:
        return read_radius_claim(certificate, decoder)

    def check(self, certificate: Certificate, claim: RadiusClaim, symmetry: bool) -> Rerun | None:
        if claim.witness is not None:
            outcome = replay(claim.code, claim.decoder, claim.witness)[0]
            if not outcome.fails:
                raise Rejected(f"the decoder {'discards' if outcome else 'corrects'} the witness.")
            if certificate.witness and certificate.witness.get("kind") != str(outcome):
                raise Rejected(f"the witness fails as {outcome}, not in the way that is recorded.")
        if claim.lower >= 0:
            outcome = replay(claim.code, claim.decoder, {})[0]
            if outcome.fails:
                raise Rejected("the decoder fails when there is no error at all.")
            if bool(outcome) != (claim.discarded == 0):
                raise Rejected("it misstates whether a shot with no error is discarded.")
        rerun = self.check_lower(certificate, claim, symmetry)
        if is_postselected(claim.code):
            expected = 1 if claim.lower > 0 and first_discarded_fault(claim.code) else None
            if claim.discarded not in (0, expected):
                raise Rejected("it misstates whether a single fault is discarded.")
        elif claim.discarded and rerun is None:
            raise Rejected("this kind of evidence cannot show the lightest discarded error.")
        return rerun

    @abstractmethod
    def check_lower(
        self, certificate: Certificate, claim: RadiusClaim, symmetry: bool
    ) -> Rerun | None:
        """As `check`, for the weights from 1 to `claim.lower`. The rest has been replayed."""


def symmetry_trust(
    record: Mapping[str, Any], code: Code, decoder: Decoder | None
) -> tuple[str, ...]:
    """The assumption that a search with `record["symmetry"]` on made, if it made one."""
    if record.get("symmetry") and decoder and any(vars(decoder.symmetry(code)).values()):
        return ("The symmetry that the decoder declares on this code holds.",)
    return ()
