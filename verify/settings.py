"""Checks what a user gave to a question: its options, its code and its decoder."""

import os
import warnings
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any, cast

from ..codes import Code, CodeLike, as_code
from ..codes.selection import decoder_model_for
from ..decoders import Decoder, DecoderLike, as_decoder
from ..decoders.external.subclass import vetted
from ..decoders.own_model import WithOwnModel
from ..runtime.errors import InputError, unknown_name
from ..runtime.options import CODE, OPTIONS, USES, Options
from ..runtime.spelling import option_name
from ..search.engines.registry import AUTO, engine_named

MAX_JOBS = 1024
"""More local processes than this are a slip of the keyboard, which could bring a machine down."""


def settings_for(question: str, options: Mapping[str, Any]) -> Options:
    """Every option, checked. Those that are missing or of no use here have their defaults."""
    for name in options.keys() - OPTIONS.keys():
        raise unknown_name("option", name, OPTIONS)
    defaults = {name: declared.default for name, declared in OPTIONS.items()}
    _validate(cast(Options, defaults | dict(options)))
    for name, value in options.items():
        if name not in USES[question] and not _is_default(name, value):
            warnings.warn(f"{option_name(name)} has no effect on {question}.", stacklevel=3)
    return cast(Options, defaults | used_by(question, options))


def used_by(question: str, options: Mapping[str, Any]) -> Options:
    """Those of the options that have an effect on a question."""
    return cast(Options, {name: options[name] for name in USES[question] if name in options})


def _is_default(name: str, value: object) -> bool:
    default = OPTIONS[name].default
    return value is None if default is None else bool(value == default)


def _validate(settings: Options) -> None:
    if settings["engine"] != AUTO:
        engine_named(settings["engine"])
    jobs = settings["jobs"]
    if jobs is not None and require_integer("jobs", jobs, least=1) > MAX_JOBS:
        raise InputError(f"jobs must be at most {MAX_JOBS}. For more, use a scheduler.")
    timeout: object = settings["timeout"]
    if timeout is not None and not (isinstance(timeout, Real) and float(timeout) > 0):
        raise InputError(f"the timeout must be above 0 seconds, but it is {timeout!r}.")
    if settings["executor"] and settings["scheduler"]:
        raise InputError("give an executor or a scheduler, not both.")
    require_integer("the seed", settings["seed"])


def cores(settings: Options) -> int:
    """The number of local workers."""
    if settings["jobs"]:
        return settings["jobs"]
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def require_integer(name: str, value: Any, least: int = 0) -> int:
    """The value as an int, or the message that says what `name` must be. 1e6 is an integer."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number, {least} or more, but it is {value}.")
    return int(value)


def read_code(code: CodeLike, settings: Mapping[str, Any]) -> Code:
    """The code in any of the forms that users give, read as the options say."""
    given = {name: settings[name] for name in CODE if settings.get(name) is not None}
    return as_code(code, **given)


def read_decoder_model(settings: Mapping[str, Any]) -> Code | None:
    """The `decoder_model` option, whole. `decoder_model_for` cuts it to the rows of a code."""
    if settings.get("decoder_model") is None:
        return None
    selections = dict.fromkeys(["priors", "sector", "observable", "postselect"])
    return read_code(settings["decoder_model"], {**settings, **selections})


def resolve(
    code: CodeLike, decoder: DecoderLike, settings: Mapping[str, Any] | None = None
) -> tuple[Code, Decoder]:
    """The code and the decoder in any of the forms that users give, checked to fit."""
    code, decoder = read_code(code, settings or {}), vetted(as_decoder(decoder))
    if (model := decoder_model_for(code, read_decoder_model(settings or {}))) is not None:
        decoder = WithOwnModel(decoder, model)
    decoder.validate(code)
    if not code.num_logicals:
        warnings.warn(
            f"{code.name} has no logical observable, so no failure can be logical. Add one if "
            "that is not what you meant.",
            stacklevel=3,
        )
    return code, decoder
