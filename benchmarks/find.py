"""`find`: how often it reaches a proved truth, and what it costs beside the decoder.

Run this file for the first, and `run.py finding` for the second.
"""

import argparse
import statistics
from typing import Any

import numpy as np
from find_cases import HELD_OUT, TUNED, Case
from measure import qradius, ratio, seconds

from qradius import find
from qradius.codes import as_code
from qradius.decoders import as_decoder
from qradius.decoders.forms.kernels import Answers, BatchKernel
from qradius.search.descent import heuristic
from qradius.search.descent.goal import Goal
from qradius.search.descent.halves import OperatorHalves
from qradius.search.execution.context import Context
from qradius.search.judging.judge import Judge
from qradius.search.judging.rows import RowBackend

CORRELATED = "pymatching:enable_correlations=true"


def successes(case: Case, seeds: int) -> int:
    """Print the case's row. The target only cuts short a search that has succeeded."""
    truth = case.truth()
    runs = [
        find(case.searched_code, case.function(), target=truth, seed=seed, jobs=1)
        for seed in range(seeds)
    ]
    assert all(run.witness is None or run.witness.weight >= truth for run in runs)
    decodes = [run.decodes for run in runs if run.witness and run.witness.weight == truth]
    median = f"{statistics.median(decodes):,.0f}" if decodes else ""
    print(f"| {case} | {truth} | {len(decodes)} of {seeds} | {median} |", flush=True)
    return len(decodes)


def _syndromes_of_a_search(code: Any, matching: Any) -> np.ndarray:
    """Some of the syndromes that a search decodes, which cost far more than random ones."""
    seen = []

    class Recording(BatchKernel):
        packed = predicts = True

        def decode(self, syndromes: np.ndarray) -> Answers:
            seen.append(syndromes.copy())
            return Answers(_decode(matching, syndromes))

    judge = Judge(code, as_decoder(CORRELATED))
    judge.backend = RowBackend(code, Recording())
    search = heuristic.Heuristic(Goal(judge), 0, Context())
    for _ in search.run(200_000):
        pass
    return np.concatenate(seen)[-50_000:]


def _decode(matching: Any, syndromes: np.ndarray) -> Any:
    packed = {"bit_packed_shots": True, "bit_packed_predictions": True}
    return matching.decode_batch(syndromes, enable_correlations=True, **packed)


def finding(budget: int = 4_000_000) -> None:
    """The whole process against correlated matching alone, on two cores, and at d = 25."""
    from pymatching import Matching

    code = as_code("memory:15")
    model = code.stim_model(decomposed=True)
    matching = Matching.from_detector_error_model(model, enable_correlations=True)
    syndromes = _syndromes_of_a_search(code, matching)
    own = seconds(lambda: _decode(matching, syndromes)) / len(syndromes) * budget
    question = f"find memory:15 {CORRELATED} --budget {budget}"
    one, two = qradius(f"{question} --jobs 1"), qradius(f"{question} --jobs 2")
    assert one.output["witness"] == two.output["witness"]
    detail = f"{one.seconds:.0f} s for {budget:,} decodes, {own:.0f} s"
    ratio("`find` at d = 15 over its decoder alone", one.seconds / own, detail, at_most=1.3)
    detail = f"{one.seconds:.0f} s, {two.seconds:.0f} s"
    ratio("The same, one core over two", one.seconds / two.seconds, detail, at_least=1.7)

    question = f"find memory:25 {CORRELATED} --target 9 --jobs 2"
    large = qradius(question, watch_memory=True)
    weight = large.output["witness"]["weight"]
    ratio("Seconds, `find` at d = 25", large.seconds, f"weight {weight}", at_most=120)
    ratio("Peak MB, that search", large.megabytes, "", at_most=1000)


def main() -> None:
    halves = {"tuned": TUNED, "held-out": HELD_OUT}
    parser = argparse.ArgumentParser(description="How often `find` reaches a proved truth.")
    parser.add_argument("--only", choices=halves, help="run one half of the cases")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument(
        "--no-matching-lead",
        action="store_true",
        help="leave out the lead that tries what would defeat matching under the priors",
    )
    arguments = parser.parse_args()
    if arguments.no_matching_lead:
        heuristic.LEADS = (OperatorHalves,)
    print("| Case | Truth | Reached | Median decodes |\n|---|---|---|---|")
    for name in [arguments.only] if arguments.only else halves:
        reached = sum(successes(case, arguments.seeds) for case in halves[name])
        print(f"| All {name} | | {reached} of {len(halves[name]) * arguments.seeds} | |")


if __name__ == "__main__":
    main()
