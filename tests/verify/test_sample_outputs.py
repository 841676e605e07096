"""What `sample` leads with, and the CSV that it and `threshold` write for sinter."""

import csv
import json

import pytest
from support import run

from qradius import sample, threshold
from qradius.search.execution.context import Context
from qradius.search.judging.judge import Judge
from qradius.verify.questions.sample import WeightSampleQuestion
from qradius.verify.settings import resolve, settings_for


def test_the_estimate_leads_where_the_bounds_say_nothing():
    loose, tight = (sample("toric:8", "rg", p, 2000, exact=2, jobs=1) for p in (0.05, 1e-5))
    assert loose.headline().startswith("estimated") and "proved" not in loose.headline()
    assert "proved" in str(loose)
    assert tight.headline().endswith("proved")


def test_there_is_an_estimate_before_anything_is_counted():
    judge, settings = Judge(*resolve("toric:8", "rg")), settings_for("sample", {})
    results = list(WeightSampleQuestion(judge, settings, 0.05, 500, [], 2).steps(Context()))
    assert results[0].estimate and not results[0].counted
    assert all(result.estimate for result in results) and results[-1].proved.exact_to == 2


@pytest.mark.parametrize("arguments", [{}, {"exact": 1}, {"weight": [1]}])
def test_a_sample_with_no_failure_points_to_spectrum(arguments):
    none, some = (sample("toric:16", "rg", p, 200, jobs=1, **arguments) for p in (1e-4, 0.05))
    assert "`spectrum`" in str(none) and "`spectrum`" not in str(some)


@pytest.mark.long
def test_a_fit_to_curves_that_do_not_cross_is_no_threshold():
    result = threshold("toric", "rg", [4, 8], p=[0.02, 0.05, 0.08], shots=2000, jobs=1)
    assert result.curves_cross and result.headline().startswith("threshold")
    result = threshold("toric", "rg", [4, 8], p=[0.040, 0.042, 0.044], shots=100, jobs=1, seed=1)
    assert not result.curves_cross and not result.headline().startswith("threshold")


def test_rows_share_an_id_just_if_their_shots_can_be_added():
    def row(decoder="rg", p=0.05, **options):
        result = sample("toric:4", decoder, p, 100, jobs=1, **options)
        (read,) = csv.DictReader(result.to_sinter_csv().splitlines())
        assert (int(read["errors"]), int(read["discards"])) == (result.failures, result.discarded)
        assert json.loads(read["json_metadata"])["p"] == p
        return read["strong_id"]

    assert row() == row(seed=1)
    assert len({row(), row(p=0.06), row("hdrg"), row(postselect=[0])}) == 4


def test_only_real_shots_are_written(tmp_path):
    path = tmp_path / "stats.csv"
    status, _, err = run("sample", "toric:4", "rg", "--weight", 2, "--sinter-csv", path)
    assert status == 2 and "leave out --weight" in err and not path.exists()


@pytest.mark.long
def test_sinter_combines_and_plots_the_files(tmp_path):
    sinter = pytest.importorskip("sinter")
    from sinter._command._main import main

    paths = [str(tmp_path / f"{name}.csv") for name in "abc"]
    for seed, path in enumerate(paths[:2]):
        line = f"threshold toric rg --sizes 4,8 --p 0.02:0.08:3 --shots 200 --seed {seed} --jobs 1"
        run(*line.split(), "--postselect", "D0", "--sinter-csv", path)
    stats = sinter.read_stats_from_csv_files(*paths[:2])
    assert [stat.shots for stat in stats] == [400] * 6 and all(stat.discards for stat in stats)
    assert {stat.json_metadata["d"] for stat in stats} == {4, 8}

    assert run("sample", "toric:4", "rg", "--p", 0.1, "--sinter-csv", paths[2])[0] == 0
    main(command_line_args=["combine", *paths])
    picture = tmp_path / "rates.png"
    axes = ["--x_func", "m.p", "--group_func", "m.code"]
    main(command_line_args=["plot", "--in", *paths, *axes, "--out", str(picture)])
    assert picture.stat().st_size
