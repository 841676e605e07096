"""`sweep` and `threshold` over sizes, circuits and a decoder's option."""

import pytest
import stim
from support import run, run_json

from qradius import InputError, sweep, threshold
from qradius.verify.threshold_fit import Point, curves_cross

CAUTIOUS = """
import numpy as np

def cautious(code, most=1):
    checks = code.checks.toarray()

    def decode(syndrome):
        flips = np.concatenate([[0], np.cumsum(syndrome) % 2])
        flips = flips if 2 * flips.sum() < len(flips) else 1 - flips
        return flips if flips.sum() <= most else 1 - flips

    return decode
"""


def test_one_radius_for_each_value_of_an_option(tmp_path):
    (path := tmp_path / "mine.py").write_text(CAUTIOUS)
    command = ["sweep", "repetition:7", f"{path}:cautious", "--vary", "most=1,2,3,4", "--jobs", 1]
    status, report = run_json(*command)
    rows = [(row["value"], row["lower"]) for row in report["radii"]]
    assert (status, report["option"], rows) == (0, "most", [("1", 1), ("2", 2), ("3", 3), ("4", 3)])


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--vary", "skip"], "one option of the decoder and its values"),
        (["--vary", "skip=1,level=2"], "one option of the decoder and its values"),
        (["--vary", "skap=1,2"], "skip"),
        (["--vary", "skip=1", "--sizes", "4,8"], "Leave out --sizes"),
    ],
)
def test_a_bad_variation_is_explained(flags, message):
    status, _, complaint = run("sweep", "toric:8", "rg", *flags)
    assert status == 2 and message in complaint


def test_the_best_possible_radius_comes_from_the_distance():
    result = sweep("toric", "rg", [4, 8], best_possible=True, jobs=1)
    assert result.best_possible == {4: 1, 8: 3}
    assert "the best possible is 3" in str(result)


def test_a_sweep_of_circuits():
    result = sweep("memory", "pymatching", [3, 5], jobs=1)
    assert [bounds.claim for bounds in result.radii.values()] == ["radius 1", "radius 2"]


def test_a_threshold_of_circuits_varies_the_noise_of_the_gates():
    result = threshold("memory", "pymatching", [3, 5], [0.001, 0.01, 0.03], shots=400, jobs=1)
    failures = {(point.size, point.p): point.failures for point in result.points}
    # Stim and PyMatching give about 0.0008, 0.06 and 0.3 at d = 3.
    assert (
        failures[3, 0.001] <= 3 and 10 <= failures[3, 0.01] <= 45 and 90 < failures[3, 0.03] < 160
    )


@pytest.mark.long
def test_a_threshold_takes_a_function_that_makes_circuits(tmp_path):
    def circuit(size, p):
        return stim.Circuit.generated(
            "repetition_code:memory", distance=size, rounds=1, before_round_data_depolarization=p
        )

    arguments = circuit, "pymatching", [3, 5], [0.0001, 0.3, 0.7], 400
    result = threshold(*arguments, jobs=1)
    assert threshold(*arguments, checkpoint=tmp_path / "s.db", jobs=1) == result
    failures = {(point.size, point.p): point.failures for point in result.points}
    assert failures[3, 0.0001] == 0 and 20 < failures[3, 0.3] < 65  # 0.104 of the shots


def test_a_threshold_needs_a_family():
    with pytest.raises(InputError, match="family"):
        threshold(stim.Circuit(), "pymatching", [3, 5], [0.1, 0.2, 0.3])


@pytest.mark.parametrize(
    ("small", "large", "crosses"),
    [((50, 200), (20, 300), True), ((50, 200), (45, 210), False), ((50, 200), (90, 100), False)],
)
def test_only_a_clear_crossing_counts(small, large, crosses):
    points = [
        Point(size, p, 1000, failures)
        for size, counts in ((3, small), (5, large))
        for p, failures in zip((0.01, 0.02), counts, strict=True)
    ]
    assert curves_cross(points) == crosses
