"""Fast forms and symmetries count only for the reference that they were written for."""

from dataclasses import dataclass

import pytest
from support import failures, run

from qradius import InputError, check, count, growth, radius, verify
from qradius.codes import load_code, vector
from qradius.decoders import (
    Clustering,
    Decoder,
    Decoding,
    Lookup,
    MinSum,
    ModelDecoder,
    Renormalisation,
    Symmetry,
)
from qradius.verify import trust
from qradius.verify.questions import check as checking


def ignoring(code, decode, fault=0):
    """The decoder, except that it leaves one single fault uncorrected."""
    return lambda lit: Decoding({}) if lit == code.syndrome({fault: 1}) else decode(lit)


class Careless(Renormalisation):
    def reference(self, code):
        return ignoring(code, super().reference(code))


class CarelessMixin:
    def reference(self, code):
        return ignoring(code, super().reference(code), fault=7)


class CarelessMinSum(CarelessMixin, MinSum):
    pass


class CarelessClustering(CarelessMixin, Clustering):
    pass


@pytest.mark.long
@pytest.mark.parametrize(
    ("code", "decoder"),
    [("toric:16", Careless), ("toric:5", CarelessMinSum), ("toric:5,q=3", CarelessClustering)],
)
def test_a_changed_reference_inherits_no_form_no_symmetry_and_no_name(code, decoder, tmp_path):
    result = radius(code, decoder, certificate=tmp_path / "c")
    assert (result.verdict, result.lower, result.decoder) == ("proved", 0, decoder.__name__)
    assert "not used" in result.notes[0]
    assert count(code, decoder, 1).failures == len(failures(load_code(code), decoder(), 1)) == 1
    assert check(tmp_path / "c", decoder).claim == "radius 0"
    assert check(tmp_path / "c").verdict == "refuted"  # it is not about the parent
    with pytest.raises(InputError, match="has no model"):
        radius(code, decoder, engine="sat")


def test_a_changed_reference_has_no_growth():
    with pytest.raises(InputError, match="no rule table"):
        growth("toric", Careless)


@pytest.mark.long
def test_new_defaults_keep_the_forms():
    @dataclass(frozen=True)
    class Patient(MinSum):
        iterations: int = 4

    result = verify("toric:4", Patient, 1, engine="sat")
    assert (result.verdict, result.decoder, result.notes) == ("proved", "Patient", ())


def redeclared(form):
    """`Careless`, claiming that one of its parent's forms still holds."""
    names = ["model", form] if form == "residue_model" else [form]
    members = {name: getattr(Renormalisation, name) for name in names}
    if form == "residue_model":  # the reference and the model agree, and the short cut does not
        members["reference"] = Renormalisation.reference
        members["residue_model"] = lambda self, code, circuit, error: [circuit.false]
    return type("Redeclared", (Careless,), members)


class StaleKernel(CarelessMinSum):
    kernel = MinSum.kernel


@pytest.mark.long
@pytest.mark.parametrize(
    ("decoder", "noun"),
    [
        (redeclared("model"), "model"),
        (redeclared("rule_table"), "rule table"),
        (redeclared("residue_model"), "residue model"),
        (StaleKernel, "kernel"),
    ],
)
def test_a_form_that_disagrees_gives_no_verdict(decoder, noun):
    result = radius("toric:4", decoder)
    assert (result.verdict, result.lower) == ("unknown", -1)
    assert f"but its {noun} gives" in result.reason


def test_a_table_that_disagrees_shows_no_growth():
    result = growth("ring", redeclared("rule_table"))
    assert (result.verdict, result.exponent) == ("unknown", None)


class Blind(ModelDecoder):
    """On a ring it corrects every single fault but one, and claims that all places are alike."""

    def model(self, code, circuit, syndrome):
        size = code.num_faults
        fixes = [syndrome[edge] & syndrome[(edge + 1) % size] for edge in range(size)]
        return [*fixes[:4], circuit.false, *fixes[5:]]

    def symmetry(self, code):
        return Symmetry(translations=True)


class OnlyOnes(Decoder):
    """Corrects single faults of value 1, and claims that the value does not matter."""

    def reference(self, code):
        known = {tuple(code.syndrome({f: 1}).items()): {f: 1} for f in range(code.num_faults)}
        return lambda lit: Decoding(known.get(tuple(lit.items()), vector([], code.modulus)))

    def symmetry(self, code):
        return Symmetry(scaling=True)


@pytest.mark.parametrize(("code", "decoder"), [("ring:7", Blind), ("ring:7,q=3", OnlyOnes)])
def test_a_false_symmetry_is_found(code, decoder):
    result = verify(code, decoder, 1)
    assert result.verdict == "unknown"
    assert "declares is false" in result.reason and "symmetry=False" in result.reason
    assert verify(code, decoder, 1, symmetry=False).verdict == "refuted"


@pytest.mark.long
def test_a_proof_that_rests_on_a_false_symmetry_is_rejected(tmp_path, monkeypatch):
    with monkeypatch.context() as unprobed:
        for module in (trust, checking):
            unprobed.setattr(module, "disagreement", lambda judge, group: "")
        assert verify("ring:7", Blind, 1, engine="sat", certificate=tmp_path / "c").verdict
        missed = check(tmp_path / "c", Blind)
        assert missed.verdict and any("symmetry" in each for each in missed.assumptions)
        assert "lighter failure" in check(tmp_path / "c", Blind, symmetry=False).reason
    assert "declares is false" in check(tmp_path / "c", Blind).reason


def test_a_model_with_another_reference_is_another_decoder(tmp_path):
    class Other(CarelessMixin, Blind):
        pass

    count("ring:9", Blind, 1, symmetry=False, checkpoint=tmp_path / "s.db")
    with pytest.raises(InputError, match="another question"):
        count("ring:9", Other, 1, symmetry=False, checkpoint=tmp_path / "s.db")


class Tiring(Decoder):
    """Right for more calls than a small question makes, and idle ever after."""

    def reference(self, code):
        decode, calls = Lookup().reference(code), []

        def tiring(lit):
            calls.append(lit)
            return decode(lit) if len(calls) < 100 else Decoding({})

        return tiring


class TiringMinSum(MinSum):
    reference = Tiring.reference


@pytest.mark.parametrize("decoder", [Tiring, TiringMinSum])
def test_a_reference_that_keeps_state_is_not_proved(decoder):
    result = verify("ring:5", decoder, 2)
    assert result.verdict == "unknown" and "keeps state" in result.reason


def test_a_model_that_differs_each_time_is_not_proved():
    spares = iter(range(100))

    class Drifting(ModelDecoder):
        """Right on single faults, whichever pattern of three lit checks it also reacts to."""

        def model(self, code, circuit, lit):
            fixes = [a & b for a, b in zip(lit, [*lit[1:], lit[0]], strict=True)]
            return [fixes[0] ^ lit[1] & lit[2] & lit[3 + next(spares) % 4], *fixes[1:]]

    result = verify("ring:9", Drifting, 1)
    assert result.verdict == "unknown" and "two different models" in result.reason


def test_what_the_probes_leave_open_is_listed():
    assert any("deterministic" in each for each in radius("toric:4", Careless).assumptions)
    assert any("same model" in each for each in radius("ring:7", Blind, symmetry=False).assumptions)


MISTAKES = """
import numpy
from qradius.decoders import Decoder, MinSum

class Decoding(Decoder):
    def reference(self, code):
        return lambda lit: numpy.zeros(2).reshape(3)

class Declaring(MinSum):
    def symmetry(self, code):
        return 1 / 0

class Starting(MinSum):
    def __init__(self):
        raise KeyError("x")
"""


@pytest.mark.long
@pytest.mark.parametrize(
    ("name", "place"),
    [
        ("Decoding", "line 7, in <lambda> raised ValueError"),
        ("Declaring", "line 11, in symmetry raised ZeroDivisionError"),
        ("Starting", "line 15, in __init__ raised KeyError"),
    ],
)
def test_an_exception_in_a_subclass_is_no_internal_error(name, place, tmp_path):
    (tmp_path / "mine.py").write_text(MISTAKES)
    status, _, complaint = run("radius", "toric:3", f"{tmp_path / 'mine.py'}:{name}")
    assert status == 2 and f"mine.py, {place}" in complaint and "Traceback" not in complaint


def answering(answer):
    class Fixed(Decoder):
        def reference(self, code):
            return lambda lit: answer(code) if lit else Decoding({})

    return Fixed


@pytest.mark.parametrize(
    ("answer", "problem"),
    [
        (lambda code: [0] * code.num_faults, "returned a list"),
        (lambda code: Decoding([0] * code.num_faults), "a list as its correction"),
        (lambda code: Decoding({code.num_faults: 1}), "a correction with the index 5"),
        (lambda code: Decoding(prediction={-1: 1}), "a prediction with the index -1"),
    ],
)
def test_a_broken_reference_is_named_and_gives_no_verdict(answer, problem):
    with pytest.raises(InputError, match=f"the reference of Fixed .*{problem}"):
        radius("ring:5", answering(answer))


def test_a_zero_in_a_prediction_is_no_failure():
    never = answering(lambda code: Decoding(prediction={0: 0}))
    assert count("ring:5", never, 1).failures == 1  # only the fault that flips the logical
