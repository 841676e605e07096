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


def pinched_ring(size=6, pinch=(2, 5), chain=9, width=2):
    """A ring of `size` faults, two of whose nodes differ only in time, beside a longer chain.

    The collapse joins those nodes, so it has a lighter operator than the ring, and no rotation.
    Each node of the ring is `width` detectors, which keeps the model from being a graph. The
    chain is repeated in time, so that the collapse is worth making.
    """
    lines = []
    for node in range(size):
        after = (node + 1) % size
        flip = " L0" if node == pinch[0] else ""
        ends = [f"D{width * end + k}" for end in (node, after) for k in range(width)]
        lines.append(f"error(0.01) {' '.join(ends)}{flip}")
        place, time = (pinch[0], 1) if node == pinch[1] else (node, 0)
        lines += [
            f"detector({width * place + k}, {time}) D{width * node + k}" for k in range(width)
        ]
    for time in (2, 3, 4):
        nodes = [width * size + (time - 2) * (chain - 1) + step for step in range(chain - 1)]
        ends = ["L0", *(f"D{node}" for node in nodes), ""]
        lines += [f"error(0.01) {ends[step]} {ends[step + 1]}" for step in range(chain)]
        lines += [f"detector({100 + step}, {time}) D{node}" for step, node in enumerate(nodes)]
    return stim.DetectorErrorModel("\n".join(lines))


def hidden_ring(chain):
    """A pinched ring of 8 faults, on which release 8df7d32 is wrong with no patch.

    The upper bound misses it: lifting it takes five extras, and each of its faults is the sum of
    six that trip fewer checks, which information sets prefer. Edges in time between the chains make
    the null space too large to go through.
    """
    model, lines = pinched_ring(size=8, chain=chain, width=3), []
    for start in range(24):
        middle, flip = model.num_detectors + start, "L0" if start == 6 else ""
        lines += [f"D{start} D{middle} {flip}", f"D{middle} D{(start + 3) % 24}"]
    lines += [f"D{node} D{node + chain - 1}" for node in range(24, 24 + 2 * (chain - 1))]
    return model + stim.DetectorErrorModel("\n".join(f"error(0.01) {line}" for line in lines))


@pytest.fixture
def by_lifting_alone(monkeypatch):
    monkeypatch.setattr(walks.Walk, "seconds", 0.0)
    monkeypatch.setattr(spanning, "MAX_WORDS", 0)
    monkeypatch.setattr(LightOperators, "search", lambda *_: None)


@pytest.fixture
def unverified(monkeypatch):
    monkeypatch.setattr(reductions.Reduction, "induced", reductions.Reduction.unverified)


@pytest.mark.usefixtures("by_lifting_alone")
@pytest.mark.parametrize(("chain", "count"), [(9, 1), (6, 4)])
def test_a_ring_that_the_collapse_pinches_is_found_and_counted(chain, count):
    result = distance(pinched_ring(chain=chain), count=True, jobs=1)
    assert (result.distance, result.count) == (6, count)


@pytest.mark.usefixtures("by_lifting_alone")
def test_unverified_induced_maps_would_lose_the_ring(unverified):
    assert distance(pinched_ring(), jobs=1).distance == 9
    assert distance(pinched_ring(chain=6), count=True, jobs=1).count == 3


@pytest.mark.usefixtures("by_lifting_alone")
def test_a_ring_that_was_found_by_chance_is_counted_or_an_internal_error(monkeypatch, request):
    monkeypatch.setattr(LightOperators, "lightest", lambda _: [tuple(range(6))])
    assert distance(pinched_ring(), count=True, jobs=1).count == 1
    request.getfixturevalue("unverified")
    with pytest.raises(InternalError, match="no operator of weight 6 is counted"):
        distance(pinched_ring(), count=True, jobs=1)


@pytest.mark.usefixtures("by_lifting_alone")
@pytest.mark.parametrize(
    ("name", "reason"), [("too-high", "finds a lighter operator"), ("too-few", "gives 4 lightest")]
)
def test_a_false_certificate_from_unverified_maps_is_rejected(name, reason):
    checked = check(STORED / name, code=pinched_ring(chain=9 if name == "too-high" else 6), jobs=1)
    assert checked.verdict == "refuted" and reason in checked.reason


@pytest.mark.usefixtures("by_lifting_alone")
def test_a_checkpoint_of_the_release_with_unverified_maps_is_set_aside(tmp_path):
    result = distance(
        pinched_ring(), checkpoint=shutil.copy(STORED / "checkpoint.db", tmp_path), jobs=1
    )
    assert result.distance == 6
    assert any("kept but not used" in note for note in result.notes)


@pytest.mark.usefixtures("by_lifting_alone")
def test_shards_from_unverified_maps_are_not_taken_for_those_of_the_right_search(tmp_path):
    """Here the release is the same, so only the jobs' keys keep the two apart."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(reductions.Reduction, "induced", reductions.Reduction.unverified)
        assert distance(pinched_ring(), checkpoint=tmp_path / "s.db", jobs=1).distance == 9
    assert distance(pinched_ring(), checkpoint=tmp_path / "s.db", jobs=1).distance == 6


@pytest.mark.parametrize(("chain", "count"), [(8, 4), (9, 1), (10, 1)])
def test_a_ring_that_only_lifting_meets_is_found_and_counted(chain, count):
    result = distance(hidden_ring(chain), count=True, jobs=1)
    assert (result.distance, result.count) == (8, count)


def test_unverified_induced_maps_alone_would_lose_that_ring(unverified):
    assert distance(hidden_ring(10), jobs=1).distance == 10


@pytest.mark.parametrize(
    ("name", "chain", "reason"),
    [
        ("hidden-too-high", 10, "finds a lighter operator"),
        ("hidden-too-few", 8, "gives 4 lightest"),
        ("hidden-none", 9, "though its witness is one"),
    ],
)
def test_a_false_certificate_that_its_own_release_accepts_is_rejected(name, chain, reason):
    checked = check(STORED / name, code=hidden_ring(chain), jobs=1)
    assert checked.verdict == "refuted" and reason in checked.reason


def test_the_checkpoint_of_a_false_distance_does_not_bring_it_back(tmp_path):
    path = shutil.copy(STORED / "hidden.db", tmp_path)
    result = distance(hidden_ring(10), checkpoint=path, jobs=1)
    assert result.distance == 8 and any("kept but not used" in note for note in result.notes)
