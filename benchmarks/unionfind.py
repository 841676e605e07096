"""Union-find against PyMatching on stim's surface code memory, on one core."""

import numpy as np
from measure import qradius, ratio, seconds
from pymatching import Matching

from qradius.codes import as_code

SAMPLED_PAIRS = 2 * 10**6
"""PyMatching is timed on so many of the 15 million pairs, spread evenly and in their order."""


def unionfind() -> None:
    """The unweighted radius at d = 25, and the enumeration of weight 2 at d = 7."""
    questions = [f"radius memory:25 {name}" for name in ("unionfind:resolution=0", "pymatching")]
    rounds = [[qradius(f"{question} --jobs 1") for question in questions] for _ in range(3)]
    ours, theirs = (min(runs, key=lambda run: run.seconds) for runs in zip(*rounds, strict=True))
    ratio(
        "Time of the radius at d = 25, unweighted `unionfind` over `pymatching`",
        ours.seconds / theirs.seconds,
        f"{ours.seconds:.1f} s for {ours.output['claim']}, {theirs.seconds:.1f} s",
        at_most=1,
    )

    code = as_code("memory:7")
    columns = np.packbits(code.checks.toarray().T, axis=1, bitorder="little")
    first, second = np.triu_indices(code.num_faults, 1)
    stride = len(first) // SAMPLED_PAIRS
    syndromes = columns[first[::stride]] ^ columns[second[::stride]]
    matching = Matching.from_detector_error_model(code.stim_model(decomposed=True))
    packed = {"bit_packed_shots": True, "bit_packed_predictions": True}
    per_decode = seconds(lambda: matching.decode_batch(syndromes, **packed), 2) / len(syndromes)
    question = "count memory:7 unionfind --weight 2 --engine enumerate --jobs 1"
    counted = min((qradius(question) for _ in range(2)), key=lambda run: run.seconds)
    per_error = counted.seconds / counted.output["total"]
    ratio(
        "`count memory:7 unionfind --weight 2`, whole process, over `decode_batch`",
        per_decode / per_error,
        f"{per_error * 1e9:.0f} ns, {per_decode * 1e9:.0f} ns an error",
        at_least=3,
    )
