"""The two kinds of evidence that hold no proof: a record of a search, and nothing at all."""

from collections.abc import Mapping
from typing import Any

from ..codes import Code
from ..decoders import Decoder
from .certificate import Certificate, entry
from .checker import RadiusChecker, Rerun, symmetry_trust
from .claim import RadiusClaim
from .errors import Rejected


class RerunChecker(RadiusChecker):
    """For engines that leave no short proof."""

    kind = "rerun"
    description = "no short proof exists, so the search is run again"

    def check_lower(self, certificate: Certificate, claim: RadiusClaim, symmetry: bool) -> Rerun:
        evidence = certificate.evidence
        return Rerun(entry(evidence, "engine", str), entry(evidence, "symmetry", bool) and symmetry)

    def trusts(
        self, record: Mapping[str, Any], code: Code, decoder: Decoder | None
    ) -> tuple[str, ...]:
        engine = f"The {record.get('engine')} engine and the decoder's fast form are correct."
        return engine, *symmetry_trust(record, code, decoder)


class ReplayChecker(RadiusChecker):
    """For a lower bound of 0 or -1, which replaying settles."""

    kind = "none"
    description = "replay alone"

    def check_lower(self, certificate: Certificate, claim: RadiusClaim, symmetry: bool) -> None:
        if claim.lower > 0:
            raise Rejected(f"evidence of the kind 'none' cannot clear weight {claim.lower}.")
