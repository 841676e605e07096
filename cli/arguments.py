"""The arguments that commands share, and how a command takes a whole group of them.

Nothing heavy is imported here or in `app`, so that `--help` is quick.
"""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ..runtime.options import OPTIONS, USES
from ..runtime.spelling import flag
from ..search.engines.registry import engine_names

CodeName = Annotated[
    str, Argument(metavar="CODE", help="A family such as toric:8, or a file. See `qradius list`.")
]
DecoderName = Annotated[
    str,
    Argument(metavar="DECODER", help="name, name:key=value,..., path/file.py:NAME or module:NAME."),
]
FamilyName = Annotated[
    str, Argument(metavar="FAMILY", help="A code without its size: toric, toric:q=3.")
]
Sizes = Annotated[str, Option(help="As in 8,16,32.")]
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
Shots = Annotated[int, Option(help="The number of random errors.")]

Shared = dict[str, Any]
"""The values of a command's shared options, by their Python keywords."""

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
        if default is None:
            kind = kind | None
        shown = not isinstance(default, bool)
        option = Option(
            names, metavar=declared.metavar, help=text, hidden=hidden, show_default=shown
        )
        annotation = Annotated[kind, option]
    keyword = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, keyword, annotation=annotation, default=default)


def taking(question: str | None, *extra: str) -> Callable[[Callable[..., int]], Callable[..., int]]:
    """Give a command the flags of the shared options that its question uses.

    `extra` adds "plot", "replay" and "json", or options that have no effect and are accepted only
    because a release did. The command receives all these as its first argument.
    """
    used = [name for name in USES.get(question or "", ()) if OPTIONS[name].text_type]
    names = list(dict.fromkeys([*used, *extra]))

    def decorate(command: Callable[..., int]) -> Callable[..., int]:
        @wraps(command)
        def run(**arguments: Any) -> int:
            values = {name: arguments.pop(name) for name in names}
            for name in used:
                if OPTIONS[name].default is True:
                    values[name] = not values[name]
            return command(values, **arguments)

        own = list(inspect.signature(command).parameters.values())[1:]
        shared = [_parameter(name, hidden=name not in used) for name in names]
        run.__annotations__ = {option.name: option.annotation for option in (*own, *shared)}
        run.__signature__ = inspect.Signature([*own, *shared])  # type: ignore[attr-defined]
        return run

    return decorate
