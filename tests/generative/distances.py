"""What must hold of `distance`. Each property takes the text of a model or a circuit."""

import tempfile
from contextlib import contextmanager
from math import comb
from pathlib import Path
from unittest import mock

import pytest
import stim
from hypothesis import reject

import qradius
from qradius.codes import as_code
from qradius.search.distance.connected import ConnectedSearch

from . import brute_force, rewriting
from .brute_force import faults_of, mask
from .rewriting import model_of, parsed

MAX_SETS = 20_000
"""The brute force lists so many sets of faults in a twentieth of a second."""


def read_faults(source):
    """The faults by brute force. An input with none is refused, and is no use here."""
    faults = faults_of(model_of(source))
    if not faults:
        with pytest.raises(qradius.InputError):
            as_code(source)
        reject()
    return faults


def lightest_logicals(faults):
    try:
        return brute_force.lightest_logicals(faults)
    except brute_force.TooWideError:
        reject()


def assert_same_faults(code, faults):
    chances = {
        tuple(map(mask, code.effect(number))): code.priors[number]
        for number in range(code.num_faults)
    }
    assert len(chances) == code.num_faults
    assert chances == pytest.approx({fault[:2]: fault.probability for fault in faults})


def assert_distance(way, source, expected, **options):
    """The distance and the count are these, and the witness is a logical operator."""
    code = as_code(source)
    result = qradius.distance(code, count=True, jobs=1, **options)
    assert result.verdict == "proved", way
    assert (result.distance, result.count) == expected, way
    if result.distance:
        error = result.witness.error
        assert len(error) == result.distance, way
        assert code.logical_class(error) and not code.syndrome(error), way


@contextmanager
def as_if_large():
    """Small inputs are settled before the reductions pay. Here the null space is never gone
    through, and operators are always lifted from the sector and the collapse. Nothing is guessed,
    as a lucky guess would hide a search that skips the lightest operator."""
    with (
        mock.patch("qradius.search.distance.spanning.MAX_WORDS", 0),
        mock.patch("qradius.search.distance.walks.Walk.seconds", 0.0),
        mock.patch.object(ConnectedSearch, "light_operator", return_value=None),
    ):
        yield


def distance_of_a_model(text):
    model = stim.DetectorErrorModel(text)
    faults = read_faults(model)
    assert_same_faults(as_code(model), faults)
    expected = lightest_logicals(faults)
    with as_if_large():
        assert_distance("as if large", rewriting.with_a_hyperedge(model), expected)


def distance_of_a_rewritten_model(text):
    model = stim.DetectorErrorModel(text)
    expected = lightest_logicals(read_faults(model))
    assert_distance("as written", model, expected)
    assert_distance("padded", rewriting.padded(model), expected)
    with as_if_large():
        assert_distance("without symmetry", model, expected, symmetry=False)
    for rewrite in (
        rewriting.without_coordinates,
        rewriting.reversed_faults,
        rewriting.mixed_detectors,
    ):
        assert_distance(rewrite.__name__, rewriting.padded(rewrite(model)), expected)


def distance_by_sat(text):
    model = stim.DetectorErrorModel(text)
    assert_distance("by SAT", model, lightest_logicals(read_faults(model)), engine="sat")


def distance_of_a_circuit(text):
    circuit = stim.Circuit(text)
    faults = read_faults(circuit.flattened())
    expected = lightest_logicals(faults)
    for way, source in {
        "as written": circuit,
        "unrolled": circuit.flattened(),
        "its model": model_of(circuit),
    }.items():
        assert_same_faults(as_code(source), faults)
        assert_distance(way, source, expected)
    assert_distance("without symmetry", circuit, expected, symmetry=False)
    with as_if_large():
        assert_distance("as if large", circuit, expected)


def distance_of_an_observable(text):
    source = parsed(text)
    faults = read_faults(source)
    for number in range(source.num_observables):
        own = brute_force.merged(faults, observables=1 << number)
        if not own:
            reject()
        code = as_code(source, observable=number)
        assert_distance(f"L{number}", code, lightest_logicals(own))


def certificate_of_a_distance(text):
    source = parsed(text)
    expected = lightest_logicals(read_faults(source))
    with tempfile.TemporaryDirectory() as folder, as_if_large():
        proof = Path(folder) / "proof"
        assert_distance("with a certificate", source, expected, certificate=proof)
        assert qradius.check(proof, jobs=1).verdict == "proved"


def undetected_errors(text):
    """`up_to` gives the number and the probability of the undetected logical errors by weight."""
    source = parsed(text)
    faults, expected = read_faults(source), []
    for weight in range(1, len(faults) + 1):
        if comb(len(faults), weight) > MAX_SETS:
            break
        errors = brute_force.undetected(faults, weight)
        chance = sum(error.probability for error in errors)
        expected.append((weight, len(errors), pytest.approx(chance, rel=1e-6, abs=0)))

    def by_weight(**options):
        result = qradius.distance(source, up_to=len(expected), jobs=1, **options)
        return [(each.weight, each.count, each.probability) for each in result.by_weight]

    assert by_weight() == expected
    with as_if_large():
        assert by_weight() == expected, "as if large"
        assert by_weight(symmetry=False) == expected, "without symmetry"


def sector_of_a_model(text):
    """A model may have no sector. One that is found has the faults of the detectors that it keeps,
    and the distance of the whole unless it says otherwise."""
    try:
        model = model_of(parsed(text), decomposed=True)
        sector = as_code(model, sector=True)
    except ValueError:
        reject()
    faults = read_faults(model)
    own = [
        fault._replace(
            detectors=mask(new for new, old in enumerate(sector.kept) if fault.detectors >> old & 1)
        )
        for fault in faults
    ]
    assert_same_faults(sector, brute_force.merged(own))
    if sector.keeps_distance:
        assert qradius.distance(sector, jobs=1).distance == lightest_logicals(faults)[0]


def sector_of_a_circuit(text):
    """The sector has the distance of the true one, wherever the TICKs are."""
    expected, _ = lightest_logicals(read_faults(stim.Circuit(rewriting.true_sector(text))))
    for way, circuit in {
        "as written": stim.Circuit(text),
        "without TICKs": stim.Circuit(rewriting.without_ticks(text)),
    }.items():
        sector = as_code(circuit, sector=True)
        assert qradius.distance(sector, jobs=1).distance == expected, way
