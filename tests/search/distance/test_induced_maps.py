"""A symmetry of a problem need not be one of its collapse."""

import pytest
import stim

from qradius import distance
from qradius.codes.automorphisms import AutomorphismTest
from qradius.search.distance import spanning, walks
from qradius.search.distance.upper_bound import LightOperators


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


def test_a_ring_that_the_collapse_pinches_keeps_its_distance():
    result = distance(pinched_ring(), count=True, jobs=1)
    assert (result.distance, result.count) == (6, 1)


def test_unverified_induced_maps_would_lose_the_ring(monkeypatch):
    monkeypatch.setattr("qradius.search.distance.reductions.AutomorphismTest", Credulous)
    assert distance(pinched_ring(), jobs=1).distance == 9


class Credulous(AutomorphismTest):
    def passes(self, candidate):
        return True
