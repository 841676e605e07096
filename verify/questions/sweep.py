"""`sweep`: the radius over the sizes of a family, a list of codes, or a decoder's option."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Unpack

from ...codes import Code, CodeLike, InputError
from ...codes.spec import format_value
from ...decoders import Decoder, DecoderLike, as_decoder, with_option
from ...decoders.outcome import is_postselected
from ...runtime.options import CODE, Options
from ...runtime.spelling import option_name
from ..results import INTERRUPTED, Result, Verdict
from ..settings import (
    read_code,
    read_decoder_model,
    require_integer,
    resolve,
    settings_for,
    used_by,
)
from .distance import distance
from .radius import Bounds, radius

_SECONDS_FOR_A_DISTANCE = 60.0
"""The best possible radius is only a comparison, so a hard distance is given up."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Sweep(Result):
    """What `sweep` returns.

    Attributes:
        verdict: Proved if every radius is exact.
        radii: The result of `radius` for each size. Codes with no sizes, and the values of an
            option, are numbered from 1.
        listed: Whether the codes were given as a list.
        sized: Whether the keys of `radii` are sizes.
        option: The decoder's option that was varied, or "".
        values: Its value for each key of `radii`, as text.
        best_possible: For each key, the radius that no decoder can exceed: (d - 1) // 2 at distance
            d. It lacks the codes whose distance was not asked for or not found.
    """

    verdict: Verdict
    radii: dict[int, Bounds]
    listed: bool = False
    sized: bool = True
    option: str = ""
    values: dict[int, str] = field(default_factory=dict)
    best_possible: dict[int, int] = field(default_factory=dict)

    def headline(self) -> str:
        return f"radius by {self.option or ('code' if self.listed else 'size')}, {self.verdict}"

    def rows(self) -> list[tuple[str, object]]:
        rows: list[tuple[str, object]] = []
        for key, bounds in self.radii.items():
            text = f"{bounds.headline()} by {bounds.engine}"
            if key in self.best_possible:
                text += f"; the best possible is {self.best_possible[key]}"
            rows.append((self._label(key), text))
        return rows

    def _label(self, key: int) -> str:
        if self.option:
            return f"{self.option} = {self.values[key]}"
        names = [self.radii[key].code] if self.listed else []
        return ", ".join([*names, f"d = {key}"] if self.sized else names)

    def to_json(self) -> dict[str, Any]:
        data = super().to_json()
        del data["values"], data["best_possible"]
        data["radii"] = [
            {
                "size": key,
                "value": self.values.get(key),
                "best_possible": self.best_possible.get(key),
            }
            | bounds.to_json()
            for key, bounds in self.radii.items()
        ]
        return data


def member(family: str, size: int) -> str:
    """`toric:9,q=3` from `toric:q=3` and 9."""
    if not isinstance(family, str):
        raise InputError(
            f"a family is named by text, such as 'toric' or 'memory', but got a "
            f"{type(family).__name__}. For a list of codes, use sweep or sample."
        )
    name, _, rest = family.partition(":")
    if rest.partition(",")[0].isdigit():
        raise InputError(
            f"name the family without a size, as in {name}, and give {option_name('sizes')}."
        )
    return f"{name}:{require_integer('a size', size)},{rest}".rstrip(",")


def _codes(family: object, sizes: Sequence[int] | None) -> dict[int, CodeLike]:
    if isinstance(family, str):
        if not sizes:
            raise InputError(f"a sweep needs at least one size. Give {option_name('sizes')}.")
        return {size: member(family, size) for size in sizes}
    if not isinstance(family, Sequence) or not family:
        raise InputError("a sweep needs a family's name, or a list of at least one code.")
    if sizes is None:
        return dict(enumerate(family, 1))
    if not len(family) == len(sizes) == len(set(sizes)):
        raise InputError(
            f"there are {len(family)} codes, so {option_name('sizes')} needs as many different "
            "sizes. Give one for each, or leave it out."
        )
    return {require_integer("a size", size): code for size, code in zip(sizes, family, strict=True)}


def sweep(
    family: CodeLike | Sequence[CodeLike],
    decoder: DecoderLike,
    sizes: Sequence[int] | None = None,
    *,
    max_weight: int | None = None,
    vary: Mapping[str, Sequence[object]] | str | None = None,
    best_possible: bool = False,
    **options: Unpack[Options],
) -> Sweep:
    """`radius` for each size of a family, each code of a list, or each value of an option.

    Args:
        family: A code's name without its size, such as "toric" or "toric:q=3". Or a list of
            codes, such as the files of one circuit at several distances. With `vary`, one code.
        decoder: A decoder, its name, a sinter decoder, or a function of yours.
        sizes: The sizes. With a list of codes they are optional, and only label the results.
        max_weight: Search no weight above this.
        vary: One option of the decoder and its values, as in `{"buffer": [1, 2]}` or "buffer=1,2".
        best_possible: Also find each code's distance, and from it the best radius of any decoder.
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
        >>> [b.lower for b in sweep("toric:8", "rg", vary={"skip": [1, 2]}).radii.values()]
        [1, 0]
    """
    settings = settings_for("sweep", options)
    option, values = ("", {}) if vary is None else _option_values(vary)
    cases: dict[int, tuple[CodeLike, DecoderLike]]
    if option:
        if sizes is not None:
            raise InputError(
                f"{option_name('vary')} takes one code, with its size in its name. Leave out "
                f"{option_name('sizes')}."
            )
        code = read_code(family, settings)
        cases = {key: (code, with_option(decoder, option, text)) for key, text in values.items()}
    else:
        cases = {key: (read_code(c, settings), decoder) for key, c in _codes(family, sizes).items()}
    model = {"decoder_model": read_decoder_model(settings)}
    pairs = {key: resolve(*case, model) for key, case in cases.items()}
    result = Sweep(
        code=code.name if option else family if isinstance(family, str) else "",
        decoder=(as_decoder(decoder) if option else next(iter(pairs.values()))[1]).spec,
        verdict=Verdict.UNKNOWN,
        radii={},
        listed=not option and not isinstance(family, str),
        sized=sizes is not None,
        option=option,
        values=values,
    )
    searching = {name: value for name, value in settings.items() if name not in (*CODE, *model)}
    return _search_each(result, pairs, max_weight, best_possible, used_by("sweep", searching))


def _option_values(vary: Mapping[str, Sequence[object]] | str) -> tuple[str, dict[int, str]]:
    """The option's name, and its values as text, numbered from 1."""
    given: Mapping[str, object] = {}
    if isinstance(vary, str):
        option, _, text = vary.partition("=")
        given = {option.strip(): [value.strip() for value in text.split(",")]}
    elif isinstance(vary, Mapping):
        given = vary
    for option, values in given.items():
        if len(given) == 1 and isinstance(values, Iterable) and not isinstance(values, str):
            texts = [format_value(value) for value in values]
            if option and texts and all(text and "=" not in text for text in texts):
                return option, dict(enumerate(dict.fromkeys(texts), 1))
    raise InputError(
        f"{option_name('vary')} takes one option of the decoder and its values, as in "
        f"{option_name('vary', 'buffer=1,2,3')}."
    )


def _search_each(
    result: Sweep,
    pairs: Mapping[int, tuple[Code, Decoder]],
    max_weight: int | None,
    best_possible: bool,
    options: Options,
) -> Sweep:
    best: dict[Code, int | None] = {}
    for key, (code, decoder) in pairs.items():
        bounds = radius(code, decoder, max_weight=max_weight, **options)
        result = replace(
            result,
            radii=result.radii | {key: bounds},
            assumptions=tuple(dict.fromkeys([*result.assumptions, *bounds.assumptions])),
            notes=tuple(dict.fromkeys([*result.notes, *bounds.notes])),
        )
        if bounds.reason == INTERRUPTED:
            return result.stopped(INTERRUPTED)
        # Discarding errors lets a decoder go beyond half the distance.
        if best_possible and not is_postselected(code) and bounds.discarded is None:
            if code not in best:
                seconds = min(options["timeout"] or math.inf, _SECONDS_FOR_A_DISTANCE)
                found = distance(code, **options | {"engine": "auto", "timeout": seconds})
                if found.reason == INTERRUPTED:
                    return result.stopped(INTERRUPTED)
                best[code] = found.distance and (found.distance - 1) // 2
            if (limit := best[code]) is not None:
                result = replace(result, best_possible=result.best_possible | {key: limit})
    is_exact = all(bounds.verdict for bounds in result.radii.values())
    return replace(result, verdict=Verdict.PROVED if is_exact else Verdict.UNKNOWN)
