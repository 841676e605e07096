"""Chain tables as the evidence of a certificate: for one size, and for every size."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ...codes import Code, Torus
from ...decoders import Decoder, RuleTable
from ..arrays import read_tables
from ..certificate import Certificate
from ..checker import Checker, RadiusChecker
from ..claim import Claim, RadiusClaim, read_code, read_decoder
from ..errors import Rejected
from .bounds import GrowthBound, check_chain, check_induction

_TRUST = ("The chain argument, as docs/chain-proof.md proves it, is sound.",)


def _rules(code: Code, decoder: Decoder) -> tuple[RuleTable, int]:
    """The decoder's rules, and the side of the lattice."""
    if not decoder.offers("rule_table") or not isinstance(code, Torus):
        raise Rejected(f"chain tables say nothing about {decoder.spec}.")
    return decoder.rule_table(code), code.side


class ChainChecker(RadiusChecker):
    """The radius at one size."""

    kind = "chain"
    description = "chain tables"

    def check_lower(self, certificate: Certificate, claim: RadiusClaim, symmetry: bool) -> None:
        bound = check_chain(*_rules(claim.code, claim.decoder), read_tables(certificate))
        if claim.lower >= max(bound, 1):
            raise Rejected(f"the tables clear weights below {bound}, but it claims {claim.lower}.")

    def trusts(
        self, record: Mapping[str, Any], code: Code, decoder: Decoder | None
    ) -> tuple[str, ...]:
        return _TRUST


@dataclass(frozen=True)
class GrowthClaim(Claim):
    """`growth` bounds the lightest failure at every size of the code's family."""

    decoder: Decoder
    growth: GrowthBound

    def words(self) -> str:
        return str(self.growth)

    def names(self) -> tuple[str, str]:
        return self.code.name.partition(":")[0], self.decoder.spec

    def assumptions(self) -> tuple[str, ...]:
        return self.decoder.assumptions()


def growth_record(growth: GrowthBound) -> dict[str, Any]:
    """How a certificate stores the claim."""
    first = [str(weight) for weight in growth.first]
    return {"factor": str(growth.factor), "levels": growth.levels, "first": first}


class InductionChecker(Checker[GrowthClaim]):
    """The growth over all sizes. The claim is read from the tables, which checks them."""

    kind = "induction"
    description = "induction"

    def read(self, certificate: Certificate, decoder: Decoder | None) -> GrowthClaim:
        code = read_code(certificate)
        decoder = read_decoder(certificate, code, decoder)
        growth = check_induction(_rules(code, decoder)[0], read_tables(certificate))
        return GrowthClaim(code, decoder, growth)

    def check(self, certificate: Certificate, claim: GrowthClaim, symmetry: bool) -> None:
        if certificate.claim != growth_record(claim.growth):
            raise Rejected(f"the tables show something other than its claim: {claim.growth}")

    def trusts(
        self, record: Mapping[str, Any], code: Code, decoder: Decoder | None
    ) -> tuple[str, ...]:
        return _TRUST
