"""The exceptions that every layer raises."""

import sys
import traceback
from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path


class InputError(ValueError):
    """The question cannot be asked as given. The message names the cause and the remedy.

    Example:
        >>> from qradius import radius
        >>> radius("toric:12", "rg")
        Traceback (most recent call last):
        qradius.runtime.errors.InputError: rg halves the lattice at each level, so d must be ...
    """


class MachineError(InputError):
    """The disk, the memory or the load of the machine stopped the work. It is no verdict."""


class InternalError(RuntimeError):
    """Two parts of qradius disagree, so no verdict can be given."""


class NotReproducedError(Exception):
    """Someone else's decoder answered one syndrome in two ways, so nothing can be proved."""


def unknown_name(what: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, with the nearest spelling."""
    choices = sorted(known)
    if not choices:
        return InputError(f"unknown {what} {name!r}: there are none to choose from, so remove it.")
    near = get_close_matches(name, choices, n=1)
    hint = f" Did you mean {near[0]!r}?" if near else ""
    return InputError(f"unknown {what} {name!r}.{hint} Choose from: {', '.join(choices)}.")


def users_mistake(error: BaseException) -> InputError | None:
    """The error to show if the user's own code raised this, itself or through a library."""
    for frame, line in reversed(list(traceback.walk_tb(error.__traceback__))):
        package = str(frame.f_globals.get("__name__")).partition(".")[0]
        path = Path(frame.f_code.co_filename)
        if package == "qradius":
            return None
        is_installed = {"site-packages", "dist-packages"} & set(path.parts)
        if path.suffix == ".py" and not is_installed and package not in sys.stdlib_module_names:
            mistake = InputError(
                f"{path.name}, line {line}, in {frame.f_code.co_name} raised "
                f"{type(error).__name__}: {error}. Mend it there; no verdict is given."
            )
            mistake.add_note("".join(traceback.format_exception(error)))
            return mistake
    return None
