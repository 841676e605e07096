"""Bytes to text and text to numbers, in one place for every reader."""

import codecs
import re
import unicodedata
from pathlib import Path

from ...runtime.errors import InputError

MAX_BYTES = 2**28

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_COMMENT = re.compile(r"(?:^|(?<=\s))(?:#|%|//|```)")
_TYPOGRAPHY: dict[int, str | None] = {0x2212: "-", 0xFEFF: None, 0x200B: None}


def read_bytes(path: Path) -> bytes:
    try:
        data = b""
        if (size := path.stat().st_size) <= MAX_BYTES:
            with path.open("rb") as file:
                data = file.read(size or MAX_BYTES + 1)  # a pipe states no size
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read {path}: {reason}. Check the path.") from None
    if max(size, len(data)) > MAX_BYTES:
        raise InputError(f"{path} is over the limit of {MAX_BYTES >> 20} MiB. Use a smaller code.")
    return data


def decode(data: bytes, name: str, *, verbatim: bool = False) -> str:
    """Text with plain spaces and line feeds, from any encoding that an editor is likely to write.

    Numbers and keywords are ASCII, so a legacy code page can only change comments and headings.
    `verbatim` is for files whose text matters: it is not normalised, and a code page is refused.
    """
    encoding = next((kind for mark, kind in _MARKS.items() if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:2].count(0) == 1:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    text = data.decode(encoding, errors="replace").rstrip("\x1a")
    if re.search(r"[\x00-\x08\x0e-\x1b]", text):
        raise InputError(
            f"{name} is not a text file. If it is compressed or a spreadsheet, save it as text or "
            "CSV; from Python, use numpy.save or scipy.sparse.save_npz."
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
