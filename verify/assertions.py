"""Assertions for pytest. Anything short of a proof fails, a timeout included."""

import os
import shlex
from typing import Unpack

from ..codes import CodeLike
from ..decoders import DecoderLike
from ..runtime.options import Options
from .questions.compare import Comparison, compare
from .questions.radius import Bounds, verify
from .results import INTERRUPTED

_DISCARDS = "Some errors are discarded, not corrected. If that is meant, pass postselected=True."


def assert_radius(
    code: CodeLike,
    decoder: DecoderLike,
    radius: int,
    *,
    postselected: bool = False,
    **options: Unpack[Options],
) -> Bounds:
    """Assert that every error up to a weight is corrected.

    Args:
        code: As for `radius`.
        decoder: As for `radius`.
        radius: The weight up to which all errors must be corrected.
        postselected: Accept that some of them are discarded instead.
        **options: The shared options.

    Returns:
        The proved result.

    Raises:
        AssertionError: On anything short of a proof. It shows the witness and how to replay it.

    Example:
        >>> assert_radius("toric:16", "rg", 2).lower
        2
    """
    __tracebackhide__ = True
    result = verify(code, decoder, radius, **options)
    _require_proof(result, code, decoder)
    if (
        result.discarded
        and result.discarded.weight <= radius
        and not (postselected or result.postselected)
    ):
        raise AssertionError(f"{result}\n{_DISCARDS}")
    return result


def assert_no_regression(
    code: CodeLike,
    old: DecoderLike | os.PathLike[str],
    new: DecoderLike,
    max_weight: int | None = None,
    *,
    postselected: bool = False,
    **options: Unpack[Options],
) -> Comparison:
    """Assert that a new decoder corrects all that an old one does.

    Args:
        code: As for `radius`.
        old: A decoder, or the path of a baseline.
        new: The decoder under test.
        max_weight: The heaviest errors to try. A baseline supplies its own.
        postselected: Accept that `new` discards errors.
        **options: The shared options.

    Returns:
        The proved comparison.

    Raises:
        AssertionError: On anything short of a proof. It shows the witness and how to replay it.

    Example:
        >>> assert_no_regression("toric:5", "minsum", "blowup", 2).fixes
        150
    """
    __tracebackhide__ = True
    result = compare(code, old, new, max_weight, **options)
    _require_proof(result, code, new)
    if result.discarded and not (postselected or options.get("postselect")):
        raise AssertionError(f"{result}\n{_DISCARDS}")
    return result


def _require_proof(result: Bounds | Comparison, code: object, decoder: object) -> None:
    __tracebackhide__ = True
    if result.reason == INTERRUPTED:
        raise KeyboardInterrupt
    if result.verdict:
        return
    lines = [str(result)]
    if result.witness:
        error = result.witness.text
        lines += ["Replay it with", f"  qradius.verify.decode(code, decoder, {error!r})"]
        if isinstance(code, str) and isinstance(decoder, str):
            lines.append("  " + shlex.join(["qradius", "decode", code, decoder, "--error", error]))
    raise AssertionError("\n".join(lines))
