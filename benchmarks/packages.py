"""What a small question about another package's decoder costs, against a loop written by hand."""

import resource
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

import stim
from measure import process, qradius, ratio

ROUNDS = 5
PLAIN_LOOP = """
import sys, stim, stimbposd
model = stim.Circuit.from_file(sys.argv[1]).detector_error_model(decompose_errors=True)
faults = stimbposd.detector_error_model_to_check_matrices(model, allow_undecomposed_hyperedges=True)
decoder = stimbposd.BPOSD(model)
pairs = zip(faults.check_matrix.toarray().T, faults.observables_matrix.toarray().T)
print(sum((decoder.decode(lit) != flipped).any() for lit, flipped in pairs))
"""


def _cpu_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def packages() -> None:
    """Both sides are whole processes. They take turns, and the first round only warms them."""
    what = "`count --weight 1` with stimbposd on 219 faults, over its import and a plain loop"
    if find_spec("stimbposd") is None:
        print(f"| {what} | not measured | <= 2 | needs `pip install stimbposd` |")
        return
    noise = ("after_clifford_depolarization", "before_round_data_depolarization")
    noise += ("before_measure_flip_probability", "after_reset_flip_probability")
    circuit = stim.Circuit.generated(
        "surface_code:rotated_memory_z", distance=3, rounds=3, **dict.fromkeys(noise, 0.001)
    )
    rounds = []
    with tempfile.TemporaryDirectory() as folder:
        circuit.to_file(path := Path(folder, "d3.stim"))
        for _ in range(1 + ROUNDS):
            before = _cpu_of_children()
            loop = process([sys.executable, "-c", PLAIN_LOOP, path])
            between = _cpu_of_children()
            ours = qradius(f"count {path} stimbposd:BPOSD --weight 1")
            if (ours.output["total"], ours.output["failures"]) != (219, int(loop.output)):
                raise SystemExit(f"the two sides disagree: {ours.output} and {loop.output}")
            rounds.append(
                (loop.seconds, ours.seconds, between - before, _cpu_of_children() - between)
            )
    plain, asked, plain_cpu, asked_cpu = map(min, zip(*rounds[1:], strict=True))
    detail = f"{asked:.2f} s and {plain:.2f} s; in CPU time {asked_cpu / plain_cpu:.2f}"
    ratio(what, asked / plain, detail, at_most=2)
