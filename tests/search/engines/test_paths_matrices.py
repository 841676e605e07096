"""The paths engine on check matrices with parallel, empty and impossible columns."""

import numpy as np
import pytest

from qradius import count, radius
from qradius.codes import as_code, from_matrices
from qradius.decoders import PyMatching


def awkward_matrix(seed):
    rng = np.random.default_rng(seed)
    plain = as_code(["planar:3", "toric:4", "rotated:5", "ring:6"][seed % 4])
    checks, logicals = plain.checks.toarray(), plain.logicals.toarray()
    twins = rng.integers(plain.num_faults, size=3)
    checks = np.pad(np.hstack([checks, checks[:, twins]]), ((0, 1), (0, 1)))
    logicals = np.pad(np.hstack([logicals, logicals[:, twins]]), ((0, 0), (0, 1)))
    logicals[0, -2] ^= seed % 5 == 0  # a twin that conflicts
    priors = rng.choice([0.01, 0.02, 0.1, 0, 0.5], checks.shape[1], p=[0.4, 0.3, 0.24, 0.03, 0.03])
    return from_matrices(checks, logicals, priors=priors if seed % 3 else None)


@pytest.mark.parametrize(
    "decoder", ["matching", pytest.param("pymatching", marks=pytest.mark.long)]
)
@pytest.mark.parametrize("seeds", [range(6), pytest.param(range(6, 60), marks=pytest.mark.slow)])
def test_the_radius_and_the_count_are_enumerations(decoder, seeds, monkeypatch):
    monkeypatch.setattr(PyMatching, "probe_before", lambda *_: None)
    for code in map(awkward_matrix, seeds):
        found, listed = (radius(code, decoder, engine=e, jobs=1) for e in ("paths", "enumerate"))
        assert (found.verdict, found.claim) == ("proved", listed.claim)
        counts = [
            count(code, decoder, found.lower + 1, engine=engine, jobs=1).by_kind
            for engine in ("paths", "enumerate")
        ]
        assert counts[0] == counts[1]
