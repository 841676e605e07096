"""The upper bound on a distance has a short proof, its witness. The lower bound has none."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from ...codes import Code, Vector
from ...decoders import Decoder
from ...runtime.errors import InputError
from ...runtime.spelling import counted
from ..certificate import Certificate, entry
from ..checker import Checker, Rerun
from ..claim import Claim, read_code, read_witness
from ..errors import Rejected

EVIDENCE_VERSION = 1

_TRUSTS = {
    "auto": "The distance search is correct. Only the upper bound is checked apart from it.",
    "sat": "The SAT solver and its formula are correct. Only the upper bound is checked apart "
    "from them.",
}
ENGINES = tuple(_TRUSTS)


@dataclass(frozen=True)
class Undetected:
    """The errors of one weight that trip no check and flip a logical.

    Attributes:
        weight: The number of faults in each.
        count: How many there are.
        probability: The chance that the error is exactly one of them, or None without priors.
    """

    weight: int
    count: int
    probability: float | None

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


@dataclass(frozen=True)
class DistanceClaim(Claim):
    """What a certificate says about a code's distance.

    Attributes:
        lower: No logical operator is lighter than this.
        witness: A logical operator, whose weight is the upper bound, if one is known.
        count: The number of lightest logical operators, if they were counted.
        by_weight: The undetected logical errors of each weight from 1 on, as far as counted.
    """

    lower: int
    witness: Vector | None
    count: int | None
    by_weight: tuple[Undetected, ...] = ()

    def words(self) -> str:
        lower, upper = self.bounds()
        words = distance_words(lower, upper, self.count, lower > self.code.num_faults)
        if self.by_weight:
            total = sum(each.count for each in self.by_weight)
            words += f"; undetected logical errors up to weight {len(self.by_weight)}: {total:,}"
        return words

    def bounds(self) -> tuple[int, int | None]:
        return self.lower, None if self.witness is None else len(self.witness)


def distance_words(lower: int, upper: int | None, count: int | None, empty: bool) -> str:
    """Bounds on a distance as text. `empty` says that there is no logical operator at all.

    Example:
        >>> distance_words(6, 6, 84, False), distance_words(4, 6, None, False)
        ('distance 6, with 84 lightest logical operators', 'distance 4 to 6')
    """
    if empty:
        return "no error flips a logical undetected, so there is no distance"
    if upper is None:
        return f"distance at least {lower}"
    if lower < upper:
        return f"distance {lower} to {upper}"
    if count is None:
        return f"distance {lower}"
    return f"distance {lower}, with {counted(count, 'lightest logical operator')}"


def distance_record(engine: str, symmetry: bool) -> dict[str, Any]:
    """The evidence of a search with these options."""
    return {
        "kind": DistanceChecker.kind,
        "version": EVIDENCE_VERSION,
        "engine": engine,
        "symmetry": symmetry,
    }


def _read_by_weight(claim: Mapping[str, Any]) -> tuple[Undetected, ...]:
    if "by_weight" not in claim:
        return ()
    rows = []
    for weight, row in enumerate(entry(claim, "by_weight", list), 1):
        if not isinstance(row, dict) or entry(row, "weight", int) != weight:
            raise Rejected("its counts by weight do not run through the weights from 1 on.")
        chance = None if row.get("probability") is None else entry(row, "probability", float)
        rows.append(Undetected(weight, entry(row, "count", int), chance))
    return tuple(rows)


class DistanceChecker(Checker[DistanceClaim]):
    """Checks the witness against the code, and asks for the search to be run again."""

    kind = "distance"
    description = "a logical operator for the upper bound; for the rest the search is run again"

    def read(self, certificate: Certificate, decoder: Decoder | None) -> DistanceClaim:
        if (version := entry(certificate.evidence, "version", int)) != EVIDENCE_VERSION:
            raise InputError(
                f"the evidence of this distance has format {version}, and this qradius reads "
                f"format {EVIDENCE_VERSION}. Upgrade qradius."
            )
        if decoder is not None:
            raise InputError("this certificate is about a code's distance. Leave out the decoder.")
        if entry(certificate.evidence, "engine", str) not in ENGINES:
            raise Rejected(f"the evidence names none of the engines {', '.join(ENGINES)}.")
        code, stored = read_code(certificate), certificate.claim
        witness, lower = read_witness(certificate, code), entry(stored, "lower", int)
        upper, count = (
            None if stored.get(key) is None else entry(stored, key, int)
            for key in ("upper", "count")
        )
        if upper != (None if witness is None else len(witness)):
            raise Rejected(f"the upper bound {upper} is not the weight of a witness.")
        if not 1 <= lower <= (code.num_faults + 1 if upper is None else upper):
            raise Rejected(
                f"it claims a distance of at least {lower}, which its witness or code forbids."
            )
        if count is not None and lower != upper and lower <= code.num_faults:
            raise Rejected("it counts the lightest operators, but does not say what they weigh.")
        if count == 0 and witness is not None:
            raise Rejected("it counts no lightest operator, though its witness is one.")
        by_weight = _read_by_weight(stored)
        is_countable = code.modulus == 2 and certificate.evidence["engine"] == "auto"
        if len(by_weight) > (code.num_faults if is_countable else 0):
            raise Rejected("it has counts by weight that its search cannot have made.")
        return DistanceClaim(code, lower, witness, count, by_weight)

    def check(self, certificate: Certificate, claim: DistanceClaim, symmetry: bool) -> Rerun:
        if claim.witness is not None:
            if claim.code.syndrome(claim.witness):
                raise Rejected("the witness trips a check.")
            if not (flipped := claim.code.logical_class(claim.witness)):
                raise Rejected("the witness flips no logical.")
            if flipped.keys() & set(claim.code.postselected_observables):
                raise Rejected("the witness flips a postselected observable.")
        evidence = certificate.evidence
        return Rerun(evidence["engine"], entry(evidence, "symmetry", bool) and symmetry)

    def trusts(
        self, record: Mapping[str, Any], code: Code, decoder: Decoder | None
    ) -> tuple[str, ...]:
        return (_TRUSTS[record["engine"]],)
