"""Renormalisation with larger blocks and with message passing, and the fractal errors."""

import random
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from qradius.codes import InputError, ring, toric, toric3d, vector
from qradius.decoders import Outcome, Renormalisation, decoder_from_record, load_decoder, replay
from qradius.decoders.fractal import (
    BlockRenormalisation,
    PassingRenormalisation,
    block_fractal,
    fractal_error,
    passing_fractal,
    patterns,
    rg_fractal,
)
from qradius.decoders.fractal.kernel import PlanKernel
from qradius.decoders.fractal.rules import block_plan, passing_plan
from qradius.logic import Circuit, evaluator

Block, Passing = BlockRenormalisation, PassingRenormalisation

PAIRS = [
    (toric(2), Block(2)),
    (toric(8), Block(2)),
    (toric(3), Block(3)),
    (toric(9), Block(3)),
    (toric(16), Block(4)),
    (toric(5), Block(5)),
    (ring(81), Block(3)),
    (ring(36), Block(6)),
    (toric(2), Passing(1)),
    (toric(16), Passing(1)),
    (toric(8), Passing(3)),
    (ring(64), Passing(2)),
]
each_pair = pytest.mark.parametrize(
    ("code", "decoder"), PAIRS, ids=[f"{code.name} {decoder.spec}" for code, decoder in PAIRS]
)


def decoded(code, decoder, number):
    """Random errors, their syndromes and the reference's corrections."""
    rng, decode = random.Random(0), decoder.reference(code)
    for _ in range(number):
        faults = rng.sample(range(code.num_faults), rng.randint(0, code.num_faults // 2))
        error = dict.fromkeys(faults, 1)
        syndrome = code.syndrome(error)
        yield error, syndrome, decode(syndrome).correction


def assert_kernel_matches(code, decoder, kernel):
    _, syndromes, corrections = zip(*decoded(code, decoder, 12), strict=True)
    assert tuple(map(code.syndrome, corrections)) == syndromes

    def sliced(vectors, size):
        """Two blocks, with the vectors spread over their words."""
        bits = np.zeros((2, size, 512), np.uint8)
        for number, entries in enumerate(vectors):
            bits[number % 2, list(entries), 43 * number] = 1
        return np.packbits(bits, axis=2, bitorder="little").view(np.uint64)

    answer, still_open = kernel.decode(sliced(syndromes, code.num_checks), 0)
    assert still_open is None
    assert np.array_equal(answer, sliced(corrections, code.num_faults))


@each_pair
def test_kernel_equals_reference(code, decoder):
    assert_kernel_matches(code, decoder, decoder.kernel(code))


def test_a_kernel_with_its_rules_out_of_order_is_caught():
    plan = block_plan(3, 2)
    planted = PlanKernel(toric(9), replace(plan, pairs=plan.pairs[::-1]))
    with pytest.raises(AssertionError):
        assert_kernel_matches(toric(9), Block(3), planted)


@pytest.mark.long
@each_pair
def test_models_equal_reference(code, decoder):
    circuit = Circuit()
    wires = [circuit.bit() for _ in range(code.num_checks)]
    correct = evaluator(circuit, decoder.model(code, circuit, wires))
    circuit = Circuit()
    wires = [circuit.bit() for _ in range(code.num_faults)]
    winds = evaluator(circuit, decoder.residue_model(code, circuit, wires))
    assert 0.5 < decoder.model_size(code) / len(circuit.nodes) < 2
    for error, syndrome, correction in decoded(code, decoder, 8):
        values = correct([check in syndrome for check in range(code.num_checks)])
        assert vector(enumerate(values), 2) == correction
        flipped = code.logical_class(vector([*error.items(), *correction.items()], 2))
        expected = [axis in flipped for axis in range(code.num_logicals)]
        assert winds([fault in error for fault in range(code.num_faults)]) == expected


@pytest.mark.parametrize("b", [2, 3, 4, 5])
def test_a_site_alone_in_its_blocks_goes_to_a_closest_corner(b):
    """With one other lit site anywhere outside its blocks, the first level's correction is, up
    to a stabilizer, a shift of each to a closest corner."""
    code = toric(b**3)
    decode = Block(b).reference(code)

    def blocks(point):
        return set(product(*({x // b, (x - 1) // b} for x in point)))

    def closest(point):
        grid = list(product(range(0, 4 * b, b), repeat=2))
        distances = [abs(point[0] - x) + abs(point[1] - y) for x, y in grid]
        return [c for c, far in zip(grid, distances, strict=True) if far == min(distances)]

    rng, checked = random.Random(b), 0
    while checked < 12:
        pair = [tuple(rng.randrange(1, 2 * b) for _ in "xy") for _ in "ab"]
        if blocks(pair[0]) & blocks(pair[1]):
            continue
        syndrome = dict.fromkeys(map(code.site, pair), 1)
        moved = code.syndrome(decode(syndrome).stages[0].correction)
        left = set(map(code.point, set(moved) ^ set(syndrome)))
        assert left in [{a} ^ {z} for a, z in product(*map(closest, pair))]
        checked += 1


@pytest.mark.parametrize("m", [1, 2, 3])
def test_passing_pairs_a_site_exactly_as_far_as_it_sees(m):
    code = ring(64)
    decode = Passing(m).reference(code)
    edge_of_view = 22 + 2 * m  # site 21 lies in the block from 20 to 22
    paired = decode({21: 1, edge_of_view: 1}).stages[0].correction
    assert list(paired) == list(range(21, edge_of_view))
    shifted = decode({21: 1, edge_of_view + 1: 1}).stages[0].correction
    assert list(shifted) == [20, edge_of_view]
    assert max(rule.length for rule in passing_plan(m, 2).pairs) == 2 * m + 1


@pytest.mark.parametrize("decoder", [Block(2), Block(3), Block(4), Passing(1), Passing(2)])
def test_any_single_fault_is_gone_after_one_level(decoder):
    block = getattr(decoder, "b", 2)
    code = toric(block**2)
    for fault in range(code.num_faults):
        outcome, decoding = replay(code, decoder, {fault: 1})
        assert (outcome, len(decoding.stages)) == (Outcome.CORRECTED, 1)


def test_message_passing_corrects_the_fractal_that_defeats_rg():
    for k in range(3, 9):
        error = fractal_error(toric(2**k), Renormalisation())
        assert replay(toric(2**k), Passing(1), error)[0] == Outcome.CORRECTED


def test_the_fractals_have_the_papers_weights():
    u, fibonacci = [1, 2, 3], [1, 1]
    for _ in range(12):
        u.append(2 * u[-2])
        fibonacci.append(fibonacci[-1] + fibonacci[-2])
    assert [len(rg_fractal(k)) for k in range(1, 16)] == u
    assert [len(passing_fractal(k)) for k in range(2, 15)] == [2 * f for f in fibonacci[1:]]
    for b, k in product(range(2, 10), range(1, 5)):
        assert len(set(block_fractal(k, b))) == (b // 2 + 1) ** k


@pytest.mark.parametrize(
    "decoder",
    [Renormalisation(), *map(Block, range(2, 8)), *map(Passing, (1, 2, 3, 5))],
    ids=lambda decoder: decoder.spec,
)
def test_the_fractals_fail(decoder):
    block = getattr(decoder, "b", 2)
    for side in (block**k for k in range(1, 11) if block**k <= 512):
        for code in (ring(side), toric(side)):
            assert replay(code, decoder, fractal_error(code, decoder))[0] == Outcome.LOGICAL


@pytest.mark.parametrize("m", [1, 2, 4])
def test_the_passing_fractal_thins_out_at_every_depth(m):
    assert len(passing_fractal(14, m)) < 0.96 * 2 * len(passing_fractal(13, m))


def test_the_property_of_section_6_2_does_not_force_its_fractal_to_fail():
    """Without its pairing step, rg shifts every site to a closest corner."""
    error = dict.fromkeys(passing_fractal(4), 1)
    assert replay(ring(16), Renormalisation(skip=2), error)[0] == Outcome.CORRECTED


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: load_decoder("rg.block:b=1"), "from 2 to 16"),
        (lambda: load_decoder("rg.passing:m=0"), "use rg"),
        (lambda: Block(3).validate(toric(16)), "Try d = 9 or 27"),
        (lambda: Block(5).validate(ring(4)), "Try d = 5"),
        (lambda: Passing().validate(toric(8, 3)), "binary"),
        (lambda: Passing().validate(toric3d(4)), "ring:d or toric:d"),
        (lambda: rg_fractal(0), "at least 1"),
        (lambda: block_fractal(2, b=0), "from 2 to 16"),
        (lambda: fractal_error(toric(12), Renormalisation()), "power of two"),
        (lambda: fractal_error(toric(8), Renormalisation(skip=1)), "no fractal error"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_fractal_too_large_to_list_is_refused(monkeypatch):
    monkeypatch.setattr(patterns, "MAX_WEIGHT", 100)
    assert len(block_fractal(6)) == 64
    with pytest.raises(InputError, match="at most 6"):
        block_fractal(10**9)


@pytest.mark.parametrize("decoder", [Block(5), Passing(2)])
def test_options_survive_the_command_line_and_a_record(decoder):
    assert load_decoder(decoder.spec) == decoder_from_record(decoder.record()) == decoder
