"""Recognises the shapes in which people write decoders, and makes a `Runner` of each."""

import inspect
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from ...codes import Code, DetectorCode
from ...runtime.errors import InputError, unknown_name
from ...runtime.machine import machine_trouble
from .host import Runner, describe
from .samplers import compiled_runner, error_model, is_sinter_decoder, sinter_runner

HOW_TO_WRAP = """To use it, put these lines in a file such as mine.py, and name mine.py:make.

    def make(code):
        decoder = ...  # build it from code.checks and code.priors, or from code.model()
        def decode(syndrome):
            return decoder.decode(syndrome)  # one value for each fault
        # decode.predicts = True  # if it returns one value for each observable instead
        return decode"""

_NAMES_FOR_A_MODEL = ("dem", "detector_error_model")
_SPREAD = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)


def has_a_known_shape(found: object) -> bool:
    """Whether `user_runner` could make something of it."""
    return callable(found) or _is_for_sinter(found)


def user_runner(found: Any, code: Code, options: Mapping[str, object], entry: str = "") -> Runner:
    """Build someone's decoder.

    Args:
        found: A sinter decoder or its class; a dictionary of those; a function that returns either;
            or a function or class that takes the code, or a stim model, and gives what decodes.
        code: The code to decode.
        options: Keywords for the function or class.
        entry: Which decoder of a dictionary to take, if it has several.

    Returns:
        The decoder, ready to call.

    Raises:
        InputError: Its shape is none of these, or the entry is missing or unknown.

    Example:
        >>> import sinter
        >>> from qradius.codes import ring
        >>> user_runner(sinter.BUILT_IN_DECODERS, ring(3), {}, "pymatching").predicts
        True
    """
    name = getattr(found, "__name__", type(found).__name__)
    if _is_for_sinter(found) and not isinstance(found, type):
        if options:
            raise InputError(f"this {name} is already built, so leave out {', '.join(options)}.")
        made, from_model = found, False
    else:
        made, from_model = _called(found, name, code, options)
    if isinstance(made, Mapping) and _is_for_sinter(made):
        chosen = _chosen(made, entry)
        return sinter_runner(chosen() if isinstance(chosen, type) else chosen, code)
    if entry:
        raise InputError(f"write the options of {name} as key=value, unlike {entry!r}.")
    if is_sinter_decoder(made):
        return sinter_runner(made, code)
    if hasattr(made, "decode_shots_bit_packed"):
        return compiled_runner(made)
    predicts = bool(getattr(made, "predicts", from_model))
    if hasattr(made, "decode_batch"):
        return Runner(made.decode_batch, batched=True, predicts=predicts)
    call = made if callable(made) else getattr(made, "decode", None)
    if not callable(call):
        raise InputError(
            f"{name} returned {type(made).__name__}, which cannot decode. {HOW_TO_WRAP}"
        )
    return Runner(call, batched=bool(getattr(made, "batched", False)), predicts=predicts)


def _is_for_sinter(found: object) -> bool:
    if isinstance(found, Mapping):
        return any(map(is_sinter_decoder, found.values()))
    return not inspect.ismodule(found) and is_sinter_decoder(found)


def _chosen(decoders: Mapping[str, Any], entry: str) -> Any:
    names = [name for name, decoder in decoders.items() if is_sinter_decoder(decoder)]
    if not entry and len(names) > 1:
        raise InputError(
            f"there are {len(names)} decoders to choose from: {', '.join(names)}. Add one to the "
            f"name, as in NAME:{names[0]}."
        )
    if entry and entry not in names:
        raise unknown_name("entry", entry, names)
    return decoders[entry or names[0]]


def _called(
    factory: Callable[..., Any], name: str, code: Code, options: Mapping[str, object]
) -> tuple[Any, bool]:
    """What the factory returns, and whether it was given a stim model.

    Its signature says what it wants. Where that is silent it is offered the code, then the model.
    """
    if is_sinter_decoder(factory):
        return factory(**options), False
    first = _first_parameter(factory, options)
    if first is not None and first.kind == first.KEYWORD_ONLY and first.name in _NAMES_FOR_A_MODEL:
        return factory(**{first.name: error_model(code)}, **options), True
    wants = "" if first is None else str(first.annotation)
    if first is not None and (first.name in _NAMES_FOR_A_MODEL or "DetectorErrorModel" in wants):
        with suppress(AttributeError):  # a function may give the code any name
            return factory(error_model(code), **options), True
    elif "stim" in wants and "Circuit" in wants:
        if not isinstance(code, DetectorCode) or code.circuit is None:
            raise InputError(f"{name} is built from a circuit, but {code.name} is none. Give one.")
        return factory(code.circuit, **options), True
    elif first is None or (first.name != "code" and not _is_required(first)):
        with suppress(TypeError, AttributeError):
            if _is_for_sinter(made := factory(**options)):
                return made, False
    return _offered_both(factory, name, code, options)


def _offered_both(
    factory: Callable[..., Any], name: str, code: Code, options: Mapping[str, object]
) -> tuple[Any, bool]:
    try:
        return factory(code, **options), False
    except (TypeError, AttributeError) as error:
        first = _first_parameter(factory, options)
        if first is not None and first.name == "code":
            raise
        with_the_code = describe(error)
    try:
        return factory(error_model(code), **options), True
    except Exception as error:
        raise machine_trouble(error) or InputError(
            f"{name} could not be built from the code ({with_the_code}), nor from a stim model "
            f"({describe(error)}). {HOW_TO_WRAP}"
        ) from None


def _first_parameter(
    factory: Callable[..., Any], options: Mapping[str, object]
) -> inspect.Parameter | None:
    """The first that no option fills. Native code may not tell."""
    try:
        parameters = inspect.signature(factory).parameters.values()
    except (TypeError, ValueError):
        return None
    return next((each for each in parameters if each.name not in options), None)


def _is_required(parameter: inspect.Parameter) -> bool:
    return parameter.default is parameter.empty and parameter.kind not in _SPREAD
