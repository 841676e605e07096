"""Work is cut by the time that it is seen to take, and no cut changes a result."""

import random
import time
from fractions import Fraction

import numpy as np
import pytest

from qradius.codes import as_code, from_matrices, toric
from qradius.decoders import load_decoder
from qradius.search.engines.base import Task
from qradius.search.engines.enumeration import Enumeration
from qradius.search.execution import pieces
from qradius.search.execution.pieces import Cutter
from qradius.search.judging.judge import Judge
from qradius.search.judging.tally import Tally, exact_sum
from qradius.verify import count, find


@pytest.mark.parametrize("seed", range(20))
def test_pieces_tile_the_job_whatever_their_times_and_whatever_was_finished(seed):
    rng = random.Random(seed)
    shards, units, finished = rng.randint(1, 9), rng.randint(0, 3000), []
    for _ in range(3):
        cutter = Cutter(shards, units, 10 ** rng.uniform(-3, 3), 0.1, finished)
        for piece in cutter:
            cutter.took(piece, 10 ** rng.uniform(-3, 1))
            finished.append(piece)
        starts, stops = zip(*sorted(map(cutter.span, finished)), strict=True)
        assert (*starts, cutter.end) == (0, *stops)
        assert all(shards <= piece.count <= max(units, shards) for piece in finished)
        finished = rng.sample(finished, len(finished) // 2)


@pytest.mark.parametrize(("fixed", "each", "longest"), [(0, 0.02, 0.2), (1, 1e-3, 8)])
def test_pieces_stay_short_without_a_fixed_cost_taking_over(fixed, each, longest):
    cutter, times = Cutter(1, 2**17, 10.0, 0.1, []), []
    for piece in cutter:
        times.append(fixed + each * 2**17 / piece.count)
        cutter.took(piece, times[-1])
    assert max(times) <= longest
    assert sum(times) < 2 * each * 2**17


def test_no_cut_changes_a_digit(monkeypatch):
    lattice, rng = toric(4), np.random.default_rng(0)
    code = from_matrices(lattice.checks, logicals=lattice.logicals, priors=rng.random(32) / 9)
    results = []
    for size in (1e-3, 1e-6, 1e9):
        monkeypatch.setattr(pieces, "_FIRST_SHARE", size)
        results += [count(code, "minsum", 3, jobs=1)]
    assert results[0].probability > 0
    assert results[0] == results[1] == results[2]


@pytest.mark.parametrize(
    ("name", "decoder", "weight"),
    [("toric:5,p=0.03", "blowup", 4), ("bb:72,p=0.03", "bp.osd", 3), ("toric:3,q=3", "hdrg", 3)],
)
@pytest.mark.long
def test_no_cut_changes_the_order_under_a_conditional_symmetry(name, decoder, weight):
    task = Task(Judge(as_code(name), load_decoder(decoder)))
    job = Enumeration(task.classifier, weight, task.group)
    assert task.group.symmetry.conditional and job.units > 64

    def in_pieces(count):
        tally, order = Tally(), []
        for number in range(count):
            tally.add(Tally.from_json(job.run(number, count)))
            order += [errors.indices for errors, _ in job.batches(*job.ranks(number, count))]
        return tally.to_json(), np.concatenate(order).tolist()

    assert in_pieces(1) == in_pieces(32)


def test_the_exact_sum_is_exact():
    rng = np.random.default_rng(0)
    values = np.append(np.exp(rng.uniform(-700, 30, 2000)), [0.0, 5e-324, 1.0])
    assert exact_sum(values) == sum(map(Fraction, values.tolist()))


def test_a_slow_decoder_reports_what_it_covered_and_how_long_is_left():
    seen, each, total = [], 0.01, 719_400

    def factory(code):
        def decode(syndrome):
            time.sleep(each * (0 < syndrome.sum() <= 4))
            return np.zeros(code.num_faults, int)

        return decode

    def stop_soon(progress):
        if progress.stage.startswith("enumerate"):
            seen.append(progress)
            if len(seen) > 8:
                raise KeyboardInterrupt

    result = count("ring:1200", factory, 2, jobs=1, progress=stop_soon)
    assert (result.reason, result.total) == ("interrupted", total)
    assert 0 < result.covered == result.by_kind["unmatched"] < 2000
    estimates = [progress.seconds_left for progress in seen if progress.seconds_left]
    assert min(estimates) > 0.9 * each * total  # load can only make it slower


def test_an_interrupted_find_reports_its_decodes_without_a_new_failure():
    def stop_soon(progress):
        if (progress.fraction or 0) > 1e-3:
            raise KeyboardInterrupt

    stopped = find("ring:9", "lookup", budget=3 * 10**6, progress=stop_soon)
    assert stopped.reason == "interrupted"
    assert stopped.decodes > 2000
