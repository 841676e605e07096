"""Min-sum, blowup, and their OSD forms."""

from fractions import Fraction
from itertools import islice

import ldpc
import numpy as np
import pytest
from support import (
    all_errors,
    by_kernel,
    by_model,
    by_reference,
    dense,
    every_syndrome,
    random_errors,
)

from qradius.codes import InputError, from_matrices, load_code, toric
from qradius.decoders import Blowup, MinSum, load_decoder
from qradius.decoders.blowup import model as blowup_model
from qradius.decoders.minsum import kernel, precision
from qradius.decoders.minsum.reference import check_replies
from qradius.decoders.minsum.schedule import TannerGraph
from qradius.search.judging.backend import ReferenceBackend
from qradius.search.judging.batch import Errors
from qradius.search.judging.judge import Judge
from qradius.verify import count, radius, verify

slow = pytest.mark.slow


def syndromes_of(code, errors):
    return dense([code.syndrome(error) for error in errors], code.num_checks)


def irregular():
    """Checks of one to seven bits, and bits in none to four checks."""
    checks = np.random.default_rng(4).random((9, 16)) < 0.25
    checks[0], checks[:, 15] = np.arange(16) == 3, False
    return from_matrices(checks)


@pytest.mark.long
@pytest.mark.parametrize(
    ("side", "spec"),
    [
        (2, "minsum"),
        (3, "minsum"),
        (3, "minsum:scale=3/4,iterations=4"),
        (3, "blowup"),
        pytest.param(4, "minsum", marks=slow),
        pytest.param(4, "blowup", marks=slow),
    ],
)
def test_the_three_forms_agree_on_every_syndrome(side, spec):
    code, decoder = toric(side), load_decoder(spec)
    syndromes = every_syndrome(code)
    expected = by_reference(code, decoder, syndromes)
    assert np.array_equal(by_kernel(decoder.kernel(code), syndromes), expected)
    assert np.array_equal(by_model(code, decoder, syndromes), expected)


@pytest.mark.long
@pytest.mark.parametrize(
    ("name", "spec"),
    [
        ("toric:9", "minsum:iterations=4"),
        ("toric:8", "blowup:iterations=3"),
        ("toric:6", "blowup:iterations=2,scale=0.5"),
        ("rotated:5", "minsum:iterations=5"),
        ("irregular", "minsum:iterations=3"),
    ],
)
def test_the_three_forms_agree_on_random_errors(name, spec):
    code, decoder = irregular() if name == "irregular" else load_code(name), load_decoder(spec)
    syndromes = syndromes_of(code, random_errors(code, 150, 12))
    expected = by_reference(code, decoder, syndromes)
    assert np.array_equal(by_kernel(decoder.kernel(code), syndromes), expected)
    assert np.array_equal(by_model(code, decoder, syndromes), expected)


@pytest.mark.long
@pytest.mark.parametrize(
    ("name", "spec"),
    [
        ("toric:12", "minsum"),
        ("toric:12", "blowup"),
        ("toric3d:3", "minsum"),
        ("toric:7", "minsum.osd"),
        ("toric:7", "blowup.osd"),
        ("toric:9", "minsum.osd:iterations=2"),
        ("rotated:5", "minsum.osd"),
        ("rotated:5", "minsum.osd:iterations=30,scale=0.999"),
    ],
)
def test_the_passes_of_the_kernel_judge_as_the_reference_does(name, spec):
    code, decoder = load_code(name), load_decoder(spec)
    errors = random_errors(code, 100, 10)
    fast, plain = (
        Judge(code, decoder)(Errors.of(errors)),
        ReferenceBackend(code, decoder).judge(Errors.of(errors)),
    )
    assert np.array_equal(fast.outcomes, plain.outcomes)
    assert fast.events.keys() == plain.events.keys()
    assert all(np.array_equal(fast.events[event], plain.events[event]) for event in plain.events)
    syndromes = syndromes_of(code, errors)
    assert np.array_equal(
        by_kernel(decoder.kernel(code), syndromes), by_reference(code, decoder, syndromes)
    )


@pytest.mark.long
@pytest.mark.parametrize(
    ("name", "scale"), [("toric:7", 1), ("toric:5", 0.5), ("planar:4", 1), ("hamming:4", 1)]
)
def test_minsum_matches_ldpc_decision_by_decision(name, scale):
    code = load_code(name)
    syndromes = syndromes_of(
        code, [*islice(all_errors(code, 2), 600), *random_errors(code, 600, 8)]
    )
    for iterations in (1, 2, 3, 7, 15):
        # With a prior ratio of exactly 1, ldpc's floating point is exact too, ties included.
        theirs = ldpc.BpDecoder(
            code.checks,
            error_rate=unit_ratio_prior(),
            max_iter=iterations,
            bp_method="minimum_sum",
            ms_scaling_factor=float(scale),
            input_vector_type="syndrome",
        )
        ours = by_kernel(MinSum(iterations, scale).kernel(code), syndromes)
        assert np.array_equal(ours, [theirs.decode(syndrome) for syndrome in syndromes])


def unit_ratio_prior():
    near = 1 / (1 + np.e) + np.arange(-8, 9) * 2.0**-54
    return next(float(p) for p in near if np.log((1 - p) / p) == 1)


def test_the_message_type_widens_before_it_could_overflow():
    passes = kernel.plan_passes(TannerGraph.of(toric(3)), MinSum(64).options)
    assert passes == [(2, np.int8), (63, np.int8), (64, np.int16)]
    quiet = next(islice(MinSum().posteriors(toric(3), {}), 62, None))
    assert max(quiet) == np.iinfo(np.int8).max  # so the bound is tight
    assert MinSum(100, Fraction(2**61, 2**61 + 1)).kernel(toric(3)) is None


def test_a_planted_narrow_type_is_caught(monkeypatch):
    code, decoder = toric(7), MinSum(12, Fraction(3, 4))
    syndromes = syndromes_of(code, random_errors(code, 40, 8))
    expected = by_reference(code, decoder, syndromes)
    assert np.array_equal(by_kernel(decoder.kernel(code), syndromes), expected)
    monkeypatch.setattr(kernel, "plan_passes", lambda graph, options: [kernel.Pass(12, np.int8)])
    assert not np.array_equal(by_kernel(decoder.kernel(code), syndromes), expected)


@pytest.mark.long
@pytest.mark.parametrize(
    ("name", "spec"),
    [
        ("bb:72", "minsum:iterations=50,scale=3/4"),
        ("bb:72", "minsum.osd:iterations=31,scale=0.9"),
        ("toric:5", "minsum.osd:iterations=100,scale=1/16"),
        ("toric:5", "blowup:iterations=40,scale=7/8"),
        ("toric:5", "blowup.osd:iterations=30,scale=0.999"),
        ("irregular", "minsum:iterations=40"),
        ("irregular", "minsum.osd:iterations=9,scale=0.3333333333333333"),
    ],
)
def test_integers_of_several_words_are_exact(name, spec):
    code, decoder = irregular() if name == "irregular" else load_code(name), load_decoder(spec)
    syndromes = syndromes_of(code, random_errors(code, 40, 12))
    fast = decoder.kernel(code)
    assert getattr(fast, "_minsum", fast)._passes[-1].kind is None
    assert np.array_equal(by_kernel(fast, syndromes), by_reference(code, decoder, syndromes))


@pytest.mark.long
def test_planted_limbs_with_no_room_for_carries_are_caught(monkeypatch):
    code, decoder = load_code("bb:72"), MinSum(50, Fraction(3, 4))
    syndromes = syndromes_of(code, random_errors(code, 20, 12))
    monkeypatch.setattr(precision, "limb_bits", lambda graph, scale: 62)
    expected = by_reference(code, decoder, syndromes)
    assert not np.array_equal(by_kernel(decoder.kernel(code), syndromes), expected)


@pytest.mark.long
@pytest.mark.parametrize(
    "spec", ["minsum:iterations=40,scale=0.777", "minsum:iterations=90,scale=1/2"]
)
def test_dropped_limbs_never_change_a_decision(monkeypatch, spec):
    code, decoder = load_code("bb:72"), load_decoder(spec)
    syndromes = syndromes_of(code, random_errors(code, 40, 12))
    expected = by_reference(code, decoder, syndromes)
    monkeypatch.setattr(precision, "limb_bits", lambda graph, scale: 4)
    assert precision.limb_tables(TannerGraph.of(code), decoder.options).lows.any()
    for guard in (24, 4, -8, -24):  # with ever less to spare, more is left to the exact attempt
        monkeypatch.setattr(precision, "GUARD_BITS", guard)
        assert np.array_equal(by_kernel(decoder.kernel(code), syndromes), expected)
    monkeypatch.setattr(precision, "GUARD_BITS", -20)
    monkeypatch.setattr(precision, "error_bounds", lambda d, f, lows, w: [0] * len(lows))
    assert not np.array_equal(by_kernel(decoder.kernel(code), syndromes), expected)


def test_a_check_replies_with_the_least_of_the_others():
    rng = np.random.default_rng(0)
    for degree in [*range(7)] * 20:
        incoming, lit = rng.integers(-3, 4, degree).tolist(), bool(rng.integers(2))
        others = [incoming[:place] + incoming[place + 1 :] for place in range(degree)]
        assert check_replies(incoming, lit, 9) == [
            (-1) ** (lit + sum(v < 0 for v in rest)) * min(map(abs, rest), default=9)
            for rest in others
        ]


@pytest.mark.long
def test_blowup_passes_56_estimates_that_never_met_the_changed_graph():
    code, plain, with_osd = toric(7), Blowup(), load_decoder("blowup.osd")
    failed = count(code, plain, 4)
    assert failed.failures == 46_949
    # OSD runs exactly where min-sum does not converge.
    assert count(code, with_osd, 4).events["osd"] - failed.by_kind["unmatched"] == 56


def test_a_planted_bug_in_the_blowups_way_back_is_caught(monkeypatch):
    code = toric(3)
    monkeypatch.setattr(blowup_model, "on_edges", lambda scan, flipped: flipped[: 2 * len(scan)])
    syndromes = every_syndrome(code)
    assert not np.array_equal(
        by_kernel(Blowup().kernel(code), syndromes), by_reference(code, Blowup(), syndromes)
    )


def test_posteriors_are_exact_and_odd_on_the_torus():
    values = list(islice(MinSum().posteriors(toric(5), {0: 1, 7: 1, 8: 1}), 10))
    assert all(value % 2 == 1 for row in values for value in row)
    first = next(MinSum(scale=0.1).posteriors(toric(5), {0: 1, 1: 1}))
    assert (first[0], first[1], first[30]) == (Fraction(4, 5), 1, Fraction(6, 5))


@pytest.mark.long
def test_known_counts():
    assert count("toric:7", "minsum", 2).by_kind == {"unmatched": 294}
    assert count("toric:7", "minsum", 3).by_kind == {"unmatched": 26166}
    with_osd = count("toric:7", "minsum.osd", 2)
    assert (with_osd.events, with_osd.failures) == ({"osd": 294}, 0)


@pytest.mark.long
@pytest.mark.parametrize("side", [7, 8, 9])
def test_blowup_corrects_weight_3_and_needs_ten_iterations(side):
    assert verify(toric(side), Blowup(10), 3, symmetry=False).verdict == "proved"
    assert radius(toric(side), Blowup(9)).upper == 2


@pytest.mark.parametrize("options", [{"iterations": 0}, {"scale": 0}, {"scale": 1.5}])
def test_bad_options_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        MinSum(**options)
