"""`distance` as a whole process, beside its own SAT engine and the times published for tropidist.

The [[144,12,12]] memory is built here. To time another file in its place, such as the circuit that
the published figure is for, name it in QRADIUS_BB144_CIRCUIT.
"""

import os
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import stim
from measure import in_turn, qradius, ratio

from qradius import count
from qradius.codes import load_code

NOISE = 0.001
COLOUR = "task=color_code:memory_xyz"
LONG_SEARCH = "bb:288 --count --no-symmetry"

# The exponents of x and y, and the block, of the qubit that a check meets in each layer of gates.
X_LAYERS = [None, (0, 1, 0), (1, 0, 1), (0, 3, 1), (2, 0, 1), (3, 0, 0), (0, 2, 0)]
Z_LAYERS = [(-3, 0, 1), (0, -2, 1), (0, -3, 0), (-1, 0, 0), (-2, 0, 0), (0, -1, 1), None]


def gross_memory(rounds: int) -> stim.Circuit:
    """A Z memory of [[144,12,12]] in the gate order of Bravyi et al., with coordinates."""
    code, cells = load_code("bb:144"), np.arange(72)
    data, x_ancillas, z_ancillas = np.arange(144), 144 + cells, 216 + cells
    circuit = stim.Circuit()

    def qubits(x: int, y: int, block: int) -> np.ndarray:
        return 72 * block + (cells // 6 + x) % 12 * 6 + (cells + y) % 6

    def detector(check: int, time: int, records: list[int]) -> None:
        circuit.append("DETECTOR", list(map(stim.target_rec, records)), [check, time])

    circuit.append("R", data)
    for time in range(rounds):
        circuit.append("R", z_ancillas)
        circuit.append("RX", x_ancillas)
        for x_layer, z_layer in zip(X_LAYERS, Z_LAYERS, strict=True):
            pairs = [np.c_[x_ancillas, qubits(*x_layer)]] if x_layer else []
            pairs += [np.c_[qubits(*z_layer), z_ancillas]] if z_layer else []
            circuit.append("CX", np.ravel(pairs))
            circuit.append("DEPOLARIZE2", np.ravel(pairs), NOISE)
            circuit.append("TICK")
        circuit.append("MX", x_ancillas, NOISE)
        circuit.append("M", z_ancillas, NOISE)
        for check in range(0 if time else 72, 144):
            detector(check, time, [check - 144, check - 288] if time else [check - 144])
    circuit.append("M", data, NOISE)
    for check, row in enumerate(code.checks):
        detector(72 + check, rounds, [*(row.indices - 144).tolist(), check - 216])
    for number, row in enumerate(code.logicals):
        records = (row.indices - 144).tolist()
        circuit.append("OBSERVABLE_INCLUDE", list(map(stim.target_rec, records)), number)
    return circuit


def proved(code: object, options: str = "", runs: int = 2) -> tuple[float, int]:
    """The best time on one core, so that compiling does not count, and the distance."""
    done = [qradius(f"distance {code} {options} --jobs 1") for _ in range(runs)]
    assert all(run.output["verdict"] == "proved" for run in done)
    return min(run.seconds for run in done), done[0].output["distance"]


def distances() -> None:
    solver, _ = proved("bb:90", "--engine sat", runs=1)
    with tempfile.TemporaryDirectory() as folder:
        gross = Path(folder, "gross.stim")
        gross_memory(12).to_file(gross)
        for name, code, share, published in (
            ("[[144,12,12]] memory", os.environ.get("QRADIUS_BB144_CIRCUIT", gross), 1 / 4, 1.4),
            ("[[288,12,18]] code", "bb:288", 1 / 2, 3.1),
            ("d = 9 colour code memory", f"memory:9,{COLOUR}", 0, 33),
        ):
            seconds, weight = proved(code)
            detail = f"distance {weight} in {seconds:.1f} s, SAT {solver:.1f} s"
            detail += f"; published for tropidist, on another machine, {published} s"
            what = f"`distance` of the {name}, over SAT on [[90,8,10]]"
            ratio(what, seconds / solver, detail, at_most=share)
    postselected_count()


def postselected_count() -> None:
    ask = partial(count, f"memory:3,{COLOUR}", "minsum", 5, postselect="all", jobs=1)
    slow, fast = (partial(ask, engine=engine) for engine in ("enumerate", "connected"))
    result = fast()
    enumerated, connected = in_turn(slow, fast)
    detail = f"{result.failures:,} of {result.total:,}; {enumerated:.1f} s, {connected:.3f} s"
    what = "`connected` over `enumerate`, d = 3 colour code memory, all postselected, weight 5"
    ratio(what, enumerated / connected, detail)


def distance_on_two_cores() -> None:
    """The better of two runs each, in turns."""
    runs = [qradius(f"distance {LONG_SEARCH} --jobs {jobs}") for jobs in (1, 2, 1, 2)]
    one, two = (min(runs[first::2], key=lambda run: run.seconds) for first in (0, 1))
    assert one.output == two.output
    detail = f"{one.seconds:.1f} s and {two.seconds:.1f} s"
    ratio("A long `distance`, two cores over one", one.seconds / two.seconds, detail, at_least=1.7)
