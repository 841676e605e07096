"""Compiled OSD against the plain one, on graphs of several words and totals of any range."""

import numpy as np
import pytest

from qradius.codes import as_code
from qradius.decoders.minsum.elimination import solve_lanes
from qradius.decoders.minsum.reference import ordered_statistics
from qradius.decoders.minsum.schedule import TannerGraph


def disagreements(seed, largest, spoil=lambda totals: totals):
    rng = np.random.default_rng(seed)
    num_checks, num_bits = [(5, 9), (64, 100), (140, 200)][seed % 3]
    checks = (rng.random((num_checks, num_bits)) < 3 / num_checks).astype(int)
    graph = TannerGraph.of(as_code(checks))
    totals = rng.integers(-largest, largest, (num_bits, 64), endpoint=True)
    syndromes = checks @ (rng.random((num_bits, 64)) < 0.1) % 2
    lit = np.packbits(syndromes, axis=1, bitorder="little").view(np.uint64).ravel()
    everything, result = ~np.uint64(0), np.full(num_bits, ~np.uint64(0))
    columns = graph.columns()
    solve_lanes(columns, spoil(totals), lit, result.copy(), everything, result)
    return sum(
        set(np.flatnonzero(result >> np.uint64(lane) & np.uint64(1)).tolist())
        != ordered_statistics(
            graph, totals[:, lane].tolist(), np.flatnonzero(syndromes[:, lane]).tolist()
        )
        for lane in range(64)
    )


@pytest.mark.long
@pytest.mark.parametrize("largest", [2, 300, 2**63 - 1])
@pytest.mark.parametrize("seed", range(3))
def test_every_lane_gets_the_plain_solution(seed, largest):
    assert disagreements(seed, largest) == 0


@pytest.mark.long
def test_breaking_ties_from_the_last_bit_is_caught():
    def reversed_ties(totals):
        return totals * len(totals) - np.arange(len(totals))[:, None]

    assert disagreements(1, 2, reversed_ties)
