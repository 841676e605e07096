"""What ties stored work to one behaviour of a decoder, beyond its name and options."""

import hashlib
import platform
import random
import warnings
from collections.abc import Mapping
from contextlib import closing, suppress
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from ....codes import Code, Vector
from ....runtime.child import Child, ChildDiedError, notify, own_up_to_kills
from ...base import Decoder, Decoding
from .inputs import Opened, variables
from .libraries import releases
from .state import State, users_modules

TIE_VERSION = 1
_SAMPLE, _HEAVIEST = 24, 4
_LONGEST_NAME = 4096


@dataclass(frozen=True)
class Tie:
    """All that could be learnt about what decides a decoder's answers.

    Attributes:
        state: A hash of its Python code and of the values that this can reach.
        files: The hashes of the data files that it reads, by name.
        variables: Likewise for environment variables.
        libraries: The releases of Python and of the libraries that it uses.
        answers: A hash of its answers to a fixed sample of syndromes.
        opaque: The types of native objects that it holds, whose content is in none of these.

    Example:
        >>> Tie(libraries={"ldpc": "2.4"}).changes(Tie(libraries={"ldpc": "2.3"}))
        ['ldpc (2.3 then, 2.4 now)']
    """

    state: str = ""
    files: Mapping[str, list[str]] = field(default_factory=dict)
    variables: Mapping[str, str] = field(default_factory=dict)
    libraries: Mapping[str, str] = field(default_factory=dict)
    answers: str = ""
    opaque: list[str] = field(default_factory=list)

    def to_json(self) -> dict[str, Any]:
        return {"version": TIE_VERSION} | asdict(self)

    @classmethod
    def from_json(cls, data: Any) -> "Tie":
        """The inverse of `to_json`. Raises `ValueError` if the data is anything else."""
        blank = cls().to_json()
        if not isinstance(data, dict) or data.get("version") != TIE_VERSION:
            raise ValueError("it is of an unknown version")
        if any(type(data.get(key)) is not type(value) for key, value in blank.items()):
            raise ValueError("it is malformed")
        return cls(**{key: data[key] for key in blank if key != "version"})

    def changes_of_behaviour(self, before: "Tie") -> list[str]:
        """The changes that show this to be another decoder, in words."""
        changes = [f"the file {name}" for name in _differing(self.files, before.files)]
        if self.answers != before.answers:
            changes.append("its answers to a sample of syndromes")
        return changes

    def changes(self, before: "Tie") -> list[str]:
        """Every change, in words."""
        changes = [f"${name}" for name in _differing(self.variables, before.variables)]
        for name in _differing(self.libraries, before.libraries):
            then, now = (tie.libraries.get(name, "absent") for tie in (before, self))
            changes.append(f"{name} ({then} then, {now} now)")
        if self.state != before.state:
            changes.append("its code or the values that it holds")
        return changes + self.changes_of_behaviour(before)


def tie_of(decoder: Decoder, code: Code) -> Tie | None:
    """Watch a decoder being built and used, in a process of its own.

    Args:
        decoder: Any decoder.
        code: The code that the stored work is about.

    Returns:
        The tie, or None for a built-in decoder, which its record determines.

    Raises:
        InputError: The decoder cannot be built for this code.

    Example:
        >>> from qradius.codes import ring
        >>> from qradius.decoders import load_decoder
        >>> "numpy" in tie_of(load_decoder("pymatching"), ring(5)).libraries
        True
    """
    if not decoder.foreign and not decoder.by_user:
        return None
    with closing(Child(partial(_Observer, decoder, code))) as child:
        child.send("observe")
        tie, parts = Tie(opaque=["a decoder that could not be watched"]), decoder.behaviour_parts()
        with suppress(ChildDiedError):  # what was learnt stands, and the search reports the crash
            while child.speaks_within(
                parts.seconds_to_answer if tie.answers else parts.seconds_to_build
            ):
                returned, tie = child.receive()
                if returned:
                    break
    return tie


class _Observer:
    def __init__(self, decoder: Decoder, code: Code):
        self._parts, self._code = decoder.behaviour_parts(), code

    def observe(self) -> Tie:
        """Pass the tie on after each answer, since the next syndrome may end this process."""
        warnings.simplefilter("ignore")  # the search will give them
        own_up_to_kills()
        parts, code, opened = self._parts, self._code, Opened()
        state = State(parts.objects)  # before building, which may fill caches
        decode = parts.reference(code)
        imported = State(users_modules(parts.modules))  # after it, which may extend sys.path
        words = {*parts.words, *state.words, *imported.words}
        words = {word for word in words if len(word) < _LONGEST_NAME}
        modules = {*parts.modules, *state.modules, *imported.modules, "numpy", "scipy"}
        folders = str(Path.cwd()), *parts.folders
        tie = Tie(
            state=hashlib.sha256((state.digest + imported.digest).encode()).hexdigest(),
            files=opened.digests(words, folders),
            variables=variables(words),
            libraries={"python": platform.python_version()} | releases(modules),
            opaque=sorted(state.opaque | imported.opaque),
        )
        answers = hashlib.sha256()
        for error in _sample(code):
            notify(tie)
            answers.update(_plain(decode(code.syndrome(error))))
            tie = replace(tie, answers=answers.hexdigest())
        return replace(tie, files=opened.digests(words, folders))


def _plain(decoding: Decoding) -> bytes:
    vectors = (decoding.correction or {}, decoding.prediction or {})
    entries = [sorted((int(i), int(value)) for i, value in each.items()) for each in vectors]
    return repr(
        (entries, "discarded" if decoding.discarded else decoding.fault, sorted(decoding.events))
    ).encode()


def _sample(code: Code) -> list[Vector]:
    """Light errors, from the one generator whose numbers Python promises to keep."""
    draw = random.Random(0).random
    weights = (number % _HEAVIEST + 1 for number in range(_SAMPLE))
    return [{int(draw() * code.num_faults): 1 for _ in range(weight)} for weight in weights]


def _differing(now: Mapping[str, Any], before: Mapping[str, Any]) -> list[str]:
    return sorted(name for name in {*now, *before} if now.get(name) != before.get(name))
