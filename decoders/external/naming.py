"""What follows a file or a module in a decoder's name: `NAME:entry,key=value,...`."""

import re
import sys
from abc import abstractmethod
from collections.abc import Mapping
from contextlib import redirect_stdout
from dataclasses import dataclass, replace
from importlib import import_module
from types import ModuleType
from typing import Any, Self

from ...codes import Code
from ...codes.spec import parse_spec, parse_value
from ...runtime.errors import InputError
from ..base import Decoder
from ..parts import Parts
from .base import Foreign
from .host import Runner, describe
from .shapes import HOW_TO_WRAP, has_a_known_shape, require_options, user_runner

_MEMBER = re.compile(r"(?P<name>[^\W\d]\w*)(?:[:,](?P<options>.*))?", re.DOTALL)


@dataclass(frozen=True)
class Member:
    """A name in a file or a module, an entry if that is a dictionary, and options.

    Example:
        >>> Member.read("sinter_decoders:bposd,hang_after=60")
        Member(name='sinter_decoders', entry='bposd', options={'hang_after': 60})
    """

    name: str
    entry: str
    options: Mapping[str, object]

    @classmethod
    def read(cls, text: str) -> "Member | None":
        """None if the text does not start with a name."""
        if not (match := _MEMBER.fullmatch(text)):
            return None
        name, spec = match["name"], parse_spec(f"{match['name']}:{match['options'] or ''}")
        entry, *more = spec.values or [""]
        if more:
            raise InputError(f"write the options of {name} as key=value, unlike {more[0]!r}.")
        return cls(name, entry, {key: parse_value(value) for key, value in spec.options.items()})

    def instance_of(self, found: Decoder | type[Decoder]) -> Decoder:
        """An instance of a user's subclass of `Decoder`, with these options."""
        if self.entry:
            raise InputError(
                f"write the options of {self.name} as key=value, unlike {self.entry!r}."
            )
        require_options(found, self.name, self.options)
        try:
            return found(**self.options) if isinstance(found, type) else found
        except TypeError as error:
            raise InputError(
                f"cannot make {self.name} with the options {self.options}: {error}"
            ) from None


@dataclass(frozen=True, kw_only=True)
class NamedDecoder(Foreign):
    """A member of a file or a module, which runs in the sandbox.

    Attributes:
        text: What the user called it.
        member: Its name and its own options, which leave out `hang_after`.
    """

    text: str
    member: Member

    @classmethod
    def named(cls, text: str, member: Member, **place: Any) -> Self:
        """The decoder, with `hang_after` taken out of the member's options."""
        options = dict(member.options)
        limit = options.pop("hang_after", Foreign.hang_after)
        if not isinstance(limit, int | float):
            raise InputError(f"hang_after must be a number of seconds, but it is {limit!r}.")
        return cls(text=text, member=replace(member, options=options), hang_after=limit, **place)

    @abstractmethod
    def load(self) -> Any:
        """What the member's name stands for."""

    @property
    def spec(self) -> str:
        return self.text

    def record(self) -> dict[str, Any]:
        return {"options": {**self.member.options, "hang_after": self.hang_after}}

    def behaviour_parts(self) -> Parts:
        return replace(super().behaviour_parts(), objects=[dict(self.member.options)])

    def start(self, code: Code) -> Runner:
        return user_runner(self.load(), code, self.member.options, self.member.entry)


def is_decoder_subclass(found: object, where: str) -> bool:
    """Whether it is a `Decoder` or such a class. Raises `InputError` if it is no decoder at all."""
    if issubclass(found if isinstance(found, type) else type(found), Decoder):
        return True
    if not has_a_known_shape(found):
        raise InputError(f"{where} is {type(found).__name__}, and no decoder. {HOW_TO_WRAP}")
    return False


def imported(module: str) -> ModuleType:
    """The module, or the message that says what importing it raised."""
    try:
        with redirect_stdout(sys.stderr):  # standard output is for results
            return import_module(module)
    except KeyboardInterrupt:
        raise
    except BaseException as error:
        raise InputError(
            f"importing {module} raised {describe(error)}. Check its name, and that what it needs "
            "is installed."
        ) from None
