"""Belief propagation on bicycle codes, beside ldpc's `BpDecoder.decode`."""

import tempfile
from functools import partial
from pathlib import Path

import ldpc
import numpy as np
import stim
from measure import qradius, ratio, seconds
from scipy.sparse import csr_matrix, save_npz

from qradius.codes import Code, as_code, load_code
from qradius.decoders import load_decoder
from qradius.search.judging.batch import Errors
from qradius.search.judging.judge import Judge

MEGABYTES = 500
NOISE = 0.001

SETTINGS = (
    "minsum:iterations=100",
    "minsum:iterations=100,scale=0.9",
    "minsum:iterations=100,scale=0.999",
    "minsum:iterations=100,scale=1/16",
    "minsum:iterations=100,scale=0.123456",
    "bp:iterations=100,scale=1/16",
    "bp:iterations=100,bits=16,resolution=1000,schedule=layered",
)
"""Those that need the widest integers, and those that hardly ever converge."""


def random_supports(code: Code, weight: int, count: int) -> np.ndarray:
    rng = np.random.default_rng(0)
    return np.array([rng.choice(code.num_faults, weight, False) for _ in range(count)], np.int32)


def ldpc_seconds(
    code: Code, weight: int, count: int, iterations: int = 50, scale: float = 0.75
) -> float:
    """The time of one decode, its syndrome already made."""
    columns = code.checks.toarray().T
    syndromes = list(np.bitwise_xor.reduce(columns[random_supports(code, weight, count)], 1))
    priors = np.full(code.num_faults, 0.05) if code.priors is None else code.priors
    decoder = ldpc.BpDecoder(
        csr_matrix(code.checks),
        error_channel=priors.tolist(),
        max_iter=iterations,
        bp_method="minimum_sum",
        ms_scaling_factor=scale,
    )
    return seconds(lambda: [decoder.decode(syndrome) for syndrome in syndromes], 2) / count


def whole_process(what: str, command: str, theirs: float, target: float) -> None:
    """The better of two runs on one core. The first also compiles, and has its memory watched."""
    runs = [qradius(f"count {command} --jobs 1", watch_memory=first) for first in (True, False)]
    ours = min(run.seconds for run in runs) / runs[0].output["total"]
    detail = f"{ours * 1e9:.3g} ns, {theirs * 1e6:.1f} us an error"
    ratio(f"{what}, over ldpc", theirs / ours, detail, at_least=target)
    ratio(f"Peak MB, {what}", runs[0].megabytes, "", at_most=MEGABYTES)


def bicycle_memory(rounds: int) -> stim.Circuit:
    """A Z memory of [[72,12,6]], with the seven layers of gates of Bravyi et al."""
    code, size, half = load_code("bb:72"), 72, 36
    data, x_ancillas, z_ancillas = np.split(np.arange(2 * size), [size, size + half])
    i, j = np.divmod(np.arange(half), 6)
    a, b = [(3, 0), (0, 1), (0, 2)], [(0, 3), (1, 0), (2, 0)]
    x_qubits = [(i + s) % 6 * 6 + (j + t) % 6 + half * (n // 3) for n, (s, t) in enumerate(a + b)]
    z_qubits = [(i - s) % 6 * 6 + (j - t) % 6 + half * (n // 3) for n, (s, t) in enumerate(b + a)]
    x_gates = [np.stack([x_ancillas, x_qubits[n]], axis=1).ravel() for n in (1, 4, 3, 5, 0, 2)]
    z_gates = [np.stack([z_qubits[n], z_ancillas], axis=1).ravel() for n in (3, 5, 0, 1, 2, 4)]
    circuit = stim.Circuit()
    circuit.append("R", data)
    for number in range(rounds):
        circuit.append("RX", x_ancillas)
        circuit.append("R", z_ancillas)
        for z_layer, x_layer in zip([*z_gates, []], [[], *x_gates], strict=True):
            circuit.append("CX", [*z_layer, *x_layer])
            circuit.append("DEPOLARIZE2", [*z_layer, *x_layer], NOISE)
        circuit.append("MX", x_ancillas, NOISE)
        circuit.append("M", z_ancillas, NOISE)
        for back in range(-size if number else -half, 0):
            records = [back, back - size] if number else [back]
            circuit.append("DETECTOR", [stim.target_rec(record) for record in records])
    circuit.append("M", data, NOISE)
    for check, row in enumerate(code.checks.tolil().rows):
        records = [*(qubit - size for qubit in row), check - size - half]
        circuit.append("DETECTOR", [stim.target_rec(record) for record in records])
    for number, row in enumerate(code.logicals.tolil().rows):
        circuit.append("OBSERVABLE_INCLUDE", [stim.target_rec(q - size) for q in row], number)
    return circuit


def propagation() -> None:
    code = load_code("bb:144,errors=z")
    with tempfile.TemporaryDirectory() as folder:
        hx, hz, memory = (Path(folder, name) for name in ("hx.npz", "hz.npz", "memory.stim"))
        save_npz(hx, code.checks)
        save_npz(hz, code.stabilizers)
        at_four, at_five = (ldpc_seconds(code, weight, 20_000) for weight in (4, 5))
        for decoder, options, theirs, target in (
            ("bp", "--weight 4 --no-symmetry", at_four, 100),
            ("bp", "--weight 5", at_five, 3000),
            ("minsum:iterations=50,scale=3/4", "--weight 4 --no-symmetry", at_four, 5),
        ):
            command = f"{hx} {decoder} --stabilizers {hz} {options}"
            whole_process(f"`{decoder} {options}` on [[144,12,12]]", command, theirs, target)

        bicycle_memory(6).to_file(memory)
        theirs = ldpc_seconds(as_code(memory, sector=True), 2, 1000)
        what = "`bp --weight 2 --no-symmetry` on the sector of a [[72,12,6]] memory"
        whole_process(what, f"{memory} bp --sector --weight 2 --no-symmetry", theirs, 30)

    settings(code)


def settings(code: Code) -> None:
    supports = random_supports(code, 4, 4096)
    errors = Errors(supports, np.ones(supports.shape, np.int16))
    for spec in SETTINGS:
        decoder = load_decoder(spec)
        judge = Judge(code, decoder)
        ours = seconds(partial(judge, errors), 2) / len(errors)
        theirs = ldpc_seconds(code, 4, 1000, decoder.iterations, float(decoder.scale))
        detail = f"{ours * 1e6:.3g} us, {theirs * 1e6:.3g} us an error, in one process"
        ratio(f"`{spec}` over ldpc at the same limit and factor", theirs / ours, detail, at_least=1)
