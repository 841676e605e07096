"""A sample reports the shots so far, however many were asked for and however slow the decoder."""

import shutil
import time
from collections import Counter
from contextlib import closing
from itertools import islice

import numpy as np
import pytest
from support import ROOT

from qradius.codes import ring
from qradius.decoders import as_decoder
from qradius.search.execution.context import Context
from qradius.search.judging.judge import Judge
from qradius.search.sampling.by_rate import IndependentNoise, Sampling, run_sample
from qradius.verify import sample


def idle(code):
    return lambda syndrome: np.zeros(code.num_faults, np.uint8)


def sleepy(code):
    return lambda syndrome: time.sleep(0.02) or idle(code)(syndrome)


@pytest.mark.parametrize(("decoder", "most"), [("lookup", 10**7), (sleepy, 400)])
def test_the_first_reports_come_after_few_shots(decoder, most):
    with closing(Judge(ring(5), as_decoder(decoder))) as judge:
        totals = run_sample(judge, IndependentNoise(judge.code, 0.1), 10**15, 0, Context())
        with closing(totals):
            shots = [counts["shots"] for counts in islice(totals, 4)]
    assert 0 < shots[0] < shots[-1] < most


def test_a_stopped_sample_has_its_shots_so_far():
    def stop_soon(progress):
        if progress.fraction:
            raise KeyboardInterrupt

    result = sample("ring:5", "lookup", 0.3, 10**12, jobs=1, progress=stop_soon)
    assert result.reason == "interrupted"
    assert 0 < result.failures < result.shots < 10**12


def test_a_sample_is_the_same_however_it_is_divided():
    with closing(Judge(ring(5), as_decoder("lookup"))) as judge:
        totals = []
        for whole_blocks, parts in ((True, 1), (True, 3), (False, 7), (False, 256)):
            job = Sampling(
                judge, IndependentNoise(judge.code, 0.3), 1500, 0, whole_blocks=whole_blocks
            )
            totals.append(sum((Counter(job.run(n, parts)) for n in range(parts)), Counter()))
    assert totals == [totals[0]] * 4
    assert 0 < totals[0]["logical"] < totals[0]["shots"] == 1500


def test_a_sample_that_the_release_stored_resumes_in_its_own_shards(tmp_path, monkeypatch):
    fresh, keys, run = sample("toric:8", "rg", 0.03, 3000, jobs=1), set(), Sampling.run
    monkeypatch.setattr(Sampling, "run", lambda job, *part: keys.add(job.key) or run(job, *part))
    path = shutil.copy(ROOT / "tests/stored/sample.db", tmp_path)
    assert sample("toric:8", "rg", 0.03, 3000, jobs=1, checkpoint=path).by_kind == fresh.by_kind
    assert keys <= {"sample toric:8,p=0.03 at p = 0.03"}
