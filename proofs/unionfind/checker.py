"""The potentials of the union-find bound as the evidence of a certificate."""

from collections.abc import Mapping
from typing import Any

from ...codes import Code, InputError
from ...decoders import Decoder, GrowthGraph
from ..arrays import read_tables
from ..certificate import Certificate, entry
from ..checker import RadiusChecker, Rerun
from ..claim import RadiusClaim
from ..errors import Rejected
from .evidence import GrowthEvidence
from .inequalities import certified_weight

VERSION = 1


def _promise(*, simultaneous: bool) -> str:
    order = "all at the same rate" if simultaneous else "in any order"
    return (
        f"The decoder grows only its active clusters, {order}, and corrects along fully grown "
        "edges. It keeps to the lengths that it states, and grows no edge between two clusters "
        "further past its length than its `overshoot`, by default 0. That was tested, not proved."
    )


def _graph_of(claim: RadiusClaim) -> GrowthGraph:
    if claim.code.modulus != 2 or not claim.decoder.offers("growth_graph"):
        raise Rejected(f"the growth of clusters says nothing about {claim.decoder.spec}.")
    try:
        graph = claim.decoder.growth_graph(claim.code)
        graph.edges.require_fit(claim.code)
    except InputError as reason:
        raise Rejected(f"the decoder has no growth graph: {reason}") from None
    return graph


class GrowthChecker(RadiusChecker):
    """The graph is rebuilt from the decoder, and only links and potentials are read."""

    kind = "unionfind"
    description = "potentials that bound how far clusters spread, for every tie-break and forest"

    def check_lower(self, certificate: Certificate, claim: RadiusClaim, symmetry: bool) -> None:
        if (version := entry(certificate.evidence, "version", int)) != VERSION:
            raise InputError(
                f"the union-find evidence has format {version}, and this qradius reads format "
                f"{VERSION}. Upgrade qradius."
            )
        graph, simultaneous = _graph_of(claim), entry(certificate.evidence, "simultaneous", bool)
        arrays = read_tables(certificate)
        evidence = GrowthEvidence.from_arrays(arrays, claim.code, graph, simultaneous)
        if claim.lower > max(0, certified_weight(claim.code, graph, evidence)):
            raise Rejected(f"the potentials do not rule out a failure of {claim.lower} faults.")

    def trusts(
        self, record: Mapping[str, Any], code: Code, decoder: Decoder | None
    ) -> tuple[str, ...]:
        return (_promise(simultaneous=bool(record.get("simultaneous"))),)


class GrowthCandidatesChecker(RadiusChecker):
    """For a weight at which clusters may span the code, and yet this decoder does not fail."""

    kind = "unionfind-candidates"
    description = "the errors whose clusters could span the code are listed and decoded again"

    def check_lower(self, certificate: Certificate, claim: RadiusClaim, symmetry: bool) -> Rerun:
        if entry(certificate.evidence, "simultaneous", bool) != _graph_of(claim).simultaneous:
            raise Rejected("it misstates whether the decoder's clusters grow simultaneously.")
        return Rerun("unionfind", symmetry=False)

    def trusts(
        self, record: Mapping[str, Any], code: Code, decoder: Decoder | None
    ) -> tuple[str, ...]:
        return (
            _promise(simultaneous=bool(record.get("simultaneous"))),
            "The unionfind engine lists every candidate, and the decoder's fast form is correct.",
        )
