import numpy as np
import pytest
from support import dense, random_errors

from qradius.codes import as_error, load_code, toric
from qradius.decoders import Broom
from qradius.decoders.hdrg import broom
from qradius.verify import count, threshold


def mismatches(code):
    syndromes = [code.syndrome(error) for error in random_errors(code, 150, code.num_faults // 4)]
    corrections = [decoding.correction for decoding in map(Broom().reference(code), syndromes)]
    assert [code.syndrome(correction) for correction in corrections] == syndromes
    answers = Broom().kernel(code).decode(dense(syndromes, code.num_checks).astype(np.int16))
    return int((answers.rows != dense(list(map(code.logical_class, corrections)), 2)).sum())


@pytest.mark.long
@pytest.mark.parametrize(
    "name", ["toric:2", "toric:3", "toric:6,q=3", "toric:9,q=4", "toric:16", "toric:13,q=7"]
)
def test_the_kernel_gives_the_references_class(name):
    assert mismatches(load_code(name)) == 0


@pytest.mark.long
def test_a_planted_blindness_to_the_seam_is_caught(monkeypatch):
    monkeypatch.setattr(broom, "_arc_start", lambda coordinates, side: min(coordinates))
    assert mismatches(toric(9)) > 0


def test_a_charged_cluster_is_left_at_the_corner_of_its_box():
    code = toric(16, 5)
    error = as_error(code, "h(15,3) h(0,3)=2 h(1,3)=2 h(2,3)=2 h(3,3)=2")
    first = Broom().reference(code)(code.syndrome(error)).stages[0]
    assert first.correction == as_error(code, "h(15,3)=4")


def test_scaling_gives_the_full_count():
    reduced, full = (count("toric:4,q=5", Broom(), 2, symmetry=on) for on in (True, False))
    assert reduced.failures == full.failures > 0


@pytest.mark.slow
def test_the_threshold_is_near_bravyi_and_haahs():
    result = threshold("toric", Broom(), [16, 32, 64], [0.061, 0.064, 0.067, 0.07, 0.073], 3000)
    assert result.crossing.threshold == pytest.approx(0.067, rel=0.1)
