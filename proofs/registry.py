"""The checkers, by the kind of evidence that each one reads."""

from collections.abc import Mapping
from typing import Any, TypeVar

from ..codes import Code
from ..decoders import Decoder
from ..runtime.errors import InputError
from ..runtime.plugins import load_plugins
from .certificate import entry
from .chain.checkers import ChainChecker, InductionChecker
from .checker import Checker
from .clausal import ClausalChecker
from .distance import DistanceChecker
from .errors import Rejected
from .paths import CandidatesChecker, PathsChecker
from .replays import ReplayChecker, RerunChecker
from .unionfind import GrowthCandidatesChecker, GrowthChecker

K = TypeVar("K", bound=type[Checker[Any]])

_BUILT_IN: tuple[type[Checker[Any]], ...] = (
    ReplayChecker,
    RerunChecker,
    ClausalChecker,
    ChainChecker,
    InductionChecker,
    PathsChecker,
    CandidatesChecker,
    GrowthChecker,
    GrowthCandidatesChecker,
    DistanceChecker,
)
_CHECKERS = {checker.kind: checker for checker in _BUILT_IN}


def register_checker(checker: K) -> K:
    """Make a checker known by its kind of evidence. It works as a class decorator.

    Raises:
        InputError: The kind is taken.
    """
    if _CHECKERS.setdefault(checker.kind, checker) is not checker:
        raise InputError(f"evidence of the kind {checker.kind!r} has a checker already.")
    return checker


def checker_for(record: Mapping[str, Any]) -> Checker[Any]:
    """The checker for evidence with this record. Raises `Rejected` if there is none."""
    kind = entry(record, "kind", str)
    if kind not in _CHECKERS:
        load_plugins()
    if kind not in _CHECKERS:
        raise Rejected(
            f"nothing here can check evidence of the kind {kind!r}. If a newer qradius or a "
            "plug-in wrote it, install that."
        )
    return _CHECKERS[kind]()


def trusted(record: Mapping[str, Any], code: Code, decoder: Decoder | None) -> tuple[str, ...]:
    """What a verdict takes on trust when it rests on evidence with this record."""
    return checker_for(record).trusts(record, code, decoder)
