"""Reads a claim file and checks it against the checks' signatures, before anything runs."""

import inspect
import re
import tomllib
import typing
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import product
from math import prod
from pathlib import Path
from types import NoneType, UnionType
from typing import Any

from ...codes import InputError
from ...codes.files.text import decode, read_bytes
from ...runtime.errors import unknown_name
from ...runtime.options import CODE, OPTIONS, USES, Options
from .checks import CHECKS
from .finding import INCONSISTENT, QUESTIONS, REFUTED

FORMAT_VERSION = 1
MAX_CASES = 10_000
"""All cases are built before any runs, and lists under `each` multiply quickly."""

_OWN_KEYS = ("name", "source", "check", "expect", "each", "cases", "full", "note")
_CLAIMED = ("equals", "at_least", "at_most", "outcome", "blind", "undecodable", "corrected")
"""Keys that say what is claimed, and not of what."""
_CLAIMED_BY = {
    "parameters": ("n", "k", "d"),
    "growth": ("first", "factor", "levels"),
    "fractal": ("weight",),
    "shapes": ("number", "diameter"),
    "preimages": ("inequality",),
    "reduced_weight": ("ratio",),
    "outer_layers": ("sizes",),
    "hashing_bound": ("first", "tolerance", "below"),
    "singleton": ("slack", "only_trivial_meet_it"),
    "tanner_rate": ("local_rate",),
    "cell_basis": ("stabilizers", "pure_errors", "edge_errors", "logicals", "shared"),
}
"""More such keys, by check."""
_LIMITS_WITH_DEFAULTS = ("iterations",)
"""Keys that narrow a claim even when they are left out, so the range shows their defaults."""
_RICHER_THAN_A_FLAG = {
    "priors": float | str | list[float],
    "postselect": str | int | list[int | str],
    "observable": int | str | list[int | str],
}
"""The shared options for which TOML's own numbers and lists are taken as well as text."""
_PLACEHOLDER = re.compile(r"\{(\w+)\}")


@dataclass(frozen=True)
class Case:
    """One call of a claim's check. `label` names the values that set it apart from the others."""

    label: str
    arguments: Mapping[str, Any]
    options: Options


@dataclass(frozen=True)
class WrittenClaim:
    """A claim as its file states it. `span` is the range that its cases cover, in words."""

    name: str
    source: str
    note: str
    check: Callable[..., Any]
    expect_false: bool
    span: str
    cases: list[Case]


def read_claims(path: Path, *, full: bool) -> list[WrittenClaim]:
    """The claims of a file, or the `InputError` that names the first mistake in it."""
    try:
        content = tomllib.loads(decode(read_bytes(path), str(path), verbatim=True))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}. Correct that line.") from None
    for key in content.keys() - {"version", "claim"}:
        raise unknown_name(f"key in {path}:", key, ("version", "claim"))
    _require(f"in {path}, version", content.get("version", FORMAT_VERSION), int)
    if content.get("version", FORMAT_VERSION) != FORMAT_VERSION:
        raise InputError(
            f"{path} has claim format {content['version']!r}, and this qradius reads format "
            f"{FORMAT_VERSION}. Upgrade qradius."
        )
    tables = content.get("claim")
    if not tables or not _fits(tables, list[dict[str, Any]]):
        raise InputError(f"{path} holds no claims. Start each with the line [[claim]].")
    found = []
    for number, table in enumerate(tables, 1):
        try:
            tiers = [_claim(table, full=tier) for tier in (False, True)]  # both must be valid
        except InputError as error:
            raise InputError(f"{path}, claim {table.get('name', number)!r}: {error}") from None
        found.append(tiers[full])
    return found


def _claim(table: Mapping[str, Any], *, full: bool) -> WrittenClaim:
    _require("full", table.get("full", {}), dict[str, Any])
    table = {**table, **(table.get("full", {}) if full else {})}
    for key in ("name", "check"):
        if key not in table:
            raise InputError(f'it has no {key}. Add a line {key} = "...".')
    for key in ("name", "check", "source", "expect", "note"):
        _require(key, table.get(key, ""), str)
    if table["check"] not in CHECKS:
        raise unknown_name("check", table["check"], CHECKS)
    if table.get("expect", REFUTED) not in (REFUTED, INCONSISTENT):
        raise InputError(f'expect may be "{REFUTED}" or "{INCONSISTENT}". Otherwise leave it out.')
    each, rows = table.get("each", {}), table.get("cases", [{}])
    _require("each", each, dict[str, list[Any]])
    _require("cases", rows, list[dict[str, Any]])
    if not 0 < len(rows) * prod(map(len, each.values())) <= MAX_CASES:
        raise InputError(f"each and cases must give from 1 to {MAX_CASES} cases.")

    check = CHECKS[table["check"]]
    fixed = {key: value for key, value in table.items() if key not in _OWN_KEYS}
    varying = [
        row | dict(zip(each, values, strict=True))
        for row in rows
        for values in product(*each.values())
    ]
    return WrittenClaim(
        table["name"],
        table.get("source", ""),
        table.get("note", ""),
        check,
        "expect" in table,
        _range(check, fixed, rows, each),
        [_case(check, fixed, variables) for variables in varying],
    )


def _case(
    check: Callable[..., Any], fixed: Mapping[str, Any], variables: Mapping[str, Any]
) -> Case:
    used: set[str] = set()

    def filled(value: Any) -> Any:
        if isinstance(value, list):
            return [filled(item) for item in value]
        if not isinstance(value, str):
            return value
        for name in _PLACEHOLDER.findall(value):
            if name not in variables:
                raise unknown_name("placeholder", name, variables)
            used.add(name)
        return _PLACEHOLDER.sub(lambda match: str(variables[match[1]]), value)

    given = {key: filled(value) for key, value in {**fixed, **variables}.items()}
    parameters = dict(inspect.signature(check).parameters)
    parameters.pop("options", None)
    shared = _shared_keys(check)
    options: Any = given.pop("matrix", {}) if shared else {}
    _require("matrix", options, dict[str, Any])
    for key in options.keys() - set(CODE):
        raise unknown_name("key in matrix:", key, CODE)
    for key in given.keys() - parameters.keys() - shared.keys() - used:
        raise unknown_name("key", key, [*parameters, *shared, *_OWN_KEYS])
    for key in given.keys() & shared.keys() - parameters.keys() - used:
        _require(key, given[key], shared[key])
        options = options | {key: given[key]}
    for key, parameter in parameters.items():
        if key in given:
            _require(key, given[key], parameter.annotation)
        elif parameter.default is parameter.empty:
            raise InputError(f"its check needs the key {key}. Add it.")
    label = ", ".join(f"{key} = {value}" for key, value in variables.items())
    return Case(label, {key: value for key, value in given.items() if key in parameters}, options)


def _shared_keys(check: Callable[..., Any]) -> dict[str, Any]:
    """The shared options that a claim may set, with their types."""
    used = USES[QUESTIONS[check]] if check in QUESTIONS else ()
    kinds = {name: OPTIONS[name].text_type for name in (*CODE, "engine", "timeout") if name in used}
    return {name: _RICHER_THAN_A_FLAG.get(name, kind) for name, kind in kinds.items()}


def _require(key: str, value: Any, kind: Any) -> None:
    if not _fits(value, kind):
        wanted = kind.__name__ if isinstance(kind, type) else str(kind).replace("typing.", "")
        raise InputError(f"{key} must be of type {wanted.replace(' | None', '')}, not {value!r}.")


def _fits(value: Any, kind: Any) -> bool:
    """Whether a value from TOML has the annotated type. A bool is not taken for an int."""
    origin, parts = typing.get_origin(kind), typing.get_args(kind)
    if origin is UnionType:
        return any(_fits(value, part) for part in parts if part is not NoneType)
    if origin in (list, dict):
        items = value.values() if isinstance(value, dict) else value
        return type(value) is origin and all(_fits(item, parts[-1]) for item in items)
    return kind is Any or type(value) is kind or (kind is float and type(value) is int)


def _range(
    check: Callable[..., Any],
    fixed: Mapping[str, Any],
    rows: list[dict[str, Any]],
    each: Mapping[str, list[Any]],
) -> str:
    """Every key that narrows what is checked, with its values. What is claimed is left out."""
    parameters = inspect.signature(check).parameters
    limits = {key: p.default for key, p in parameters.items() if key in _LIMITS_WITH_DEFAULTS}
    given = dict(fixed) | {key: value for key, value in limits.items() if key not in fixed}
    claimed = {*_CLAIMED, *_CLAIMED_BY.get(check.__name__, ())}
    filling = set(_PLACEHOLDER.findall(str([fixed, rows])))
    keys = [
        k for k in dict.fromkeys(k for row in rows for k in row) if k in filling or k not in claimed
    ]
    parts = []
    if len(keys) == 1:
        values = {str(row.get(keys[0])): row.get(keys[0]) for row in rows}
        parts.append(f"{keys[0]} = {_span(list(values.values()))}")
    elif keys:
        tuples = ["(" + ", ".join(_shown(row.get(key, "-")) for key in keys) + ")" for row in rows]
        parts.append(f"({', '.join(keys)}) = {_span(list(dict.fromkeys(tuples)))}")
    parts += [f"{key} = {_span(values)}" for key, values in each.items()]
    hidden = {*claimed, *keys, *each, "engine", "timeout"}
    parts += [f"{key} = {_shown(value)}" for key, value in given.items() if key not in hidden]
    return "; ".join(parts)


def _shown(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def _span(values: list[Any]) -> str:
    if len(values) <= 4:
        return ", ".join(map(str, values))
    if _fits(values, list[int]) and values == list(range(values[0], values[0] + len(values))):
        return f"{values[0]}..{values[-1]}"
    return f"{values[0]}, {values[1]}, ..., {values[-1]} ({len(values)} values)"
