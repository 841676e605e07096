"""`list`: the codes, decoders and engines that can be named."""

import inspect
from collections.abc import Callable
from typing import Any

from ...codes import FAMILIES
from ...codes.spec import format_value
from ...decoders import DECODERS
from ...search.engines.registry import AUTO, all_engines


def _summary(thing: object) -> str:
    return " ".join((inspect.getdoc(thing) or "").partition("\n\n")[0].split())


def _described(name: str, factory: Callable[..., Any]) -> dict[str, Any]:
    options = [
        key if option.default in (option.empty, None) else f"{key}={format_value(option.default)}"
        for key, option in inspect.signature(factory).parameters.items()
    ]
    return {"name": name, "options": options, "summary": _summary(factory)}


def catalogue() -> dict[str, Any]:
    """What `qradius list` prints.

    Returns:
        JSON data. `codes` and `decoders` have each one's name, options and summary, and for a
        decoder the engines that serve it. `engines` has the names, and `engine_summaries` the rest.

    Example:
        >>> catalogue()["decoders"][0]["engines"]
        ['enumerate', 'sat', 'smt', 'chain', 'connected']
    """
    engines, decoders = all_engines(), []
    for name, kind in DECODERS.items():
        serving = [engine.name for engine in engines if all(map(kind.offers, engine.needs))]
        extra = {"engines": serving, "floating_point": kind.floating_point}
        decoders.append(_described(name, kind) | extra)
    return {
        "codes": [_described(name, family) for name, family in FAMILIES.items()],
        "decoders": decoders,
        "engines": [AUTO, *(engine.name for engine in engines)],
        "engine_summaries": {engine.name: _summary(engine) for engine in engines},
    }
