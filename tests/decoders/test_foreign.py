"""Other people's decoders: the adapters, and each way in which real decoders go wrong."""

import os
import random
import time

import numpy as np
import pytest
import sinter
import stim
from support import ROOT, surface_circuit

from qradius.codes import InputError, toric
from qradius.decoders import Function, load_decoder
from qradius.decoders.external import base
from qradius.verify import compare, count, decode, find, radius, verify

CORRELATED = "pymatching:enable_correlations=true"
BPOSD = (
    "ldpc.bposd:error_rate=0.05,max_iter=15,bp_method=minimum_sum,ms_scaling_factor=1.0,"
    "osd_method=osd_0"
)
RING = "ring:7"
POISON = (2, 5)
"""On the ring, the lit checks of one error of weight 3 and of no lighter one."""


def majority(syndrome):
    """The exact decoder of a ring, whose radius at length 7 is 3."""
    correction = np.cumsum(syndrome) % 2
    return correction if 2 * correction.sum() < len(correction) else 1 - correction


def flawed(flaw, **flags):
    def factory(code):
        def decode_one(syndrome):
            return (
                flaw(syndrome) if tuple(np.flatnonzero(syndrome)) == POISON else majority(syndrome)
            )

        def decode_many(syndromes):
            return np.array([decode_one(syndrome) for syndrome in syndromes])

        chosen = decode_many if flags.get("batched") else decode_one
        vars(chosen).update(flags)
        return chosen

    return factory


@pytest.mark.parametrize("batched", [False, True])
def test_a_sound_function_is_proved_with_its_assumption_stated(batched):
    result = radius(RING, flawed(majority, batched=batched))
    assert (result.verdict, result.lower, result.witness.kind) == ("proved", 3, "logical")
    assert "deterministic" in result.assumptions[0]


@pytest.mark.long
@pytest.mark.parametrize("batched", [False, True])
@pytest.mark.parametrize(
    ("flaw", "kind", "detail"),
    [
        (lambda s: os.kill(os.getpid(), 9), "crash", "Killed"),
        (lambda s: os._exit(3), "crash", "exit status 3"),
        (lambda s: 1 // 0, "crash", "ZeroDivisionError"),
        (lambda s: time.sleep(1000), "hang", "no answer"),
        (lambda s: 0 * s, "unmatched", ""),
    ],
    ids=["killed", "exits", "raises", "hangs", "unmatched"],
)
def test_a_fault_on_one_syndrome_is_narrowed_to_it(flaw, kind, detail, batched):
    decoder = Function(flawed(flaw, batched=batched), hang_after=0.7 if kind == "hang" else 10)
    result = count(RING, decoder, 3)
    assert result.by_kind == {kind: 1}
    assert result.witness.indices == (2, 3, 4)
    assert detail in result.witness.detail


def test_a_crash_in_construction_is_a_failure_at_weight_zero():
    result = radius(RING, lambda code: os.kill(os.getpid(), 9))
    assert (result.upper, result.witness.kind) == (-1, "crash")
    assert "being built" in result.witness.detail


def test_an_exception_in_construction_is_bad_input():
    with pytest.raises(InputError, match=r"could not be built.*KeyError"):
        radius(RING, lambda code: {}["missing"])


@pytest.mark.parametrize(
    ("flaw", "message"),
    [
        (lambda s: s[:-1], "wrong length"),
        (lambda s: None, "NoneType"),
        (lambda s: "0101010", "str"),
        (lambda s: np.full(7, np.nan), "NaN"),
        (lambda s: np.full(7, 0.5), "not whole"),
    ],
)
def test_a_malformed_answer_is_named(flaw, message):
    with pytest.raises(InputError, match=message):
        radius(RING, flawed(flaw))


@pytest.mark.long
@pytest.mark.parametrize(
    "form", [list, lambda x: x.astype(bool), lambda x: x.astype(float), np.negative]
)
def test_other_spellings_of_a_right_answer_are_accepted(form):
    assert radius(RING, lambda code: lambda s: form(majority(s.astype(int)))).lower == 3


def test_changing_the_input_is_named_and_spoils_nothing():
    def vandal(syndrome):
        correction = majority(syndrome)
        syndrome[:] = 0
        return correction

    with pytest.warns(UserWarning, match="changes its input"):
        assert radius(RING, lambda code: vandal).lower == 3


def stateful(code):
    calls = iter(range(10**9))
    return lambda syndrome: majority(syndrome) ^ (next(calls) % 50 == 49)


def batch_dependent(code):
    def decode_many(syndromes):
        return np.array([majority(s) ^ (len(syndromes) == 1) for s in syndromes])

    decode_many.batched = True
    return decode_many


def dies_late(code):
    calls = iter(range(10**9))
    return lambda syndrome: majority(syndrome) if next(calls) < 300 else os._exit(1)


@pytest.mark.parametrize(
    ("factory", "reason"),
    [
        (stateful, "keeps state"),
        (lambda code: lambda s: majority(s) ^ (random.random() < 0.1), "random"),
        (batch_dependent, "single syndromes"),
        (dies_late, "corrupt"),
    ],
)
def test_nothing_is_proved_about_an_unsteady_decoder(factory, reason):
    result = verify(RING, factory, 2)
    assert (result.verdict, result.lower) == ("unknown", -1)
    assert reason in result.reason


def test_a_decoder_seeded_at_random_is_caught_by_a_fresh_copy():
    def factory(code):
        offset = np.random.default_rng().integers(2, size=code.num_faults)
        return lambda syndrome: offset

    assert "fresh copy" in verify("toric:5", factory, 1).reason


def test_a_failure_that_does_not_replay_gives_no_verdict(monkeypatch):
    def tires(code):
        calls = iter(range(10**9))
        return lambda syndrome: majority(syndrome) ^ (next(calls) > 10)

    monkeypatch.setattr(base.Foreign, "probe_before", lambda *_: None)
    result = radius(RING, tires)
    assert (result.verdict, result.witness) == ("unknown", None)
    assert "corrected it afterwards" in result.reason


@pytest.mark.long
def test_a_function_may_predict_the_class_or_decode_qudits():
    def predictor(code):
        def predict(syndrome):
            return code.logicals @ majority(syndrome) % 2

        predict.predicts = True
        return predict

    def most_common(code):
        def decode_one(syndrome):
            guess = -np.cumsum(syndrome) % 3
            return guess - np.bincount(guess).argmax()

        return decode_one

    assert radius(RING, predictor).lower == 3
    assert radius("ring:5,q=3", most_common).lower == 2


def chain_model(observables):
    lines = [f"error(0.1) D{n} L{n}" for n in range(observables)]
    return stim.DetectorErrorModel("\n".join(lines))


class Truncating(sinter.Decoder, sinter.CompiledDecoder):
    """Predicts each observable from its own detector, but only in the first `width` bytes."""

    def __init__(self, width):
        self.width = width

    def compile_decoder_for_dem(self, *, dem):
        return self

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data):
        predictions = bit_packed_detection_event_data.copy()
        predictions[:, self.width :] = 0
        return predictions


class ThroughFiles(sinter.Decoder):
    def decode_via_files(self, *, dets_b8_in_path, obs_predictions_b8_out_path, **_):
        obs_predictions_b8_out_path.write_bytes(dets_b8_in_path.read_bytes())


@pytest.mark.long
@pytest.mark.parametrize("width", [8, 32, 64])
def test_observables_beyond_a_word_are_packed_right_and_a_wrong_packing_is_found(width):
    model = chain_model(width + 1)
    for decoder in ("pymatching", "sinter:pymatching", "ldpc.bp", Truncating(99), ThroughFiles()):
        assert count(model, decoder, 1).failures == 0
    assert count(model, Truncating(width // 8), 1).witness.indices == (width,)


@pytest.mark.long
def test_faults_with_equal_detectors_and_other_observables_stay_apart():
    model = stim.DetectorErrorModel(
        "error(0.1) D0 D1\nerror(0.01) D0 D1 L0\nerror(0.1) D1 D2\nlogical_observable L3"
    )
    result = count(model, "pymatching", 1, split=True)
    assert (result.total, result.failures, result.unavoidable) == (3, 1, 1)


@pytest.mark.long
def test_needless_failures_at_half_the_distance_are_told_apart():
    exact, rough = (
        count("toric:5", name, 3, split=True) for name in ("pymatching", "ldpc.unionfind")
    )
    assert exact.failures == exact.unavoidable == rough.unavoidable < rough.failures
    assert (
        compare("toric:5", "pymatching", "ldpc.unionfind", 3).regressions
        == rough.failures - exact.failures
    )


@pytest.mark.long
@pytest.mark.parametrize(
    "name", ["ldpc.bposd", "ldpc.bplsd", "ldpc.unionfind:uf_method=inversion", "sinter:pymatching"]
)
def test_the_adapters_correct_single_faults(name):
    assert verify("rotated:5", name, 1).verdict == "proved"


@pytest.mark.long
def test_ldpc_counts_match_minsum_and_a_square_matrix_is_a_syndrome():
    assert count("toric:7", "ldpc.bp:max_iter=15", 2).by_kind == {"unmatched": 294}
    assert count("toric:7", BPOSD, 2).events == {"osd": 294}
    assert radius(RING, "ldpc.bp").lower == 3


@pytest.mark.long
def test_ldpc_results_show_the_settings_that_were_used():
    (note,) = count("toric:4", "ldpc.bplsd", 1).notes
    assert "max_iter=32, bp_method=minimum_sum" in note
    assert "lsd_order=0" in note
    assert "would use bp_method=product_sum" in note
    (note,) = count("toric:4,p=0.1", "ldpc.bposd:bp_method=ps,max_iter=5", 1).notes
    assert "error_rate=the code's priors, max_iter=5, bp_method=product_sum" in note
    assert "would use" not in note


@pytest.mark.parametrize(
    ("code", "spec", "message"),
    [
        ("ring:5", "ldpc.bposd:osd_method=osd_cs,osd_order=2", "osd_order=1 or less"),
        ("toric:3", "ldpc.bp:bp_method=magic", "could not be built"),
        ("hamming:3", "pymatching", "at most two checks"),
        ("hamming:3", "ldpc.unionfind:uf_method=peeling", "inversion"),
        ("toric:3", CORRELATED, "needs a circuit"),
        ("toric:3,q=3", "pymatching", "binary"),
        ("toric:3", "sinter:pymatchin", "Did you mean"),
    ],
)
def test_unsuitable_settings_are_refused(code, spec, message):
    with pytest.raises(InputError, match=message):
        radius(code, spec)


def test_a_missing_extra_is_named_with_its_install_command(monkeypatch):
    def absent(package):
        raise base.PackageNotFoundError(package)

    monkeypatch.setattr(base, "version", absent)
    with pytest.raises(InputError, match=r'pip install "\.\[peers\]"'):
        radius("toric:3", "pymatching")


@pytest.mark.long
def test_failures_in_released_decoders_are_rediscovered():
    small, large = surface_circuit(3), surface_circuit(5)
    singles = count(small, CORRELATED, 1)
    assert (singles.total, singles.failures) == (219, 6)
    assert "at tick" in singles.witness.labels[0]
    assert verify(large, "pymatching", 2).verdict == "proved"
    assert radius(large, CORRELATED).upper == 1
    assert count(large, CORRELATED, 2).failures == 1253
    assert decode("toric:11", BPOSD, "h(0,0) h(1,0) h(2,0) h(5,0) h(10,0)").outcome == "logical"


@pytest.mark.long
@pytest.mark.parametrize("seed", [0, 1, 2])
def test_find_gets_the_half_distance_failure_of_bposd(seed):
    found = find("toric:11", BPOSD, budget=100_000, target=5, seed=seed)
    assert found.witness.weight <= 5
    assert found.decodes < 100_000


@pytest.mark.long
def test_a_file_brings_its_neighbours_and_its_fingerprint_covers_them(tmp_path):
    (tmp_path / "mine.py").write_text(
        "def make(code, flip=0):\n    from parts.rule import decide\n"
        "    return lambda s: decide(s) ^ flip\n"
    )
    (tmp_path / "parts").mkdir()
    rule = "def decide(s):\n    c = s.cumsum() % 2\n    return c if c.sum() < 4 else 1 - c\n"
    (tmp_path / "parts/rule.py").write_text(rule)
    before = load_decoder(f"{tmp_path}/mine.py:make")
    assert radius(RING, f"{tmp_path}/mine.py:make:flip=1").upper == -1
    (tmp_path / "parts/rule.py").write_text(rule.replace("4", "3"))
    after = load_decoder(f"{tmp_path}/mine.py:make")
    assert before.record() != after.record()
    assert (radius(RING, before).upper, radius(RING, after).upper) == (3, 2)


@pytest.mark.parametrize(
    ("source", "name", "message"),
    [
        ("def make(code): pass", ":mak", "Did you mean 'make'"),
        ("def make(code): pass", "", "say which decoder"),
        ("def make(code): pass", ":make", "returned NoneType"),
        ("make = 3", ":make", "is int"),
        ("def make(", ":make", "not valid Python"),
        ("import missing_module", ":make", "ModuleNotFoundError"),
        ("import os; os._exit(1)", ":make", "does not survive"),
    ],
)
def test_a_bad_file_gets_one_message(tmp_path, source, name, message):
    (tmp_path / "mine.py").write_text(source)
    with pytest.raises(InputError, match=message):
        radius(RING, f"{tmp_path}/mine.py{name}")


def test_a_functions_fingerprint_follows_what_it_closes_over():
    records = [Function(flawed(flaw)).record() for flaw in (majority, majority, lambda s: s)]
    assert records[0] == records[1] != records[2]


@pytest.mark.long
def test_the_worked_example_is_short_and_served_by_every_engine():
    path = ROOT / "examples/bit_flip.py"
    assert len(path.read_text().splitlines()) < 40
    decoder = load_decoder(f"{path}:BitFlip:rounds=3")
    counts = {
        count(toric(3), decoder, 2, engine=engine).failures
        for engine in ("enumerate", "sat", "smt")
    }
    assert len(counts) == 1
    assert counts != {0}
