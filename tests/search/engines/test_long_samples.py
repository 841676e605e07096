"""A sample reports the shots so far, however many were asked for and however slow the decoder."""

import time
from contextlib import closing
from itertools import islice

import numpy as np
import pytest

from qradius.codes import ring
from qradius.decoders import as_decoder
from qradius.search.engines import sampling
from qradius.search.engines.sampling import IndependentNoise, Sampling, run_sample
from qradius.search.execution.context import Context
from qradius.search.judging.judge import Judge
from qradius.verify import sample


def idle(code):
    return lambda syndrome: np.zeros(code.num_faults, np.uint8)


def sleepy(code):
    return lambda syndrome: time.sleep(0.02) or idle(code)(syndrome)


@pytest.mark.parametrize(("decoder", "most"), [("lookup", 10**7), (sleepy, 100)])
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


def test_rounds_give_the_same_sample_as_one_job(monkeypatch):
    whole = sample("toric:4", "rg", 0.05, 5003, jobs=1)
    monkeypatch.setattr(sampling, "MAX_SHARDS", 0)
    assert sample("toric:4", "rg", 0.05, 5003, jobs=1) == whole


@pytest.mark.parametrize("first_in_rounds", [False, True])
def test_a_checkpoint_resumes_in_rounds_or_not(tmp_path, monkeypatch, first_in_rounds):
    options = {"jobs": 1, "checkpoint": tmp_path / "sample.db"}
    if first_in_rounds:
        monkeypatch.setattr(sampling, "MAX_SHARDS", 0)
    first = sample("toric:4", "rg", 0.05, 700, **options)
    monkeypatch.setattr(sampling, "MAX_SHARDS", 0)
    monkeypatch.setattr(Sampling, "run", None)
    assert sample("toric:4", "rg", 0.05, 700, **options) == first
