"""Checks SAT evidence: cubes that cover every assignment, and a refutation of each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..codes import Code
from ..codes.automorphisms import Automorphism
from ..decoders import Decoder
from ..logic.cnf import dimacs_lines
from ..runtime.errors import InputError
from ..runtime.files import Chunks
from .certificate import Certificate, entry
from .checker import RadiusChecker, Rerun, symmetry_trust
from .claim import RadiusClaim
from .errors import Rejected
from .formula import FailureModel, Formula, require_version
from .replays import RerunChecker

MAX_CUBES = 4096
MAX_GENERATORS = 64
"""Both limits are far above what the engine writes, and bound the work that a forged file makes."""


@dataclass(frozen=True)
class CubeProof:
    """A binary DRUP proof that the formula has no model in which all of `cube` holds."""

    cube: tuple[int, ...]
    steps: bytes


def check_cover(cubes: Sequence[Sequence[int]]) -> None:
    """Raise `Rejected` unless every assignment satisfies some cube, by splitting on variables."""
    cases: list[tuple[list[int], list[set[int]]]] = [([], [set(cube) for cube in cubes])]
    for _ in range(4 * MAX_CUBES):
        if not cases:
            return
        chosen, remaining = cases.pop()
        if not remaining:
            raise Rejected(f"no cube covers the case with the literals {chosen}.")
        if all(remaining):
            variable = min(abs(literal) for literal in min(remaining, key=len))
            for literal in (variable, -variable):
                kept = [cube - {literal} for cube in remaining if -literal not in cube]
                cases.append(([*chosen, literal], kept))
    raise Rejected("the cubes do not split into a small tree of cases.")


def check_clausal(formula: Formula, weight: int, proofs: Sequence[CubeProof]) -> None:
    """Raise `Rejected` unless the proofs show that no error up to `weight` satisfies `formula`."""
    from .drup import check_refutation

    clauses, size = formula.bounded(weight), formula.cnf.num_variables
    if any(not 0 < abs(literal) <= size for proof in proofs for literal in proof.cube):
        raise Rejected("a cube names a variable that the formula does not have.")
    check_cover([proof.cube for proof in proofs])
    for number, proof in enumerate(proofs):
        try:
            check_refutation(size, [*clauses, *([literal] for literal in proof.cube)], proof.steps)
        except Rejected as reason:
            raise Rejected(f"cube {number}: {reason}" if proof.cube else reason) from None


def proof_name(cube: int) -> str:
    """The file of a certificate that holds one cube's proof."""
    return f"proof-{cube}.drup"


class ClausalChecker(RadiusChecker):
    """A refutation of the failure formula, which is rebuilt in the version that was proved."""

    kind = "clausal"
    description = "a clausal proof"

    def __init__(self) -> None:
        self._formula: Formula | None = None  # kept, so that exporting does not build it again

    def check_lower(
        self, certificate: Certificate, claim: RadiusClaim, symmetry: bool
    ) -> Rerun | None:
        formula, proofs = self._evidence(certificate, claim)
        check_clausal(formula, max(claim.lower, 0), proofs)
        if not symmetry and symmetry_trust(certificate.evidence, claim.code, claim.decoder):
            return Rerun("sat", symmetry=False)  # the proof covers one error of each orbit only
        return None

    def trusts(
        self, record: Mapping[str, Any], code: Code, decoder: Decoder | None
    ) -> tuple[str, ...]:
        model = "The decoder's model, as clauses, computes what its reference does."
        return model, *symmetry_trust(record, code, decoder)

    def export(self, certificate: Certificate, claim: RadiusClaim) -> Mapping[str, Chunks]:
        """`N.cnf` and `N.drup` for each cube, in the text forms that outside checkers read."""
        from .drup import text_lines

        formula, proofs = self._evidence(certificate, claim)
        clauses, size = formula.bounded(max(claim.lower, 0)), formula.cnf.num_variables
        files: dict[str, Chunks] = {}
        for number, proof in enumerate(proofs):
            units = [[literal] for literal in proof.cube]
            files[f"{number}.cnf"] = dimacs_lines(size, [*clauses, *units])
            files[f"{number}.drup"] = text_lines(proof.steps, size)
        return files

    def _evidence(
        self, certificate: Certificate, claim: RadiusClaim
    ) -> tuple[Formula, list[CubeProof]]:
        evidence = certificate.evidence
        version = entry(evidence, "formula_version", int)
        require_version(version)
        cubes = entry(evidence, "cubes", list)
        if len(cubes) > MAX_CUBES or not all(map(_is_cube, cubes)):
            raise Rejected(f"the cubes must be at most {MAX_CUBES} lists of literals.")
        if not claim.decoder.has_model:
            raise Rejected(
                f"{claim.decoder.spec} has no model, so a clausal proof is not about it."
            )
        proofs = [
            CubeProof(tuple(cube), certificate.file(proof_name(n))) for n, cube in enumerate(cubes)
        ]
        if self._formula is None:
            symmetry = entry(evidence, "symmetry", bool)
            model = FailureModel(
                claim.code,
                claim.decoder,
                symmetry=symmetry,
                version=version,
                generators=_read_generators(evidence),
            )
            self._formula = Formula(model)
        return self._formula, proofs


class OutdatedClausalChecker(RerunChecker):
    """For a proof from before the decoder's `erratum` was corrected.

    It refutes a formula that is no longer the decoder's, so it says nothing either way.
    """

    description = "a clausal proof about the decoder as it was, so the search is run again"

    def check_lower(self, certificate: Certificate, claim: RadiusClaim, symmetry: bool) -> Rerun:
        return Rerun("sat", entry(certificate.evidence, "symmetry", bool) and symmetry)

    def trusts(
        self, record: Mapping[str, Any], code: Code, decoder: Decoder | None
    ) -> tuple[str, ...]:
        return super().trusts({**record, "engine": "sat"}, code, decoder)

    def export(self, certificate: Certificate, claim: RadiusClaim) -> Mapping[str, Chunks]:
        raise InputError(
            f"this proof is about {claim.decoder.spec} as an earlier release defined it, so its "
            "formula cannot be rebuilt. Make a new certificate, and export that."
        )


def generator_records(generators: Sequence[Automorphism]) -> list[dict[str, list[int]]]:
    """The symmetries that a proof rests on, as a certificate stores them."""
    return [{"faults": each.faults.tolist(), "checks": each.checks.tolist()} for each in generators]


def _read_generators(evidence: Mapping[str, Any]) -> list[Automorphism]:
    records = entry(evidence, "generators", list) if "generators" in evidence else []
    if len(records) > MAX_GENERATORS or not all(isinstance(each, dict) for each in records):
        raise Rejected(f"the generators must be a list of at most {MAX_GENERATORS} records.")
    generators = []
    for record in records:
        faults, checks = entry(record, "faults", list), entry(record, "checks", list)
        if not all(type(index) is int and 0 <= index < 2**31 for index in (*faults, *checks)):
            raise Rejected("a generator must list indices of faults and of checks.")
        generators.append(Automorphism(np.array(faults, np.int32), np.array(checks, np.int32)))
    return generators


def _is_cube(cube: object) -> bool:
    return type(cube) is list and all(type(literal) is int for literal in cube)
