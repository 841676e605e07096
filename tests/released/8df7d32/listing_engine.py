"""An engine with its own kind of evidence, written outside the package. See docs/extending.md.

It decodes every error of a weight with the reference, and stores the corrections. Its checker
confirms that they are the decoder's and that each one works.
"""

import json
from collections.abc import Iterator, Mapping
from itertools import combinations
from math import comb
from typing import Any

from qradius.codes import Code, Vector
from qradius.decoders import outcome_of
from qradius.proofs.certificate import Certificate
from qradius.proofs.checker import RadiusChecker
from qradius.proofs.claim import RadiusClaim
from qradius.proofs.errors import Rejected
from qradius.proofs.registry import register_checker
from qradius.search.engines.base import Advance, Engine, Evidence, Task
from qradius.search.engines.registry import register_engine

SECONDS_PER_ERROR = 1e-3
FILE = "corrections.json"


def errors_of(code: Code, weight: int) -> Iterator[Vector]:
    return (dict.fromkeys(faults, 1) for faults in combinations(range(code.num_faults), weight))


@register_engine
class ListingEngine(Engine):
    """A plain loop whose certificate lists every correction."""

    name = "listing"

    @classmethod
    def why_not(cls, task: Task) -> str:
        if task.code.modulus != 2:
            return "the listing engine takes binary codes only"
        return super().why_not(task)

    def seconds(self, weight: int) -> float:
        return SECONDS_PER_ERROR * min(comb(self.task.code.num_faults, weight), 10**100)

    def search(self, weight: int) -> Advance:
        code = self.task.code
        decode = self.task.decoder.reference(code)
        for error in errors_of(code, weight):
            if outcome_of(code, error, decode(code.syndrome(error))):
                return Advance(weight - 1, error)
        return Advance(weight)

    def record(self) -> Mapping[str, Any]:
        return {"kind": "corrections"}

    def prove(self, cleared: int) -> Evidence:
        code = self.task.code
        decode = self.task.decoder.reference(code)
        errors = [error for weight in range(1, cleared + 1) for error in errors_of(code, weight)]
        listed = [sorted(decode(code.syndrome(error)).correction or {}) for error in errors]
        return Evidence(self.record(), {FILE: json.dumps(listed).encode()})


@register_checker
class CorrectionsChecker(RadiusChecker):
    kind = "corrections"
    description = "a list of corrections"

    def check_lower(self, certificate: Certificate, claim: RadiusClaim, symmetry: bool) -> None:
        code, listed = claim.code, iter(json.loads(certificate.file(FILE)))
        decode = claim.decoder.reference(code)
        for weight in range(1, claim.lower + 1):
            for error in errors_of(code, weight):
                decoding = decode(code.syndrome(error))
                if next(listed, None) != sorted(decoding.correction or {}):
                    raise Rejected(f"the correction of {sorted(error)} is not the decoder's.")
                if outcome_of(code, error, decoding):
                    raise Rejected(f"the error {sorted(error)} is not corrected.")
