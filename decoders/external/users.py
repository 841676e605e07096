"""A user's plain Python decoder."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ...codes import Code, InputError
from ..fingerprint import fingerprint
from .base import Foreign
from .host import Runner
from .shapes import HOW_TO_WRAP, has_a_known_shape, user_runner


@dataclass(frozen=True)
class Function(Foreign):
    """A function that takes the code and returns a function from syndrome to correction.

    Set `batched = True` on the inner function if it takes a row per syndrome, and
    `predicts = True` if it returns the logical class. Every other shape that
    `shapes.user_runner` knows is accepted too.

    Attributes:
        factory: The function.
        options: Keywords for it.

    Example:
        >>> from qradius import radius
        >>> idle = Function(lambda code: lambda syndrome: [0] * code.num_faults, hang_after=60)
        >>> radius("ring:5", idle).claim
        'radius 0'
    """

    factory: Callable[..., Any]
    options: Mapping[str, object] = field(default_factory=dict)

    @property
    def spec(self) -> str:
        return str(getattr(self.factory, "__name__", type(self.factory).__name__))

    def record(self) -> dict[str, Any]:
        parts = [self.factory, dict(self.options), self.hang_after]
        return {"name": "function", "sha256": fingerprint(parts)}

    def start(self, code: Code) -> Runner:
        return user_runner(self.factory, code, self.options)


def adapt(source: Any) -> Function:
    """A decoder from a Python object of any known shape, or the message that says what to write."""
    if not has_a_known_shape(source):
        raise InputError(f"a {type(source).__name__} is not a decoder. {HOW_TO_WRAP}")
    return Function(source)
