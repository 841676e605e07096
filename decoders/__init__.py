"""Decoders: the papers' own, adapters for other people's, and the base for yours."""

from .base import Decoder, Decoding, Stage, Symmetry
from .blowup import Blowup
from .foreign import Function, LdpcBp, LdpcBpLsd, LdpcBpOsd, LdpcUnionFind, PyMatching, Sinter
from .forms.model import ModelDecoder
from .fractal import BlockRenormalisation, PassingRenormalisation
from .hdrg import Broom, Clustering
from .likelihood import MaximumLikelihood
from .lookup import Lookup
from .minsum import MinSum
from .osd import BlowupOSD, MinSumOSD
from .outcome import Outcome, outcome_of, replay
from .registry import DECODERS, DecoderLike, as_decoder, decoder_from_record, load_decoder
from .rg import Renormalisation, RuleTable
from .soft import QuditSoftRenormalisation, SoftRenormalisation

__all__ = [
    "DECODERS",
    "BlockRenormalisation",
    "Blowup",
    "BlowupOSD",
    "Broom",
    "Clustering",
    "Decoder",
    "DecoderLike",
    "Decoding",
    "Function",
    "LdpcBp",
    "LdpcBpLsd",
    "LdpcBpOsd",
    "LdpcUnionFind",
    "Lookup",
    "MaximumLikelihood",
    "MinSum",
    "MinSumOSD",
    "ModelDecoder",
    "Outcome",
    "PassingRenormalisation",
    "PyMatching",
    "QuditSoftRenormalisation",
    "Renormalisation",
    "RuleTable",
    "Sinter",
    "SoftRenormalisation",
    "Stage",
    "Symmetry",
    "as_decoder",
    "decoder_from_record",
    "load_decoder",
    "outcome_of",
    "replay",
]
