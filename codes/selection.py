"""Choosing the checks that are postselected, the observables that count, and the sector.

They are applied in that order, and each wraps the code before it. So a record holds the whole code
with indices in its numbering, in whatever order the choices were made.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import Any

from ..runtime.errors import InputError
from ..runtime.spelling import option_name
from .circuits.detectors import DetectorCode
from .circuits.observables import CircuitWithObservables
from .circuits.sector import SectorCode, same_sector, sector_of
from .code import Code, observables_name, observables_note
from .matrix import MatrixCode, complete_stabilizers

Rows = str | int | Iterable[int | str]
"""Checks or observables as users name them: `"D2,D7"`, `2`, `[2, 7]` or `["D2", "L0"]`."""

_ROW = re.compile(r"([DL]?)([0-9]{1,18})", re.IGNORECASE)


class MatrixWithObservables(MatrixCode):
    """A code that is no circuit, with only some of its logicals. Its faults stay as they are.

    It is not of the whole code's class, because what is known of a family, such as the rotation
    of a torus, need not hold for some of its logicals alone.

    Attributes:
        whole: The code with all its logicals.
        kept_observables: For each logical, its number in `whole`.
    """

    def __init__(self, whole: Code, kept: Sequence[int]):
        self.whole, self.kept_observables = whole, tuple(kept)
        checks, logicals, q = whole.checks, whole.logicals[list(kept)], whole.modulus
        stabilizers = complete_stabilizers(checks, logicals, whole.stabilizers, q)
        name = observables_name(kept, whole.name)
        super().__init__(name, checks, logicals, stabilizers, q, whole.priors)
        self._set_postselected(whole.postselected, map(kept.index, whole.postselected_observables))

    def label(self, fault: int) -> str:
        return self.whole.label(fault)

    def index(self, label: str) -> int:
        return self.whole.index(label)

    def fault_probability(self, p: float) -> float:
        return self.whole.fault_probability(p)

    def notes(self) -> tuple[str, ...]:
        return *self.whole.notes(), observables_note(self.kept_observables, self.whole.num_logicals)

    def record(self) -> dict[str, Any]:
        return self.whole.record() | {"observables": list(self.kept_observables)}


def select(code: Code, postselect: Rows | None, observable: Rows | None, *, sector: bool) -> Code:
    """Apply the options of `as_code`. Postselection adds to any that the code has already."""
    words = _words(postselect, "postselect")
    named = _rows(code, [word for word in words if word not in ("all", "marked")], "postselect")
    if "marked" in words:
        if not code.marked_checks:
            raise InputError(
                f"no detector of {code.name} is marked by a fourth coordinate that is not zero. "
                f"Name the detectors, as in {option_name('postselect', 'D2,D7')}."
            )
        named["D"].update(code.marked_checks)
    code = _postselect(code, named["D"], named["L"])
    if words_for_observables := _words(observable, "observable"):
        code = _keep_observables(code, _rows(code, words_for_observables, "observable")["L"])
    if sector:
        code = sector_of(code)
    if "all" in words:  # last, since a sector keeps every detector that is postselected before
        code = _postselect(code, range(code.num_checks), ())
    return code


def _words(given: Rows | None, option: str) -> list[str]:
    if given is None:
        return []
    items = [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)
    for item in items:
        if isinstance(item, bool) or not isinstance(item, str | Integral):
            raise InputError(
                f"{option_name(option)} takes indices or their names, but got {str(item)[:40]!r}. "
                "For a mask of truth values, give numpy.flatnonzero(mask)."
            )
    return [word for item in items for word in str(item).replace(",", " ").split()]


def _rows(code: Code, words: Iterable[str], option: str) -> dict[str, set[int]]:
    """The checks under "D" and the observables under "L". A bare number suits the option."""
    if option == "postselect":
        letters, wanted = "DL", "all, marked, or a list such as D2,D7"
    else:
        letters, wanted = "L", "an observable's number, such as 0"
    kinds = {"D": ("check", code.num_checks), "L": ("observable", code.num_logicals)}
    rows: dict[str, set[int]] = {"D": set(), "L": set()}
    for word in words:
        match = _ROW.fullmatch(word)
        if not match or (letter := match[1].upper() or letters[0]) not in letters:
            raise InputError(f"{option_name(option)} takes {wanted}, but got {word[:40]!r}.")
        (noun, size), number = kinds[letter], int(match[2])
        if number >= size:
            known = f"They run from {letter}0 to {letter}{size - 1}." if size else "It has none."
            raise InputError(f"{code.name} has no {noun} {letter}{number}. {known}")
        rows[letter].add(number)
    return rows


def _postselect(code: Code, checks: Iterable[int], observables: Iterable[int]) -> Code:
    """A copy of the code in which these are postselected too."""
    checks = tuple(sorted({*code.postselected, *checks}))
    observables = tuple(sorted({*code.postselected_observables, *observables}))
    if (checks, observables) == (code.postselected, code.postselected_observables):
        return code
    changes: dict[str, object] = {"postselected": checks, "postselected_observables": observables}
    if isinstance(code, SectorCode):
        changes["whole"] = _postselect(code.whole, [code.kept[n] for n in checks], observables)
    elif isinstance(code, CircuitWithObservables | MatrixWithObservables):
        numbers = [code.kept_observables[n] for n in observables]
        changes["whole"] = _postselect(code.whole, checks, numbers)
    result = code._copy_with(**changes)
    if result.record() == code.record():
        raise InputError(
            f"{code.name} is of a class whose record leaves out postselection. Build the code "
            "with from_matrices."
        )
    return result


def _keep_observables(code: Code, wanted: Iterable[int]) -> Code:
    """Postselected observables stay as well, since they decide which shots count."""
    kept = sorted({*wanted, *code.postselected_observables})
    if len(kept) == code.num_logicals:
        return code
    if isinstance(code, SectorCode):
        return sector_of(_keep_observables(code.whole, kept))
    if isinstance(code, CircuitWithObservables | MatrixWithObservables):
        return _keep_observables(code.whole, [code.kept_observables[n] for n in kept])
    if isinstance(code, DetectorCode):
        return CircuitWithObservables(code, kept)
    return MatrixWithObservables(code, kept)


def decoder_model_for(code: Code, given: Code | None = None) -> Code | None:
    """The model that a decoder of this code is built for, if that is not the code itself.

    Args:
        code: What `as_code` gave.
        given: A model of the code before any sector or observables were chosen. By default it is
            that of the `sinter.Task` from which the code came.

    Returns:
        The model, with the detectors and observables that the code kept, or None if there is none.
        A model of another shape is returned as it is, for the decoder to refuse.
    """
    if not isinstance(code, SectorCode | CircuitWithObservables | MatrixWithObservables):
        return given or getattr(code, "decoder_model", None)
    model = decoder_model_for(code.whole, given)
    shape = code.whole.num_checks, code.whole.num_logicals
    if model is None or (model.num_checks, model.num_logicals) != shape:
        return model
    if not isinstance(code, SectorCode):
        return _keep_observables(model, code.kept_observables)
    return same_sector(model, code) if isinstance(model, DetectorCode) else model
