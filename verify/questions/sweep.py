"""`sweep`: the radius over the sizes of a family."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Unpack

from ...codes import InputError
from ...decoders import DecoderLike
from ...runtime.options import Options
from ...runtime.spelling import spelled
from ..results import INTERRUPTED, Result, Verdict
from ..settings import paired, settings_for, whole
from .radius import Bounds, radius


@dataclass(frozen=True, kw_only=True, repr=False)
class Sweep(Result):
    """What `sweep` returns.

    Attributes:
        verdict: Proved if every radius is exact.
        radii: The result of `radius` for each size.
    """

    verdict: Verdict
    radii: dict[int, Bounds]

    def headline(self) -> str:
        return f"radius by size, {self.verdict}"

    def rows(self) -> list[tuple[str, object]]:
        return [(f"d = {d}", f"{b.headline()} by {b.engine}") for d, b in self.radii.items()]

    def to_json(self) -> dict[str, Any]:
        rows = [{"size": size} | bounds.to_json() for size, bounds in self.radii.items()]
        return super().to_json() | {"radii": rows}


def member(family: str, size: int) -> str:
    """`toric:9,q=3` from `toric:q=3` and 9."""
    name, _, rest = family.partition(":")
    if rest.partition(",")[0].isdigit():
        raise InputError(
            f"name the family without a size, as in {name}, and give {spelled('sizes')}."
        )
    return f"{name}:{whole('a size', size)},{rest}".rstrip(",")


def sweep(
    family: str,
    decoder: DecoderLike,
    sizes: Sequence[int],
    *,
    max_weight: int | None = None,
    **options: Unpack[Options],
) -> Sweep:
    """`radius` for each size of a family.

    Args:
        family: A code's name without its size, such as "toric" or "toric:q=3".
        decoder: As for `radius`.
        sizes: The sizes.
        max_weight: Search no weight above this.
        **options: The shared options. A timeout applies to each size.

    Returns:
        The bounds for each size.

    Raises:
        InputError: The decoder does not take one of the sizes.

    Example:
        >>> [bounds.lower for bounds in sweep("toric", "rg", [4, 16]).radii.values()]
        [1, 2]
    """
    settings = settings_for("sweep", options)
    if not sizes:
        raise InputError("a sweep needs at least one size.")
    pairs = {size: paired(member(family, size), decoder) for size in sizes}
    radii, reason = {}, ""
    for size, pair in pairs.items():
        radii[size] = radius(*pair, max_weight=max_weight, **settings)
        if radii[size].reason == INTERRUPTED:
            reason = INTERRUPTED
            break
    verdict = Verdict.PROVED if all(each.verdict for each in radii.values()) else Verdict.UNKNOWN
    last = radii[size]
    return Sweep(
        code=family,
        decoder=last.decoder,
        assumptions=tuple(dict.fromkeys(a for each in radii.values() for a in each.assumptions)),
        notes=tuple(dict.fromkeys(note for each in radii.values() for note in each.notes)),
        reason=reason,
        verdict=verdict,
        radii=radii,
    )
