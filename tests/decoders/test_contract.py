"""What every registered decoder must do. A new one is tested here as soon as it is listed."""

import json
import pickle
from contextlib import closing

import pytest
from support import random_errors, surface_circuit

from qradius import InputError, catalogue, count
from qradius.codes import as_code, load_code
from qradius.decoders import DECODERS, decoder_from_record, load_decoder, replay
from qradius.search.engines.base import Task
from qradius.search.judging import agreement
from qradius.search.judging.backend import ReferenceBackend
from qradius.search.judging.batch import Errors
from qradius.search.judging.judge import Judge

SPECS = {"sinter": "sinter:pymatching"}
"""For the decoders that cannot be named without an option."""
CODES = ["toric:4", "toric:3", "toric:5", "toric:4,q=3", "hamming:3", "rotated:3", "circuit"]


def code_named(name):
    return as_code(surface_circuit(3)) if name == "circuit" else load_code(name)


def accepts(decoder, code):
    try:
        decoder.validate(code)
    except InputError:
        return False
    return True


@pytest.fixture(params=list(DECODERS))
def decoder(request):
    return load_decoder(SPECS.get(request.param, request.param))


def long_for(*names):
    """Run a test on every decoder, but leave it out of the quick tests for these."""
    cases = [pytest.param(n, marks=[pytest.mark.long] if n in names else []) for n in DECODERS]
    return pytest.mark.parametrize("decoder", cases, indirect=True)


@pytest.fixture
def code(decoder):
    return next(code for code in map(code_named, CODES) if accepts(decoder, code))


def test_it_is_listed_with_a_summary(decoder):
    (entry,) = (item for item in catalogue()["decoders"] if item["name"] == decoder.name)
    assert entry["summary"].endswith(".") and not entry["summary"].startswith("A decoder with its")


def test_its_name_its_record_and_a_pickle_give_it_back(decoder, code):
    assert load_decoder(decoder.spec) == pickle.loads(pickle.dumps(decoder)) == decoder
    stored = json.loads(json.dumps(decoder.identity(code)))
    assert stored == decoder.identity(code)
    if decoder.foreign:
        with pytest.raises(InputError, match="never starts"):
            decoder_from_record(stored)
    else:
        assert decoder_from_record(stored).identity(code) == stored


@long_for("ml")
def test_it_refuses_a_code_or_leaves_no_error_alone(decoder):
    for code in map(code_named, CODES):
        if accepts(decoder, code):
            assert str(replay(code, decoder, {})[0]) == "corrected", code.name


def test_it_answers_alike_in_any_order_and_leaves_its_input(decoder, code):
    syndromes = [code.syndrome(error) for error in random_errors(code, 6, 3)]
    copies, decode = [dict(syndrome) for syndrome in syndromes], decoder.reference(code)
    forwards = [decode(syndrome) for syndrome in syndromes]
    assert [decode(syndrome) for syndrome in syndromes[::-1]] == forwards[::-1]
    assert syndromes == copies
    assert all((d.correction is None) != (d.prediction is None) for d in forwards)


@long_for("minsum.osd", "blowup.osd", "bp.osd", "ml")
def test_every_form_and_its_symmetry_agree_with_its_reference(decoder, code, monkeypatch):
    monkeypatch.setattr(agreement, "_SECONDS", 0.2)
    errors = Errors.of(random_errors(code, 40, 6))
    with closing(Judge(code, decoder)) as judge:
        expected = ReferenceBackend(code, decoder).judge(errors).outcomes
        assert expected.any() and not expected.all()
        assert judge(errors).outcomes.tolist() == expected.tolist()
        assert agreement.disagreement(judge, Task(judge).group) == ""
    assert 0 < decoder.seconds_per_error(code) < 1


@pytest.mark.long
def test_symmetry_changes_no_count(decoder, code):
    counts = (count(code, decoder, 2, symmetry=on, jobs=1).by_kind for on in (True, False))
    assert next(counts) == next(counts)
