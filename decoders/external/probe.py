"""Looks for signs that a decoder is not a function of the syndrome alone."""

import math
import time
import warnings
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...codes import Code
from ..forms.kernels import Answers
from .probe_errors import probe_errors
from .sandbox import Sandbox, as_rows

_PROBES = 256
"""A decoder that varies on 2% of syndromes slips through this many with a chance under 1%."""
_LARGEST_STEP = 16
"""Syndromes go in batches of at most this many, between which the cost so far is looked at."""
_HEAVIEST = 24
"""Errors this heavy have many equally good corrections, where a random tie-break shows."""
_MOST_SECONDS = 1.5
"""For one pass, so that a user hardly waits. A slow decoder gets fewer syndromes and passes."""
_SHARE_OF_QUESTION, _NEGLIGIBLE_SECONDS = 1 / 16, 0.02
"""Once it has cost this much CPU time, a pass stops at this share of the question's errors. The
probe makes three passes or more, so it then adds about a fifth to a small question."""


def nondeterminism(name: str, code: Code, sandbox: Sandbox, errors: float) -> str | None:
    """Decode the same syndromes again in another order, singly, and in fresh processes.

    Args:
        name: What to call the decoder.
        code: The code that it decodes.
        sandbox: The decoder, unused so far.
        errors: How many errors the question is about.

    Returns:
        What was seen, or None if every answer was the same.
    """
    syndromes, first = _first_pass(code, sandbox, errors)
    if sandbox.changed_input:
        warnings.warn(
            f"{name} changes its input. It is given a copy here, so the results hold, but other "
            "callers may not be so careful.",
            stacklevel=1,
        )

    def agrees(rows: NDArray[Any], singly: bool = False) -> bool:
        again = _comparable(sandbox.decode(syndromes[rows], singly=singly))
        return bool(np.array_equal(again, first[rows]))

    shuffled = np.random.default_rng(0).permutation(len(first))
    thorough = len(first) == _PROBES
    orders = [shuffled, shuffled[::-1]] if thorough else [shuffled]
    deadline = time.monotonic() + _MOST_SECONDS  # some decoders pay dearly for each call
    in_time = (step for step in _steps(len(first)) if time.monotonic() < deadline)
    agrees_singly = all(agrees(shuffled[step], singly=True) for step in in_time)
    # A short probe lets the single calls stand for another order, unless they disagree.
    if (thorough or not agrees_singly) and not all(map(agrees, orders)):
        return (
            f"{name} gave other answers when the same syndromes came again in another order: it "
            "keeps state between calls or draws random numbers"
        )
    if not agrees_singly:
        return f"{name} gives other answers to single syndromes than to a batch"
    for rows in orders:
        sandbox.close()
        if not agrees(rows[::-1]):
            return (
                f"a fresh copy of {name} answers otherwise than a used one: it keeps state "
                "between calls or is seeded at random"
            )
    return None


def _steps(total: int) -> list[range]:
    """The numbers below `total`, in runs that double. The first is a batch too, of two."""
    steps, start = [], 0
    while start < total:
        steps.append(range(start, min(total, start + max(2, min(start, _LARGEST_STEP)))))
        start = steps[-1].stop
    return steps


def _comparable(answers: Answers) -> NDArray[Any]:
    flags = [flag for _, flag in sorted(answers.events.items())]
    return np.column_stack([np.asarray(answers.outcomes), *flags, answers.rows])


def _first_pass(code: Code, sandbox: Sandbox, errors: float) -> tuple[NDArray[Any], NDArray[Any]]:
    """Syndromes of light errors and of heavier ones, which bring ties, and the answers to them.

    It stops before the first crash or hang, which the search will report, and after a short time.
    """
    heaviest = min(code.num_faults, max(4, min(code.num_faults // 10, _HEAVIEST)))
    probes = probe_errors(code, heaviest)
    syndromes, answers, deadline = [], [], math.inf
    for step in _steps(_PROBES):
        rows = as_rows(code, [code.syndrome(error) for error in islice(probes, len(step))])
        try:
            answer = _comparable(sandbox.decode(rows, stop_early=True, deadline=deadline))
        except TimeoutError:
            break
        good = min(sandbox.details, default=len(rows))
        syndromes.append(rows[:good])
        answers.append(answer[:good])
        if not step.start:  # the first call may build or compile
            deadline, sandbox.cpu_seconds = time.monotonic() + _MOST_SECONDS, 0.0
        next_share = 1 + min(step.stop, _LARGEST_STEP) / step.stop
        costs = sandbox.cpu_seconds * next_share > _NEGLIGIBLE_SECONDS
        if sandbox.details or (costs and step.stop >= errors * _SHARE_OF_QUESTION):
            break
    return np.concatenate(syndromes), np.concatenate(answers)
