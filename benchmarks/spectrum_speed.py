"""The cost of `spectrum`, beside direct sampling with stim and PyMatching.

    python benchmarks/spectrum_speed.py [d11] [d15] [d25]

With no word it runs the first two. `d25` takes ten minutes.
"""

import math
import sys
import time
from typing import Any

import psutil
import pymatching
from measure import qradius, ratio

from qradius.codes import load_code

SHOTS = 200_000


def spectrum(arguments: str) -> tuple[Any, float, float]:
    """The JSON of a whole run, its wall time, and the core time of all its processes."""

    def core_seconds() -> float:
        times = psutil.Process().cpu_times()
        return float(times.children_user + times.children_system)

    before, run = core_seconds(), qradius(f"spectrum {arguments}")
    return run.output, run.seconds, core_seconds() - before


def words(result: Any) -> str:
    low, high = result["interval"]
    doubt = "" if result["settled"] else ", not settled"
    return f"{result['rate'] or 0:.2e} ({low:.2e} to {high:.2e}){doubt}"


def seconds_per_shot(name: str) -> float:
    """Of stim's sampler and PyMatching, on packed batches as sinter runs them."""
    circuit = load_code(name).circuit
    model = circuit.detector_error_model(decompose_errors=True)
    matching, sampler = pymatching.Matching(model), circuit.compile_detector_sampler(seed=0)
    started = time.process_time()
    for _ in range(SHOTS // 1000):
        shots, _ = sampler.sample(1000, separate_observables=True, bit_packed=True)
        matching.decode_batch(shots, bit_packed_shots=True, bit_packed_predictions=True)
    return (time.process_time() - started) / SHOTS


def d11() -> None:
    result, _, ours = spectrum("memory:11 pymatching --precision 0.2 --jobs 1")
    failures = (1.96 / math.log(1.2)) ** 2  # these give a 95% interval within 20%
    shot = seconds_per_shot("memory:11")
    theirs = failures / result["rate"] * shot
    detail = f"{words(result)} in {ours:.0f} s, against {theirs:,.0f} s at {shot * 1e6:.1f} us"
    ratio("Direct sampling over `spectrum`, memory:11 to 20%", theirs / ours, detail, at_least=100)


def d15() -> None:
    result, wall, _ = spectrum("memory:15 pymatching --precision 0.3 --jobs 2")
    ratio("Seconds on two cores, memory:15 to 30%", wall, words(result), at_most=300)


def d25() -> None:
    result, _, _ = spectrum("memory:25 pymatching --timeout 600 --jobs 2")
    low, high = result["interval"]
    width = high / low if low else math.inf
    ratio("High over low end, memory:25 in ten minutes", width, words(result))


if __name__ == "__main__":
    qradius("spectrum memory:5 pymatching --jobs 1")  # so that no timed run compiles
    for word in sys.argv[1:] or ("d11", "d15"):
        {"d11": d11, "d15": d15, "d25": d25}[word]()
