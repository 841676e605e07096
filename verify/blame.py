"""Which noise takes part in a circuit's failures."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from ..codes import Code, DetectorCode

_MOST_PLACES = 20
_PLACES_SHOWN = 5
"""The JSON keeps enough gates to show a pattern, and the text few enough to fit a screen."""


@dataclass(frozen=True)
class Blame:
    """One row of a table of causes.

    Attributes:
        cause: A noise channel with the gate beside it, such as "DEPOLARIZE2 after CX".
        share: The chance that a fault, picked from a failure that is drawn by its probability,
            came from there. Making that noise 1% rarer makes failures of weight w about
            w * share per cent rarer, if the decoder stays as it is.
    """

    cause: str
    share: float

    def to_json(self) -> dict[str, Any]:
        """The row as `--json` prints it."""
        return asdict(self)


def blame_tables(
    code: Code, by_fault: Mapping[int, float]
) -> tuple[tuple[Blame, ...], tuple[Blame, ...]]:
    """The shares of each kind of noise, and of the worst single gates, summed over the rounds.

    Args:
        code: The code. Unless it is a circuit, both tables are empty.
        by_fault: In proportion to the probability of the failures that each fault takes part in.
    """
    if not isinstance(code, DetectorCode):
        return (), ()
    total = sum(by_fault.values())
    if not total:
        return (), ()
    kinds: dict[str, float] = defaultdict(float)
    places: dict[str, float] = defaultdict(float)
    for fault, causes in zip(by_fault, code.causes(list(by_fault), every=True), strict=True):
        part = by_fault[fault] / total
        if not causes:
            kinds["noise that stim cannot trace"] += part
        whole = sum(cause.probability for cause in causes)
        for cause in causes:
            kinds[cause.kind(with_qubits=False)] += part * cause.probability / whole
            places[cause.kind(with_qubits=True)] += part * cause.probability / whole
    return _ranked(kinds), _ranked(places)[:_MOST_PLACES]


def _ranked(shares: Mapping[str, float]) -> tuple[Blame, ...]:
    """Shares that differ by rounding alone go by name, however the sums were sharded."""
    order = sorted(shares, key=lambda name: (-round(shares[name], 9), name))
    return tuple(Blame(name, shares[name]) for name in order)


def blame_rows(kinds: tuple[Blame, ...], places: tuple[Blame, ...]) -> list[tuple[str, object]]:
    """The two tables as rows of a printed result."""
    return [
        (label, "\n".join(f"{row.share:5.1%}  {row.cause}" for row in table))
        for label, table in (("by noise", kinds), ("worst gates", places[:_PLACES_SHOWN]))
    ]
