"""Potentials as the evidence of a certificate."""

from collections.abc import Mapping
from typing import Any

from ...codes import Code, InputError
from ...decoders import Decoder, MatchingGraph, replay
from ..arrays import read_tables
from ..certificate import Certificate, entry
from ..checker import RadiusChecker, Rerun
from ..claim import RadiusClaim
from ..errors import Rejected
from .evidence import PathsEvidence
from .inequalities import check_paths
from .overflow import longest_chains

PLAIN_VERSION, JOINS_VERSION = 1, 2
"""The second format adds joins. Evidence without any keeps the first, which more releases read."""

_EXACT = (
    "The decoder returns a lightest matching on the graph that it states, up to the rounding of "
    "its weights. That was tested, not proved."
)


def is_only_declared(decoder: Decoder, graph: MatchingGraph) -> bool:
    """Whether nothing but the decoder's own word says that it matches exactly on this graph."""
    return decoder.has_untested_forms or not graph.tested


class PathsChecker(RadiusChecker):
    """The graph is rebuilt from the decoder, and only links and potentials are read."""

    kind = "paths"
    description = "shortest-path potentials, which hold for every tie-break"

    def check_lower(self, certificate: Certificate, claim: RadiusClaim, symmetry: bool) -> None:
        version = entry(certificate.evidence, "version", int)
        if version not in (PLAIN_VERSION, JOINS_VERSION):
            raise InputError(
                f"the potentials have format {version}, and this qradius reads formats "
                f"{PLAIN_VERSION} and {JOINS_VERSION}. Upgrade qradius."
            )
        code = claim.code
        if code.modulus != 2 or not claim.decoder.offers("matching_graph"):
            raise Rejected(f"shortest paths say nothing about {claim.decoder.spec}.")
        try:
            graph = claim.decoder.matching_graph(code)
            graph.require_fit(code)
        except InputError as reason:
            raise Rejected(f"the decoder has no fixed matching graph: {reason}") from None
        evidence = PathsEvidence.from_arrays(read_tables(certificate), code, graph)
        weight = max(claim.lower, 0)
        check_paths(code, graph, evidence, weight)
        if is_only_declared(claim.decoder, graph):
            # It may be built on a library whose integers overflow, which its graph does not say.
            for chain in longest_chains(code, evidence.links, graph):
                outcome = replay(code, claim.decoder, dict.fromkeys(sorted(chain[:weight]), 1))[0]
                if outcome.fails:
                    raise Rejected(f"the decoder fails on a long chain of faults ({outcome}).")

    def trusts(
        self, record: Mapping[str, Any], code: Code, decoder: Decoder | None
    ) -> tuple[str, ...]:
        return (_EXACT,)


class CandidatesChecker(RadiusChecker):
    """For a weight that only this decoder's tie-breaks, or a loose bound, kept from failing."""

    kind = "candidates"
    description = "the errors that shortest paths cannot rule out are listed and decoded again"

    def check_lower(self, certificate: Certificate, claim: RadiusClaim, symmetry: bool) -> Rerun:
        if not claim.decoder.offers("matching_graph"):
            raise Rejected(f"shortest paths say nothing about {claim.decoder.spec}.")
        return Rerun("paths", symmetry=False)

    def trusts(
        self, record: Mapping[str, Any], code: Code, decoder: Decoder | None
    ) -> tuple[str, ...]:
        listed = "The paths engine lists every candidate, and the decoder's fast form is correct."
        return _EXACT, listed
