"""A decoder's failures saved to a file, to compare against when the decoder itself is gone."""

import hashlib
import json
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..codes import Code, InputError, Vector, code_from_record
from ..decoders import Decoder, Outcome, decoder_from_record
from ..decoders.external.identity.stored import baseline_notes, entry_for, predates_correction
from ..decoders.own_model import OWN_MODEL
from ..search.judging.backend import Backend
from ..search.judging.batch import Errors, Judged
from ..search.judging.judge import OutcomeSource

FORMAT = "qradius-baseline"
FORMAT_VERSION = 2
"""Version 2 may list discarded errors. A file that has none is written as version 1."""

_KINDS = {str(kind): kind for kind in Outcome if kind}


def _digest(content: Mapping[str, Any]) -> str:
    rest = {key: value for key, value in content.items() if key != "sha256"}
    return hashlib.sha256(json.dumps(rest, sort_keys=True).encode()).hexdigest()


def error_text(error: Vector) -> str:
    return " ".join(f"{i}" if value == 1 else f"{i}={value}" for i, value in error.items())


def _error(text: str) -> Vector:
    terms = (term.partition("=") for term in text.split())
    return {int(index): int(value or 1) for index, _, value in terms}


def baseline_text(
    code: Code, decoder: Decoder, max_weight: int, failures: Mapping[str, list[str]]
) -> str:
    content = {
        "format": FORMAT,
        "version": FORMAT_VERSION if str(Outcome.DISCARDED) in failures else 1,
        "code": {"name": code.name, "fingerprint": code.fingerprint},
        "decoder": {"spec": decoder.spec, "record": entry_for(decoder, code)},
        "max_weight": max_weight,
        "failures": failures,
    }
    return json.dumps(content | {"sha256": _digest(content)}, indent=1) + "\n"


def read_baseline(path: Path) -> dict[str, Any]:
    """The content of a baseline file, or the message that says why it is none."""
    try:
        content = json.loads(path.read_bytes())
        if content["format"] != FORMAT:
            raise ValueError("its format is another")
    except OSError as error:
        raise InputError(
            f"cannot read the baseline {path} ({error.strerror}). Check the path."
        ) from None
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(
            f"{path} is not a qradius baseline. `qradius baseline` writes one to a new file."
        ) from None
    if content.get("version") not in (1, FORMAT_VERSION):
        raise InputError(
            f"{path} has baseline format {content.get('version')}, and this qradius reads "
            f"format {FORMAT_VERSION}. Upgrade qradius."
        )
    if content.get("sha256") != _digest(content):
        raise InputError(f"the baseline {path} was edited or damaged. Restore it, or save anew.")
    return dict(content)


def _erratum(entry: Mapping[str, Any], code: Code) -> str:
    """The erratum that a baseline predates, if its entry names a built-in decoder, or else ""."""
    try:
        decoder = decoder_from_record(entry)
        if OWN_MODEL in entry:
            code = code_from_record(entry[OWN_MODEL])
    except (InputError, KeyError, TypeError, AttributeError):
        return ""
    return predates_correction(entry, decoder, code)


class Baseline(OutcomeSource):
    """A record of failures. It looks outcomes up, where a judge would decode."""

    def __init__(self, code: Code, path: Path):
        self.code, self._path, self._content = code, path, read_baseline(path)
        self.max_weight: int = self._content["max_weight"]
        if code.fingerprint != self._content["code"]["fingerprint"]:
            raise InputError(
                f"the baseline {path} was saved for {self._content['code']['name']}, which "
                f"differs from {code.name}. Save a baseline for this code."
            )

    @property
    def spec(self) -> str:
        return f"{self._path} ({self._content['decoder']['spec']})"

    @property
    def seconds_per_error(self) -> float:
        return 2e-7

    @cached_property
    def backend(self) -> Backend:
        recorded = _Recorded(self._content["failures"])
        if not self.code.postselected:
            return recorded
        from ..search.judging.postselection import Postselecting

        return Postselecting(self.code, recorded, None)

    def notes(self) -> tuple[str, ...]:
        entry = self._content["decoder"]["record"]
        return *super().notes(), *baseline_notes(entry, self.spec, _erratum(entry, self.code))

    def identity(self) -> dict[str, Any]:
        return {"name": "baseline", "sha256": self._content["sha256"]}

    def confirm(self, error: Vector) -> Outcome:
        return Outcome(self(Errors.of([error])).outcomes[0])


class _Recorded(Backend):
    batch = 4096

    def __init__(self, texts_by_kind: Mapping[str, list[str]]):
        by_weight: dict[int, list[tuple[Outcome, Vector]]] = {}
        for kind, texts in texts_by_kind.items():
            for error in map(_error, texts):
                by_weight.setdefault(len(error), []).append((_KINDS[kind], error))
        self._tables = {}
        for weight, failures in by_weight.items():
            keys = self._keys(Errors.of([error for _, error in failures]))
            order = np.argsort(keys)
            self._tables[weight] = keys[order], np.array([k for k, _ in failures], np.uint8)[order]

    @staticmethod
    def _keys(errors: Errors) -> NDArray[np.void]:
        """Each error, whose faults are in order, as one comparable string of bytes."""
        rows = np.hstack([errors.indices, errors.values, np.zeros((len(errors), 1), np.int32)])
        return rows.view(np.dtype((np.void, rows.shape[1] * rows.itemsize))).ravel()

    def judge(self, errors: Errors) -> Judged:
        if errors.indices.shape[1] not in self._tables:
            return Judged(np.zeros(len(errors), np.uint8))
        (known, kinds), keys = self._tables[errors.indices.shape[1]], self._keys(errors)
        places = np.minimum(np.searchsorted(known, keys), len(known) - 1)
        return Judged(kinds[places] * (known[places] == keys))
