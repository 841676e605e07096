"""The arguments that commands share, and how a command takes a whole group of them.

Nothing heavy is imported here or in `app`, so that `--help` is quick.
"""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, TypeVar

from typer import Argument, BadParameter, Option

from ..runtime.errors import InputError
from ..runtime.options import OPTIONS, USES
from ..runtime.spelling import flag
from ..search.engines.registry import engine_names

_Command = TypeVar("_Command", bound=Callable[..., int])
_MOST_DIGITS = 30
"""No count is this large, and writing out a number such as 1e999999999 would hang."""


def number_of(text: str | int) -> int:
    """A count as people write large ones: 1000000, 1_000_000 or 1e6."""
    from decimal import Decimal, InvalidOperation

    try:
        number = Decimal(text)
        if number.adjusted() < _MOST_DIGITS and number == number.to_integral_value():
            return int(number)
    except (InvalidOperation, OverflowError):
        pass
    raise BadParameter(f"{text!r} is not a whole number. Write it as in 1000000 or 1e6.")


def list_of_sizes(text: str) -> list[int]:
    """The value of `--sizes`."""
    try:
        return [int(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"cannot read --sizes {text!r}. Write it as in 8,16,32.") from None


def _complete_code(incomplete: str) -> list[str]:
    from ..codes import FAMILIES

    return [*(f"{name}:" for name in FAMILIES), *_paths(incomplete)]


def _complete_decoder(incomplete: str) -> list[str]:
    from ..decoders import DECODERS

    return [*DECODERS, *(path for path in _paths(incomplete) if path.endswith((".py", "/")))]


def _paths(incomplete: str) -> list[str]:
    folder, slash, _ = incomplete.rpartition("/")
    try:
        entries = sorted(Path(folder + slash).iterdir())
    except OSError:
        return []
    return [folder + slash + entry.name + ("/" if entry.is_dir() else "") for entry in entries]


CodeName = Annotated[
    str,
    Argument(
        metavar="CODE",
        help="A family such as memory:5, a file, or - for standard input. See `qradius list`.",
        autocompletion=_complete_code,
    ),
]
DecoderName = Annotated[
    str,
    Argument(
        metavar="DECODER",
        help="name, name:key=value,..., path/file.py:NAME or module:NAME.",
        autocompletion=_complete_decoder,
    ),
]
MaxWeight = Annotated[int | None, Option(help="Search no heavier errors than this.")]
NonDegenerate = Annotated[
    bool,
    Option(
        "--non-degenerate",
        help="Consider only errors whose syndrome no other error of at most their weight has.",
    ),
]
CertificateFolder = Annotated[
    Path | None, Option(metavar="DIR", help="Write evidence that `qradius check` verifies.")
]
Shots = Annotated[int, Option(parser=number_of, metavar="N", help="The number of random errors.")]

_OUTPUTS: dict[str, tuple[Any, Any]] = {
    "plot": (
        Annotated[Path | None, Option(metavar="FILE", help="Draw a picture: .svg, .png or .pdf.")],
        None,
    ),
    "replay": (
        Annotated[
            Path | None,
            Option(metavar="FILE", help="On a circuit: write it with the failure's faults alone."),
        ],
        None,
    ),
    "json": (Annotated[bool, Option("--json", help="Print JSON.")], False),
}


def _parameter(name: str, hidden: bool) -> inspect.Parameter:
    """A shared option in the form that typer reads."""
    if name in _OUTPUTS:
        annotation, default = _OUTPUTS[name]
    else:
        declared = OPTIONS[name]
        kind: Any = declared.text_type
        default, text, names = declared.default, declared.help, flag(name)
        if name == "engine":
            text = f"{text} One of {', '.join(engine_names())}."
        if default is True:
            default = False  # its flag switches it off
        if declared.repeats:
            kind = list[kind]
        if default is None:
            kind = kind | None
        shown = not isinstance(default, bool)
        option = Option(
            names,
            metavar=declared.metavar,
            help=text,
            hidden=hidden,
            show_default=shown,
            autocompletion=engine_names if name == "engine" else None,
        )
        annotation = Annotated[kind, option]
    keyword = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, keyword, annotation=annotation, default=default)


def taking(question: str | None, *extra: str) -> Callable[[_Command], _Command]:
    """Give a command the flags of the shared options that its question uses.

    `extra` adds "plot", "replay" and "json", or options that have no effect and are accepted only
    because a release did. Typer reads them from the signature, and passes them in `**shared`.
    """
    used = [name for name in USES.get(question or "", ()) if OPTIONS[name].text_type]
    shared = [_parameter(name, hidden=name not in used) for name in dict.fromkeys([*used, *extra])]

    def with_shared_flags(command: _Command) -> _Command:
        own = list(inspect.signature(command).parameters.values())[:-1]
        command.__annotations__ = {each.name: each.annotation for each in (*own, *shared)}
        command.__signature__ = inspect.Signature([*own, *shared])  # type: ignore[attr-defined]
        return command

    return with_shared_flags
