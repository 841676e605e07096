"""Symmetry that is found in the code: in enumeration, in SAT and in certificates."""

import json
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from qradius.codes import from_matrices, load_code
from qradius.codes.automorphisms import Automorphism, AutomorphismTest
from qradius.decoders import BeliefPropagation, MinSum, Relay, Symmetry, load_decoder
from qradius.proofs.errors import Rejected
from qradius.proofs.formula import FailureModel, Formula
from qradius.search.engines.enumeration import Enumeration
from qradius.search.engines.sat import new_solver
from qradius.search.judging.classify import Failures
from qradius.search.judging.judge import Judge
from qradius.search.symmetry import permutations, supports
from qradius.search.symmetry.group import Group
from qradius.verify import check, compare, count, radius

EVERY = Symmetry(automorphisms=True)


def torus(side, logicals=2, priors=None):
    """The toric code as bare matrices, so that its group has to be found."""
    code = load_code(f"toric:{side}")
    return from_matrices(code.checks, code.logicals[:logicals], priors=priors)


CODES = {
    "plain": lambda: torus(4),
    "one logical": lambda: torus(4, logicals=1),
    "striped priors": lambda: torus(4, priors=np.tile([0.01, 0.2], 16)),
    "priors that round alike": lambda: torus(4, priors=np.linspace(0.05, 0.055, 32)),
    "bicycle": lambda: load_code("bb:l=3,m=6,a=1+y+y^2,b=1+x+x^2*y^3"),
    "surface": lambda: load_code("planar:4"),
}


@pytest.mark.parametrize(("name", "weight"), [("petersen", 4), ("planar:3", 3), ("shor:3", 4)])
def test_representatives_are_the_first_of_each_orbit(name, weight):
    code, seen, expected = load_code(name), set(), []
    group = Group.of(code, EVERY)
    assert group.order > 1
    for support in combinations(range(code.num_faults), weight):
        if support not in seen:
            orbit = [support]
            for member in orbit:
                images = {tuple(sorted(g.faults[list(member)].tolist())) for g in group.generators}
                orbit += images - set(orbit)
            seen.update(orbit)
            expected.append((support, len(orbit)))
            members = group.orbit(np.array(support), len(orbit)).tolist()
            assert sorted(map(tuple, members)) == sorted(orbit)
    limit = supports.rank_limit(code.num_faults, weight, group)
    walked = [
        (tuple(support), size)
        for part in range(5)
        for found, sizes in supports.supports(
            code.num_faults, weight, group, limit * part // 5, limit * (part + 1) // 5, 7
        )
        for support, size in zip(found.tolist(), sizes.tolist(), strict=True)
    ]
    assert walked == expected


def both_counts(code, decoder):
    return [count(code, decoder, 3, symmetry=on, jobs=1) for on in (True, False)]


@pytest.mark.long
@pytest.mark.parametrize("name", CODES)
@pytest.mark.parametrize("spec", ["bp", "bp.osd", "relay:legs=3", "relay:legs=1", "minsum.osd"])
def test_counts_with_and_without_symmetry_agree(name, spec):
    code, decoder = CODES[name](), load_decoder(spec)
    assert Group.of(code, decoder.symmetry(code)).order > 1
    reduced, full = both_counts(code, decoder)
    assert (reduced.by_kind, reduced.events) == (full.by_kind, full.events)
    assert reduced.failures
    assert (reduced.probability or 0) == pytest.approx(full.probability or 0, rel=1e-9)


@pytest.mark.long
@pytest.mark.parametrize("name", ["striped priors", "priors that round alike"])
def test_a_split_probability_is_the_same_with_symmetry(name):
    reduced, full = (
        count(CODES[name](), "minsum", 2, split=True, symmetry=on) for on in (True, False)
    )
    assert reduced.unavoidable_probability == pytest.approx(full.unavoidable_probability, rel=1e-9)


def test_priors_and_logicals_narrow_the_group():
    codes = [CODES[name]() for name in ("plain", "one logical", "striped priors")]
    orders = [Group.of(code, BeliefPropagation().symmetry(code)).order for code in codes]
    assert orders == [128, 64, 64]


@pytest.mark.long
@pytest.mark.parametrize(
    ("name", "decoder", "mistake"),
    [
        ("striped priors", BeliefPropagation(), lambda code: EVERY),
        ("plain", BeliefPropagation(schedule="layered"), lambda code: EVERY),
        ("plain", Relay(), lambda code: EVERY),
    ],
)
def test_a_planted_false_symmetry_is_caught(monkeypatch, name, decoder, mistake):
    monkeypatch.setattr(type(decoder), "symmetry", lambda self, code: mistake(code))
    reduced, full = both_counts(CODES[name](), decoder)
    assert reduced.by_kind != full.by_kind


@pytest.mark.long
def test_a_planted_blindness_to_logicals_is_caught(monkeypatch):
    monkeypatch.setattr(AutomorphismTest, "keeps_harmless", lambda self, candidate: True)
    reduced, full = both_counts(CODES["one logical"](), BeliefPropagation())
    assert reduced.by_kind != full.by_kind


@pytest.mark.long
def test_a_comparison_keeps_the_priors_of_both_decoders():
    code = CODES["striped priors"]()
    reduced, full = (compare(code, "minsum", "bp", 3, symmetry=on) for on in (True, False))
    assert (reduced.regressions, reduced.fixes) == (full.regressions, full.fixes) != (0, 0)


@pytest.mark.long
def test_a_group_too_large_to_list_gives_way_to_a_subgroup(monkeypatch):
    monkeypatch.setattr(permutations, "MAX_ORDER", 40)
    assert 1 < Group.of(torus(4), EVERY).order <= 40
    reduced, full = both_counts(torus(4), BeliefPropagation())
    assert reduced.by_kind == full.by_kind


def test_a_checkpoint_tells_groups_of_one_order_apart():
    code = torus(4)
    marked = [replace(EVERY, colours=tuple(np.arange(32) == fault)) for fault in (0, 11)]
    groups = [Group.of(code, symmetry) for symmetry in marked]
    keys = [Enumeration(Failures(Judge(code, MinSum())), 2, group).key for group in groups]
    assert groups[0].order == groups[1].order
    assert keys[0] != keys[1]


@pytest.mark.long
def test_the_formula_keeps_a_failure_of_every_orbit():
    code, decoder = load_code("planar:3"), MinSum(2)
    group = Group.of(code, decoder.symmetry(code))

    def failures(generators):
        formula = Formula(FailureModel(code, decoder, symmetry=True, generators=generators))
        with new_solver(formula.bounded(3)) as solver:
            return {
                support
                for support in combinations(range(code.num_faults), 3)
                if solver.solve([formula.support[fault] for fault in support])
            }

    kept, every = failures(group.generators), failures(())
    assert kept < every
    assert {tuple(m) for s in kept for m in group.orbit(np.array(s), 0).tolist()} == every


@pytest.mark.long
def test_a_formula_refuses_generators_that_the_decoder_lacks():
    code = CODES["striped priors"]()
    of_the_checks = Group.of(code, EVERY).generators
    for decoder in (
        BeliefPropagation(1),
        BeliefPropagation(1, schedule="layered"),
        Relay(1, legs=2),
    ):
        with pytest.raises(Rejected, match="symmetry"):
            FailureModel(code, decoder, symmetry=True, generators=of_the_checks)
    swap = Automorphism(np.array([1, 0, *range(2, 32)]), np.arange(16))
    with pytest.raises(Rejected, match="generator 0"):
        FailureModel(code, MinSum(1), symmetry=True, generators=[swap])


@pytest.mark.long
def test_a_certificate_holds_its_generators_and_they_are_checked(tmp_path):
    folder = tmp_path / "proof"
    radius("petersen", "bp:iterations=2,bits=4", engine="sat", certificate=folder)
    assert check(folder).verdict == "proved"
    path = folder / "certificate.json"
    manifest = json.loads(path.read_text())
    first = manifest["evidence"]["generators"][0]
    swapped = [first["faults"][1], first["faults"][0], *first["faults"][2:]]
    for forged in ([first | {"faults": swapped}], [first | {"checks": [-1]}], [7], [{}], None):
        manifest["evidence"]["generators"] = forged
        path.write_text(json.dumps(manifest))
        assert check(folder).verdict == "refuted"
