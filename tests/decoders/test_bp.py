"""Fixed-point belief propagation, its OSD form and Relay."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from support import by_kernel, by_model, by_reference, dense, random_errors, surface_circuit

from qradius.codes import InputError, as_code, from_matrices, load_code
from qradius.decoders import (
    BeliefPropagation,
    BeliefPropagationOSD,
    Relay,
    decoder_from_record,
    load_decoder,
)
from qradius.decoders.bp import kernel, model, reference
from qradius.decoders.bp.propagation import Propagation
from qradius.logic import Circuit, evaluator
from qradius.search.judging.backend import ReferenceBackend
from qradius.search.judging.batch import Errors
from qradius.search.judging.judge import Judge
from qradius.search.symmetry.group import Group
from qradius.search.symmetry.supports import supports
from qradius.verify import count, radius


def random_code(rng):
    """Checks of any degree from 0, and priors that saturate, vanish or favour a fault."""
    checks = rng.random((rng.integers(3, 9), rng.integers(9, 15))) < rng.uniform(0.15, 0.5)
    choices = [0, 1e-9, 0.001, 0.01, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1]
    return from_matrices(checks, priors=rng.choice(choices, checks.shape[1]))


def random_options(rng):
    return {
        "iterations": int(rng.integers(1, 6)),
        "scale": Fraction(str(rng.choice(["1", "3/4", "5/8", "0.9", "2/3", "0.37"]))),
        "bits": int(rng.choice([2, 3, 4, 5, 6, 8, 11])),
        "resolution": Fraction(str(rng.choice(["1/2", "1", "2", "5", "40"]))),
        "offset": int(rng.random() < 0.3),
        "schedule": str(rng.choice(["flooded", "layered"])),
    }


def random_relay(rng):
    legs = int(rng.integers(1, 5))
    return Relay(
        **random_options(rng),
        gamma=Fraction(int(rng.integers(-8, 9)), 8),
        legs=legs,
        leg_iterations=int(rng.integers(1, 4)),
        solutions=int(rng.integers(1, legs + 1)),
        gamma_low=rng.choice([-1, -0.24]),
        gamma_bits=int(rng.integers(1, 7)),
        seed=int(rng.integers(100)),
    )


def syndromes_of(code, errors):
    return dense([code.syndrome(error) for error in errors], code.num_checks)


def by_the_definition(code, decoder, syndrome):
    """The manual's words, with nothing shared and nothing saved."""
    checks, q = code.checks.toarray(), decoder.limit
    prior, sent = np.array(decoder.priors(code)), np.zeros(code.checks.shape, int)
    for _ in range(decoder.iterations if syndrome.any() else 0):
        before = prior + sent.sum(axis=0)
        for check, row in enumerate(checks):
            totals = prior + sent.sum(axis=0) if decoder.schedule == "layered" else before
            read = np.clip(totals - sent[check], -q, q).tolist()
            for fault in np.flatnonzero(row):
                others = [read[other] for other in np.flatnonzero(row) if other != fault]
                size = min(map(abs, others), default=q)
                size = max(0, size - math.floor((1 - decoder.scale) * size) - decoder.offset)
                sent[check, fault] = size * (-1) ** (
                    int(syndrome[check]) + sum(v < 0 for v in others)
                )
        if np.array_equal(checks @ (prior + sent.sum(axis=0) <= 0) % 2, syndrome):
            break
    return (prior + sent.sum(axis=0) <= 0) & syndrome.any()


@pytest.mark.parametrize("seed", range(12))
def test_the_reference_follows_the_definition(seed):
    rng = np.random.default_rng(seed)
    code, decoder = random_code(rng), BeliefPropagation(**random_options(rng))
    syndromes = syndromes_of(code, random_errors(code, 15, 4, seed))
    expected = [by_the_definition(code, decoder, syndrome) for syndrome in syndromes]
    assert np.array_equal(by_reference(code, decoder, syndromes), expected)


@pytest.mark.long
@pytest.mark.parametrize("seed", range(30))
def test_the_three_forms_agree_on_random_codes_and_options(seed):
    rng = np.random.default_rng(seed)
    code = random_code(rng)
    decoder = random_relay(rng) if seed % 2 else BeliefPropagation(**random_options(rng))
    syndromes = syndromes_of(code, random_errors(code, 150, 5, seed))  # so lanes are refilled
    expected = by_reference(code, decoder, syndromes)
    assert np.array_equal(by_kernel(decoder.kernel(code), syndromes), expected)
    assert np.array_equal(by_model(code, decoder, syndromes), expected)


@pytest.mark.long
@pytest.mark.parametrize("seed", range(10))
def test_the_kernel_and_the_reference_agree_on_osd(seed):
    rng = np.random.default_rng(seed)
    options = random_options(rng) | {"bits": 4}
    code, decoder = random_code(rng), BeliefPropagationOSD(**options)
    syndromes = syndromes_of(code, random_errors(code, 150, 5, seed))
    expected = by_reference(code, decoder, syndromes)
    assert np.array_equal(by_kernel(decoder.kernel(code), syndromes), expected)
    assert np.array_equal(code.checks @ expected.T % 2, syndromes.T)


@pytest.mark.long
@pytest.mark.parametrize(
    ("name", "spec"),
    [
        ("bb:72", "bp.osd:iterations=9"),
        ("bb:72", "relay:iterations=5,legs=4,leg_iterations=6,solutions=2"),
        ("bb:72", "bp:iterations=9,bits=16,resolution=3000,scale=0.8123"),
        ("circuit", "relay:iterations=3,legs=3,leg_iterations=3,schedule=layered"),
    ],
)
def test_outcomes_and_events_are_those_of_the_reference(name, spec):
    code = as_code(surface_circuit(3)) if name == "circuit" else load_code(name)
    decoder, errors = load_decoder(spec), Errors.of(random_errors(code, 100, 6))
    fast, plain = Judge(code, decoder)(errors), ReferenceBackend(code, decoder).judge(errors)
    assert np.array_equal(fast.outcomes, plain.outcomes)
    assert plain.outcomes.any()
    assert fast.events.keys() == plain.events.keys()
    assert all(np.array_equal(fast.events[event], plain.events[event]) for event in plain.events)


@pytest.mark.long
def test_planted_bugs_in_the_kernel_and_the_model_are_caught(monkeypatch):
    code, decoder = load_code("toric:3"), BeliefPropagation(4, bits=8, resolution=30)
    syndromes = syndromes_of(code, random_errors(code, 60, 5))
    expected = by_reference(code, decoder, syndromes)
    monkeypatch.setattr(kernel, "lane_type", lambda plan, multiplier: np.int8)
    assert not np.array_equal(by_kernel(decoder.kernel(code), syndromes), expected)
    monkeypatch.setattr(model, "least_of_others", lambda sizes, empty: sizes)
    assert not np.array_equal(by_model(code, decoder, syndromes), expected)


@pytest.mark.parametrize("divisor", [1, 2, 3, 8, 10, 50])
def test_a_circuit_divides_as_python_does(divisor):
    circuit = Circuit()
    evaluate = evaluator(circuit, [circuit.integer(-21, 30) // divisor])
    assert [evaluate([n])[0] for n in range(-21, 31)] == [n // divisor for n in range(-21, 31)]


@pytest.mark.long
@pytest.mark.parametrize(
    ("size", "spec", "weight", "expected"),
    [
        (72, "bp", 2, {}),
        (72, "bp", 3, {"unmatched": 1824, "logical": 288}),
        (72, "bp:schedule=layered", 3, {"unmatched": 32, "logical": 770}),
        (144, "bp", 3, {"unmatched": 576}),
        (144, "bp:schedule=layered", 3, {"unmatched": 254}),
        (144, "minsum:scale=3/4", 3, {"unmatched": 1440}),
    ],
)
def test_known_counts(size, spec, weight, expected):
    for symmetry in (True, False):
        assert count(f"bb:{size},errors=z", spec, weight, symmetry=symmetry).by_kind == expected


@pytest.mark.parametrize(
    "spec", ["bp:iterations=2,bits=4", "relay:iterations=1,legs=2,leg_iterations=2,bits=4"]
)
@pytest.mark.long
def test_the_engines_agree(spec):
    found = {radius("ring:7", spec, engine=e).lower for e in ("enumerate", "sat", "smt")}
    assert len(found) == 1


def test_priors_are_rounded_and_saturated():
    code = from_matrices(np.ones(7), priors=[0.05, 0.5, 0.95, 0, 1, 1e-9, 0.45])
    assert BeliefPropagation().priors(code) == [6, 0, -6, 31, -31, 31, 0]
    clipped, vanished = BeliefPropagation().notes(code)
    assert "1 of 7 faults to 31" in clipped
    assert "2 of 7 faults to 0" in vanished
    assert BeliefPropagation().notes(load_code("ring:4")) == ()
    assert "rounds gamma to 1/8" in Relay(gamma=0.1).notes(load_code("ring:4"))[0]


@pytest.mark.long
def test_relay_without_memory_or_later_legs_is_bp():
    assert count("bb:72", "relay:iterations=50,gamma=0,legs=1", 3).failures == 2112


def test_the_draws_are_fixed_by_the_seed_and_kept_when_legs_are_added():
    code = load_code("bb:72")
    strengths = Relay().leg_plan(code).strengths
    assert np.array_equal(strengths[:3], Relay(legs=3).leg_plan(code).strengths)
    assert not np.array_equal(strengths, Relay(seed=1).leg_plan(code).strengths)
    assert set(strengths[0]) == {1}
    assert set(strengths[1:].ravel()) == set(range(-2, 6))
    assert strengths[1, :6].tolist() == [3, 0, -2, -2, 4, 5]  # certificates rest on these


class Unrounded(Propagation):
    """The reference's arithmetic in floating point, with no rounding and no scaling."""

    def scaled(self, size):
        return size

    def remembered(self, prior, total, strength):
        return (1 - strength / 8) * prior + strength / 8 * total


@pytest.mark.long
@pytest.mark.parametrize("solutions", [1, 2])
def test_relay_differs_from_the_relay_bp_package_only_by_rounding(solutions):
    package = pytest.importorskip("relay_bp")
    priors = np.random.default_rng(0).uniform(0.02, 0.1, 72)
    plain = load_code("bb:72")
    code = from_matrices(plain.checks, plain.logicals, priors=priors)
    ours = Relay(3, 1, 16, 400, legs=4, leg_iterations=3, solutions=solutions)
    gammas = ours.leg_plan(code).strengths / 8  # the package reads row k for the k-th later leg
    theirs = package.RelayDecoderF64(
        code.checks,
        error_priors=priors,
        gamma0=0.125,
        pre_iter=3,
        num_sets=3,
        set_max_iter=3,
        explicit_gammas=gammas,
        stop_nconv=solutions,
    )
    syndromes = syndromes_of(code, random_errors(code, 300, 6))

    answers = [theirs.decode_detailed(syndrome) for syndrome in syndromes]

    def differences(corrections):
        """With no solution, the package returns its first leg's estimate and we our last."""
        met = (code.checks @ corrections.T % 2 == syndromes.T).all(axis=0)
        return sum(
            not np.array_equal(answer.decoding, correction) if solved else answer.success
            for answer, correction, solved in zip(answers, corrections, met, strict=True)
        )

    floats = {"priors": np.log((1 - priors) / priors).tolist(), "limit": math.inf}
    plan = Unrounded(**vars(ours.propagation(code)) | floats)
    unrounded = [reference.decode(plan, set(np.flatnonzero(row))) for row in syndromes]
    assert sum(bool(decoding.events) for decoding in unrounded) > 30
    assert differences(dense([decoding.correction for decoding in unrounded], 72)) == 0
    assert differences(by_kernel(ours.kernel(code), syndromes)) <= 2
    assert differences(by_kernel(replace(ours, seed=1).kernel(code), syndromes)) > 2


@pytest.mark.parametrize(
    "spec",
    [
        "bp:bits=1",
        "bp:bits=17",
        "bp:offset=32",
        "bp:resolution=0",
        "bp:schedule=serial",
        "relay:legs=0",
        "relay:solutions=11",
        "relay:gamma=2",
        "relay:gamma_low=0.9",
        "relay:seed=-1",
    ],
)
def test_bad_options_are_refused(spec):
    with pytest.raises(InputError, match=spec.partition(":")[2].partition("=")[0]):
        load_decoder(spec)


def test_a_record_rebuilds_the_decoder():
    decoder = Relay(scale=0.9, resolution=1.5, gamma_low=-0.1, seed=7)
    assert decoder_from_record(decoder.record()) == load_decoder(decoder.spec) == decoder
    assert load_decoder("bp.osd").iterations == 50


@pytest.mark.slow
@pytest.mark.parametrize("weight", [1, 2, 3, 4, 5])
def test_the_relay_of_the_results_page_corrects_weight_5_on_the_gross_code(weight):
    """A first solution of weight at most 5 can only give way to a lighter one, and at distance 12
    both are right. The first leg is symmetric, so only the other orbits need decoding in full."""
    code = load_code("bb:144,errors=z")
    decoder = load_decoder(
        "relay:legs=44,leg_iterations=20,solutions=5,gamma_low=-3/8,gamma_high=3/4,seed=65"
    )
    first_leg = replace(decoder, legs=1, solutions=1)
    group, fast = Group.of(code, first_leg.symmetry(code)), first_leg.kernel(code)
    judge, columns, covered = Judge(code, decoder), code.checks.toarray().T, 0
    for found, sizes in supports(144, weight, group, 0, math.comb(144, weight), 2**15):
        syndromes = np.bitwise_xor.reduce(columns[found], axis=1)
        estimates = by_kernel(fast, syndromes)
        met = (code.checks @ estimates.T % 2 == syndromes.T).all(axis=0)
        rest = ~met | (estimates.sum(axis=1) > 5)
        members = group.orbits(found[rest], sizes[rest])
        assert not judge(Errors(members, np.ones(members.shape, np.int16))).outcomes.any()
        covered += sizes.sum()
    assert covered == math.comb(144, weight)
