"""`sweep`: the radius over the sizes of a family, or over a list of codes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Unpack

from ...codes import CodeLike, InputError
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
        radii: The result of `radius` for each size. A list of codes with no sizes is numbered
            from 1.
        listed: Whether the codes were given as a list.
        sized: Whether the keys of `radii` are sizes.
    """

    verdict: Verdict
    radii: dict[int, Bounds]
    listed: bool = False
    sized: bool = True

    def headline(self) -> str:
        return f"radius by {'code' if self.listed else 'size'}, {self.verdict}"

    def rows(self) -> list[tuple[str, object]]:
        return [(self._label(d), f"{b.headline()} by {b.engine}") for d, b in self.radii.items()]

    def _label(self, size: int) -> str:
        names = [self.radii[size].code] if self.listed else []
        return ", ".join([*names, f"d = {size}"] if self.sized else names)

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


def _codes(family: str | Sequence[CodeLike], sizes: Sequence[int] | None) -> dict[int, CodeLike]:
    if isinstance(family, str):
        if not sizes:
            raise InputError(f"a sweep needs at least one size. Give {spelled('sizes')}.")
        return {size: member(family, size) for size in sizes}
    if not isinstance(family, Sequence) or not family:
        raise InputError("a sweep needs a family's name, or a list of at least one code.")
    if sizes is None:
        return dict(enumerate(family, 1))
    if not len(family) == len(sizes) == len(set(sizes)):
        raise InputError(
            f"there are {len(family)} codes, so {spelled('sizes')} needs as many different sizes. "
            "Give one for each, or leave it out."
        )
    return {whole("a size", size): code for size, code in zip(sizes, family, strict=True)}


def sweep(
    family: str | Sequence[CodeLike],
    decoder: DecoderLike,
    sizes: Sequence[int] | None = None,
    *,
    max_weight: int | None = None,
    **options: Unpack[Options],
) -> Sweep:
    """`radius` for each size of a family, or for each code of a list.

    Args:
        family: A code's name without its size, such as "toric" or "toric:q=3". Or a list of
            codes, such as the files of one circuit at several distances.
        decoder: As for `radius`.
        sizes: The sizes. With a list of codes they are optional, and only label the results.
        max_weight: Search no weight above this.
        **options: The shared options. A timeout applies to each size.

    Returns:
        The bounds for each size.

    Raises:
        InputError: The decoder does not take one of the sizes.

    Example:
        >>> [bounds.lower for bounds in sweep("toric", "rg", [4, 16]).radii.values()]
        [1, 2]
        >>> sweep(["planar:3", "examples/memory.stim"], "matching").radii[2].claim
        'radius 2'
    """
    settings = settings_for("sweep", options)
    codes = _codes(family, sizes)
    pairs = {size: paired(code, decoder, settings) for size, code in codes.items()}
    searching = settings | {"sector": False, "gauge": False}  # the codes have been read
    radii, reason = {}, ""
    for size, pair in pairs.items():
        radii[size] = radius(*pair, max_weight=max_weight, **searching)
        if radii[size].reason == INTERRUPTED:
            reason = INTERRUPTED
            break
    verdict = Verdict.PROVED if all(each.verdict for each in radii.values()) else Verdict.UNKNOWN
    last = radii[size]
    return Sweep(
        code=family if isinstance(family, str) else "",
        decoder=last.decoder,
        assumptions=tuple(dict.fromkeys(a for each in radii.values() for a in each.assumptions)),
        notes=tuple(dict.fromkeys(note for each in radii.values() for note in each.notes)),
        reason=reason,
        verdict=verdict,
        radii=radii,
        listed=not isinstance(family, str),
        sized=sizes is not None,
    )
