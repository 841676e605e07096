"""Release 8df7d32 proved false distances in two ways. Put back, each is found without a hint."""

import pytest
from generative.properties import KEPT, Case, Search

from qradius.codes.circuits import bases, sector
from qradius.search.distance.reductions import Reduction

MOST_EXAMPLES = 3000
"""The rarer fault shows on about one input in 200, and this many are all but sure to show it."""


def trust_induced_maps(monkeypatch):
    """Take every map that a symmetry induces on the collapsed problem for a symmetry of that."""
    monkeypatch.setattr(Reduction, "induced", Reduction.unverified)


def trust_the_ticks(monkeypatch):
    """Look for detectors only at the circuit's own TICKs, and do not verify the sector. That way
    also loses heralds, which is another fault, so circuits with heralds are spared."""

    def basis(code, circuit):
        way = bases.circuit_basis if "HERALDED" in code.text else bases.basis_at_ticks
        return way(code, circuit)

    monkeypatch.setattr(sector, "circuit_basis", basis)
    monkeypatch.setattr(sector, "separates", lambda code, basis: True)


@pytest.mark.long
@pytest.mark.parametrize(
    ("plant", "name"),
    [(trust_induced_maps, "distance_of_a_model"), (trust_the_ticks, "sector_of_a_circuit")],
)
def test_the_search_finds_a_planted_fault(plant, name, monkeypatch):
    with monkeypatch.context() as patched:
        plant(patched)
        case = Search(name, shrinking_seconds=0).run(MOST_EXAMPLES, first_seed=0)
    assert case is not None
    case.check()  # so it was the planted fault that broke the property


@pytest.mark.long
@pytest.mark.parametrize(
    ("plant", "file"),
    [(trust_induced_maps, "induced_map.dem"), (trust_the_ticks, "between_ticks.stim")],
)
def test_the_kept_case_shows_the_planted_fault(plant, file, monkeypatch):
    plant(monkeypatch)
    with pytest.raises(AssertionError):
        Case.read(KEPT / file).check()
