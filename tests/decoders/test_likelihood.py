from itertools import product

import numpy as np
import pytest

from qradius.codes import InputError, Torus, as_error, ring, toric, toric3d
from qradius.codes.families.pauli import pauli_toric
from qradius.decoders import Outcome, load_decoder, replay
from qradius.decoders.likelihood import MaximumLikelihood, classes, kernel


class Uneven(Torus):
    @property
    def priors(self):
        return np.linspace(0.02, 0.6, self.num_faults)


def sparse(row):
    return {index: int(value) for index, value in enumerate(row) if value}


def dense_syndromes(code, errors):
    return np.ascontiguousarray((code.checks @ errors.T).T % code.modulus, np.int16)


def by_brute_force(code, errors, chances):
    """Every syndrome, and its best class from a list of all errors with their probabilities."""
    q = code.modulus
    syndromes, which = np.unique(dense_syndromes(code, errors), axis=0, return_inverse=True)
    numbers = ((code.logicals @ errors.T).T % q) @ q ** np.arange(code.num_logicals)
    totals = np.zeros((len(syndromes), q**code.num_logicals))
    np.add.at(totals, (which.ravel(), numbers), chances)
    best = np.isclose(totals, totals.max(axis=1)[:, None], rtol=1e-9, atol=0).argmax(axis=1)
    return syndromes, best[:, None] // q ** np.arange(code.num_logicals) % q


def disagreements(code, decoder, syndromes, expected):
    reference = decoder.reference(code)
    wrong = int((decoder.kernel(code).decode(syndromes).rows != expected).any(axis=1).sum())
    for syndrome, row in list(zip(syndromes, expected, strict=True))[:: len(syndromes) // 16 + 1]:
        correction = reference(sparse(syndrome)).correction
        assert code.syndrome(correction) == sparse(syndrome)
        wrong += code.logical_class(correction) != sparse(row)
    return wrong


def independent_faults(code):
    q = code.modulus
    errors = np.indices((q,) * code.num_faults, np.int8).reshape(code.num_faults, -1).T
    chances = np.where(errors, code.priors / (q - 1), 1 - code.priors).prod(axis=1)
    return by_brute_force(code, errors, chances)


@pytest.mark.long
@pytest.mark.parametrize(
    "code",
    [toric(2, p=0.1), toric(3, p=0.2), toric(2, 3, 0.1), toric(2, 4, 0.3), ring(6, 3, 0.1)],
    ids=lambda code: code.name,
)
def test_both_forms_pick_the_class_that_brute_force_picks(code):
    assert disagreements(code, MaximumLikelihood(), *independent_faults(code)) == 0


def test_the_codes_priors_count_unless_the_option_overrides_them():
    code = Uneven(2, 2, 3)
    answers = independent_faults(code)
    assert disagreements(code, MaximumLikelihood(), *answers) == 0
    assert disagreements(code, MaximumLikelihood(prior=0.1), *answers) > 0


@pytest.mark.long
def test_three_faults_per_qubit_decode_as_depolarising_noise():
    paulis = np.array(list(product(range(4), repeat=8)))
    errors = (paulis[:, :, None] == np.arange(1, 4)).reshape(len(paulis), -1).astype(np.int8)
    answers = by_brute_force(pauli_toric(2), errors, np.where(paulis, 0.1, 0.7).prod(axis=1))
    assert disagreements(pauli_toric(2), MaximumLikelihood(prior=0.3), *answers) == 0


def random_disagreements(code, prior, count=8):
    errors = np.random.default_rng(1).integers(0, code.modulus, (count, code.num_faults))
    syndromes, decoder = dense_syndromes(code, errors), MaximumLikelihood(prior)
    return disagreements(code, decoder, syndromes, decoder.kernel(code).decode(syndromes).rows)


@pytest.mark.long
@pytest.mark.parametrize("code", [toric(4), toric3d(2)], ids=lambda code: code.name)
@pytest.mark.parametrize("prior", [0.1, 1e-200])
def test_the_kernel_equals_the_reference(code, prior):
    assert random_disagreements(code, prior) == 0


def test_a_kernel_that_ignores_underflow_is_caught(monkeypatch):
    monkeypatch.setattr(kernel, "SAFE", -1.0)
    assert random_disagreements(toric(4), 1e-200) > 0


def test_close_classes_are_tied_and_the_lowest_wins():
    chances = np.array([[0.1, 0.4, 0.4 * (1 + 1e-10), 0.1], [0.1, 0.4, 0.4 * (1 + 1e-8), 0.1]])
    assert [classes.most_likely(row) for row in chances] == [1, 2]
    assert classes.choose(chances.T, 2, 2).tolist() == [[1, 0], [0, 1]]


def test_ties_break_translation_symmetry():
    code, decoder = ring(4), MaximumLikelihood()
    outcomes = [replay(code, decoder, as_error(code, text))[0] for text in ("0 1", "2 3")]
    assert outcomes == [Outcome.CORRECTED, Outcome.LOGICAL]
    assert not decoder.symmetry(code).translations


@pytest.mark.parametrize("code", [toric(7), toric(4, 3), pauli_toric(3), toric3d(2)], ids=repr)
def test_the_sizes_that_the_message_offers_are_taken(code):
    MaximumLikelihood().validate(code)
    assert MaximumLikelihood().seconds_per_error(code) < 0.1


@pytest.mark.parametrize("code", [toric(8), toric(4096), toric(2, 7919), toric3d(3)], ids=repr)
def test_a_large_code_is_refused(code):
    with pytest.raises(InputError, match="too large for ml"):
        MaximumLikelihood().validate(code)


def test_a_bad_prior_is_refused():
    with pytest.raises(InputError, match="between 0 and 1"):
        load_decoder("ml:prior=0")
