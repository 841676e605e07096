"""A symmetry of a problem need not be one of its collapse."""

import shutil

import pytest
import stim
from support import ROOT

from qradius import check, distance
from qradius.codes import InternalError
from qradius.search.distance import reductions, spanning, walks
from qradius.search.distance.upper_bound import LightOperators

STORED = ROOT / "tests/stored/distance-false"


def pinched_ring(size=6, pinch=(2, 5), chain=9):
    """A ring of `size` faults, two of whose nodes differ only in time, beside a longer chain.

    The collapse joins those nodes, so it has a lighter operator than the ring, and no rotation.
    Each node of the ring is two detectors, which keeps the model from being a graph. The chain
    is repeated in time, so that the collapse is worth making.
    """
    lines = []
    for node in range(size):
        after = (node + 1) % size
        flip = " L0" if node == pinch[0] else ""
        lines.append(f"error(0.01) D{2 * node} D{2 * node + 1} D{2 * after} D{2 * after + 1}{flip}")
        place, time = (pinch[0], 1) if node == pinch[1] else (node, 0)
        lines += [f"detector({2 * place + k}, {time}) D{2 * node + k}" for k in (0, 1)]
    for time in (2, 3, 4):
        nodes = [2 * size + (time - 2) * (chain - 1) + step for step in range(chain - 1)]
        ends = ["L0", *(f"D{node}" for node in nodes), ""]
        lines += [f"error(0.01) {ends[step]} {ends[step + 1]}" for step in range(chain)]
        lines += [f"detector({100 + step}, {time}) D{node}" for step, node in enumerate(nodes)]
    return stim.DetectorErrorModel("\n".join(lines))


@pytest.fixture(autouse=True)
def by_lifting_alone(monkeypatch):
    monkeypatch.setattr(walks.Walk, "seconds", 0.0)
    monkeypatch.setattr(spanning, "MAX_WORDS", 0)
    monkeypatch.setattr(LightOperators, "search", lambda *_: None)


@pytest.fixture
def unverified(monkeypatch):
    monkeypatch.setattr(reductions.Reduction, "induced", reductions.Reduction.unverified)


@pytest.mark.parametrize(("chain", "count"), [(9, 1), (6, 4)])
def test_a_ring_that_the_collapse_pinches_is_found_and_counted(chain, count):
    result = distance(pinched_ring(chain=chain), count=True, jobs=1)
    assert (result.distance, result.count) == (6, count)


def test_unverified_induced_maps_would_lose_the_ring(unverified):
    assert distance(pinched_ring(), jobs=1).distance == 9
    assert distance(pinched_ring(chain=6), count=True, jobs=1).count == 3


def test_a_ring_that_was_found_by_chance_is_counted_or_an_internal_error(monkeypatch, request):
    monkeypatch.setattr(LightOperators, "lightest", lambda _: [tuple(range(6))])
    assert distance(pinched_ring(), count=True, jobs=1).count == 1
    request.getfixturevalue("unverified")
    with pytest.raises(InternalError, match="no operator of weight 6 is counted"):
        distance(pinched_ring(), count=True, jobs=1)


@pytest.mark.parametrize(
    ("name", "reason"), [("too-high", "finds a lighter operator"), ("too-few", "gives 4 lightest")]
)
def test_a_false_certificate_from_unverified_maps_is_rejected(name, reason):
    checked = check(STORED / name, code=pinched_ring(chain=9 if name == "too-high" else 6), jobs=1)
    assert checked.verdict == "refuted" and reason in checked.reason


def test_a_checkpoint_of_the_release_with_unverified_maps_is_set_aside(tmp_path):
    result = distance(
        pinched_ring(), checkpoint=shutil.copy(STORED / "checkpoint.db", tmp_path), jobs=1
    )
    assert result.distance == 6
    assert any("kept but not used" in note for note in result.notes)


def test_shards_from_unverified_maps_are_not_taken_for_those_of_the_right_search(tmp_path):
    """Here the release is the same, so only the jobs' keys keep the two apart."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(reductions.Reduction, "induced", reductions.Reduction.unverified)
        assert distance(pinched_ring(), checkpoint=tmp_path / "s.db", jobs=1).distance == 9
    assert distance(pinched_ring(), checkpoint=tmp_path / "s.db", jobs=1).distance == 6
