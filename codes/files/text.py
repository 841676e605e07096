"""Bytes to text and text to numbers, in one place for every reader."""

import codecs
import re
import sys
import unicodedata
from functools import cache
from importlib import import_module
from io import BytesIO
from pathlib import Path

from ...runtime.errors import InputError

MAX_BYTES = 2**28
"""A file is held as bytes, as text and as lines, so this much takes gigabytes."""

STANDARD_INPUT = "-"
COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz")

_COMPRESSIONS = {
    "gzip": re.compile(rb"\x1f\x8b"),
    "bz2": re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P)"),
    "lzma": re.compile(rb"\xfd7zXZ\x00"),
}
"""The module that unpacks each format, and the bytes with which its files start."""

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_COMMENT = re.compile(r"(?:^|(?<=\s))(?:#|%|//|```)")
_TYPOGRAPHY: dict[int, str | None] = {0x2212: "-", 0xFEFF: None, 0x200B: None}


@cache
def standard_input() -> bytes:
    """All of standard input. It is kept, since it can be read only once.

    A process that forks should call this first, so that it and its children see the same bytes.
    """
    if sys.stdin is None or sys.stdin.closed or sys.stdin.isatty():
        raise InputError("- stands for standard input, but nothing is piped in. Give a file.")
    return sys.stdin.buffer.read(MAX_BYTES + 1)


def read_bytes(path: Path) -> bytes:
    """The content of a file, or of standard input for `-`, unpacked if it is compressed."""
    size = 0
    try:
        if str(path) == STANDARD_INPUT:
            data = standard_input()
        else:
            size = path.stat().st_size
            with path.open("rb") as file:
                data = b"" if size > MAX_BYTES else file.read(size or MAX_BYTES + 1)  # 0: a pipe
    except InputError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read {path}: {reason}. Check the path.") from None
    if max(size, len(data)) > MAX_BYTES or len(data := _unpacked(data, path)) > MAX_BYTES:
        raise InputError(f"{path} is over the limit of {MAX_BYTES >> 20} MiB. Use a smaller code.")
    return data


def _unpacked(data: bytes, path: Path) -> bytes:
    """At most one byte more than the limit, however far the data would expand."""
    module = next((name for name, start in _COMPRESSIONS.items() if start.match(data)), None)
    if module is None:
        return data
    try:
        with import_module(module).open(BytesIO(data)) as file:
            return bytes(file.read(MAX_BYTES + 1))
    except Exception as error:  # each module has classes of its own for damaged data
        raise InputError(f"cannot unpack {path}: {error}. Check that it is complete.") from None


def decode(data: bytes, name: str, *, verbatim: bool = False) -> str:
    """Text with plain spaces and line feeds, from any encoding that an editor is likely to write.

    Numbers and keywords are ASCII, so a legacy code page can only change comments and headings.
    `verbatim` is for files whose text matters: it is not normalised, and a code page is refused.
    """
    encoding = next(
        (kind for mark, kind in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), "utf-8"
    )
    if encoding == "utf-8" and data[:2].count(0) == 1:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    text = data.decode(encoding, errors="replace").rstrip("\x1a")
    if re.search(r"[\x00-\x08\x0e-\x1b]", text):
        raise InputError(
            f"{name} is not a text file. Save a spreadsheet as CSV, and unpack anything but gzip, "
            "bzip2 or xz; from Python, use numpy.save or scipy.sparse.save_npz."
        )
    if verbatim:
        text = text.removeprefix("\ufeff")
        if "\ufffd" in text:
            line = text.count("\n", 0, text.index("\ufffd")) + 1
            raise InputError(f"{name}, line {line}: this is not UTF-8. Save the file as UTF-8.")
    elif not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_TYPOGRAPHY)
    if not text.strip():
        raise InputError(f"{name} is empty. Check that it was written in full.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def content_lines(text: str) -> list[tuple[int, str]]:
    """Each line's number and text, without comments. A line that is all comment is left out.

    This is for formats that state how many numbers they hold, so that a lost line is noticed.
    """
    lines = []
    for number, line in enumerate(text.split("\n"), 1):
        content, *comment = _COMMENT.split(line, maxsplit=1)
        if content.strip() or not comment:
            lines.append((number, content))
    return lines


def is_number(word: str) -> bool:
    """Whether the whole word is a numeral."""
    return _NUMBER.fullmatch(word) is not None


def whole_number(word: str, name: str, line: int, column: int | None = None) -> int:
    """Read `1`, `+1`, `1.0` or `1.000e+00`."""
    if len(word) < 16 and word.isascii() and word.isdigit():
        return int(word)
    if is_number(word) and abs(value := float(word)) < 2**53 and value.is_integer():
        return int(value)
    found = repr(word[:30]) if word else "an empty cell"
    where = "" if column is None else f" in column {column}"
    raise InputError(
        f"{name}, line {line}: expected a whole number{where}, but found {found}. Correct it."
    )
