"""Holds `spectrum` to known rates: how often does its 95% interval contain the truth?

    python benchmarks/spectrum_coverage.py [--seeds 20] [--jobs N] [WORD ...]

The words choose problems by name. It exits with 1 if a problem has more misses than 3 in 20. A run
that says that it is not settled is no miss.
"""

import argparse
import math
import statistics
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from propagation import bicycle_memory
from scipy.stats import binom

import qradius
from qradius.codes import as_code

FAILURES = 1500
"""A sampled truth has about this many, so that its own error is small beside the intervals."""
MOST_MISSES = 3 / 20
BUDGET = 2_000_000


@dataclass
class Problem:
    """`truth` returns the rate and how it is known. Without one, shots are sampled directly."""

    name: str
    code: Any
    decoder: str
    p: float | None = None
    truth: Callable[["Problem"], tuple[float, str]] | None = None
    reading: dict[str, Any] = field(default_factory=dict)
    failures: int = FAILURES
    budget: int = BUDGET


def odd_majorities(problem: Problem) -> tuple[float, str]:
    """Shor's code fails just if an odd number of its blocks have most of their qubits flipped."""
    blocks = math.isqrt(problem.code.num_faults)
    block_fails = binom.sf(blocks // 2, blocks, problem.p)
    return -math.expm1(blocks * math.log1p(-2 * block_fails)) / 2, "exact sum"


def half_lines(problem: Problem) -> tuple[float, str]:
    """The lightest failures of matching on an odd torus. The others add about 1000 p times that."""
    side = problem.code.side
    half = (side + 1) // 2
    return 2 * side * math.comb(side, half) * problem.p**half, "exact count"


def counted_up_to(weight: int) -> Callable[[Problem], tuple[float, str]]:
    def truth(problem: Problem) -> tuple[float, str]:
        bounds = qradius.sample(problem.code, problem.decoder, problem.p, 1, exact=weight).proved
        assert bounds.upper < 1.02 * bounds.lower
        return (bounds.lower + bounds.upper) / 2, "exact counts"

    return truth


def sampled_above(weight: int) -> Callable[[Problem], tuple[float, str]]:
    """Counts the light errors and samples the rest, which is far more precise than plain shots."""

    def truth(problem: Problem) -> tuple[float, str]:
        arguments = problem.code, problem.decoder, problem.p, 3_000_000
        sample = qradius.sample(*arguments, exact=weight, seed=1000, jobs=1)
        return sample.estimate.rate, "counts, and 3,000,000 heavier shots"

    return truth


def sampled(problem: Problem, jobs: int | None) -> tuple[float, str]:
    shots = failures = kept = 0
    while failures < problem.failures:
        more = min(4 * shots, int(1.05 * shots * (problem.failures / max(1, failures) - 1)))
        seed, more = 1000 + shots, max(more, 20_000)
        sample = qradius.sample(
            problem.code, problem.decoder, problem.p, more, seed=seed, jobs=jobs
        )
        shots, failures = shots + more, failures + sample.failures
        kept += more - sample.discarded
    return failures / kept, f"{failures:,} failures"


def problems() -> list[Problem]:
    first_rounds = {"postselect": range(36)}
    return [
        Problem("shor:15, p = 0.02", "shor:15", "unionfind", 0.02, odd_majorities),
        Problem("toric:13, p = 1e-6", "toric:13", "pymatching", 1e-6, half_lines, budget=400_000),
        Problem("toric:16, p = 1e-9", "toric:16", "rg", 1e-9, counted_up_to(3)),
        Problem("toric:16, p = 0.004", "toric:16", "rg", 0.004),
        Problem("toric:32, p = 0.008", "toric:32", "rg", 0.008),
        Problem("toric:11, p = 0.02", "toric:11", "hdrg", 0.02),
        Problem("toric:9,q=3, p = 0.02", "toric:9,q=3", "hdrg", 0.02),
        Problem("bb:144, p = 0.005", "bb:144,p=0.005", "bp", truth=sampled_above(3)),
        Problem("memory:5", "memory:5", "pymatching:enable_correlations=true", failures=600),
        Problem("memory:7", "memory:7", "unionfind", failures=600),
        Problem("memory:5, D0 to D35 postselected", "memory:5", "unionfind", reading=first_rounds),
        Problem(
            "[[72,12,6]] circuit of 2 rounds, Z sector",
            bicycle_memory(2),
            "bp.osd",
            reading={"sector": True},
            truth=sampled_above(2),
        ),
    ]


def row(problem: Problem, seeds: int, jobs: int | None) -> bool:
    """Print the problem's row, and say whether it passes."""
    problem.code = as_code(problem.code, **problem.reading)
    truth, source = problem.truth(problem) if problem.truth else sampled(problem, jobs)
    runs = [
        qradius.spectrum(
            problem.code,
            problem.decoder,
            problem.p,
            budget=problem.budget,
            seed=seed,
            jobs=jobs,
        )
        for seed in range(seeds)
    ]
    settled = [run for run in runs if run.settled]
    misses = sum(not run.interval[0] <= truth <= run.interval[1] for run in settled)
    mean = statistics.fmean(run.rate or 0 for run in runs) / truth
    counted = statistics.fmean(sum(w.part for w in run.weights if w.exact) for run in runs)
    decodes = statistics.median(run.decodes for run in runs)
    print(
        f"| {problem.name} | `{problem.decoder}` | {truth:.3g} | {source} | {len(settled)} "
        f"| {misses} | {mean:.2f} | {counted:.0%} | {decodes:.1e} |",
        flush=True,
    )
    return misses <= MOST_MISSES * seeds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--jobs", type=int)
    given = parser.parse_args()
    print("| Code | Decoder | Truth | From | Settled | Misses | Mean / truth | Counted | Decodes |")
    print("|---" * 9 + "|")
    chosen = [
        problem
        for problem in problems()
        if not given.words
        or any(word in f"{problem.name} {problem.decoder}" for word in given.words)
    ]
    passed = [row(problem, given.seeds, given.jobs) for problem in chosen]
    sys.exit(0 if all(passed) else 1)


if __name__ == "__main__":
    main()
