"""The `name:value,key=value` notation for codes and decoders. Values are parsed, never run."""

import inspect
import math
import typing
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from types import NoneType
from typing import TypeVar

from ..runtime.errors import InputError, unknown_name

T = TypeVar("T")


@dataclass(frozen=True)
class Spec:
    """A name with its positional values and its options, all still text."""

    name: str
    values: tuple[str, ...]
    options: Mapping[str, str]


def parse_spec(text: str) -> Spec:
    """Split `toric:9,q=3` into the name, the values and the options."""
    name, _, rest = text.partition(":")
    values: list[str] = []
    options: dict[str, str] = {}
    for item in rest.split(",") if rest.strip() else ():
        key, equals, value = (part.strip() for part in item.partition("="))
        if not key:
            raise InputError(f"{text!r} has an option with no name. Write name:key=value,...")
        if not equals:
            values.append(key)
        elif key in options:
            raise InputError(f"{text!r} sets {key!r} twice. Keep one of them.")
        else:
            options[key] = value
    return Spec(name.strip(), tuple(values), options)


def _boolean(text: str) -> bool:
    return {"true": True, "false": False}[text.lower()]


def _finite(text: str) -> float:
    value = float(text)
    if not math.isfinite(value):
        raise ValueError(text)
    return value


def _fraction(text: str) -> Fraction:
    if "e" in text.lower():  # Fraction("1e999999999") would fill the memory
        raise ValueError(text)
    return Fraction(text)


_PARSERS: dict[object, tuple[Callable[[str], object], str]] = {
    bool: (_boolean, "true or false"),
    int: (int, "a whole number"),
    Fraction: (_fraction, "a fraction such as 0.75 or 3/4"),
    float: (_finite, "a number"),
    str: (str, "text"),
}


def parse_value(text: str) -> object:
    """Read a value of unknown type: a truth value, a whole number, a number, or else text."""
    for kind in (bool, int, float):
        try:
            return _PARSERS[kind][0](text)
        except (KeyError, ValueError):
            continue
    return text


def format_value(value: object) -> str:
    """Write a value so that it parses back."""
    return str(value).lower() if isinstance(value, bool) else str(value)


def _convert(owner: str, key: str, text: str, annotation: object) -> object:
    kinds = [kind for kind in typing.get_args(annotation) or (annotation,) if kind is not NoneType]
    parser, wanted = next((_PARSERS[kind] for kind in _PARSERS if kind in kinds), _PARSERS[str])
    try:
        return parser(text)
    except (KeyError, ValueError, ZeroDivisionError):
        raise InputError(f"{owner}: {key} must be {wanted}, but it is {text[:40]!r}.") from None


def build(factory: Callable[..., T], spec: Spec) -> T:
    """Call `factory` with the spec's values, each converted to its parameter's annotated type."""
    parameters = inspect.signature(factory, eval_str=True).parameters
    if len(spec.values) > len(parameters):
        raise InputError(
            f"{spec.name} takes {len(parameters)} values, but got {len(spec.values)}. "
            f"Its options are: {', '.join(parameters) or 'none'}."
        )
    given = dict(zip(parameters, spec.values, strict=False))
    for key, text in spec.options.items():
        if key not in parameters:
            raise unknown_name(f"{spec.name} option", key, parameters)
        if key in given:
            raise InputError(f"{spec.name} gets {key!r} twice. Keep one of them.")
        given[key] = text
    for key, parameter in parameters.items():
        if key not in given and parameter.default is parameter.empty:
            raise InputError(f"{spec.name} needs a value for {key}, as in {spec.name}:{key}=4.")
    return factory(
        **{k: _convert(spec.name, k, text, parameters[k].annotation) for k, text in given.items()}
    )
