"""What every registered engine must do. A new one is tested here as soon as it is listed."""

import json

import pytest
import stim
import support
from support import run

from qradius import InputError, catalogue, check, count, radius, verify
from qradius.codes import as_code
from qradius.decoders import load_decoder
from qradius.search.engines.base import Task
from qradius.search.engines.registry import all_engines
from qradius.search.judging.judge import Judge

SUBJECTS = [
    "toric:4 rg",
    "ring:16 rg",
    "toric:4 minsum:iterations=3",
    "ring:5,q=3 lookup",
    "rotated:5 pymatching",
    "toric:4 pymatching",
    "rotated:5 unionfind",
    "hamming:3 lookup all",
]


def pair(subject):
    """A third word says what is postselected."""
    code, decoder, *postselect = subject.split()
    return as_code(code, postselect=postselect), load_decoder(decoder)


def served(engine, **goal):
    """The subjects that an engine takes, which must be some."""
    subjects = [s for s in SUBJECTS if not engine.why_not(Task(Judge(*pair(s)), **goal))]
    assert subjects, f"add a subject that {engine.name} serves"
    return subjects


def failures(code, decoder, weight):
    return [each for each in support.failures(code, decoder, weight) if each[1] != "discarded"]


def lightest(code, decoder):
    return next(weight for weight in range(code.num_faults) if failures(code, decoder, weight))


@pytest.fixture(params=all_engines(), ids=lambda engine: engine.name)
def engine(request):
    return request.param


def test_it_is_listed_and_can_do_something(engine):
    assert engine.name in catalogue()["engines"]
    assert engine.__doc__ and engine.name in run("radius", "--help")[1]
    assert engine.has("bound") or (engine.has("seconds") and engine.has("search"))


def test_its_radius_is_that_of_a_plain_loop_and_its_certificate_holds(engine, tmp_path):
    for number, subject in enumerate(served(engine)[:3]):
        code, decoder = pair(subject)
        expected, folder = lightest(code, decoder) - 1, tmp_path / str(number)
        result = radius(code, decoder, engine=engine.name, certificate=folder, jobs=1)
        assert (result.verdict, result.lower, result.upper) == ("proved", expected, expected)
        checked = check(folder, decoder, jobs=1)
        manifest = json.loads((folder / "certificate.json").read_text())
        assert (checked.verdict, checked.claim) == ("proved", result.claim)
        assert list(checked.assumptions) == list(result.assumptions) == manifest["assumptions"]

        manifest["claim"] |= {"lower": expected + 1, "upper": None}
        (folder / "certificate.json").write_text(json.dumps(manifest | {"witness": None}))
        assert check(folder, decoder, jobs=1).verdict == "refuted", subject


def test_it_proves_a_true_claim_and_refutes_a_false_one(engine):
    code, decoder = pair(served(engine)[0])
    weight = lightest(code, decoder)
    assert verify(code, decoder, weight - 1, engine=engine.name).verdict == "proved"
    refuted = verify(code, decoder, weight, engine=engine.name)
    assert (refuted.verdict, refuted.witness.weight) == ("refuted", weight)


def test_it_counts_as_a_plain_loop_does_or_says_that_it_cannot(engine):
    if not engine.has("count"):
        with pytest.raises(InputError, match="cannot count"):
            count(*pair(served(engine)[0]), 1, engine=engine.name)
        return
    code, decoder = pair(served(engine, counting=True)[0])
    weight = lightest(code, decoder)
    result = count(code, decoder, weight, engine=engine.name)
    assert (result.failures, result.engine) == (len(failures(code, decoder, weight)), engine.name)


def test_it_says_why_it_does_not_apply(engine):
    for subject in set(SUBJECTS) - set(served(engine)):
        with pytest.raises(InputError, match=f"{engine.name} engine.*engine='auto'"):
            radius(*pair(subject), engine=engine.name)


def test_it_proves_nothing_when_time_is_up(engine):
    result = radius(*pair(served(engine)[0]), engine=engine.name, timeout=1e-6)
    assert result.verdict == "unknown" and "timeout" in result.reason


def test_no_engine_drowns_in_empty_detectors_and_observables():
    model = stim.DetectorErrorModel("error(0.1) D65535 L8191\nerror(0.1) D65535")
    result = verify(model, "matching", 1)
    assert (result.verdict, result.witness.weight) == ("refuted", 1)
    assert "too many observables" in result.notes[0]


@pytest.mark.parametrize("name", ["sat", "smt"])
def test_a_solver_splits_the_probability_as_enumeration_does(name):
    plain, solved = (
        count("ring:4,p=0.1", "minsum:iterations=2", 2, split=True, engine=engine)
        for engine in ("enumerate", name)
    )
    assert solved.unavoidable_probability == pytest.approx(plain.unavoidable_probability)
    assert plain.unavoidable_probability > 0
