"""What a check returns, and how it says which shared options it takes."""

from collections.abc import Callable
from dataclasses import dataclass

PROVED, REFUTED, UNKNOWN = "proved", "refuted", "unknown"
CONSISTENT, INCONSISTENT = "consistent", "inconsistent"
FINITE, ALL_SIZES, SAMPLED, EMPTY = "finite", "all sizes", "sampled", "empty"


@dataclass(frozen=True)
class Finding:
    """The verdict on one case. `detail` is the counterexample, or why there is no verdict."""

    verdict: str
    method: str
    detail: str = ""
    scope: str = FINITE


def exhaustive(method: str, counterexample: str | None) -> Finding:
    """The verdict of a method that covered every case."""
    return Finding(REFUTED if counterexample else PROVED, method, counterexample or "")


def vacuous(method: str, cause: str) -> Finding:
    """There was nothing to check. The opposite claim would pass as well, so this is no proof."""
    return Finding(UNKNOWN, method, cause, EMPTY)


def none_among(method: str, checked: int, noun: str) -> Finding:
    """The end of a loop that found no counterexample among `checked` things called `noun`."""
    return exhaustive(method, None) if checked > 0 else vacuous(method, f"there is no {noun}")


def sampled(method: str, conflict: str | None) -> Finding:
    """The verdict of a method that drew samples, and so proves nothing."""
    return Finding(INCONSISTENT if conflict else CONSISTENT, method, conflict or "", SAMPLED)


Check = Callable[..., Finding]

QUESTIONS: dict[Check, str] = {}
"""The question that a check hands its `options` to."""


def asks(question: str) -> Callable[[Check], Check]:
    """Let claims give a check those of the shared options that this question uses."""

    def note(check: Check) -> Check:
        QUESTIONS[check] = question
        return check

    return note
