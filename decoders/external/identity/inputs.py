"""The files and environment variables that a decoder reads."""

import hashlib
import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ....runtime import child
from .libraries import is_library

_CODE = (".py", ".pyc", ".so", ".nbi", ".nbc")
_SYSTEM = ("/proc/", "/sys/", "/usr/share/zoneinfo/")
_WRITES = os.O_WRONLY | os.O_CREAT | os.O_TRUNC | os.O_APPEND
_APPLICATION_ID = slice(68, 72)  # in the header of an SQLite file
_IMPORTED = "<module>"
_START_OF_THE_CHILD = child.__name__
"""Frames beyond this module's are the parent's, inherited by forking."""


class FileWatcher:
    """Notes the files that Python opens from now on. It cannot be undone, so use it in a child."""

    def __init__(self) -> None:
        self._read: set[str] = set()
        self._written: set[str] = set()
        sys.addaudithook(self._note)

    def _note(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and not isinstance(arguments[0], int):
            path = os.path.abspath(os.fsdecode(arguments[0]))  # noqa: PTH100
            if arguments[2] & _WRITES:
                self._written.add(path)
            elif not path.endswith(_CODE) and not _is_library_file(path):
                self._read.add(path)
        elif event == "ctypes.dlopen" and isinstance(arguments[0], str):
            path = os.path.abspath(arguments[0])  # noqa: PTH100
            if not _is_library_file(path):
                self._read.add(path)

    def digests(self, strings: Iterable[str], folders: Iterable[str]) -> dict[str, list[str]]:
        """The hashes of the files that were read, by base name, so that a folder may move.

        Native code opens files unseen, so a string that names a file in one of the folders counts
        too. A file that was also written is the decoder's log or scratch, and does not.
        """
        strings = list(strings)
        paths = (Path(folder, text) for folder in folders for text in strings)
        named = set(map(os.path.abspath, paths))
        found: dict[str, set[str]] = {}
        for path in sorted((self._read | named) - self._written):
            # `Path.is_file` would raise on a string that is too long to be a file's name.
            is_data = os.path.isfile(path) and not path.startswith(_SYSTEM)  # noqa: PTH113
            if is_data and (digest := _file_digest(path)):
                found.setdefault(Path(path).name, set()).add(digest)
        return {name: sorted(digests) for name, digests in sorted(found.items())}


def variables(strings: Iterable[str]) -> dict[str, str]:
    """A hash of each environment variable that one of the strings names."""
    return {
        name: hashlib.sha256(os.fsencode(os.environ[name])).hexdigest()[:16]
        for name in sorted(set(strings) & set(os.environ))
    }


def _is_library_file(path: str) -> bool:
    """Whether a library opens it on being imported, or it is part of one. Versions cover both."""
    if {"site-packages", "dist-packages"} & set(Path(path).parts) or ".dist-info" in path:
        return True
    frame: Any = sys._getframe()
    while frame and frame.f_globals.get("__name__") != _START_OF_THE_CHILD:
        if frame.f_code.co_name == _IMPORTED:
            return is_library(frame.f_globals.get("__name__", ""))
        frame = frame.f_back
    return False


def _file_digest(path: str) -> str:
    """The hash, or "" for a checkpoint, which a script may name beside its decoder."""
    try:
        with Path(path).open("rb") as file:
            head = file.read(_APPLICATION_ID.stop)
            if head.startswith(b"SQLite") and head[_APPLICATION_ID] == b"qrad":
                return ""
            file.seek(0)
            return hashlib.file_digest(file, "sha256").hexdigest()
    except PermissionError:
        return "unreadable"
