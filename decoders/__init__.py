"""Decoders: the papers' own, adapters for other people's, and the base for yours."""

from .base import Decoder, Decoding, Stage, Symmetry
from .blowup import Blowup
from .bp import BeliefPropagation
from .external.exact import ExactMatcher
from .external.host import DISCARD
from .external.ldpc import LdpcBp, LdpcBpLsd, LdpcBpOsd, LdpcUnionFind
from .external.pymatching import PyMatching
from .external.samplers import Sinter
from .external.unionfind import ClusterGrower
from .external.users import Function
from .forms.model import ModelDecoder
from .fractal import BlockRenormalisation, PassingRenormalisation
from .hdrg import Broom, Clustering
from .likelihood import MaximumLikelihood
from .lookup import Lookup
from .matching import Matching, MatchingGraph
from .minsum import MinSum
from .osd import BeliefPropagationOSD, BlowupOSD, MinSumOSD
from .outcome import Outcome, outcome_of, replay
from .registry import (
    DECODERS,
    DecoderLike,
    as_decoder,
    decoder_from_record,
    load_decoder,
    with_option,
)
from .relay import Relay
from .rg import Renormalisation, RuleTable
from .soft import QuditSoftRenormalisation, SoftRenormalisation
from .unionfind import GrowthGraph, UnionFind

__all__ = [
    "DECODERS",
    "DISCARD",
    "BeliefPropagation",
    "BeliefPropagationOSD",
    "BlockRenormalisation",
    "Blowup",
    "BlowupOSD",
    "Broom",
    "ClusterGrower",
    "Clustering",
    "Decoder",
    "DecoderLike",
    "Decoding",
    "ExactMatcher",
    "Function",
    "GrowthGraph",
    "LdpcBp",
    "LdpcBpLsd",
    "LdpcBpOsd",
    "LdpcUnionFind",
    "Lookup",
    "Matching",
    "MatchingGraph",
    "MaximumLikelihood",
    "MinSum",
    "MinSumOSD",
    "ModelDecoder",
    "Outcome",
    "PassingRenormalisation",
    "PyMatching",
    "QuditSoftRenormalisation",
    "Relay",
    "Renormalisation",
    "RuleTable",
    "Sinter",
    "SoftRenormalisation",
    "Stage",
    "Symmetry",
    "UnionFind",
    "as_decoder",
    "decoder_from_record",
    "load_decoder",
    "outcome_of",
    "replay",
    "with_option",
]
