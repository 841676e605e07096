"""Words for messages: an option as the reader would type it, and a number with its noun."""

from collections.abc import Iterator
from contextlib import contextmanager

from .aliases import former_names

__getattr__ = former_names(__name__)

_IRREGULAR_FLAGS = {"priors": "--prior", "symmetry": "--no-symmetry", "path": "--output"}

_in_shell = False


@contextmanager
def shell_spelling(on: bool = True) -> Iterator[None]:
    """Within this block, messages name flags."""
    global _in_shell
    before, _in_shell = _in_shell, on
    try:
        yield
    finally:
        _in_shell = before


def in_shell() -> bool:
    """Whether messages name flags just now."""
    return _in_shell


def flag(keyword: str) -> str:
    """The flag that stands for a keyword argument."""
    return _IRREGULAR_FLAGS.get(keyword, "--" + keyword.replace("_", "-"))


def option_name(keyword: str, value: object = None) -> str:
    """An option for a message: `--engine sat` or `engine='sat'`, `--jobs` or `jobs=`."""
    if not _in_shell:
        return f"{keyword}=" if value is None else f"{keyword}={value!r}"
    if value is None or isinstance(value, bool):
        return flag(keyword)
    return f"{flag(keyword)} {value}"


def counted(number: int, noun: str) -> str:
    """As in `1 fault`, `1,200 faults` and `2 fixes`."""
    if number == 1:
        return f"1 {noun}"
    return f"{number:,} {noun}{'es' if noun.endswith('x') else 's'}"
