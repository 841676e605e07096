"""Every speed and memory figure of the manual, as Markdown rows.

    python benchmarks/run.py [--long] [SECTION ...]

Both sides of each ratio are measured in this run. Use an idle machine with two cores or more.
"""

import argparse
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from itertools import combinations
from math import comb

import ldpc
import numpy as np
import pymatching
from distances import distance_on_two_cores, distances
from find import finding
from matching import circuit_file, matching_growth, matching_radius
from measure import QRADIUS, in_turn, process, qradius, ratio, seconds
from packages import packages
from propagation import propagation
from pysat.solvers import Solver
from unionfind import unionfind

from qradius import verify
from qradius.codes import as_code, load_code, toric
from qradius.decoders import load_decoder
from qradius.proofs.clausal import CubeProof, check_clausal
from qradius.proofs.formula import FailureModel, Formula
from qradius.search.engines import sat
from qradius.search.engines.enumeration import Enumeration
from qradius.search.judging.backend import ReferenceBackend
from qradius.search.judging.batch import Errors
from qradius.search.judging.classify import Failures
from qradius.search.judging.judge import Judge
from qradius.search.sampling.by_rate import draw
from qradius.search.symmetry.group import Group

SCRATCH = tempfile.TemporaryDirectory()


def uniform_errors(size: int, weight: int, count: int) -> Errors:
    rng = np.random.default_rng(0)
    return Errors.of(
        [dict.fromkeys(rng.choice(size, weight, False).tolist(), 1) for _ in range(count)]
    )


def ldpc_seconds(weight: int) -> float:
    """The time of one `BpDecoder.decode` on toric:9, its syndrome already made."""
    code = toric(9)
    columns = code.checks.toarray().T
    syndromes = list(np.bitwise_xor.reduce(columns[uniform_errors(162, weight, 30_000).indices], 1))
    decoder = ldpc.BpDecoder(code.checks, error_rate=0.05, max_iter=15, bp_method="minimum_sum")
    return seconds(lambda: [decoder.decode(syndrome) for syndrome in syndromes]) / len(syndromes)


def per_error(command: str) -> float:
    """Whole process, one core, the better of two runs."""
    runs = [qradius(f"{command} --jobs 1") for _ in range(2)]
    return float(min(run.seconds for run in runs) / runs[0].output["total"])


def two_cores(what: str, command: str) -> None:
    one, two = in_turn(*(partial(qradius, f"{command} --jobs {jobs}") for jobs in (1, 2)))
    ratio(f"Two cores over one, {what}", one / two, f"{one:.1f} s, {two:.1f} s", at_least=1.7)


def enumeration() -> None:
    plain = per_error("count toric:9 minsum --weight 4 --no-symmetry")
    for what, ours, weight, target in (
        ("weight 4, no symmetry", plain, 4, 100),
        ("weight 5, symmetry", per_error("count toric:9 minsum --weight 5"), 5, 3000),
    ):
        theirs = ldpc_seconds(weight)
        detail = f"{ours * 1e9:.3g} ns, {theirs * 1e6:.1f} us an error"
        ratio(f"`minsum` over ldpc, `toric:9`, {what}", theirs / ours, detail, at_least=target)
    blowup = per_error("count toric:9 blowup --weight 4 --no-symmetry")
    ratio(
        "Time of `blowup` over `minsum`, no symmetry",
        blowup / plain,
        f"{blowup * 1e9:.0f} ns an error",
        at_most=3,
    )
    ours, errors = (
        per_error("count toric:16 rg --weight 3 --no-symmetry"),
        uniform_errors(512, 3, 2000),
    )
    plain_rg = ReferenceBackend(toric(16), load_decoder("rg"))
    reference = seconds(partial(plain_rg.judge, errors)) / len(errors)
    detail = f"{ours * 1e9:.0f} ns, {reference * 1e6:.0f} us an error"
    ratio("`rg` over its reference, `toric:16`, weight 3", reference / ours, detail, at_least=500)
    two_cores(
        "`count toric:12 minsum --weight 4 --no-symmetry`",
        "count toric:12 minsum --weight 4 --no-symmetry",
    )


def blowup() -> None:
    """The unreduced search is timed on an even spread of one in 200 of its shards."""
    code = toric(28)
    job, shards = Enumeration(Failures(Judge(code, load_decoder("blowup"))), 3, Group()), 20_000
    job.prepare()
    unreduced = 200 * seconds(lambda: [job.run(n, shards) for n in range(0, shards, 200)], 1)
    reduced = min(qradius("verify toric:28 blowup --radius 3 --jobs 1").seconds for _ in range(2))
    detail = f"{reduced:.1f} s, {unreduced:.0f} s extrapolated"
    ratio(
        "`verify toric:28 blowup --radius 3` over unreduced",
        unreduced / reduced,
        detail,
        at_least=100,
    )


def foreign() -> None:
    code = as_code(circuit_file(5))
    columns = np.packbits(code.checks.toarray().T, axis=1, bitorder="little")
    pairs = np.array(list(combinations(range(code.num_faults), 2)))
    syndromes = columns[pairs[:, 0]] ^ columns[pairs[:, 1]]
    matching = pymatching.Matching.from_detector_error_model(code.model(decomposed=True))
    packed = {"bit_packed_shots": True, "bit_packed_predictions": True}
    theirs, ours = in_turn(
        partial(matching.decode_batch, syndromes, **packed),
        partial(verify.count, code, "pymatching", 2, engine="enumerate", jobs=1),
        rounds=7,
    )
    detail = f"{ours:.2f} s, {theirs:.2f} s for {comb(code.num_faults, 2):,} errors"
    ratio(
        "Time of a warm search over `decode_batch`, d = 5 circuit",
        ours / theirs,
        detail,
        at_most=1.3,
    )
    two_cores(
        "PyMatching, d = 7 circuit, weight 2",
        f"count {circuit_file(7)} pymatching --weight 2 --engine enumerate",
    )


def sampled_seconds(form: Callable[[Errors], object], name: str, p: float, shots: int) -> float:
    code = load_code(name)
    errors = draw(code, code.fault_probability(p), shots, np.random.default_rng(0))
    return seconds(partial(form, errors), 2) / shots


KERNELS = (
    ("toric:32", "hdrg", 0.08),
    ("toric:32,q=7919", "hdrg:init=4", 0.25),
    ("toric:32", "hdrg.broom", 0.067),
    ("toric:27", "rg.block", 0.04),
    ("toric:32", "rg.passing", 0.04),
    ("toric:16,q=3", "sdrg", 0.1),
    ("toric:16", "softrg", 0.08),
    ("pauli_toric:4", "softrg", 0.1),
    ("toric3d:4", "softrg", 0.018),
    ("toric:4", "ml", 0.1),
    ("toric:4", "lookup", 0.1),
    ("toric:9", "minsum.osd", 0.03),
    ("toric:9", "blowup.osd", 0.03),
)


def kernels() -> None:
    for name, spec, p in KERNELS:
        pair = load_code(name), load_decoder(spec)
        plain = ReferenceBackend(*pair).judge
        shots = max(2, min(500, int(0.5 / sampled_seconds(plain, name, p, 2))))
        slow, fast = (
            sampled_seconds(plain, name, p, shots),
            sampled_seconds(Judge(*pair), name, p, 4096),
        )
        detail = f"{fast * 1e6:.3g} us, {slow * 1e3:.3g} ms a shot at p = {p}"
        ratio(f"Kernel over reference, `{spec}` on `{name}`", slow / fast, detail, at_least=100)
    for spec, small, large in (
        ("softrg", "toric:16", "toric:64"),
        ("sdrg", "toric:16,q=3", "toric:64,q=3"),
        ("softrg", "toric:16", "toric:512"),
        ("softrg", "toric3d:8", "toric3d:32"),
    ):
        times = [
            sampled_seconds(
                Judge(load_code(n), load_decoder(spec)), n, 0.02, 2**22 // load_code(n).num_checks
            )
            for n in (small, large)
        ]
        volume = load_code(large).num_checks / load_code(small).num_checks
        ratio(
            f"Time per site of `{spec}`, `{large}` over `{small}`",
            times[1] / times[0] / volume,
            f"{volume:.0f} times the volume",
        )


def plain_formula(side: int) -> Formula:
    return Formula(FailureModel(toric(side), load_decoder("rg"), symmetry=True))


def proofs() -> None:
    clauses, started = plain_formula(32).bounded(3), time.perf_counter()
    with sat.new_solver(clauses, with_proof=True) as solver:
        solver.solve()
        solving, proof = time.perf_counter() - started, CubeProof((), sat.raw_proof(solver))
    checking = seconds(lambda: check_clausal(plain_formula(32), 3, [proof]), 2)
    detail = f"{checking:.1f} s with rebuilding the formula, {solving:.1f} s"
    ratio("Time to check over time to solve, `toric:32 rg`", checking / solving, detail, at_most=2)


def kissat_seconds(weight: int) -> float:
    """The plain encoding of `rg` on toric:64: a variable per edge and a totalizer in Z-order."""
    with Solver(name="kissat404", bootstrap_with=plain_formula(64).bounded(weight)) as solver:
        return seconds(solver.solve, 1)


def solving() -> None:
    """Both take minutes and use one core, so they run side by side."""
    with ThreadPoolExecutor() as background:
        ours = background.submit(qradius, "radius toric:64 rg --engine sat --jobs 2")
        with ProcessPoolExecutor(1) as other_core:
            theirs = list(other_core.map(kissat_seconds, (5, 6)))
    run = ours.result()
    detail = (
        f"{run.seconds:.0f} s for radius {run.output['lower']}; {theirs[0]:.0f} s to clear weight "
        f"5 and {theirs[1]:.0f} s to find weight 6"
    )
    what = "`radius toric:64 rg --engine sat` over the plain encoding"
    ratio(what, sum(theirs) / run.seconds, detail, at_least=3)
    chain = qradius("radius toric:4096 rg --jobs 1").seconds
    what = "Time of `radius toric:4096 rg` over Kissat clearing weight 5 at d = 64"
    ratio(what, chain / theirs[0], f"{chain:.1f} s, {theirs[0]:.0f} s", at_most=0.1)


def startup() -> None:
    ours, theirs = (
        seconds(partial(process, command), 10)
        for command in ([QRADIUS, "--help"], [sys.executable, "-c", "import numpy"])
    )
    ratio(
        "Time of `--help` over `import numpy`",
        ours / theirs,
        f"{ours * 1e3:.0f} ms, {theirs * 1e3:.0f} ms",
        at_most=2,
    )
    for engine in ("enumerate", "sat", "smt"):
        command = [QRADIUS, "radius", "toric:64", "rg", "--engine", engine]
        # A shell makes its background jobs ignore Ctrl-C, and their children inherit that.
        heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
        with subprocess.Popen(
            command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, preexec_fn=heed
        ) as running:
            time.sleep(5)
            running.send_signal(signal.SIGINT)
            ratio(
                f"Seconds from Ctrl-C to exit, `--engine {engine}`",
                seconds(running.wait, 1),
                "",
                at_most=2,
            )
    ratio(
        "Seconds for `qradius claims`, warm",
        min(qradius("claims").seconds for _ in range(2)),
        "",
        at_most=45,
    )


def scale() -> None:
    """Time and peak memory of all processes on two cores, at a usual size and at ten times it."""
    for limit, *commands in (
        (
            500,
            "count toric:9 minsum --weight 4 --no-symmetry",
            "count toric:12 minsum --weight 4 --no-symmetry",
        ),
        (500, "count toric:9 minsum --weight 5", "count toric:9 minsum --weight 6"),
        (
            500,
            f"count {circuit_file(5)} pymatching --weight 2 --engine enumerate",
            f"count {circuit_file(7)} pymatching --weight 2 --engine enumerate",
        ),
        (1000, "radius toric:4096 rg", "radius toric:16384 rg"),
    ):
        for command in commands:
            run = qradius(f"{command} --jobs 2", watch_memory=True)
            errors = f", {run.output['total']:,} errors" if "total" in run.output else ""
            shown = re.sub(r"\S*/", "", command)  # a file by its name alone
            ratio(
                f"Peak MB, `{shown}`", run.megabytes, f"{run.seconds:.1f} s{errors}", at_most=limit
            )


QUICK = (
    enumeration,
    blowup,
    propagation,
    matching_radius,
    unionfind,
    distances,
    foreign,
    packages,
    kernels,
    proofs,
    startup,
    scale,
)
LONG = (solving, distance_on_two_cores, matching_growth, finding)


def main() -> None:
    sections = {section.__name__: section for section in (*QUICK, *LONG)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--long", action="store_true", help="add the sections that take many minutes"
    )
    parser.add_argument("sections", nargs="*", help=", ".join(sections))
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(sections):
        parser.error(f"unknown sections {sorted(unknown)}; choose from {', '.join(sections)}")
    print("| Measure | Result | Target | From |\n|---|---|---|---|")
    for section in [sections[name] for name in arguments.sections] or QUICK + LONG * arguments.long:
        section()


if __name__ == "__main__":
    main()
