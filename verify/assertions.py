"""Assertions for pytest. A timeout fails each, and all but the last demand a proof."""

import os
import shlex
from typing import NoReturn, Unpack

from ..codes import CodeLike
from ..decoders import DecoderLike
from ..runtime.errors import InputError
from ..runtime.options import Options
from .questions.compare import Comparison, compare
from .questions.find import Found, find
from .questions.radius import Bounds, verify
from .results import INTERRUPTED
from .settings import require_integer

_DISCARDS = "Some errors are discarded, not corrected. If that is meant, pass postselected=True."
_NO_PROOF = "This was a heuristic search. That it found nothing which counts proves nothing."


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
        code: A code, a family's name, a path, a check matrix, or a stim or sinter object.
        decoder: A decoder, its name, a sinter decoder, or a function of yours.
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
        code: A code, a family's name, a path, a check matrix, or a stim or sinter object.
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


def assert_no_failure_found(
    code: CodeLike,
    decoder: DecoderLike,
    max_weight: int | None = None,
    *,
    against: DecoderLike | None = None,
    budget: int | None = None,
    **options: Unpack[Options],
) -> Found:
    """Assert that `find` meets no light failure, or no regression. Passing proves nothing.

    It is for sizes that `assert_radius` and `assert_no_regression` cannot reach.

    Args:
        code: A code, a family's name, a path, a check matrix, or a stim or sinter object.
        decoder: The decoder under test.
        max_weight: Only errors up to this weight count. With `against`, by default all do.
        against: An old decoder. Only errors on which that one does not fail count.
        budget: The most decodes to spend. By default it goes on until it has stopped gaining.
        **options: The shared options.

    Returns:
        What the search found, with a note that it proves nothing.

    Raises:
        AssertionError: Such an error was found, or the search was cut short. It shows the witness
            and how to replay it.
        InputError: Neither `max_weight` nor `against` is given.

    Example:
        >>> assert_no_failure_found("toric:9", "blowup", 3, budget=2000).witness.weight
        4
    """
    __tracebackhide__ = True
    if max_weight is None and against is None:
        raise InputError("every decoder fails on some error. Give max_weight, against or both.")
    target = 0 if max_weight is None else require_integer("the maximum weight", max_weight)
    result = find(code, decoder, budget=budget, target=target, against=against, **options)
    counts = result.witness is not None and (max_weight is None or result.witness.weight <= target)
    if counts or result.reason:
        _fail(result, code, decoder)
    return result.noting(_NO_PROOF)


def _require_proof(result: Bounds | Comparison, code: object, decoder: object) -> None:
    __tracebackhide__ = True
    if result.reason == INTERRUPTED or not result.verdict:
        _fail(result, code, decoder)


def _fail(result: Bounds | Comparison | Found, code: object, decoder: object) -> NoReturn:
    __tracebackhide__ = True
    if result.reason == INTERRUPTED:
        raise KeyboardInterrupt
    lines = [str(result)]
    if result.witness:
        error = result.witness.text
        lines += ["Replay it with", f"  qradius.verify.decode(code, decoder, {error!r})"]
        if isinstance(code, str) and isinstance(decoder, str):
            lines.append("  " + shlex.join(["qradius", "decode", code, decoder, "--error", error]))
    raise AssertionError("\n".join(lines))
