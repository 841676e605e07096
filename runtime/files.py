"""Every file and folder that qradius writes appears whole or not at all, through this module.

The content goes to a draft beside the target, is flushed to the disk, and only then takes the
target's name. So a failure at any point leaves what was there before.
"""

import os
import shutil
import uuid
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from .errors import InputError, MachineError

Chunks = Iterable[str | bytes]
"""A file's content in pieces. Text is written as UTF-8."""


def require_writable(path: Path) -> None:
    """Refuse, before any work is done, a file that could not be written."""
    folder = path.absolute().parent
    try:
        if not folder.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {path.parent}. Make it.")
        if path.is_dir():
            raise InputError(f"cannot write {path}: it is a folder. Name a file.")
        needed = [] if _is_stream(path) else [folder]
        if path.exists():
            needed.append(path)
    except OSError as error:
        raise InputError(f"cannot write {path} ({error.strerror}). Name another.") from None
    if not all(os.access(each, os.W_OK) for each in needed):
        raise InputError(f"cannot write {path}: it or its folder is read-only. Name another.")


def require_vacant(folder: Path) -> None:
    """Refuse, before any work is done, a place where a new folder could not be written."""
    try:
        taken = folder.exists() and (not folder.is_dir() or any(folder.iterdir()))
        if taken or folder.is_symlink():
            raise InputError(f"{folder} already exists and is not an empty folder. Name a new one.")
        existing = next(parent for parent in folder.absolute().parents if parent.exists())
    except OSError as error:
        raise InputError(f"cannot write {folder} ({error.strerror}). Name another.") from None
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise InputError(f"cannot write in {existing}. Name a folder somewhere you can write.")


def write_file(path: Path, content: Chunks) -> None:
    """Write or replace a file. A replaced file keeps its permissions, and a link stays a link."""
    require_writable(path)
    target = path.resolve()
    draft = _draft_for(target)
    try:
        if _is_stream(path):
            with path.open("wb") as stream:
                stream.writelines(map(_encoded, content))
            return
        _write_through(draft, content)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise _not_written(path, error) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def write_folder(folder: Path, files: Mapping[str, Chunks]) -> None:
    """Write a new folder that holds these files."""
    require_vacant(folder)
    draft = _draft_for(folder.absolute())
    try:
        draft.mkdir(parents=True)
        for name, content in files.items():
            _write_through(draft / name, content)
        draft.replace(folder.absolute())  # this takes the place of an empty folder, and no other
    except OSError as error:
        raise _not_written(folder, error) from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _is_stream(path: Path) -> bool:
    """A pipe or a device, which is written to and must not be replaced."""
    return path.exists() and not path.is_file()


def _draft_for(target: Path) -> Path:
    return target.parent / f".qradius-{uuid.uuid4().hex}"


def _encoded(chunk: str | bytes) -> bytes:
    return chunk.encode(errors="backslashreplace") if isinstance(chunk, str) else chunk


def _write_through(path: Path, content: Chunks) -> None:
    with path.open("wb") as file:
        file.writelines(map(_encoded, content))
        file.flush()
        os.fsync(file.fileno())  # some disks report that they are full only now


def _not_written(path: Path, error: OSError) -> MachineError:
    return MachineError(
        f"cannot write {path} ({error.strerror}), so it is left as it was. Free some space, or "
        "name another place."
    )
