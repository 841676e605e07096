"""A user's subclass of `Decoder`, with only the forms that were written for it.

A model, a kernel or a symmetry is a statement about one reference. A subclass that changes how
its parent decodes still inherits them, and a search would then prove things about the parent.
"""

import inspect
import math
from typing import Any

from ...codes import Code
from ..base import FORMS, Decoder, Reference
from ..fingerprint import fingerprint
from ..forms.model import ModelDecoder
from .base import DETERMINISTIC, Foreign
from .references import ProbedReference, guarded_reference

_TIED_TO_THE_REFERENCE = (*FORMS, "residue_model", "fractal_row", "correction_edges")
_CANNOT_CHANGE_AN_ANSWER = {
    "assumptions",
    "erratum",
    "from_record",
    "from_spec",
    "identity",
    "model_size",
    "notes",
    "behaviour_parts",
    "probe",
    "record",
    "seconds_per_error",
    "spec",
    "symmetry",
    "validate",
}
_CALLED_WHILE_DECODING = {"__call__", "__getattribute__"}
_FORMS_AGREE = "The decoder's forms agree with its reference. That was probed, not proved."


def vetted(decoder: Decoder) -> Decoder:
    """The decoder as a search may use it: a subclass of a user's is wrapped in `UsersDecoder`."""
    if _is_ours(type(decoder)):
        return decoder
    return UsersDecoder(decoder)


def _is_ours(kind: type) -> bool:
    return kind.__module__.startswith("qradius.")


def _definer(kind: type, name: str) -> type:
    """The class from which `kind` inherits an attribute, which may be `kind` itself."""
    return next(parent for parent in kind.__mro__ if name in vars(parent))


def _changes(kind: type, parent: type) -> bool:
    """Whether a user's class between `kind` and `parent` replaces code that `parent` has."""
    for between in kind.__mro__[: kind.__mro__.index(parent)]:
        if _is_ours(between):
            continue
        for name, member in vars(between).items():
            if name.startswith("__") and name not in _CALLED_WHILE_DECODING:
                continue
            is_code = callable(member) or inspect.isdatadescriptor(member)
            is_code = is_code or inspect.ismethoddescriptor(member)
            if is_code and name not in _CANNOT_CHANGE_AN_ANSWER and hasattr(parent, name):
                return True
    return False


def _decodes_by_itself(kind: type) -> bool:
    """Whether the reference runs a user's code, with no sandbox and no circuit in between."""
    author = _definer(kind, "reference")
    if author in (ModelDecoder, Foreign):
        return False
    return not _is_ours(author) or _changes(kind, author)


class UsersDecoder(Decoder):
    """Passes everything on to the user's decoder, except inherited forms that may not hold."""

    foreign = True

    def __init__(self, inner: Decoder):
        self._inner, kind = inner, type(inner)
        self._forms = {
            form
            for form in _TIED_TO_THE_REFERENCE
            if kind.offers(form) and not _changes(kind, _definer(kind, form))
        }
        self._decodes_by_itself = _decodes_by_itself(kind)
        passed_on = ("erratum", "floating_point", "validate", "model_size", "behaviour_parts")
        for name in (*self._forms, *passed_on):
            setattr(self, name, getattr(inner, name))
        self._dropped_forms = [
            noun for form, noun in FORMS.items() if kind.offers(form) and form not in self._forms
        ]

    @property
    def has_untested_forms(self) -> bool:
        return True

    @property
    def spec(self) -> str:
        """A name that was inherited is the parent's, so the class's own stands in for it."""
        kind, spec = type(self._inner), self._inner.spec
        if kind.name and _definer(kind, "name") is not kind and spec.startswith(kind.name):
            return kind.__name__ + spec.removeprefix(kind.name)
        return spec

    def offers(self, form: str) -> bool:  # type: ignore[override]
        return form in self._forms

    def reference(self, code: Code) -> Reference:
        decode = self._inner.reference(code)
        return guarded_reference(self.spec, decode, code) if self._decodes_by_itself else decode

    def probe(self, code: Code) -> str | None:
        return self.probe_before(code, math.inf)

    def probe_before(self, code: Code, errors: float) -> str | None:
        reason = self._inner.probe(code)
        if reason or not self._decodes_by_itself:
            return reason
        return ProbedReference(text=self.spec, decoder=self).probe_before(code, errors)

    def seeded(self, seed: int) -> Decoder:
        if _definer(type(self._inner), "reference") is Foreign:
            return self._inner.seeded(seed)
        return self

    def record(self) -> dict[str, Any]:
        return self._inner.record()

    def identity(self, code: Code) -> dict[str, Any]:
        identity, kind = self._inner.identity(code), type(self._inner)
        if "sha256" not in identity and not _is_ours(_definer(kind, "reference")):
            return identity | {"sha256": fingerprint(self._inner)}  # the circuit is not all of it
        return identity

    def seconds_per_error(self, code: Code) -> float:
        if self._dropped_forms:
            return super().seconds_per_error(code)
        return self._inner.seconds_per_error(code)

    def assumptions(self) -> tuple[str, ...]:
        kind = type(self._inner)
        beside_the_reference = self._forms - {"symmetry", "correction_edges"}
        if _definer(kind, "reference") is ModelDecoder:
            beside_the_reference -= {"model"}  # that reference evaluates the model
        listed = list(self._inner.assumptions())
        if self._decodes_by_itself and DETERMINISTIC not in listed:
            listed.append(DETERMINISTIC)
        if not all(_is_ours(_definer(kind, form)) for form in beside_the_reference):
            listed.append(_FORMS_AGREE)
        return tuple(listed)

    def notes(self, code: Code) -> tuple[str, ...]:
        # A class from before there were notes may have an attribute of its own by that name.
        own = self._inner.notes(code) if inspect.ismethod(self._inner.notes) else ()
        if not self._dropped_forms:
            return own
        dropped = (
            f"{self.spec} changes how its parent class decodes, so these of the parent's are not "
            f"used: {', '.join(self._dropped_forms)}. Define any that still holds in the class "
            "itself."
        )
        return *own, dropped
