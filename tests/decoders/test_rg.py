import numpy as np
import pytest
from support import by_model, by_reference, dense, every_syndrome, random_errors

from qradius.codes import load_code, toric
from qradius.decoders import Renormalisation
from qradius.decoders.rg import model
from qradius.logic import Circuit, evaluator
from qradius.verify import count, decode, radius, sample

VARIANTS = [Renormalisation(skip) for skip in (0, 1, 2)]


def literal_stage(lit, side):
    """Algorithm 2 word for word, on arrays indexed [x, y]. It returns the flipped edges."""
    h, v = np.zeros((2, side, side), int)

    def cells(dx, dy):
        for x in range(dx, side, 2):
            for y in range(dy, side, 2):
                right, below = (x + 1) % side, (y + 1) % side
                corners = lit[x, y], lit[right, y], lit[x, below], lit[right, below]
                yield corners, (v, x, y), (v, right, y), (h, x, y), (h, x, below)

    def flip(*edges):
        for array, x, y in edges:
            array[x, y] ^= 1

    def updated():
        return start ^ h ^ np.roll(h, 1, 0) ^ v ^ np.roll(v, 1, 1)

    start = lit
    for (alpha, beta, gamma, delta), left, right, _, bottom in cells(1, 1):
        flip(*[left, bottom] * (alpha & delta), *[bottom, right] * (beta & gamma))
    lit = updated()
    for (alpha, beta, gamma, delta), left, right, _, _ in cells(0, 1):
        flip(*[left] * (alpha & gamma), *[right] * (beta & delta))
    for (alpha, beta, gamma, delta), _, _, top, bottom in cells(1, 0):
        flip(*[top] * (alpha & beta), *[bottom] * (gamma & delta))
    lit = updated()
    for (_, beta, gamma, delta), left, _, top, bottom in cells(0, 0):
        flip(*[top] * beta, *[left] * gamma, *[left, bottom] * delta)
    return np.stack([h.T, v.T], axis=-1).ravel()


def test_the_rule_table_is_algorithm_2():
    code = toric(8)
    decode_one = Renormalisation().reference(code)
    for error in filter(None, random_errors(code, 100, 50)):
        lit = dense([code.syndrome(error)], 64).reshape(8, 8).T.astype(int)
        first = decode_one(code.syndrome(error)).stages[0].correction
        assert list(first) == np.flatnonzero(literal_stage(lit, 8)).tolist()


@pytest.mark.long
@pytest.mark.parametrize(
    ("name", "skip"),
    [
        *((name, skip) for name in ("toric:2", "ring:8") for skip in (0, 1, 2)),
        *(pytest.param("toric:4", skip, marks=pytest.mark.slow) for skip in (0, 1, 2)),
    ],
)
def test_model_and_reference_agree_on_every_syndrome(name, skip):
    code, decoder = load_code(name), Renormalisation(skip)
    syndromes = every_syndrome(code)
    assert np.array_equal(
        by_model(code, decoder, syndromes), by_reference(code, decoder, syndromes)
    )


def winding_mismatches(code, decoder):
    circuit = Circuit()
    wires = [circuit.bit() for _ in range(code.num_faults)]
    windings = evaluator(circuit, decoder.residue_model(code, circuit, wires))
    errors = dense(random_errors(code, 40, code.num_faults // 5 + 1), code.num_faults)
    syndromes = (code.checks @ errors.T % 2).T
    corrections = by_reference(code, decoder, syndromes)
    assert np.array_equal(by_model(code, decoder, syndromes), corrections)
    classes = (code.logicals @ (errors ^ corrections).T % 2).T.tolist()
    return sum(windings(error) != found for error, found in zip(errors, classes, strict=True))


@pytest.mark.long
@pytest.mark.parametrize("decoder", VARIANTS, ids=lambda d: d.spec)
@pytest.mark.parametrize("name", ["toric:2", "toric:4", "toric:32", "ring:64"])
def test_the_solvers_model_gives_the_references_windings(name, decoder):
    assert winding_mismatches(load_code(name), decoder) == 0


def test_a_planted_bug_in_the_coarse_edges_is_caught(monkeypatch):
    right = model.coarsened
    monkeypatch.setattr(model, "coarsened", lambda *arguments: right(*arguments)[::-1])
    assert winding_mismatches(toric(8), Renormalisation()) > 0


@pytest.mark.long
@pytest.mark.parametrize(
    ("name", "lightest"),
    [
        *zip(["toric:2", "toric:4", "toric:8", "toric:16"], [1, 2, 2, 3], strict=True),
        *zip([f"ring:{2**k}" for k in range(1, 8)], [1, 2, 3, 4, 6, 8, 12], strict=True),
        pytest.param("ring:256", 16, marks=pytest.mark.slow),
        pytest.param("toric:32", 4, marks=pytest.mark.slow),
        pytest.param("toric:64", 6, marks=pytest.mark.slow),
    ],
)
def test_sat_finds_the_known_lightest_failures(name, lightest):
    result = radius(name, "rg", engine="sat")
    assert (result.lower, result.upper, result.witness.weight) == (
        lightest - 1,
        lightest - 1,
        lightest,
    )


def test_known_failures():
    assert count("toric:4", "rg", 2).failures == 108
    assert count("toric:8", "rg", 2).by_kind == {"logical": 32}
    assert decode("toric:8", "rg", "h(2,1) v(4,2)").outcome == "logical"


@pytest.mark.long
@pytest.mark.parametrize(("name", "rate"), [("toric:16", 0.13), ("toric:64", 0.12)])
def test_known_rates_near_the_threshold(name, rate):
    assert sample(name, "rg", 0.042, 4000).rate == pytest.approx(rate, abs=0.015)
