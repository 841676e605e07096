import subprocess
import sys
from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest

from qradius.codes import InputError, as_error, ring, toric, toric3d
from qradius.codes.families.pauli import pauli_toric
from qradius.decoders import Outcome, Symmetry, decoder_from_record, load_decoder, replay
from qradius.decoders.soft import kernel, reference
from qradius.decoders.soft.cells import Cell, schedule
from qradius.decoders.soft.passes import passes


def sparse(row):
    return {index: int(value) for index, value in enumerate(row) if value}


def images(code, errors):
    syndromes = np.ascontiguousarray((code.checks @ errors.T).T % code.modulus, np.int16)
    return syndromes, (code.logicals @ errors.T).T % code.modulus


def draw(code, p, count):
    random, shape = np.random.default_rng(5), (count, code.num_faults)
    values = random.integers(1, code.modulus, shape)
    return images(code, values * (random.random(shape) < code.fault_probability(p)))


def failures(code, spec, syndromes, classes):
    return (load_decoder(spec).kernel(code).decode(syndromes).rows != classes).any(axis=1)


def assert_forms_agree(code, spec, count):
    """The same chances for every class, the same choice, and a correction that fits."""
    decoder = load_decoder(spec)
    fast, plain = decoder.kernel(code), decoder.reference(code)
    syndromes, _ = draw(code, 0.2, count)
    answers = zip(syndromes, fast.chances(syndromes).T, fast.decode(syndromes).rows, strict=True)
    for syndrome, chances, row in answers:
        lattice = reference.Lattice(fast.plan, sparse(syndrome))
        for _, cell in fast.plan.levels:
            lattice.renormalise(cell)
        np.testing.assert_allclose(chances, np.exp(lattice.classes()), rtol=1e-9, atol=1e-300)
        correction = plain(sparse(syndrome)).correction
        assert code.syndrome(correction) == sparse(syndrome)
        assert code.logical_class(correction) == sparse(row)


@pytest.mark.long
@pytest.mark.parametrize(
    ("code", "spec", "count"),
    [
        (toric(8), "softrg", 6),
        (toric(8), "softrg:rounds=0,prior=0.7", 4),
        (toric(8), "softrg:cell=2x1,rounds=2", 3),
        (toric(4, 3), "softrg", 4),
        (toric(8), "sdrg", 4),
        (toric(8, 3), "sdrg:prior=0.1", 3),
        (toric(4, 4), "sdrg:rounds=2", 3),
        (toric(4, 7), "sdrg", 3),
        (toric3d(4), "softrg", 3),
        (toric3d(2, 3), "softrg", 3),
        (toric3d(2), "softrg:cell=hybrid", 4),
        (toric3d(4), "softrg:cell=2x2x1,rounds=2", 1),
        (pauli_toric(4), "softrg:rounds=1", 1),
        (pauli_toric(8), "softrg:cell=2x1", 2),
        pytest.param(pauli_toric(8), "softrg", 4, marks=pytest.mark.slow),
        pytest.param(toric3d(8), "softrg:cell=hybrid", 4, marks=pytest.mark.slow),
        pytest.param(toric3d(16), "softrg", 2, marks=pytest.mark.slow),
        pytest.param(toric(128), "softrg", 1, marks=pytest.mark.slow),
    ],
    ids=str,
)
def test_the_kernel_equals_the_reference(code, spec, count):
    assert_forms_agree(code, spec, count)


@pytest.mark.long
@pytest.mark.parametrize("prior", [1e-20, 1e-60, 1e-300])
@pytest.mark.parametrize("name", ["softrg", "sdrg"])
def test_they_agree_where_doubles_would_underflow(name, prior):
    assert_forms_agree(toric(8), f"{name}:prior={prior}", 2)


@pytest.mark.long
@pytest.mark.parametrize(
    ("name", "planted"),
    [("SAFE", -1.0), ("_targets", lambda e, s, o, f=kernel._targets: f(e, s, tuple(map(abs, o))))],
    ids=["no logarithms", "neighbours on one side only"],
)
def test_a_planted_bug_is_caught(monkeypatch, name, planted):
    monkeypatch.setattr(kernel, name, planted)
    with pytest.raises(AssertionError):
        assert_forms_agree(toric(8), "softrg:prior=1e-300", 2)


@pytest.mark.parametrize("spec", ["softrg", "softrg:prior=1e-40"])
@pytest.mark.parametrize("code", [toric(32), pauli_toric(8), toric3d(8)], ids=str)
def test_the_layout_of_a_batch_changes_nothing(monkeypatch, code, spec):
    syndromes, _ = draw(code, 0.1, 11)
    expected = load_decoder(spec).kernel(code).chances(syndromes)
    for entries in (1, 2**14):
        monkeypatch.setattr(kernel, "BATCH_ENTRIES", entries)
        fast = load_decoder(spec).kernel(code)
        np.testing.assert_allclose(fast.chances(syndromes), expected, rtol=1e-9, atol=1e-300)
    assert fast.decode(syndromes[:0]).rows.shape == (0, code.num_logicals)


def first_level_of_anwar_et_al(code, syndrome, p, rounds):
    """Equations (9) to (21) as printed: the chance of a current on each coarse edge."""
    d, q = code.side, code.modulus
    prior = np.array([1 - p] + [p / (q - 1)] * (q - 1))
    basis = [(0, 0, 0, 1, 0), (1, 0, 0, 1, 0), (0, 0, 0, 0, 1), (0, 1, 0, 1, -1), (0, 0, 1, -1, 0)]
    h1, h2, mu, nu = np.indices((q,) * 4).reshape(4, -1)
    cells = list(product(range(0, d, 2), range(d)))

    def marginal(cell, second, third, values):
        a = np.full(q**4, -syndrome.get(code.site(cell), 0))
        e = np.array(basis).T @ np.array([a, h1, h2, mu, nu]) % q
        chances = prior[e[0]] * second[e[1]] * third[e[2]] * prior[e[3]] * prior[e[4]]
        return np.bincount(values, chances) / chances.sum()

    left = right = dict.fromkeys(cells, np.ones(q))
    for _ in range(rounds):
        left, right = (
            {(x, (y + 1) % d): marginal((x, y), left[x, y], prior, nu) for x, y in cells},
            {(x, (y - 1) % d): marginal((x, y), prior, right[x, y], mu) for x, y in cells},
        )
    return {
        code.edge(axis, point): 1 - marginal((x, y), left[x, y], right[x, y], h)[0]
        for x, y in cells
        for axis, point, h in [(0, (x - 1, y), h1), (1, (x + 1, y - 1), h2)]
    }


@pytest.mark.parametrize(("q", "rounds"), [(2, 5), (3, 1), (5, 3)])
def test_sdrg_follows_the_papers_equations(q, rounds):
    code = toric(8, q, 0.1)
    syndrome = sparse(draw(code, 0.2, 1)[0][0])
    values = load_decoder(f"sdrg:rounds={rounds}").reference(code)(syndrome).stages[0].values
    assert values == pytest.approx(first_level_of_anwar_et_al(code, syndrome, 0.1, rounds))
    assert values != pytest.approx(first_level_of_anwar_et_al(code, syndrome, 0.1, rounds + 1))


@pytest.mark.parametrize("code", [toric(2), toric(2, 3), toric(2, 5), pauli_toric(2)], ids=str)
def test_one_cell_round_the_torus_is_maximum_likelihood(code):
    syndromes = np.unique(draw(code, 0.6, 2000)[0], axis=0)
    exact = load_decoder("ml").kernel(code).decode(syndromes).rows
    assert len(syndromes) == code.modulus ** (3 * code.num_checks // 4)
    assert not failures(code, "softrg", syndromes, exact).any()


@pytest.mark.parametrize(
    ("code", "spec", "margin"),
    [
        (toric(4, p=0.08), "softrg", 1.1),
        (toric(4, p=0.08), "sdrg", 1.4),
        (toric3d(2, p=0.03), "softrg", 1.1),
        (toric3d(2, p=0.03), "softrg:cell=hybrid", 1.1),
    ],
    ids=str,
)
def test_they_fail_little_more_often_than_maximum_likelihood(code, spec, margin):
    sample = draw(code, code.p, 4000)
    assert failures(code, spec, *sample).sum() < margin * failures(code, "ml", *sample).sum()


@pytest.mark.parametrize(
    ("family", "spec", "p"),
    [(toric, "softrg", 0.07), (toric, "sdrg", 0.06), (pauli_toric, "softrg", 0.12)],
)
def test_below_threshold_a_larger_torus_fails_less(family, spec, p):
    small, large = (failures(c, spec, *draw(c, p, 500)).sum() for c in (family(8), family(32)))
    assert 2 * large < small


@pytest.mark.long
@pytest.mark.parametrize("name", ["softrg", pytest.param("sdrg", marks=pytest.mark.slow)])
def test_nothing_underflows_at_d_2048(monkeypatch, name):
    code = toric(2048)
    syndromes = np.zeros((2, code.num_checks), np.int16)
    for row, ends in enumerate([[(1700, 77), (350, 77)], [(901, 1650), (901, 300)]]):
        syndromes[row, [code.site(end) for end in ends]] = 1
    fast, expected = load_decoder(name).kernel(code), [[0, 1, 0, 0], [0, 0, 1, 0]]
    np.testing.assert_allclose(fast.chances(syndromes).T, expected, atol=1e-30)
    monkeypatch.setattr(kernel, "SAFE", -1.0)
    assert np.isnan(fast.chances(syndromes[1:])).all(), "doubles alone should not be enough"


def test_cells_have_the_papers_sizes():
    cells = [Cell((2, 1)), Cell((2, 1, 1)), Cell((2, 2, 1)), Cell((2, 2, 2)), Cell((2, 2), 2)]
    assert [len(cell.edges) for cell in cells] == [5, 8, 17, 33, 12]
    assert Cell((2, 2, 2)).freedom == 26


def test_the_hybrid_ends_with_one_small_cell():
    shapes = [cell.shape for _, cell in schedule(8, (2, 2, 1), 1)]
    assert shapes == [(2, 2, 1), (1, 2, 2), (2, 1, 2), (2, 2, 1), (1, 1, 2)]


def test_the_work_of_sdrg_grows_as_q_squared():
    small, large = (passes(Cell((2, 1)), ((0,), (1,)), q) for q in (5, 15))
    for name in ("prepare", "exchange", "finish"):
        assert getattr(large, name).work <= 9 * getattr(small, name).work


def test_stages_gather_the_charge_and_end_with_the_correction():
    code = pauli_toric(8)
    error = as_error(code, "Yh(2,1) Zv(4,4)")
    outcome, decoding = replay(code, load_decoder("softrg:cell=2x1"), error)
    names = [stage.name for stage in decoding.stages]
    assert names[:2] == ["level 1, 2x1 cells", "level 2, 1x2 cells"] and len(names) == 7
    assert outcome is Outcome.CORRECTED
    assert code.syndrome(decoding.stages[-2].correction) == code.syndrome(error)
    assert decoding.stages[-1].correction == decoding.correction
    qubits = [fault // 3 for fault in decoding.correction]
    assert len(set(qubits)) == len(qubits)
    assert all(0 <= x <= 1 for stage in decoding.stages for x in stage.values.values())


def test_a_time_like_loop_is_no_failure():
    code = toric3d(4)
    error = as_error(code, "t(1,1,0) t(1,1,1) t(1,1,2)")
    assert replay(code, load_decoder("softrg"), error)[0] is Outcome.CORRECTED


@pytest.mark.long
def test_ties_break_the_symmetry_between_x_and_y():
    code = toric(4)
    errors = np.array([np.isin(range(32), faults) for faults in combinations(range(32), 4)])
    swap = [code.edge(1 - axis, point[::-1]) for axis, point in map(code.locate, range(32))]
    first, second = (
        failures(code, "softrg", *images(code, e * 1)) for e in (errors, errors[:, swap])
    )
    assert (first != second).any()
    assert load_decoder("softrg").symmetry(code) == Symmetry()


def test_the_prior_is_the_option_or_else_the_codes():
    syndromes, decoder = draw(toric(8), 0.1, 3)[0], load_decoder("softrg")

    def chances(prior, p):
        return replace(decoder, prior=prior).kernel(toric(8, p=p)).chances(syndromes).tolist()

    assert chances(0.2, None) == chances(None, 0.2) == chances(0.2, 0.01) != chances(None, None)


@pytest.mark.parametrize("spec", ["sdrg:prior=0.1,rounds=2", "softrg:cell=hybrid", "ml:prior=0.2"])
def test_options_survive_a_record(spec):
    decoder = load_decoder(spec)
    assert decoder.floating_point and decoder.spec == spec
    assert decoder_from_record(decoder.record()) == decoder


@pytest.mark.parametrize(
    ("code", "spec", "message"),
    [
        (toric(6), "softrg", "Try d = 4 or 8"),
        (ring(8), "softrg", "runs on toric:d, pauli_toric:d or toric3d:d"),
        (toric3d(4), "sdrg", "runs on toric:d"),
        (pauli_toric(4), "sdrg", "runs on toric:d"),
        (toric(8), "softrg:cell=2x1x1", "Choose from: 2x2, 2x1"),
        (toric(8), "softrg:cell=3x3", "unknown softrg cell"),
        (toric3d(8), "softrg:cell=2x2x1", "cell=hybrid"),
        (toric(8, 37), "sdrg", "at most 32"),
        (toric(8, 11), "softrg", "at most 7"),
        (toric(16384), "sdrg", "smaller size"),
        (toric(8), "sdrg:rounds=0", "from 1 to 100"),
        (toric(8), "softrg:rounds=-1", "from 0 to 100"),
        (toric(8), "softrg:prior=1", "between 0 and 1"),
    ],
    ids=str,
)
def test_bad_input_is_explained(code, spec, message):
    with pytest.raises(InputError, match=message):
        load_decoder(spec).validate(code)


def test_the_classes_load_without_numba():
    script = (
        "import sys, qradius.decoders.soft; sys.exit(bool({'numba', 'scipy'} & {*sys.modules}))"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
