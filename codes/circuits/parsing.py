"""Stim's two text formats: parsing by stim, with sizes checked before anything is unrolled."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from itertools import accumulate
from typing import Any, NamedTuple

from ...runtime.errors import InputError
from ..sparse import MAX_SIDE

MAX_UNROLLED = 2**25
"""Instructions and targets of a circuit or model, with every repeat block written out.

Sectors and replayed witnesses unroll the text, which at this size takes gigabytes."""

MAX_NESTING = 32
MAX_QUBITS = 2**20
MAX_OBSERVABLES = 2**16
"""These three are far beyond any real circuit. Stim recurses on each block, and allocates for each
qubit and observable up to the highest index, so a typing slip could otherwise exhaust the stack or
the memory."""

_TAG_OR_COMMENT = re.compile(r"\[[^\]\n]*\]|#[^\n]*")
_ARGUMENTS = re.compile(r"^(\w+(?:\[[^\]]*\])?)\([^)]*\)")
_MODEL_LINE = re.compile(r"\s*(\w*)(\[[^\]]*\]|)(\([^)]*\)|)(.*)")
_SEARCHED_LINES = 100_000
"""Finding the line of a syntax error parses each line alone, which takes a second for this many."""


class ModelLine(NamedTuple):
    """A line of a model in four parts, which give the line again when they are joined."""

    name: str
    tag: str
    arguments: str
    targets: str

    @property
    def head(self) -> str:
        return self.name + self.tag + self.arguments


def model_lines(model: Any) -> list[ModelLine]:
    """The lines of a `stim.DetectorErrorModel`, as stim prints them."""
    matches = map(_MODEL_LINE.fullmatch, str(model).split("\n"))
    return [ModelLine(*match.groups()) for match in matches if match]


def stim_reason(error: Exception) -> str:
    """The opening of one of stim's long messages, on one line."""
    return " ".join(str(error).strip().split("\n\n")[0].split())[:300].rstrip(".") + "."


def _first_bad_line(parser: Any, text: str) -> str:
    for number, line in enumerate(text.split("\n")[:_SEARCHED_LINES], 1):
        if not re.search("[{}]", line):
            try:
                parser(line + "\n")
            except (ValueError, IndexError):
                return f", line {number} ({line.strip()[:40]!r})"
    return ""


def _unrolled(block: Any) -> int:
    """The size of a circuit or model without repeats. An empty pass of a loop counts as one."""
    return sum(
        item.repeat_count * (1 + _unrolled(item.body_copy()))
        if hasattr(item, "repeat_count")
        else 1 + len(item.targets_copy())
        for item in block
    )


def check_size(source: Any, name: str) -> None:
    """Refuse a circuit or model beyond the limits."""

    def check(what: str, size: int, limit: int) -> None:
        if size > limit:
            raise InputError(
                f"{name} has {size:,} {what}, but the limit is {limit:,}. "
                "Use fewer rounds or a smaller code."
            )

    check("instructions and targets once its repeats are unrolled", _unrolled(source), MAX_UNROLLED)
    check("detectors", source.num_detectors, MAX_SIDE)
    check("observables", source.num_observables, MAX_OBSERVABLES)
    check("qubits", getattr(source, "num_qubits", 0), MAX_QUBITS)
    check("error lines once unrolled", getattr(source, "num_errors", 0), MAX_SIDE)


def parse(text: str, name: str, *, circuit: bool) -> Any:
    """A `stim.Circuit` or `stim.DetectorErrorModel` that is within the limits."""
    import stim

    bare = _TAG_OR_COMMENT.sub("", text)
    if "\0" in text or "[" in bare:
        cause = "a NUL character" if "\0" in text else "a [ that is not closed on its line"
        raise InputError(f"{name} has {cause}. Correct it, or write the file again with stim.")
    depths = accumulate(1 if brace == "{" else -1 for brace in re.findall("[{}]", bare))
    if max(depths, default=0) > MAX_NESTING:
        raise InputError(f"{name} nests repeat blocks over {MAX_NESTING} deep. Flatten some.")
    parser = stim.Circuit if circuit else stim.DetectorErrorModel
    try:
        source = parser(text + "\n")
    except (ValueError, IndexError, TypeError) as error:
        kind = "circuit (.stim)" if circuit else "detector error model (.dem)"
        where = "" if isinstance(error, TypeError) else _first_bad_line(parser, text)
        raise InputError(
            f"{name}{where} is not a stim {kind}: {stim_reason(error)} "
            "Correct it, or give the file the suffix of its format."
        ) from None
    check_size(source, name)
    return source


def circuit_lines(circuit: Any) -> Iterator[str]:
    """A circuit as text, with its numbers in full: `str` rounds them to six digits."""
    for item in circuit:
        if hasattr(item, "repeat_count"):
            yield f"REPEAT {item.repeat_count} {{"
            yield from circuit_lines(item.body_copy())
            yield "}"
        else:
            numbers = ", ".join(repr(n).removesuffix(".0") for n in item.gate_args_copy())
            yield _ARGUMENTS.sub(rf"\1({numbers})", str(item))


def stim_text(source: Any) -> str:
    """A circuit or model as text that loses none of its numbers."""
    return "\n".join(circuit_lines(source)) if hasattr(source, "num_qubits") else str(source)


def renamed_targets(model: Any, letter: str, names: Mapping[str, str]) -> Iterator[str]:
    """The lines of a model, with the targets that start with `letter` renamed or else deleted.

    What is left of a decomposition stays. A line that loses all its targets is left out.
    """
    for line in model_lines(model):
        if letter not in line.targets:
            yield "".join(line)
            continue
        pieces = [
            " ".join(names.get(word, word) for word in words if word in names or word[0] != letter)
            for words in map(str.split, line.targets.split("^"))
        ]
        if any(pieces):
            yield f"{line.head} {' ^ '.join(filter(None, pieces))}"
