"""Errors as text: `h(2,1) v(4,2)=2 17`."""

import re
from collections.abc import Iterable, Mapping
from numbers import Integral

from ..runtime.errors import InputError
from .code import Code, Vector

ErrorLike = str | Mapping[int, int] | Iterable[int]

_SEPARATORS = re.compile(r"[\s,;]*")
_TERM = re.compile(r"([^\s,;=()]+(?:\([^()]*\))?)(?:\s*=\s*(-?\d{1,10}))?(?=[\s,;]|$)")


def _terms(code: Code, text: str) -> Iterable[tuple[int, int]]:
    rest = text
    while rest := _SEPARATORS.sub("", rest, count=1):
        match = _TERM.match(rest)
        if not match:
            raise InputError(
                f"cannot read the error at {rest[:30]!r}. List faults by label or index, with "
                f'=value where it is not 1, as in "{code.label(0)} {code.num_faults - 1}=1".'
            )
        label = "".join(match[1].split())
        index = int(label) if re.fullmatch(r"-?\d{1,18}", label) else code.index(label)
        yield index, int(match[2] or 1)
        rest = rest[match.end() :]


def as_error(code: Code, error: ErrorLike) -> Vector:
    """Read an error given as text, as a mapping from index to value, or as a list of indices.

    Args:
        code: The code that names the faults.
        error: The error in any of those forms.

    Returns:
        A mapping from fault to non-zero value.

    Raises:
        InputError: A fault does not exist or comes twice, or a value is out of range.

    Example:
        >>> from qradius.codes import toric
        >>> as_error(toric(4, q=3), "h(1,0) 7=2")
        {2: 1, 7: 2}
    """
    if isinstance(error, str):
        terms = _terms(code, error)
    else:
        terms = error.items() if isinstance(error, Mapping) else ((index, 1) for index in error)
    result: Vector = {}
    for index, value in terms:
        if not isinstance(index, Integral) or not 0 <= index < code.num_faults:
            raise InputError(
                f"{code.name} has no fault {index}. Indices run from 0 to {code.num_faults - 1}."
            )
        if not isinstance(value, Integral) or not 0 < abs(value) < code.modulus:
            raise InputError(
                f"fault {code.label(index)} has the value {value}, but values on {code.name} "
                f"run from 1 to {code.modulus - 1}."
            )
        if index in result:
            raise InputError(f"the error names {code.label(index)} twice. Name each fault once.")
        result[int(index)] = int(value) % code.modulus
    return dict(sorted(result.items()))


def format_error(code: Code, error: Mapping[int, int]) -> str:
    """Write an error so that `as_error` reads it back.

    Args:
        code: The code that names the faults.
        error: A mapping from fault to value.

    Returns:
        The faults' labels, each with its value if that is not 1.

    Example:
        >>> from qradius.codes import toric
        >>> format_error(toric(4, q=3), {2: 1, 7: 2})
        'h(1,0) v(3,0)=2'
    """
    return " ".join(
        code.label(index) + ("" if value == 1 else f"={value}")
        for index, value in sorted(error.items())
    )
