"""Recognises the shapes in which people write decoders, and makes a `Runner` of each."""

import inspect
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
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
_NOT_KEYWORDS = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.POSITIONAL_ONLY)


def has_a_known_shape(found: object) -> bool:
    """Whether `user_runner` could make something of it."""
    return callable(found) or _is_built(found)


def require_options(found: object, name: str, options: Mapping[str, object]) -> None:
    """Raise `InputError` for an option that a function or a class does not take."""
    if not options:
        return
    if _is_built(found) or not callable(found):
        raise InputError(f"{name} is already built, so leave out {', '.join(options)}.")
    parameters = _parameters(found)
    if parameters is None or any(each.kind == each.VAR_KEYWORD for each in parameters):
        return
    known = [each.name for each in parameters if each.kind not in _NOT_KEYWORDS]
    offered = [each for each in known if each not in ("code", *_NAMES_FOR_A_MODEL)]
    for option in options:
        if option not in known:
            raise unknown_name(f"{name} option", option, offered)


def user_runner(found: Any, code: Code, options: Mapping[str, object], entry: str = "") -> Runner:
    """Build someone's decoder.

    Args:
        found: A sinter decoder or its class; a dictionary of those; a function that returns either;
            an object with `decode` or `decode_batch`; or a function or class that takes the code,
            or a stim model, and gives what decodes.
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
    require_options(found, name, options)
    if _is_built(found):
        made, from_model = found, False
    else:
        made, from_model = _build(found, name, code, options, partial(error_model, code))
    if from_model and isinstance(code, DetectorCode) and not getattr(made, "predicts", True):
        # It answers with the model's lines. In sinter's model those are not the faults, since
        # stim repeats a line for each decomposition and where it folds a loop.
        made, _ = _build(found, name, code, options, code.model)
    if isinstance(made, Mapping) and _is_for_sinter(made):
        chosen = _chosen(made, entry)
        return sinter_runner(chosen() if isinstance(chosen, type) else chosen, code)
    if entry:
        raise InputError(f"write the options of {name} as key=value, unlike {entry!r}.")
    if is_sinter_decoder(made):
        return sinter_runner(made, code)
    if hasattr(made, "decode_shots_bit_packed"):
        return compiled_runner(made)
    predicts = bool(getattr(made, "predicts", from_model or _matches_to_observables(made, code)))
    if hasattr(made, "decode_batch"):
        return Runner(made.decode_batch, batched=True, predicts=predicts)
    call = made if callable(made) else getattr(made, "decode", None)
    if not callable(call):
        raise InputError(
            f"{name} returned {type(made).__name__}, which cannot decode. {HOW_TO_WRAP}"
        )
    batched = getattr(made, "batched", inspect.ismethod(made) and made.__name__ == "decode_batch")
    return Runner(call, batched=bool(batched), predicts=predicts)


def _is_built(found: object) -> bool:
    """Whether it is a decoder as it stands, and not a function or class that makes one."""
    if isinstance(found, type | bytes) or inspect.ismodule(found):
        return False
    decodes = hasattr(found, "decode") or hasattr(found, "decode_batch")
    return _is_for_sinter(found) or (decodes and not callable(found))


def _matches_to_observables(made: object, code: Code) -> bool:
    """Whether it is a `pymatching.Matching`, or a method of one, that answers with observables.

    One that was built from a stim model does, and one from a check matrix answers with faults.
    """
    answer_length = getattr(getattr(made, "__self__", made), "num_fault_ids", None)
    return answer_length == code.num_logicals != code.num_faults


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


def _build(
    factory: Callable[..., Any],
    name: str,
    code: Code,
    options: Mapping[str, object],
    model: Callable[[], Any],
) -> tuple[Any, bool]:
    """What the factory returns, and whether it was given a stim model.

    Its signature says what it wants. Where that is silent it is offered the code, then the model.
    """
    if is_sinter_decoder(factory):
        return factory(**options), False
    first = _first_parameter(factory, options)
    if first is not None and first.kind == first.KEYWORD_ONLY and first.name in _NAMES_FOR_A_MODEL:
        return factory(**{first.name: model()}, **options), True
    wants = "" if first is None else str(first.annotation)
    if first is not None and (first.name in _NAMES_FOR_A_MODEL or "DetectorErrorModel" in wants):
        with suppress(AttributeError):  # a function may give the code any name
            return factory(model(), **options), True
    elif "stim" in wants and "Circuit" in wants:
        if not isinstance(code, DetectorCode) or code.circuit is None:
            raise InputError(f"{name} is built from a circuit, but {code.name} is none. Give one.")
        return factory(code.circuit, **options), True
    elif first is None or (first.name != "code" and not _is_required(first)):
        with suppress(TypeError, AttributeError):
            if _is_for_sinter(made := factory(**options)):
                return made, False
    return _from_code_or_model(factory, name, code, options, model)


def _from_code_or_model(
    factory: Callable[..., Any],
    name: str,
    code: Code,
    options: Mapping[str, object],
    model: Callable[[], Any],
) -> tuple[Any, bool]:
    try:
        return factory(code, **options), False
    except (TypeError, AttributeError) as error:
        first = _first_parameter(factory, options)
        if first is not None and first.name == "code":
            raise
        with_the_code = describe(error)
    try:
        return factory(model(), **options), True
    except Exception as error:
        raise machine_trouble(error) or InputError(
            f"{name} could not be built from the code ({with_the_code}), nor from a stim model "
            f"({describe(error)}). {HOW_TO_WRAP}"
        ) from None


def _first_parameter(
    factory: Callable[..., Any], options: Mapping[str, object]
) -> inspect.Parameter | None:
    """The first that no option fills."""
    return next((each for each in _parameters(factory) or () if each.name not in options), None)


def _parameters(factory: Callable[..., Any]) -> list[inspect.Parameter] | None:
    """None for native code that does not tell."""
    try:
        return list(inspect.signature(factory).parameters.values())
    except (TypeError, ValueError):
        return None


def _is_required(parameter: inspect.Parameter) -> bool:
    return parameter.default is parameter.empty and parameter.kind not in _SPREAD
