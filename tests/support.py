"""Slow, obvious versions of what the product does quickly, and ways to run it."""

import contextlib
import io
import json
import sys
import time
from itertools import combinations, product
from pathlib import Path
from unittest import mock

import numpy as np

from qradius.cli import main
from qradius.decoders import outcome_of
from qradius.decoders.forms.model_kernel import lowered_kernel
from qradius.logic.sliced import slice_rows, unslice_rows

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-m", "qradius"]


def all_errors(code, weight):
    for support in combinations(range(code.num_faults), weight):
        for values in product(range(1, code.modulus), repeat=weight):
            yield dict(zip(support, values, strict=True))


def failures(code, decoder, weight):
    """Each failing error of one weight with its kind, in order, by the reference alone."""
    decode = decoder.reference(code)
    outcomes = (
        (e, outcome_of(code, e, decode(code.syndrome(e)))) for e in all_errors(code, weight)
    )
    return [(error, str(outcome)) for error, outcome in outcomes if outcome]


def random_errors(code, count, heaviest, seed=0):
    rng = np.random.default_rng(seed)
    supports = (
        rng.choice(code.num_faults, rng.integers(heaviest + 1), False) for _ in range(count)
    )
    return [{int(f): int(rng.integers(1, code.modulus)) for f in sorted(s)} for s in supports]


def dense(vectors, size):
    rows = np.zeros((len(vectors), size), np.uint8)
    for row, vector in zip(rows, vectors, strict=True):
        row[list(vector)] = list(vector.values())
    return rows


def every_syndrome(code):
    """All the syndromes of a binary torus: those of even weight."""
    rows = np.array(list(product((0, 1), repeat=code.num_checks)), np.uint8)
    return rows[rows.sum(axis=1) % 2 == 0]


def by_reference(code, decoder, syndromes):
    decode = decoder.reference(code)
    lit = (dict.fromkeys(np.flatnonzero(row).tolist(), 1) for row in syndromes)
    return dense([decode(syndrome).correction for syndrome in lit], code.num_faults)


def by_kernel(kernel, syndromes):
    return unslice_rows(kernel.decode(slice_rows(syndromes), kernel.efforts - 1)[0], len(syndromes))


def by_model(code, decoder, syndromes):
    return by_kernel(lowered_kernel(code, decoder), syndromes)


def surface_circuit(distance):
    import stim

    return stim.Circuit.generated(
        "surface_code:rotated_memory_z",
        distance=distance,
        rounds=distance,
        after_clifford_depolarization=0.001,
        before_round_data_depolarization=0.001,
        before_measure_flip_probability=0.001,
        after_reset_flip_probability=0.001,
    )


def wait_for(condition):
    for _ in range(2400):
        if condition():
            return
        time.sleep(0.05)
    raise AssertionError("it never happened")


def run(*arguments):
    """The command line's exit code, output and complaints."""
    out, err = io.StringIO(), io.StringIO()
    with (
        mock.patch.object(sys, "argv", ["qradius", *map(str, arguments)]),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        try:
            main()
        except SystemExit as stop:
            return stop.code, out.getvalue(), err.getvalue()
    raise AssertionError("the command line returned without an exit code")


def run_json(*arguments):
    status, out, _ = run(*arguments, "--json")
    return status, json.loads(out)
