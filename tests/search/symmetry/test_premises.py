"""A symmetry is used only if the code at hand has it, with its postselection."""

import numpy as np
import pytest

from qradius import count
from qradius.codes import InternalError, Torus, as_code, from_matrices, load_code
from qradius.decoders import Symmetry
from qradius.search.distance.closed_form import is_large_torus
from qradius.search.symmetry import lattice
from qradius.search.symmetry.group import Group

EVERY = Symmetry(translations=True, mirrors=True, transpose=True, automorphisms=True)


def bare(code):
    return from_matrices(code.checks, code.logicals)


def both_counts(code):
    counts = (
        count(code, "minsum", 3, symmetry=on, engine="enumerate", jobs=1) for on in (True, False)
    )
    return [(each.by_kind, each.discarded) for each in counts]


@pytest.mark.parametrize("form", [as_code, bare])
@pytest.mark.parametrize(("postselect", "order"), [("D0", 8), ("L0", 64), ("all", 128)])
def test_the_group_keeps_what_is_postselected(form, postselect, order):
    code = as_code(form(load_code("toric:4")), postselect=postselect)
    assert Group.of(code, EVERY).order == order
    reduced, full = both_counts(code)
    assert reduced == full


@pytest.mark.parametrize("form", [as_code, bare])
@pytest.mark.parametrize("postselect", ["D0", "L0"])
def test_a_planted_blindness_to_postselection_is_caught(monkeypatch, form, postselect):
    plain, of = form(load_code("toric:4")), Group.of
    monkeypatch.setattr(Group, "of", lambda code, *kinds, **options: of(plain, *kinds, **options))
    reduced, full = both_counts(as_code(plain, postselect=postselect))
    assert reduced != full


@pytest.mark.parametrize("spec", ["ring:5,q=3", "toric:2", "toric:5,q=4", "toric3d:3,q=3"])
def test_the_maps_of_a_torus_pass_on_its_matrices(spec):
    generators = lattice.lattice_generators(load_code(spec))
    assert all(each.is_automorphism() for kind in generators.values() for each in kind)


def test_a_map_that_the_torus_lacks_is_an_internal_error(monkeypatch):
    points = lattice.LatticeMap._points
    monkeypatch.setattr(  # a mirror that forgets to swap the ends of an edge
        lattice.LatticeMap, "_points", lambda each, sites, along: points(each, sites, along * 0 - 1)
    )
    with pytest.raises(InternalError, match="lacks the symmetry 'mirrors'"):
        count("toric:4", "minsum", 2, engine="enumerate", jobs=1)


def test_a_subclass_of_the_torus_is_not_taken_for_one():
    class OneLogical(Torus):
        logicals = load_code("toric:4").logicals[:1]

    code, large = load_code("toric:4"), load_code("toric:100")
    assert is_large_torus(large)
    code.__class__ = large.__class__ = OneLogical
    assert Group.of(code, EVERY).order == 64 and not is_large_torus(large)


def test_a_subgroup_has_the_members_that_pass_and_tests_few_of_them():
    whole, tested = Group.of(bare(load_code("toric:4")), EVERY).maps, []

    def keeps_directions(member):
        tested.append(member)
        return member[0] % 2 == 0

    kept = whole.subgroup(keeps_directions)
    assert np.array_equal(kept.table, whole.table[whole.table[:, 0] % 2 == 0])
    assert sum(member[0] % 2 == 0 for member in tested) <= 6
