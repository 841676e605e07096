"""The clustering decoder's model and symmetry, and the engines that rely on them."""

import random
from dataclasses import replace

import pytest

from qradius.codes import toric, vector
from qradius.decoders import Outcome, Symmetry, outcome_of
from qradius.decoders.forms.model import input_wires
from qradius.decoders.hdrg import Clustering, model
from qradius.logic import Circuit, evaluator
from qradius.logic.blast import blast
from qradius.verify import count, radius, verify


def assert_models_match(code, decoder, number):
    rng, q, circuit = random.Random(0), code.modulus, Circuit()
    correct = evaluator(
        circuit, decoder.model(code, circuit, input_wires(circuit, q, code.num_checks))
    )
    circuit = Circuit()
    winds = evaluator(
        circuit, decoder.residue_model(code, circuit, input_wires(circuit, q, code.num_faults))
    )
    outcomes = set()
    for _ in range(number):
        faults = rng.sample(range(code.num_faults), rng.randint(1, code.num_faults // 2))
        error = {fault: rng.choice([1, q - 1, rng.randrange(1, q)]) for fault in faults}
        syndrome = code.syndrome(error)
        decoding = decoder.reference(code)(syndrome)
        values = correct([syndrome.get(check, 0) for check in range(code.num_checks)])
        assert vector(enumerate(values), q) == decoding.correction
        residue = vector([*error.items(), *((f, -v) for f, v in decoding.correction.items())], q)
        flipped = [axis in code.logical_class(residue) for axis in (0, 1)]
        assert winds([error.get(fault, 0) for fault in range(code.num_faults)]) == flipped
        outcomes.add(outcome_of(code, error, decoding))
    assert outcomes == {Outcome.CORRECTED, Outcome.LOGICAL}


@pytest.mark.long
@pytest.mark.parametrize(
    ("side", "q", "decoder", "number"),
    [
        (2, 5, Clustering(init=2), 30),
        (3, 2, Clustering(), 30),
        (3, 2, Clustering(init=4), 20),
        (3, 7919, Clustering("original"), 30),
        (3, 7919, Clustering(init=4), 15),
        (4, 3, Clustering(), 12),
    ],
)
def test_model_equals_reference(side, q, decoder, number):
    assert_models_match(toric(side, q), decoder, number)


@pytest.mark.slow
@pytest.mark.parametrize("decoder", [Clustering(), Clustering("original"), Clustering(init=4)])
@pytest.mark.parametrize(("side", "q"), [(4, 2), (5, 3), (5, 7919), (6, 2)])
def test_model_equals_reference_on_larger_tori(side, q, decoder):
    assert_models_match(toric(side, q), decoder, 60)


@pytest.mark.long
def test_a_model_that_never_starts_a_second_tree_is_caught(monkeypatch):
    with_root = model._with_root
    monkeypatch.setattr(
        model,
        "_with_root",
        lambda reached, wanted: with_root(reached, wanted) if wanted.node == 0 else reached,
    )
    with pytest.raises(AssertionError):
        assert_models_match(toric(4), Clustering(), 12)


@pytest.mark.parametrize(
    ("side", "q", "decoder"),
    [(4, 2, Clustering()), (3, 3, Clustering("original")), (3, 7919, Clustering(init=2))],
)
def test_model_size_is_within_a_factor_of_two(side, q, decoder):
    code, circuit = toric(side, q), Circuit()
    outputs = decoder.residue_model(code, circuit, input_wires(circuit, q, code.num_faults))
    assert 0.5 < decoder.model_size(code) / len(blast(circuit, outputs).gates.nodes) < 2


def failures(code, decoder, weight, **options):
    result = count(code, decoder, weight, jobs=1, **{"engine": "enumerate", **options})
    return result.failures, result.events


@pytest.mark.parametrize(
    ("side", "q", "decoder", "weight"),
    [
        (4, 2, Clustering(), 3),
        (6, 2, Clustering(), 3),
        (5, 3, Clustering(), 3),
        (4, 5, Clustering("original"), 2),
        (4, 5, Clustering(init=4), 2),
    ],
)
def test_symmetry_keeps_the_count(side, q, decoder, weight):
    reduced = failures(toric(side, q), decoder, weight)
    assert reduced == failures(toric(side, q), decoder, weight, symmetry=False)
    assert reduced[0] > 0


@pytest.mark.parametrize(
    ("decoder", "side", "claim"),
    [
        (Clustering(), 4, replace(Clustering().symmetry(toric(4)), conditional=False)),
        (Clustering(init=1), 5, Clustering().symmetry(toric(5))),
    ],
)
def test_claiming_more_symmetry_is_caught(monkeypatch, decoder, side, claim):
    monkeypatch.setattr(Clustering, "symmetry", lambda self, code: claim)
    code = toric(side)
    assert failures(code, decoder, 3)[0] != failures(code, decoder, 3, symmetry=False)[0]


def test_scaling_is_claimed_for_primes_only():
    assert Clustering(init=1).symmetry(toric(5, 7)) == Symmetry(scaling=True)
    assert Clustering(init=1).symmetry(toric(5, 6)) == Symmetry()


@pytest.mark.parametrize("side", [7, 9])
def test_the_radius_is_three_on_toric_7_and_9(side):
    result = radius(toric(side), Clustering(), engine="enumerate", jobs=1)
    assert (result.lower, result.upper) == (3, 3)


@pytest.mark.long
@pytest.mark.parametrize("engine", ["sat", "smt"])
@pytest.mark.parametrize("q", [2, 3])
def test_solvers_find_the_radius_that_enumeration_finds(engine, q):
    solved, listed = (
        radius(toric(3, q), Clustering(), engine=each, jobs=1) for each in (engine, "enumerate")
    )
    assert solved.engine == engine
    assert solved.lower == solved.upper == listed.lower == listed.upper


def test_sat_counts_the_failures_that_enumeration_counts():
    code = toric(3)
    assert failures(code, Clustering(), 2, engine="sat")[0] == failures(code, Clustering(), 2)[0]


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["sat", "smt"])
@pytest.mark.parametrize(("side", "q"), [(4, 2), (4, 3), (5, 2), (5, 3)])
def test_solvers_agree_with_enumeration_on_larger_tori(engine, side, q):
    solved, listed = (
        radius(toric(side, q), Clustering(), engine=each, jobs=1) for each in (engine, "enumerate")
    )
    assert solved.lower == solved.upper == listed.lower == listed.upper


def test_smt_reasons_about_charges_modulo_7919():
    assert verify(toric(3, 7919), Clustering(), 1, engine="smt", jobs=1).verdict == "proved"
