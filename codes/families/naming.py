"""Validating the options that families share, and naming a family's member."""

from ...runtime.errors import InputError
from ..code import check_modulus


def family_name(
    family: str, *values: object, q: int = 2, errors: str = "x", p: float | None
) -> str:
    """Check the options that families share, and write the spec that gives this member."""
    check_modulus(q)
    if errors.lower() not in ("x", "z"):
        raise InputError(f"{family}: errors must be x or z, but it is {errors[:40]!r}.")
    if p is not None and not 0 < p < 1:
        raise InputError(f"{family}: the prior p must lie between 0 and 1, but it is {p}.")
    parts = [str(value) for value in values]
    if q != 2:
        parts.append(f"q={q}")
    if errors.lower() == "z":
        parts.append("errors=z")
    if p is not None:
        parts.append(f"p={p}")
    return f"{family}:{','.join(parts)}" if parts else family


def check_size(family: str, key: str, size: int, largest: int) -> None:
    """Refuse a size that is not from 2 to `largest`."""
    if not 2 <= size <= largest:
        raise InputError(
            f"{family}:{key} needs a size {key} from 2 to {largest}, but {key} is {size}."
        )
