"""The provenance of a decoder: what decides its answers, beyond its name and options.

Certificates, baselines and checkpoints store it under the key `tie`.
"""

import hashlib
import platform
import warnings
from collections.abc import Mapping
from contextlib import closing, suppress
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from ....codes import Code
from ....runtime.child import Child, ChildDiedError, notify, report_self_kills
from ...base import Decoder, Decoding
from ..probe_errors import probe_errors
from .inputs import FileWatcher, variables
from .libraries import releases
from .state import State, users_modules

_VERSION = 1
_SAMPLE, _HEAVIEST = 24, 4
"""The number of errors whose answers are hashed, and their weight. Stored hashes fix both."""
_LONGEST_PATH = 4096
"""Linux's limit. A longer string names no file."""


@dataclass(frozen=True)
class Provenance:
    """All that could be learnt about what decides a decoder's answers.

    Attributes:
        state: A hash of its Python code and of the values that this can reach.
        files: The hashes of the data files that it reads, by name.
        variables: Likewise for environment variables.
        libraries: The releases of Python and of the libraries that it uses.
        answers: A hash of its answers to a fixed sample of syndromes.
        opaque: The types of native objects that it holds, whose content is in none of these.

    Example:
        >>> Provenance(libraries={"ldpc": "2.4"}).changes(Provenance(libraries={"ldpc": "2.3"}))
        ['ldpc (2.3 then, 2.4 now)']
    """

    state: str = ""
    files: Mapping[str, list[str]] = field(default_factory=dict)
    variables: Mapping[str, str] = field(default_factory=dict)
    libraries: Mapping[str, str] = field(default_factory=dict)
    answers: str = ""
    opaque: list[str] = field(default_factory=list)

    def to_json(self) -> dict[str, Any]:
        return {"version": _VERSION} | asdict(self)

    @classmethod
    def from_json(cls, data: Any) -> "Provenance":
        """The inverse of `to_json`. Raises `ValueError` if the data is anything else."""
        blank = cls().to_json()
        if not isinstance(data, dict) or data.get("version") != _VERSION:
            raise ValueError("it is of an unknown version")
        if any(type(data.get(key)) is not type(value) for key, value in blank.items()):
            raise ValueError("it is malformed")
        return cls(**{key: data[key] for key in blank if key != "version"})

    def changes_of_behaviour(self, before: "Provenance") -> list[str]:
        """The changes that show this to be another decoder, in words."""
        changes = [f"the file {name}" for name in _differing(self.files, before.files)]
        if self.answers != before.answers:
            changes.append("its answers to a sample of syndromes")
        return changes

    def changes(self, before: "Provenance") -> list[str]:
        """Every change, in words."""
        changes = [f"${name}" for name in _differing(self.variables, before.variables)]
        for name in _differing(self.libraries, before.libraries):
            then, now = (each.libraries.get(name, "absent") for each in (before, self))
            changes.append(f"{name} ({then} then, {now} now)")
        if self.state != before.state:
            changes.append("its code or the values that it holds")
        return changes + self.changes_of_behaviour(before)


def provenance_of(decoder: Decoder, code: Code) -> Provenance | None:
    """Watch a decoder being built and used, in a process of its own.

    Args:
        decoder: Any decoder.
        code: The code that the stored work is about.

    Returns:
        The provenance, or None for a built-in decoder, which its record determines.

    Raises:
        InputError: The decoder cannot be built for this code.

    Example:
        >>> from qradius.codes import ring
        >>> from qradius.decoders import load_decoder
        >>> "numpy" in provenance_of(load_decoder("pymatching"), ring(5)).libraries
        True
    """
    if not decoder.foreign:
        return None
    with closing(Child(partial(_Observer, decoder, code))) as child:
        child.send("observe")
        found = Provenance(opaque=["a decoder that could not be watched"])
        parts = decoder.behaviour_parts()
        with suppress(ChildDiedError):  # what was learnt stands, and the search reports the crash
            while child.speaks_within(
                parts.seconds_to_answer if found.answers else parts.seconds_to_build
            ):
                returned, found = child.receive()
                if returned:
                    break
    return found


class _Observer:
    def __init__(self, decoder: Decoder, code: Code):
        self._parts, self._code = decoder.behaviour_parts(), code

    def observe(self) -> Provenance:
        """Report the provenance after each answer, since the next syndrome may end this process."""
        warnings.simplefilter("ignore")  # the search will give them
        report_self_kills()
        parts, code, files = self._parts, self._code, FileWatcher()
        state = State(parts.objects)  # before building, which may fill caches
        decode = parts.reference(code)
        imported = State(users_modules(parts.modules))  # after it, which may extend sys.path
        strings = {*parts.strings, *state.strings, *imported.strings}
        strings = {text for text in strings if len(text) < _LONGEST_PATH}
        modules = {*parts.modules, *state.modules, *imported.modules, "numpy", "scipy"}
        folders = str(Path.cwd()), *parts.folders
        found = Provenance(
            state=hashlib.sha256((state.digest + imported.digest).encode()).hexdigest(),
            files=files.digests(strings, folders),
            variables=variables(strings),
            libraries={"python": platform.python_version()} | releases(modules),
            opaque=sorted(state.opaque | imported.opaque),
        )
        answers = hashlib.sha256()
        for error in islice(probe_errors(code, _HEAVIEST), _SAMPLE):
            notify(found)
            answers.update(_as_bytes(decode(code.syndrome(dict.fromkeys(error, 1)))))
            found = replace(found, answers=answers.hexdigest())
        return replace(found, files=files.digests(strings, folders))


def _as_bytes(decoding: Decoding) -> bytes:
    vectors = (decoding.correction or {}, decoding.prediction or {})
    entries = [sorted((int(i), int(value)) for i, value in each.items()) for each in vectors]
    return repr(
        (entries, "discarded" if decoding.discarded else decoding.fault, sorted(decoding.events))
    ).encode()


def _differing(now: Mapping[str, Any], before: Mapping[str, Any]) -> list[str]:
    return sorted(name for name in {*now, *before} if now.get(name) != before.get(name))
